//! Each person's factors and effects, from their normal conditionals given the latent values.
//!
//! The paper draws `eta*`, then `eta~`. The default method draws `(eta*, eta~, b)` jointly, and
//! each interview's `e` before or after them at random, which makes the pair reversible.
//!
//! The latent value behind a near-certain answer would tie the factors down although the answer
//! says almost nothing. The default method leaves such values out of the draw, and accepts it
//! with the ratio of those answers' probabilities.

use rand::Rng;

use super::moments::{log_likelihoods, refresh_terms};
use super::person::{Person, Target};
use super::{State, Sweep};
use crate::model::surface::Surface;
use crate::model::{Block, Predictor, Sizes};
use crate::numerics::random::accept;
use crate::numerics::{Lanes, Random, Table};
use crate::{specialised, vectorized};

const LITTLE_INFORMATION: f64 = 0.1;

/// The plain Gibbs draw.
pub fn update_given_latent(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |predictor, block, random| {
        draw(
            predictor,
            block,
            &Table::zeros(block.packs.len(), block.batch.interviews()),
            true,
            random,
        );
    });
}

/// Leaves the means and the likelihood terms up to date, and the latent values stale.
pub fn update(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |predictor, block, random| {
        let left_out = near_certain(block);
        if left_out.values.iter().all(|&lanes| lanes == 0) {
            draw(predictor, block, &left_out, false, random);
            return refresh_terms(predictor, block);
        }
        refresh_terms(predictor, block);
        let likelihoods = |block: &Block| log_likelihoods(block, |pack, at| left_out[pack][at]);
        let (current, old) = (likelihoods(block), block.snapshot());
        let passing = block.interview_factors.clone();
        draw(predictor, block, &left_out, false, random);
        refresh_terms(predictor, block);
        for (person, proposed) in likelihoods(block).into_iter().enumerate() {
            if !accept(proposed - current[person], random) {
                block.revert(person, &old);

                for interview in block.batch.interviews_of(person) {
                    block.interview_factors[interview].copy_from_slice(&passing[interview]);
                }
            }
        }
    });
}

/// The lanes of each pack and interview whose answers hold little information.
fn near_certain(block: &Block) -> Table<u8> {
    let mut bits = Table::zeros(block.packs.len(), block.batch.interviews());
    vectorized!(for (pack, columns) in block.packs.iter().enumerate() {
        for ((bits, information), used) in bits[pack]
            .iter_mut()
            .zip(&columns.information)
            .zip(&columns.used)
        {
            let lanes = information.0.iter().enumerate();
            *bits = used
                & lanes.fold(0, |all, (lane, &value)| {
                    all | u8::from(value < LITTLE_INFORMATION) << lane
                });
        }
    });
    bits
}

/// `in_turn` draws `eta*` and `eta~` one after the other, and nothing else, as the paper does.
fn draw(
    predictor: &Predictor,
    block: &mut Block,
    left_out: &Table<u8>,
    in_turn: bool,
    random: &mut Random,
) {
    let sizes = predictor.model.sizes;
    let mut surfaces = vec![Surface::new(predictor.model); block.packs.len()];
    let mut own = Person::new(predictor);
    let runs = std::mem::take(&mut block.runs);
    specialised!(
        sizes,
        for run in &runs {
            for (pack, surface) in surfaces.iter_mut().enumerate() {
                predictor.fill_surface(pack, run, surface);
            }
            for &person in &run.people {
                let (cluster, interviews) =
                    (block.cluster[person], block.batch.interviews_of(person));
                own.resize(interviews.len());
                for (pack, columns) in block.packs.iter().enumerate() {
                    let terms = predictor.covariate_terms(pack, cluster, run);
                    own.effects[pack] = columns.effect[person];
                    for (at, row) in interviews.clone().zip(own.rows(pack)) {
                        let used = Lanes::mask(columns.used[at] & !left_out[pack][at]);
                        own.precisions[row] = used * predictor.precision[pack][cluster];
                        own.residuals[row] = columns.residual(at);
                        let loadings = &mut own.loadings[row][..sizes.factors()];
                        loadings.copy_from_slice(
                            &surfaces[pack].values[block.slot[at]][..sizes.factors()],
                        );
                        predictor.add_cluster(
                            sizes,
                            (pack, cluster),
                            terms,
                            block.batch.time[at],
                            loadings,
                        );
                    }
                }
                let means = &predictor.parameters.factor_means[cluster];
                draw_person(&mut own, sizes, block, (person, means), in_turn, random);
                for (pack, columns) in block.packs.iter_mut().enumerate() {
                    columns.effect[person] = own.effects[pack];
                    for (at, row) in interviews.clone().zip(own.rows(pack)) {
                        columns.mean[at] = columns.latent[at] - own.residuals[row];
                    }
                }
            }
        }
    );
    block.runs = runs;
}

#[inline(always)]
fn draw_person(
    own: &mut Person,
    sizes: Sizes,
    block: &mut Block,
    (person, means): (usize, &[f64]),
    in_turn: bool,
    random: &mut Random,
) {
    let (interviews, count) = (block.batch.interviews_of(person), sizes.person_factors());
    let forwards = in_turn || random.random();
    for lasting in [forwards, !forwards] {
        if lasting {
            let split = if in_turn { 1 } else { count };
            for which in [0..split, split..count] {
                for (prior, &mean) in own.priors.iter_mut().zip(&means[which.clone()]) {
                    *prior = (mean, 1.0);
                }
                let target = Target {
                    column: 1 + which.start,
                    interview: None,
                };
                own.draw(
                    target,
                    &mut block.person_factors[person][which],
                    forwards,
                    random,
                );
            }
            if !in_turn {
                own.draw_effects(random);
            }
        } else if sizes.interview_factors > 0 {
            for turn in 0..interviews.len() {
                let row = if forwards {
                    turn
                } else {
                    interviews.len() - 1 - turn
                };
                let at = interviews.start + row;
                own.expect_drift(
                    &block.interview_factors,
                    &block.persistence,
                    at,
                    sizes.drifting_factors,
                );
                let target = Target {
                    column: 1 + count,
                    interview: Some(row),
                };
                own.draw(
                    target,
                    &mut block.interview_factors[at][..sizes.interview_factors],
                    forwards,
                    random,
                );
            }
        }
    }
}
