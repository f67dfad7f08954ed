//! The typical scales, from their normal conditionals given the columns' own. Then the empty clusters
//! are drawn from the prior.

use super::terms::span;
use super::Chain;
use crate::data::outcomes::locate;
use crate::models::mixture::Sweep;
use crate::numerics::random::{normal, normal_lanes};

pub fn update(chain: &mut Chain, sweep: &Sweep) {
    let (form, sizes, random) = (
        &chain.model.form,
        chain.state.cluster_sizes(),
        &mut sweep.random(),
    );
    for (scale, prior) in chain.model.priors.scales.iter().enumerate() {
        let columns = (0..form.outcomes.columns).map(locate);
        let sum: f64 = columns
            .map(|(pack, lane)| chain.log_scales[pack][scale][lane])
            .sum();
        let (between, within) = (prior.spread.powi(-2), prior.column_spread.powi(-2));
        let precision = between + within * form.outcomes.columns as f64;
        let linear = between * prior.centre + within * sum;
        chain.typical_scales[scale] = (linear + precision.sqrt() * normal(random)) / precision;
    }
    for pack in 0..form.outcomes.packs() {
        let precisions = chain.prior_precisions(pack);
        let empty = (0..sizes.len()).filter(|&cluster| sizes[cluster] == 0.0);
        for at in empty.flat_map(|cluster| span(&form.terms.by_cluster[cluster])) {
            chain.state.parameters.packs[pack].coefficients[at] =
                normal_lanes(random) / precisions[at].map(f64::sqrt);
        }
    }
}
