//! The regressors `z`, and the paper's priors, which take their scales from the data.

use crate::models::comparison::kernels::inner;
use crate::models::comparison::{People, Survey};
use crate::numerics::cholesky::Symmetric;

/// Added in proportion to a diagonal, so that collinear data still give a proper prior.
const RIDGE: f64 = 1e-6;

/// Powers of time, taken on -1..1. The prior of the coefficients is the same for any such change
/// of units. With fewer than four times the degree is lower.
pub struct Cubic {
    centre: f64,
    reach: f64,
    pub degree: usize,
}

impl Cubic {
    pub fn new(times: &[f64]) -> Self {
        let (first, last) = (times[0], times[times.len() - 1]);
        Self {
            centre: 0.5 * (first + last),
            reach: 0.5 * (last - first),
            degree: (times.len() - 1).min(3),
        }
    }

    #[inline(always)]
    pub fn scaled(&self, time: f64) -> f64 {
        (time - self.centre) / self.reach
    }

    /// `z`.
    pub fn regressors(&self, design: &[f64], time: f64) -> Vec<f64> {
        let powers = (1..=self.degree).map(|power| self.scaled(time).powi(power as i32));
        design.iter().copied().chain(powers).collect()
    }
}

pub struct Priors {
    /// The inverse of each block of `V0`: `Z'Z` over the number of people.
    pub coefficient_precision: Symmetric<f64>,
    /// `Psi0`, the sample covariance of the answers.
    pub noise_scale: Symmetric<f64>,
    /// `nu0`.
    pub noise_freedom: usize,
    pub cut_variance: f64,
}

impl Priors {
    pub fn new(survey: &Survey, cubic: &Cubic) -> Self {
        let batches = People::of(survey, &survey.panel);
        let count: usize = batches.iter().map(|own| own.batch.people()).sum();
        let mut gram = Symmetric::zeros(survey.covariates.width() + cubic.degree);
        for people in &batches {
            for (&person, &time) in people.owner.iter().zip(&people.batch.time) {
                let z = cubic.regressors(&people.design[person], survey.panel.times[time]);
                gram.add_outer(&z, 1.0 / count as f64);
            }
        }
        Self {
            coefficient_precision: with_ridge(gram),
            noise_scale: with_ridge(answer_covariance(survey)),
            noise_freedom: survey.outcomes.columns + 2,
            cut_variance: 100.0,
        }
    }
}

fn with_ridge(mut matrix: Symmetric<f64>) -> Symmetric<f64> {
    for at in 0..matrix.size() {
        let own = matrix.get(at, at);
        matrix.add_to_diagonal(at, if own > 0.0 { RIDGE * own } else { 1.0 });
    }
    matrix
}

/// A missing answer counts as the mean, and the others are stretched to keep their variance.
/// Unlike pairwise covariances, that cannot give a negative eigenvalue.
fn answer_covariance(survey: &Survey) -> Symmetric<f64> {
    let mut answers = survey.answers_by_column();
    for (column, mean) in survey.column_means().into_iter().enumerate() {
        let given = answers[column].iter().filter(|y| !y.is_nan()).count();
        let root = ((given.max(2) - 1) as f64).sqrt();
        for y in &mut answers[column] {
            *y = if y.is_nan() { 0.0 } else { (*y - mean) / root };
        }
    }
    Symmetric::from_fn(survey.outcomes.columns, |a, b| {
        inner(&answers[a], &answers[b])
    })
}
