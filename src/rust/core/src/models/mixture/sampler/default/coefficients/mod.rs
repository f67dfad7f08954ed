//! The surface, `omega`, the occupied clusters' coefficients and each column's prior scales, by
//! Hamiltonian Monte Carlo with the latent values and the empty clusters integrated out.
//!
//! Given the factors the latent columns are independent, so each lane runs its own trajectory,
//! with its own step size, and is accepted or refused alone.

mod gradient;
mod metric;
mod moments;
mod path;

use rand::Rng;

use crate::models::mixture::sampler::{State, Sweep};
use crate::numerics::random::accept;
use crate::numerics::{Lanes, LANES};
use crate::{specialised, vectorized};
use gradient::gradient;
use moments::Sums;
use path::Path;

/// About a quarter of a period. Longer paths cost more than they gain, since the factors stand
/// still.
const LEAPS: usize = 5;
const TARGET_ACCEPTANCE: f64 = 0.75;
const LARGEST_STEP: f64 = 1.0;

/// Needs the regressors to be up to date, and leaves the means stale. [`crate::models::mixture::sampler::default::scales::update`]
/// must follow, to draw the empty clusters again.
pub fn update(state: &mut State, sweep: &Sweep) {
    let (start, random) = (state.parameters.packs.clone(), &mut sweep.random());
    let (sums, occupied) = (prepare(state, sweep), state.occupancy().occupied);
    let typical = &state.parameters.scales.typical;
    let mut paths = Vec::new();
    vectorized!(for (pack, sums) in start.iter().zip(&sums) {
        paths.push(Path::new(
            sweep.model,
            (pack, typical),
            (sums, &occupied),
            random,
        ));
    });
    // A random step length breaks periodicity, and rescues a step that the state has outgrown.
    let jitter = 1.25 * random.random::<f64>().powf(0.25);
    let mut log_ratios = vec![Lanes::ZERO; paths.len()];
    for leap in 0..=LEAPS {
        let (first, last) = (leap == 0, leap == LEAPS);
        let (likelihoods, gradients) = state.pool(sweep, |predictor, block, _| {
            gradient(predictor, block, first || last)
        });
        vectorized!(for (pack, path) in paths.iter_mut().enumerate() {
            let (step, kinetic) = (state.step_sizes[pack] * jitter, path.kinetic());
            let share = if first || last { 0.5 } else { 1.0 };
            let log_density = likelihoods[pack] + path.kick(&gradients[pack], step * share);
            if first {
                log_ratios[pack] = kinetic - log_density;
            }
            if last {
                log_ratios[pack] += log_density - path.kinetic();
            } else {
                path.drift(&mut state.parameters.packs[pack], step);
            }
        });
    }
    for (index, (start, log_ratio)) in start.iter().zip(log_ratios).enumerate() {
        let pack = &mut state.parameters.packs[index];
        for lane in 0..LANES {
            if !accept(log_ratio[lane], random) {
                let values = pack.coefficients.iter_mut().chain(&mut pack.log_scales);
                for (value, old) in values.zip(start.coefficients.iter().chain(&start.log_scales)) {
                    value[lane] = old[lane];
                }
            }
            if let Some(done) = sweep.adapting {
                adapt(&mut state.step_sizes[index][lane], log_ratio[lane], done);
            }
        }
    }
}

/// Lays each block out in rows, and returns each pack's sums over them.
fn prepare(state: &mut State, sweep: &Sweep) -> Vec<Sums> {
    state.pool(sweep, |predictor, block, _| {
        let (sizes, mut rows) = (sweep.model.sizes, std::mem::take(&mut block.rows));
        specialised!(sizes, [USUAL_EXTENDED], rows.fill(predictor, sizes, block));
        block.rows = rows;
        let sums = |pack| {
            specialised!(
                sizes,
                [USUAL_EXTENDED],
                Sums::new(predictor, sizes, block, pack)
            )
        };
        (0..block.packs.len()).map(sums).collect()
    })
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
