//! The surface, `omega` and the occupied clusters' coefficients, by Hamiltonian Monte Carlo with
//! the latent values integrated out.
//!
//! Given the factors the latent columns are independent, so each lane runs its own trajectory,
//! with its own step size, and is accepted or refused alone. The gradient is in single precision:
//! any fixed function of the position keeps the move exact, since the acceptance is not rounded.

use rand::Rng;

use super::metric::{metrics, Metric};
use super::moments::refresh_terms;
use super::{State, Sweep};
use crate::model::predictor::each_lasting;
use crate::model::surface::Surface;
use crate::model::{Block, Predictor, Sizes};
use crate::numerics::random::{accept, normal_lanes};
use crate::numerics::{Lanes, Table, LANES};
use crate::{specialised, vectorized};

/// About a quarter of a period. Longer paths cost more than they gain, since the factors stand still.
const LEAPS: usize = 5;
const TARGET_ACCEPTANCE: f64 = 0.75;
const LARGEST_STEP: f64 = 1.0;

/// Needs the regressors, means and likelihood terms to be up to date, and leaves the means stale.
pub fn update(state: &mut State, sweep: &Sweep) {
    let (packs, random) = (state.parameters.packs.len(), &mut sweep.random());
    let priors: Vec<_> = (0..packs)
        .map(|pack| state.parameters.prior_precisions(sweep.model, pack))
        .collect();
    let metrics = metrics(state, sweep, &state.occupancy(), &priors);
    // A random step length breaks periodicity, and rescues a step that the state has outgrown.
    let jitter = 1.25 * random.random::<f64>().powf(0.25);
    let mut paths: Vec<Path> = (metrics.into_iter().zip(priors).enumerate())
        .map(|(pack, (metric, prior))| {
            let start = state.parameters.packs[pack].coefficients.clone();
            let mut momentum = vec![Lanes::ZERO; start.len()];
            metric
                .moving()
                .for_each(|at| momentum[at] = normal_lanes(random));
            let step = state.step_sizes[pack] * jitter;
            Path {
                metric,
                prior,
                start,
                momentum,
                step,
                log_ratio: Lanes::ZERO,
            }
        })
        .collect();
    for leap in 0..=LEAPS {
        let (first, last) = (leap == 0, leap == LEAPS);
        let (likelihoods, mut gradients) = state.pool(sweep, |predictor, block, _| {
            if !first {
                predictor.refresh_means(block);
            }
            if last {
                refresh_terms(predictor, block);
            }
            gradient(predictor, block, first || last)
        });
        vectorized!(for (pack, path) in paths.iter_mut().enumerate() {
            let position = &mut state.parameters.packs[pack].coefficients;
            if first {
                path.log_ratio -= likelihoods[pack] - path.energy(position);
            }
            path.kick(
                position,
                &mut gradients[pack],
                if first || last { 0.5 } else { 1.0 },
            );
            if last {
                path.log_ratio += likelihoods[pack] - path.energy(position);
            } else {
                path.metric.drift(position, &path.momentum, path.step);
            }
        });
    }
    for (pack, path) in paths.iter().enumerate() {
        for lane in 0..LANES {
            if !accept(path.log_ratio[lane], random) {
                for (value, start) in state.parameters.packs[pack]
                    .coefficients
                    .iter_mut()
                    .zip(&path.start)
                {
                    value[lane] = start[lane];
                }
            }
            if let Some(done) = sweep.adapting {
                adapt(
                    &mut state.step_sizes[pack][lane],
                    path.log_ratio[lane],
                    done,
                );
            }
        }
    }
}

/// Robbins-Monro on the log of the step size.
fn adapt(step: &mut f64, log_ratio: f64, done: usize) {
    let acceptance = if log_ratio.is_nan() {
        0.0
    } else {
        log_ratio.exp().min(1.0)
    };
    let rate = 0.4 * (1.0 + done as f64 / 10.0).powf(-0.5);
    *step = (*step * (rate * (acceptance - TARGET_ACCEPTANCE)).exp()).min(LARGEST_STEP);
}

/// One pack's trajectory.
struct Path {
    metric: Metric,
    prior: Vec<Lanes>,
    start: Vec<Lanes>,
    /// Whitened by the metric.
    momentum: Vec<Lanes>,
    step: Lanes,
    log_ratio: Lanes,
}

impl Path {
    /// The kinetic energy minus the log prior.
    #[inline(always)]
    fn energy(&self, position: &[Lanes]) -> Lanes {
        let mut total = Lanes::ZERO;
        for at in self.metric.moving() {
            total.add_product(self.momentum[at], self.momentum[at]);
            total.add_product(self.prior[at] * position[at], position[at]);
        }
        total * 0.5
    }

    #[inline(always)]
    fn kick(&mut self, position: &[Lanes], gradient: &mut [Lanes], share: f64) {
        for ((slope, &prior), &value) in gradient.iter_mut().zip(&self.prior).zip(position) {
            slope.add_product(prior, -value);
        }
        self.metric
            .kick(&mut self.momentum, gradient, self.step * share);
    }
}

/// A block's weighted log-likelihood, if asked for, and its gradient; both by pack.
fn gradient(
    predictor: &Predictor,
    block: &Block,
    with_likelihood: bool,
) -> (Vec<Lanes>, Table<Lanes>) {
    let (packs, batch) = (block.packs.len(), &block.batch);
    let mut likelihoods = vec![Lanes::ZERO; packs];
    let mut gradients = Table::zeros(packs, predictor.model.layout.length);
    let mut scores = vec![Lanes::ZERO; batch.interviews()];
    for (pack, columns) in block.packs.iter().enumerate() {
        let inverse_sd = block.spread(&predictor.inverse_sd[pack]);
        columns.intervals(&inverse_sd).rough_score(&mut scores);
        if with_likelihood {
            vectorized!(for (person, &weight) in batch.weight.iter().enumerate() {
                for &term in &columns.terms[batch.interviews_of(person)] {
                    likelihoods[pack].add_product(term, weight);
                }
            });
        }
        let sizes = predictor.model.sizes;
        specialised!(
            sizes,
            chain_rule(predictor, sizes, block, pack, &scores, &mut gradients[pack])
        );
    }
    (likelihoods, gradients)
}

/// The transpose of the linear predictor.
#[inline(always)]
fn chain_rule(
    predictor: &Predictor,
    sizes: Sizes,
    block: &Block,
    pack: usize,
    scores: &[Lanes],
    gradient: &mut [Lanes],
) {
    let (model, layout) = (predictor.model, &predictor.model.layout);
    let mut surface = Surface::new(model);
    for run in &block.runs {
        surface.values.reset(run.times.len());
        for &person in &run.people {
            let (lasting, passing) =
                gradient[layout.cluster(block.cluster[person])].split_at_mut(layout.lasting());
            let mut total = Lanes::ZERO;
            for interview in block.batch.interviews_of(person) {
                let score = scores[interview] * block.batch.weight[person];
                total += score;
                let shared = &mut surface.values[block.slot[interview]][..sizes.factors()];
                score.scatter(shared, &block.factors[interview][..sizes.factors()]);
                score.scatter(
                    &mut passing[..sizes.passing()],
                    &block.passing[interview][..sizes.passing()],
                );
            }
            each_lasting(model, run, block.person_factors[person][0], |at, value| {
                lasting[at].add_product(total, value);
            });
            gradient[layout.effect].add_product(total, block.packs[pack].effect[person]);
        }
        surface.pull_back(model, &run.design, &run.times, gradient);
    }
}
