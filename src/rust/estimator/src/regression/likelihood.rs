//! The weighted likelihood of one cell's rows, for canonical links.

use std::ops::Range;

use faer::{Mat, MatRef};

use crate::arrays::{column, gram};
use crate::link::{logistic, softplus};

#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Gaussian,
    Binomial,
    Poisson,
    /// The likelihood of an inner category under proportional odds is that of passing its lower
    /// threshold, times that of failing its upper one, times 1 - exp(-gap) for the gap between them.
    /// This is the third part.
    Gap,
}

impl Family {
    /// The log likelihood, and its first derivative and its second negated.
    fn at(self, y: f64, linear: f64) -> [f64; 3] {
        match self {
            Self::Gaussian => [-(y - linear).powi(2) / 2.0, y - linear, 1.0],
            Self::Binomial => {
                let mean = logistic(linear);
                [y * linear - softplus(linear), y - mean, mean * (1.0 - mean)]
            }
            Self::Poisson => {
                let mean = linear.exp();
                [y * linear - mean, y - mean, mean]
            }
            Self::Gap => {
                let slope = linear.exp_m1().recip();
                [(-(-linear).exp_m1()).ln(), slope, slope * (1.0 + slope)]
            }
        }
    }
}

/// Rows sorted by cell. The offset holds a fair start, so that coefficients start at zero.
pub struct Data<'a> {
    pub x: MatRef<'a, f64>,
    pub y: &'a [f64],
    pub offset: &'a [f64],
    /// With a mean of one.
    pub weight: &'a [f64],
    pub family: &'a [Family],
    pub cells: &'a [Range<usize>],
    /// Whether the first column is an intercept. The others are then centred within cells.
    pub intercept: bool,
}

pub struct Evaluated {
    pub likelihood: f64,
    pub residuals: Vec<f64>,
    pub score: Mat<f64>,
    pub information: Mat<f64>,
}

impl Data<'_> {
    pub fn evaluate(&self, cell: usize, coefficients: &[f64]) -> Evaluated {
        let rows = self.cells[cell].clone();
        let x = self.x.subrows(rows.start, rows.len());
        let linear = x * column(coefficients);
        let (mut likelihood, mut residuals) = (0.0, Vec::with_capacity(rows.len()));
        let (mut scores, mut variances) = (Vec::new(), Vec::new());
        for (k, linear) in rows.zip(linear.col_as_slice(0)) {
            let [own, residual, variance] = self.family[k].at(self.y[k], linear + self.offset[k]);
            likelihood += self.weight[k] * own;
            residuals.push(residual);
            scores.push(self.weight[k] * residual);
            variances.push(self.weight[k] * variance);
        }
        Evaluated {
            likelihood,
            residuals,
            score: x.transpose() * column(&scores),
            information: gram(x, &variances),
        }
    }
}
