//! The cut-points of counts and ordinal outcomes, under independent normal priors.
//!
//! Given the latent values a cut-point could move only to its nearest neighbours, which freezes
//! it in a large sample. So each latent value keeps its relative place between two knots, and moves
//! with them. A lone cut-point stays at zero, since the intercept does its work.

use super::block::Block;
use super::{State, Sweep};

use crate::data::Link;
use crate::numerics::cholesky::Symmetric;
use crate::numerics::lanes::{flat, flat_mut};
use crate::numerics::slice::slice;
use crate::numerics::Random;
use crate::vectorized;

/// Passes over the knots, which cost nothing beside the sums that they use.
const PASSES: usize = 3;

pub fn update(state: &mut State, sweep: &Sweep) {
    for (index, outcome) in sweep.model.survey.outcomes.list.iter().enumerate() {
        let (old, column) = (state.parameters.knots[index].clone(), outcome.columns.start);
        let (Link::Ordered(cuts), 2..) = (&outcome.link, old.len()) else {
            continue;
        };
        let place = |block: &Block, at: usize| {
            let (answer, latent) = (
                block.people.batch.answers[at][index],
                flat(&block.latent[column])[at],
            );
            (!answer.is_nan()).then(|| cuts.place(&old, answer, latent))
        };
        let sums = state.pool(sweep, |parameters, block, _| {
            let pull = vectorized!(block.pull(parameters, column));
            let own = parameters.precision.get(column, column);
            let (mut precision, mut slopes) = (Symmetric::zeros(old.len()), vec![0.0; old.len()]);
            let mut counts = vec![0.0; old.len() - 1];
            for (at, pull) in flat(&pull)[..block.people.owner.len()].iter().enumerate() {
                let Some((low, high, share)) = place(block, at) else {
                    continue;
                };
                slopes[low] -= pull * (1.0 - share);
                precision.add_to_diagonal(low, own * (1.0 - share) * (1.0 - share));
                if high > low {
                    counts[low] += 1.0;
                    slopes[high] -= pull * share;
                    precision.add_to_diagonal(high, own * share * share);
                    precision.row_mut(high)[low] += own * share * (1.0 - share);
                }
            }
            (precision, (slopes, counts))
        });
        let variance = sweep.model.priors.cut_variance;
        let new = draw_knots(&old, sums, variance, &mut sweep.part(index).random());
        state.pool(sweep, |_, block, _| {
            for at in 0..block.people.owner.len() {
                if let Some((low, high, share)) = place(block, at) {
                    let change =
                        (1.0 - share) * (new[low] - old[low]) + share * (new[high] - old[high]);
                    flat_mut(&mut block.latent[column])[at] += change;
                    flat_mut(&mut block.residuals[column])[at] += change;
                }
            }
        });
        state.parameters.knots[index] = new;
    }
}

/// The latent values' log density is quadratic in the knots' changes. The Jacobian adds the log of
/// each gap for every value within it.
fn draw_knots(
    old: &[f64],
    (precision, (slopes, counts)): (Symmetric<f64>, (Vec<f64>, Vec<f64>)),
    prior_variance: f64,
    random: &mut Random,
) -> Vec<f64> {
    let mut new = old.to_vec();
    for knot in (0..old.len()).cycle().take(PASSES * old.len()) {
        let neighbours = [
            knot.checked_sub(1),
            Some(knot + 1).filter(|&k| k < old.len()),
        ];
        let own = precision.get(knot, knot);
        let log_density = |value: f64| {
            let change = value - old[knot];
            let mut total =
                change * (slopes[knot] - 0.5 * own * change) - 0.5 * value * value / prior_variance;
            for other in neighbours.into_iter().flatten() {
                let gap = (value - new[other]) * if other < knot { 1.0 } else { -1.0 };
                if gap <= 0.0 {
                    return f64::NEG_INFINITY;
                }
                total += counts[knot.min(other)] * gap.ln()
                    - change * precision.get(knot, other) * (new[other] - old[other]);
            }
            total
        };
        let width = 2.0 / (own + 1.0 / prior_variance).sqrt();
        new[knot] = slice(new[knot], width, random, log_density);
    }
    new
}
