//! The odds that balance one step, by Newton's method on the convex dual problem.

use std::ops::Range;

use faer::Mat;

use super::terms::{filled, Centred};
use super::Step;
use crate::arrays::{column, dot, gram, scaled_rows, solve};
use crate::link::logistic;

/// A row's odds are at most this many times its stratum's usual odds, or this if that is more.
const BOUND: f64 = 10.0;

/// The prior precision of a coefficient, in absent rows. It keeps the solution finite where some
/// kind of person is always absent.
const RIDGE: f64 = 0.5;

struct Problem<'a> {
    step: &'a Step,
    x: Mat<f64>,
    weight: Vec<f64>,
    most: Vec<f64>,
}

/// The intercept of each stratum and the slopes, with what follows from them.
struct Point {
    intercepts: Vec<f64>,
    slopes: Mat<f64>,
    /// Each row's odds as a share of its bound.
    chances: Vec<f64>,
    loss: f64,
}

pub fn odds(step: &Step, terms: &[Centred]) -> Vec<f64> {
    let rows = 0..step.rows.len();
    if terms.is_empty() {
        return rows.map(|k| step.usual_odds(k)).collect();
    }
    let unit = step.weight.iter().sum::<f64>() / rows.len() as f64;
    let most = |k| BOUND * step.usual_odds(k).max(1.0);
    let problem = Problem {
        step,
        x: filled(step, terms),
        weight: step.weight.iter().map(|weight| weight / unit).collect(),
        most: rows.clone().map(most).collect(),
    };
    let start = |share: &f64| {
        let usual = 1.0 / share - 1.0;
        (usual / (BOUND * usual.max(1.0) - usual)).ln()
    };
    let intercepts = step.share.iter().map(start).collect();
    let mut point = problem.at(intercepts, Mat::zeros(terms.len(), 1));
    for _ in 0..100 {
        let Some(next) = problem.improved(&point) else {
            break;
        };
        let gain = point.loss - next.loss;
        point = next;
        if gain < 0.01 {
            break;
        }
    }

    // The last step leaves the strata's totals a little off.
    let odds: Vec<f64> = rows.map(|k| problem.most[k] * point.chances[k]).collect();
    let mut totals = vec![[0.0; 2]; step.share.len()];
    for (k, residual) in step.residuals(|k| odds[k]).iter().enumerate() {
        totals[step.stratum[k]][usize::from(step.present[k])] += residual.abs();
    }
    let exact = |(odds, &own): (&f64, &usize)| odds * totals[own][0] / totals[own][1];
    odds.iter().zip(&step.stratum).map(exact).collect()
}

impl Problem<'_> {
    fn at(&self, intercepts: Vec<f64>, slopes: Mat<f64>) -> Point {
        let mut chances = (&self.x * &slopes).col_as_slice(0).to_vec();
        let mut loss = RIDGE * slopes.squared_norm_l2() / 2.0;
        for (k, chance) in chances.iter_mut().enumerate() {
            let linear = *chance + intercepts[self.step.stratum[k]];
            *chance = logistic(linear).max(1e-100);
            let own = if !self.step.present[k] {
                -linear
            } else if linear > 0.0 {
                self.most[k] * (linear - chance.ln())
            } else {
                -self.most[k] * (1.0 - *chance).ln()
            };
            loss += self.weight[k] * own;
        }
        Point {
            intercepts,
            slopes,
            chances,
            loss,
        }
    }

    /// A Newton step with the intercepts eliminated, halved until the loss falls.
    fn improved(&self, point: &Point) -> Option<Point> {
        let (count, terms) = (self.weight.len(), self.x.ncols());
        let (mut gaps, mut curvature) = (self.weight.clone(), vec![0.0; count]);
        for k in (0..count).filter(|&k| self.step.present[k]) {
            gaps[k] *= -self.most[k] * point.chances[k];
            curvature[k] = -gaps[k] * (1.0 - point.chances[k]);
        }
        let runs = &self.step.runs;
        let by_stratum = |values: &[f64]| -> Vec<f64> {
            let total = |run: &Range<usize>| values[run.clone()].iter().sum();
            runs.iter().map(total).collect()
        };
        let own_gaps = by_stratum(&gaps);
        let mut inverse = by_stratum(&curvature);
        inverse
            .iter_mut()
            .for_each(|own| *own = 1.0 / (*own + 1e-9));
        let cross = Mat::from_fn(runs.len(), terms, |s, j| {
            let run = || runs[s].clone();
            dot(&self.x.col_as_slice(j)[run()], &curvature[run()])
        });
        let means = scaled_rows(cross.as_ref(), &inverse);
        let mut system = gram(self.x.as_ref(), &curvature) - cross.transpose() * &means;
        (0..terms).for_each(|j| system[(j, j)] += RIDGE);
        let gap = |j: usize| dot(self.x.col_as_slice(j), &gaps) - RIDGE * point.slopes[(j, 0)];
        let right = Mat::from_fn(terms, 1, |j, _| gap(j)) - means.transpose() * column(&own_gaps);
        let slopes = solve(system.as_ref(), right);
        let moved = &means * &slopes;
        let tries = (0..30).map(|halvings| {
            let length = 0.5_f64.powi(halvings);
            let intercept = |s: usize| {
                point.intercepts[s] + length * (own_gaps[s] * inverse[s] - moved[(s, 0)])
            };
            let intercepts = (0..inverse.len()).map(intercept).collect();
            self.at(intercepts, &point.slopes + &slopes * length)
        });
        tries.into_iter().find(|next| next.loss <= point.loss)
    }
}
