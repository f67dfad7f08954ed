//! The linear predictor of the latent values, and its transpose, for one value of the parameters.

use super::block::Pattern;
use super::terms::Loadings;
use super::{Block, Form, Parameters};
use crate::numerics::{Lanes, Table};
use crate::vectorized;

pub struct Predictor<'a> {
    pub form: &'a Form,
    pub parameters: &'a Parameters,
    /// The noise precision, by pack and cluster.
    pub precision: Table<Lanes>,
    /// Its square root.
    pub inverse_sd: Table<Lanes>,
}

impl<'a> Predictor<'a> {
    pub fn new(form: &'a Form, parameters: &'a Parameters) -> Self {
        let (packs, clusters) = (parameters.packs.len(), form.sizes.clusters);
        let precision = Table::from_fn(packs, clusters, |pack, cluster| {
            Lanes::ONE / parameters.packs[pack].noise_variance[cluster]
        });
        Self {
            form,
            parameters,
            inverse_sd: Table::from_fn(packs, clusters, |p, h| precision[p][h].map(f64::sqrt)),
            precision,
        }
    }

    #[inline(always)]
    pub fn coefficients(&self, pack: usize) -> &'a [Lanes] {
        &self.parameters.packs[pack].coefficients
    }

    /// `omega`.
    #[inline(always)]
    pub fn effect_scale(&self, pack: usize) -> Lanes {
        self.coefficients(pack)[self.form.terms.effect]
    }

    /// Tabulates a pattern's loadings at its times.
    #[inline(always)]
    pub fn fill(&self, pack: usize, pattern: &Pattern, loadings: &mut Loadings) {
        let terms = self.form.terms.of(pattern.cluster);
        loadings.select(terms, &pattern.design, self.coefficients(pack));
        loadings.evaluate(&self.parameters.basis, &pattern.times);
    }

    /// Fills a row of `out` for each design column, with the loadings' slopes in that column.
    #[inline(always)]
    pub fn slopes(&self, pack: usize, cluster: usize, time: usize, out: &mut Table<Lanes>) {
        out.reset(self.form.covariates.width());
        for term in self.form.terms.of(cluster) {
            let curve = term.curve(self.coefficients(pack), &self.parameters.basis[time]);
            out[term.column][term.factor] += curve;
            out[0][term.factor].add_product(curve, -term.centre);
        }
    }

    /// Recomputes a block's `factors` and means.
    pub fn refresh(&self, block: &mut Block) {
        block.refresh_factors();
        self.refresh_means(block);
    }

    /// Recomputes a block's means from its `factors`.
    pub fn refresh_means(&self, block: &mut Block) {
        let mut loadings = Loadings::new(self.form);
        vectorized!(for (pack, columns) in block.packs.iter_mut().enumerate() {
            for pattern in &block.patterns {
                self.fill(pack, pattern, &mut loadings);
                for &person in &pattern.people {
                    let effect = self.effect_scale(pack) * columns.effect[person];
                    for at in block.batch.interviews_of(person) {
                        let own = &loadings.values[block.slot[at]];
                        columns.mean[at] = effect + Lanes::combine(own, &block.factors[at]);
                    }
                }
            }
        });
    }

    /// The transpose of [`Self::refresh_means`]: the gradient in a pack's coefficients, given the
    /// `score` of each person and interview in its mean.
    #[inline(always)]
    pub fn pull_back(
        &self,
        block: &Block,
        pack: usize,
        score: impl Fn(usize, usize) -> Lanes,
    ) -> Vec<Lanes> {
        let (terms, mut loadings) = (&self.form.terms, Loadings::new(self.form));
        let (mut gradient, mut on_scale) = (vec![Lanes::ZERO; terms.length], Lanes::ZERO);
        for pattern in &block.patterns {
            loadings.values.reset(pattern.times.len());
            for &person in &pattern.people {
                for at in block.batch.interviews_of(person) {
                    let score = score(person, at);
                    score.scatter(&mut loadings.values[block.slot[at]], &block.factors[at]);
                    on_scale.add_product(score, block.packs[pack].effect[person]);
                }
            }
            let times = (&self.parameters.basis, &pattern.times[..]);
            loadings.pull_back(
                times,
                terms.of(pattern.cluster),
                &pattern.design,
                &mut gradient,
            );
        }
        gradient[terms.effect] = on_scale;
        gradient
    }

    /// The log of each cluster's weight, times the density of the covariates that are known.
    pub fn cluster_log_priors(&self, covariates: &[f64]) -> Vec<f64> {
        let log_prior = |(cluster, weight): (usize, &f64)| {
            let own = &self.parameters.covariate_models[cluster];
            weight + self.form.covariates.log_density(covariates, own)
        };
        let weights = self.parameters.log_weights.iter().enumerate();
        weights.map(log_prior).collect()
    }
}
