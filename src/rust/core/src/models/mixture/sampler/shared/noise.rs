//! The noise variances: `IG(shape + n / 2, scale + RSS / 2)` in each cluster and column.
//!
//! The default method first draws each column's prior scale, from its gamma conditional given
//! the occupied clusters' variances, so that new clusters are born with a plausible variance.

use crate::data::outcomes::locate;
use crate::models::mixture::parameters::has_free_noise;
use crate::models::mixture::priors::TYPICAL_NOISE;
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::{Block, Method};
use crate::numerics::random::{gamma, inverse_gamma};
use crate::numerics::{Lanes, Table};
use crate::vectorized;

pub fn update(state: &mut State, sweep: &Sweep) {
    let model = sweep.model;
    let (counts, squares) = state.pool(sweep, |_, block, _| sums(block, model.sizes.clusters));
    let occupied = state.occupancy().occupied;
    let (shape, random) = (model.priors.noise_shape, &mut sweep.random());
    let free = model
        .outcomes
        .list
        .iter()
        .filter(|outcome| has_free_noise(outcome, model.method));
    for (pack, lane) in free.flat_map(|outcome| outcome.columns.clone()).map(locate) {
        let own = &mut state.parameters.packs[pack];
        if model.method == Method::Extended {
            let precisions: f64 = occupied
                .iter()
                .map(|&at| 1.0 / own.noise_variance[at][lane])
                .sum();
            let total_shape = TYPICAL_NOISE.0 + shape * occupied.len() as f64;
            own.noise_scale[lane] =
                gamma(total_shape, TYPICAL_NOISE.1 / shape + precisions, random);
        }
        for (cluster, variance) in own.noise_variance.iter_mut().enumerate() {
            let scale = own.noise_scale[lane] + 0.5 * squares[pack][cluster][lane];
            variance[lane] =
                inverse_gamma(shape + 0.5 * counts[pack][cluster][lane], scale, random);
        }
    }
}

/// Weighted counts and sums of squared residuals, by pack and cluster.
fn sums(block: &Block, clusters: usize) -> (Table<Lanes>, Table<Lanes>) {
    let mut counts: Table<Lanes> = Table::zeros(block.packs.len(), clusters);
    let mut squares = counts.clone();
    vectorized!(for (pack, columns) in block.packs.iter().enumerate() {
        for (person, &cluster) in block.cluster.iter().enumerate() {
            for interview in block.batch.interviews_of(person) {
                let weight = columns.masked(interview, block.batch.weight[person].into());
                let residual = columns.residual(interview);
                counts[pack][cluster] += weight;
                squares[pack][cluster].add_product(weight * residual, residual);
            }
        }
    });
    (counts, squares)
}
