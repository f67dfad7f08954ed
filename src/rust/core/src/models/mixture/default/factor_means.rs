//! Each cluster's mean of `(eta*, eta~)`, from its normal conditional.
//!
//! They let a few clusters give the factors a skewed or lumpy distribution. The first cluster's
//! mean is zero: a shift of them all would only compete with the surface.

use super::priors::FACTOR_MEAN_SD;
use crate::models::mixture::{State, Sweep};
use crate::numerics::random::normal;
use crate::numerics::Table;

pub fn update(state: &mut State, sweep: &Sweep) {
    let sizes = state.form.sizes;
    let sums = state.sum(|_, block| {
        let mut sums: Table<f64> = Table::zeros(sizes.clusters, sizes.person_factors);
        for (person, (&cluster, weight)) in
            block.cluster.iter().zip(&block.batch.weight).enumerate()
        {
            for (sum, factor) in sums[cluster].iter_mut().zip(&block.person_factors[person]) {
                *sum += weight * factor;
            }
        }
        sums
    });
    let random = &mut sweep.random();
    for (cluster, weight) in state.cluster_sizes().into_iter().enumerate().skip(1) {
        let precision = weight + FACTOR_MEAN_SD.powi(-2);
        let means = &mut state.parameters.factor_means[cluster];
        for (mean, sum) in means.iter_mut().zip(&sums[cluster]) {
            *mean = (sum + precision.sqrt() * normal(random)) / precision;
        }
    }
}
