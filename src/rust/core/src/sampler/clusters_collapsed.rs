//! A Metropolis-Hastings move of each person's cluster, with the latent values integrated out.
//!
//! Another cluster is proposed in proportion to the square root of its prior probability, which
//! gives small and empty ones their chance. The person's factors stay, or at random follow the
//! cluster's mean. The person's own effects `b` shift so as to absorb
//! what they can of the change in the mean; the shift is its own inverse and keeps volume.

use rand::Rng;

use super::clusters_gibbs::log_priors;
use super::moments::{log_likelihoods, refresh_terms};
use super::{State, Sweep};
use crate::model::{Block, Predictor};
use crate::numerics::random::{accept, choose};
use crate::numerics::{Lanes, Random};
use crate::vectorized;

/// No cluster is proposed less often than this, relative to the likeliest.
const RAREST_PROPOSAL: f64 = 1e-6;

/// The share of proposals in which the factors follow the cluster's mean.
const FOLLOWING: f64 = 0.4;

/// Needs the means and the likelihood terms to be up to date. Leaves the regressors so too.
pub fn update(state: &mut State, sweep: &Sweep) {
    state.moved = state.pool(sweep, |predictor, block, random| {
        let possible = sweep.model.sizes.clusters > 1;
        let moved = if possible {
            try_clusters(predictor, block, random)
        } else {
            0.0
        };
        predictor.refresh_regressors(block);
        moved
    });
}

/// Returns the number of people who moved.
fn try_clusters(predictor: &Predictor, block: &mut Block, random: &mut Random) -> f64 {
    let current = log_likelihoods(block, |_, _| u8::MAX);
    let (old_clusters, old) = (block.cluster.clone(), block.snapshot());
    let mut log_ratios = propose(predictor, block, random);
    predictor.refresh(block);
    vectorized!(for (pack, columns) in block.packs.iter_mut().enumerate() {
        let (scale, precisions) = (predictor.effect_scale(pack), &predictor.precision[pack]);
        for (person, log_ratio) in log_ratios.iter_mut().enumerate() {
            let precision =
                (precisions[old_clusters[person]] + precisions[block.cluster[person]]) * 0.5;
            let (mut total, mut change) = (Lanes::ZERO, Lanes::ZERO);
            for interview in block.batch.interviews_of(person) {
                let weight = columns.masked(interview, precision * columns.information[interview]);
                total += weight;
                change.add_product(weight, columns.mean[interview] - old.means[pack][interview]);
            }
            let shift = -scale * change / (scale * scale * total + 1.0);
            *log_ratio -= (shift * (columns.effect[person] + shift * 0.5)).sum();
            columns.effect[person] += shift;
            for interview in block.batch.interviews_of(person) {
                columns.mean[interview].add_product(scale, shift);
            }
        }
    });
    refresh_terms(predictor, block);
    let mut moved = 0.0;
    for (person, proposed) in log_likelihoods(block, |_, _| u8::MAX)
        .into_iter()
        .enumerate()
    {
        if accept(log_ratios[person] + proposed - current[person], random) {
            moved += 1.0;
        } else {
            block.cluster[person] = old_clusters[person];
            block.revert(person, &old);
        }
    }
    moved
}

/// Moves everyone to a proposed cluster, and returns the log ratios of priors and proposals.
fn propose(predictor: &Predictor, block: &mut Block, random: &mut Random) -> Vec<f64> {
    let mut log_ratios = vec![0.0; block.batch.people()];
    for run in &block.runs {
        let priors = log_priors(predictor, block, run);
        let largest = priors.iter().copied().fold(f64::MIN, f64::max);
        let chance = |prior: &f64| (0.5 * (prior - largest)).exp().max(RAREST_PROPOSAL);
        let mut chances: Vec<f64> = priors.iter().map(chance).collect();
        let total: f64 = chances.iter().sum();
        for &person in &run.people {
            let old = block.cluster[person];
            let own = std::mem::take(&mut chances[old]);
            let new = choose(&chances, total - own, random);
            chances[old] = own;
            let odds = own * (total - own) / (chances[new] * (total - chances[new]));
            log_ratios[person] = priors[new] - priors[old] + odds.ln();
            block.cluster[person] = new;
            let (means, follow) = (
                &predictor.parameters.factor_means,
                random.random_bool(FOLLOWING),
            );
            for ((factor, from), to) in block.person_factors[person]
                .iter_mut()
                .zip(&means[old])
                .zip(&means[new])
            {
                if follow {
                    *factor += to - from;
                } else {
                    log_ratios[person] += 0.5 * ((*factor - from).powi(2) - (*factor - to).powi(2));
                }
            }
        }
    }
    log_ratios
}
