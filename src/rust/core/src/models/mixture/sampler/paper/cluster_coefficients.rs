//! The paper's update of `U_h`: a normal regression of each latent column on `(x, mu, eta)`.

use super::moments::{cluster_moments, Moments};
use crate::models::mixture::sampler::default::scales::draw_from_prior;
use crate::models::mixture::sampler::{State, Sweep};
use crate::numerics::random::normal_lanes;
use crate::numerics::vector::add_scaled;
use crate::{specialised, vectorized};

pub fn update(state: &mut State, sweep: &Sweep) {
    let model = sweep.model;
    let mut all = state.pool(sweep, |predictor, block, _| {
        let sizes = model.sizes;
        specialised!(
            sizes,
            [USUAL_PAPER],
            cluster_moments(
                model,
                sizes,
                block,
                #[inline(always)]
                |pack, person, interview| {
                    let columns = &block.packs[pack];
                    let precision = predictor.precision[pack][block.cluster[person]];
                    let precision =
                        columns.masked(interview, precision * block.batch.weight[person]);
                    (precision, precision * columns.residual(interview))
                }
            )
        )
    });
    let random = &mut sweep.random();
    for pack in 0..model.outcomes.packs() {
        let priors = state.parameters.prior_precisions(model, pack);
        for (cluster, moments) in all[pack].iter_mut().enumerate() {
            let range = model.layout.cluster(cluster);
            let coefficients = &mut state.parameters.packs[pack].coefficients[range.clone()];
            let Some(Moments { gram, cross }) = moments else {
                draw_from_prior(coefficients, &priors[range], random);
                continue;
            };
            vectorized!({
                for (at, &prior) in priors[range].iter().enumerate() {
                    gram.add_to_diagonal(at, prior);
                    cross[at] -= prior * coefficients[at];
                }
                gram.draw(cross, || normal_lanes(random));
                add_scaled(coefficients, cross, 1.0);
            });
        }
    }
}
