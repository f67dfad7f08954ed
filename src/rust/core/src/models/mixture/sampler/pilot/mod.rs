//! The pilot: one short run that settles how many clusters the default model has, and who is in
//! each. It is a search, and keeps no distribution.
//!
//! It begins with many clusters, and charges people for being outside the largest. The clusters that
//! are left fit their people better by that margin.

pub mod admission;
pub mod origin;
mod reference;

use super::default::people;
use super::{steps, State, Step};
use crate::models::mixture::{Method, Model};

/// The number of clusters that the pilot starts with.
pub const STARTING_CLUSTERS: usize = 10;

/// The pilot's sweeps before a warm-up of a given length.
pub fn length(warmup: usize) -> usize {
    (warmup + warmup / 2).min(900)
}

/// The default sampler's sweep, with the pilot's own steps.
pub fn pilot_steps() -> Vec<Step> {
    let mut all: Vec<Step> = Vec::new();
    for &step in steps(Method::Extended) {
        match step.0 {
            "noise" => all.extend([step, ("pilot", admission::tie_noise)]),
            "people" => all.push((step.0, people::update_with_clusters)),
            "mixture_weights" => all.push(("pilot", admission::set_weights)),
            "factor_axes" => all.extend([step, ("pilot", origin::adapt)]),
            _ => all.push(step),
        }
    }
    all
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
