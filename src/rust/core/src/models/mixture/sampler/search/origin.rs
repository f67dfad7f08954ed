//! Keeps the largest cluster first, where its factor means are zero.
//!
//! Any cluster could serve as the origin of the person factors. But the surface's priors are meant
//! for typical people, and chains with different origins would shrink towards different places.

use super::reference::absorb_first;
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::{Model, Parameters};
use crate::numerics::Table;

/// The first cluster is chosen every so many sweeps, among those that the largest exceeds by no
/// more than this factor.
const ORIGIN_EVERY: usize = 5;
const ORIGIN_MARGIN: f64 = 1.4;

/// Leaves the means stale.
pub fn adapt(state: &mut State, sweep: &Sweep) {
    if sweep
        .adapting
        .is_some_and(|warm_up| warm_up.done % ORIGIN_EVERY == 0)
    {
        let chosen = choose(state, sweep);
        if chosen > 0 {
            put_first(state, sweep, chosen);
        }
    }
}

/// Of the clusters that are nearly the largest, the one whose people's answers are likeliest. Size
/// alone would not settle it between two halves, since whichever is first gains from the cost.
fn choose(state: &mut State, sweep: &Sweep) -> usize {
    let sizes = state.occupancy().weight;
    let least = sizes.iter().copied().fold(0.0, f64::max) / ORIGIN_MARGIN;
    let rivals: Vec<usize> = (0..sizes.len()).filter(|&at| sizes[at] >= least).collect();
    if let [only] = rivals[..] {
        return only;
    }
    let totals = state.log_likelihoods(sweep);
    let fit = |at: usize| totals[at] / sizes[at];
    let best = rivals
        .into_iter()
        .max_by(|&a, &b| fit(a).total_cmp(&fit(b)));
    best.unwrap_or(0)
}

fn put_first(state: &mut State, sweep: &Sweep, chosen: usize) {
    let parameters = &mut state.parameters;
    let shift = parameters.factor_means[chosen].to_vec();
    let relabel = |cluster: &mut usize| {
        if *cluster == 0 || *cluster == chosen {
            *cluster = chosen - *cluster;
        }
    };
    parameters.swap_clusters(sweep.model, 0, chosen);
    absorb_first(sweep.model, parameters);
    move_origin(sweep.model, parameters, &shift);
    state.pool(sweep, |predictor, block, _| {
        block.cluster.iter_mut().for_each(relabel);
        subtract(&mut block.person_factors, &shift);
        predictor.refresh_regressors(block);
    });
}

/// Gives the intercepts what the person factors lose. The clusters' loadings on `eta~` vary in time,
/// and only their mean is made up for.
fn move_origin(model: &Model, parameters: &mut Parameters, shift: &[f64]) {
    let (layout, sizes) = (&model.layout, &model.sizes);
    let mut pairs = Vec::new();
    for (factor, &amount) in shift.iter().enumerate() {
        let places = layout
            .loadings(0)
            .into_iter()
            .zip(layout.loadings(1 + factor));
        pairs.extend(places.map(|(mean, loading)| (mean, loading, amount)));
    }
    for start in (1..sizes.clusters).map(|cluster| layout.cluster(cluster).start) {
        let places = layout.design.clone().zip(layout.traits.clone());
        pairs.extend(places.map(|(mean, loading)| (start + mean, start + loading, shift[0])));
        for (row, loading) in layout.dynamic_factors.clone().enumerate() {
            let curves = sizes.mean_curves + row * sizes.random_effects..;
            let terms = curves.zip(&shift[sizes.first_effect..][..sizes.random_effects]);
            let amount = terms
                .map(|(curve, by)| parameters.curves[curve][0] * by)
                .sum();
            pairs.push((start, start + loading, amount));
        }
    }
    for pack in &mut parameters.packs {
        for &(mean, loading, amount) in &pairs {
            let change = pack.coefficients[loading] * amount;
            pack.coefficients[mean] += change;
        }
    }
    subtract(&mut parameters.factor_means, shift);
}

fn subtract(rows: &mut Table<f64>, shift: &[f64]) {
    for (value, amount) in rows.values.iter_mut().zip(shift.iter().cycle()) {
        *value -= amount;
    }
}
