//! The surface `S(x, t)`: the mean and the loadings that all clusters share.

use super::block::Pattern;
use super::{Model, Timeline};
use crate::numerics::vector::add_scaled;
use crate::numerics::{Lanes, Singles, Table};

/// One pack's surface for one design row, at a list of times.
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

    /// Copies `values` in single precision.
    #[inline(always)]
    pub fn write_single(&self, out: &mut Table<Singles>) {
        out.values.resize(self.values.values.len(), Singles::ZERO);
        for (out, value) in out.values.iter_mut().zip(&self.values.values) {
            *out = value.single();
        }
    }

    /// The transpose of `select` and `evaluate`: takes `slopes` as a gradient in a pattern's values,
    /// and adds what it means for the coefficients to `gradient`.
    #[inline(always)]
    pub fn pull_back(
        &mut self,
        model: &Model,
        pattern: &Pattern,
        slopes: &Table<Singles>,
        gradient: &mut [Lanes],
    ) {
        self.curves.values.fill(Lanes::ZERO);
        for (row, &time) in pattern.times.iter().enumerate() {
            for (factor, slope) in slopes[row].iter().enumerate() {
                slope
                    .double()
                    .scatter(&mut self.curves[factor], &model.timeline.basis[time]);
            }
        }
        for (column, term) in model.layout.terms.iter().enumerate() {
            let centred = pattern.design[column] - model.covariates.centre[column];
            for (factor, curve) in gradient[term.range.clone()]
                .chunks_exact_mut(term.basis)
                .enumerate()
            {
                add_scaled(curve, &self.curves[factor], centred);
            }
        }
    }
}
