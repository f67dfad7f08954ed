//! The surface, `omega`, the occupied clusters' coefficients and each column's prior scales and
//! renewal, by Hamiltonian Monte Carlo at fixed ranks of the latent values, with the empty clusters
//! integrated out.
//!
//! Given the factors the latent columns are independent, so each lane runs its own trajectory,
//! with its own step size, and is accepted or refused alone (Neal 2011). A step is an angle, as in
//! [`turn`].

mod gradient;
mod metric;
mod moments;
mod path;
mod precision;
mod renewal;

use rand::Rng;

use super::tuning::{COEFFICIENT_ANGLE, COEFFICIENT_LEAPS, TARGET_ACCEPTANCE};
use super::Chain;
use crate::engine::WarmUp;
use crate::models::mixture::{State, Sweep};
use crate::numerics::hamiltonian::{leapfrog, turn, Ends, Trajectory};
use crate::numerics::lanes::flat;
use crate::numerics::random::accept;
use crate::numerics::{Lanes, LANES};
use crate::vectorized;
use gradient::gradient;
use moments::Sums;
use path::Path;
use renewal::Renewal;

/// Needs the blocks' `factors` and the ranks to be up to date, and leaves the means and latent values
/// stale. [`super::scales::update`] must follow, to draw the empty clusters again.
pub fn update(chain: &mut Chain, sweep: &Sweep) {
    let (model, random) = (chain.model.clone(), &mut sweep.random());
    let (start, start_scales) = (
        chain.state.parameters.packs.clone(),
        chain.log_scales.clone(),
    );
    let mut renewals = Vec::new();
    for (index, pack) in start.iter().enumerate() {
        renewals.push(Renewal::new(
            pack.log_renewal,
            model.renewals.least(index),
            random,
        ));
    }
    let sums = sums_at(&mut chain.state, &renewals);
    let mut paths = Vec::new();
    vectorized!(for (pack, &renewal) in renewals.iter().enumerate() {
        paths.push(Path::new(
            &model,
            (chain, pack),
            &sums[pack],
            renewal,
            random,
        ));
    });
    // A random step length breaks periodicity, and rescues a step that the state has outgrown.
    let jitter = 1.1 * random.random::<f64>().powf(0.1);
    let (leaps, angles) = plan_path(&chain.step_sizes, jitter);
    let mut packs = Packs {
        chain,
        paths,
        angles,
        squared_scores: Vec::new(),
    };
    let ends = leapfrog(&mut packs, leaps);
    let squared_scores = packs.squared_scores;
    if let Some(rate) = sweep.averaging_rate() {
        for (pack, usual) in chain.renewal_information.iter_mut().enumerate() {
            let now = (squared_scores[pack] + 1.0) / (sums[pack].renewal + 1.0);
            usual.add_product(now - *usual, rate);
        }
    }
    for (index, (start, Ends { log_ratio, .. })) in start.iter().zip(ends).enumerate() {
        let pack = &mut chain.state.parameters.packs[index];
        for lane in 0..LANES {
            if !accept(log_ratio[lane], random) {
                let values = pack
                    .coefficients
                    .iter_mut()
                    .chain(&mut chain.log_scales[index]);
                for (value, old) in
                    values.zip(start.coefficients.iter().chain(&start_scales[index]))
                {
                    value[lane] = old[lane];
                }
                pack.log_renewal[lane] = start.log_renewal[lane];
            }
            if let Some(warm_up) = sweep.adapting {
                adapt_step(&mut chain.step_sizes[index][lane], log_ratio[lane], warm_up);
            }
        }
    }
    chain
        .state
        .sum(|predictor, block| block.follow_renewals(predictor.parameters));
}

/// Robbins-Monro on the log of a step, towards the target share of acceptances.
fn adapt_step(step: &mut f64, log_ratio: f64, warm_up: WarmUp) {
    let acceptance = if log_ratio.is_nan() {
        0.0
    } else {
        log_ratio.exp().min(1.0)
    };
    let rate = 0.4 * (1.0 + warm_up.done as f64 / 10.0).powf(-0.5);
    let longest = COEFFICIENT_ANGLE / COEFFICIENT_LEAPS.0;
    *step = longest.min(*step * (rate * (acceptance - TARGET_ACCEPTANCE)).exp());
}

/// Every pack's path. They share each pass over the people.
struct Packs<'a> {
    chain: &'a mut Chain,
    paths: Vec<Path<'a>>,
    angles: Vec<Lanes>,
    /// By pack, the sum of the squares of the people's scores for the log renewal, at the start.
    squared_scores: Vec<Lanes>,
}

impl Trajectory for Packs<'_> {
    type Lanes = Lanes;

    fn kick(&mut self, end: bool) -> Vec<Lanes> {
        let gradients = self
            .chain
            .state
            .sum(|predictor, block| gradient(predictor, block, end));
        if self.squared_scores.is_empty() {
            self.squared_scores = gradients.iter().map(|own| own.renewal.1).collect();
        }
        let mut densities = Vec::new();
        vectorized!(for (pack, path) in self.paths.iter_mut().enumerate() {
            let half = self.angles[pack].map(|angle| turn(angle).0);
            densities.push(path.kick(&gradients[pack], half * if end { 1.0 } else { 2.0 }));
        });
        densities
    }

    fn drift(&mut self) {
        vectorized!(for (pack, path) in self.paths.iter_mut().enumerate() {
            let step = self.angles[pack].map(|angle| turn(angle).1);
            path.drift(self.chain, pack, step);
        });
    }

    fn kinetic(&self) -> Vec<Lanes> {
        self.paths.iter().map(Path::kinetic).collect()
    }
}

/// The number of steps that the most cautious column needs, and the angle of each column's steps.
fn plan_path(step_sizes: &[Lanes], jitter: f64) -> (usize, Vec<Lanes>) {
    let least = flat(step_sizes).iter().copied().fold(f64::MAX, f64::min);
    let leaps = (COEFFICIENT_ANGLE / least)
        .round()
        .clamp(COEFFICIENT_LEAPS.0, COEFFICIENT_LEAPS.1);
    let angles = |steps: &Lanes| steps.map(|step| jitter * step.min(COEFFICIENT_ANGLE / leaps));
    (leaps as usize, step_sizes.iter().map(angles).collect())
}

/// Each pack's sums at its anchor's renewal.
fn sums_at(state: &mut State, renewals: &[Renewal]) -> Vec<Sums> {
    state.sum(|predictor, block| {
        let sums = |(pack, renewal): (usize, &Renewal)| {
            block.set_renewal(pack, renewal.log_at(renewal.anchor));
            vectorized!(Sums::new(predictor, block, pack))
        };
        renewals.iter().enumerate().map(sums).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::super::fixture::{each_state, plain_likelihood};
    use super::*;
    use crate::models::mixture::parameters::Pack;

    #[test]
    fn the_gradient_is_that_of_the_plain_likelihood() {
        each_state(|chain, sweep| {
            let state = &mut chain.state;
            let slopes = state.sum(|predictor, block| gradient(predictor, block, false));
            let check = |slope: f64, change: &dyn Fn(&mut Pack, f64)| {
                let [below, above] = [-5e-3, 5e-3].map(|step| {
                    let mut moved = state.clone();
                    change(&mut moved.parameters.packs[0], step);
                    moved.blocks[0].follow_renewals(&moved.parameters);
                    plain_likelihood(&mut moved, sweep)
                });
                let plain = (above - below) / 1e-2;
                assert!(
                    (slope - plain).abs() < 5e-3 * (1.0 + plain.abs()),
                    "{slope}, {plain}"
                );
            };
            let columns = state.form.outcomes.columns;
            for at in 0..state.form.terms.length {
                let lane = at % columns;
                check(slopes[0].coefficients[at][lane], &|pack, step| {
                    pack.coefficients[at][lane] += step
                });
            }
            for lane in 0..columns {
                check(slopes[0].renewal.0[lane], &|pack, step| {
                    pack.log_renewal[lane] += step
                });
            }
        });
    }
}
