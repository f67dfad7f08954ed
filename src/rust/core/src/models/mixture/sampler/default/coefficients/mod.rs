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

use crate::models::mixture::sampler::tuning::{
    COEFFICIENT_ANGLE, COEFFICIENT_LEAPS, TARGET_ACCEPTANCE,
};
use crate::models::mixture::sampler::warm_up::{adapt_step, averaging_rate};
use crate::models::mixture::sampler::{State, Sweep};
use crate::numerics::hamiltonian::{leapfrog, turn, Ends, Trajectory};
use crate::numerics::lanes::flat;
use crate::numerics::random::accept;
use crate::numerics::{Lanes, LANES};
use crate::{specialised, vectorized};
use gradient::gradient;
use moments::Sums;
use path::Path;
use renewal::Renewal;

/// Needs the regressors and ranks to be up to date, and leaves the means and latent values stale.
/// [`super::scales::update`] must follow, to draw the empty clusters again.
pub fn update(state: &mut State, sweep: &Sweep) {
    let (start, random) = (state.parameters.packs.clone(), &mut sweep.random());
    let mut renewals = Vec::new();
    for (index, pack) in start.iter().enumerate() {
        let least = sweep.model.renewals.least(index);
        renewals.push(Renewal::new(pack.log_renewal, least, random));
    }
    let (sums, occupancy) = (prepare(state, sweep, &renewals), state.occupancy());
    let typical = &state.parameters.typical_scales;
    let mut paths = Vec::new();
    vectorized!(for (index, pack) in start.iter().enumerate() {
        paths.push(Path::new(
            sweep.model,
            (pack, typical),
            (&sums[index], &occupancy),
            (renewals[index], state.renewal_information[index]),
            random,
        ));
    });
    // A random step length breaks periodicity, and rescues a step that the state has outgrown.
    let jitter = 1.1 * random.random::<f64>().powf(0.1);
    let (leaps, angles) = plan_path(&state.step_sizes, jitter);
    let mut packs = Packs {
        state,
        sweep,
        paths,
        angles,
        squared_scores: Vec::new(),
    };
    let ends = leapfrog(&mut packs, leaps);
    let squared_scores = packs.squared_scores;
    if let Some(rate) = averaging_rate(sweep) {
        for (pack, usual) in state.renewal_information.iter_mut().enumerate() {
            let now = (squared_scores[pack] + 1.0) / (sums[pack].renewal + 1.0);
            usual.add_product(now - *usual, rate);
        }
    }
    for (index, (start, Ends { log_ratio, .. })) in start.iter().zip(ends).enumerate() {
        let pack = &mut state.parameters.packs[index];
        for lane in 0..LANES {
            if !accept(log_ratio[lane], random) {
                let values = pack.coefficients.iter_mut().chain(&mut pack.log_scales);
                for (value, old) in values.zip(start.coefficients.iter().chain(&start.log_scales)) {
                    value[lane] = old[lane];
                }
                pack.log_renewal[lane] = start.log_renewal[lane];
            }
            let steps = (0.0, COEFFICIENT_ANGLE / COEFFICIENT_LEAPS.0);
            let step = &mut state.step_sizes[index][lane];
            adapt_step(sweep, step, (log_ratio[lane], TARGET_ACCEPTANCE), steps);
        }
    }
    state.pool(sweep, |predictor, block, _| {
        block.follow_renewals(predictor.parameters)
    });
}

/// Every pack's path. They share each pass over the people.
struct Packs<'a> {
    state: &'a mut State,
    sweep: &'a Sweep<'a>,
    paths: Vec<Path<'a>>,
    angles: Vec<Lanes>,
    /// By pack, the sum of the squares of the people's scores for the log renewal, at the start.
    squared_scores: Vec<Lanes>,
}

impl Trajectory for Packs<'_> {
    type Lanes = Lanes;

    fn kick(&mut self, end: bool) -> Vec<Lanes> {
        let gradients = self.state.pool(self.sweep, |predictor, block, _| {
            gradient(predictor, block, end)
        });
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
            path.drift(&mut self.state.parameters.packs[pack], step);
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

/// Lays each block out in rows, and returns each pack's sums over them at its anchor's renewal.
fn prepare(state: &mut State, sweep: &Sweep, renewals: &[Renewal]) -> Vec<Sums> {
    state.pool(sweep, |predictor, block, _| {
        let (sizes, mut rows) = (sweep.model.sizes, std::mem::take(&mut block.rows));
        specialised!(sizes, [USUAL_EXTENDED], rows.fill(sizes, block));
        block.rows = rows;
        for (pack, renewal) in renewals.iter().enumerate() {
            block.set_renewal(pack, renewal.log_at(renewal.anchor));
        }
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

#[cfg(test)]
mod tests {
    use super::super::fixture::{each_state, plain_likelihood};
    use super::*;
    use crate::models::mixture::parameters::Pack;

    #[test]
    fn the_gradient_is_that_of_the_plain_likelihood() {
        each_state(|state, sweep| {
            prepare(state, sweep, &[]);
            let slopes = state.pool(sweep, |predictor, block, _| {
                gradient(predictor, block, false)
            });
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
            let (columns, layout) = (sweep.model.outcomes.columns, &sweep.model.layout);
            for at in (0..layout.length).filter(|at| !layout.cluster(0).contains(at)) {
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
