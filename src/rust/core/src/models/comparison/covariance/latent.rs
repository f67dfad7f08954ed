//! The latent values, a column at a time: normal given the other columns, and truncated to agree
//! with the answers. A missing answer truncates nothing.

use super::block::Block;
use super::{Parameters, State, Sweep};
use crate::data::{Link, Outcome};
use crate::numerics::elementary::at_least;
use crate::numerics::interval::Intervals;
use crate::numerics::lanes::{flat, flat_mut};
use crate::numerics::vector::add_scaled;
use crate::numerics::{Lanes, Random};
use crate::vectorized;

pub fn update(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |parameters, block, random| {
        let mut bounds = [block.empty_row(), block.empty_row()];
        for (index, outcome) in sweep.model.survey.outcomes.list.iter().enumerate() {
            let knots = &parameters.knots[index];
            for column in outcome.columns.clone() {
                vectorized!({
                    set_bounds(&mut bounds, block, (index, outcome), column, knots);
                    draw(parameters, block, column, &bounds, random);
                });
            }
        }
    });
}

/// The bounds are looked up, since a branch on a random answer would be mispredicted.
#[inline(always)]
fn set_bounds(
    [lower, upper]: &mut [Vec<Lanes>; 2],
    block: &Block,
    (index, outcome): (usize, &Outcome),
    column: usize,
    knots: &[f64],
) {
    let (answers, count) = (&block.people.batch.answers, block.people.owner.len());
    let (lower, upper) = (&mut flat_mut(lower)[..count], &mut flat_mut(upper)[..count]);
    match &outcome.link {
        Link::Ordered(cuts) => {
            let categories = (0..cuts.categories()).map(|own| cuts.bounds(own, knots));
            let table: Vec<(f64, f64)> = categories.collect();
            for at in 0..count {
                (lower[at], upper[at]) = table[answers[at][index] as u32 as usize];
            }
        }
        // A winner lies above the best of the other utilities, and a loser below it.
        Link::Nominal { .. } => {
            upper.fill(0.0);
            for rival in outcome.columns.clone().filter(|&rival| rival != column) {
                let utility = &flat(&block.latent[rival])[..count];
                for at in 0..count {
                    upper[at] = at_least(utility[at], upper[at]);
                }
            }
            let level = (column - outcome.columns.start) as f64;
            for at in 0..count {
                let edges = [f64::NEG_INFINITY, upper[at], f64::INFINITY];
                let wins = usize::from(answers[at][index] == level);
                (lower[at], upper[at]) = (edges[wins], edges[wins + 1]);
            }
        }
        link => {
            for at in 0..count {
                (lower[at], upper[at]) = link.bounds(answers[at][index], knots);
            }
        }
    }
    for at in 0..count {
        if answers[at][index].is_nan() {
            (lower[at], upper[at]) = (f64::NEG_INFINITY, f64::INFINITY);
        }
    }
}

#[inline(always)]
fn draw(
    parameters: &Parameters,
    block: &mut Block,
    column: usize,
    [lower, upper]: &[Vec<Lanes>; 2],
    random: &mut Random,
) {
    let precision = parameters.precision.get(column, column);
    let mut mean = block.latent[column].to_vec();
    add_scaled(&mut mean, &block.pull(parameters, column), -1.0 / precision);
    add_scaled(&mut block.residuals[column], &block.latent[column], -1.0);
    Intervals {
        lower,
        upper,
        mean: &mean,
        inverse_sd: &vec![Lanes::splat(precision.sqrt()); mean.len()],
    }
    .draw(&mut block.latent[column], random);
    add_scaled(&mut block.residuals[column], &block.latent[column], 1.0);
}
