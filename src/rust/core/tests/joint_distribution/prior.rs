//! Draws from the priors that both models have.

use mixedsurvey_core::models::mixture::{Form, State};
use mixedsurvey_core::numerics::random::{gamma, inverse_gamma, normal};
use mixedsurvey_core::numerics::Random;
use rand::Rng;

/// `alpha`, the weights of the first `used` clusters, and the covariate models.
pub fn mixture(
    State {
        form, parameters, ..
    }: &mut State,
    used: usize,
    random: &mut Random,
) {
    let (shape, rate) = form.concentration;
    parameters.concentration = gamma(shape, rate, random);
    let mut log_left = 0.0;
    for cluster in 0..form.sizes.clusters {
        let last = cluster + 1 == used;
        let log_rest = random.random::<f64>().ln() / parameters.concentration;
        parameters.log_weights[cluster] =
            log_left + if last { 0.0 } else { (-log_rest.exp_m1()).ln() };
        log_left += if last { f64::NEG_INFINITY } else { log_rest };
        covariate_model(form, &mut parameters.covariate_models[cluster], random);
    }
}

fn covariate_model(form: &Form, values: &mut [f64], random: &mut Random) {
    for covariate in &form.covariates.list {
        let counts = form.covariate_counts[covariate.parameters.clone()].chunks(covariate.size());
        for (own, counts) in values[covariate.parameters.clone()]
            .chunks_mut(covariate.size())
            .zip(counts)
        {
            if covariate.is_continuous() {
                own[1] = inverse_gamma(1.0 + counts[0], counts[1], random).sqrt();
                own[0] = own[1] * normal(random);
            } else {
                own.iter_mut()
                    .zip(counts)
                    .for_each(|(share, &count)| *share = gamma(count, 1.0, random));
                let total: f64 = own.iter().sum();
                own.iter_mut()
                    .for_each(|share| *share = (*share / total).ln());
            }
        }
    }
}
