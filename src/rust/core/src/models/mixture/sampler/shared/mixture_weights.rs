//! The stick-breaking weights, their concentration `alpha`, and the population's weights.
//!
//! Given the clusters, `v_h` is `Beta(1 + n_h, alpha + the weight of the later clusters)`
//! (Ishwaran and James 2001). In the default method the cluster search leaves the largest first.

use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::Parameters;
use crate::numerics::random::{gamma, log_dirichlet, log_gamma, log_sum_exp};
use crate::numerics::slice::slice;
use crate::numerics::Random;

/// The sticks, then `alpha` from its gamma conditional given them.
pub fn update_paper(state: &mut State, sweep: &Sweep) {
    let (counts, random) = (state.occupancy().weight, &mut sweep.random());
    let log_left = break_stick(&mut state.parameters, &counts, random);
    let (shape, rate) = sweep.model.priors.concentration;
    state.parameters.concentration =
        gamma(shape + (counts.len() - 1) as f64, rate - log_left, random);
}

/// With the sticks integrated out, a slice move of `alpha`; then the sticks. The process is truncated
/// at the clusters in use, which are the first ones. The population is the occupied clusters, since
/// the counts are weighted.
pub fn update_extended(state: &mut State, sweep: &Sweep) {
    let (occupancy, random) = (state.occupancy(), &mut sweep.random());
    let parameters = &mut state.parameters;
    let counts = &occupancy.weight[..parameters.clusters_in_use()];
    let (shape, rate) = sweep.model.priors.concentration;
    let log_density =
        |log: f64| shape * log - rate * log.exp() + log_probability(counts, log.exp());
    parameters.concentration = slice(parameters.concentration.ln(), 1.0, random, log_density).exp();
    break_stick(parameters, counts, random);
    let occupied: Vec<f64> = occupancy
        .occupied
        .iter()
        .map(|&at| parameters.log_weights[at])
        .collect();
    let total = log_sum_exp(&occupied);
    parameters.population_weights.fill(0.0);
    for (&cluster, weight) in occupancy.occupied.iter().zip(occupied) {
        parameters.population_weights[cluster] = (weight - total).exp();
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

/// Each stick's count, and the total count of those after it; from the last but one backwards.
fn sticks(counts: &[f64]) -> impl Iterator<Item = (f64, f64)> + '_ {
    let with_later = counts.iter().rev().scan(0.0, |later, &own| {
        Some((own, std::mem::replace(later, *later + own)))
    });
    with_later.skip(1)
}

/// The log probability of the people's clusters, with the sticks integrated out.
fn log_probability(counts: &[f64], concentration: f64) -> f64 {
    let term = |(own, later): (f64, f64)| {
        let rest = concentration + later;
        if own == 0.0 {
            (concentration / rest).ln()
        } else {
            concentration.ln() + libm::lgamma(1.0 + own) + libm::lgamma(rest)
                - libm::lgamma(1.0 + own + rest)
        }
    };
    sticks(counts).map(term).sum()
}

/// Draws the log weights, and returns the sum of `log(1 - v_h)`, which would underflow if it
/// were not kept on the log scale.
fn break_stick(parameters: &mut Parameters, counts: &[f64], random: &mut Random) -> f64 {
    let mut remaining: Vec<(f64, f64)> = sticks(counts).collect();
    let mut log_left = 0.0;
    for cluster in 0..counts.len() {
        parameters.log_weights[cluster] = log_left;
        if let Some((own, later)) = remaining.pop() {
            let parts =
                [1.0 + own, parameters.concentration + later].map(|shape| log_gamma(shape, random));
            let whole = log_sum_exp(&parts);
            parameters.log_weights[cluster] += parts[0] - whole;
            log_left += parts[1] - whole;
        }
    }
    log_left
}
