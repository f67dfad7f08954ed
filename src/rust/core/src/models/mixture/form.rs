//! What stays fixed in a mixture of factor models, other than its people.

use super::persistence::Spacing;
use super::terms::Terms;
use crate::data::{Covariates, Outcomes};
use crate::error::{ensure, Result};
use crate::record::Record;

#[derive(Debug, Clone, Copy)]
pub struct Sizes {
    /// The truncation level, `H`.
    pub clusters: usize,
    /// The length of `(eta*, eta~)`.
    pub person_factors: usize,
    /// The length of `e`.
    pub interview_factors: usize,
    /// How many of those, the first ones, are correlated over a person's interviews.
    pub drifting_factors: usize,
}

impl Sizes {
    pub fn from_record(record: &Record) -> Result<Self> {
        let count = |name| record.number_or(name, 0.0).map(|count| count as usize);
        let sizes = Self {
            clusters: record.count("clusters")?,
            person_factors: 1 + record.count("random_effects")?,
            // R's `interview_factors` are the fresh ones alone.
            interview_factors: count("drifting_factors")? + count("interview_factors")?,
            drifting_factors: count("drifting_factors")?,
        };
        ensure(sizes.clusters > 0, "clusters").map(|()| sizes)
    }

    /// The length of `(1, eta*, eta~, e)`.
    #[inline(always)]
    pub fn factors(&self) -> usize {
        1 + self.person_factors + self.interview_factors
    }
}

#[derive(Debug)]
pub struct Form {
    pub outcomes: Outcomes,
    pub covariates: Covariates,
    pub sizes: Sizes,
    pub terms: Terms,
    pub spacing: Spacing,
    /// The shape and rate of the gamma prior on `alpha`.
    pub concentration: (f64, f64),
    /// The shape of the inverse gamma prior on each noise variance.
    pub noise_shape: f64,
    /// The Dirichlet parameters of a cluster's covariate model. A continuous covariate has two: its
    /// variance is inverse gamma with shape one more than the first, and the second as its scale.
    /// Its mean is normal about zero with that variance.
    pub covariate_counts: Vec<f64>,
}

impl Form {
    pub fn new(
        record: &Record,
        covariates: Covariates,
        sizes: Sizes,
        terms: Terms,
    ) -> Result<Self> {
        let alpha = record.positive("alpha_prior", 2)?;
        let counts = record.positive("covariate_counts", covariates.parameter_count())?;
        Ok(Self {
            outcomes: Outcomes::from_record(record)?,
            covariates,
            sizes,
            terms,
            spacing: Spacing::from_record(record)?,
            concentration: (alpha[0], alpha[1]),
            noise_shape: record.positive("noise_prior", 2)?[0],
            covariate_counts: counts.to_vec(),
        })
    }
}
