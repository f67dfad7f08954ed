//! Warm-up starts with many clusters, and then lets those die that the data do not need.

use crate::models::mixture::sampler::tuning::{
    COST_HELD, COST_PEAK, COST_RISE, PRUNING, PRUNING_TOLL,
};
use crate::models::mixture::sampler::Sweep;

/// The cost of being outside the first cluster: the prior's, from late in warm-up on.
pub fn cluster_cost(sweep: &Sweep) -> f64 {
    let share = sweep.adapting.map(|warm_up| warm_up.share());
    let multiple = share
        .filter(|&share| share < COST_HELD)
        .map_or(1.0, |share| {
            let risen = (share - COST_RISE.start) / (COST_RISE.end - COST_RISE.start);
            COST_PEAK * risen.clamp(0.0, 1.0)
        });
    multiple * sweep.model.priors.cluster_cost
}

/// What a cluster of this weight counts for in the update of the mixture weights. A superfluous
/// cluster dies by a random walk of its size, which a toll on every count hastens.
pub fn count(sweep: &Sweep, weight: f64) -> f64 {
    let pruning = sweep
        .adapting
        .is_some_and(|warm_up| PRUNING.contains(&warm_up.share()));
    let toll = if pruning { PRUNING_TOLL } else { 0.0 };
    weight - toll.min(0.5 * weight)
}
