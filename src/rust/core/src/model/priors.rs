//! The priors, and the groups of coefficients that share a scale.
//!
//! Every coefficient is normal with mean zero. The log of its SD is its group's scale for its latent
//! column, minus a decay times the log of its order in the basis of time, plus its factor's scale
//! if it makes a loading vary. The paper's model has only the first, and a group per regressor.

use super::{Layout, Method};
use crate::data::Covariates;
use crate::error::{ensure, Result};
use crate::record::Record;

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

/// The spread of the log scale by which each factor's loadings vary.
pub const VARIATION_SPREAD: f64 = 0.5;

/// The mean and SD of the decay.
pub const DECAY: (f64, f64) = (1.5, 0.3);

/// The shape and rate of the gamma prior on the default method's typical noise variance.
pub const TYPICAL_NOISE: (f64, f64) = (2.0, 3.0);

/// The spread of the log of the gap between two knots, about its initial value.
pub const GAP_SPREAD: f64 = 0.7;

/// A continuous covariate's variance in a cluster is inverse gamma with this shape and scale.
/// Its mean is normal about zero with that variance.
pub const COVARIATE_VARIANCE: (f64, f64) = (2.0, 1.0);

/// The log-normal prior of a group's scales in the default method.
#[derive(Debug, Clone, Copy)]
pub struct ScalePrior {
    /// The prior median of the scale.
    pub median: f64,
    /// The spread of the group's typical log scale.
    pub spread: f64,
    /// The spread of each column's log scale about the typical one.
    pub column_spread: f64,
}

const fn scale(median: f64, spread: f64, column_spread: f64) -> ScalePrior {
    ScalePrior {
        median,
        spread,
        column_spread,
    }
}

/// For the constant mean, the varying mean, constant loadings and varying loadings.
const INTERCEPT_SCALES: [ScalePrior; 4] = [
    scale(2.5, 0.3, 0.3),
    scale(0.3, 0.6, 0.8),
    scale(0.5, 0.4, 0.8),
    scale(0.08, 0.5, 0.35),
];
const COVARIATE_SCALES: [ScalePrior; 4] = [
    scale(0.3, 0.5, 0.6),
    scale(0.05, 0.5, 0.5),
    scale(0.07, 0.5, 0.35),
    scale(0.025, 0.5, 0.3),
];

/// For a cluster's intercept, covariates, `x eta*`, `mu` and factors.
const CLUSTER_SCALES: [ScalePrior; 5] = [
    scale(0.45, 0.3, 0.4),
    scale(0.05, 0.3, 0.3),
    scale(0.03, 0.3, 0.3),
    scale(0.06, 0.3, 0.3),
    scale(0.1, 0.3, 0.3),
];

/// What sets the prior SD of one coefficient of the surface.
#[derive(Debug, Clone, Copy)]
pub struct Slot {
    pub group: usize,
    /// Means (0) and loadings (1) each have their own decay.
    pub decay: usize,
    pub log_order: f64,
    /// For a term by which a loading varies, its factor's index in `(eta*, eta~, e)`.
    pub varying: Option<usize>,
}

#[derive(Debug, Clone)]
pub struct Priors {
    /// The shape and rate of `alpha`.
    pub concentration: (f64, f64),
    /// The shape of the inverse gamma prior on each noise variance.
    pub noise_shape: f64,
    /// In the paper's model, that prior's scale is this times the outcome's variance.
    pub noise_scale: f64,
    /// The prior sample size of the paper's survey adjustment, in people of the population.
    pub prior_population: f64,
    /// The Dirichlet parameters of a cluster's covariate model; unused for a continuous covariate.
    pub covariate_counts: Vec<f64>,
    pub groups: usize,
    /// One per group in the default method; none in the paper's, whose scales are inverse gamma.
    pub scales: Vec<ScalePrior>,
    /// One per coefficient of the surface.
    pub slots: Vec<Slot>,
    /// The group of each of a cluster's coefficients.
    pub regressor_groups: Vec<usize>,
}

impl Priors {
    pub fn from_record(
        record: &Record,
        layout: &Layout,
        covariates: &Covariates,
        method: Method,
    ) -> Result<Self> {
        let positive = |name: &str, length: usize| {
            let values = record.exactly(name, length)?;
            ensure(values.iter().all(|&v| v > 0.0 && v.is_finite()), name).map(|()| values)
        };
        let (alpha, noise) = (positive("alpha_prior", 2)?, positive("noise_prior", 2)?);
        let mut priors = Self {
            concentration: (alpha[0], alpha[1]),
            noise_shape: noise[0],
            noise_scale: noise[1],
            prior_population: positive("prior_population", 1)?[0],
            covariate_counts: positive("covariate_counts", covariates.parameter_count())?.to_vec(),
            groups: layout.regressors(),
            scales: Vec::new(),
            slots: Vec::new(),
            regressor_groups: (0..layout.regressors()).collect(),
        };
        if method == Method::Extended {
            priors.pool(layout, covariates);
        }
        Ok(priors)
    }

    /// Forms the default method's groups.
    fn pool(&mut self, layout: &Layout, covariates: &Covariates) {
        let columns = covariates
            .list
            .iter()
            .map(|c| (c.columns.clone(), COVARIATE_SCALES));
        for (columns, scales) in [(0..1, INTERCEPT_SCALES)].into_iter().chain(columns) {
            for term in &layout.terms[columns] {
                for at in 0..term.range.len() {
                    let (factor, order) = (at / term.basis, at % term.basis);
                    let kind = 2 * usize::from(factor > 0) + usize::from(order > 0);
                    let varying = factor
                        .checked_sub(1)
                        .filter(|_| term.range.start + order > 0);
                    let log_order = (order.max(1) as f64).ln();
                    self.slots.push(Slot {
                        group: self.scales.len() + kind,
                        decay: usize::from(factor > 0),
                        log_order,
                        varying,
                    });
                }
            }
            self.scales.extend(scales);
        }
        let ends = [
            1,
            layout.design.end,
            layout.traits.end,
            layout.mean_curves.end,
        ];
        for (regressor, group) in self.regressor_groups.iter_mut().enumerate() {
            *group = self.scales.len() + ends.partition_point(|&end| end <= regressor);
        }
        self.scales.extend(CLUSTER_SCALES);
        self.groups = self.scales.len();
    }
}
