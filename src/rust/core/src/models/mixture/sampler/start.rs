//! Where chains start.

use rand::Rng;

use super::default::histories;
use super::paper::curves::draw_process;
use super::shared::{covariate_models, latent};
use super::tuning::{DISPERSION, STARTING_LOADINGS};
use super::{State, Sweep};
use crate::models::mixture::{Block, CurvePrior, Method, Model, Parameters};
use crate::numerics::lanes::flat_mut;
use crate::numerics::random::{choose_by_log, normal, normal_lanes};
use crate::numerics::Random;

/// The most clusters that a chain starts with.
pub const STARTING_CLUSTERS: usize = 10;

/// Starts a chain from at most `most` random clusters, factors and loadings.
pub fn start_chain(state: &mut State, sweep: &Sweep, most: usize) {
    let model = sweep.model;
    let clusters = model.sizes.clusters.min(most);
    let (parameters, random) = (&mut state.parameters, &mut sweep.random());
    for (cluster, weight) in parameters.log_weights.iter_mut().enumerate() {
        *weight = if cluster < clusters { 0.0 } else { -30.0 };
    }
    if model.method == Method::Extended {
        // The first cluster is the origin of the factors' means, a role that suits the largest.
        parameters.use_clusters(clusters);
        parameters.log_weights[0] = 0.0;
    }
    match &model.curve_prior {
        CurvePrior::Spline(_) => {
            for (index, pack) in parameters.packs.iter_mut().enumerate() {
                pack.log_renewal = model.renewals.start(index);
                let precisions = model.priors.precisions(&pack.log_scales, pack.log_renewal);
                let factors = 1..model.sizes.factors();
                let loadings = factors.map(|at| model.layout.terms[0].index(at, 0));
                for at in loadings.chain([model.layout.effect]) {
                    pack.coefficients[at] =
                        normal_lanes(random) * STARTING_LOADINGS / precisions[at].map(f64::sqrt);
                }
            }
        }
        CurvePrior::SquaredExponential(kernels) => {
            parameters.kappa = [(); 2].map(|()| random.random_range(0..kernels.len()));
            let none = vec![0.0; sweep.timeline.times.len()];
            for curve in 0..model.sizes.curves() {
                let kernel = &kernels[parameters.kappa[model.sizes.curve_kind(curve)]];
                parameters.curves[curve]
                    .copy_from_slice(&draw_process(kernel, &none, &none, random));
            }
        }
    }
    state.pool(sweep, |_, block, random| {
        block
            .cluster
            .fill_with(|| random.random_range(0..model.sizes.clusters));
    });
    covariate_models::update(state, &sweep.part(0));
    start_people(state, &sweep.part(1));
}

/// Sets a chain apart from the others after the sweeps that they share, so that R-hat can tell whether
/// they come together again. Signs are kept: the ways in which each cluster's factors could point are
/// separate modes.
pub fn disperse(state: &mut State, sweep: &Sweep) {
    let random = &mut sweep.random();
    for pack in &mut state.parameters.packs {
        for value in &mut pack.coefficients {
            *value *= (normal_lanes(random) * DISPERSION).map(f64::exp);
        }
    }
    state.refresh(sweep);
}

/// Draws each person's cluster, missing covariates and factors from the model, given only the
/// covariates that are known, and then latent values that agree with their answers.
pub fn start_people(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |predictor, block, random| {
        draw_from_prior(sweep.model, predictor.parameters, block, random);
    });
    state.derive(sweep);
    match sweep.model.method {
        Method::Extended => histories::start(state, &sweep.part(0)),
        Method::Paper => latent::update(state, &sweep.part(0)),
    }
}

fn draw_from_prior(model: &Model, parameters: &Parameters, block: &mut Block, random: &mut Random) {
    let mut log_weights = parameters.log_weights.clone();
    for person in 0..block.batch.people() {
        let known = &block.batch.covariates[person];
        for (cluster, weight) in log_weights.iter_mut().enumerate() {
            let own = &parameters.covariate_models[cluster];
            *weight = parameters.log_weights[cluster] + model.covariates.log_density(known, own);
        }
        let cluster = choose_by_log(&mut log_weights, random);
        block.cluster[person] = cluster;
        for (at, covariate) in model.covariates.list.iter().enumerate() {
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
    }
    for (person, &cluster) in block.cluster.iter().enumerate() {
        for (factor, mean) in block.person_factors[person]
            .iter_mut()
            .zip(&parameters.factor_means[cluster])
        {
            *factor = mean + normal(random);
        }
    }
    block.interview_factors.values.fill_with(|| normal(random));
    for (at, &carried) in block.drift.iter().enumerate().skip(1) {
        for factor in 0..model.sizes.drifting_factors {
            let (before, fresh) = (
                block.interview_factors[at - 1][factor],
                block.interview_factors[at][factor],
            );
            block.interview_factors[at][factor] =
                carried * before + (1.0 - carried * carried).sqrt() * fresh;
        }
    }
    for columns in &mut block.packs {
        flat_mut(&mut columns.latent).fill(1.0);
        if model.method == Method::Extended {
            flat_mut(&mut columns.effect).fill_with(|| normal(random));
        }
    }
}
