//! The knots of ordinal outcomes, each by a random walk. One stays put, in place of the intercept.

use rand::Rng;

use super::{State, Sweep};
use crate::data::Link;
use crate::numerics::random::{accept, normal};

/// Steps range from one to this many times the standard error of a cut-point in the middle.
const WIDEST_STEP: f64 = 12.0;

pub fn update(state: &mut State, sweep: &Sweep) {
    let (model, random) = (sweep.model, &mut sweep.random());
    let interviews: usize = state.blocks.iter().map(|block| block.traits.len()).sum();
    for (index, outcome) in model.survey.outcomes.list.iter().enumerate() {
        let Link::Ordered(cuts) = &outcome.link else {
            continue;
        };
        for knot in (0..cuts.initial.len()).filter(|&knot| knot != cuts.anchor) {
            let size = 2.0 * WIDEST_STEP.powf(random.random()) / (interviews as f64).sqrt();
            let mut new = state.parameters.clone();
            let (old, knots) = (new.knots[index][knot], &mut new.knots[index]);
            knots[knot] += size * normal(random);
            if !knots.is_sorted_by(|a, b| a < b) {
                continue;
            }
            let prior = 0.5 * (old * old - knots[knot] * knots[knot]) / model.prior_variance;
            let gain = state.pool(sweep, |_, block, _| {
                let response = &mut block.responses[index];
                let before = response.total();
                response.try_move();
                response.evaluate(&new);
                response.total() - before
            });
            if accept(gain + prior, random) {
                state.parameters = new;
            } else {
                let responses = state.blocks.iter_mut().map(|b| &mut b.responses[index]);
                responses.for_each(|response| response.undo_all());
            }
        }
    }
}
