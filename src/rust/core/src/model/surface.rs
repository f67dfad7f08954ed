//! The surface `S(x, t)`: the mean and the loadings that all clusters share.

use super::{Model, Timeline};
use crate::numerics::lanes::add_scaled;
use crate::numerics::{Lanes, Table};

/// One pack's surface for one design row, at a list of times; or the gradient with respect to it.
#[derive(Debug, Clone)]
pub struct Surface {
    /// A row per factor, holding its curve's coefficients on the basis.
    curves: Table<Lanes>,
    /// A row per time, holding a value for each of `(1, eta*, eta~, e)`.
    pub values: Table<Lanes>,
}

impl Surface {
    pub fn new(model: &Model) -> Self {
        Self {
            curves: Table::zeros(model.sizes.factors(), model.sizes.basis),
            values: Table::zeros(0, model.sizes.factors()),
        }
    }

    /// Fixes the covariates.
    #[inline(always)]
    pub fn select(&mut self, model: &Model, coefficients: &[Lanes], design: &[f64]) {
        self.curves.values.fill(Lanes::ZERO);
        for (column, term) in model.layout.terms.iter().enumerate() {
            let centred = design[column] - model.covariates.centre[column];
            for (factor, curve) in coefficients[term.range.clone()]
                .chunks_exact(term.basis)
                .enumerate()
            {
                add_scaled(&mut self.curves[factor], curve, centred);
            }
        }
    }

    /// Fills `values` for the selected covariates.
    #[inline(always)]
    pub fn evaluate(&mut self, timeline: &Timeline, times: &[usize]) {
        self.values.reset(times.len());
        for (row, &time) in times.iter().enumerate() {
            for (factor, value) in self.values[row].iter_mut().enumerate() {
                *value = Lanes::combine(&self.curves[factor], &timeline.basis[time]);
            }
        }
    }

    /// The transpose of `select` and `evaluate`: takes `values` as a gradient, and adds what
    /// it means for the coefficients to `gradient`.
    #[inline(always)]
    pub fn pull_back(
        &mut self,
        model: &Model,
        design: &[f64],
        times: &[usize],
        gradient: &mut [Lanes],
    ) {
        self.curves.values.fill(Lanes::ZERO);
        for (row, &time) in times.iter().enumerate() {
            for (factor, value) in self.values[row].iter().enumerate() {
                value.scatter(&mut self.curves[factor], &model.timeline.basis[time]);
            }
        }
        for (column, term) in model.layout.terms.iter().enumerate() {
            let centred = design[column] - model.covariates.centre[column];
            for (factor, curve) in gradient[term.range.clone()]
                .chunks_exact_mut(term.basis)
                .enumerate()
            {
                add_scaled(curve, &self.curves[factor], centred);
            }
        }
    }
}
