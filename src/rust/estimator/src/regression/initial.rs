//! The initial regression, by Newton's method with the cells' levels eliminated.

use faer::Mat;

use super::likelihood::{Data, Evaluated, Family};
use crate::arrays::{column, inverse};

/// A ridge worth this many rows draws a cell's level to the spline. The other terms are centred
/// within cells, so no change in the level can pass for their effect, and thin cells bring no
/// incidental parameters.
const ROWS_FOR_LEVEL: f64 = 16.0;

/// Each coefficient's prior is worth this many rows, which keeps it finite.
const PRIOR_ROWS: f64 = 0.02;

pub struct Initial {
    /// For each cell, the matrix that takes the splines' coefficients to the terms'.
    expansions: Vec<Mat<f64>>,
    splines: Mat<f64>,
    levels: Vec<f64>,
    pub cells: Vec<Evaluated>,
    /// The ridge on the levels, which is infinite where there are none.
    ridge: f64,
    covariance: Mat<f64>,
    last_step: Mat<f64>,
}

impl Initial {
    pub fn fit(data: &Data, bases: &[Option<Mat<f64>>]) -> Self {
        let ridge = if data.intercept {
            ROWS_FOR_LEVEL
        } else {
            f64::INFINITY
        };
        Self::newton(data, bases, ridge, PRIOR_ROWS, 50)
    }

    fn newton(
        data: &Data,
        bases: &[Option<Mat<f64>>],
        ridge: f64,
        prior: f64,
        most: usize,
    ) -> Self {
        let expansions: Vec<Mat<f64>> =
            (0..data.cells.len()).map(|c| expansion(bases, c)).collect();
        let count = expansions[0].ncols();
        let mut fit = Self {
            expansions,
            splines: Mat::zeros(count, 1),
            levels: vec![0.0; data.cells.len()],
            cells: Vec::new(),
            ridge,
            covariance: Mat::new(),
            last_step: Mat::new(),
        };
        fit.evaluate(data);
        let rows = data.x.nrows() as f64;
        if data.intercept {
            let variance = fit
                .cells
                .iter()
                .map(|own| own.information[(0, 0)])
                .sum::<f64>()
                / rows;
            fit.ridge *= variance.max(0.25);
        }
        // The prior is on the linear predictor, so it does not depend on how the terms are coded.
        let mut pull = Mat::zeros(count, count);
        if data.family[0] != Family::Gaussian {
            for (own, expansion) in fit.cells.iter().zip(&fit.expansions) {
                pull += expansion.transpose() * &own.information * expansion;
            }
            pull *= prior * count as f64 / rows;
        }
        for _ in 0..most {
            let before = fit.objective(&pull);
            let (splines, levels) = (fit.splines.clone(), fit.levels.clone());
            let level_steps = fit.step(&pull);
            for length in (0..30).map(|halvings| 0.5_f64.powi(halvings)) {
                fit.splines = &splines + &fit.last_step * length;
                fit.levels = levels
                    .iter()
                    .zip(&level_steps)
                    .map(|(a, b)| a + length * b)
                    .collect();
                fit.evaluate(data);
                if fit.objective(&pull) >= before - 1e-10 * before.abs() {
                    break;
                }
            }
            if data.family[0] == Family::Gaussian || fit.objective(&pull) - before < 1e-5 {
                break;
            }
        }
        fit.step(&pull);
        fit
    }

    pub fn coefficients(&self, cell: usize) -> Vec<f64> {
        let mut beta = (&self.expansions[cell] * &self.splines)
            .col_as_slice(0)
            .to_vec();
        beta[0] += self.levels[cell];
        beta
    }

    fn evaluate(&mut self, data: &Data) {
        let own = |cell: usize| data.evaluate(cell, &self.coefficients(cell));
        self.cells = (0..data.cells.len()).map(own).collect();
    }

    fn level_pull(&self, cell: usize) -> f64 {
        if self.ridge.is_finite() {
            self.ridge * self.levels[cell]
        } else {
            0.0
        }
    }

    fn objective(&self, pull: &Mat<f64>) -> f64 {
        let own = |c: usize| self.cells[c].likelihood - self.level_pull(c) * self.levels[c] / 2.0;
        let prior = (self.splines.transpose() * pull * &self.splines)[(0, 0)] / 2.0;
        (0..self.cells.len()).map(own).sum::<f64>() - prior
    }

    /// A cell's expansion, less what its level takes up.
    fn reduced(&self, cell: usize) -> Mat<f64> {
        let information = &self.cells[cell].information;
        let mut reduced = self.expansions[cell].clone();
        let taken = information.subrows(0, 1) * &reduced / (information[(0, 0)] + self.ridge);
        let mut first = reduced.subrows_mut(0, 1);
        first -= taken;
        reduced
    }

    /// Keeps the splines' covariance and step, and returns the levels' steps.
    fn step(&mut self, pull: &Mat<f64>) -> Vec<f64> {
        let (mut system, mut score) = (pull.clone(), -(pull * &self.splines));
        let level_step = |cell: usize, moved: f64| {
            let own = &self.cells[cell];
            (own.score[(0, 0)] - self.level_pull(cell) - moved)
                / (own.information[(0, 0)] + self.ridge)
        };
        for (cell, own) in self.cells.iter().enumerate() {
            let expansion = self.expansions[cell].transpose();
            system += expansion * &own.information * self.reduced(cell);
            score +=
                expansion * (&own.score - own.information.subcols(0, 1) * level_step(cell, 0.0));
        }
        let covariance = inverse(system.as_ref());
        let step = &covariance * score;
        let moved = |c: usize| {
            (self.cells[c].information.subrows(0, 1) * (&self.expansions[c] * &step))[(0, 0)]
        };
        let levels = (0..self.cells.len())
            .map(|c| level_step(c, moved(c)))
            .collect();
        (self.covariance, self.last_step) = (covariance, step);
        levels
    }

    /// The matrix that takes the score of a row of this cell to its influence on the coefficients.
    pub fn influence(&self, cell: usize) -> Mat<f64> {
        &self.expansions[cell] * &self.covariance * self.reduced(cell).transpose()
    }
}

fn expansion(bases: &[Option<Mat<f64>>], cell: usize) -> Mat<f64> {
    let width = |basis: &Option<Mat<f64>>| basis.as_ref().map_or(1, Mat::ncols);
    let mut expansion = Mat::zeros(bases.len(), bases.iter().map(width).sum());
    let mut first = 0;
    for (term, basis) in bases.iter().enumerate() {
        let values = basis
            .as_ref()
            .map_or(column(&[1.0]), |own| own.subrows(cell, 1));
        expansion
            .submatrix_mut(term, first, 1, width(basis))
            .copy_from(values);
        first += width(basis);
    }
    expansion
}

/// Without a prior, a coefficient that separates the responses grows by about one at every step.
pub fn separated(data: &Data) -> Vec<bool> {
    let terms = data.x.ncols();
    if data.family[0] == Family::Gaussian {
        return vec![false; terms];
    }
    let ridge = if data.intercept {
        ROWS_FOR_LEVEL
    } else {
        f64::INFINITY
    };
    let step = Initial::newton(data, &vec![None; terms], ridge, 1e-11, 25).last_step;
    let spread = |j: usize| data.x.col(j).norm_max();
    (0..terms)
        .map(|j| step[(j, 0)].abs() * spread(j) > 0.1)
        .collect()
}
