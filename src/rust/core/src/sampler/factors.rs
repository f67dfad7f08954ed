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
use super::person::Person;
use super::{State, Sweep};
use crate::model::surface::Surface;
use crate::model::{Block, Predictor};
use crate::numerics::random::accept;
use crate::numerics::{Lanes, Random, Table};
use crate::vectorized;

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
    let model = predictor.model;
    let mut surfaces = vec![Surface::new(model); block.packs.len()];
    let mut person_model = Person::new(predictor);
    let lasting = model.sizes.person_factors();
    vectorized!(for run in &block.runs {
        for (pack, surface) in surfaces.iter_mut().enumerate() {
            predictor.fill_surface(pack, run, surface);
        }
        for &person in &run.people {
            let (cluster, interviews) = (block.cluster[person], block.batch.interviews_of(person));
            person_model.clear(interviews.len());
            for (pack, columns) in block.packs.iter().enumerate() {
                let terms = predictor.covariate_terms(pack, cluster, run);
                person_model.effects.push(columns.effect[person]);
                for interview in interviews.clone() {
                    let used = Lanes::mask(columns.used[interview] & !left_out[pack][interview]);
                    let shared = &surfaces[pack].values[block.slot[interview]];
                    let loadings = person_model.push(
                        used * predictor.precision[pack][cluster],
                        columns.residual(interview),
                        shared,
                    );
                    predictor.add_cluster(
                        pack,
                        cluster,
                        terms,
                        block.batch.time[interview],
                        loadings,
                    );
                }
            }

            let (own, means) = (
                &mut block.person_factors[person],
                &predictor.parameters.factor_means[cluster],
            );
            if in_turn {
                person_model.draw_lasting(0..1, own, means, random);
                person_model.draw_lasting(1..lasting, own, means, random);
            } else {
                let lasting_first: bool = random.random();
                for lasting_now in [lasting_first, !lasting_first] {
                    if lasting_now {
                        person_model.draw_lasting(0..lasting, own, means, random);
                        person_model.draw_effects(random);
                    } else {
                        for turn in 0..interviews.len() {
                            let row = if lasting_first {
                                turn
                            } else {
                                interviews.len() - 1 - turn
                            };
                            let at = interviews.start + row;
                            person_model.expect_drift(
                                &block.interview_factors,
                                &block.persistence,
                                at,
                                model.sizes.drifting_factors,
                            );
                            person_model.draw_passing(
                                row,
                                &mut block.interview_factors[at],
                                random,
                            );
                        }
                    }
                }
            }

            for (pack, columns) in block.packs.iter_mut().enumerate() {
                columns.effect[person] = person_model.effects[pack];
                for (interview, row) in interviews.clone().zip(person_model.rows(pack)) {
                    columns.mean[interview] =
                        columns.latent[interview] - person_model.residuals[row];
                }
            }
        }
    });
}
