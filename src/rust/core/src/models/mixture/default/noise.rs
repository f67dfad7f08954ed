//! The noise variances of the columns with more than one cut-point. The others' are one.
//!
//! Each column's prior scale is drawn first, from its gamma conditional given the occupied clusters'
//! variances, so that new clusters are born with a plausible variance.

use super::priors::TYPICAL_NOISE_SHAPE;
use super::Chain;
use crate::data::outcomes::locate;
use crate::data::Link;
use crate::models::mixture::updates::noise;
use crate::models::mixture::Sweep;
use crate::numerics::random::gamma;

pub fn update(Chain { state, .. }: &mut Chain, sweep: &Sweep) {
    let (occupied, shape, random) = (
        state.occupied(),
        state.form.noise_shape,
        &mut sweep.random(),
    );
    let mut columns = Vec::new();
    for outcome in &state.form.outcomes.list {
        if matches!(&outcome.link, Link::Ordered(cuts) if cuts.categories() > 2) {
            let (pack, lane) = locate(outcome.columns.start);
            let variances = &state.parameters.packs[pack].noise_variance;
            let precisions: f64 = occupied.iter().map(|&at| 1.0 / variances[at][lane]).sum();
            let rate = TYPICAL_NOISE_SHAPE / (outcome.variance * shape) + precisions;
            let scale = gamma(
                TYPICAL_NOISE_SHAPE + shape * occupied.len() as f64,
                rate,
                random,
            );
            columns.push((outcome.columns.start, scale));
        }
    }
    noise::update(state, &sweep.part(0), &columns);
}
