//! The paper's shrinkage variances: `IG((H + 1) / 2, (1 + the sum of squares over clusters) / 2)`.

use super::Chain;
use crate::data::outcomes::locate;
use crate::models::mixture::Sweep;
use crate::numerics::random::inverse_gamma;

pub fn update(chain: &mut Chain, sweep: &Sweep) {
    let (model, random) = (&chain.model, &mut sweep.random());
    let clusters = model.form.sizes.clusters;
    let mut variance = |value: &dyn Fn(usize) -> f64| {
        let squares: f64 = (0..clusters).map(|cluster| value(cluster).powi(2)).sum();
        inverse_gamma(0.5 * (clusters as f64 + 1.0), 0.5 * (squares + 1.0), random)
    };
    for (pack, lane) in (0..model.form.outcomes.columns).map(locate) {
        let own = &chain.state.parameters.packs[pack].coefficients;
        for (regressor, scale) in chain.log_scales[pack].iter_mut().enumerate() {
            let value = |cluster| own[model.lengths.cluster(cluster)][regressor][lane];
            scale[lane] = 0.5 * variance(&value).ln();
        }
    }
    for (at, zeta) in chain.trait_variances.iter_mut().enumerate() {
        *zeta = variance(&|cluster| chain.dynamics.trait_factors[cluster][at]);
    }
}
