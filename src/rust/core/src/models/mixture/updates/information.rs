//! How much each answer says about its mean, which shapes the Hamiltonian moves.
//!
//! A move may not depend on what it changes, so this is an average over warm-up, fixed after it.

use crate::models::mixture::series::Walk;
use crate::models::mixture::{State, Sweep};
use crate::numerics::Lanes;
use crate::vectorized;

/// During warm-up, moves each answer's average towards its present value. Needs the means, the
/// latent values and their ranks.
pub fn adapt(state: &mut State, sweep: &Sweep) {
    let Some(rate) = sweep.averaging_rate() else {
        return;
    };
    state.sum(|predictor, block| {
        let mut present = vec![Lanes::ZERO; block.batch.interviews()];
        let mut walk = Walk::default();
        for pack in 0..block.packs.len() {
            let (inverse_sd, rounds) = (&predictor.inverse_sd[pack], &block.batch.rounds);
            let given = vectorized!(block.given_earlier(pack, inverse_sd));
            walk.set_means(block, pack, inverse_sd);
            block.series[pack].residuals(rounds, &mut walk);
            let columns = &mut block.packs[pack];
            columns.intervals(&given).information(&mut present);
            vectorized!(for (at, &place) in rounds.place.iter().enumerate() {
                let rate = columns.loose(at) * rate;
                let (information, follow) = (&mut columns.information[at], &mut columns.follow[at]);
                information.add_product(present[at] - *information, rate);
                follow.add_product(walk.follows[place].double() - *follow, rate);
            });
        }
    });
}
