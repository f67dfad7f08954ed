//! What a calibration does to the errors of totals.
//!
//! Calibrating removes the part of a total's error that its regression on the terms explains. To
//! first order the total gains, in each step, that regression's slopes times the terms' imbalance at
//! fixed odds. The steps' imbalances are uncorrelated, so each is taken by itself.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

use super::{Influence, Sampling};
use crate::arrays::{from_columns, gram, solve, Index};
use crate::calibration::{known_or_zero, Step, Term, Trials};

pub struct Adjustment<'a> {
    pub trials: Trials<'a>,
    pub odds: &'a [f64],
    /// Whether a present row stands for itself, besides its odds.
    pub counts_itself: bool,
    /// Each row's interview, or for an absent row another of the same person.
    pub source: Index<'a>,
    /// Each interview's row, if it has one.
    pub row: Index<'a>,
    /// Each observation's interview at which the factor is taken.
    pub at: Index<'a>,
    /// Whether it is instead the product of the factors of all the person's earlier interviews.
    pub cumulative: bool,
    /// Those that may predict the totals, each with whether each step balanced it. The log odds,
    /// which sum up the rest, need not be among them.
    pub terms: Vec<(Term<'a>, &'a [i32])>,
}

impl Adjustment<'_> {
    pub(super) fn add_errors(&self, all: &Sampling, totals: &[Influence], errors: &mut Mat<f64>) {
        let width = self.terms.len() + 2;
        let members = self.trials.step.members();
        let mut imbalances = Mat::zeros(errors.nrows(), width * members.len());
        let mut information = Vec::new();
        // The derivative of each row's log factor in its step's coefficients.
        let mut slopes = vec![0.0; width * self.odds.len()];
        for (number, rows) in members.iter().enumerate() {
            let step = Step::new(self.trials, rows, |row| self.trials.weight[row]);
            let x = self.step_terms(&step, number);
            let odds = |k: usize| self.odds[step.rows[k]];
            let residuals = step.residuals(odds);
            let values = |j: usize| {
                let rows = step.rows.iter().zip(&residuals).zip(x.col_as_slice(j));
                rows.map(|((&row, residual), x)| (self.source.at(row), residual * x))
            };
            let own = all.design.errors(width, values);
            imbalances.subcols_mut(width * number, width).copy_from(own);
            let standing: Vec<f64> = residuals.iter().map(|own| (-own).max(0.0)).collect();
            let mut own = gram(x.as_ref(), &standing);
            let ridge = 1e-6 * standing.iter().sum::<f64>() + 1e-300;
            (0..width).for_each(|j| own[(j, j)] += ridge);
            information.push(own);
            for (k, &row) in step.rows.iter().enumerate() {
                let share = odds(k) / (f64::from(self.counts_itself) + odds(k));
                (0..width).for_each(|j| slopes[width * row + j] = share * x[(k, j)]);
            }
        }

        let mut gains = Mat::zeros(width * members.len(), totals.len());
        for (j, influence) in totals.iter().enumerate() {
            let gain = gains.col_as_slice_mut(j);
            for &(observation, value) in influence {
                for row in self.rows_behind(observation, all.person) {
                    let gain = &mut gain[width * self.trials.step.at(row)..][..width];
                    let slopes = &slopes[width * row..][..width];
                    (0..width).for_each(|k| gain[k] += value * slopes[k]);
                }
            }
        }
        for (number, own) in information.iter().enumerate() {
            let mut gain = gains.subrows_mut(width * number, width);
            gain.copy_from(solve(own.as_ref(), gain.to_owned()));
        }
        matmul(errors, Accum::Add, imbalances, gains, 1.0, Par::Seq);
    }

    fn rows_behind<'a>(
        &'a self,
        observation: usize,
        person: Index<'a>,
    ) -> impl Iterator<Item = usize> + 'a {
        let own = self.at.at(observation);
        let interviews = if self.cumulative {
            0..own
        } else {
            own..own + 1
        };
        let same_person = move |&k: &usize| person.0[k] == person.0[own];
        let interviews = interviews.rev().take_while(same_person);
        interviews.filter_map(|k| self.row.get(k))
    }

    /// An intercept where totals are kept, the log odds, and the terms. What is unknown, or was not
    /// balanced, is zero.
    fn step_terms(&self, step: &Step, number: usize) -> Mat<f64> {
        let count = step.rows.len();
        let intercept = |&own: &usize| f64::from(step.scale[own] == 1.0);
        let log_odds = step.rows.iter().map(|&row| self.odds[row].max(1e-6).ln());
        let mut columns = vec![
            step.stratum.iter().map(intercept).collect(),
            step.centre(log_odds.collect()),
        ];
        for &(term, used) in &self.terms {
            columns.push(match used[number] {
                0 => vec![0.0; count],
                _ => step.centred(term).into_iter().map(known_or_zero).collect(),
            });
        }
        // Bounded odds cannot reach absent rows that are unlike any present one.
        for values in &mut columns {
            let present = values.iter().zip(&step.present).filter(|own| *own.1);
            let widen = |(low, high): (f64, f64), (&x, _)| (low.min(x), high.max(x));
            let (low, high) = present.fold((f64::MAX, f64::MIN), widen);
            values.iter_mut().for_each(|x| *x = x.max(low).min(high));
        }
        from_columns(count, &columns)
    }
}
