//! All that lasts in a person's predictor, by Hamiltonian Monte Carlo at fixed latent values: `omega`,
//! and the constant of each design column's mean and loadings on `(eta*, eta~)`.
//!
//! A few binary answers say little of a person's factors, which then mostly repeat the loadings that
//! they were drawn under. Precise answers pin them down. Either way the surface could hardly move given
//! them. So each person's factors, own effects and level of the drifting factors are integrated out, and
//! drawn again at the end. They are normal given the latent values, and a history of any length comes
//! down to a few sums.

mod marginal;
mod spread;
mod sums;

use rand::Rng;
use rayon::prelude::*;

use super::metric::Metric;
use crate::models::mixture::sampler::tuning::{LASTING_LEAPS, LASTING_STEPS, TARGET_ACCEPTANCE};
use crate::models::mixture::sampler::warm_up::{adapt_step, averaging_rate};
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::{Model, Predictor};
use crate::numerics::parallel::{map_merge, Merge};
use crate::numerics::random::{accept, normal_lanes};
use crate::numerics::vector::inner;
use crate::numerics::{Lanes, Random, Table};
use marginal::Marginal;
use spread::Spread;
use sums::Tile;

/// Needs the means and latent values to be up to date, and leaves the regressors and means stale.
pub fn update(state: &mut State, sweep: &Sweep) {
    let (model, random) = (sweep.model, &mut sweep.random());
    let (mut people, places) = (People::new(state, sweep), places(model));
    let spreads = people.pool(Spread::all);
    let packs: Vec<Coordinates> = (spreads.iter().enumerate())
        .map(|spread| Coordinates::new(state, model, &places, spread))
        .collect();
    let start = Table::from_fn(packs.len(), places.len(), |pack, at| {
        state.parameters.packs[pack].coefficients[places[at]] - packs[pack].origin[at]
    });
    // A random step length breaks periodicity, and rescues a step that the state has outgrown.
    let step = state.lasting_step * random.random_range(0.6..1.2);
    let (end, log_ratio) = people.travel(&packs, start.clone(), step, random);
    let position = if accept(log_ratio, random) {
        end
    } else {
        start
    };
    for (index, pack) in state.parameters.packs.iter_mut().enumerate() {
        for (at, &place) in places.iter().enumerate() {
            pack.coefficients[place] = packs[index].origin[at] + position[index][at];
        }
    }
    let blocks = state.blocks.par_iter_mut().zip(&people.tiles);
    blocks.for_each(|(block, tiles)| {
        let random = &mut sweep.block_random(block);
        Marginal::new(model, &position).draw(tiles, block, random);
    });
    let outcome = (log_ratio, TARGET_ACCEPTANCE);
    adapt_step(sweep, &mut state.lasting_step, outcome, LASTING_STEPS);
    if let Some(rate) = averaging_rate(sweep) {
        let now = people.pool(|model, tiles| Marginal::new(model, &position).information(tiles));
        for (pack, usual) in state.lasting_information.iter_mut().enumerate() {
            usual.add_product(now[pack] / spreads[pack].people() - *usual, rate);
        }
    }
}

/// Where the coefficients that move are in the layout, in the order that [`Marginal`] takes: by design
/// column and factor, with `omega` last.
fn places(model: &Model) -> Vec<usize> {
    let (layout, mut places) = (&model.layout, Vec::new());
    for term in &layout.terms {
        places.extend((0..=model.sizes.person_factors()).map(|factor| term.index(factor, 0)));
    }
    places.push(layout.effect);
    places
}

/// Of one pack.
struct Coordinates {
    /// A coefficient is this plus its position, which is measured from where it starts, but for `omega`.
    origin: Vec<Lanes>,
    /// Of the prior.
    precision: Vec<Lanes>,
    metric: Metric,
    /// One in the lanes that hold a column. The others stand still.
    used: Lanes,
}

impl Coordinates {
    fn new(
        state: &State,
        model: &Model,
        places: &[usize],
        (pack, spread): (usize, &Spread),
    ) -> Self {
        let take = |all: &[Lanes]| places.iter().map(|&place| all[place]).collect::<Vec<_>>();
        let precision = take(&state.parameters.prior_precisions(model, pack));
        let mut origin = take(&state.parameters.packs[pack].coefficients);
        origin[places.len() - 1] = Lanes::ZERO;
        Self {
            origin,
            metric: spread.metric(state.lasting_information[pack], &precision),
            precision,
            used: Lanes::mask(model.outcomes.lane_bits(pack)),
        }
    }

    /// The log prior density of a position. Adds its gradient to `slopes`.
    fn log_prior(&self, position: &[Lanes], slopes: &mut [Lanes]) -> f64 {
        let mut total = Lanes::ZERO;
        for (at, slope) in slopes.iter_mut().enumerate() {
            let value = self.origin[at] + position[at];
            *slope -= self.precision[at] * value;
            total -= self.precision[at] * value * value;
        }
        0.5 * total.sum()
    }
}

/// Everybody's sums, by block.
struct People<'a> {
    model: &'a Model,
    tiles: Vec<Vec<Tile>>,
}

impl<'a> People<'a> {
    fn new(state: &State, sweep: &Sweep<'a>) -> Self {
        let predictor = Predictor::new(sweep.model, sweep.timeline, &state.parameters);
        let blocks = state.blocks.par_iter();
        Self {
            model: sweep.model,
            tiles: blocks.map(|block| Tile::all(&predictor, block)).collect(),
        }
    }

    fn pool<R: Merge>(&mut self, work: impl Fn(&Model, &[Tile]) -> R + Sync) -> R {
        let on_block = |tiles: &mut Vec<Tile>| work(self.model, tiles);
        map_merge(&mut self.tiles, &on_block, &R::merge).expect("a panel has at least one batch")
    }

    /// The end of a leapfrog path, and the log of its acceptance ratio.
    fn travel(
        &mut self,
        packs: &[Coordinates],
        mut position: Table<Lanes>,
        step: f64,
        random: &mut Random,
    ) -> (Table<Lanes>, f64) {
        let mut momentum =
            Table::from_fn(packs.len(), position.width(), |_, _| normal_lanes(random));
        let kinetic = |momentum: &[Lanes]| 0.5 * inner(momentum, momentum).sum();
        let mut log_ratio = kinetic(&momentum.values);
        for leap in 0..=LASTING_LEAPS {
            let (first, last) = (leap == 0, leap == LASTING_LEAPS);
            let (mut log_density, mut slopes) = self.pool(|model, tiles| {
                Marginal::new(model, &position).gradient(tiles, first || last)
            });
            for (pack, own) in packs.iter().enumerate() {
                let (step, share) = (own.used * step, if first || last { 0.5 } else { 1.0 });
                log_density += own.log_prior(&position[pack], &mut slopes[pack]);
                own.metric
                    .kick(&mut momentum[pack], &slopes[pack], step * share);
                if !last {
                    own.metric.drift(&mut position[pack], &momentum[pack], step);
                }
            }
            if first {
                log_ratio -= log_density;
            } else if last {
                log_ratio += log_density - kinetic(&momentum.values);
            }
        }
        (position, log_ratio)
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixture::each_state;
    use super::*;
    use crate::numerics::lanes::{flat, flat_mut};

    /// A wrong slope would leave the move exact, and so pass the joint-distribution test.
    #[test]
    fn the_gradient_is_that_of_the_density() {
        each_state(|state, sweep| {
            let (mut people, random) = (People::new(state, sweep), &mut sweep.random());
            let (outcomes, width) = (&sweep.model.outcomes, places(sweep.model).len());
            let position =
                Table::from_fn(outcomes.packs(), width, |_, _| normal_lanes(random) * 0.3);
            let mut at = |position: &Table<Lanes>| {
                people.pool(|model, tiles| Marginal::new(model, position).gradient(tiles, true))
            };
            for (index, &slope) in flat(&at(&position).1.values).iter().enumerate() {
                let [below, above] = [-1e-2, 1e-2].map(|step| {
                    let mut near = position.clone();
                    flat_mut(&mut near.values)[index] += step;
                    at(&near).0
                });
                let plain = (above - below) / 2e-2;
                assert!(
                    (slope - plain).abs() < 5e-3 * (1.0 + plain.abs()),
                    "{index}: {slope}, {plain}"
                );
            }
        });
    }
}
