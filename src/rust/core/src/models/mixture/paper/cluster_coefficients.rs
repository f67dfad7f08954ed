//! The paper's update of `U_h`: a normal regression of each latent column on `(x, mu, eta)`.

use super::moments::{by_cluster, Moments};
use super::Chain;
use crate::models::mixture::Sweep;
use crate::numerics::random::normal_lanes;
use crate::numerics::vector::add_scaled;
use crate::vectorized;

pub fn update(chain: &mut Chain, sweep: &Sweep) {
    let (lengths, trait_factors) = (chain.model.lengths, &chain.dynamics.trait_factors);
    let mut all = chain.state.sum(|predictor, block| {
        vectorized!(by_cluster(
            (predictor, block),
            lengths.regressors(),
            #[inline(always)]
            |pattern, person, at, out| {
                let basis = &predictor.parameters.basis[block.batch.time[at]];
                let (factors, (design, rest)) = (
                    &block.person_factors[person],
                    out.split_at_mut(lengths.design),
                );
                let (means, dynamic) = rest.split_at_mut(lengths.means);
                design.copy_from_slice(&pattern.design);
                means.copy_from_slice(&basis[1..=lengths.means]);
                lengths.on_effects(basis, factors, dynamic);
                let columns = trait_factors[pattern.cluster].chunks_exact(lengths.dynamic);
                for (column, &value) in columns.zip(&pattern.design) {
                    add_scaled(dynamic, column, value * factors[0]);
                }
            }
        ))
    });
    let random = &mut sweep.random();
    for (index, pack) in chain.state.parameters.packs.iter_mut().enumerate() {
        let precision = |scale: &crate::numerics::Lanes| scale.map(|log| (-2.0 * log).exp());
        let priors: Vec<_> = chain.log_scales[index].iter().map(precision).collect();
        vectorized!(
            for (cluster, moments) in all[index].iter_mut().enumerate() {
                let coefficients = &mut pack.coefficients[lengths.cluster(cluster)];
                let Moments { gram, cross } =
                    moments.get_or_insert_with(|| Moments::zeros(priors.len()));
                for (at, &prior) in priors.iter().enumerate() {
                    gram.add_to_diagonal(at, prior);
                    cross[at] -= prior * coefficients[at];
                }
                gram.draw(cross, || normal_lanes(random));
                add_scaled(coefficients, cross, 1.0);
            }
        );
    }
}
