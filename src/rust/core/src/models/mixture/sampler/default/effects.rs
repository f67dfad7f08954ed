//! Moves between people's own effects `omega b` and the surface that leave every mean unchanged.
//!
//! When a person's answers pin down their level, the surface can hardly move given `b`, nor `b`
//! given the surface. So the part of `b` that the covariates and person factors explain passes to
//! the surface, by a draw from its normal conditional; then `omega` is rescaled against `b`.
//! Both interweave the centred form with the standardised one (Yu and Meng 2011).

use crate::models::mixture::priors::EFFECT_SD;
use crate::models::mixture::sampler::shared::moments::Moments;
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::{Block, Model};
use crate::numerics::random::normal_lanes;
use crate::numerics::slice::slice;
use crate::numerics::{Lanes, Random};
use crate::vectorized;

pub fn update(state: &mut State, sweep: &Sweep) {
    let (model, layout) = (sweep.model, &sweep.model.layout);
    // The coefficients of the surface that the regressors of `each_person` belong to.
    let constants = layout.terms.iter().map(|term| term.index(0, 0));
    let loadings =
        (1..=model.sizes.person_factors()).map(|factor| layout.terms[0].index(factor, 0));
    let targets: Vec<usize> = constants.chain(loadings).collect();
    let sums: Vec<(Moments, Lanes)> = state.pool(sweep, |_, block, _| {
        let mut sums = vec![(Moments::zeros(targets.len()), Lanes::ZERO); block.packs.len()];
        vectorized!(each_person(
            model,
            block,
            #[inline(always)]
            |pack, weight, regressors, effect| {
                sums[pack]
                    .0
                    .add(regressors, weight.into(), *effect * weight);
                sums[pack].1.add_product(*effect * weight, *effect);
            }
        ));
        sums
    });
    let (random, mut moves) = (&mut sweep.random(), Vec::new());
    for (pack, (moments, squares)) in sums.iter().enumerate() {
        let priors = state.parameters.prior_precisions(model, pack);
        let coefficients = &mut state.parameters.packs[pack].coefficients;
        let (scale, mut system, mut shift) = (
            coefficients[layout.effect],
            moments.gram.clone(),
            moments.cross.clone(),
        );
        for (row, &at) in targets.iter().enumerate() {
            // The ridge, far below any prior, keeps collinear covariates solvable at omega = 0.
            system.add_to_diagonal(row, scale * scale * priors[at] + 1e-12);
            shift[row] -= scale * priors[at] * coefficients[at];
        }
        system.draw(&mut shift, || normal_lanes(random));
        let mut squares = *squares;
        for (row, &at) in targets.iter().enumerate() {
            coefficients[at] += scale * shift[row];
            let fitted = (0..shift.len()).fold(Lanes::ZERO, |sum, other| {
                sum + moments.gram.get(row, other) * shift[other]
            });
            squares += shift[row] * (fitted - moments.cross[row] * 2.0);
        }
        let people = moments.gram.get(0, 0)[0];
        let stretch =
            Lanes::from_fn(|lane| draw_stretch(scale[lane], squares[lane], people, random));
        coefficients[layout.effect] *= stretch;
        moves.push((shift, Lanes::ONE / stretch));
    }
    state.pool(sweep, |_, block, _| {
        vectorized!(each_person(
            model,
            block,
            #[inline(always)]
            |pack, _, regressors, effect| {
                *effect = (*effect - Lanes::combine(&moves[pack].0, regressors)) * moves[pack].1;
            }
        ));
    });
}

/// The factor that multiplies `omega` and divides every `b`.
fn draw_stretch(scale: f64, squares: f64, people: f64, random: &mut Random) -> f64 {
    let log_density = |log: f64| {
        let square = (2.0 * log).exp();
        (1.0 - people) * log - 0.5 * (squares / square + square * (scale / EFFECT_SD).powi(2))
    };
    slice(0.0, 2.0 / people.sqrt(), random, log_density).exp()
}

/// Shows the pack, weight, centred covariates and person factors, and `b` of each person.
#[inline(always)]
fn each_person(
    model: &Model,
    block: &mut Block,
    mut show: impl FnMut(usize, f64, &[f64], &mut Lanes),
) {
    let width = model.covariates.width();
    let mut regressors = vec![0.0; width + model.sizes.person_factors()];
    for pattern in &block.patterns {
        for (column, centre) in model.covariates.centre.iter().enumerate() {
            regressors[column] = pattern.design[column] - centre;
        }
        for &person in &pattern.people {
            regressors[width..].copy_from_slice(&block.person_factors[person]);
            for (pack, columns) in block.packs.iter_mut().enumerate() {
                show(
                    pack,
                    block.batch.weight[person],
                    &regressors,
                    &mut columns.effect[person],
                );
            }
        }
    }
}
