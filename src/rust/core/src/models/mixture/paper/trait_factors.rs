//! The paper's update of `V_h`: each column in turn from its normal conditional.

use super::moments::{by_cluster, Moments};
use super::Chain;
use crate::models::mixture::Sweep;
use crate::numerics::cholesky::Symmetric;
use crate::numerics::random::normal;
use crate::numerics::Lanes;
use crate::vectorized;

pub fn update(chain: &mut Chain, sweep: &Sweep) {
    let (lengths, random) = (chain.model.lengths, &mut sweep.random());
    let mut all = chain.state.sum(|predictor, block| {
        vectorized!(by_cluster(
            (predictor, block),
            lengths.design,
            |pattern, person, _, out| {
                for (out, value) in out.iter_mut().zip(&pattern.design) {
                    *out = value * block.person_factors[person][0];
                }
            }
        ))
    });
    let (parameters, count) = (&chain.state.parameters, lengths.dynamic);
    vectorized!(for cluster in 0..chain.model.form.sizes.clusters {
        let loadings =
            |pack: usize| &parameters.packs[pack].coefficients[lengths.loadings(cluster)];
        for column in 0..lengths.design {
            let values = &mut chain.dynamics.trait_factors[cluster][column * count..][..count];
            let variances = &chain.trait_variances[column * count..][..count];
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
