//! The trait's inverse squared length scale, by a step along its grid.
//!
//! Given thousands of people's traits it could never move. So the traits move with it: each
//! person's keep their standardised place in a normal approximation to their posterior. That is
//! taken about the typical traits, and so depends on neither `kappa` nor the traits themselves.

use rand::Rng;

use super::block::Block;
use super::newton::Expansion;
use super::traits::expand;
use super::{Parameters, State, Sweep};
use crate::models::comparison::kernels::add_multiple;
use crate::numerics::random::accept;
use crate::vectorized;

/// The share of sweeps that try this costly move.
const FREQUENCY: f64 = 0.25;

pub fn update(state: &mut State, sweep: &Sweep) {
    let (grid, random) = (&sweep.model.kappa_grid, &mut sweep.random());
    let place = grid.partition_point(|&value| value < state.parameters.kappa);
    let jump = [-2, -1, -1, 1, 1, 2][random.random_range(0..6)];
    let proposed = place.checked_add_signed(jump).and_then(|at| grid.get(at));
    let (Some(&kappa), true) = (proposed, random.random_bool(FREQUENCY)) else {
        return;
    };
    let old: Vec<Vec<f64>> = state.blocks.iter().map(|b| b.traits.clone()).collect();
    let log_ratio = state.pool(sweep, |parameters, block, _| {
        block.patterns.prepare(parameters.kappa);
        block.patterns.prepare(kappa);
        vectorized!(carry(parameters, block, kappa))
    });
    if accept(log_ratio, random) {
        state.parameters.kappa = kappa;
    } else {
        for (block, traits) in state.blocks.iter_mut().zip(old) {
            block.traits = traits;
            block.undo_all();
        }
    }
}

/// Moves the traits to suit `kappa`, and returns the block's share of the log acceptance ratio.
#[inline(always)]
fn carry(parameters: &Parameters, block: &mut Block, kappa: f64) -> f64 {
    let mut offsets = block.typical_traits.clone();
    add_multiple(&mut offsets, &block.traits, -1.0);
    block.try_along(parameters, &parameters.loadings, &offsets);
    let [mut scores, curvatures] = block.slopes_along(&parameters.loadings);
    block.undo_all();
    for ((score, curvature), offset) in scores.iter_mut().zip(&curvatures).zip(&offsets) {
        *score += curvature * offset;
    }

    let (mut from, mut to) = (Expansion::default(), Expansion::default());
    let (mut steps, mut log_ratio) = (vec![0.0; offsets.len()], -block.log_likelihood());
    for person in 0..block.people.batch.people() {
        let own = block.people.batch.interviews_of(person);
        let slopes = [&scores[own.clone()], &curvatures[own.clone()]];
        let (traits, step) = (&mut block.traits[own.clone()], &mut steps[own]);
        let old = block.patterns.process(parameters.kappa, person);
        let new = block.patterns.process(kappa, person);
        expand(&mut from, old, traits, slopes);
        expand(&mut to, new, traits, slopes);
        log_ratio += from.standardise(f64::INFINITY) - to.standardise(f64::INFINITY);
        // Each gradient is now the standardised way from the traits to that posterior's mean.
        step.copy_from_slice(&to.gradient);
        add_multiple(step, &from.gradient, -1.0);
        to.precision.solve_upper(step);
        add_multiple(traits, step, 1.0);
        log_ratio += new.log_density(traits) - from.value;
    }
    block.try_along(parameters, &parameters.loadings, &steps);
    log_ratio + block.log_likelihood()
}
