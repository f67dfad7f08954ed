//! The default model's priors, and the groups of coefficients that share a scale.
//!
//! Every coefficient is normal with mean zero. The log of its SD is its group's log scale, which is
//! a constant or is sampled for each latent column, minus a decay times the log of its order in the
//! basis of time. A loading on `e` is also smaller where the column's noise lasts, so that one number
//! says how much an answer changes.

use super::terms::{Coefficient, MEAN, TRAIT};
use crate::models::mixture::persistence::renewed_scale;
use crate::models::mixture::Form;
use crate::numerics::elementary::exp;
use crate::numerics::Lanes;
use crate::vectorized;

/// The prior SD of `omega`.
pub const EFFECT_SD: f64 = 0.7;

/// The prior SD of a cluster's mean of a person factor.
pub const FACTOR_MEAN_SD: f64 = 1.35;

/// The shape of the gamma prior on a column's typical noise variance, whose mean is the outcome's.
pub const TYPICAL_NOISE_SHAPE: f64 = 10.0;

/// The spread of the log of the gap between two knots, about its initial value.
pub const GAP_SPREAD: f64 = 0.7;

/// The normal prior on one of the log scales, or on a decay.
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
    /// One for each of a column's log scales.
    pub scales: Vec<ScalePrior>,
    /// For each coefficient, the log scales that add up to the log of its SD, with their
    /// multipliers, and its precision when that sum is zero. After the sampled scales comes the
    /// column's [`renewed_scale`].
    pub parts: Vec<Vec<(usize, f64)>>,
    constants: Vec<f64>,
}

impl Priors {
    pub fn new(form: &Form, coefficients: &[Coefficient]) -> Self {
        let mut priors = Self {
            scales: vec![DECAY, DECAY, VARIATION],
            parts: Vec::new(),
            constants: Vec::new(),
        };
        let mut by_column = vec![INTERCEPT_SCALES.map(|scale| priors.add_scale(scale))];
        for covariate in &form.covariates.list {
            let groups = COVARIATE_SCALES.map(|scale| priors.add_scale(scale));
            by_column.resize(covariate.columns.end, groups);
        }
        let departures = CLUSTER_SCALES.map(|scale| priors.add_scale(scale));
        let renewed = priors.scales.len();
        let prior_sd = |&Coefficient {
                            cluster,
                            column,
                            factor,
                            order,
                        }: &Coefficient| {
            if cluster > 0 {
                let group = match (factor, order) {
                    (MEAN, 0) => usize::from(column > 0),
                    (TRAIT, 0) => 2,
                    (MEAN, _) => 3,
                    _ => 4,
                };
                return departures[group].clone();
            }
            let loading = usize::from(factor != MEAN);
            let (constant, mut parts) =
                by_column[column][2 * loading + usize::from(order > 0)].clone();
            if factor == TRAIT && column + order > 0 {
                parts.push((2, 1.0));
            }
            if order > 1 {
                parts.push((loading, -(order as f64).ln()));
            }
            if factor > form.sizes.person_factors {
                parts.push((renewed, 1.0));
            }
            (constant, parts)
        };
        for (constant, parts) in coefficients
            .iter()
            .map(prior_sd)
            .chain([(EFFECT_SD, Vec::new())])
        {
            priors.constants.push(constant.powi(-2));
            priors.parts.push(parts);
        }
        priors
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
