//! People's effects `phi`, and `A` and `omega` given them.

use rand::Rng;

use super::block::Block;
use super::likelihood::Fit;
use super::newton::{draw_reach, Parabola};
use super::{Parameters, State, Sweep};
use crate::data::Batch;
use crate::models::comparison::kernels::{add_multiple, inner};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::random::{inverse_gamma, normal};
use crate::numerics::{Random, Table};
use crate::vectorized;

/// A Newton proposal for each person and outcome; of a nominal outcome, for one random column.
pub fn update(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |parameters, block, random| {
        for index in 0..block.responses.len() {
            vectorized!(draw(parameters, block, index, random));
        }
    });
}

#[inline(always)]
fn draw(parameters: &Parameters, block: &mut Block, index: usize, random: &mut Random) {
    let (batch, response) = (&block.people.batch, &mut block.responses[index]);
    let row = random.random_range(0..response.outcome.columns.len());
    let column = response.outcome.columns.start + row;
    let (effects, reach) = (&mut block.effects[column], draw_reach(1, random));
    let precision = parameters.effect_sd[column].powi(-2);
    let mut proposals = Vec::with_capacity(effects.len());
    for (person, &effect) in effects.iter().enumerate() {
        let prior = Parabola::normal(effect, precision);
        let before = expand(prior, &response.now, row, batch, person);
        proposals.push((before, before.propose(reach, random)));
    }
    let zeta = &mut response.try_move()[row];
    for (at, &person) in block.people.owner.iter().enumerate() {
        zeta[at] += proposals[person].1;
    }
    response.evaluate(parameters);
    for (person, (before, step)) in proposals.into_iter().enumerate() {
        let prior = Parabola::normal(effects[person] + step, precision);
        let after = expand(prior, &response.now, row, batch, person);
        if before.accepts(after, step, reach, random) {
            effects[person] += step;
        } else {
            response.undo(batch.interviews_of(person));
        }
    }
}

#[inline(always)]
fn expand(mut total: Parabola, fit: &Fit, row: usize, batch: &Batch, person: usize) -> Parabola {
    let (score, curvature) = (&fit.score[row], &fit.curvature[row]);
    for at in batch.interviews_of(person) {
        total.value += fit.log_likelihood[at];
        total.gradient += score[at];
        total.precision += curvature[at];
    }
    total
}

/// Holding `A x + phi` fixed, `A` is normal, and then `omega^2` is inverse gamma. These mix well
/// when the answers say much about each person, which is when `coefficients::update` does not.
pub fn recentre(state: &mut State, sweep: &Sweep) {
    let (model, random) = (sweep.model, &mut sweep.random());
    let (columns, width) = (
        model.survey.outcomes.columns,
        model.survey.covariates.width(),
    );
    let by_term = |block: &Block| {
        let design = &block.people.design;
        Table::from_fn(width, block.effects.width(), |term, who| design[who][term])
    };
    let (gram, mut changes) = state.pool(sweep, |_, block, _| {
        let x = by_term(block);
        (
            Symmetric::from_fn(width, |a, b| inner(&x[a], &x[b])),
            Table::from_fn(columns, width, |k, term| inner(&x[term], &block.effects[k])),
        )
    });
    for column in 0..columns {
        let weight = state.parameters.effect_sd[column].powi(-2);
        let mut precision = Symmetric::from_fn(width, |a, b| weight * gram.get(a, b));
        let (own, change) = (
            &mut state.parameters.coefficients[column],
            &mut changes[column],
        );
        for term in 0..width {
            precision.add_to_diagonal(term, 1.0 / model.prior_variance);
            change[term] = weight * change[term] - own[term] / model.prior_variance;
        }
        precision.draw(change, || normal(random));
        add_multiple(own, change, 1.0);
    }
    let (people, squares) = state.pool(sweep, |_, block, _| {
        let (x, count) = (by_term(block), block.effects.width());
        let shift = |column: usize| {
            let effects = &mut block.effects[column];
            for (term, change) in changes[column].iter().enumerate() {
                add_multiple(effects, &x[term], -change);
            }
            inner(effects, effects)
        };
        (count as f64, (0..columns).map(shift).collect::<Vec<f64>>())
    });
    let (shape, scale) = model.effect_prior;
    for (sd, squares) in state.parameters.effect_sd.iter_mut().zip(squares) {
        *sd = inverse_gamma(shape + 0.5 * people, scale + 0.5 * squares, random).sqrt();
    }
}
