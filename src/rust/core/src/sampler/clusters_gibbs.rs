//! The paper's update of the clusters: each in proportion to its weight times the density of
//! the person's latent values and covariates, with `eta` recomputed from that cluster's `V_h`.

use super::{State, Sweep};
use crate::model::block::Run;
use crate::model::predictor::dot;
use crate::model::{Block, Predictor};
use crate::numerics::random::choose_by_log;
use crate::numerics::{Lanes, Random, Table};
use crate::vectorized;

/// A cluster this far below the person's own in log probability is lost to rounding in their
/// sum, so its remaining interviews need not be scored.
const NEGLIGIBLE: f64 = 40.0;

pub fn update(state: &mut State, sweep: &Sweep) {
    let outcomes = &sweep.model.outcomes;
    let log_normaliser = |cluster: usize| {
        let packs = state.parameters.packs.iter().enumerate();
        let variances =
            packs.flat_map(|(at, pack)| &pack.noise_variance[cluster].0[..outcomes.lanes(at)]);
        variances.map(|variance| -0.5 * variance.ln()).sum()
    };
    let log_normalisers: Vec<f64> = (0..sweep.model.sizes.clusters)
        .map(log_normaliser)
        .collect();
    state.moved = state.pool(sweep, |predictor, block, random| {
        vectorized!(update_block(predictor, block, &log_normalisers, random))
    });
}

/// The log of each cluster's weight times the density of a run's covariates.
pub fn log_priors(predictor: &Predictor, block: &Block, run: &Run) -> Vec<f64> {
    let (parameters, values) = (predictor.parameters, &block.covariates[run.people[0]]);
    let density = |cluster| {
        predictor
            .model
            .covariates
            .log_density(values, &parameters.covariate_models[cluster])
    };
    let weights = parameters.log_weights.iter().enumerate();
    weights
        .map(|(cluster, weight)| weight + density(cluster))
        .collect()
}

#[inline(always)]
fn update_block(
    predictor: &Predictor,
    block: &mut Block,
    log_normalisers: &[f64],
    random: &mut Random,
) -> f64 {
    let (sizes, packs) = (&predictor.model.sizes, block.packs.len());
    let mut terms = Table::filled(sizes.clusters, packs, (Lanes::ZERO, Lanes::ZERO));
    // (mu, xi eta~): the part of an interview's regressors that no cluster changes.
    let mut common: Table<f64> = Table::zeros(0, sizes.mean_curves + sizes.dynamic_factors);
    let mut log_weights = vec![0.0; sizes.clusters];
    let mut moved = 0.0;
    for run in &block.runs {
        let log_priors = log_priors(predictor, block, run);
        for cluster in 0..sizes.clusters {
            for pack in 0..packs {
                terms[cluster][pack] = predictor.covariate_terms(pack, cluster, run);
            }
        }
        for &person in &run.people {
            let (interviews, factors) = (
                block.batch.interviews_of(person),
                &block.person_factors[person],
            );
            common.reset(interviews.len());
            for (row, &time) in block.batch.time[interviews.clone()].iter().enumerate() {
                let (mean, dynamic) = common[row].split_at_mut(sizes.mean_curves);
                mean.copy_from_slice(predictor.mean_curves(time));
                for (at, value) in dynamic.iter_mut().enumerate() {
                    *value = dot(predictor.factor_curves(time, at), &factors[1..]);
                }
            }
            let own = block.cluster[person];
            let mut floor = f64::NEG_INFINITY;
            for cluster in (own..sizes.clusters).chain(0..own) {
                let mut value =
                    log_priors[cluster] + interviews.len() as f64 * log_normalisers[cluster];
                for (row, interview) in interviews.clone().enumerate() {
                    if value < floor {
                        value = f64::NEG_INFINITY;
                        break;
                    }
                    let mut squares = Lanes::ZERO;
                    for (pack, (columns, &(mean, loading))) in
                        block.packs.iter().zip(&terms[cluster]).enumerate()
                    {
                        let passing =
                            &predictor.cluster(pack, cluster)[predictor.model.layout.lasting()..];
                        let fitted =
                            mean + loading * factors[0] + Lanes::combine(passing, &common[row]);
                        let residual = columns.latent[interview] - fitted;
                        let precision =
                            columns.masked(interview, predictor.precision[pack][cluster]);
                        squares.add_product(precision * residual, residual);
                    }
                    value -= 0.5 * squares.sum();
                }
                log_weights[cluster] = value;
                if cluster == own {
                    floor = value - NEGLIGIBLE;
                }
            }
            block.cluster[person] = choose_by_log(&mut log_weights, random);
            moved += f64::from(u8::from(block.cluster[person] != own));
        }
    }
    moved
}
