//! Each cluster's mean of `(eta*, eta~)`, overrelaxed in its normal conditional, and the spread of
//! those means.
//!
//! They let a few clusters give the factors a skewed or lumpy distribution. The first cluster's
//! mean is zero: a shift of them all would only compete with the surface.

use crate::models::mixture::priors::FACTOR_MEAN_SCALE;
use crate::models::mixture::sampler::tuning::MEANS_KEPT;
use crate::models::mixture::sampler::{State, Sweep};
use crate::numerics::random::normal;
use crate::numerics::slice::slice;
use crate::numerics::{Random, Table};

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
        // The empty clusters are integrated out of the scale's conditional, and then drawn afresh.
        let free = occupancy.occupied.iter().filter(|&&cluster| cluster > 0);
        let squares = free
            .clone()
            .map(|&at| (means[at][factor] / scale.exp()).powi(2))
            .sum();
        move_scale(scale, free.count() as f64, squares, random);
        for (cluster, weight) in occupancy.weight.iter().enumerate().skip(1) {
            let precision = weight + (-2.0 * *scale).exp();
            let (centre, mean) = (
                sums[cluster][factor] / precision,
                &mut means[cluster][factor],
            );
            let kept = if *weight > 0.0 { MEANS_KEPT } else { 0.0 };
            let noise = ((1.0 - kept * kept) / precision).sqrt() * normal(random);
            *mean = centre + kept * (*mean - centre) + noise;
        }
    }
}

/// Moves the log spread, given `count` means whose squares sum to `squares` in units of it.
fn move_scale(scale: &mut f64, count: f64, squares: f64, random: &mut Random) {
    let (from_centre, spread) = (*scale - FACTOR_MEAN_SCALE.0, FACTOR_MEAN_SCALE.1);
    let log_density = |step: f64| {
        -count * step
            - 0.5 * (squares * (-2.0 * step).exp() + ((from_centre + step) / spread).powi(2))
    };
    let width = 3.0 / (2.0 * count + spread.powi(-2)).sqrt();
    *scale += slice(0.0, width, random, log_density);
}
