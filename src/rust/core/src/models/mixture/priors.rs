//! The priors, and the groups of coefficients that share a scale.
//!
//! Every coefficient is normal with mean zero. The log of its SD is its group's log scale, which is
//! a constant or is sampled for each latent column, minus a decay times the log of its order in the
//! basis of time. A loading on `e` is also smaller where the column's noise lasts, so that one number
//! says how much an answer changes. The paper's model has no decay, and a group per regressor.

use super::persistence::renewed_scale;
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

/// The prior SD of a cluster's mean of a person factor.
pub const FACTOR_MEAN_SD: f64 = 1.35;

/// The shape and rate of the gamma prior on the default method's typical noise variance.
pub fn typical_noise(outcome: &Outcome) -> (f64, f64) {
    const SHAPE: f64 = 10.0;
    (SHAPE, SHAPE / outcome.variance)
}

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
}

#[derive(Clone, Copy)]
enum Scale {
    Constant(f64),
    /// The prior median, the `spread` and the `column_spread`.
    Sampled(f64, f64, f64),
}
use Scale::{Constant, Sampled};

/// A further multiplier for the variation of the loadings on `eta*`, with time and with covariates.
/// The factors' axes turn until `eta*` is the one whose loadings vary most.
const VARIATION: ScalePrior = ScalePrior {
    centre: 0.6,
    spread: 0.6,
    column_spread: 0.25,
};

/// For means and for loadings.
const DECAY: ScalePrior = ScalePrior {
    centre: 1.5,
    spread: 0.25,
    column_spread: 0.15,
};

/// For the constant mean, the varying mean, constant loadings and varying loadings.
const INTERCEPT_SCALES: [Scale; 4] = [
    Sampled(2.5, 0.3, 0.3),
    Sampled(0.3, 0.6, 0.8),
    Constant(0.7),
    Sampled(0.08, 0.5, 0.35),
];

/// The same for a covariate's effects. Groups often differ much in a few loadings and little in the
/// rest, so a scale that was free to fall would shrink the few away.
const COVARIATE_SCALES: [Scale; 4] = [
    Sampled(0.3, 0.5, 0.6),
    Sampled(0.05, 0.5, 0.5),
    Sampled(0.4, 0.2, 0.4),
    Sampled(0.025, 0.5, 0.3),
];

/// For a cluster's departures from the first in its intercept, covariates, `x eta*`, `mu` and
/// factors.
const CLUSTER_SCALES: [Scale; 5] = [
    Sampled(0.6, 0.3, 0.4),
    Sampled(0.07, 0.5, 0.3),
    Sampled(0.05, 0.6, 0.3),
    Sampled(0.08, 0.5, 0.3),
    Constant(0.25),
];

/// A coefficient's prior SD: a constant, times the exponential of some of its column's log scales,
/// each with a multiplier.
type PriorSd = (f64, Vec<(usize, f64)>);

#[derive(Debug, Clone)]
pub struct Priors {
    /// The shape and rate of `alpha`.
    pub concentration: (f64, f64),
    /// The margin by which the cluster search admits a cluster. It is no part of the posterior.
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
    /// multipliers, and its precision when that sum is zero. The last scale, numbered `groups`, is the
    /// column's [`renewed_scale`].
    pub parts: Vec<Vec<(usize, f64)>>,
    constants: Vec<f64>,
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
            constants: Vec::with_capacity(layout.length),
        };
        let own = match method {
            Method::Extended => priors.pool(layout, sizes, covariates),
            Method::Paper => (0..layout.regressors())
                .map(|group| (1.0, vec![(group, 1.0)]))
                .collect(),
        };
        priors.push((EFFECT_SD, Vec::new()));
        for sd in (0..sizes.clusters).flat_map(|_| &own) {
            priors.push(sd.clone());
        }
        Ok(priors)
    }

    fn push(&mut self, (constant, parts): PriorSd) {
        self.constants.push(constant.powi(-2));
        self.parts.push(parts);
    }

    /// Forms the default method's scales and the surface's priors. Returns the prior of each of a
    /// cluster's coefficients.
    fn pool(&mut self, layout: &Layout, sizes: &Sizes, covariates: &Covariates) -> Vec<PriorSd> {
        self.scales = vec![DECAY, DECAY, VARIATION];
        let mut renewed = Vec::new();
        let columns = covariates
            .list
            .iter()
            .map(|c| (c.columns.clone(), COVARIATE_SCALES));
        for (columns, scales) in [(0..1, INTERCEPT_SCALES)].into_iter().chain(columns) {
            let groups = scales.map(|scale| self.add_scale(scale));
            for term in &layout.terms[columns] {
                for at in 0..term.basis * sizes.factors() {
                    let (factor, order) = (at / term.basis, at % term.basis);
                    let loading = usize::from(factor > 0);
                    let (constant, mut parts) =
                        groups[2 * loading + usize::from(order > 0)].clone();
                    if factor == 1 && term.range.start + order > 0 {
                        parts.push((2, 1.0));
                    }
                    if order > 1 {
                        parts.push((loading, -(order as f64).ln()));
                    }
                    if factor > sizes.person_factors() {
                        renewed.push(self.parts.len());
                    }
                    self.push((constant, parts));
                }
            }
        }
        let groups = CLUSTER_SCALES.map(|scale| self.add_scale(scale));
        self.groups = self.scales.len();
        for at in renewed {
            self.parts[at].push((self.groups, 1.0));
        }
        let ends = [
            1,
            layout.design.end,
            layout.traits.end,
            layout.mean_curves.end,
        ];
        let group = |regressor| groups[ends.partition_point(|&end| end <= regressor)].clone();
        (0..layout.regressors()).map(group).collect()
    }

    fn add_scale(&mut self, scale: Scale) -> PriorSd {
        match scale {
            Constant(sd) => (sd, Vec::new()),
            Sampled(median, spread, column_spread) => {
                self.scales.push(ScalePrior {
                    centre: median.ln(),
                    spread,
                    column_spread,
                });
                (1.0, vec![(self.scales.len() - 1, 1.0)])
            }
        }
    }

    /// The prior precision of each of a pack's coefficients, given its log scales and renewal.
    pub fn precisions(&self, log_scales: &[Lanes], log_renewal: Lanes) -> Vec<Lanes> {
        let log_scales = [log_scales, &[renewed_scale(log_renewal)]].concat();
        let precision = |scale: &Lanes| scale.map(|log_sd| (-2.0 * log_sd).exp());
        let groups: Vec<Lanes> = log_scales.iter().map(precision).collect();
        let mut all = Vec::with_capacity(self.parts.len());
        vectorized!(
            for (parts, &constant) in self.parts.iter().zip(&self.constants) {
                let mut product = Lanes::splat(constant);
                for &(scale, amount) in parts {
                    product *= if amount == 1.0 {
                        groups[scale]
                    } else {
                        (log_scales[scale] * (-2.0 * amount)).map(exp)
                    };
                }
                all.push(product);
            }
        );
        all
    }
}
