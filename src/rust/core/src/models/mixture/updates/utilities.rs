//! The latent value of a nominal answer's winning level, above those of all the others.

use crate::data::outcomes::locate;
use crate::data::Outcome;
use crate::models::mixture::Block;
use crate::numerics::interval::draw_above;
use crate::numerics::Random;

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
