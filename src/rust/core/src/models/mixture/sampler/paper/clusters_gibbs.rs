//! The paper's update of the clusters: each in proportion to its weight times the density of
//! the person's latent values and covariates, with `eta` recomputed from that cluster's `V_h`.

use crate::models::mixture::block::Run;
use crate::models::mixture::sampler::{State, Sweep};

use crate::models::mixture::{Block, Predictor, Sizes};
use crate::numerics::random::choose_by_log;
use crate::numerics::{Lanes, Random, Table};
use crate::specialised;

/// A cluster this far below the person's own in log probability is lost to rounding in their
/// sum, so it is dropped, and its remaining interviews are not scored.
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
        let sizes = sweep.model.sizes;
        specialised!(
            sizes,
            [USUAL_PAPER],
            update_block(predictor, sizes, block, &log_normalisers, random)
        )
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
    sizes: Sizes,
    block: &mut Block,
    log_normalisers: &[f64],
    random: &mut Random,
) -> f64 {
    let mut scorer = Scorer {
        terms: Table::filled(
            block.packs.len(),
            sizes.clusters,
            (Lanes::ZERO, Lanes::ZERO),
        ),
        regressors: vec![0.0; sizes.passing()],
    };
    let (mut candidates, mut log_weights, mut moved) = (Vec::new(), Vec::new(), 0.0);
    for run in &block.runs {
        let log_priors = log_priors(predictor, block, run);
        for (at, terms) in scorer.terms.values.iter_mut().enumerate() {
            *terms = predictor.covariate_terms(at / sizes.clusters, at % sizes.clusters, run);
        }
        for &person in &run.people {
            let (interviews, own) = (block.batch.interviews_of(person), block.cluster[person]);
            // Each value starts at its greatest, and every interview can only lower it.
            let start = |cluster: usize| {
                (
                    cluster,
                    log_priors[cluster] + interviews.len() as f64 * log_normalisers[cluster],
                )
            };
            let mut current = [start(own)];
            for interview in interviews.clone() {
                scorer.score(predictor, sizes, block, (person, interview), &mut current);
            }
            let floor = current[0].1 - NEGLIGIBLE;
            candidates.clear();
            candidates.extend((0..sizes.clusters).map(start));
            candidates.swap_remove(own);
            for interview in interviews {
                keep_above(&mut candidates, floor);
                scorer.score(
                    predictor,
                    sizes,
                    block,
                    (person, interview),
                    &mut candidates,
                );
            }
            keep_above(&mut candidates, floor);
            candidates.push(current[0]);
            log_weights.clear();
            log_weights.extend(candidates.iter().map(|candidate| candidate.1));
            block.cluster[person] = candidates[choose_by_log(&mut log_weights, random)].0;
            moved += f64::from(u8::from(block.cluster[person] != own));
        }
    }
    moved
}

/// `retain` without a branch, which could not be predicted.
#[inline(always)]
fn keep_above(candidates: &mut Vec<(usize, f64)>, floor: f64) {
    let (all, mut kept) = (candidates.as_mut_slice(), 0);
    for at in 0..all.len() {
        all[kept] = all[at];
        kept += usize::from(all[at].1 >= floor);
    }
    candidates.truncate(kept);
}

struct Scorer {
    /// `B_h x` and `Lambda_h V_h x` of the present run, by pack and cluster.
    terms: Table<(Lanes, Lanes)>,
    regressors: Vec<f64>,
}

impl Scorer {
    /// Takes half of an interview's standardised squared residuals from each cluster's value.
    #[inline(always)]
    fn score(
        &mut self,
        predictor: &Predictor,
        sizes: Sizes,
        block: &Block,
        (person, interview): (usize, usize),
        clusters: &mut [(usize, f64)],
    ) {
        let (factors, regressors) = (
            &block.person_factors[person],
            &mut self.regressors[..sizes.passing()],
        );
        predictor.curve_regressors(
            sizes,
            block.batch.time[interview],
            &factors[1..],
            regressors,
        );
        let layout = &predictor.model.layout;
        let (first, stride) = (
            layout.cluster(0).start + layout.lasting(),
            layout.regressors(),
        );
        for (pack, columns) in block.packs.iter().enumerate() {
            let coefficients = &predictor.parameters.packs[pack].coefficients[first..];
            let (terms, precisions) = (&self.terms[pack], &predictor.precision[pack]);
            let (latent, half, factor) = (
                columns.latent[interview],
                columns.masked(interview, Lanes::splat(0.5)),
                factors[0],
            );
            for (cluster, value) in clusters.iter_mut() {
                let (mean, loading) = terms[*cluster];
                let passing = &coefficients[*cluster * stride..][..regressors.len()];
                let residual =
                    latent - mean - loading * factor - Lanes::combine(passing, regressors);
                *value -= (half * precisions[*cluster] * residual * residual).sum();
            }
        }
    }
}
