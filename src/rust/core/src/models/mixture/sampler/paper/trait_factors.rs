//! The paper's update of `V_h`: each column in turn from its normal conditional.

use super::moments::{ClusterMoments, Moments};
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::{Block, Predictor};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::random::normal;
use crate::numerics::{Lanes, Table};
use crate::vectorized;

pub fn update(state: &mut State, sweep: &Sweep) {
    let (layout, sizes) = (&sweep.model.layout, &sweep.model.sizes);
    let mut all = state.pool(sweep, |predictor, block, _| {
        vectorized!(moments(predictor, block))
    });
    let (parameters, random) = (&mut state.parameters, &mut sweep.random());
    let count = sizes.dynamic_factors;
    vectorized!(for cluster in 0..sizes.clusters {
        let loadings = |pack: usize| {
            &parameters.packs[pack].coefficients[layout.cluster(cluster)]
                [layout.dynamic_factors.clone()]
        };
        for column in layout.design.clone() {
            let values = &mut parameters.trait_factors[cluster][column * count..][..count];
            let variances = &parameters.trait_variances[column * count..][..count];
            let mut precision = Symmetric::zeros(count);
            let mut step: Vec<f64> = values
                .iter()
                .zip(variances)
                .map(|(v, prior)| -v / prior)
                .collect();
            for (row, variance) in variances.iter().enumerate() {
                precision.add_to_diagonal(row, 1.0 / variance);
                for pack in 0..parameters.packs.len() {
                    let (Some(moments), loadings) = (&all[pack][cluster], loadings(pack)) else {
                        continue;
                    };
                    step[row] += (loadings[row] * moments.cross[column]).sum();
                    for (entry, &other) in precision.row_mut(row).iter_mut().zip(loadings) {
                        *entry += (loadings[row] * other * moments.gram.get(column, column)).sum();
                    }
                }
            }
            precision.draw(&mut step, || normal(random));
            for (value, step) in values.iter_mut().zip(&step) {
                *value += step;
            }
            for pack in 0..parameters.packs.len() {
                let Some(Moments { gram, cross }) = &mut all[pack][cluster] else {
                    continue;
                };
                let change = Lanes::combine(loadings(pack), &step);
                for (other, cross) in cross.iter_mut().enumerate() {
                    *cross -= gram.get(column, other) * change;
                }
            }
        }
    });
}

/// The moments of the regressors `x eta*`.
#[inline(always)]
fn moments(predictor: &Predictor, block: &Block) -> ClusterMoments {
    let width = predictor.model.covariates.width();
    let mut all = Table::filled(block.packs.len(), predictor.model.sizes.clusters, None);
    for (pack, columns) in block.packs.iter().enumerate() {
        for pattern in &block.patterns {
            for &person in &pattern.people {
                let (cluster, value) = (block.cluster[person], block.person_factors[person][0]);
                let weight = predictor.precision[pack][cluster] * block.batch.weight[person];
                let (mut precision, mut score) = (Lanes::ZERO, Lanes::ZERO);
                for interview in block.batch.interviews_of(person) {
                    precision += columns.masked(interview, weight);
                    score.add_product(
                        columns.masked(interview, weight),
                        columns.residual(interview),
                    );
                }
                let moments: &mut Moments =
                    all[pack][cluster].get_or_insert_with(|| Moments::zeros(width));
                moments.add(&pattern.design, precision * (value * value), score * value);
            }
        }
    }
    all
}
