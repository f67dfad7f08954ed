//! What a cluster must earn to outlast the cluster search.
//!
//! At first all clusters have one noise variance, so a heap or a heavy tail earns nothing. Those that
//! are then too small are dissolved, and the rest get variances of their own.

use std::ops::Range;

use crate::engine::WarmUp;
use crate::models::mixture::default::Chain;
use crate::models::mixture::{State, Sweep};
use crate::numerics::random::log_sum_exp;
use crate::numerics::Lanes;

/// The part of the search in which people pay the margin. Before it, clusters have time to find people
/// whom they suit. After it, the partition becomes nearly a draw from the posterior.
const CHARGED: Range<f64> = 0.2..0.93;

/// The share of the search after which small clusters are dissolved, and the others' noise variances
/// may differ.
const SORTED: f64 = 0.45;

/// The margin is `cluster_cost` for this effective number of people with so many interviews each. It
/// falls as the root of the first, so that any hidden group is admitted in a large enough survey. It
/// grows as the root of the second, since the model's every slight misfit adds up over a history.
const USUAL_PEOPLE: f64 = 4000.0;
const USUAL_INTERVIEWS: f64 = 3.0;

/// A cluster with fewer people, or with less of the survey, is taken for outliers.
const LEAST_PEOPLE: f64 = 50.0;
const LEAST_SHARE: f64 = 0.01;

/// The least size of a cluster that is admitted, given the sizes of all.
pub fn least_size(sizes: &[f64]) -> f64 {
    LEAST_PEOPLE.max(LEAST_SHARE * sizes.iter().sum::<f64>())
}

fn share_done(sweep: &Sweep) -> f64 {
    sweep.adapting.map_or(1.0, WarmUp::share)
}

/// Gives every cluster the mean of the people's noise variances, until they may differ.
pub fn tie_noise(state: &mut State, sweep: &Sweep) {
    if share_done(sweep) < SORTED {
        let sizes = state.cluster_sizes();
        for pack in &mut state.parameters.packs {
            let (variances, total) = (&mut pack.noise_variance, sizes.iter().sum::<f64>());
            let first = variances[0];
            let excess: Vec<Lanes> = variances.iter().map(|&own| own - first).collect();
            variances.fill(first + Lanes::combine(&excess, &sizes) / total);
        }
    }
}

/// Sets each cluster's log weight to that of its size. Outside the first, that is less the margin
/// times `1 - log r`, where `r` is the cluster's share of the weight there.
pub fn set_weights(Chain { model, state, .. }: &mut Chain, sweep: &Sweep) {
    let (sizes, done) = (state.cluster_sizes(), share_done(sweep));
    let batches = || state.blocks.iter().map(|block| &block.batch);
    let interviews = batches().map(|batch| batch.interviews()).sum::<usize>() as f64
        / batches().map(|batch| batch.people()).sum::<usize>() as f64;
    let total: f64 = sizes.iter().sum();
    let margin = if CHARGED.contains(&done) {
        model.cluster_cost * (USUAL_PEOPLE / total * interviews / USUAL_INTERVIEWS).sqrt()
    } else {
        0.0
    };
    let least = if done < SORTED {
        0.0
    } else {
        least_size(&sizes)
    };
    let log_weights = &mut state.parameters.log_weights;
    for (cluster, (log, &size)) in log_weights.iter_mut().zip(&sizes).enumerate() {
        let is_dissolved = cluster > 0 && size < least;
        *log = (if is_dissolved { 1e-20 } else { size.max(1e-3) } / total).ln();
    }
    let outside = log_sum_exp(&log_weights[1..]);
    for log in &mut log_weights[1..] {
        *log -= margin * (1.0 + outside - *log);
    }
}
