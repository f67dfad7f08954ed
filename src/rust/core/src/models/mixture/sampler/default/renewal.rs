//! How fast each column's noise is renewed, by Metropolis moves that keep the latent values' ranks.

use crate::models::mixture::persistence::RENEWAL_PRIOR;
use crate::models::mixture::sampler::tuning::{RENEWAL_ACCEPTANCE, RENEWAL_STEPS};
use crate::models::mixture::sampler::warm_up::adapt_step;
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::series::Walk;
use crate::models::mixture::Block;
use crate::numerics::random::{accept, normal_lanes};
use crate::numerics::{Lanes, LANES};

/// Needs the means and the ranks to be up to date, and leaves the latent values stale.
pub fn update(state: &mut State, sweep: &Sweep) {
    let random = &mut sweep.random();
    let packs = state.parameters.packs.iter().zip(&state.renewal_steps);
    let proposals: Vec<Lanes> = packs
        .map(|(pack, &step)| pack.log_renewal + normal_lanes(random) * step)
        .collect();
    let gains: Vec<Lanes> = state.pool(sweep, |predictor, block, _| {
        let mut walk = Walk::default();
        let gain = |(pack, &proposal): (usize, &Lanes)| {
            let inverse_sd = block.spread(&predictor.inverse_sd[pack]);
            let before = log_likelihood(block, pack, &inverse_sd, &mut walk);
            block.set_renewal(pack, proposal);
            log_likelihood(block, pack, &inverse_sd, &mut walk) - before
        };
        proposals.iter().enumerate().map(gain).collect()
    });
    for (index, pack) in state.parameters.packs.iter_mut().enumerate() {
        let least = sweep.model.renewals.least(index);
        for lane in 0..LANES {
            let (old, new) = (pack.log_renewal[lane], proposals[index][lane]);
            let log_ratio = if new < least[lane] {
                f64::NEG_INFINITY
            } else {
                gains[index][lane] + log_prior(new) - log_prior(old)
            };
            if accept(log_ratio, random) {
                pack.log_renewal[lane] = new;
            }
            let step = &mut state.renewal_steps[index][lane];
            adapt_step(sweep, step, (log_ratio, RENEWAL_ACCEPTANCE), RENEWAL_STEPS);
        }
    }
    state.pool(sweep, |predictor, block, _| {
        for (index, pack) in predictor.parameters.packs.iter().enumerate() {
            block.set_renewal(index, pack.log_renewal);
        }
    });
}

fn log_prior(log_renewal: f64) -> f64 {
    RENEWAL_PRIOR.0 * log_renewal - RENEWAL_PRIOR.1 * log_renewal.exp()
}

/// Weighted, and less a constant.
fn log_likelihood(block: &Block, pack: usize, inverse_sd: &[Lanes], walk: &mut Walk) -> Lanes {
    let rounds = &block.batch.rounds;
    walk.set_means(rounds, &block.packs[pack].mean, inverse_sd);
    block.series[pack].likelihood::<true, false>(rounds, walk);
    walk.total(&block.batch)
}
