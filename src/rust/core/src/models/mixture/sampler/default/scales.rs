//! The default method's typical scales, from their normal conditionals given the columns' own.
//! Then the empty clusters are drawn from the prior.

use crate::data::outcomes::locate;
use crate::models::mixture::sampler::{State, Sweep};
use crate::numerics::random::{normal, normal_lanes};
use crate::numerics::{Lanes, Random};

pub fn update(state: &mut State, sweep: &Sweep) {
    let (model, empty, random) = (sweep.model, state.occupancy().empty, &mut sweep.random());
    let parameters = &mut state.parameters;
    for (scale, prior) in model.priors.scales.iter().enumerate() {
        let columns = (0..model.outcomes.columns).map(locate);
        let sum: f64 = columns
            .map(|(pack, lane)| parameters.packs[pack].log_scales[scale][lane])
            .sum();
        let (between, within) = (prior.spread.powi(-2), prior.column_spread.powi(-2));
        let precision = between + within * model.outcomes.columns as f64;
        let linear = between * prior.centre + within * sum;
        parameters.typical_scales[scale] = (linear + precision.sqrt() * normal(random)) / precision;
    }
    for pack in 0..model.outcomes.packs() {
        let precisions = parameters.prior_precisions(model, pack);
        for &cluster in empty.iter().filter(|&&cluster| cluster > 0) {
            let range = model.layout.cluster(cluster);
            draw_from_prior(
                &mut parameters.packs[pack].coefficients[range.clone()],
                &precisions[range],
                random,
            );
        }
    }
}

pub fn draw_from_prior(coefficients: &mut [Lanes], precisions: &[Lanes], random: &mut Random) {
    for (value, precision) in coefficients.iter_mut().zip(precisions) {
        *value = normal_lanes(random) / precision.map(f64::sqrt);
    }
}
