//! The paper's curves `mu` and `xi`, one at a time from their normal conditionals, and their length scales.

use faer::Mat;
use rayon::prelude::*;

use super::kernel::Kernel;
use super::moments::Moments;
use super::{Chain, Lengths};
use crate::models::mixture::{Block, Predictor, Sweep};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::random::choose_by_log;
use crate::numerics::vector::inner;
use crate::numerics::Table;
use crate::vectorized;

/// Griddy Gibbs (Ritter and Tanner 1992): each `kappa` in proportion to the density of its curves.
pub fn update_length_scales(
    Chain {
        model, dynamics, ..
    }: &mut Chain,
    sweep: &Sweep,
) {
    let (lengths, random) = (model.lengths, &mut sweep.random());
    let kinds = [0..lengths.means, lengths.means..lengths.curves()];
    for (kappa, which) in dynamics.kappa.iter_mut().zip(kinds) {
        let curves = Mat::from_fn(model.panel.times.len(), which.len(), |time, at| {
            dynamics.curves[which.start + at][time]
        });
        let log_density = |kernel: &Kernel| {
            let whitened = &kernel.precision * &curves;
            let square = |at| inner(whitened.col_as_slice(at), curves.col_as_slice(at));
            (0..which.len())
                .map(|at| -0.5 * (square(at) + kernel.log_determinant))
                .sum()
        };
        let mut log_weights: Vec<f64> = model.kernels.iter().map(log_density).collect();
        *kappa = choose_by_log(&mut log_weights, random);
    }
}

pub fn update(
    Chain {
        model,
        state,
        dynamics,
        ..
    }: &mut Chain,
    sweep: &Sweep,
) {
    let (predictor, times) = (
        Predictor::new(&state.form, &state.parameters),
        model.panel.times.len(),
    );
    let at_time = |time| {
        vectorized!(Equations::at(
            &predictor,
            model.lengths,
            &state.blocks,
            time
        ))
    };
    let mut equations: Vec<Equations> = (0..times).into_par_iter().map(at_time).collect();
    let random = &mut sweep.random();
    vectorized!(for curve in 0..model.lengths.curves() {
        let (mut precision, mut linear) = (Vec::new(), Vec::new());
        for (at, old) in equations.iter().zip(&dynamics.curves[curve]) {
            precision.push(at.precision.get(curve, curve));
            linear.push(at.score[curve] + at.precision.get(curve, curve) * old);
        }
        let values = model
            .kernel(dynamics, curve)
            .draw(&precision, &linear, random);
        for ((at, old), new) in equations
            .iter_mut()
            .zip(&mut dynamics.curves[curve])
            .zip(values)
        {
            for (other, score) in at.score.iter_mut().enumerate() {
                *score -= at.precision.get(curve, other) * (new - *old);
            }
            *old = new;
        }
    });
}

/// The log-likelihood of all curves' values at one time: its gradient and negative Hessian.
struct Equations {
    score: Vec<f64>,
    precision: Symmetric<f64>,
}

impl Equations {
    #[inline(always)]
    fn at(predictor: &Predictor, lengths: Lengths, blocks: &[Block], time: usize) -> Self {
        // A curve enters as its value times one of a cluster's coefficients times one of (1, eta~).
        let means = (0..lengths.means).map(|at| (at, 0));
        let effects = |at| (1..=lengths.effects).map(move |effect| (at, effect));
        let parts: Vec<(usize, usize)> = means
            .chain((lengths.means..lengths.means + lengths.dynamic).flat_map(effects))
            .collect();
        let mut sums = Moments::zeros(parts.len());
        let all = effect_moments(predictor, blocks, time);
        for pack in 0..predictor.form.outcomes.packs() {
            for (cluster, moments) in all[pack].iter().enumerate() {
                let Some(moments) = moments else { continue };
                let own = &predictor.coefficients(pack)[lengths.cluster(cluster)][lengths.design..];
                for (curve, &(at, effect)) in parts.iter().enumerate() {
                    sums.cross[curve].add_product(own[at], moments.cross[effect]);
                    for (entry, other) in sums.gram.row_mut(curve).iter_mut().zip(&parts) {
                        entry
                            .add_product(own[at] * own[other.0], moments.gram.get(effect, other.1));
                    }
                }
            }
        }
        Self {
            score: sums.cross.iter().map(|score| score.sum()).collect(),
            precision: Symmetric::from_fn(parts.len(), |row, column| {
                sums.gram.get(row, column).sum()
            }),
        }
    }
}

/// The moments of `(1, eta~)` over the interviews at one time, by pack and cluster.
#[inline(always)]
fn effect_moments(predictor: &Predictor, blocks: &[Block], time: usize) -> Table<Option<Moments>> {
    let form = predictor.form;
    let mut all = Table::filled(form.outcomes.packs(), form.sizes.clusters, None);
    let regressors = &mut vec![1.0; form.sizes.person_factors];
    for block in blocks {
        for &(interview, person) in block.batch.interviews_at(time) {
            let cluster = block.cluster[person];
            regressors[1..].copy_from_slice(&block.person_factors[person][1..]);
            for (pack, columns) in block.packs.iter().enumerate() {
                let precision = predictor.precision[pack][cluster] * block.batch.weight[person];
                let precision = columns.masked(interview, precision);
                let moments: &mut Moments =
                    all[pack][cluster].get_or_insert_with(|| Moments::zeros(regressors.len()));
                moments.add(
                    regressors,
                    precision,
                    precision * columns.residual(interview),
                );
            }
        }
    }
    all
}
