//! Each person's cluster, factors and own effects, at fixed ranks of their latent values.
//!
//! Given the parameters people are independent. So they move sixteen at a time, a person in each
//! lane, and each is accepted or refused alone.

mod clusters;
mod curvature;
mod density;
mod factors;
mod side_by_side;
mod tuning;

use crate::models::mixture::{Block, Predictor, State, Sweep};
use crate::numerics::{Random, WIDE};
use crate::vectorized;
use clusters::{ClusterMove, Proposal};
use density::Density;
use factors::FactorMove;
use side_by_side::People;
use tuning::{PeopleTuning, FITTED_PEOPLE, NEWCOMERS};

/// What one sweep does with people.
struct Plan {
    tuning: PeopleTuning,
    moves_clusters: bool,
    /// Whether every path that ends at a higher density is accepted, which is not exact.
    climbing: bool,
}

/// Everybody stays in their cluster. Needs the ranks. Leaves the block's `factors` up to date, and the
/// means and latent values stale.
pub fn update(state: &mut State, sweep: &Sweep) {
    let plan = Plan {
        tuning: FITTED_PEOPLE,
        moves_clusters: false,
        climbing: false,
    };
    run(state, sweep, &plan);
}

/// The same, and then a move between clusters.
pub fn update_with_clusters(state: &mut State, sweep: &Sweep) {
    let plan = Plan {
        tuning: FITTED_PEOPLE,
        moves_clusters: state.parameters.clusters_in_use() > 1,
        climbing: false,
    };
    run(state, sweep, &plan);
}

/// The same for people of the population, who start from the prior. Far from where their answers
/// put them, the energy of a path is kept so badly that they could stay there. So they climb during
/// warm-up.
pub fn update_newcomers(state: &mut State, sweep: &Sweep) {
    let plan = Plan {
        tuning: NEWCOMERS,
        moves_clusters: state.parameters.clusters_in_use() > 1,
        climbing: sweep.adapting.is_some(),
    };
    run(state, sweep, &plan);
}

fn run(state: &mut State, sweep: &Sweep, plan: &Plan) {
    state.moved = state.pool(sweep, |predictor, block, random| {
        let moved = update_block(predictor, plan, block, random);
        block.refresh_factors();
        if moved > 0.0 {
            block.find_patterns(predictor.form);
            vectorized!(block.standardise_bounds(&predictor.inverse_sd));
        }
        moved
    });
}

/// Returns the number of people who changed cluster.
fn update_block(predictor: &Predictor, plan: &Plan, block: &mut Block, random: &mut Random) -> f64 {
    let before = block.cluster.clone();
    let patterns = block.patterns.iter();
    let mut order: Vec<usize> = patterns.flat_map(|own| &own.people).copied().collect();
    order.sort_by_key(|&person| block.batch.interviews_of(person).len());
    let (mut people, mut target) = (People::new(predictor), Density::new(predictor));
    let (mut factor_move, mut cluster_move) = (FactorMove::default(), ClusterMove::new(predictor));
    for persons in order.chunks(WIDE) {
        people.gather(predictor.form, block, persons);
        target.take(&people, &people.cluster);
        let density = factor_move.run(&mut people, &mut target, plan, random);
        if plan.moves_clusters {
            let proposal = |&at: &usize| Proposal::new(predictor, plan, &block.covariates[at]);
            let proposals: Vec<Proposal> = persons.iter().map(proposal).collect();
            let own = (&mut target, &mut factor_move.mass, density);
            cluster_move.run(&mut people, &proposals, own, random);
        }
        people.scatter(block, persons);
    }
    let moved = before.iter().zip(&block.cluster).filter(|(a, b)| a != b);
    moved.count() as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::mixture::default::fixture::{each_state, plain_likelihood};
    use crate::numerics::Wide;

    /// The people's log density with their answers, less that without.
    fn fast_likelihood(predictor: &Predictor, block: &Block) -> f64 {
        let (mut people, mut target) = (People::new(predictor), Density::new(predictor));
        let persons: Vec<usize> = (0..block.batch.people()).collect();
        people.gather(predictor.form, block, &persons);
        target.take(&people, &people.cluster);
        let mut work = people.position.clone();
        let with = target.density::<true, false>(&people, &people.position, &mut work);
        people
            .lower
            .as_flattened_mut()
            .fill(Wide::splat(f32::NEG_INFINITY));
        people
            .upper
            .as_flattened_mut()
            .fill(Wide::splat(f32::INFINITY));
        let without = target.density::<true, false>(&people, &people.position, &mut work);
        (with - without).0.iter().copied().map(f64::from).sum()
    }

    /// In differences, since the fast form adds a constant for each pinned utility.
    #[test]
    fn the_density_follows_the_plain_likelihood() {
        each_state(|chain, sweep| {
            let state = &mut chain.state;
            let mut both = || {
                let fast = state.sum(|predictor, block| fast_likelihood(predictor, block));
                let plain = plain_likelihood(state, sweep);
                for value in &mut state.parameters.packs[0].coefficients {
                    *value *= 0.5;
                }
                (fast, plain)
            };
            let (before, after) = (both(), both());
            let (fast, plain) = (after.0 - before.0, after.1 - before.1);
            assert!(
                plain.abs() > 1.0 && (fast - plain).abs() < 5e-3,
                "{fast}, {plain}"
            );
        });
    }
}
