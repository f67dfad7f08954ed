//! The loadings `L_h(x, t)` as a list of terms, with their forward and transposed forms.

use std::ops::Range;

use super::Form;
use crate::numerics::{Lanes, Table};

/// A design column, times a curve in time, times one of `(1, eta*, eta~, e)`.
#[derive(Debug, Clone)]
pub struct Term {
    pub column: usize,
    /// What is subtracted from that column.
    pub centre: f64,
    pub factor: usize,
    /// The functions of the basis that the curve combines.
    pub functions: Range<usize>,
    /// The place of their first coefficient in a pack's vector.
    pub start: usize,
}

impl Term {
    /// Terms of one function each, on columns that are not centred. Each coefficient from `start` on
    /// has a list of them, given by column, factor and function.
    pub fn each(start: usize, lists: &[Vec<[usize; 3]>]) -> Vec<Self> {
        let mut terms = Vec::new();
        for (start, list) in (start..).zip(lists) {
            terms.extend(list.iter().map(|&[column, factor, function]| Self {
                column,
                centre: 0.0,
                factor,
                functions: function..function + 1,
                start,
            }));
        }
        terms
    }

    #[inline(always)]
    pub fn coefficients(&self) -> Range<usize> {
        self.start..self.start + self.functions.len()
    }

    /// The curve's value, given the basis at one time.
    #[inline(always)]
    pub fn curve(&self, coefficients: &[Lanes], basis: &[f64]) -> Lanes {
        let functions = &basis[self.functions.clone()];
        Lanes::combine(&coefficients[self.coefficients()], functions)
    }
}

#[derive(Debug)]
pub struct Terms {
    /// Those that every cluster has, and each cluster's own.
    pub shared: Vec<Term>,
    pub by_cluster: Vec<Vec<Term>>,
    /// The size of the basis.
    pub functions: usize,
    /// The place of `omega` in a pack's vector of coefficients, and the length of that.
    pub effect: usize,
    pub length: usize,
}

impl Terms {
    #[inline(always)]
    pub fn of(&self, cluster: usize) -> impl Iterator<Item = &Term> {
        self.shared.iter().chain(&self.by_cluster[cluster])
    }
}

/// One pack's loadings for one cluster and design row, tabulated at a list of times.
#[derive(Debug, Clone)]
pub struct Loadings {
    /// A row per function of the basis, holding its coefficient for each factor.
    curves: Table<Lanes>,
    /// A row per time, holding a value for each factor.
    pub values: Table<Lanes>,
}

impl Loadings {
    pub fn new(form: &Form) -> Self {
        Self {
            curves: Table::zeros(form.terms.functions, form.sizes.factors()),
            values: Table::zeros(0, form.sizes.factors()),
        }
    }

    /// Sums the terms for a design row.
    #[inline(always)]
    pub fn select<'a>(
        &mut self,
        terms: impl Iterator<Item = &'a Term>,
        design: &[f64],
        coefficients: &[Lanes],
    ) {
        let (width, curves) = (self.curves.width(), &mut self.curves.values);
        curves.fill(Lanes::ZERO);
        for term in terms {
            let value = design[term.column] - term.centre;
            for (function, &own) in (term.functions.start..).zip(&coefficients[term.coefficients()])
            {
                curves[function * width + term.factor].add_product(own, value);
            }
        }
    }

    /// Fills `values` for the selected row.
    #[inline(always)]
    pub fn evaluate(&mut self, basis: &Table<f64>, times: &[usize]) {
        self.values.resize(times.len());
        for (row, &time) in times.iter().enumerate() {
            let weights = basis[time].iter().copied();
            combine_rows(&mut self.values[row], &self.curves.values, weights);
        }
    }

    /// The transpose of `select` and `evaluate`: takes `values` as a gradient, and adds what it means
    /// for the coefficients to `gradient`.
    #[inline(always)]
    pub fn pull_back<'a>(
        &mut self,
        (basis, times): (&Table<f64>, &[usize]),
        terms: impl Iterator<Item = &'a Term>,
        design: &[f64],
        gradient: &mut [Lanes],
    ) {
        let (width, curves) = (self.curves.width(), &mut self.curves.values);
        for (function, out) in curves.chunks_exact_mut(width).enumerate() {
            let weights = times.iter().map(|&time| basis[time][function]);
            combine_rows(out, &self.values.values, weights);
        }
        for term in terms {
            let value = design[term.column] - term.centre;
            for (function, own) in (term.functions.start..).zip(&mut gradient[term.coefficients()])
            {
                own.add_product(curves[function * width + term.factor], value);
            }
        }
    }
}

/// Sets `out` to the weighted sum of some `rows` of its length, several entries at a time so that
/// their sums stay in registers.
#[inline(always)]
fn combine_rows(out: &mut [Lanes], rows: &[Lanes], weights: impl Iterator<Item = f64> + Clone) {
    let mut start = 0;
    while start < out.len() {
        start += match out.len() - start {
            6 => combine_some::<6>(out, start, rows, weights.clone()),
            4.. => combine_some::<4>(out, start, rows, weights.clone()),
            _ => combine_some::<1>(out, start, rows, weights.clone()),
        };
    }
}

/// Returns `COUNT`.
#[inline(always)]
fn combine_some<const COUNT: usize>(
    out: &mut [Lanes],
    start: usize,
    rows: &[Lanes],
    weights: impl Iterator<Item = f64>,
) -> usize {
    let mut totals = [Lanes::ZERO; COUNT];
    for (row, weight) in rows.chunks_exact(out.len()).zip(weights) {
        for (total, &value) in totals.iter_mut().zip(&row[start..][..COUNT]) {
            total.add_product(value, weight);
        }
    }
    out[start..][..COUNT].copy_from_slice(&totals);
    COUNT
}
