//! The cluster search: the first part of warm-up, which all chains share. It settles how many clusters
//! the default model has and who is in each, and tunes the moves. It keeps no distribution.
//!
//! It begins with many clusters, and charges people for being outside the first. The clusters that
//! are left fit their people better by that margin.

pub mod admission;

use super::chain::STEPS;
use super::terms::span;
use super::Chain;
use crate::engine::Timings;
use crate::models::mixture::updates::people;
use crate::models::mixture::Step::{self, Own, Shared};
use crate::models::mixture::{State, Sweep};

/// The sweeps of a warm-up that the search takes: three quarters, and at least one.
pub fn length(warmup: usize) -> usize {
    warmup - warmup / 4
}

/// The default sampler's sweep, with the search's own steps. `sweep.adapting` counts within the search.
pub fn sweep(chain: &mut Chain, sweep: &Sweep, timings: &mut Timings) {
    let with_search = |step: &'static Step<Chain>| match step.name() {
        "noise" => vec![step, &Shared("search", admission::tie_noise)],
        "people" => vec![&Shared("people", people::update_with_clusters)],
        "mixture_weights" => vec![&Own("search", admission::set_weights)],
        _ => vec![step],
    };
    sweep.run(STEPS.iter().flat_map(with_search), chain, timings);
    if sweep.adapting.is_some_and(|at| at.done + 1 == at.length) {
        settle(chain);
    }
}

/// Ends the search. The clusters that are admitted come first, and the others' people join the first.
pub fn settle(chain: &mut Chain) {
    let (state, mut count) = (&mut chain.state, 1);
    let sizes = state.cluster_sizes();
    for old in (1..sizes.len()).filter(|&at| sizes[at] >= admission::least_size(&sizes)) {
        swap_clusters(state, count, old);
        count += 1;
    }
    let clusters = state.blocks.iter_mut().flat_map(|block| &mut block.cluster);
    clusters.filter(|at| **at >= count).for_each(|at| *at = 0);
    chain.use_clusters(count);
    chain.state.derive();
}

/// Exchanges the people and parameters of two clusters after the first.
fn swap_clusters(state: &mut State, first: usize, second: usize) {
    let (terms, parameters) = (&state.form.terms.by_cluster, &mut state.parameters);
    for pack in &mut parameters.packs {
        pack.noise_variance.swap(first, second);
        for (left, right) in span(&terms[first]).zip(span(&terms[second])) {
            pack.coefficients.swap(left, right);
        }
    }
    parameters.log_weights.swap(first, second);
    for table in [
        &mut parameters.covariate_models,
        &mut parameters.factor_means,
    ] {
        let width = table.width();
        (0..width).for_each(|at| table.values.swap(first * width + at, second * width + at));
    }
    let clusters = state.blocks.iter_mut().flat_map(|block| &mut block.cluster);
    for cluster in clusters.filter(|at| [first, second].contains(at)) {
        *cluster = first + second - *cluster;
    }
}
