//! Cholesky systems whose rows are zero up to some column, as a band's are. The factor keeps those
//! zeros, so a person's system costs time in proportion to their number of interviews.

use std::ops::Range;

use super::vector::{add_scaled, inner, Real};

/// A symmetric matrix by its lower triangle or, once factored, its Cholesky factor `L`.
#[derive(Debug, Clone, Default)]
pub struct Skyline<T> {
    values: Vec<T>,
    /// Each row's first column that is kept, and its place in `values`.
    rows: Vec<(usize, usize)>,
}

impl<T: Real> Skyline<T> {
    /// Makes this a zero matrix whose rows begin at the given columns, keeping the allocation.
    #[inline(always)]
    pub fn reset(&mut self, firsts: impl Iterator<Item = usize>) {
        self.rows.clear();
        let mut length = 0;
        for (row, first) in firsts.enumerate() {
            self.rows.push((first, length));
            length += row + 1 - first;
        }
        self.values.clear();
        self.values.resize(length, T::default());
    }

    /// Some entries of a row, from among those that are kept.
    #[inline(always)]
    pub fn span(&mut self, row: usize, columns: Range<usize>) -> &mut [T] {
        let (first, place) = self.rows[row];
        debug_assert!(first <= columns.start && columns.end <= row + 1);
        &mut self.values[place + columns.start - first..][..columns.len()]
    }

    /// Replaces the matrix by its Cholesky factor, keeping the diagonal inverted.
    #[inline(always)]
    pub fn factor(&mut self) {
        for (row, &(first, place)) in self.rows.iter().enumerate() {
            let (done, rest) = self.values.split_at_mut(place);
            let (entries, diagonal) = rest.split_at_mut(row - first);
            for (column, &(other_first, other_place)) in (first..row).zip(&self.rows[first..]) {
                let (other, from) = (&done[other_place..], first.max(other_first));
                let known = inner(
                    &entries[from - first..column - first],
                    &other[from - other_first..],
                );
                let entry = &mut entries[column - first];
                *entry = (*entry - known) * other[column - other_first];
            }
            diagonal[0] = (diagonal[0] - inner(entries, entries)).inverse_root(diagonal[0]);
        }
    }

    /// Replaces `v` by `L^-1 v`.
    #[inline(always)]
    pub fn solve_lower(&self, vector: &mut [T]) {
        for (row, &(first, place)) in self.rows.iter().enumerate() {
            let entries = &self.values[place..][..=row - first];
            vector[row] =
                (vector[row] - inner(&vector[first..row], entries)) * entries[row - first];
        }
    }

    /// Replaces `v` by `L'^-1 v`.
    #[inline(always)]
    pub fn solve_upper(&self, vector: &mut [T]) {
        for (row, &(first, place)) in self.rows.iter().enumerate().rev() {
            let entries = &self.values[place..][..=row - first];
            let solved = vector[row] * entries[row - first];
            vector[row] = solved;
            add_scaled(&mut vector[first..row], entries, -solved);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::random::{normal, stream};

    #[test]
    fn a_band_with_full_last_rows_is_solved() {
        let (random, firsts) = (&mut stream(&[4]), [0, 0, 0, 1, 2, 3, 0, 0]);
        let (mut system, mut dense) = (Skyline::default(), [[0.0; 8]; 8]);
        system.reset(firsts.into_iter());
        let kept = |row: usize| (firsts[row]..=row).map(move |column| (row, column));
        for (row, column) in (0..8).flat_map(kept) {
            let value = normal(random) + if column == row { 9.0 } else { 0.0 };
            (dense[row][column], dense[column][row]) = (value, value);
            system.span(row, column..column + 1)[0] = value;
        }
        let wanted = [(); 8].map(|()| normal(random));
        let mut solved = dense.map(|row| inner(&row, &wanted));
        system.factor();
        system.solve_lower(&mut solved);
        system.solve_upper(&mut solved);
        for (solved, wanted) in solved.iter().zip(wanted) {
            assert!((solved - wanted).abs() < 1e-12);
        }
    }
}
