//! Each person's cluster, factors and own effects, with the latent values integrated out.
//!
//! Given the parameters people are independent. So they move sixteen at a time, a person in each
//! lane, and each is accepted or refused alone.

mod clusters;
mod curvature;
mod factors;
mod member;
mod shared;
mod squad;

use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::{Block, Predictor};
use crate::numerics::{Random, WIDE};
use clusters::ClusterMove;
use factors::FactorMove;
use member::Member;
use shared::{Clusters, Shared};
use squad::Squad;

/// Leaves the regressors up to date, and the means and latent values stale.
pub fn update(state: &mut State, sweep: &Sweep) {
    run(state, sweep, false);
}

/// The same for people who start from the prior. Far from where their answers put them, the energy
/// of a path is kept so badly that they could stay there. So during warm-up, every path that ends
/// at a higher density is accepted.
pub fn update_newcomers(state: &mut State, sweep: &Sweep) {
    run(state, sweep, sweep.adapting.is_some());
}

fn run(state: &mut State, sweep: &Sweep, climbing: bool) {
    let predictor = Predictor::new(sweep.model, sweep.timeline, &state.parameters);
    let clusters = Clusters::new(&predictor);
    state.moved = state.pool(sweep, |predictor, block, random| {
        let moved = update_block(predictor, &clusters, climbing, block, random);
        predictor.refresh_regressors(block);
        moved
    });
}

/// Returns the number of people who changed cluster.
fn update_block(
    predictor: &Predictor,
    clusters: &Clusters,
    climbing: bool,
    block: &mut Block,
    random: &mut Random,
) -> f64 {
    let (shared, before) = (
        Shared::new(predictor, clusters, block),
        block.cluster.clone(),
    );
    let mut order: Vec<usize> = (0..block.batch.people()).collect();
    order.sort_by_key(|&person| block.batch.interviews_of(person).len());
    let (mut squad, mut member) = (Squad::new(predictor), Member::new(predictor.model));
    let mut factor_move = FactorMove::default();
    let mut cluster_move = ClusterMove::new(predictor.model);
    for people in order.chunks(WIDE) {
        squad.gather(predictor, &shared, block, people);
        member.take(&squad, &shared, &squad.cluster);
        let density = factor_move.run(&mut squad, &mut member, climbing, random);
        if predictor.model.sizes.clusters > 1 {
            cluster_move.run(&mut squad, &shared, (&mut member, density), random);
        }
        squad.scatter(block, people);
    }
    let moved = before.iter().zip(&block.cluster).filter(|(a, b)| a != b);
    moved.count() as f64
}
