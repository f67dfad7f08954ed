//! What people have in common, worked out once and in single precision.

use super::Plan;
use crate::models::mixture::block::Pattern;
use crate::models::mixture::sampler::tuning::RAREST_PROPOSAL;
use crate::models::mixture::surface::Surface;
use crate::models::mixture::{Block, Predictor};
use crate::numerics::{Lanes, Singles, Table};
use crate::vectorized;

/// The clusters' parameters.
pub struct Clusters {
    /// By cluster and pack: `B_h` and `W_h` on each design column in turn, the coefficients on
    /// `(mu, eta, e)`, and the inverse of the noise SD.
    pub columns: Table<Singles>,
    pub factor_means: Table<f64>,
}

impl Clusters {
    pub fn new(predictor: &Predictor) -> Self {
        let (model, parameters) = (predictor.model, predictor.parameters);
        let mut columns: Vec<Lanes> = Vec::new();
        for cluster in 0..model.sizes.clusters {
            for pack in 0..model.outcomes.packs() {
                for column in 0..model.covariates.width() {
                    columns.push(predictor.cluster(pack, cluster)[column]);
                    columns.push(predictor.trait_coefficient(pack, cluster, column));
                }
                columns.extend(predictor.varying(model.sizes, pack, cluster));
                columns.push(predictor.inverse_sd[pack][cluster]);
            }
        }
        let all = columns.iter().map(|values| values.single());
        let length = columns.len() / model.sizes.clusters;
        Self {
            columns: Table::from_values(all.collect(), length / model.outcomes.packs()),
            factor_means: parameters.factor_means.clone(),
        }
    }
}

/// For the people of one pattern.
pub struct PatternTables {
    pub pattern: Pattern,
    /// By pack: the surface, a row per time.
    pub surfaces: Vec<Table<Singles>>,
    /// Of each cluster, given the covariates.
    pub log_priors: Vec<f64>,
    /// How often each cluster is proposed, and the sum of those.
    pub chances: Vec<f64>,
    pub total: f64,
}

/// For the people of one block.
pub struct Shared<'a> {
    pub clusters: &'a Clusters,
    pub pattern_of: Vec<usize>,
    pub patterns: Vec<PatternTables>,
}

impl<'a> Shared<'a> {
    pub fn new(predictor: &Predictor, clusters: &'a Clusters, plan: &Plan, block: &Block) -> Self {
        let (mut pattern_of, mut patterns) = (vec![0; block.batch.people()], Vec::new());
        let mut surface = Surface::<Singles>::new(predictor.model);
        vectorized!(for pattern in &block.patterns {
            for &person in &pattern.people {
                pattern_of[person] = patterns.len();
            }
            let mut surfaces = vec![Table::zeros(0, surface.values.width()); block.packs.len()];
            for (pack, values) in surfaces.iter_mut().enumerate() {
                predictor.fill_surface(pack, pattern, &mut surface);
                values.values.clone_from(&surface.values.values);
            }
            let log_priors = predictor.cluster_log_priors(block, pattern);
            let largest = log_priors.iter().copied().fold(f64::MIN, f64::max);
            let chance = |prior: &f64| {
                let chance = (plan.tuning.proposal_power * (prior - largest)).exp();
                if prior.is_finite() {
                    chance.max(RAREST_PROPOSAL)
                } else {
                    0.0
                }
            };
            let chances: Vec<f64> = log_priors.iter().map(chance).collect();
            patterns.push(PatternTables {
                pattern: pattern.clone(),
                surfaces,
                log_priors,
                total: chances.iter().sum(),
                chances,
            });
        });
        Self {
            clusters,
            pattern_of,
            patterns,
        }
    }
}
