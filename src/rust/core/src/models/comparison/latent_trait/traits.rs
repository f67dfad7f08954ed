//! Each person's trait at all their interviews together, by a Newton proposal.

use super::block::Block;
use super::newton::{draw_reach, Expansion};
use super::process::Process;
use super::{Parameters, State, Sweep};
use crate::models::comparison::kernels::add_multiple;
use crate::numerics::random::accept;
use crate::numerics::Random;
use crate::vectorized;

/// The weight of the latest sweep in the typical traits.
const RECENCY: f64 = 0.05;

pub fn update(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |parameters, block, random| {
        block.patterns.prepare(parameters.kappa);
        vectorized!(draw(parameters, block, random));
        if sweep.adapting.is_some() {
            for (typical, own) in block.typical_traits.iter_mut().zip(&block.traits) {
                *typical += RECENCY * (own - *typical);
            }
        }
    });
}

#[inline(always)]
fn draw(parameters: &Parameters, block: &mut Block, random: &mut Random) {
    let (batch, mut expansion) = (block.people.batch.clone(), Expansion::default());
    let (mut steps, mut forward) = (vec![0.0; batch.interviews()], Vec::new());
    let slopes = block.slopes_along(&parameters.loadings);
    for person in 0..batch.people() {
        let own = batch.interviews_of(person);
        let reach = draw_reach(own.len(), random);
        expand_person(&mut expansion, parameters, block, person, &slopes);
        forward.push((reach, expansion.propose(&mut steps[own], reach, random)));
    }
    block.try_along(parameters, &parameters.loadings, &steps);
    let (old, slopes) = (
        block.traits.clone(),
        block.slopes_along(&parameters.loadings),
    );
    add_multiple(&mut block.traits, &steps, 1.0);
    for (person, (reach, forward)) in forward.into_iter().enumerate() {
        let own = batch.interviews_of(person);
        expand_person(&mut expansion, parameters, block, person, &slopes);
        if !accept(
            expansion.reverse(&steps[own.clone()], reach) - forward,
            random,
        ) {
            block.traits[own.clone()].copy_from_slice(&old[own.clone()]);
            for response in &mut block.responses {
                response.undo(own.clone());
            }
        }
    }
}

#[inline(always)]
fn expand_person(
    expansion: &mut Expansion,
    parameters: &Parameters,
    block: &Block,
    person: usize,
    [scores, curvatures]: &[Vec<f64>; 2],
) {
    let own = block.people.batch.interviews_of(person);
    let process = block.patterns.process(parameters.kappa, person);
    let slopes = [&scores[own.clone()], &curvatures[own.clone()]];
    expand(expansion, process, &block.traits[own.clone()], slopes);
    for response in &block.responses {
        for value in &response.now.log_likelihood[own.clone()] {
            expansion.value += value;
        }
    }
}

/// Expands the log posterior of one person's traits. The value is that of the prior alone.
#[inline(always)]
pub fn expand(
    expansion: &mut Expansion,
    process: &Process,
    traits: &[f64],
    [scores, curvatures]: [&[f64]; 2],
) {
    expansion.value = process.height;
    expansion.gradient.clear();
    expansion.precision.reset(traits.len());
    let entries = &mut expansion.precision.values;
    entries.copy_from_slice(&process.precision.values);
    for (row, own) in traits.iter().enumerate() {
        let mut pull = 0.0;
        for (column, other) in traits.iter().enumerate() {
            pull += process.precision.get(row, column) * other;
        }
        expansion.value -= 0.5 * pull * own;
        expansion.gradient.push(scores[row] - pull);
        expansion.precision.add_to_diagonal(row, curvatures[row]);
    }
}
