//! One outcome's likelihood at each interview of a batch: normal, logistic, Poisson, cumulative
//! logistic or multinomial logistic.

use std::ops::Range;

use super::Parameters;
use crate::data::{Batch, Link, Outcome};
use crate::models::comparison::kernels::sum;
use crate::numerics::elementary::{at_least, at_most, exp, ln};
use crate::numerics::Table;
use crate::vectorized;

/// An exponential that stays finite and normal, even when multiplied by a square.
#[inline(always)]
pub fn bounded_exp(x: f64) -> f64 {
    exp(at_most(at_least(x, -300.0), 300.0))
}

#[inline(always)]
pub fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + bounded_exp(-x))
}

/// The predictors and what follows from them. Tables have a row per column of the outcome.
#[derive(Clone)]
pub struct Fit {
    pub predictor: Table<f64>,
    pub log_likelihood: Vec<f64>,
    /// The derivative in the predictor.
    pub score: Table<f64>,
    /// Minus the second derivative.
    pub curvature: Table<f64>,
}

pub struct Response {
    index: usize,
    pub outcome: Outcome,
    /// NaN if missing.
    pub answers: Vec<f64>,
    pub now: Fit,
    /// The fit before the move that is being tried.
    before: Fit,
}

impl Response {
    pub fn new(index: usize, outcome: &Outcome, batch: &Batch) -> Self {
        let count = batch.interviews();
        let rows = || Table::zeros(outcome.columns.len(), count);
        let now = Fit {
            predictor: rows(),
            log_likelihood: vec![0.0; count],
            score: rows(),
            curvature: rows(),
        };
        Self {
            index,
            outcome: outcome.clone(),
            answers: (0..count).map(|at| batch.answers[at][index]).collect(),
            before: now.clone(),
            now,
        }
    }

    /// Sets the fit aside and returns its predictors, to be changed and then evaluated.
    pub fn try_move(&mut self) -> &mut Table<f64> {
        std::mem::swap(&mut self.now, &mut self.before);
        let values = &mut self.now.predictor.values;
        values.copy_from_slice(&self.before.predictor.values);
        &mut self.now.predictor
    }

    /// Takes the move back at some interviews.
    pub fn undo(&mut self, interviews: Range<usize>) {
        let (now, before) = (&mut self.now, &self.before);
        for at in interviews {
            now.log_likelihood[at] = before.log_likelihood[at];
            for row in 0..self.outcome.columns.len() {
                now.predictor[row][at] = before.predictor[row][at];
                now.score[row][at] = before.score[row][at];
                now.curvature[row][at] = before.curvature[row][at];
            }
        }
    }

    /// Takes the move back everywhere.
    pub fn undo_all(&mut self) {
        std::mem::swap(&mut self.now, &mut self.before);
    }

    pub fn total(&self) -> f64 {
        sum(&self.now.log_likelihood)
    }

    /// Brings the fit into line with its predictors.
    pub fn evaluate(&mut self, parameters: &Parameters) {
        let (answers, fit) = (&self.answers, &mut self.now);
        // Stores the log-likelihood, score and curvature that the body gives.
        macro_rules! each {
            (|$y:ident, $zeta:ident| $body:expr) => {
                vectorized!({
                    let (answers, count) = (&answers[..], answers.len());
                    let predictor = &fit.predictor[0][..count];
                    let value = &mut fit.log_likelihood[..count];
                    let score = &mut fit.score[0][..count];
                    let curvature = &mut fit.curvature[0][..count];
                    for at in 0..count {
                        let ($y, $zeta) = (answers[at], predictor[at]);
                        let terms: (f64, f64, f64) = $body;
                        value[at] = if $y.is_nan() { 0.0 } else { terms.0 };
                        score[at] = if $y.is_nan() { 0.0 } else { terms.1 };
                        curvature[at] = if $y.is_nan() { 0.0 } else { terms.2 };
                    }
                })
            };
        }
        let knots = &parameters.knots[self.index];
        match &self.outcome.link {
            Link::Identity => {
                let precision = 1.0 / parameters.noise_variance[self.index];
                let height = 0.5 * precision.ln();
                each!(|y, zeta| {
                    let score = (y - zeta) * precision;
                    (height - 0.5 * (y - zeta) * score, score, precision)
                });
            }
            Link::IntegerCount | Link::LogCount => each!(|y, zeta| {
                let mean = bounded_exp(zeta);
                (y * zeta - mean, y - mean, mean)
            }),
            Link::Ordered(cuts) if cuts.categories() == 2 => {
                let cut = knots[0];
                each!(|y, zeta| binary(y, zeta - cut));
            }
            Link::Ordered(cuts) => {
                each!(|y, zeta| ordinal(cuts.bounds(y as usize, knots), zeta));
            }
            Link::Nominal { levels } => vectorized!(nominal(answers, levels - 1, fit)),
        }
    }
}

#[inline(always)]
fn binary(y: f64, zeta: f64) -> (f64, f64, f64) {
    let odds = bounded_exp(-zeta.abs());
    let likelier = 1.0 / (1.0 + odds);
    let chance = if zeta > 0.0 { 1.0 } else { odds } * likelier;
    let value = y * zeta - at_least(zeta, 0.0) + ln(likelier);
    (value, y - chance, odds * likelier * likelier)
}

/// The difference of two logistic functions is written as a product, which cannot cancel.
#[inline(always)]
fn ordinal((lower, upper): (f64, f64), zeta: f64) -> (f64, f64, f64) {
    let (above, below) = (logistic(zeta - lower), logistic(upper - zeta));
    let mass = above * below * (1.0 - bounded_exp(lower - upper));
    let curvature = above * (1.0 - above) + below * (1.0 - below);
    (ln(at_least(mass, 1e-290)), below - above, curvature)
}

/// The last level's predictor is zero.
#[inline(always)]
fn nominal(answers: &[f64], rows: usize, fit: &mut Fit) {
    let count = answers.len();
    let mut totals = vec![1.0; count];
    let (totals, value) = (&mut totals[..count], &mut fit.log_likelihood[..count]);
    value.fill(0.0);
    for row in 0..rows {
        let (zeta, odds) = (&fit.predictor[row][..count], &mut fit.score[row][..count]);
        for at in 0..count {
            odds[at] = bounded_exp(zeta[at]);
            totals[at] += odds[at];
            let own = at_most(zeta[at], 300.0);
            value[at] += if answers[at] == row as f64 { own } else { 0.0 };
        }
    }
    for at in 0..count {
        let (own, inverse) = (value[at] - ln(totals[at]), 1.0 / totals[at]);
        value[at] = if answers[at].is_nan() { 0.0 } else { own };
        totals[at] = if answers[at].is_nan() { 0.0 } else { inverse };
    }
    for row in 0..rows {
        let score = &mut fit.score[row][..count];
        let curvature = &mut fit.curvature[row][..count];
        for at in 0..count {
            let chance = score[at] * totals[at];
            score[at] = if answers[at] == row as f64 { 1.0 } else { 0.0 } - chance;
            curvature[at] = chance * (1.0 - chance);
        }
    }
}
