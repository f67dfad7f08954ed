//! Tiny symmetric systems, solved one at a time or eight at once.
//!
//! These are too small and too many for a general library; large ones go to faer.

use super::elementary::at_least;
use super::random::normal;
use super::vector::{inner, Real};
use super::{Lanes, Random};

/// A symmetric matrix by its lower triangle or, once factored, its Cholesky factor `L`.
#[derive(Debug, Clone, Default)]
pub struct Symmetric<T> {
    pub values: Vec<T>,
    size: usize,
}

#[inline(always)]
const fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl<T: Real> Symmetric<T> {
    pub fn zeros(size: usize) -> Self {
        let values = vec![T::default(); row_start(size)];
        Self { values, size }
    }

    #[inline(always)]
    pub fn from_fn(size: usize, mut value: impl FnMut(usize, usize) -> T) -> Self {
        let mut values = Vec::with_capacity(row_start(size));
        for row in 0..size {
            for column in 0..=row {
                values.push(value(row, column));
            }
        }
        Self { values, size }
    }

    /// Makes this a zero matrix of the given size, keeping the allocation.
    #[inline(always)]
    pub fn reset(&mut self, size: usize) {
        self.values.clear();
        self.grow(size);
    }

    /// Adds rows and columns of zeros.
    #[inline(always)]
    pub fn grow(&mut self, size: usize) {
        self.size = size;
        self.values.resize(row_start(size), T::default());
    }

    #[inline(always)]
    pub fn size(&self) -> usize {
        self.size
    }

    /// A row, up to and including the diagonal.
    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.values[row_start(row)..][..=row]
    }

    #[inline(always)]
    pub fn get(&self, row: usize, column: usize) -> T {
        self.values[row_start(row.max(column)) + row.min(column)]
    }

    #[inline(always)]
    pub fn add_to_diagonal(&mut self, row: usize, value: T) {
        let entry = &mut self.values[row_start(row) + row];
        *entry = *entry + value;
    }

    /// Adds `weight * v v'`.
    #[inline(always)]
    pub fn add_outer(&mut self, vector: &[T], weight: T) {
        for (row, &left) in vector.iter().enumerate() {
            let scaled = left * weight;
            for (total, &right) in self.row_mut(row).iter_mut().zip(vector) {
                *total = total.plus_product(scaled, right);
            }
        }
    }

    /// Replaces the matrix by its Cholesky factor, keeping the diagonal inverted.
    #[inline(always)]
    pub fn factor(&mut self) {
        for row in 0..self.size {
            let (done, rest) = self.values.split_at_mut(row_start(row));
            let entries = &mut rest[..=row];
            forward(done, &mut entries[..row]);
            let diagonal = entries[row];
            entries[row] =
                (diagonal - inner(&entries[..row], &entries[..row])).inverse_root(diagonal);
        }
    }

    /// Replaces `v` by `L^-1 v`.
    #[inline(always)]
    pub fn solve_lower(&self, vector: &mut [T]) {
        forward(&self.values, vector);
    }

    /// Replaces `v` by `L'^-1 v`.
    #[inline(always)]
    pub fn solve_upper(&self, vector: &mut [T]) {
        for row in (0..vector.len()).rev() {
            let entries = &self.values[row_start(row)..][..=row];
            let solved = vector[row] * entries[row];
            vector[row] = solved;
            for (value, &entry) in vector[..row].iter_mut().zip(entries) {
                *value = value.plus_product(entry, -solved);
            }
        }
    }

    /// Replaces `b` by a draw from `N(P^-1 b, P^-1)`, and this precision `P` by its factor.
    #[inline(always)]
    pub fn draw(&mut self, linear: &mut [T], mut standard_normal: impl FnMut() -> T) {
        self.factor();
        self.solve_lower(linear);
        for value in linear.iter_mut() {
            *value = *value + standard_normal();
        }
        self.solve_upper(linear);
    }
}

impl Symmetric<Lanes> {
    /// Adds `weight * z z'` for regressors `z` that all lanes share, skipping their zeros.
    #[inline(always)]
    pub fn add_regressors(&mut self, regressors: &[f64], weight: Lanes) {
        for (row, &value) in regressors.iter().enumerate() {
            if value != 0.0 {
                (weight * value).scatter(self.row_mut(row), regressors);
            }
        }
    }
}

#[inline(always)]
fn forward<T: Real>(factor: &[T], vector: &mut [T]) {
    for row in 0..vector.len() {
        let entries = &factor[row_start(row)..][..=row];
        vector[row] = (vector[row] - inner(&entries[..row], vector)) * entries[row];
    }
}

/// [`Symmetric::draw`] for a size known when compiling, which unrolls into registers.
/// Only the lower triangle of `precision` is read.
#[inline(always)]
pub fn draw_small<const N: usize>(
    mut precision: [[f64; N]; N],
    linear: &mut [f64; N],
    random: &mut Random,
) {
    // P = L D L', with L kept below the diagonal.
    let mut noise = [0.0; N];
    for pivot in 0..N {
        let inverse = 1.0 / at_least(precision[pivot][pivot], 1e-12);
        let shared = precision.map(|row| row[pivot]);
        for row in pivot + 1..N {
            let ratio = shared[row] * inverse;
            for (entry, shared) in precision[row].iter_mut().zip(shared).skip(pivot + 1) {
                *entry -= ratio * shared;
            }
            precision[row][pivot] = ratio;
            linear[row] -= ratio * linear[pivot];
        }
        linear[pivot] *= inverse;
        noise[pivot] = inverse.sqrt() * normal(random);
    }
    for row in (0..N).rev() {
        linear[row] += noise[row];
        for later in row + 1..N {
            linear[row] -= precision[later][row] * linear[later];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_unrolled_draw_equals_the_general_one() {
        let entry = |row: usize, column: usize| {
            f64::from(u8::from(row == column)) + 1.0 / (1 + row + column) as f64
        };
        let (mut small, mut general) = ([1.0, -2.0, 0.5, 3.0], [1.0, -2.0, 0.5, 3.0]);
        let random = || crate::numerics::random::stream(&[4]);
        draw_small(
            std::array::from_fn(|row| std::array::from_fn(|column| entry(row, column))),
            &mut small,
            &mut random(),
        );
        let mut same = random();
        Symmetric::from_fn(4, entry).draw(&mut general, || normal(&mut same));
        assert!(small
            .iter()
            .zip(general)
            .all(|(a, b)| (a - b).abs() < 1e-12));
    }

    #[test]
    fn each_lane_solves_its_own_system() {
        let entry = |row: usize, column: usize| {
            let ridge = if row == column { 1.0 } else { 0.0 };
            Lanes::from_fn(|lane| ridge + 1.0 / (1 + row + column + lane) as f64)
        };
        let mut solution: Vec<Lanes> = (0..6).map(|row| Lanes::splat(f64::from(row))).collect();
        Symmetric::from_fn(6, entry).draw(&mut solution, || Lanes::ZERO);
        for row in 0..6 {
            let product = (0..6).fold(Lanes::ZERO, |sum, at| sum + entry(row, at) * solution[at]);
            assert!((product - row as f64).map(f64::abs).sum() < 1e-12);
        }
    }
}
