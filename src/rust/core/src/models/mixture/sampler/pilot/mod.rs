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
use crate::models::mixture::Method;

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

/// Each person's cluster, numbered from the largest. That also takes the people of any cluster which
/// is too small.
pub fn partition(state: &State) -> Vec<usize> {
    let occupancy = state.occupancy();
    let mut order = occupancy.occupied;
    let least = admission::least_size(&occupancy.weight);
    order.retain(|&cluster| occupancy.weight[cluster] >= least);
    order.sort_by(|&a, &b| occupancy.weight[b].total_cmp(&occupancy.weight[a]));
    let clusters = state.blocks.iter().flat_map(|block| &block.cluster);
    let place = |cluster| order.iter().position(|other| other == cluster);
    clusters
        .map(|cluster| place(cluster).unwrap_or(0))
        .collect()
}
