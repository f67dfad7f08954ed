//! Moves between the clusters and the surface that leave every mean unchanged.
//!
//! The surface can express each of a cluster's regressors. So an amount can be taken from that
//! coefficient in all occupied clusters and given to the surface. Only the priors feel it, and
//! they make its conditional normal. The empty clusters are integrated out. This is the sweeping
//! of Vines, Gilks and Wild (1996), as a move.

use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::{Model, Parameters};
use crate::numerics::random::normal_lanes;
use crate::numerics::Lanes;

/// [`super::scales::update`] must follow, to draw the empty clusters again.
pub fn update(state: &mut State, sweep: &Sweep) {
    let (model, occupied, random) = (sweep.model, state.occupancy().occupied, &mut sweep.random());
    let directions = directions(model, &state.parameters);
    for pack in 0..model.outcomes.packs() {
        let priors = state.parameters.prior_precisions(model, pack);
        let coefficients = &mut state.parameters.packs[pack].coefficients;
        for (regressor, surface) in directions.iter().enumerate() {
            let clusters = occupied
                .iter()
                .map(|&at| (model.layout.cluster(at).start + regressor, -1.0));
            let direction = clusters.chain(surface.iter().copied());
            let (mut precision, mut score) = (Lanes::ZERO, Lanes::ZERO);
            for (at, amount) in direction.clone() {
                precision += priors[at] * (amount * amount);
                score -= priors[at] * coefficients[at] * amount;
            }
            let step = (score + normal_lanes(random) * precision.map(f64::sqrt)) / precision;
            for (at, amount) in direction {
                coefficients[at] += step * amount;
            }
        }
    }
}

/// Each regressor, as a combination of the surface's coefficients.
fn directions(model: &Model, parameters: &Parameters) -> Vec<Vec<(usize, f64)>> {
    let (sizes, terms) = (&model.sizes, &model.layout.terms);
    let curve = |curve: usize, factor: usize| {
        let orders = parameters.curves[curve].iter().enumerate();
        orders.map(move |(order, &amount)| (terms[0].index(factor, order), amount))
    };
    let mut all = Vec::new();
    for factor in [0, 1] {
        all.push(vec![(terms[0].index(factor, 0), 1.0)]);
        for (term, &centre) in terms.iter().zip(&model.covariates.centre).skip(1) {
            all.push(vec![
                (term.index(factor, 0), 1.0),
                (terms[0].index(factor, 0), centre),
            ]);
        }
    }
    all.extend((0..sizes.mean_curves).map(|at| curve(at, 0).collect()));
    for row in 0..sizes.dynamic_factors {
        let first = sizes.mean_curves + row * sizes.random_effects;
        all.push(
            (0..sizes.random_effects)
                .flat_map(|at| curve(first + at, 2 + at))
                .collect(),
        );
    }
    let loaded = (1 + sizes.person_factors()..).take(sizes.cluster_loadings);
    all.extend(loaded.map(|factor| vec![(terms[0].index(factor, 0), 1.0)]));
    all
}
