//! Each cluster's model of the covariates, from its conjugate conditional: Dirichlet for the
//! shares of a categorical covariate, normal and inverse gamma for a continuous one.

use super::{State, Sweep};
use crate::model::priors::COVARIATE_VARIANCE;
use crate::numerics::random::{inverse_gamma, log_dirichlet, normal};
use crate::numerics::Table;

/// Values that are still missing, as at the start of a chain, are passed over.
pub fn update(state: &mut State, sweep: &Sweep) {
    let (covariates, clusters) = (&sweep.model.covariates, sweep.model.sizes.clusters);
    // Weighted counts of categories, or sums of values and of squares; and the total weights.
    let (sums, totals) = state.pool(sweep, |_, block, _| {
        let mut sums: Table<f64> = Table::zeros(clusters, covariates.parameter_count());
        let mut totals: Table<f64> = Table::zeros(clusters, covariates.list.len());
        for (person, (&cluster, &weight)) in
            block.cluster.iter().zip(&block.batch.weight).enumerate()
        {
            for (at, (covariate, &value)) in covariates
                .list
                .iter()
                .zip(&block.covariates[person])
                .enumerate()
            {
                let own = &mut sums[cluster][covariate.parameters.clone()];
                if value.is_nan() {
                    continue;
                } else if covariate.is_continuous() {
                    own[0] += weight * value;
                    own[1] += weight * value * value;
                    totals[cluster][at] += weight;
                } else {
                    own[value as usize] += weight;
                }
            }
        }
        (sums, totals)
    });
    let random = &mut sweep.random();
    for cluster in 0..clusters {
        for (covariate, total) in covariates.list.iter().zip(&totals[cluster]) {
            let sums = &sums[cluster][covariate.parameters.clone()];
            let own = &mut state.parameters.covariate_models[cluster][covariate.parameters.clone()];
            if covariate.is_continuous() {
                let (shape, scale) = COVARIATE_VARIANCE;
                let mean = sums[0] / (1.0 + total);
                let variance = inverse_gamma(
                    shape + 0.5 * total,
                    scale + 0.5 * (sums[1] - mean * sums[0]),
                    random,
                );
                own[0] = mean + (variance / (1.0 + total)).sqrt() * normal(random);
                own[1] = variance.sqrt();
            } else {
                for (share, count) in own.iter_mut().zip(sums) {
                    *share = 1.0 + count;
                }
                log_dirichlet(own, random);
            }
        }
    }
}
