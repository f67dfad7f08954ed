//! The paper's update of the clusters: each in proportion to its weight times the density of
//! the person's latent values and covariates, with `eta` recomputed from that cluster's `V_h`.

use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::{Block, Predictor, Sizes};
use crate::numerics::random::choose_by_log;
use crate::numerics::{Lanes, Random, Table};
use crate::{specialised, vectorized};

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
    let predictor = Predictor::new(sweep.model, sweep.timeline, &state.parameters);
    let time_means = vectorized!(time_means(&predictor));
    state.moved = state.pool(sweep, |predictor, block, random| {
        let sizes = sweep.model.sizes;
        specialised!(
            sizes,
            [USUAL_PAPER],
            update_block(
                predictor,
                sizes,
                block,
                (&log_normalisers, &time_means),
                random
            )
        )
    });
}

/// `Omega_h mu_t` of each cluster, a row for each pack within each time.
#[inline(always)]
fn time_means(predictor: &Predictor) -> Table<Lanes> {
    let (sizes, packs) = (predictor.model.sizes, predictor.model.outcomes.packs());
    Table::from_fn(
        predictor.timeline.times.len() * packs,
        sizes.clusters,
        #[inline(always)]
        |row, cluster| {
            let means = predictor.curves_at(sizes, row / packs).0;
            Lanes::combine(predictor.varying(sizes, row % packs, cluster), means)
        },
    )
}

#[inline(always)]
fn update_block(
    predictor: &Predictor,
    sizes: Sizes,
    block: &mut Block,
    (log_normalisers, time_means): (&[f64], &Table<Lanes>),
    random: &mut Random,
) -> f64 {
    let mut scorer = Scorer {
        terms: Table::zeros(
            block.packs.len(),
            sizes.clusters * (3 + sizes.dynamic_factors),
        ),
        time_means,
        regressors: vec![0.0; sizes.varying()],
    };
    let (mut candidates, mut log_weights, mut moved) = (Vec::new(), Vec::new(), 0.0);
    for pattern in &block.patterns {
        let log_priors = predictor.cluster_log_priors(block, pattern);
        for (at, terms) in scorer
            .terms
            .values
            .chunks_exact_mut(3 + sizes.dynamic_factors)
            .enumerate()
        {
            let (pack, cluster) = (at / sizes.clusters, at % sizes.clusters);
            (terms[0], terms[1]) = predictor.covariate_terms(pack, cluster, pattern);
            let used = Lanes::mask(predictor.model.outcomes.lane_bits(pack));
            terms[2] = predictor.precision[pack][cluster] * used * 0.5;
            terms[3..]
                .copy_from_slice(&predictor.varying(sizes, pack, cluster)[sizes.mean_curves..]);
        }
        for &person in &pattern.people {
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

struct Scorer<'a> {
    /// A row per pack. For each cluster in turn: `B_h x` and `Lambda_h V_h x` of the present
    /// pattern, half the noise precision, and `Lambda_h`.
    terms: Table<Lanes>,
    time_means: &'a Table<Lanes>,
    regressors: Vec<f64>,
}

impl Scorer<'_> {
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
            &mut self.regressors[..sizes.varying()],
        );
        predictor.curve_regressors(sizes, block.batch.time[interview], factors, regressors);
        let (dynamic, length) = (&regressors[sizes.mean_curves..], 3 + sizes.dynamic_factors);
        for (pack, columns) in block.packs.iter().enumerate() {
            let time_means =
                &self.time_means[block.batch.time[interview] * block.packs.len() + pack];
            let (terms, latent, factor) =
                (&self.terms[pack], columns.latent[interview], factors[0]);
            for (cluster, value) in clusters.iter_mut() {
                let own = &terms[*cluster * length..][..length];
                let mut residual = own[0] + time_means[*cluster] - latent;
                residual.add_product(own[1], factor);
                residual += Lanes::combine(&own[3..], dynamic);
                *value -= (own[2] * residual * residual).sum();
            }
        }
    }
}
