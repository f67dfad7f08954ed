//! Each cluster's mean of `(eta*, eta~)`, from its normal conditional, and the spread of those means.
//!
//! They let a few clusters give the factors a skewed or lumpy distribution. The first cluster's
//! mean is zero: a shift of them all would only compete with the surface.

use super::scales::move_scale;
use super::{State, Sweep};
use crate::model::priors::FACTOR_MEAN_SCALE;
use crate::numerics::random::normal;
use crate::numerics::Table;

pub fn update(state: &mut State, sweep: &Sweep) {
    let sizes = &sweep.model.sizes;
    let sums = state.pool(sweep, |_, block, _| {
        let mut sums: Table<f64> = Table::zeros(sizes.clusters, sizes.person_factors());
        for (person, (&cluster, weight)) in
            block.cluster.iter().zip(&block.batch.weight).enumerate()
        {
            for (sum, factor) in sums[cluster].iter_mut().zip(&block.person_factors[person]) {
                *sum += weight * factor;
            }
        }
        sums
    });
    let (occupancy, random) = (state.occupancy(), &mut sweep.random());
    let (means, scales) = (
        &mut state.parameters.factor_means,
        &mut state.parameters.scales.factor_mean,
    );
    for (factor, scale) in scales.iter_mut().enumerate() {
        // The empty clusters are integrated out of the scale's conditional.
        let free = occupancy.occupied.iter().filter(|&&cluster| cluster > 0);
        let squares = free
            .clone()
            .map(|&at| (means[at][factor] / scale.exp()).powi(2))
            .sum();
        move_scale(
            scale,
            FACTOR_MEAN_SCALE,
            free.count() as f64,
            squares,
            random,
        );
        for (cluster, weight) in occupancy.weight.iter().enumerate().skip(1) {
            let precision = weight + (-2.0 * *scale).exp();
            means[cluster][factor] =
                (sums[cluster][factor] + precision.sqrt() * normal(random)) / precision;
        }
    }
}
