//! Where people start.

use rand::Rng;

use super::updates::{covariate_models, histories};
use super::{Block, Predictor, State, Sweep};
use crate::numerics::lanes::flat_mut;
use crate::numerics::random::{choose_by_log, normal};
use crate::numerics::Random;

/// The most clusters that a chain starts with.
pub const STARTING_CLUSTERS: usize = 10;

/// Gives each cluster a model of the covariates from a random share of the people, and starts them.
pub fn start_chain(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |predictor, block, random| {
        let clusters = predictor.form.sizes.clusters;
        block.cluster.fill_with(|| random.random_range(0..clusters));
    });
    covariate_models::update(state, &sweep.part(0));
    start_people(state, &sweep.part(1));
}

/// Draws each person's cluster, missing covariates and factors from the model, given only the
/// covariates that are known, and then latent values that agree with their answers.
pub fn start_people(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, draw_from_prior);
    state.derive();
    histories::start(state, &sweep.part(0));
}

fn draw_from_prior(predictor: &Predictor, block: &mut Block, random: &mut Random) {
    let (form, parameters) = (predictor.form, predictor.parameters);
    for person in 0..block.batch.people() {
        let known = &block.batch.covariates[person];
        let cluster = choose_by_log(&mut predictor.cluster_log_priors(known), random);
        block.cluster[person] = cluster;
        for (at, covariate) in form.covariates.list.iter().enumerate() {
            if known[at].is_nan() {
                let own = &parameters.covariate_models[cluster]
                    [covariate.entries(&block.covariates[person])];
                block.covariates[person][at] = if covariate.is_continuous() {
                    own[0] + own[1] * normal(random)
                } else {
                    choose_by_log(&mut own.to_vec(), random) as f64
                };
            }
        }
        let means = &parameters.factor_means[cluster];
        for (factor, mean) in block.person_factors[person].iter_mut().zip(means) {
            *factor = mean + normal(random);
        }
    }
    let factors = &mut block.interview_factors;
    factors.values.fill_with(|| normal(random));
    for (at, &carried) in block.drift.iter().enumerate().skip(1) {
        for factor in 0..form.sizes.drifting_factors {
            let (before, fresh) = (factors[at - 1][factor], factors[at][factor]);
            factors[at][factor] = carried * before + (1.0 - carried * carried).sqrt() * fresh;
        }
    }
    for columns in &mut block.packs {
        flat_mut(&mut columns.latent).fill(1.0);
        flat_mut(&mut columns.effect).fill_with(|| normal(random));
    }
}
