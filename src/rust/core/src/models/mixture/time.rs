//! Smooth functions of time: the basis of the surface and the priors of the curves.

use std::f64::consts::PI;

use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Side};

use super::Sizes;
use crate::error::{ensure, Error, Result};
use crate::numerics::Table;

/// Added to the diagonal of the squared-exponential matrix, which is singular without it.
const NUGGET: f64 = 1e-6;

/// Distinct times, and the basis functions at each.
#[derive(Debug, Clone)]
pub struct Timeline {
    pub times: Vec<f64>,
    pub basis: Table<f64>,
}

impl Timeline {
    pub fn new(times: &[f64], basis: usize) -> Self {
        Self {
            times: times.to_vec(),
            basis: Table::from_fn(times.len(), basis, |at, order| {
                basis_function(order, times[at])
            }),
        }
    }
}

/// A constant, a line, then ever faster waves: to a close approximation the orthonormal
/// eigenfunctions of the cubic smoothing spline on 0..1. Outside it they continue as lines.
fn basis_function(order: usize, time: f64) -> f64 {
    match order {
        0 => 1.0,
        1 => 12.0_f64.sqrt() * (time - 0.5),
        _ => {
            let frequency = (order as f64 - 0.5) * PI;
            let inside = time.clamp(0.0, 1.0);
            let (sine, cosine) = (frequency * inside).sin_cos();
            let left = (-frequency * inside).exp();
            let right =
                (-frequency * (1.0 - inside)).exp() * if order % 2 == 0 { 1.0 } else { -1.0 };
            let slope = frequency * (right - left - sine - cosine);
            cosine - sine + left + right + slope * (time - inside)
        }
    }
}

/// The Gaussian process at the panel's times, for one value of `kappa`.
#[derive(Debug, Clone)]
pub struct Kernel {
    pub kappa: f64,
    pub precision: Mat<f64>,
    pub log_determinant: f64,
}

impl Kernel {
    fn new(times: &[f64], kappa: f64) -> Result<Self> {
        let count = times.len();
        let covariance = Mat::from_fn(count, count, |a, b| covariance(kappa, times[a], times[b]));
        let factor = covariance.llt(Side::Lower);
        let factor = factor.map_err(|_| Error::Numerical("the kernel of the curves".into()))?;
        Ok(Self {
            kappa,
            log_determinant: (0..count).map(|at| 2.0 * factor.L()[(at, at)].ln()).sum(),
            precision: factor.inverse(),
        })
    }

    /// The precision times a curve.
    pub fn whiten(&self, curve: &[f64]) -> Vec<f64> {
        let entry = |at| {
            self.precision
                .col_as_slice(at)
                .iter()
                .zip(curve)
                .map(|(p, v)| p * v)
                .sum()
        };
        (0..curve.len()).map(entry).collect()
    }

    /// The expected value at the times `to` of a curve that is known at the times `from`.
    pub fn interpolate(&self, curve: &[f64], from: &[f64], to: &[f64]) -> Vec<f64> {
        let weights = self.whiten(curve);
        let value = |&time: &f64| {
            let terms = from.iter().zip(&weights);
            terms
                .map(|(&known, weight)| weight * covariance(self.kappa, known, time))
                .sum()
        };
        to.iter().map(value).collect()
    }
}

fn covariance(kappa: f64, first: f64, second: f64) -> f64 {
    (-kappa * (first - second).powi(2)).exp() + if first == second { NUGGET } else { 0.0 }
}

/// The prior of the curves `mu` and `xi`, which also fixes how they are stored.
#[derive(Debug, Clone)]
pub enum CurvePrior {
    /// The paper's, one kernel per point of the grid. A curve is its values at the panel's times.
    SquaredExponential(Vec<Kernel>),
    /// A curve is its coefficients on the basis, which are constants.
    Spline(Table<f64>),
}

impl CurvePrior {
    pub fn squared_exponential(times: &[f64], grid: &[f64]) -> Result<Self> {
        ensure(
            !grid.is_empty() && grid.iter().all(|&k| k > 0.0),
            "kappa_grid",
        )?;
        let kernels = grid.iter().map(|&kappa| Kernel::new(times, kappa));
        Ok(Self::SquaredExponential(kernels.collect::<Result<_>>()?))
    }

    /// Makes `mu` the first waves, and `xi` the identity but for a line in time on `eta*`.
    pub fn spline(sizes: &Sizes) -> Self {
        let centre = Table::from_fn(sizes.curves(), sizes.basis, |curve, order| {
            let on = match curve.checked_sub(sizes.mean_curves) {
                None => order == curve + 1,
                Some(entry) => {
                    let (row, column) =
                        (entry / sizes.random_effects, entry % sizes.random_effects);
                    row == column && order == usize::from(column + sizes.first_effect == 0)
                }
            };
            f64::from(u8::from(on))
        });
        Self::Spline(centre)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_basis_is_nearly_orthonormal() {
        let times: Vec<f64> = (0..2000).map(|at| (f64::from(at) + 0.5) / 2000.0).collect();
        let basis = Timeline::new(&times, 10).basis;
        for (a, b) in (0..10).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let product: f64 = (0..2000)
                .map(|at| basis[at][a] * basis[at][b] / 2000.0)
                .sum();
            assert!(
                (product - f64::from(u8::from(a == b))).abs() < 0.02,
                "{a}, {b}: {product}"
            );
        }
    }

    #[test]
    fn interpolation_keeps_known_values_and_follows_a_smooth_curve() {
        let times: Vec<f64> = (0..20).map(f64::from).collect();
        let curve: Vec<f64> = times.iter().map(|t| (t / 4.0).sin()).collect();
        let kernel = Kernel::new(&times, 0.04).unwrap();
        let values = kernel.interpolate(&curve, &times, &[3.0, 7.5]);
        assert!((values[0] - curve[3]).abs() < 1e-7);
        assert!((values[1] - (7.5_f64 / 4.0).sin()).abs() < 1e-3);
    }
}
