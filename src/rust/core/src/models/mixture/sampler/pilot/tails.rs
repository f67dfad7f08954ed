//! Early in the pilot, gives each tail of each person factor a cluster of its own.
//!
//! A small class far out on a factor lies beyond the reach of clusters that are born from the
//! prior, and a chain that lacks it stretches the loadings instead. Tails that need no cluster
//! soon lose theirs.

use crate::models::mixture::sampler::{State, Sweep};

/// By these shares of the pilot the factors have found the main traits.
const TAIL_TIMES: [f64; 2] = [0.12, 0.26];

/// The share of the people in a tail.
const TAIL_SHARE: f64 = 0.02;

/// The covariate models, factor means and weights must be drawn next.
pub fn adapt(state: &mut State, sweep: &Sweep) {
    let is_due = |&share: &f64| sweep.adapting.is_some_and(|warm_up| warm_up.reaches(share));
    if !TAIL_TIMES.iter().any(is_due) {
        return;
    }
    let factors = 0..sweep.model.sizes.person_factors();
    let tails = factors.flat_map(|factor| [(factor, 1.0), (factor, -1.0)]);
    let empty = state.occupancy().empty.into_iter().filter(|&at| at > 0);
    for ((factor, sign), cluster) in tails.zip(empty) {
        let mut people: Vec<(f64, usize, usize)> = Vec::new();
        for (index, block) in state.blocks.iter().enumerate() {
            let place = |person| (-sign * block.person_factors[person][factor], index, person);
            people.extend((0..block.batch.people()).map(place));
        }
        people.sort_by(|a, b| a.0.total_cmp(&b.0));
        people.truncate((TAIL_SHARE * people.len() as f64) as usize);
        // The new cluster starts as a copy of the one that holds the middle of the tail.
        let Some(&(_, index, person)) = people.get(people.len() / 2) else {
            return;
        };
        let (layout, source) = (&sweep.model.layout, state.blocks[index].cluster[person]);
        for pack in &mut state.parameters.packs {
            pack.noise_variance[cluster] = pack.noise_variance[source];
            pack.coefficients
                .copy_within(layout.cluster(source), layout.cluster(cluster).start);
        }
        for (_, index, person) in people {
            state.blocks[index].cluster[person] = cluster;
        }
    }
}
