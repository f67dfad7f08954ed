//! The latent values `y*` under fresh noise: normal about their means, truncated to agree with the answers.
//!
//! A missing answer truncates nothing, so this also imputes. For a nominal answer the losers are
//! drawn below the winner, and then the winner above them all (Albert and Chib 1993; McCulloch
//! and Rossi 1994).

use crate::data::outcomes::locate;
use crate::data::{Link, Outcome};
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::Block;
use crate::numerics::interval::{draw_above, Intervals};
use crate::numerics::Random;

pub fn update(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |predictor, block, random| {
        for pack in 0..block.packs.len() {
            let inverse_sd = &block.spread(&predictor.inverse_sd[pack]);
            let columns = &mut block.packs[pack];
            let (lower, upper, mean) = (&columns.lower, &columns.upper, &columns.mean);
            Intervals {
                lower,
                upper,
                mean,
                inverse_sd,
            }
            .draw(&mut columns.latent, random);
        }
        for (index, outcome) in sweep.model.outcomes.list.iter().enumerate() {
            if let Link::Nominal { .. } = outcome.link {
                for person in 0..block.batch.people() {
                    for at in block.batch.interviews_of(person) {
                        let normal = |block: &Block, pack: usize, lane: usize| {
                            let inverse_sd = predictor.inverse_sd[pack][block.cluster[person]];
                            (block.packs[pack].mean[at][lane], inverse_sd[lane])
                        };
                        draw_winner(block, (index, outcome), at, normal, random);
                    }
                }
            }
        }
    });
}

/// Draws the utility of one nominal answer, if it has one, and sets the bounds that follow. `normal`
/// gives the mean and inverse SD of a pack's lane.
#[inline(always)]
pub fn draw_winner(
    block: &mut Block,
    (index, outcome): (usize, &Outcome),
    interview: usize,
    normal: impl Fn(&Block, usize, usize) -> (f64, f64),
    random: &mut Random,
) {
    let answer = block.batch.answers[interview][index];
    let winner = outcome.columns.start + answer as usize;
    if answer.is_nan() || winner == outcome.columns.end {
        return;
    }
    let rivals = outcome.columns.clone().filter(|&column| column != winner);
    let floor = rivals.fold(0.0, |best, column| {
        block.latent(interview, column).max(best)
    });
    let (pack, lane) = locate(winner);
    let (mean, inverse_sd) = normal(block, pack, lane);
    let best = (mean + draw_above((floor - mean) * inverse_sd, random) / inverse_sd).max(floor);
    block.packs[pack].latent[interview][lane] = best;
    block.pin((index, outcome), interview);
}
