//! The surface `S(x, t)`: the mean and the loadings that all clusters share.

use super::block::Pattern;
use super::{Model, Timeline};
use crate::numerics::lanes::Precision;
use crate::numerics::{Lanes, Singles, Table};

/// One pack's surface for one design row, at a list of times, in double or single precision.
#[derive(Debug, Clone)]
pub struct Surface<V = Lanes> {
    /// A row per function of the basis, holding its coefficient for each of `(1, eta*, eta~, e)`.
    curves: Table<V>,
    /// A row per time, holding a value for each.
    pub values: Table<V>,
}

impl<V: Precision> Surface<V> {
    pub fn new(model: &Model) -> Self {
        Self {
            curves: Table::zeros(model.sizes.basis, model.sizes.factors()),
            values: Table::zeros(0, model.sizes.factors()),
        }
    }

    /// Fixes the covariates.
    #[inline(always)]
    pub fn select(&mut self, model: &Model, coefficients: &[Lanes], design: &[f64]) {
        let (width, curves) = (self.curves.width(), &mut self.curves.values);
        curves.fill(V::default());
        for (column, term) in model.layout.terms.iter().enumerate() {
            let centred = V::from_number(design[column] - model.covariates.centre[column]);
            let own = coefficients[term.range.clone()].chunks_exact(term.basis);
            for (factor, curve) in own.enumerate() {
                for (order, &value) in curve.iter().enumerate() {
                    let total = &mut curves[order * width + factor];
                    *total = total.plus_product(V::from_lanes(value), centred);
                }
            }
        }
    }

    /// Fills `values` for the selected covariates.
    #[inline(always)]
    pub fn evaluate(&mut self, timeline: &Timeline, times: &[usize]) {
        self.values.resize(times.len());
        for (row, &time) in times.iter().enumerate() {
            let weights = timeline.basis[time].iter().copied();
            combine_rows(&mut self.values[row], &self.curves.values, weights);
        }
    }
}

impl Surface<Singles> {
    /// The transpose of `select` and `evaluate`: takes `values` as a gradient in a pattern's
    /// values, and adds what it means for the coefficients to `gradient`.
    #[inline(always)]
    pub fn pull_back(&mut self, model: &Model, pattern: &Pattern, gradient: &mut [Lanes]) {
        let (basis, width) = (&model.timeline.basis, self.curves.width());
        for order in 0..model.sizes.basis {
            let weights = pattern.times.iter().map(|&time| basis[time][order]);
            combine_rows(&mut self.curves[order], &self.values.values, weights);
        }
        for (column, term) in model.layout.terms.iter().enumerate() {
            let centred = pattern.design[column] - model.covariates.centre[column];
            let own = gradient[term.range.clone()].chunks_exact_mut(term.basis);
            for (factor, curve) in own.enumerate() {
                for (order, total) in curve.iter_mut().enumerate() {
                    total.add_product(self.curves.values[order * width + factor].double(), centred);
                }
            }
        }
    }
}

/// Sets `out` to the weighted sum of some `rows` of its length, several entries at a time so that
/// their sums stay in registers.
#[inline(always)]
fn combine_rows<V: Precision>(
    out: &mut [V],
    rows: &[V],
    weights: impl Iterator<Item = f64> + Clone,
) {
    let mut start = 0;
    while start < out.len() {
        start += match out.len() - start {
            6.. => combine_some::<V, 6>(out, start, rows, weights.clone()),
            5 => combine_some::<V, 5>(out, start, rows, weights.clone()),
            _ => combine_some::<V, 1>(out, start, rows, weights.clone()),
        };
    }
}

/// Returns `COUNT`.
#[inline(always)]
fn combine_some<V: Precision, const COUNT: usize>(
    out: &mut [V],
    start: usize,
    rows: &[V],
    weights: impl Iterator<Item = f64>,
) -> usize {
    let mut totals = [V::default(); COUNT];
    for (row, weight) in weights.enumerate() {
        let (weight, values) = (
            V::from_number(weight),
            &rows[row * out.len() + start..][..COUNT],
        );
        for (total, &value) in totals.iter_mut().zip(values) {
            *total = total.plus_product(value, weight);
        }
    }
    out[start..][..COUNT].copy_from_slice(&totals);
    COUNT
}
