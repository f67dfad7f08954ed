//! The stick-breaking weights, and their concentration `alpha`.
//!
//! Given the clusters, `v_h` is `Beta(1 + n_h, alpha + the weight of the later clusters)`
//! (Ishwaran and James 2001).

use crate::models::mixture::{Parameters, State, Sweep};
use crate::numerics::random::{gamma, log_gamma, log_sum_exp};
use crate::numerics::Random;

/// The sticks, then `alpha` from its gamma conditional given them. The process is truncated at the
/// clusters in use, which are the first ones.
pub fn update(state: &mut State, sweep: &Sweep) {
    let (sizes, random) = (state.cluster_sizes(), &mut sweep.random());
    let parameters = &mut state.parameters;
    let counts = &sizes[..parameters.clusters_in_use()];
    let log_left = break_stick(parameters, counts, random);
    let (shape, rate) = state.form.concentration;
    parameters.concentration = gamma(shape + (counts.len() - 1) as f64, rate - log_left, random);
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
