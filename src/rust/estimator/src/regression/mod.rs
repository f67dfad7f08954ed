//! One group's generalised linear model with coefficients that change with time.
//!
//! An initial regression has splines in time for the changing terms, and a level for each cell. One
//! scoring step from it gives each cell's coefficients. The step uses a stable information matrix,
//! so that it is linear in a cell's observations however few they are, and thin cells pool without
//! the bias of maximum likelihood.

mod initial;
mod likelihood;

use faer::Mat;

use crate::arrays::{column, inverse, ratio_or, scaled_rows, solve};
use initial::Initial;
pub use likelihood::{Data, Family};

/// A cell's own information counts for half against the group's at this many rows for each term.
const ROWS_FOR_INFORMATION: f64 = 10.0;
/// The same for its own coefficients against the splines', as the point from which it steps.
const ROWS_FOR_COEFFICIENTS: f64 = 100.0;

pub struct Fitted {
    /// Where each cell's step starts, by cell and term.
    pub start: Mat<f64>,
    /// By row and term: its influence, for a unit of weight, on the cell's step or on the constant.
    pub scores: Mat<f64>,
    /// By cell and changing term, the inverse of the step's variance, but for the dispersion.
    pub information: Mat<f64>,
    /// For each cell, by term and constant term: how the first moves with an error in the second.
    pub carried: Vec<Mat<f64>>,
    /// For each term, whether it predicts the response perfectly.
    pub separated: Vec<bool>,
}

/// `bases` has, for each term, its splines at the cells; none for a constant term.
pub fn fit(data: &Data, bases: &[Option<Mat<f64>>]) -> Fitted {
    let (cells, terms) = (data.cells.len(), data.x.ncols());
    let initial = Initial::fit(data, bases);
    let (changing, constant): (Vec<usize>, Vec<usize>) =
        (0..terms).partition(|&j| bases[j].is_some());
    let block = |x: &Mat<f64>, rows: &[usize], columns: &[usize]| {
        Mat::from_fn(rows.len(), columns.len(), |a, b| x[(rows[a], columns[b])])
    };
    let mut usual = Mat::zeros(changing.len(), changing.len());
    for own in &initial.cells {
        usual += block(&own.information, &changing, &changing) / data.x.nrows() as f64;
    }
    let mut fitted = Fitted {
        start: Mat::zeros(cells, terms),
        scores: Mat::zeros(data.x.nrows(), terms),
        information: Mat::zeros(cells, terms),
        carried: vec![Mat::zeros(terms, constant.len()); cells],
        separated: initial::separated(data),
    };
    for (cell, rows) in data.cells.iter().enumerate() {
        let x = data.x.subrows(rows.start, rows.len());
        let mut beta = initial.coefficients(cell);
        let mut own = data.evaluate(cell, &beta);
        // Each row of `gains` takes a row's terms to its influence on one coefficient.
        let mut gains = initial.influence(cell);
        let scores = scaled_rows((x * gains.transpose()).as_ref(), &own.residuals);
        fitted
            .scores
            .subrows_mut(rows.start, rows.len())
            .copy_from(scores);

        let ridge = &usual * (ROWS_FOR_COEFFICIENTS * changing.len() as f64);
        let mut moved = Mat::zeros(changing.len(), 1);
        for _ in 0..3 * usize::from(!changing.is_empty()) {
            let system = block(&own.information, &changing, &changing) + &ridge;
            let step = solve(
                system.as_ref(),
                block(&own.score, &changing, &[0]) - &ridge * &moved,
            );
            (0..changing.len()).for_each(|k| beta[changing[k]] += step[(k, 0)]);
            moved += step;
            own = data.evaluate(cell, &beta);
        }
        fitted
            .start
            .subrows_mut(cell, 1)
            .copy_from(column(&beta).transpose());

        let information = block(&own.information, &changing, &changing);
        let stable = &information + &usual * (ROWS_FOR_INFORMATION * changing.len() as f64);
        let stable = inverse(stable.as_ref());
        let (kept, cross) = (
            &stable * &information,
            &stable * block(&own.information, &changing, &constant),
        );
        let variance = &kept * &stable;
        gains.fill(0.0);
        for (k, &j) in changing
            .iter()
            .enumerate()
            .filter(|&(k, _)| kept[(k, k)] > 1e-8)
        {
            let share = kept[(k, k)];
            fitted.information[(cell, j)] = ratio_or(share * share, variance[(k, k)], 0.0);
            (0..changing.len()).for_each(|m| gains[(j, changing[m])] = stable[(k, m)] / share);
            (0..constant.len()).for_each(|m| fitted.carried[cell][(j, m)] = -cross[(k, m)] / share);
        }
        let scores = scaled_rows((x * gains.transpose()).as_ref(), &own.residuals);
        for &j in &changing {
            fitted.scores.col_as_slice_mut(j)[rows.clone()].copy_from_slice(scores.col_as_slice(j));
        }
        (0..constant.len()).for_each(|m| fitted.carried[cell][(constant[m], m)] = 1.0);
    }
    fitted
}
