//! The paper's survey adjustment of the population's weights: Dirichlet, with the number of people
//! that each cluster's members stand for added to an equal share of the prior sample size.

use super::Chain;
use crate::models::mixture::Sweep;
use crate::numerics::random::log_dirichlet;

pub fn update(Chain { model, state, .. }: &mut Chain, sweep: &Sweep) {
    let weights = &mut state.parameters.population_weights;
    weights.fill(model.prior_population / model.form.sizes.clusters as f64);
    for block in &state.blocks {
        for (&cluster, people) in block.cluster.iter().zip(&block.batch.represents) {
            weights[cluster] += people;
        }
    }
    log_dirichlet(weights, &mut sweep.random());
    for weight in weights {
        *weight = weight.exp();
    }
}
