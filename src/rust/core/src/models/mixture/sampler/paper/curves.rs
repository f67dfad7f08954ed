//! The paper's curves `mu` and `xi`, one at a time from their normal conditionals, and their length scales.

use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Mat, Par, Side};
use rayon::prelude::*;

use super::moments::Moments;
use crate::models::mixture::predictor::dot;
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::time::Kernel;
use crate::models::mixture::{Block, CurvePrior, Predictor, Sizes};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::random::{choose_by_log, normal};
use crate::numerics::{Random, Table};
use crate::{specialised, vectorized};

/// Griddy Gibbs (Ritter and Tanner 1992): each `kappa` in proportion to the density of its curves.
pub fn update_length_scales(state: &mut State, sweep: &Sweep) {
    let CurvePrior::SquaredExponential(kernels) = &sweep.model.curve_prior else {
        return;
    };
    let (sizes, parameters, random) = (
        &sweep.model.sizes,
        &mut state.parameters,
        &mut sweep.random(),
    );
    for (kind, which) in [0..sizes.mean_curves, sizes.mean_curves..sizes.curves()]
        .into_iter()
        .enumerate()
    {
        let curves = Mat::from_fn(sweep.timeline.times.len(), which.len(), |time, at| {
            parameters.curves[which.start + at][time]
        });
        let log_density = |kernel: &Kernel| {
            let whitened = &kernel.precision * &curves;
            let square = |at| dot(whitened.col_as_slice(at), curves.col_as_slice(at));
            (0..which.len())
                .map(|at| -0.5 * (square(at) + kernel.log_determinant))
                .sum()
        };
        let mut log_weights: Vec<f64> = kernels.iter().map(log_density).collect();
        parameters.kappa[kind] = choose_by_log(&mut log_weights, random);
    }
}

pub fn update(state: &mut State, sweep: &Sweep) {
    let CurvePrior::SquaredExponential(kernels) = &sweep.model.curve_prior else {
        return;
    };
    let (model, times) = (sweep.model, sweep.timeline.times.len());
    let predictor = Predictor::new(model, sweep.timeline, &state.parameters);
    let sizes = model.sizes;
    let at_time = |time| specialised!(sizes, Equations::at(&predictor, sizes, &state.blocks, time));
    let mut equations: Vec<Equations> = (0..times).into_par_iter().map(at_time).collect();
    let random = &mut sweep.random();
    vectorized!(for curve in 0..model.sizes.curves() {
        let stored = &mut state.parameters.curves[curve];
        let precision: Vec<f64> = equations
            .iter()
            .map(|at| at.precision.get(curve, curve))
            .collect();
        let linear =
            |(at, precision): (&Equations, &f64)| at.score[curve] + precision * at.values[curve];
        let linear: Vec<f64> = equations.iter().zip(&precision).map(linear).collect();
        let kernel = &kernels[state.parameters.kappa[model.sizes.curve_kind(curve)]];
        let values = draw_process(kernel, &precision, &linear, random);
        stored.copy_from_slice(&values);
        for (at, value) in equations.iter_mut().zip(values) {
            for (other, score) in at.score.iter_mut().enumerate() {
                *score -= at.precision.get(curve, other) * (value - at.values[curve]);
            }
        }
    });
}

/// Draws a Gaussian process whose log-likelihood is `linear * f - precision * f^2 / 2` at each
/// time.
pub fn draw_process(
    kernel: &Kernel,
    precision: &[f64],
    linear: &[f64],
    random: &mut Random,
) -> Vec<f64> {
    let mut system = kernel.precision.clone();
    for (at, value) in precision.iter().enumerate() {
        system[(at, at)] += value;
    }
    let Ok(factor) = system.llt(Side::Lower) else {
        return vec![f64::NAN; linear.len()];
    };
    let mut curve = Mat::from_fn(linear.len(), 1, |at, _| linear[at]);
    solve_lower_triangular_in_place(factor.L(), curve.as_mut(), Par::Seq);
    for value in curve.col_as_slice_mut(0) {
        *value += normal(random);
    }
    solve_upper_triangular_in_place(factor.L().transpose(), curve.as_mut(), Par::Seq);
    curve.col_as_slice(0).to_vec()
}

/// The log-likelihood of all curves' values at one time: its gradient and negative Hessian.
struct Equations {
    values: Vec<f64>,
    score: Vec<f64>,
    precision: Symmetric<f64>,
}

impl Equations {
    #[inline(always)]
    fn at(predictor: &Predictor, sizes: Sizes, blocks: &[Block], time: usize) -> Self {
        let layout = &predictor.model.layout;
        // A curve enters as its value times one of a cluster's coefficients times one of (1, eta~).
        let means = layout.mean_curves.clone().map(|at| (at, 0));
        let effects = |at| (1..=sizes.random_effects).map(move |effect| (at, effect));
        let parts: Vec<(usize, usize)> = means
            .chain(layout.dynamic_factors.clone().flat_map(effects))
            .collect();
        let mut sums = Moments::zeros(parts.len());
        let all = effect_moments(predictor, sizes, blocks, time);
        for pack in 0..predictor.model.outcomes.packs() {
            for (cluster, moments) in all[pack].iter().enumerate() {
                let (Some(moments), own) = (moments, predictor.cluster(pack, cluster)) else {
                    continue;
                };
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
            values: predictor.curves[time].to_vec(),
            score: sums.cross.iter().map(|score| score.sum()).collect(),
            precision: Symmetric::from_fn(parts.len(), |row, column| {
                sums.gram.get(row, column).sum()
            }),
        }
    }
}

/// The moments of `(1, eta~)` over the interviews at one time, by pack and cluster.
#[inline(always)]
fn effect_moments(
    predictor: &Predictor,
    sizes: Sizes,
    blocks: &[Block],
    time: usize,
) -> Table<Option<Moments>> {
    let model = predictor.model;
    let mut all = Table::filled(model.outcomes.packs(), model.sizes.clusters, None);
    let mut regressors = vec![1.0; sizes.person_factors()];
    let regressors = &mut regressors[..sizes.person_factors()];
    for block in blocks {
        for &(interview, person) in block.batch.interviews_at(time) {
            let cluster = block.cluster[person];
            regressors[1..].copy_from_slice(
                &block.person_factors[person][sizes.first_effect..][..sizes.random_effects],
            );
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
