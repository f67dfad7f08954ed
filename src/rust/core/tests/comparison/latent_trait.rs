//! Draws from the dynamic latent trait model.

use mixedsurvey_core::data::Link;
use mixedsurvey_core::models::comparison::kernels::{inner, inverse};
use mixedsurvey_core::models::comparison::latent_trait::process::NUGGET;
use mixedsurvey_core::models::comparison::latent_trait::{
    block, LatentTrait, Parameters, State, Sweep,
};
use mixedsurvey_core::models::comparison::Model;
use mixedsurvey_core::numerics::cholesky::Symmetric;
use mixedsurvey_core::numerics::random::{choose, inverse_gamma, normal};
use mixedsurvey_core::numerics::{Random, Table};
use mixedsurvey_core::Record;
use rand::Rng;
use rand_distr::Poisson;

use crate::covariance::with_precision;
use crate::survey::{model, template, Generative, TIMES};

impl Generative for LatentTrait {
    const METHOD: f64 = 3.0;
    const COUNT_LINK: f64 = 1.0;

    fn narrow_priors(&mut self) {
        self.prior_variance = 0.4;
        self.effect_prior = (4.0, 2.0);
    }

    fn draw_parameters(&self, random: &mut Random) -> Parameters {
        let mut parameters = self.parameters();
        let mut entry = || self.prior_variance.sqrt() * normal(random);
        parameters.coefficients.values.fill_with(&mut entry);
        parameters.loadings.values.fill_with(&mut entry);
        parameters.trait_means.fill_with(&mut entry);
        parameters.knots[3] = vec![-entry().abs(), 0.0, entry().abs()];
        let (shape, scale) = self.effect_prior;
        (parameters.effect_sd).fill_with(|| inverse_gamma(shape, scale, random).sqrt());
        parameters.noise_variance[0] = inverse_gamma(2.0, 0.5, random);
        parameters.kappa = self.kappa_grid[random.random_range(0..self.kappa_grid.len())];
        parameters
    }

    fn realistic_parameters(random: &mut Random) -> Parameters {
        let mut parameters = model::<Self>(&template::<Self>(10)).parameters();
        (parameters.coefficients.values).fill_with(|| 0.4 * normal(random));
        parameters.trait_means.fill_with(|| 0.3 * normal(random));
        parameters.loadings = Table::from_fn(parameters.effect_sd.len(), TIMES.len(), |k, _| {
            [1.0, -0.7, 1.2][k % 3] + 0.25 * normal(random)
        });
        // Far from where the chains start.
        parameters.knots[3] = vec![-2.0, 0.0, 0.5];
        parameters.kappa = 0.5;
        parameters
    }

    fn draw_people(&self, state: &mut State, random: &mut Random) {
        let parameters = &state.parameters;
        for block in &mut state.blocks {
            for person in 0..block.people.batch.people() {
                let own = block.people.batch.interviews_of(person);
                let times = &block.people.batch.time[own.clone()];
                let mut covariance = Symmetric::from_fn(own.len(), |a, b| {
                    let apart = TIMES[times[a]] - TIMES[times[b]];
                    (-parameters.kappa * apart * apart).exp() + if a == b { NUGGET } else { 0.0 }
                });
                covariance.factor();
                block.traits[own].copy_from_slice(&with_precision(&inverse(&covariance), random));
                for (column, sd) in parameters.effect_sd.iter().enumerate() {
                    block.effects[column][person] = sd * normal(random);
                }
            }
        }
    }

    fn add_ties(state: &mut State, sweep: &Sweep, arrays: &mut Record) {
        block::refresh(state, sweep);
        let (block, parameters) = (&mut state.blocks[0], &state.parameters);
        for (column, sd) in parameters.effect_sd.iter().enumerate() {
            let effects = block.effects[column].iter();
            arrays.extend(
                "the standardised effects",
                effects.map(|effect| effect / sd),
            );
        }
        block.patterns.prepare(parameters.kappa);
        for person in 0..block.people.batch.people() {
            let traits = &block.traits[block.people.batch.interviews_of(person)];
            let process = block.patterns.process(parameters.kappa, person);
            arrays.extend(
                "the roughness",
                [process.height - process.log_density(traits)],
            );
        }
        for response in &block.responses {
            let slopes = response.now.score[0].iter().zip(&response.now.curvature[0]);
            let residuals = slopes.map(|(score, curvature)| score / (curvature + 1e-9).sqrt());
            arrays.extend("the residuals", residuals);
        }
    }

    fn draw_answers(&self, state: &mut State, random: &mut Random) -> Vec<f64> {
        let (parameters, mut answers) = (&state.parameters, Vec::new());
        for block in &state.blocks {
            for (at, &person) in block.people.owner.iter().enumerate() {
                let (x, time) = (&block.people.design[person], block.people.batch.time[at]);
                let tau = inner(&parameters.trait_means, x) + block.traits[at];
                let zeta = |column: usize| {
                    inner(&parameters.coefficients[column], x)
                        + parameters.loadings[column][time] * tau
                        + block.effects[column][person]
                };
                for (index, outcome) in self.survey.outcomes.list.iter().enumerate() {
                    let first = zeta(outcome.columns.start);
                    answers.push(match outcome.link {
                        Link::Identity => {
                            first + parameters.noise_variance[index].sqrt() * normal(random)
                        }
                        Link::Ordered(_) => {
                            let noise = (1.0 / random.random::<f64>() - 1.0).ln();
                            (outcome.link).answer(&[first + noise], &parameters.knots[index])
                        }
                        Link::Nominal { .. } => {
                            let odds = outcome.columns.clone().map(|k| zeta(k).exp());
                            let odds: Vec<f64> = odds.chain([1.0]).collect();
                            choose(&odds, odds.iter().sum(), random) as f64
                        }
                        _ => random.sample(Poisson::new(first.exp()).unwrap()),
                    });
                }
            }
        }
        answers
    }
}
