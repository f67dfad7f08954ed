//! One column of each outcome as a generalised linear model, by a Newton proposal.
//!
//! Its regressors are `x`, `tau - beta x` and `phi / omega`. So the step changes the column's row
//! of `A`, its loadings at all times alike, and `omega` together with everybody's effect.

use rand::Rng;

use super::block::Block;
use super::newton::{draw_reach, Expansion};
use super::{LatentTrait, Parameters, State, Sweep};
use crate::models::comparison::kernels::{add_multiple, inner};
use crate::numerics::random::accept;
use crate::numerics::Random;
use crate::vectorized;

pub fn update(state: &mut State, sweep: &Sweep) {
    let random = &mut sweep.random();
    for (index, outcome) in sweep.model.survey.outcomes.list.iter().enumerate() {
        let row = random.random_range(0..outcome.columns.len());
        draw(state, sweep, (index, row), random);
    }
}

fn draw(state: &mut State, sweep: &Sweep, (index, row): (usize, usize), random: &mut Random) {
    let model = sweep.model;
    let column = model.survey.outcomes.list[index].columns.start + row;
    let (width, old_sd) = (
        model.survey.covariates.width(),
        state.parameters.effect_sd[column],
    );
    // Takes the step, if there is one, and expands the likelihood.
    let expand = |parameters: &Parameters, block: &mut Block, step: Option<&[f64]>| {
        let (effects, unit) = (&block.effects[column], 1.0 / old_sd);
        let standard: Vec<f64> = (block.people.owner.iter().map(|&i| effects[i] * unit)).collect();
        let mut regressors: Vec<&[f64]> = (0..width).map(|term| &block.design[term]).collect();
        regressors.extend([&block.traits[..], &standard[..]]);
        let response = &mut block.responses[index];
        vectorized!({
            if let Some(step) = step {
                let predictor = &mut response.try_move()[row];
                for (regressor, &step) in regressors.iter().zip(step) {
                    add_multiple(predictor, regressor, step);
                }
                response.evaluate(parameters);
            }
            let slopes = [&response.now.score[row], &response.now.curvature[row]];
            Expansion::regression(response.total(), &regressors, slopes)
        })
    };
    let mut before = state.pool(sweep, |parameters, block, _| {
        expand(parameters, block, None)
    });
    add_prior(&mut before, model, &state.parameters, column);
    let (mut step, reach) = (vec![0.0; width + 2], draw_reach(width + 2, random));
    let forward = before.propose(&mut step, reach, random);

    let mut new = state.parameters.clone();
    add_multiple(&mut new.coefficients[column], &step, 1.0);
    add_multiple(
        &mut new.coefficients[column],
        &new.trait_means,
        -step[width],
    );
    new.loadings[column]
        .iter_mut()
        .for_each(|loading| *loading += step[width]);
    new.effect_sd[column] += step[width + 1];
    let growth = new.effect_sd[column] / old_sd;
    if growth <= 0.0 {
        return;
    }
    let mut after = state.pool(sweep, |_, block, _| expand(&new, block, Some(&step)));
    add_prior(&mut after, model, &new, column);
    if accept(after.reverse(&step, reach) - forward, random) {
        state.parameters = new;
        let effects = state.blocks.iter_mut().flat_map(|b| &mut b.effects[column]);
        effects.for_each(|effect| *effect *= growth);
    } else {
        for block in &mut state.blocks {
            block.responses[index].undo_all();
        }
    }
}

fn add_prior(total: &mut Expansion, model: &LatentTrait, parameters: &Parameters, column: usize) {
    let (own, loadings) = (
        &parameters.coefficients[column],
        &parameters.loadings[column],
    );
    let (beta, weight) = (&parameters.trait_means, 1.0 / model.prior_variance);
    let width = own.len();
    total.value -= 0.5 * weight * (inner(own, own) + inner(loadings, loadings));
    add_multiple(&mut total.gradient, own, -weight);
    total.gradient[width] += weight * (inner(own, beta) - loadings.iter().sum::<f64>());
    for term in 0..width {
        total.precision.add_to_diagonal(term, weight);
    }
    let mixed = total.precision.row_mut(width);
    add_multiple(mixed, beta, -weight);
    mixed[width] += weight * (loadings.len() as f64 + inner(beta, beta));

    // Only the positive term of this prior's curvature is used.
    let ((shape, scale), sd) = (model.effect_prior, parameters.effect_sd[column]);
    total.value -= (2.0 * shape + 1.0) * sd.ln() + scale / sd.powi(2);
    total.gradient[width + 1] += 2.0 * scale / sd.powi(3) - (2.0 * shape + 1.0) / sd;
    total
        .precision
        .add_to_diagonal(width + 1, 6.0 * scale / sd.powi(4));
}
