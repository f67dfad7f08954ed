//! A matrix stored by rows, indexed by row.

use std::ops::{Index, IndexMut};

/// Rows of equal width. `table[row]` is a slice; the width may be zero.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Table<T> {
    pub values: Vec<T>,
    width: usize,
}

impl<T: Clone> Table<T> {
    pub fn filled(rows: usize, width: usize, value: T) -> Self {
        Self::from_values(vec![value; rows * width], width)
    }
}

impl<T: Clone + Default> Table<T> {
    pub fn zeros(rows: usize, width: usize) -> Self {
        Self::filled(rows, width, T::default())
    }

    /// Sets every value to zero and the number of rows to `rows`, keeping the allocation.
    #[inline(always)]
    pub fn reset(&mut self, rows: usize) {
        self.values.clear();
        self.resize(rows);
    }

    /// Sets the number of rows. Those that were there keep their values.
    #[inline(always)]
    pub fn resize(&mut self, rows: usize) {
        self.values.resize(rows * self.width, T::default());
    }
}

impl<T> Table<T> {
    pub fn from_values(values: Vec<T>, width: usize) -> Self {
        Self { values, width }
    }

    pub fn from_fn(rows: usize, width: usize, mut value: impl FnMut(usize, usize) -> T) -> Self {
        let values = (0..rows * width).map(|at| value(at / width, at % width));
        Self::from_values(values.collect(), width)
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.width
    }
}

impl<T> Index<usize> for Table<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, row: usize) -> &[T] {
        &self.values[row * self.width..][..self.width]
    }
}

impl<T> IndexMut<usize> for Table<T> {
    #[inline(always)]
    fn index_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.values[row * self.width..][..self.width]
    }
}
