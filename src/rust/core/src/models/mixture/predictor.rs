//! The linear predictor of the latent values, and its derivatives, for one value of the parameters.

use super::block::Pattern;
use super::surface::Surface;
use super::{Block, CurvePrior, Method, Model, Parameters, Sizes, Timeline};
use crate::numerics::lanes::Precision;
use crate::numerics::MultiplyAdd;
use crate::numerics::{Lanes, Table};
use crate::{specialised, vectorized};

pub struct Predictor<'a> {
    pub model: &'a Model,
    pub timeline: &'a Timeline,
    pub parameters: &'a Parameters,
    /// `mu` then `xi`, a row per time.
    pub curves: Table<f64>,
    /// The noise precision, by pack and cluster.
    pub precision: Table<Lanes>,
    /// Its square root.
    pub inverse_sd: Table<Lanes>,
}

#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let mut total = 0.0;
    for (l, r) in left.iter().zip(right) {
        total = l.multiply_add(*r, total);
    }
    total
}

impl<'a> Predictor<'a> {
    pub fn new(model: &'a Model, timeline: &'a Timeline, parameters: &'a Parameters) -> Self {
        let (packs, clusters) = (parameters.packs.len(), model.sizes.clusters);
        let precision = Table::from_fn(packs, clusters, |pack, cluster| {
            Lanes::ONE / parameters.packs[pack].noise_variance[cluster]
        });
        Self {
            model,
            timeline,
            parameters,
            curves: curve_values(model, timeline, parameters),
            inverse_sd: Table::from_fn(packs, clusters, |p, h| precision[p][h].map(f64::sqrt)),
            precision,
        }
    }

    /// `mu_t`, and `xi_t` row after row.
    #[inline(always)]
    pub fn curves_at(&self, sizes: Sizes, time: usize) -> (&[f64], &[f64]) {
        self.curves[time][..sizes.curves()].split_at(sizes.mean_curves)
    }

    /// Writes `mu_t`, and `xi_t` times a person's `factors`, at the start of `out`.
    #[inline(always)]
    pub fn curve_regressors(&self, sizes: Sizes, time: usize, factors: &[f64], out: &mut [f64]) {
        let ((means, loadings), count) = (self.curves_at(sizes, time), sizes.random_effects);
        out[..sizes.mean_curves].copy_from_slice(means);
        for (row, value) in out[sizes.mean_curves..][..sizes.dynamic_factors]
            .iter_mut()
            .enumerate()
        {
            *value = dot(
                &loadings[row * count..][..count],
                &factors[sizes.first_effect..][..count],
            );
        }
    }

    /// `(Omega_h, Lambda_h, Gamma_h)`.
    #[inline(always)]
    pub fn varying(&self, sizes: Sizes, pack: usize, cluster: usize) -> &[Lanes] {
        &self.cluster(pack, cluster)[self.model.layout.lasting()..][..sizes.varying()]
    }

    /// `U_h`.
    #[inline(always)]
    pub fn cluster(&self, pack: usize, cluster: usize) -> &[Lanes] {
        &self.parameters.packs[pack].coefficients[self.model.layout.cluster(cluster)]
    }

    /// `omega`.
    #[inline(always)]
    pub fn effect_scale(&self, pack: usize) -> Lanes {
        self.parameters.packs[pack].coefficients[self.model.layout.effect]
    }

    /// One column of `V_h`.
    #[inline(always)]
    fn trait_factors(&self, cluster: usize, column: usize) -> &[f64] {
        let count = self.model.sizes.dynamic_factors;
        &self.parameters.trait_factors[cluster][column * count..][..count]
    }

    /// One column of `W_h`, which is `Lambda_h V_h` in the paper's model.
    #[inline(always)]
    pub fn trait_coefficient(&self, pack: usize, cluster: usize, column: usize) -> Lanes {
        let (layout, own) = (&self.model.layout, self.cluster(pack, cluster));
        match self.model.method {
            Method::Extended => own[layout.traits.start + column],
            Method::Paper => Lanes::combine(
                &own[layout.dynamic_factors.clone()],
                self.trait_factors(cluster, column),
            ),
        }
    }

    /// `B_h x` and `W_h x`.
    #[inline(always)]
    pub fn covariate_terms(
        &self,
        pack: usize,
        cluster: usize,
        pattern: &Pattern,
    ) -> (Lanes, Lanes) {
        let (mut mean, mut loading) = (Lanes::ZERO, Lanes::ZERO);
        for &column in &pattern.active {
            mean.add_product(self.cluster(pack, cluster)[column], pattern.design[column]);
            loading.add_product(
                self.trait_coefficient(pack, cluster, column),
                pattern.design[column],
            );
        }
        (mean, loading)
    }

    /// Adds a cluster's part to the surface's value in `out`, which makes it the derivative of
    /// the predictor in each of `(1, eta*, eta~, e)`.
    #[inline(always)]
    pub fn add_cluster(
        &self,
        sizes: Sizes,
        (pack, cluster): (usize, usize),
        terms: (Lanes, Lanes),
        time: usize,
        out: &mut [Lanes],
    ) {
        let ((means, curves), count) = (self.curves_at(sizes, time), sizes.random_effects);
        let (on_means, rest) = self
            .varying(sizes, pack, cluster)
            .split_at(sizes.mean_curves);
        let (on_dynamic, on_interview) = rest.split_at(sizes.dynamic_factors);
        out[0] += terms.0 + Lanes::combine(on_means, means);
        out[1] += terms.1;
        let (effects, varying) = out[..sizes.factors()].split_at_mut(2 + count);
        let effects = &mut effects[1 + sizes.first_effect..];
        for (row, loading) in on_dynamic.iter().enumerate() {
            loading.scatter(effects, &curves[row * count..][..count]);
        }
        for (total, &loading) in varying.iter_mut().zip(on_interview) {
            *total += loading;
        }
    }

    /// The derivative of one interview's predictor in one design column.
    #[inline(always)]
    pub fn slope(
        &self,
        pack: usize,
        cluster: usize,
        column: usize,
        time: usize,
        factors: &[f64],
    ) -> Lanes {
        let mut slope = self.cluster(pack, cluster)[column];
        slope.add_product(self.trait_coefficient(pack, cluster, column), factors[1]);
        if let Some(term) = self.model.layout.terms.get(column) {
            let curves = &self.parameters.packs[pack].coefficients[term.range.clone()];
            for (curve, &factor) in curves.chunks_exact(term.basis).zip(factors) {
                slope.add_product(Lanes::combine(curve, &self.timeline.basis[time]), factor);
            }
        }
        slope
    }

    #[inline(always)]
    pub fn fill_surface<V: Precision>(
        &self,
        pack: usize,
        pattern: &Pattern,
        surface: &mut Surface<V>,
    ) {
        surface.select(
            self.model,
            &self.parameters.packs[pack].coefficients,
            &pattern.design,
        );
        surface.evaluate(self.timeline, &pattern.times);
    }

    /// The log of each cluster's weight, times the density of a pattern's covariates.
    pub fn cluster_log_priors(&self, block: &Block, pattern: &Pattern) -> Vec<f64> {
        let (parameters, values) = (self.parameters, &block.covariates[pattern.people[0]]);
        let log_prior = |(cluster, weight): (usize, &f64)| {
            let own = &parameters.covariate_models[cluster];
            weight + self.model.covariates.log_density(values, own)
        };
        let weights = parameters.log_weights.iter().enumerate();
        weights.map(log_prior).collect()
    }

    /// Recomputes a block's regressors and means.
    pub fn refresh(&self, block: &mut Block) {
        self.refresh_regressors(block);
        self.refresh_means(block);
    }

    /// Recomputes a block's `factors` and `varying`.
    pub fn refresh_regressors(&self, block: &mut Block) {
        let sizes = self.model.sizes;
        let mut traits = vec![0.0; sizes.dynamic_factors];
        specialised!(
            sizes,
            for pattern in &block.patterns {
                for &person in &pattern.people {
                    let lasting = &block.person_factors[person][..sizes.person_factors()];
                    let traits = &mut traits[..sizes.dynamic_factors];
                    if self.model.method == Method::Paper {
                        traits.fill(0.0);
                        for &column in &pattern.active {
                            let factors = self.trait_factors(block.cluster[person], column);
                            for (total, factor) in traits.iter_mut().zip(factors) {
                                *total += factor * pattern.design[column] * lasting[0];
                            }
                        }
                    }
                    for interview in block.batch.interviews_of(person) {
                        let own = &block.interview_factors[interview][..sizes.interview_factors];
                        let factors = &mut block.factors[interview][..sizes.factors()];
                        factors[0] = 1.0;
                        factors[1..=lasting.len()].copy_from_slice(lasting);
                        factors[1 + lasting.len()..].copy_from_slice(own);
                        let varying = &mut block.varying[interview][..sizes.varying()];
                        self.curve_regressors(sizes, block.batch.time[interview], lasting, varying);
                        let (dynamic, rest) =
                            varying[sizes.mean_curves..].split_at_mut(traits.len());
                        for (value, part) in dynamic.iter_mut().zip(&*traits) {
                            *value += part;
                        }
                        rest.copy_from_slice(&own[..rest.len()]);
                    }
                }
            }
        );
    }

    /// Recomputes a block's means from its regressors.
    pub fn refresh_means(&self, block: &mut Block) {
        let sizes = self.model.sizes;
        let mut surface = Surface::new(self.model);
        let has_surface = !self.model.layout.terms.is_empty();
        specialised!(
            sizes,
            for (pack, columns) in block.packs.iter_mut().enumerate() {
                let effect_scale = self.effect_scale(pack);
                for pattern in &block.patterns {
                    if has_surface {
                        self.fill_surface(pack, pattern, &mut surface);
                    }
                    for &person in &pattern.people {
                        let lasting = self.cluster(pack, block.cluster[person]);
                        let varying = self.varying(sizes, pack, block.cluster[person]);
                        let mut base = effect_scale * columns.effect[person];
                        each_lasting(
                            self.model,
                            pattern,
                            block.person_factors[person][0],
                            |at, value| {
                                base.add_product(lasting[at], value);
                            },
                        );
                        for interview in block.batch.interviews_of(person) {
                            let mut mean = base
                                + Lanes::combine(
                                    varying,
                                    &block.varying[interview][..varying.len()],
                                );
                            if has_surface {
                                let shared =
                                    &surface.values[block.slot[interview]][..sizes.factors()];
                                mean += Lanes::combine(
                                    shared,
                                    &block.factors[interview][..shared.len()],
                                );
                            }
                            columns.mean[interview] = mean;
                        }
                    }
                }
            }
        );
    }
}

/// Shows the index and value of each of a person's regressors `(x, x eta*)` that is not zero.
#[inline(always)]
pub fn each_lasting(
    model: &Model,
    pattern: &Pattern,
    trait_value: f64,
    mut show: impl FnMut(usize, f64),
) {
    for &column in &pattern.active {
        show(column, pattern.design[column]);
    }
    if !model.layout.traits.is_empty() {
        for &column in &pattern.active {
            show(
                model.layout.traits.start + column,
                pattern.design[column] * trait_value,
            );
        }
    }
}

fn curve_values(model: &Model, timeline: &Timeline, parameters: &Parameters) -> Table<f64> {
    let (times, count, curves) = (
        timeline.times.len(),
        model.sizes.curves(),
        &parameters.curves,
    );
    match &model.curve_prior {
        CurvePrior::Spline(_) => vectorized!(Table::from_fn(
            times,
            count,
            #[inline(always)]
            |time, curve| dot(&curves[curve], &timeline.basis[time])
        )),
        CurvePrior::SquaredExponential(_) if timeline.times == model.timeline.times => {
            Table::from_fn(times, count, |time, curve| curves[curve][time])
        }
        CurvePrior::SquaredExponential(kernels) => {
            let interpolate = |curve: usize| {
                let kernel = &kernels[parameters.kappa[model.sizes.curve_kind(curve)]];
                kernel.interpolate(&curves[curve], &model.timeline.times, &timeline.times)
            };
            let values: Vec<Vec<f64>> = (0..count).map(interpolate).collect();
            Table::from_fn(times, count, |time, curve| values[curve][time])
        }
    }
}
