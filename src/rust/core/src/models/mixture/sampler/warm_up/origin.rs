//! During warm-up, keeps the largest cluster first, where its factor means are zero.
//!
//! Any cluster could serve as the origin of the person factors. But the surface's priors are meant
//! for typical people, and chains with different origins would shrink towards different places.

use crate::models::mixture::sampler::default::factor_axes::loadings_of;
use crate::models::mixture::sampler::tuning::ORIGIN_MARGIN;
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::Parameters;
use crate::numerics::Table;

/// Leaves the means stale.
pub fn adapt(state: &mut State, sweep: &Sweep) {
    if sweep.adapting.is_none() {
        return;
    }
    let (model, occupancy) = (sweep.model, state.occupancy());
    let (largest, sizes) = (occupancy.largest(), occupancy.weight);
    if sizes[largest] <= ORIGIN_MARGIN * sizes[0] {
        return;
    }
    let parameters = &mut state.parameters;
    let (shift, constants) = (
        parameters.factor_means[largest].to_vec(),
        loadings_of(model, 0),
    );
    for (factor, &amount) in shift.iter().enumerate() {
        for pack in &mut parameters.packs {
            for (&at, &other) in constants.iter().zip(&loadings_of(model, 1 + factor)) {
                let change = pack.coefficients[other] * amount;
                pack.coefficients[at] += change;
            }
        }
    }
    subtract(&mut parameters.factor_means, &shift);
    let relabel = |cluster: &mut usize| {
        if *cluster == 0 || *cluster == largest {
            *cluster = largest - *cluster;
        }
    };
    parameters.stick_order.iter_mut().for_each(relabel);
    swap_with_first(parameters, sweep, largest);
    state.pool(sweep, |predictor, block, _| {
        block.cluster.iter_mut().for_each(relabel);
        subtract(&mut block.person_factors, &shift);
        predictor.refresh_regressors(block);
    });
}

fn subtract(rows: &mut Table<f64>, shift: &[f64]) {
    for (value, amount) in rows.values.iter_mut().zip(shift.iter().cycle()) {
        *value -= amount;
    }
}

fn swap_with_first(parameters: &mut Parameters, sweep: &Sweep, cluster: usize) {
    let layout = &sweep.model.layout;
    for pack in &mut parameters.packs {
        pack.noise_variance.swap(0, cluster);
        for (first, other) in layout.cluster(0).zip(layout.cluster(cluster)) {
            pack.coefficients.swap(first, other);
        }
    }
    parameters.log_weights.swap(0, cluster);
    parameters.population_weights.swap(0, cluster);
    for table in [
        &mut parameters.covariate_models,
        &mut parameters.factor_means,
    ] {
        let width = table.width();
        (0..width).for_each(|at| table.values.swap(at, cluster * width + at));
    }
}
