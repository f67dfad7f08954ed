//! The cluster search: the first part of warm-up, which all chains share. It settles how many clusters
//! the default model has and who is in each, and tunes the moves. It keeps no distribution.
//!
//! It begins with many clusters, and charges people for being outside the largest. The clusters that
//! are left fit their people better by that margin.

pub mod admission;
pub mod origin;
mod reference;

use super::default::people;
use super::{steps, State, Step, Sweep};
use crate::engine::Timings;
use crate::models::mixture::{Method, Model};

/// The sweeps of a warm-up that the search takes: three quarters, and at least one.
pub fn length(model: &Model, warmup: usize) -> usize {
    match model.method {
        Method::Extended => warmup - warmup / 4,
        Method::Paper => 0,
    }
}

/// The default sampler's sweep, with the search's own steps. `sweep.adapting` counts within the search.
pub fn sweep(state: &mut State, sweep: &Sweep, timings: &mut Timings) {
    let mut all: Vec<Step> = Vec::new();
    for &step in steps(Method::Extended) {
        match step.0 {
            _ if sweep.model.sizes.clusters == 1 => all.push(step),
            "noise" => all.extend([step, ("search", admission::tie_noise)]),
            "people" => all.push((step.0, people::update_with_clusters)),
            "mixture_weights" => all.push(("search", admission::set_weights)),
            "factor_axes" => all.extend([step, ("search", origin::adapt)]),
            _ => all.push(step),
        }
    }
    sweep.run(&all, state, timings);
    if sweep.adapting.is_some_and(|at| at.done + 1 == at.length) {
        settle(state, sweep.model);
        state.derive(sweep);
    }
}

/// Ends the search. The clusters that are admitted come first, and the others' people join the first.
pub fn settle(state: &mut State, model: &Model) {
    let sizes = state.occupancy().weight;
    let least = admission::least_size(&sizes);
    let admitted = (0..sizes.len()).filter(|&at| at == 0 || sizes[at] >= least);
    let admitted: Vec<usize> = admitted.collect();
    for (new, &old) in admitted.iter().enumerate() {
        state.parameters.swap_clusters(model, new, old);
    }
    for cluster in state.blocks.iter_mut().flat_map(|block| &mut block.cluster) {
        *cluster = admitted.binary_search(cluster).unwrap_or(0);
    }
    state.parameters.use_clusters(admitted.len());
}
