//! The priors, and the groups of coefficients that share a scale.
//!
//! Every coefficient is normal with mean zero. The log of its SD is a sum of its latent column's
//! log scales: its group's, its factor's if it makes a loading vary, and minus a decay times the
//! log of its order in the basis of time. The paper's model has only the first, and a group per
//! regressor.

use super::{Layout, Method, Sizes};
use crate::data::outcomes::Outcome;
use crate::data::Covariates;
use crate::error::{ensure, Result};
use crate::numerics::elementary::exp;
use crate::numerics::Lanes;
use crate::record::Record;
use crate::vectorized;

/// The prior SD of `omega`.
pub const EFFECT_SD: f64 = 0.7;

/// The mean and SD of the log spread of a factor's means over the clusters.
pub const FACTOR_MEAN_SCALE: (f64, f64) = (0.3, 0.3);

/// A drifting factor's correlation falls by a factor of e over this share of the range of time.
const DRIFT_LENGTH: f64 = 0.7;

/// The correlation of a drifting factor between consecutive interviews. It stays below one for
/// two at the same time.
pub fn drift_correlation(gap: f64) -> f64 {
    (-gap.abs().max(0.02) / DRIFT_LENGTH).exp()
}

/// The shape and rate of the gamma prior on the default method's typical noise variance. It is
/// narrow, since the variance is little more than a column's unit. Left free, that of a count can
/// sink until a factor copies the count, and then neither moves.
pub fn typical_noise(outcome: &Outcome) -> (f64, f64) {
    const SHAPE: f64 = 100.0;
    (SHAPE, SHAPE / outcome.variance)
}

/// A cluster's noise variance may be this many times the first's, or as many times less, for free.
pub const FREE_NOISE_RATIO: f64 = 4.5;

/// The cost of each further unit of its log, in units of [`Priors::cluster_cost`].
pub const NOISE_COST: f64 = 5.0;

/// The spread of the log of the gap between two knots, about its initial value.
pub const GAP_SPREAD: f64 = 0.7;

/// The default method's normal prior on one of the log scales, or on a decay.
#[derive(Debug, Clone, Copy)]
pub struct ScalePrior {
    /// The mean and SD of its typical value.
    pub centre: f64,
    pub spread: f64,
    /// The SD of each column's value about the typical one.
    pub column_spread: f64,
    /// Whether it is in the column's latent units, and loose enough to move when they do.
    pub follows_unit: bool,
}

/// The prior median of a scale, its `spread` and its `column_spread`.
type Scale = (f64, f64, f64);

/// A scale with no more `column_spread` than this is as good as a constant.
const NEARLY_FIXED: f64 = 0.1;

/// For the variation of each factor's loadings. It is nearly fixed. Left free, it tells the factors
/// apart, and chains take thousands of sweeps to agree on which of them varies most.
const VARIATION_SCALE: Scale = (1.0, 0.05, 0.05);

/// For means and for loadings.
const DECAY: ScalePrior = ScalePrior {
    centre: 1.5,
    spread: 0.25,
    column_spread: 0.15,
    follows_unit: false,
};

/// For the constant mean, the varying mean, constant loadings and varying loadings. The
/// third is nearly fixed. Left free, the loadings of an answer that seldom changes grow for
/// thousands of sweeps, and every move slows as they dwarf the noise.
const INTERCEPT_SCALES: [Scale; 4] = [
    (2.5, 0.3, 0.3),
    (0.3, 0.6, 0.8),
    (0.7, 0.05, 0.05),
    (0.08, 0.5, 0.35),
];
const COVARIATE_SCALES: [Scale; 4] = [
    (0.3, 0.5, 0.6),
    (0.05, 0.5, 0.5),
    (0.14, 0.6, 0.4),
    (0.025, 0.5, 0.3),
];

/// For a cluster's departures from the first in its intercept, covariates, `x eta*`, `mu` and
/// factors. The last is nearly fixed. Left free, it lets a cluster of outlying answers take ever
/// larger loadings, which each chain discovers in its own time.
const CLUSTER_SCALES: [Scale; 5] = [
    (0.6, 0.3, 0.4),
    (0.07, 0.5, 0.3),
    (0.05, 0.6, 0.3),
    (0.08, 0.5, 0.3),
    (0.25, 0.05, 0.05),
];

#[derive(Debug, Clone)]
pub struct Priors {
    /// The shape and rate of `alpha`.
    pub concentration: (f64, f64),
    /// Each person outside the first cluster takes `cost * (1 - log r)` from the log prior density,
    /// where `r` is their cluster's share of the weight outside the first. So a cluster must fit its
    /// people better by a margin for each of them, however large the survey. Zero gives the plain
    /// Dirichlet process. Compare the powered process of Lu, Li and Dunson (2018).
    pub cluster_cost: f64,
    /// The shape of the inverse gamma prior on each noise variance.
    pub noise_shape: f64,
    /// In the paper's model, that prior's scale is this times the outcome's variance.
    pub noise_scale: f64,
    /// The prior sample size of the paper's survey adjustment, in people of the population.
    pub prior_population: f64,
    /// The Dirichlet parameters of a cluster's covariate model. A continuous covariate has two: its
    /// variance is inverse gamma with shape one more than the first, and the second as its scale.
    /// Its mean is normal about zero with that variance.
    pub covariate_counts: Vec<f64>,
    /// The number of each column's log scales.
    pub groups: usize,
    /// One for each in the default method; none in the paper's, whose scales are inverse gamma.
    pub scales: Vec<ScalePrior>,
    /// For each coefficient, the log scales that add up to the log of its SD, with their
    /// multipliers. `omega` has none.
    pub parts: Vec<Vec<(usize, f64)>>,
}

impl Priors {
    pub fn from_record(
        record: &Record,
        layout: &Layout,
        sizes: &Sizes,
        covariates: &Covariates,
        method: Method,
    ) -> Result<Self> {
        let positive = |name: &str, length: usize| {
            let values = record.exactly(name, length)?;
            ensure(values.iter().all(|&v| v > 0.0 && v.is_finite()), name).map(|()| values)
        };
        let (alpha, noise) = (positive("alpha_prior", 2)?, positive("noise_prior", 2)?);
        let cluster_cost = record.number_or("cluster_cost", 0.0)?;
        ensure(
            cluster_cost >= 0.0 && cluster_cost.is_finite(),
            "cluster_cost",
        )?;
        let mut priors = Self {
            concentration: (alpha[0], alpha[1]),
            cluster_cost,
            noise_shape: noise[0],
            noise_scale: noise[1],
            prior_population: positive("prior_population", 1)?[0],
            covariate_counts: positive("covariate_counts", covariates.parameter_count())?.to_vec(),
            groups: layout.regressors(),
            scales: Vec::new(),
            parts: Vec::with_capacity(layout.length),
        };
        let groups = match method {
            Method::Extended => priors.pool(layout, sizes, covariates),
            Method::Paper => (0..layout.regressors()).collect(),
        };
        priors.parts.push(Vec::new());
        for _ in 0..sizes.clusters {
            priors
                .parts
                .extend(groups.iter().map(|&group| vec![(group, 1.0)]));
        }
        Ok(priors)
    }

    /// What a person pays in log prior density for a column's noise variance in their cluster,
    /// given that in the first. Without it, heaped answers and heavy tails breed clusters.
    pub fn noise_cost(&self, variance: f64, first: f64) -> f64 {
        let excess = (variance / first).ln().abs() - FREE_NOISE_RATIO.ln();
        NOISE_COST * self.cluster_cost * excess.max(0.0)
    }

    /// Forms the default method's scales and the surface's parts. Returns the group of each of a
    /// cluster's coefficients.
    fn pool(&mut self, layout: &Layout, sizes: &Sizes, covariates: &Covariates) -> Vec<usize> {
        self.scales = vec![DECAY; 2];
        let variations = self.add_scales(&vec![VARIATION_SCALE; sizes.factors() - 1]);
        for scale in &mut self.scales {
            scale.follows_unit = false;
        }
        let columns = covariates
            .list
            .iter()
            .map(|c| (c.columns.clone(), COVARIATE_SCALES));
        for (columns, scales) in [(0..1, INTERCEPT_SCALES)].into_iter().chain(columns) {
            let first = self.add_scales(&scales);
            for term in &layout.terms[columns] {
                for at in 0..term.range.len() {
                    let (factor, order) = (at / term.basis, at % term.basis);
                    let loading = usize::from(factor > 0);
                    let mut parts = vec![(first + 2 * loading + usize::from(order > 0), 1.0)];
                    if factor > 0 && term.range.start + order > 0 {
                        parts.push((variations + factor - 1, 1.0));
                    }
                    if order > 1 {
                        parts.push((loading, -(order as f64).ln()));
                    }
                    self.parts.push(parts);
                }
            }
        }
        let first = self.add_scales(&CLUSTER_SCALES);
        self.groups = self.scales.len();
        let ends = [
            1,
            layout.design.end,
            layout.traits.end,
            layout.mean_curves.end,
        ];
        let group = |regressor| first + ends.partition_point(|&end| end <= regressor);
        (0..layout.regressors()).map(group).collect()
    }

    /// Returns the index of the first.
    fn add_scales(&mut self, scales: &[Scale]) -> usize {
        let prior = |&(median, spread, column_spread): &Scale| ScalePrior {
            centre: median.ln(),
            spread,
            column_spread,
            follows_unit: column_spread > NEARLY_FIXED,
        };
        self.scales.extend(scales.iter().map(prior));
        self.scales.len() - scales.len()
    }

    /// The prior precision of each of a pack's coefficients, given its log scales.
    pub fn precisions(&self, log_scales: &[Lanes]) -> Vec<Lanes> {
        let precision = |scale: &Lanes| scale.map(|log_sd| (-2.0 * log_sd).exp());
        let groups: Vec<Lanes> = log_scales.iter().map(precision).collect();
        let mut all = Vec::with_capacity(self.parts.len());
        vectorized!(for parts in &self.parts {
            let mut product = Lanes::splat(if parts.is_empty() {
                EFFECT_SD.powi(-2)
            } else {
                1.0
            });
            for &(scale, amount) in parts {
                product *= if amount == 1.0 {
                    groups[scale]
                } else {
                    (log_scales[scale] * (-2.0 * amount)).map(exp)
                };
            }
            all.push(product);
        });
        all
    }
}
