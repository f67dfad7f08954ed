//! Missing covariates, holding `tau` and `A x + phi` fixed, so that only the priors decide.

use super::{State, Sweep};
use crate::models::comparison::kernels::inner;

pub fn update(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |parameters, block, random| {
        let (batch, old) = (block.people.batch.clone(), block.people.design.clone());
        let columns = 0..parameters.effect_sd.len();
        // What a person's effect or trait must give up to leave the sum as it was.
        let shift = |coefficients: &[f64], person: usize, design: &[f64]| {
            inner(coefficients, design) - inner(coefficients, &old[person])
        };
        block.patterns.prepare(parameters.kappa);
        let log_density = |person: usize, design: &[f64]| {
            let effect = |k: usize| {
                let own =
                    block.effects[k][person] - shift(&parameters.coefficients[k], person, design);
                -0.5 * (own / parameters.effect_sd[k]).powi(2)
            };
            let change = shift(&parameters.trait_means, person, design);
            let traits = block.traits[batch.interviews_of(person)].iter();
            let traits: Vec<f64> = traits.map(|own| own - change).collect();
            let process = block.patterns.process(parameters.kappa, person);
            process.log_density(&traits) + columns.clone().map(effect).sum::<f64>()
        };
        block
            .people
            .impute(&sweep.model.survey, random, log_density);
        for person in 0..batch.people() {
            let design = &block.people.design[person];
            if design != &old[person] {
                for k in columns.clone() {
                    block.effects[k][person] -= shift(&parameters.coefficients[k], person, design);
                }
                let change = shift(&parameters.trait_means, person, design);
                let traits = block.traits[batch.interviews_of(person)].iter_mut();
                traits.for_each(|own| *own -= change);
            }
        }
    });
}
