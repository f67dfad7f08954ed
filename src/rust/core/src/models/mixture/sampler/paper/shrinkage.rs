//! The paper's shrinkage variances: `IG((H + 1) / 2, (1 + the sum of squares over clusters) / 2)`.

use crate::data::outcomes::locate;
use crate::models::mixture::sampler::{State, Sweep};
use crate::numerics::random::inverse_gamma;

pub fn update(state: &mut State, sweep: &Sweep) {
    let (model, parameters, random) = (sweep.model, &mut state.parameters, &mut sweep.random());
    let clusters = model.sizes.clusters;
    let mut variance = |value: &dyn Fn(usize) -> f64| {
        let squares: f64 = (0..clusters).map(|cluster| value(cluster).powi(2)).sum();
        inverse_gamma(0.5 * (clusters as f64 + 1.0), 0.5 * (squares + 1.0), random)
    };
    for (pack, lane) in (0..model.outcomes.columns).map(locate) {
        let own = &mut parameters.packs[pack];
        for (regressor, scale) in own.log_scales.iter_mut().enumerate() {
            let value = |cluster| own.coefficients[model.layout.cluster(cluster)][regressor][lane];
            scale[lane] = 0.5 * variance(&value).ln();
        }
    }
    for (at, zeta) in parameters.trait_variances.iter_mut().enumerate() {
        *zeta = variance(&|cluster| parameters.trait_factors[cluster][at]);
    }
}
