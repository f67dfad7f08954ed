//! The trait's regression `beta`, moved both with the traits and against them.

use super::block::Block;
use super::newton::{draw_reach, Expansion};
use super::{Parameters, State, Sweep};
use crate::models::comparison::kernels::{add_multiple, inner, rescaling};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::random::{accept, normal};
use crate::numerics::Table;
use crate::vectorized;

/// A Newton proposal that carries `tau` along. `A` takes back the effect at the average loadings,
/// so that only the changes over time resist.
pub fn update(state: &mut State, sweep: &Sweep) {
    let (model, random) = (sweep.model, &mut sweep.random());
    let (loadings, width) = (&state.parameters.loadings, model.survey.covariates.width());
    let average = |column: usize| loadings[column].iter().sum::<f64>() / loadings.width() as f64;
    let averages: Vec<f64> = (0..model.survey.outcomes.columns).map(average).collect();
    let changes = Table::from_fn(averages.len(), loadings.width(), |column, time| {
        loadings[column][time] - averages[column]
    });
    let expand = |block: &Block| {
        let [scores, curvatures] = block.slopes_along(&changes);
        let regressors: Vec<&[f64]> = (0..width).map(|term| &block.design[term]).collect();
        let value = block.log_likelihood();
        vectorized!(Expansion::regression(
            value,
            &regressors,
            [&scores, &curvatures]
        ))
    };
    let with_prior = |mut total: Expansion, parameters: &Parameters| {
        let weight = 1.0 / model.prior_variance;
        let rows = (averages.iter().enumerate()).map(|(k, &a)| (&parameters.coefficients[k], -a));
        for (row, rate) in rows.chain([(&parameters.trait_means[..], 1.0)]) {
            total.value -= 0.5 * weight * inner(row, row);
            add_multiple(&mut total.gradient, row, -weight * rate);
            (0..width).for_each(|term| total.precision.add_to_diagonal(term, weight * rate * rate));
        }
        total
    };
    let before = state.pool(sweep, |_, block, _| expand(block));
    let (mut step, reach) = (vec![0.0; width], draw_reach(width, random));
    let forward = with_prior(before, &state.parameters).propose(&mut step, reach, random);

    let mut new = state.parameters.clone();
    add_multiple(&mut new.trait_means, &step, 1.0);
    for (column, average) in averages.iter().enumerate() {
        add_multiple(&mut new.coefficients[column], &step, -average);
    }
    let after = state.pool(sweep, |parameters, block, _| {
        block.try_along(parameters, &changes, &block.regress(&step));
        expand(block)
    });
    if accept(
        with_prior(after, &new).reverse(&step, reach) - forward,
        random,
    ) {
        state.parameters = new;
    } else {
        state.blocks.iter_mut().for_each(Block::undo_all);
    }
}

/// Holding `tau` fixed, `beta` is normal. Then `tau` and `beta` are multiplied by a number and the
/// loadings divided by it.
pub fn recentre(state: &mut State, sweep: &Sweep) {
    let (model, random) = (sweep.model, &mut sweep.random());
    let (width, weight) = (model.survey.covariates.width(), 1.0 / model.prior_variance);
    let (mut precision, mut step) = state.pool(sweep, |parameters, block, _| {
        block.patterns.prepare(parameters.kappa);
        let (mut precision, mut slope) = (Symmetric::zeros(width), vec![0.0; width]);
        vectorized!(for person in 0..block.people.batch.people() {
            let sums = &block.patterns.process(parameters.kappa, person).row_sums;
            let traits = &block.traits[block.people.batch.interviews_of(person)];
            precision.add_outer(&block.people.design[person], sums.iter().sum());
            add_multiple(
                &mut slope,
                &block.people.design[person],
                inner(sums, traits),
            );
        });
        (precision, slope)
    });
    (0..width).for_each(|term| precision.add_to_diagonal(term, weight));
    add_multiple(&mut step, &state.parameters.trait_means, -weight);
    precision.draw(&mut step, || normal(random));
    add_multiple(&mut state.parameters.trait_means, &step, 1.0);
    let (count, squares) = state.pool(sweep, |parameters, block, _| {
        let (shift, mut squares) = (block.regress(&step), 0.0);
        add_multiple(&mut block.traits, &shift, -1.0);
        for person in 0..block.people.batch.people() {
            let process = block.patterns.process(parameters.kappa, person);
            let traits = &block.traits[block.people.batch.interviews_of(person)];
            squares += 2.0 * (process.height - process.log_density(traits));
        }
        (shift.len() as f64, squares)
    });

    let parameters = &mut state.parameters;
    let (beta, loadings) = (&mut parameters.trait_means, &mut parameters.loadings.values);
    let scale = rescaling(
        (count as usize + width, squares + weight * inner(beta, beta)),
        (loadings.len(), weight * inner(loadings, loadings)),
        random,
    );
    let traits = state.blocks.iter_mut().flat_map(|block| &mut block.traits);
    traits.chain(beta).for_each(|value| *value *= scale);
    loadings.iter_mut().for_each(|loading| *loading /= scale);
}
