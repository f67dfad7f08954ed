//! The default method's prior scales, each from its conditional given the coefficients.
//!
//! The empty clusters are integrated out, since their coefficients would only echo the present
//! scales. They are drawn from the prior afterwards, as candidates for birth.

use super::{State, Sweep};
use crate::data::outcomes::locate;
use crate::model::priors::{DECAY, VARIATION_SPREAD};
use crate::model::{Model, Parameters};
use crate::numerics::random::{normal, normal_lanes};
use crate::numerics::slice::slice;
use crate::numerics::{Lanes, Random};

pub fn update(state: &mut State, sweep: &Sweep) {
    let (model, occupancy, random) = (sweep.model, state.occupancy(), &mut sweep.random());
    let parameters = &mut state.parameters;
    update_columns(model, parameters, &occupancy.occupied, random);

    update_variations(model, parameters, random);
    update_decays(model, parameters, random);
    for pack in 0..model.outcomes.packs() {
        let priors = parameters.prior_precisions(model, pack);
        for range in occupancy
            .empty
            .iter()
            .map(|&cluster| model.layout.cluster(cluster))
        {
            draw_from_prior(
                &mut parameters.packs[pack].coefficients[range.clone()],
                &priors[range],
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

/// Moves a log scale with a normal prior, given `count` coefficients whose squares sum to
/// `squares` in units of their present prior variance. Returns the step.
pub fn move_scale(
    scale: &mut f64,
    (centre, spread): (f64, f64),
    count: f64,
    squares: f64,
    random: &mut Random,
) -> f64 {
    let from_centre = *scale - centre;
    let log_density = |step: f64| {
        -count * step
            - 0.5 * (squares * (-2.0 * step).exp() + ((from_centre + step) / spread).powi(2))
    };
    let step = slice(
        0.0,
        3.0 / (2.0 * count + spread.powi(-2)).sqrt(),
        random,
        log_density,
    );
    *scale += step;
    step
}

/// The normal conditional of the centre of `values`, which lie about it with SD `within`.
fn draw_centre(
    values: impl Iterator<Item = f64>,
    within: f64,
    (centre, spread): (f64, f64),
    random: &mut Random,
) -> f64 {
    let (mut precision, mut linear) = (spread.powi(-2), centre * spread.powi(-2));
    for value in values {
        precision += within.powi(-2);
        linear += value * within.powi(-2);
    }
    (linear + precision.sqrt() * normal(random)) / precision
}

/// Each of a pack's coefficients, squared and divided by its prior variance.
fn standardised(model: &Model, parameters: &Parameters, pack: usize) -> Vec<Lanes> {
    let mut squares = parameters.prior_precisions(model, pack);
    for (square, &value) in squares.iter_mut().zip(&parameters.packs[pack].coefficients) {
        *square *= value * value;
    }
    squares
}

/// The same for each coefficient of the surface, summed over the latent columns.
fn slot_squares(model: &Model, parameters: &Parameters) -> Vec<f64> {
    let mut totals = vec![0.0; model.priors.slots.len()];
    for pack in 0..model.outcomes.packs() {
        for (total, square) in totals.iter_mut().zip(standardised(model, parameters, pack)) {
            *total += (square * Lanes::mask(model.outcomes.lane_bits(pack))).sum();
        }
    }
    totals
}

/// Each group's scale in each column, then the group's typical scale given those, then all of
/// them together.
fn update_columns(
    model: &Model,
    parameters: &mut Parameters,
    occupied: &[usize],
    random: &mut Random,
) {
    let priors = &model.priors;
    let surface = priors.slots.iter().map(|slot| slot.group).enumerate();
    let of_cluster = |&cluster: &usize| {
        model
            .layout
            .cluster(cluster)
            .zip(priors.regressor_groups.iter().copied())
    };
    let members = surface.chain(occupied.iter().flat_map(of_cluster));
    let mut pooled = vec![(0.0, 0.0); priors.groups];
    for pack in 0..model.outcomes.packs() {
        let (squares, mut groups) = (
            standardised(model, parameters, pack),
            vec![(0.0, Lanes::ZERO); priors.groups],
        );
        for (at, group) in members.clone() {
            groups[group].0 += 1.0;
            groups[group].1 += squares[at];
        }
        for (group, (count, squares)) in groups.into_iter().enumerate() {
            let prior = (
                parameters.scales.typical[group],
                priors.scales[group].column_spread,
            );
            for lane in 0..model.outcomes.lanes(pack) {
                let step = move_scale(
                    &mut parameters.packs[pack].log_scales[group][lane],
                    prior,
                    count,
                    squares[lane],
                    random,
                );
                pooled[group].0 += count;
                pooled[group].1 += squares[lane] * (-2.0 * step).exp();
            }
        }
    }
    for (group, prior) in priors.scales.iter().enumerate() {
        let columns = (0..model.outcomes.columns).map(locate);
        let scales = columns.map(|(pack, lane)| parameters.packs[pack].log_scales[group][lane]);
        let (typical, centre) = (
            &mut parameters.scales.typical[group],
            (prior.median.ln(), prior.spread),
        );
        *typical = draw_centre(scales, prior.column_spread, centre, random);
        let step = move_scale(typical, centre, pooled[group].0, pooled[group].1, random);
        for (pack, lane) in (0..model.outcomes.columns).map(locate) {
            parameters.packs[pack].log_scales[group][lane] += step;
        }
    }
}

/// How much each factor's loadings vary with time and the covariates.
fn update_variations(model: &Model, parameters: &mut Parameters, random: &mut Random) {
    let mut sums = vec![(0.0, 0.0); parameters.scales.variation.len()];
    for (slot, squares) in model
        .priors
        .slots
        .iter()
        .zip(slot_squares(model, parameters))
    {
        if let Some(factor) = slot.varying {
            sums[factor].0 += model.outcomes.columns as f64;
            sums[factor].1 += squares;
        }
    }
    for (scale, (count, squares)) in parameters.scales.variation.iter_mut().zip(sums) {
        move_scale(scale, (0.0, VARIATION_SPREAD), count, squares, random);
    }
}

/// How fast the prior SD falls with the order in the basis of time.
fn update_decays(model: &Model, parameters: &mut Parameters, random: &mut Random) {
    let squares = slot_squares(model, parameters);
    for (kind, decay) in parameters.scales.decay.iter_mut().enumerate() {
        // The log order, the number of coefficients and their squares, for each order.
        let mut orders: Vec<(f64, f64, f64)> = Vec::new();
        for (slot, &square) in model
            .priors
            .slots
            .iter()
            .zip(&squares)
            .filter(|(slot, _)| slot.decay == kind)
        {
            let known = orders.iter().position(|order| order.0 == slot.log_order);
            let at = known.unwrap_or_else(|| {
                orders.push((slot.log_order, 0.0, 0.0));
                orders.len() - 1
            });
            orders[at].1 += model.outcomes.columns as f64;
            orders[at].2 += square;
        }
        let log_density = |step: f64| {
            let term = |&(log, count, squares): &(f64, f64, f64)| {
                count * log * step - 0.5 * squares * (2.0 * log * step).exp()
            };
            orders.iter().map(term).sum::<f64>()
                - 0.5 * ((*decay + step - DECAY.0) / DECAY.1).powi(2)
        };
        *decay += slice(0.0, 0.1, random, log_density);
    }
}
