//! How much each answer says about its mean, which shapes the Hamiltonian moves.
//!
//! A move may not depend on what it changes, so this is an average over warm-up, fixed after it.

use crate::models::mixture::sampler::{State, Sweep};
use crate::numerics::Lanes;
use crate::vectorized;

/// During warm-up, moves each answer's average towards its present value. Needs the means.
pub fn adapt(state: &mut State, sweep: &Sweep) {
    let done = sweep.adapting.map(|warm_up| warm_up.done);
    let Some(done) = done.filter(|done| done < &40 || done % 4 == 0) else {
        return;
    };
    let rate = (12.0 / (done as f64 + 13.0)).max(0.03);
    state.pool(sweep, |predictor, block, _| {
        let mut present = vec![Lanes::ZERO; block.batch.interviews()];
        for pack in 0..block.packs.len() {
            let inverse_sd = block.spread(&predictor.inverse_sd[pack]);
            let columns = &mut block.packs[pack];
            columns.intervals(&inverse_sd).information(&mut present);
            vectorized!(
                for (average, &present) in columns.information.iter_mut().zip(&present) {
                    average.add_product(present - *average, rate);
                }
            );
        }
    });
}
