//! Draws from the covariance regression model.

use mixedsurvey_core::models::comparison::covariance::{
    block, CovarianceRegression, Parameters, State, Sweep,
};
use mixedsurvey_core::models::comparison::kernels::{bilinear, inner};
use mixedsurvey_core::models::comparison::Model;
use mixedsurvey_core::numerics::cholesky::Symmetric;
use mixedsurvey_core::numerics::lanes::{flat, flat_mut};
use mixedsurvey_core::numerics::random::normal;
use mixedsurvey_core::numerics::{Random, Table};
use mixedsurvey_core::Record;

use crate::survey::{model, template, Generative, TIMES};

/// A normal vector with mean zero and this precision.
pub fn with_precision(precision: &Symmetric<f64>, random: &mut Random) -> Vec<f64> {
    let mut values = vec![0.0; precision.size()];
    precision.clone().draw(&mut values, || normal(random));
    values
}

impl Generative for CovarianceRegression {
    const METHOD: f64 = 2.0;
    const COUNT_LINK: f64 = 3.0;

    fn narrow_priors(&mut self) {
        self.priors.cut_variance = 2.0;
    }

    fn draw_parameters(&self, random: &mut Random) -> Parameters {
        let (mut parameters, priors, terms) = (self.parameters(), &self.priors, self.terms());
        for _ in 0..priors.noise_freedom {
            let vector = with_precision(&priors.noise_scale, random);
            parameters.precision.add_outer(&vector, 1.0);
        }
        let joint = Symmetric::from_fn(parameters.precision.size() * terms, |row, column| {
            parameters.precision.get(row / terms, column / terms)
                * priors
                    .coefficient_precision
                    .get(row % terms, column % terms)
        });
        let both = [(); 2].map(|()| with_precision(&joint, random));
        parameters.coefficients =
            Table::from_fn(parameters.precision.size(), 2 * terms, |k, at| {
                both[at / terms][k * terms + at % terms]
            });
        for knots in parameters.knots.iter_mut().filter(|knots| knots.len() > 1) {
            knots.fill_with(|| priors.cut_variance.sqrt() * normal(random));
            knots.sort_by(f64::total_cmp);
        }
        parameters
    }

    fn realistic_parameters(random: &mut Random) -> Parameters {
        let model: Self = model(&template::<Self>(10));
        let mut parameters = model.parameters();
        let size = parameters.precision.size();
        parameters.precision = Symmetric::from_fn(size, |a, b| (-0.4_f64).powi((a - b) as i32));
        parameters.coefficients = Table::from_fn(size, 2 * model.terms(), |_, at| {
            0.25 * normal(random) + if at == model.terms() { 0.8 } else { 0.0 }
        });
        // Far from where the chains start.
        parameters.knots[1] = vec![-0.5, 1.0, 1.3];
        parameters.knots[3] = vec![-1.5, 0.7, 1.2];
        parameters
    }

    fn draw_people(&self, state: &mut State, random: &mut Random) {
        for block in &mut state.blocks {
            block.factors.fill_with(|| normal(random));
        }
    }

    fn add_ties(state: &mut State, sweep: &Sweep, arrays: &mut Record) {
        block::refresh(state, sweep);
        let (block, precision) = (&state.blocks[0], &state.parameters.precision);
        for at in 0..block.people.owner.len() {
            let residual = |column: usize| flat(&block.residuals[column])[at];
            let residuals: Vec<f64> = (0..precision.size()).map(residual).collect();
            let squares = bilinear(precision, &residuals, &residuals);
            arrays.extend("the noise", [squares / residuals.len() as f64]);
        }
    }

    fn draw_answers(&self, state: &mut State, random: &mut Random) -> Vec<f64> {
        let (parameters, mut answers) = (&state.parameters, Vec::new());
        for block in &mut state.blocks {
            for (at, &person) in block.people.owner.iter().enumerate() {
                let time = TIMES[block.people.batch.time[at]];
                let z = self.cubic.regressors(&block.people.design[person], time);
                let mut latent = with_precision(&parameters.precision, random);
                for (column, value) in latent.iter_mut().enumerate() {
                    *value += inner(parameters.means(column), &z)
                        + inner(parameters.loadings(column), &z) * block.factors[person];
                    flat_mut(&mut block.latent[column])[at] = *value;
                }
                for (outcome, knots) in self.survey.outcomes.list.iter().zip(&parameters.knots) {
                    answers.push(outcome.link.answer(&latent[outcome.columns.clone()], knots));
                }
            }
        }
        answers
    }
}
