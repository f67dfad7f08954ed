//! The mass matrix of the Hamiltonian move: an estimate of the coefficients' precision.
//!
//! It may depend on anything but the coefficients themselves. So each answer is weighted by the
//! information that it held on average during warm-up, squared and rescaled: a rare outcome's
//! information then sits with its few events, whatever the factors of the other people do.

use std::ops::Range;

use rayon::prelude::*;

use super::moments::{cluster_moments, ClusterMoments};
use super::state::Occupancy;
use super::{State, Sweep};
use crate::model::{Block, Model, Predictor, Sizes};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::lanes::add_scaled;
use crate::numerics::parallel::Merge;
use crate::numerics::{Lanes, Table};
use crate::{specialised, vectorized};

/// Keeps a column with no answers from dividing by zero.
const TINY: f64 = 1e-100;

/// During warm-up, moves each answer's average information towards its present value.
pub fn adapt(state: &mut State, sweep: &Sweep) {
    let Some(done) = sweep.adapting.filter(|done| done < &40 || done % 4 == 0) else {
        return;
    };
    let rate = (12.0 / (done as f64 + 12.0)).max(0.03);
    state.pool(sweep, |predictor, block, _| {
        let mut present = vec![Lanes::ZERO; block.batch.interviews()];
        for pack in 0..block.packs.len() {
            let inverse_sd = block.spread(&predictor.inverse_sd[pack]);
            let columns = &mut block.packs[pack];
            columns.intervals(&inverse_sd).information(&mut present);
            vectorized!(
                for (average, &present) in columns.information.iter_mut().zip(&present) {
                    average.add_product(present - *average, rate);
                }
            );
        }
    });
}

/// One pack's mass matrix: the Cholesky factors of its diagonal blocks, one for each term of the
/// surface, for `omega`, and for each occupied cluster.
pub struct Metric {
    pub blocks: Vec<(Range<usize>, Symmetric<Lanes>)>,
}

pub fn metrics(
    state: &mut State,
    sweep: &Sweep,
    occupancy: &Occupancy,
    priors: &[Vec<Lanes>],
) -> Vec<Metric> {
    let (model, layout) = (sweep.model, &sweep.model.layout);
    let (shared, clusters) = state.pool(sweep, |predictor, block, _| {
        let sizes = model.sizes;
        specialised!(sizes, sums(predictor, sizes, block))
    });
    let metric = |(pack, sums): (usize, &Sums)| {
        let total = sums.factors.get(0, 0) + TINY;
        let rescale = sums.information / total;
        let mut basis = Symmetric::zeros(model.sizes.basis);
        for (time, &weight) in sums.times.iter().enumerate() {
            basis.add_regressors(&sweep.timeline.basis[time], weight / total);
        }
        let block = |at: usize| {
            vectorized!({
                let (range, mut matrix, scale) = match at.checked_sub(layout.terms.len() + 1) {
                    Some(place) => {
                        let cluster = occupancy.occupied[place];
                        let gram = clusters[pack][cluster]
                            .as_ref()
                            .map(|moments| moments.gram.clone());
                        (layout.cluster(cluster), gram.unwrap_or_default(), rescale)
                    }
                    None if at == layout.terms.len() => (
                        layout.effect..layout.effect + 1,
                        Symmetric::from_fn(1, |_, _| sums.effects),
                        rescale,
                    ),
                    None => {
                        let term = &layout.terms[at];
                        let product = sums.factors.kronecker(&basis, term.basis);
                        (
                            term.range.clone(),
                            product,
                            rescale * sums.design[at] / total,
                        )
                    }
                };
                for value in &mut matrix.values {
                    *value *= scale;
                }
                for (row, &prior) in priors[pack][range.clone()].iter().enumerate() {
                    matrix.add_to_diagonal(row, prior);
                }
                matrix.factor();
                (range, matrix)
            })
        };
        let count = layout.terms.len() + 1 + occupancy.occupied.len();
        Metric {
            blocks: (0..count).into_par_iter().map(block).collect(),
        }
    };
    shared.iter().enumerate().map(metric).collect()
}

/// One pack's sums of the answers' weights.
#[derive(Clone)]
struct Sums {
    /// Of the information itself, not its square.
    information: Lanes,
    /// Times the outer product of `(1, eta*, eta~, e)`.
    factors: Symmetric<Lanes>,
    /// Times `b^2`.
    effects: Lanes,
    /// Times the square of each centred design column.
    design: Vec<Lanes>,
    times: Vec<Lanes>,
}

impl Sums {
    fn zeros(model: &Model) -> Self {
        Self {
            information: Lanes::ZERO,
            factors: Symmetric::zeros(model.sizes.factors()),
            effects: Lanes::ZERO,
            design: vec![Lanes::ZERO; model.covariates.width()],
            times: vec![Lanes::ZERO; model.timeline.times.len()],
        }
    }
}

impl Merge for Sums {
    fn merge(&mut self, other: Self) {
        self.information += other.information;
        self.factors.merge(other.factors);
        self.effects += other.effects;
        self.design.merge(other.design);
        self.times.merge(other.times);
    }
}

#[inline(always)]
fn sums(predictor: &Predictor, sizes: Sizes, block: &Block) -> (Vec<Sums>, ClusterMoments) {
    let model = predictor.model;
    let mut all = vec![Sums::zeros(model); block.packs.len()];
    let mut weights: Table<Lanes> = Table::zeros(block.packs.len(), block.batch.interviews());
    for (pack, (sums, columns)) in all.iter_mut().zip(&block.packs).enumerate() {
        for run in &block.runs {
            let mut run_total = Lanes::ZERO;
            for &person in &run.people {
                let precision =
                    predictor.precision[pack][block.cluster[person]] * block.batch.weight[person];
                let mut total = Lanes::ZERO;
                for interview in block.batch.interviews_of(person) {
                    let information =
                        columns.masked(interview, precision) * columns.information[interview];
                    let weight = information * columns.information[interview];
                    weights[pack][interview] = weight;
                    total += weight;
                    sums.information += information;
                    sums.times[block.batch.time[interview]] += weight;
                    sums.factors
                        .add_regressors(&block.factors[interview][..sizes.factors()], weight);
                }
                sums.effects
                    .add_product(total, columns.effect[person] * columns.effect[person]);
                run_total += total;
            }
            for (sum, (value, centre)) in sums
                .design
                .iter_mut()
                .zip(run.design.iter().zip(&model.covariates.centre))
            {
                sum.add_product(run_total, (value - centre).powi(2));
            }
        }
    }
    let clusters = cluster_moments(
        model,
        sizes,
        block,
        #[inline(always)]
        |pack, _, interview| (weights[pack][interview], Lanes::ZERO),
    );
    (all, clusters)
}

impl Metric {
    /// Adds `step * L^-1 gradient` to the whitened momentum. Overwrites the gradient.
    #[inline(always)]
    pub fn kick(&self, momentum: &mut [Lanes], gradient: &mut [Lanes], step: Lanes) {
        for (range, factor) in &self.blocks {
            factor.solve_lower(&mut gradient[range.clone()]);
            add_scaled(&mut momentum[range.clone()], &gradient[range.clone()], step);
        }
    }

    /// Adds `step * L'^-1 momentum` to the position.
    #[inline(always)]
    pub fn drift(&self, position: &mut [Lanes], momentum: &[Lanes], step: Lanes) {
        for (range, factor) in &self.blocks {
            let mut velocity = momentum[range.clone()].to_vec();
            factor.solve_upper(&mut velocity);
            add_scaled(&mut position[range.clone()], &velocity, step);
        }
    }

    /// The indices of the coefficients that move.
    pub fn moving(&self) -> impl Iterator<Item = usize> + '_ {
        self.blocks.iter().flat_map(|(range, _)| range.clone())
    }
}
