//! All that lasts in a person's predictor, by Hamiltonian Monte Carlo at fixed latent values: `omega`,
//! and the constant of each design column's mean and loadings on `(eta*, eta~)`.
//!
//! A few binary answers say little of a person's factors, which then mostly repeat the loadings that
//! they were drawn under. Precise answers pin them down. Either way the surface could hardly move given
//! them. So each person's factors, own effects and level of the drifting factors are integrated out, and
//! drawn again at the end. They are normal given the latent values, and a history of any length comes
//! down to a few sums.

mod marginal;
mod sums;

use rand::Rng;
use rayon::prelude::*;

use crate::data::outcomes::locate;
use crate::models::mixture::sampler::tuning::{LASTING_LEAPS, LASTING_STEPS, TARGET_ACCEPTANCE};
use crate::models::mixture::sampler::warm_up::{adapt_step, averaging_rate};
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::{Model, Predictor};
use crate::numerics::parallel::{map_merge, Merge};
use crate::numerics::random::{accept, normal};
use crate::numerics::Random;
use marginal::Marginal;
use sums::Tile;

/// Needs the means and latent values to be up to date, and leaves the regressors and means stale.
pub fn update(state: &mut State, sweep: &Sweep) {
    let (model, random) = (sweep.model, &mut sweep.random());
    let mut people = People::new(state, sweep);
    let sizes = people.pool(|_, tiles| Tile::sizes(model, tiles));
    let coordinates = coordinates(state, model, &sizes);
    let start: Vec<f64> = coordinates.iter().map(|own| own.start).collect();
    // A random step length breaks periodicity, and rescues a step that the state has outgrown.
    let step = state.lasting_step * random.random_range(0.6..1.2);
    let (end, log_ratio) = people.travel(&coordinates, start.clone(), step, random);
    let position = if accept(log_ratio, random) {
        end
    } else {
        start
    };
    for (own, change) in coordinates.iter().zip(&position) {
        let (pack, lane) = locate(own.column);
        state.parameters.packs[pack].coefficients[own.place][lane] = own.origin + change;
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
        for (usual, now) in state.lasting_information.iter_mut().zip(now) {
            *usual += rate * (now / sizes[0] - *usual);
        }
    }
}

/// One latent column's coefficient.
struct Coordinate {
    column: usize,
    /// In the layout.
    place: usize,
    /// Its value is this plus its position, which is measured from where it starts, but for `omega`.
    origin: f64,
    start: f64,
    /// Of its prior.
    precision: f64,
    /// About its SD if the others stood still.
    sd: f64,
}

/// In the order that [`Marginal`] takes: by latent column, design column and factor, with each latent
/// column's `omega` last. `sizes` are the design columns' sums of squares.
fn coordinates(state: &State, model: &Model, sizes: &[f64]) -> Vec<Coordinate> {
    let (layout, mut places) = (&model.layout, Vec::new());
    for (term, &size) in layout.terms.iter().zip(sizes) {
        let factors = 0..=model.sizes.person_factors();
        places.extend(factors.map(|factor| (term.index(factor, 0), size)));
    }
    places.push((layout.effect, sizes[0]));
    let packs = 0..model.outcomes.packs();
    let precisions: Vec<_> = packs
        .map(|pack| state.parameters.prior_precisions(model, pack))
        .collect();
    let mut all = Vec::new();
    for (column, information) in state.lasting_information.iter().enumerate() {
        let (pack, lane) = locate(column);
        all.extend(places.iter().map(|&(place, size)| {
            let value = state.parameters.packs[pack].coefficients[place][lane];
            let precision = precisions[pack][place][lane];
            let start = if place == layout.effect { value } else { 0.0 };
            Coordinate {
                column,
                place,
                origin: value - start,
                start,
                precision,
                sd: (precision + information * size).sqrt().recip(),
            }
        }));
    }
    all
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
        coordinates: &[Coordinate],
        mut position: Vec<f64>,
        step: f64,
        random: &mut Random,
    ) -> (Vec<f64>, f64) {
        let mut momentum: Vec<f64> = position.iter().map(|_| normal(random)).collect();
        let kinetic = |momentum: &[f64]| 0.5 * momentum.iter().map(|own| own * own).sum::<f64>();
        let mut log_ratio = kinetic(&momentum);
        for leap in 0..=LASTING_LEAPS {
            let (first, last) = (leap == 0, leap == LASTING_LEAPS);
            let (mut log_density, slopes) = self.pool(|model, tiles| {
                Marginal::new(model, &position).gradient(tiles, first || last)
            });
            let kick = if first || last { 0.5 * step } else { step };
            for (at, own) in coordinates.iter().enumerate() {
                let value = own.origin + position[at];
                log_density -= 0.5 * own.precision * value * value;
                momentum[at] += kick * own.sd * (slopes[at] - own.precision * value);
                if !last {
                    position[at] += step * own.sd * momentum[at];
                }
            }
            if first {
                log_ratio -= log_density;
            } else if last {
                log_ratio += log_density - kinetic(&momentum);
            }
        }
        (position, log_ratio)
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixture::each_state;
    use super::*;

    /// A wrong slope would leave the move exact, and so pass the joint-distribution test.
    #[test]
    fn the_gradient_is_that_of_the_density() {
        each_state(|state, sweep| {
            let (mut people, random) = (People::new(state, sweep), &mut sweep.random());
            let sizes = vec![1.0; sweep.model.covariates.width()];
            let moved = |own: &Coordinate| own.start + 0.2 * normal(random);
            let coordinates = coordinates(state, sweep.model, &sizes);
            let position: Vec<f64> = coordinates.iter().map(moved).collect();
            let mut at = |position: &[f64]| {
                people.pool(|model, tiles| Marginal::new(model, position).gradient(tiles, true))
            };
            for (index, slope) in at(&position).1.into_iter().enumerate() {
                let [below, above] = [-1e-2, 1e-2].map(|step| {
                    let mut near = position.clone();
                    near[index] += step;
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
