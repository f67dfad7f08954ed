//! The paper's update of the clusters: each in proportion to its weight times the density of
//! the person's latent values and covariates, with `eta` recomputed from that cluster's `V_h`.

use super::{Chain, Lengths};
use crate::models::mixture::{Block, Predictor, Sweep};
use crate::numerics::random::choose_by_log;
use crate::numerics::{Lanes, Random, Table};
use crate::vectorized;

/// A cluster this far below the person's own in log probability is lost to rounding in their
/// sum, so it is dropped, and its remaining interviews are not scored.
const NEGLIGIBLE: f64 = 40.0;

pub fn update(Chain { model, state, .. }: &mut Chain, sweep: &Sweep) {
    let (form, lengths, parameters) = (&model.form, model.lengths, &state.parameters);
    let (clusters, packs) = (form.sizes.clusters, form.outcomes.packs());
    let log_normaliser = |cluster: usize| {
        let packs = parameters.packs.iter().enumerate();
        let variances =
            packs.flat_map(|(at, pack)| &pack.noise_variance[cluster].0[..form.outcomes.lanes(at)]);
        variances.map(|variance| -0.5 * variance.ln()).sum()
    };
    let log_normalisers: Vec<f64> = (0..clusters).map(log_normaliser).collect();
    let time_means = Table::from_fn(model.panel.times.len() * packs, clusters, |row, cluster| {
        let own = &parameters.packs[row % packs].coefficients[lengths.cluster(cluster)];
        Lanes::combine(
            &own[lengths.design..],
            &parameters.basis[row / packs][1..=lengths.means],
        )
    });
    state.moved = state.pool(sweep, |predictor, block, random| {
        let scorer = Scorer {
            lengths,
            terms: Table::zeros(packs, clusters * (3 + lengths.dynamic)),
            time_means: &time_means,
            dynamic: vec![0.0; lengths.dynamic],
        };
        let moved = vectorized!(update_block(
            predictor,
            block,
            scorer,
            &log_normalisers,
            random
        ));
        block.find_patterns(form);
        moved
    });
}

#[inline(always)]
fn update_block(
    predictor: &Predictor,
    block: &mut Block,
    mut scorer: Scorer,
    log_normalisers: &[f64],
    random: &mut Random,
) -> f64 {
    let (mut candidates, mut log_weights, mut moved) = (Vec::new(), Vec::new(), 0.0);
    for alike in block.patterns.chunk_by(|a, b| a.design == b.design) {
        let log_priors = predictor.cluster_log_priors(&block.covariates[alike[0].people[0]]);
        scorer.select(predictor, &alike[0].design);
        for &person in alike.iter().flat_map(|pattern| &pattern.people) {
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
                scorer.score(predictor, block, (person, interview), &mut current);
            }
            let floor = current[0].1 - NEGLIGIBLE;
            candidates.clear();
            candidates.extend((0..log_priors.len()).map(start));
            candidates.swap_remove(own);
            for interview in interviews {
                keep_above(&mut candidates, floor);
                scorer.score(predictor, block, (person, interview), &mut candidates);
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
    lengths: Lengths,
    /// A row per pack. For each cluster in turn: `B_h x` and `Lambda_h V_h x` of the present
    /// pattern, half the noise precision, and `Lambda_h`.
    terms: Table<Lanes>,
    /// `Omega_h mu_t` of each cluster, a row for each pack within each time.
    time_means: &'a Table<Lanes>,
    /// Working space for `xi_t eta~`.
    dynamic: Vec<f64>,
}

impl Scorer<'_> {
    /// Fills `terms` for a design row.
    #[inline(always)]
    fn select(&mut self, predictor: &Predictor, design: &[f64]) {
        let (form, lengths) = (predictor.form, self.lengths);
        for (at, terms) in self
            .terms
            .values
            .chunks_exact_mut(3 + lengths.dynamic)
            .enumerate()
        {
            let (pack, cluster) = (at / form.sizes.clusters, at % form.sizes.clusters);
            let coefficients = predictor.coefficients(pack);
            let products = lengths.cluster(form.sizes.clusters).start + cluster * lengths.design;
            terms[0] = Lanes::combine(&coefficients[lengths.cluster(cluster)], design);
            terms[1] = Lanes::combine(&coefficients[products..], design);
            terms[2] = predictor.precision[pack][cluster]
                * Lanes::mask(form.outcomes.lane_bits(pack))
                * 0.5;
            terms[3..].copy_from_slice(&coefficients[lengths.loadings(cluster)]);
        }
    }

    /// Takes half of an interview's standardised squared residuals from each cluster's value.
    #[inline(always)]
    fn score(
        &mut self,
        predictor: &Predictor,
        block: &Block,
        (person, interview): (usize, usize),
        clusters: &mut [(usize, f64)],
    ) {
        let (factors, time) = (&block.person_factors[person], block.batch.time[interview]);
        self.lengths.on_effects(
            &predictor.parameters.basis[time],
            factors,
            &mut self.dynamic,
        );
        let (dynamic, length) = (&self.dynamic, 3 + self.lengths.dynamic);
        for (pack, columns) in block.packs.iter().enumerate() {
            let time_means = &self.time_means[time * block.packs.len() + pack];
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
