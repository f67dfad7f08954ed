//! Each cluster's mean of `(eta*, eta~)`, overrelaxed in its normal conditional.
//!
//! They let a few clusters give the factors a skewed or lumpy distribution. The first cluster's
//! mean is zero: a shift of them all would only compete with the surface.

use super::priors::FACTOR_MEAN_SD;
use super::tuning::MEANS_KEPT;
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
        let kept = if weight > 0.0 && !crate::models::mixture::off("overrelax") {
            MEANS_KEPT
        } else {
            0.0
        };
        if crate::models::mixture::off("factor_means") {
            continue;
        }
        let means = &mut state.parameters.factor_means[cluster];
        for (mean, sum) in means.iter_mut().zip(&sums[cluster]) {
            let noise = ((1.0 - kept * kept) / precision).sqrt() * normal(random);
            *mean = sum / precision + kept * (*mean - sum / precision) + noise;
        }
    }
}
