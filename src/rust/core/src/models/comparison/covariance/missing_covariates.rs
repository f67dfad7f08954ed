//! Missing covariates, in proportion to their prior times the density of the latent values.

use super::{State, Sweep};
use crate::models::comparison::kernels::{bilinear, inner};
use crate::numerics::lanes::flat;

pub fn update(state: &mut State, sweep: &Sweep) {
    let model = sweep.model;
    state.pool(sweep, |parameters, block, random| {
        let (batch, latent, factors) = (block.people.batch.clone(), &block.latent, &block.factors);
        let log_density = |person: usize, design: &[f64]| {
            let own = |at: usize| {
                let time = model.survey.panel.times[batch.time[at]];
                let z = model.cubic.regressors(design, time);
                let residual = |column: usize| {
                    flat(&latent[column])[at]
                        - inner(parameters.means(column), &z)
                        - inner(parameters.loadings(column), &z) * factors[person]
                };
                let residuals: Vec<f64> = (0..parameters.precision.size()).map(residual).collect();
                -0.5 * bilinear(&parameters.precision, &residuals, &residuals)
            };
            batch.interviews_of(person).map(own).sum()
        };
        block.people.impute(&model.survey, random, log_density);
    });
}
