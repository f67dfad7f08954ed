//! How fast each column's noise is renewed, by Metropolis moves that keep the latent values' ranks
//! and carry the loadings on `e` along.

use crate::models::mixture::persistence::RENEWAL_PRIOR;
use crate::models::mixture::sampler::tuning::{RENEWAL_ACCEPTANCE, RENEWAL_STEPS};
use crate::models::mixture::sampler::warm_up::adapt_step;
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::series::Walk;
use crate::numerics::random::{accept, normal_lanes};
use crate::numerics::{Lanes, LANES};

/// Needs the regressors, means and ranks to be up to date, and leaves the latent values stale.
pub fn update(state: &mut State, sweep: &Sweep) {
    let (model, random) = (sweep.model, &mut sweep.random());
    let (start, before) = (
        state.parameters.packs.clone(),
        log_likelihoods(state, sweep),
    );
    for (pack, &step) in state.parameters.packs.iter_mut().zip(&state.renewal_steps) {
        pack.carry_renewal(model, pack.log_renewal + normal_lanes(random) * step);
    }
    follow(state, sweep);
    let after = log_likelihoods(state, sweep);
    for (index, (pack, start)) in state.parameters.packs.iter_mut().zip(start).enumerate() {
        let (proposed, mut kept) = (pack.log_renewal, start.log_renewal);
        let least = model.renewals.least(index);
        for lane in 0..LANES {
            let log_ratio = if proposed[lane] < least[lane] {
                f64::NEG_INFINITY
            } else {
                after[index][lane] - before[index][lane] + log_prior(proposed[lane])
                    - log_prior(kept[lane])
            };
            if accept(log_ratio, random) {
                kept[lane] = proposed[lane];
            }
            let step = &mut state.renewal_steps[index][lane];
            adapt_step(sweep, step, (log_ratio, RENEWAL_ACCEPTANCE), RENEWAL_STEPS);
        }
        *pack = start;
        pack.carry_renewal(model, kept);
    }
    follow(state, sweep);
}

/// Brings the correlations and the means up to date.
fn follow(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |predictor, block, _| {
        for (index, pack) in predictor.parameters.packs.iter().enumerate() {
            block.set_renewal(index, pack.log_renewal);
        }
        predictor.refresh_means(block);
    });
}

fn log_prior(log_renewal: f64) -> f64 {
    RENEWAL_PRIOR.0 * log_renewal - RENEWAL_PRIOR.1 * log_renewal.exp()
}

/// By pack: weighted, and less a constant.
fn log_likelihoods(state: &mut State, sweep: &Sweep) -> Vec<Lanes> {
    state.pool(sweep, |predictor, block, _| {
        let (mut walk, rounds) = (Walk::default(), &block.batch.rounds);
        let of_pack = |pack: usize| {
            let inverse_sd = block.spread(&predictor.inverse_sd[pack]);
            walk.set_means(rounds, &block.packs[pack].mean, &inverse_sd);
            block.series[pack].likelihood::<true, false>(rounds, &mut walk);
            walk.total(&block.batch)
        };
        (0..block.packs.len()).map(of_pack).collect()
    })
}
