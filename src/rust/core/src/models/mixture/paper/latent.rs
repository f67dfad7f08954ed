//! The latent values `y*`: normal about their means, truncated to agree with the answers.
//!
//! A missing answer truncates nothing, so this also imputes. For a nominal answer the losers are
//! drawn below the winner, and then the winner above them all (Albert and Chib 1993; McCulloch
//! and Rossi 1994).

use crate::data::Link;
use crate::models::mixture::updates::utilities::draw_winner;
use crate::models::mixture::{Block, State, Sweep};
use crate::numerics::interval::Intervals;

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
        for (index, outcome) in predictor.form.outcomes.list.iter().enumerate() {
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
