//! The Gaussian process prior of the paper's curves.

use faer::linalg::solvers::DenseSolveCore;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Mat, Par, Side};

use crate::error::{ensure, Error, Result};
use crate::numerics::random::normal;
use crate::numerics::vector::inner;
use crate::numerics::Random;

/// Added to the diagonal of the squared-exponential matrix, which is singular without it.
const NUGGET: f64 = 1e-6;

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

    pub fn on_grid(times: &[f64], grid: &[f64]) -> Result<Vec<Self>> {
        ensure(
            !grid.is_empty() && grid.iter().all(|&k| k > 0.0),
            "kappa_grid",
        )?;
        grid.iter().map(|&kappa| Self::new(times, kappa)).collect()
    }

    /// Draws a curve whose log-likelihood is `linear * f - precision * f^2 / 2` at each time.
    pub fn draw(&self, precision: &[f64], linear: &[f64], random: &mut Random) -> Vec<f64> {
        let mut system = self.precision.clone();
        for (at, value) in precision.iter().enumerate() {
            system[(at, at)] += value;
        }
        let Ok(factor) = system.llt(Side::Lower) else {
            return vec![f64::NAN; linear.len()];
        };
        let mut curve = Mat::from_fn(linear.len(), 1, |at, _| linear[at]);
        solve_lower_triangular_in_place(factor.L(), curve.as_mut(), Par::Seq);
        for value in curve.col_as_slice_mut(0) {
            *value += normal(random);
        }
        solve_upper_triangular_in_place(factor.L().transpose(), curve.as_mut(), Par::Seq);
        curve.col_as_slice(0).to_vec()
    }

    /// The expected value at the times `to` of a curve that is known at the times `from`.
    pub fn interpolate(&self, curve: &[f64], from: &[f64], to: &[f64]) -> Vec<f64> {
        let weight = |at| inner(self.precision.col_as_slice(at), curve);
        let weights: Vec<f64> = (0..curve.len()).map(weight).collect();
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

#[cfg(test)]
mod tests {
    use super::*;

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
