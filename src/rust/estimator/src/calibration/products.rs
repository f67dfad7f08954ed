//! The products of terms on which the absent still differ once the terms themselves are balanced.

use super::terms::{known_or_zero, Centred};
use super::{Score, Step, Term};
use crate::arrays::{from_columns, gram};

const MOST_PRODUCTS: usize = 10;

/// A product is used if its score test reaches this, over all steps together, or in the step alone.
const POOLED_Z: f64 = 2.5;
const OWN_Z: f64 = 3.3;

/// A score for each ordered pair of `terms`, which is zero unless both are `used` and paired.
pub(super) fn scores(
    step: &Step,
    terms: &[Term],
    used: &[usize],
    columns: &[Centred],
    odds: &[f64],
) -> Vec<Score> {
    let paired: Vec<usize> = (0..used.len()).filter(|&k| terms[used[k]].paired).collect();
    let matrix = |value: fn(f64) -> f64| {
        let own = |&k: &usize| columns[k].0.iter().map(|&x| value(x)).collect();
        from_columns(odds.len(), &paired.iter().map(own).collect::<Vec<_>>())
    };
    let x = matrix(known_or_zero);
    let squares = matrix(|x| known_or_zero(x * x));
    let known = matrix(|x| f64::from(!x.is_nan()));
    let residuals = step.residuals(|k| odds[k]);
    let variances: Vec<f64> = residuals.iter().map(|r| r * r).collect();
    let [total, mass] = [&x, &known].map(|x| gram(x.as_ref(), &step.weight));
    let [gap, known_gap] = [&x, &known].map(|x| gram(x.as_ref(), &residuals));
    let [second, first, zeroth] = [&squares, &x, &known].map(|x| gram(x.as_ref(), &variances));
    let mut scores = vec![Score::default(); terms.len() * terms.len()];
    for a in 0..paired.len() {
        for b in a..paired.len() {
            let mean = total[(a, b)] / (mass[(a, b)] + 1e-300);
            scores[used[paired[a]] * terms.len() + used[paired[b]]] = Score(
                gap[(a, b)] - mean * known_gap[(a, b)],
                second[(a, b)] - 2.0 * mean * first[(a, b)] + mean * mean * zeroth[(a, b)],
            );
        }
    }
    scores
}

pub(super) fn chosen(own: &[Score], pooled: &[Score], room: usize) -> Vec<usize> {
    let strength = |k: usize| {
        (pooled[k].square() / (POOLED_Z * POOLED_Z)).max(own[k].square() / (OWN_Z * OWN_Z))
    };
    let called_for = |&k: &usize| own[k].1 > 0.0 && strength(k) > 1.0;
    let mut pairs: Vec<usize> = (0..own.len()).filter(called_for).collect();
    pairs.sort_by(|&a, &b| strength(b).total_cmp(&strength(a)));
    pairs.truncate(MOST_PRODUCTS.min(room));
    pairs
}

/// The places of a pair's two terms among those that are `used`.
pub fn factors(pair: usize, terms: usize, used: &[usize]) -> (usize, usize) {
    let place = |term: usize| used.partition_point(|&own| own < term);
    (place(pair / terms), place(pair % terms))
}
