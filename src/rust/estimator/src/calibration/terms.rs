//! A step's terms, standardised, and filled in where they are unknown.

use faer::Mat;

use super::{Score, Step, Term};
use crate::arrays::{column, from_columns, gram, solve};

/// A term that fewer rows have than this, or no absent row, cannot be balanced.
const LEAST_KNOWN: usize = 10;

/// A term with a weighted mean of zero in each stratum, and a variance of one. NaN is unknown.
pub struct Centred(pub Vec<f64>);

impl Step {
    /// Values less their stratum's mean among the rows that have them, so that having a value predicts
    /// nothing.
    pub fn centre(&self, mut values: Vec<f64>) -> Vec<f64> {
        for run in &self.runs {
            let own = &mut values[run.clone()];
            let mean = known_mean(own, &self.weight[run.clone()], |x| x);
            own.iter_mut().for_each(|value| *value -= mean);
        }
        values
    }
}

/// The weighted mean of a function of the values that are known.
fn known_mean(values: &[f64], weights: &[f64], of: impl Fn(f64) -> f64) -> f64 {
    let [total, mass] = sums(values, weights, |x, weight| {
        [
            weight * of(known_or_zero(x)),
            weight * f64::from(!x.is_nan()),
        ]
    });
    total / (mass + 1e-300)
}

/// Sums of a function of two slices' elements, in several lanes so that they can be vectorised.
fn sums<const N: usize>(a: &[f64], b: &[f64], of: impl Fn(f64, f64) -> [f64; N]) -> [f64; N] {
    let mut totals = [[0.0; 4]; N];
    let mut add = |a: &[f64], b: &[f64]| {
        for (lane, (&a, &b)) in a.iter().zip(b).enumerate() {
            let parts = totals.iter_mut().zip(of(a, b));
            parts.for_each(|(total, part)| total[lane] += part);
        }
    };
    let (a, b) = (a.chunks_exact(4), b.chunks_exact(4));
    add(a.remainder(), b.remainder());
    a.zip(b).for_each(|(a, b)| add(a, b));
    totals.map(|lanes| lanes.iter().sum())
}

pub fn known_or_zero(value: f64) -> f64 {
    if value.is_nan() {
        0.0
    } else {
        value
    }
}

impl Centred {
    pub fn new(step: &Step, term: Term) -> Self {
        Self::standardised(step, step.centred(term))
    }

    pub fn product(step: &Step, a: &Self, b: &Self) -> Self {
        let product = a.0.iter().zip(&b.0).map(|(a, b)| a * b).collect();
        Self::standardised(step, step.centre(product))
    }

    /// Terms come in units of about one SD, so a spread this small is rounding.
    fn standardised(step: &Step, mut values: Vec<f64>) -> Self {
        let spread = known_mean(&values, &step.weight, |x| x * x).sqrt();
        let scale = if spread > 1e-7 { 1.0 / spread } else { 0.0 };
        values.iter_mut().for_each(|value| *value *= scale);
        Self(values)
    }

    pub(super) fn imbalance(&self, step: &Step, residuals: &[f64]) -> Score {
        let known = || {
            self.0
                .iter()
                .zip(&step.present)
                .filter(|own| !own.0.is_nan())
        };
        if known().any(|own| !own.1) && known().nth(LEAST_KNOWN - 1).is_some() {
            let [total, variance] = sums(&self.0, residuals, |x, residual| {
                let own = known_or_zero(x) * residual;
                [own, own * own]
            });
            Score(total, variance)
        } else {
            Score::default()
        }
    }
}

/// The terms as a matrix, from the most complete to the least. An unknown value is its regression on
/// the columns before. At the mean, it would say that those who lack a term are average in it, and
/// so undo the balance on every term that goes with it.
pub fn filled(step: &Step, terms: &[Centred]) -> Mat<f64> {
    let count = step.rows.len();
    let unknown = |term: &Centred| (0..count).filter(|&k| term.0[k].is_nan()).collect();
    let mut terms: Vec<(&Centred, Vec<usize>)> =
        terms.iter().map(|term| (term, unknown(term))).collect();
    terms.sort_by_key(|(_, unknown)| unknown.len());
    let zeroed = |(term, _): &(&Centred, _)| term.0.iter().copied().map(known_or_zero).collect();
    let mut x = from_columns(count, &terms.iter().map(zeroed).collect::<Vec<_>>());
    let mut products = gram(x.as_ref(), &step.weight);
    let ridge = step.weight.iter().sum::<f64>() / count as f64;
    for (j, (_, rows)) in terms.iter().enumerate().skip(1) {
        if rows.is_empty() {
            continue;
        }
        let weights: Vec<f64> = rows.iter().map(|&k| step.weight[k]).collect();
        let lacking = Mat::from_fn(rows.len(), x.ncols(), |i, c| x[(rows[i], c)]);
        let before = lacking.subcols(0, j);
        let mut system = products.submatrix(0, 0, j, j) - gram(before, &weights);
        (0..j).for_each(|k| system[(k, k)] += ridge * LEAST_KNOWN as f64);
        let fitted = before * solve(system.as_ref(), products.submatrix(0, j, j, 1).to_owned());
        let fitted = fitted.col_as_slice(0);
        let weighted: Vec<f64> = fitted.iter().zip(&weights).map(|(f, w)| f * w).collect();
        let added = lacking.transpose() * column(&weighted);
        for k in 0..x.ncols() {
            products[(k, j)] += added[(k, 0)];
            products[(j, k)] = products[(k, j)];
        }
        for (i, &row) in rows.iter().enumerate() {
            x[(row, j)] = fitted[i];
            products[(j, j)] += fitted[i] * weighted[i];
        }
    }
    x
}
