//! The noise variances: `IG(shape + n / 2, scale + RSS / 2)` in each cluster and column.
//!
//! The default method first draws each column's prior scale, from its gamma conditional given
//! the occupied clusters' variances, so that new clusters are born with a plausible variance.

use crate::data::outcomes::locate;
use crate::models::mixture::parameters::has_free_noise;
use crate::models::mixture::priors::typical_noise;
use crate::models::mixture::sampler::state::Occupancy;
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::{Block, Method, Priors};
use crate::numerics::random::{gamma, inverse_gamma};
use crate::numerics::{Lanes, Random, Table};
use crate::vectorized;

/// One latent column's noise, and by cluster the weighted count and sum of squares of its residuals.
struct Column {
    /// The prior of `scale` over the variances' shape.
    typical: (f64, f64),
    scale: f64,
    variances: Vec<f64>,
    counts: Vec<f64>,
    squares: Vec<f64>,
}

pub fn update(state: &mut State, sweep: &Sweep) {
    let model = sweep.model;
    let (counts, squares) = state.pool(sweep, |_, block, _| sums(block, model.sizes.clusters));
    let (occupancy, random) = (state.occupancy(), &mut sweep.random());
    let free = model
        .outcomes
        .list
        .iter()
        .filter(|outcome| has_free_noise(outcome, model.method));
    let columns = free.flat_map(|outcome| outcome.columns.clone().map(move |at| (outcome, at)));
    for (outcome, at) in columns {
        let (pack, lane) = locate(at);
        let own = &mut state.parameters.packs[pack];
        let in_lane = |values: &[Lanes]| values.iter().map(|value| value[lane]).collect();
        let mut column = Column {
            typical: typical_noise(outcome),
            scale: own.noise_scale[lane],
            variances: in_lane(&own.noise_variance),
            counts: in_lane(&counts[pack]),
            squares: in_lane(&squares[pack]),
        };
        if model.method == Method::Extended {
            column.draw_scale(&model.priors, &occupancy, random);
        }
        for cluster in 0..model.sizes.clusters {
            let (shape, scale) = column.conditional(&model.priors, cluster);
            column.variances[cluster] = inverse_gamma(shape, scale, random);
        }
        own.noise_scale[lane] = column.scale;
        for (variances, variance) in own.noise_variance.iter_mut().zip(column.variances) {
            variances[lane] = variance;
        }
    }
}

impl Column {
    fn conditional(&self, priors: &Priors, cluster: usize) -> (f64, f64) {
        (
            priors.noise_shape + 0.5 * self.counts[cluster],
            self.scale + 0.5 * self.squares[cluster],
        )
    }

    fn draw_scale(&mut self, priors: &Priors, occupancy: &Occupancy, random: &mut Random) {
        let held = &occupancy.occupied;
        let precisions: f64 = held.iter().map(|&at| 1.0 / self.variances[at]).sum();
        self.scale = gamma(
            self.typical.0 + priors.noise_shape * held.len() as f64,
            self.typical.1 / priors.noise_shape + precisions,
            random,
        );
    }
}

/// Weighted counts and sums of squared innovations, by pack and cluster.
fn sums(block: &Block, clusters: usize) -> (Table<Lanes>, Table<Lanes>) {
    let mut counts: Table<Lanes> = Table::zeros(block.packs.len(), clusters);
    let mut squares = counts.clone();
    vectorized!(for (pack, columns) in block.packs.iter().enumerate() {
        let mut last = Lanes::ZERO;
        for (person, &cluster) in block.cluster.iter().enumerate() {
            for interview in block.batch.interviews_of(person) {
                let weight = columns.masked(interview, block.batch.weight[person].into());
                let residual = block
                    .tie(pack, interview)
                    .whiten(columns.residual(interview), &mut last);
                counts[pack][cluster] += weight;
                squares[pack][cluster].add_product(weight * residual, residual);
            }
        }
    });
    (counts, squares)
}
