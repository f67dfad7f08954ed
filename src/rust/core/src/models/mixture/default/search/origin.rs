//! Keeps the largest cluster first, where it has no departure and its factor means are zero.
//!
//! Any cluster could serve as the origin. But the surface's priors are meant for typical people.

use super::swap_clusters;
use crate::models::mixture::default::terms::{span, Coefficient, MEAN};
use crate::models::mixture::default::Chain;
use crate::models::mixture::{State, Sweep};

/// The first cluster is chosen every so many sweeps, among those that the largest exceeds by no
/// more than this factor.
const ORIGIN_EVERY: usize = 5;
const ORIGIN_MARGIN: f64 = 1.4;

/// No mean changes.
pub fn adapt(chain: &mut Chain, sweep: &Sweep) {
    if crate::models::mixture::off("origin") {
        return;
    }
    if sweep.adapting.is_some_and(|at| at.done % ORIGIN_EVERY == 0) {
        let chosen = choose(&mut chain.state);
        if chosen > 0 {
            put_first(chain, chosen);
        }
    }
}

/// Of the clusters that are nearly the largest, the one whose people's answers are likeliest. Size
/// alone would not settle it between two halves, since whichever is first gains from the cost.
fn choose(state: &mut State) -> usize {
    let sizes = state.cluster_sizes();
    let least = sizes.iter().copied().fold(0.0, f64::max)
        / if crate::models::mixture::off("rivals") {
            1.0
        } else {
            ORIGIN_MARGIN
        };
    let rivals: Vec<usize> = (0..sizes.len()).filter(|&at| sizes[at] >= least).collect();
    if let [only] = rivals[..] {
        return only;
    }
    let totals = state.log_likelihoods();
    let fit = |at: usize| totals[at] / sizes[at];
    let best = rivals
        .into_iter()
        .max_by(|&a, &b| fit(a).total_cmp(&fit(b)));
    best.unwrap_or(0)
}

fn put_first(Chain { model, state, .. }: &mut Chain, chosen: usize) {
    let shift = state.parameters.factor_means[chosen].to_vec();
    let place = |wanted: Coefficient| model.places(|at| *at == wanted)[0];
    for pack in &mut state.parameters.packs {
        let values = &mut pack.coefficients;
        // The surface takes its departure from every cluster. The former first one gets its place.
        for at in span(&model.form.terms.by_cluster[chosen]) {
            let departure = std::mem::take(&mut values[at]);
            for cluster in 0..model.form.sizes.clusters {
                let sign = if cluster == 0 { 1.0 } else { -1.0 };
                values[place(Coefficient {
                    cluster,
                    ..model.coefficients[at]
                })] += departure * sign;
            }
        }
        // The means take what the person factors lose.
        for (at, &own) in model.coefficients.iter().enumerate() {
            if let Some(&amount) = shift.get(own.factor.wrapping_sub(1)) {
                let loading = values[at];
                values[place(Coefficient {
                    factor: MEAN,
                    ..own
                })] += loading * amount;
            }
        }
    }
    swap_clusters(state, 0, chosen);
    let people = state
        .blocks
        .iter_mut()
        .map(|block| &mut block.person_factors);
    for rows in people.chain([&mut state.parameters.factor_means]) {
        for (value, amount) in rows.values.iter_mut().zip(shift.iter().cycle()) {
            *value -= amount;
        }
    }
    state.derive();
}
