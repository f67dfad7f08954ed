//! People's factors `eta`, and two moves along the ridges that they form with the coefficients.

use super::block::Block;
use super::{Parameters, State, Sweep};
use crate::models::comparison::kernels::{add_multiple, bilinear, rescaling};
use crate::numerics::lanes::flat;
use crate::numerics::random::normal;
use crate::numerics::vector::add_scaled;
use crate::numerics::{Lanes, Random, Table};
use crate::vectorized;

/// Each factor is normal, with precision `1 + sum_j b_j' Psi^-1 b_j` for `b_j = B z_j`.
/// Leaves the residuals out of date.
pub fn update(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |parameters, block, random| {
        vectorized!(draw(parameters, block, random));
    });
}

#[inline(always)]
fn draw(parameters: &Parameters, block: &mut Block, random: &mut Random) {
    let columns = parameters.precision.size();
    let mut loadings: Table<Lanes> = Table::zeros(columns, block.latent.width());
    for column in 0..columns {
        for (term, &value) in parameters.loadings(column).iter().enumerate() {
            add_scaled(&mut loadings[column], &block.regressors[term], value);
        }
    }
    let (mut information, mut score) = (block.empty_row(), block.empty_row());
    for column in 0..columns {
        let mut weighted = block.empty_row();
        for other in 0..columns {
            let weight = parameters.precision.get(column, other);
            add_scaled(&mut weighted, &loadings[other], weight);
        }
        for (at, &weighted) in weighted.iter().enumerate() {
            information[at].add_product(weighted, loadings[column][at]);
            score[at].add_product(weighted, block.residuals[column][at]);
        }
    }
    for (person, factor) in block.factors.iter_mut().enumerate() {
        let (mut precision, mut slope) = (1.0, -*factor);
        for at in block.people.batch.interviews_of(person) {
            precision += flat(&information)[at];
            slope += flat(&score)[at];
        }
        *factor += (slope + precision.sqrt() * normal(random)) / precision;
    }
}

/// Adds a number to every factor and takes its effect from `A`. Then multiplies every factor by a
/// number and divides `B` by it. Neither changes a mean, so only the priors decide.
pub fn recentre(state: &mut State, sweep: &Sweep) {
    let (parameters, random) = (&mut state.parameters, &mut sweep.random());
    let (gram, terms) = (
        &sweep.model.priors.coefficient_precision,
        sweep.model.terms(),
    );
    let columns = parameters.precision.size();
    let (mut across, mut size) = (0.0, 0.0);
    for (a, b) in (0..columns).flat_map(|a| (0..columns).map(move |b| (a, b))) {
        let (weight, loadings) = (parameters.precision.get(a, b), parameters.loadings(b));
        across += weight * bilinear(gram, parameters.means(a), loadings);
        size += weight * bilinear(gram, parameters.loadings(a), loadings);
    }
    let factors = state.blocks.iter().flat_map(|block| &block.factors);
    let people = factors.clone().count();
    let precision = people as f64 + size;
    let slope = across - factors.clone().sum::<f64>();
    let shift = (slope + precision.sqrt() * normal(random)) / precision;
    let squares = factors.map(|factor| (factor + shift).powi(2)).sum();
    let scale = rescaling((people, squares), (columns * terms, size), random);
    for column in 0..columns {
        let (means, loadings) = parameters.coefficients[column].split_at_mut(terms);
        add_multiple(means, loadings, -shift);
        loadings.iter_mut().for_each(|loading| *loading /= scale);
    }
    for factor in state.blocks.iter_mut().flat_map(|block| &mut block.factors) {
        *factor = (*factor + shift) * scale;
    }
}
