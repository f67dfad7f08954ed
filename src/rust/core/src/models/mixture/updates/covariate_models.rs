//! Each cluster's model of the covariates, from its conjugate conditional: Dirichlet for the
//! shares of a categorical covariate, normal and inverse gamma for a continuous one.

use crate::models::mixture::{State, Sweep};
use crate::numerics::random::{inverse_gamma, log_dirichlet, normal};
use crate::numerics::{Random, Table};

/// Values that are still missing, as at the start of a chain, are passed over.
pub fn update(state: &mut State, sweep: &Sweep) {
    let form = state.form.clone();
    let (covariates, clusters) = (&form.covariates, form.sizes.clusters);
    // Weighted counts of categories; or sums of values and of squares, and their total weight.
    let (sums, totals) = state.sum(|_, block| {
        let mut sums: Table<f64> = Table::zeros(clusters, covariates.parameter_count());
        let mut totals = sums.clone();
        for (person, &cluster) in block.cluster.iter().enumerate() {
            let (values, weight) = (&block.covariates[person], block.batch.weight[person]);
            for (covariate, &value) in covariates.list.iter().zip(values) {
                let first = covariate.entries(values).start;
                if value.is_nan() {
                    continue;
                } else if covariate.is_continuous() {
                    sums[cluster][first] += weight * value;
                    sums[cluster][first + 1] += weight * value * value;
                    totals[cluster][first] += weight;
                } else {
                    sums[cluster][first + value as usize] += weight;
                }
            }
        }
        (sums, totals)
    });
    let (prior, random) = (&form.covariate_counts, &mut sweep.random());
    for cluster in 0..clusters {
        for covariate in &covariates.list {
            for first in covariate.parameters.clone().step_by(covariate.size()) {
                let own =
                    &mut state.parameters.covariate_models[cluster][first..][..covariate.size()];
                let (sums, total) = (&sums[cluster][first..], totals[cluster][first]);
                if covariate.is_continuous() {
                    draw_normal(own, &prior[first..], sums, total, random);
                } else {
                    for (level, share) in own.iter_mut().enumerate() {
                        *share = prior[first + level] + sums[level];
                    }
                    log_dirichlet(own, random);
                }
            }
        }
    }
}

fn draw_normal(own: &mut [f64], prior: &[f64], sums: &[f64], total: f64, random: &mut Random) {
    let (shape, scale) = (1.0 + prior[0], prior[1]);
    let mean = sums[0] / (1.0 + total);
    let variance = inverse_gamma(
        shape + 0.5 * total,
        scale + 0.5 * (sums[1] - mean * sums[0]),
        random,
    );
    own[0] = mean + (variance / (1.0 + total)).sqrt() * normal(random);
    own[1] = variance.sqrt();
}
