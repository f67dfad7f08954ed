//! The sampling errors of weighted totals, by Taylor linearisation.
//!
//! A total's errors are a vector whose inner products with those of other totals are their
//! covariances under the design. So no covariance matrix is ever formed, and totals of different
//! questions go together.

mod adjustment;
mod multipliers;

use faer::Mat;

use crate::arrays::Index;
pub use adjustment::Adjustment;
pub use multipliers::{fill_normal, random, Multipliers, DRAWS};

/// A matrix in compressed columns, whose indices count from zero.
#[derive(Clone, Copy)]
pub struct Sparse<'a> {
    pub starts: &'a [i32],
    pub rows: &'a [i32],
    pub values: &'a [f64],
}

impl Sparse<'_> {
    fn columns(self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    fn add_column(self, j: usize, times: f64, total: &mut [f64]) {
        let entries = self.starts[j] as usize..self.starts[j + 1] as usize;
        for (&row, value) in self.rows[entries.clone()].iter().zip(&self.values[entries]) {
            total[row as usize] += times * value;
        }
    }
}

/// A root of the design's covariance. A source, which is a person or an interview, has entries in
/// the `dimensions` and in further features, such as its stratum. `features` spreads the totals of
/// those over the dimensions.
#[derive(Clone, Copy)]
pub struct Design<'a> {
    pub dimensions: usize,
    pub source: Index<'a>,
    pub entries: Sparse<'a>,
    pub features: Sparse<'a>,
}

impl Design<'_> {
    /// A column of errors for each of `count` totals. `values` gives one total's weighted values at
    /// some interviews.
    pub fn errors<V: Iterator<Item = (usize, f64)>>(
        &self,
        count: usize,
        values: impl Fn(usize) -> V,
    ) -> Mat<f64> {
        let mut errors = Mat::zeros(self.dimensions, count);
        let mut totals = vec![0.0; self.dimensions + self.features.columns()];
        for j in 0..count {
            totals.fill(0.0);
            for (interview, value) in values(j) {
                let source = self.source.at(interview);
                self.entries.add_column(source, value, &mut totals);
            }
            let (own, features) = totals.split_at_mut(self.dimensions);
            for (k, &total) in features.iter().enumerate().filter(|own| *own.1 != 0.0) {
                self.features.add_column(k, total, own);
            }
            errors.col_as_slice_mut(j).copy_from_slice(own);
        }
        errors
    }
}

/// Observations, with their influence on one total.
pub type Influence = Vec<(usize, f64)>;

/// All that the errors of totals over some observations depend on.
pub struct Sampling<'a> {
    pub design: Design<'a>,
    /// Each observation's.
    pub interview: Index<'a>,
    /// Each interview's. A person's interviews follow one another.
    pub person: Index<'a>,
    pub adjustments: Vec<Adjustment<'a>>,
}

impl Sampling<'_> {
    /// A column for each total.
    pub fn errors(&self, totals: &[Influence]) -> Mat<f64> {
        let at_interviews = |&(k, value): &(usize, f64)| (self.interview.at(k), value);
        let values = |j: usize| totals[j].iter().map(at_interviews);
        let mut errors = self.design.errors(totals.len(), values);
        for adjustment in &self.adjustments {
            adjustment.add_errors(self, totals, &mut errors);
        }
        errors
    }
}
