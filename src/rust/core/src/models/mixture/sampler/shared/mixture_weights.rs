//! The stick-breaking weights, their concentration `alpha`, and the population's weights.
//!
//! Given the clusters, `v_h` is `Beta(1 + n_h, alpha + the weight of the later clusters)`
//! (Ishwaran and James 2001). In the default method the cluster search leaves the largest first.

use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::Parameters;
use crate::numerics::random::{gamma, log_dirichlet, log_gamma, log_sum_exp};
use crate::numerics::Random;

/// The sticks, then `alpha` from its gamma conditional given them. The process is truncated at the
/// clusters in use, which are the first ones.
pub fn update(state: &mut State, sweep: &Sweep) {
    let (occupancy, random) = (state.occupancy(), &mut sweep.random());
    let parameters = &mut state.parameters;
    let counts = &occupancy.weight[..parameters.clusters_in_use()];
    let log_left = break_stick(parameters, counts, random);
    let (shape, rate) = sweep.model.priors.concentration;
    parameters.concentration = gamma(shape + (counts.len() - 1) as f64, rate - log_left, random);
}

/// The default method's population is its occupied clusters, since their counts are weighted.
pub fn weigh_occupied(state: &mut State, _: &Sweep) {
    let (occupied, parameters) = (state.occupancy().occupied, &mut state.parameters);
    let logs: Vec<f64> = occupied
        .iter()
        .map(|&at| parameters.log_weights[at])
        .collect();
    let total = log_sum_exp(&logs);
    parameters.population_weights.fill(0.0);
    for (&cluster, log) in occupied.iter().zip(logs) {
        parameters.population_weights[cluster] = (log - total).exp();
    }
}

/// The paper's survey adjustment: Dirichlet, with the number of people that each cluster's
/// members stand for added to an equal share of the prior sample size.
pub fn adjust_to_survey(state: &mut State, sweep: &Sweep) {
    let weights = &mut state.parameters.population_weights;
    weights.fill(sweep.model.priors.prior_population / sweep.model.sizes.clusters as f64);
    for block in &state.blocks {
        for (&cluster, people) in block.cluster.iter().zip(&block.batch.represents) {
            weights[cluster] += people;
        }
    }
    log_dirichlet(weights, &mut sweep.random());
    for weight in weights {
        *weight = weight.exp();
    }
}

/// Draws the log weights, and returns the sum of `log(1 - v_h)`, which would underflow if it
/// were not kept on the log scale.
fn break_stick(parameters: &mut Parameters, counts: &[f64], random: &mut Random) -> f64 {
    let mut log_left = 0.0;
    for (cluster, own) in counts.iter().enumerate() {
        parameters.log_weights[cluster] = log_left;
        if cluster + 1 < counts.len() {
            let later: f64 = counts[cluster + 1..].iter().sum();
            let parts =
                [1.0 + own, parameters.concentration + later].map(|shape| log_gamma(shape, random));
            let whole = log_sum_exp(&parts);
            parameters.log_weights[cluster] += parts[0] - whole;
            log_left += parts[1] - whole;
        }
    }
    log_left
}
