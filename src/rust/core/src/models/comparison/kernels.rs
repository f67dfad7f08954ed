//! Arithmetic on rows that hold a value per interview, and on small matrices.

use crate::numerics::cholesky::Symmetric;
use crate::numerics::slice::slice;
use crate::numerics::{Lanes, Random, LANES};

/// A row's whole groups of [`LANES`] values.
#[inline(always)]
fn groups(row: &[f64]) -> &[[f64; LANES]] {
    bytemuck::cast_slice(&row[..row.len() / LANES * LANES])
}

/// The inner product of two rows of equal length, summed in an order that vectorises.
#[inline(always)]
pub fn inner(left: &[f64], right: &[f64]) -> f64 {
    let (right, mut total) = (&right[..left.len()], 0.0);
    if left.len() >= LANES {
        let (left, right, mut lanes) = (groups(left), groups(right), Lanes::ZERO);
        for at in 0..left.len() {
            lanes += Lanes(left[at]) * Lanes(right[at]);
        }
        total = lanes.sum();
    }
    for at in left.len() / LANES * LANES..left.len() {
        total += left[at] * right[at];
    }
    total
}

/// The sum of a row, likewise.
#[inline(always)]
pub fn sum(row: &[f64]) -> f64 {
    let mut lanes = Lanes::ZERO;
    for &group in groups(row) {
        lanes += Lanes(group);
    }
    lanes.sum() + row[row.len() / LANES * LANES..].iter().sum::<f64>()
}

/// Adds `terms[i] * weight` to each `totals[i]`, over the shorter of the two.
#[inline(always)]
pub fn add_multiple(totals: &mut [f64], terms: &[f64], weight: f64) {
    for at in 0..totals.len().min(terms.len()) {
        totals[at] += terms[at] * weight;
    }
}

/// `a' M b`.
pub fn bilinear(matrix: &Symmetric<f64>, a: &[f64], b: &[f64]) -> f64 {
    let mut total = 0.0;
    for (row, left) in a.iter().enumerate() {
        for (column, right) in b.iter().enumerate() {
            total += left * matrix.get(row, column) * right;
        }
    }
    total
}

/// The inverse of a matrix, from its Cholesky factor.
pub fn inverse(factor: &Symmetric<f64>) -> Symmetric<f64> {
    let mut inverse = Symmetric::zeros(factor.size());
    for at in 0..factor.size() {
        let mut column = vec![0.0; at + 1];
        column[at] = 1.0;
        factor.solve_upper(&mut column);
        inverse.add_outer(&column, 1.0);
    }
    inverse
}

/// A factor `g` by which to multiply some normal variables and divide others, when the likelihood
/// sees only their products (Liu and Sabatti 2000). Each set is given as its number and its sum of
/// standardised squares.
pub fn rescaling(multiplied: (usize, f64), divided: (usize, f64), random: &mut Random) -> f64 {
    let power = multiplied.0 as f64 - divided.0 as f64;
    let width = 2.0 / ((multiplied.0 + divided.0) as f64).sqrt();
    let log_density = |log: f64| {
        power * log - 0.5 * (multiplied.1 * (2.0 * log).exp() + divided.1 * (-2.0 * log).exp())
    };
    slice(0.0, width, random, log_density).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_count_every_term() {
        let values: Vec<f64> = (1..=21).map(f64::from).collect();
        assert_eq!((sum(&values), inner(&values, &values)), (231.0, 3311.0));
    }

    #[test]
    fn a_matrix_times_its_inverse_is_the_identity() {
        let matrix = Symmetric::from_fn(4, |a, b| 1.0 / (1 + a + b) as f64);
        let mut factor = matrix.clone();
        factor.factor();
        let inverse = inverse(&factor);
        for (a, b) in (0..16).map(|at| (at / 4, at % 4)) {
            let product: f64 = (0..4).map(|k| matrix.get(a, k) * inverse.get(k, b)).sum();
            assert!((product - f64::from(u8::from(a == b))).abs() < 1e-9);
        }
    }
}
