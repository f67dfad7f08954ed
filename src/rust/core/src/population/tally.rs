//! Weighted sums of products of category probabilities, and the quantities that follow.

use faer::linalg::matmul::triangular::{matmul as triangular_matmul, BlockStructure};
use faer::{Accum, Mat, MatRef, Par};

use super::gamma::{gamma, sampling_error};
use super::points::{Tile, TILE};
use super::report::{Quantities, Report, Variable};
use crate::numerics::vector::inner;
use crate::numerics::Table;

/// Tiles per matrix product. Their sums are short enough for single precision.
const TILES: usize = 17;

pub struct Tally<'a> {
    report: &'a Report,
    /// The probabilities at the points now being worked on, one tile per feature.
    pub features: Vec<Tile>,
    /// Weighted features that await their product, a row per feature.
    waiting: Table<Tile>,
    count: usize,
    product: Mat<f32>,
    /// The lower triangle of the sums. Column zero holds the features' own sums.
    sums: Mat<f64>,
}

impl<'a> Tally<'a> {
    pub fn new(report: &'a Report) -> Self {
        let size = report.features;
        let columns = if let Quantities::Means(_) = report.quantities {
            1
        } else {
            size
        };
        Self {
            report,
            features: vec![[1.0; TILE]; size],
            waiting: Table::zeros(size, TILES),
            count: 0,
            product: Mat::zeros(columns, columns),
            sums: Mat::zeros(size, columns),
        }
    }

    /// Counts the present `features`, each point with this weight.
    #[inline(always)]
    pub fn add(&mut self, weight: f64) {
        if let Quantities::Means(_) = self.report.quantities {
            for (sum, values) in self.sums.col_as_slice_mut(0).iter_mut().zip(&self.features) {
                let mut terms = *values;
                for half in [8, 4, 2, 1] {
                    for point in 0..half {
                        terms[point] += terms[point + half];
                    }
                }
                *sum += weight * f64::from(terms[0]);
            }
            return;
        }
        let root = weight.sqrt() as f32;
        for (feature, values) in self.features.iter().enumerate() {
            let stored = &mut self.waiting[feature][self.count];
            for point in 0..TILE {
                // Dropping what cannot matter keeps the products out of the slow subnormal range.
                let value = values[point] * root;
                stored[point] = if value > 1e-15 { value } else { 0.0 };
            }
        }
        self.count += 1;
        if self.count == TILES {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let (size, points) = (self.report.features, std::mem::take(&mut self.count) * TILE);
        if points == 0 {
            return;
        }
        let all =
            MatRef::from_row_major_slice(self.waiting.values.as_flattened(), size, TILES * TILE);
        let (values, whole) = (all.subcols(0, points), BlockStructure::Rectangular);
        let lower = BlockStructure::TriangularLower;
        triangular_matmul(
            self.product.as_mut(),
            lower,
            Accum::Replace,
            values,
            whole,
            values.transpose(),
            whole,
            1.0,
            Par::Seq,
        );
        for column in 0..size {
            let sums = self.sums.col_as_slice_mut(column).iter_mut();
            for (sum, &value) in sums.zip(self.product.col_as_slice(column)).skip(column) {
                *sum += f64::from(value);
            }
        }
    }

    /// Appends the report's quantities to `out`, and starts again from nothing.
    pub fn finish(&mut self, out: &mut Vec<f64>) {
        self.flush();
        match &self.report.quantities {
            Quantities::Gammas(pairs) => {
                out.extend(pairs.iter().map(|&pair| self.on_table(pair, gamma)))
            }
            Quantities::GammaErrors(pairs) => out.extend(
                pairs
                    .iter()
                    .flat_map(|&pair| self.on_table(pair, sampling_error)),
            ),
            Quantities::Means(weights) => {
                let shares = self.sums.col_as_slice_mut(0);
                shares[0] = 1.0;
                for bins in &self.report.bins {
                    let own = &mut shares[bins.features.clone()];
                    let total: f64 = own.iter().sum();
                    own.iter_mut().for_each(|share| *share /= total);
                }
                out.extend((0..self.report.count()).map(|row| inner(&weights[row], shares)));
            }
        }
        self.sums.fill(0.0);
    }

    /// Applies a function to a pair's table and chances of ties.
    fn on_table<T>(
        &self,
        pair: [Variable; 2],
        function: fn(&Table<f64>, &[f64], &[f64]) -> T,
    ) -> T {
        let [rows, columns] = pair.map(|variable| self.categories(variable));
        let sum = |a: usize, b: usize| self.sums[(a.max(b), a.min(b))];
        let mut table = Table::from_fn(rows.0.len(), columns.0.len(), |row, column| {
            sum(rows.0[row], columns.0[column])
        });
        // The first category of an indicator has so far stood for both.
        if pair[0].level.is_some() {
            for column in 0..columns.0.len() {
                table[0][column] = (table[0][column] - table[1][column]).max(0.0);
            }
        }
        if pair[1].level.is_some() {
            for row in 0..rows.0.len() {
                table[row][0] = (table[row][0] - table[row][1]).max(0.0);
            }
        }
        function(&table, rows.1, columns.1)
    }

    /// A variable's features and their chances of ties.
    fn categories(&self, variable: Variable) -> (Vec<usize>, &[f64]) {
        let bins = &self.report.bins[variable.outcome];
        match variable.level {
            Some(level) => (vec![0, bins.features.start + level], &[1.0, 1.0]),
            None => (bins.features.clone().collect(), &bins.ties),
        }
    }
}
