//! What a change of the factors' axes does to the density of the latent values.
//!
//! The surface follows the change, and the clusters' departures from it do not. If their loadings
//! are `c` and the factors `z` become `z + D z`, a mean moves by `c' D z`. So the log density is
//! quadratic in `D`.

use super::plane::{apply, apply_to_products, Matrix, Plane, IDENTITY};
use crate::models::mixture::terms::Loadings;
use crate::models::mixture::{Block, Predictor, Sizes};
use crate::numerics::parallel::Merge;
use crate::numerics::vector::add_scaled;
use crate::numerics::{Lanes, Table};

pub struct Departures {
    /// The length of `(1, eta*, eta~)`.
    size: usize,
    /// The gradient in `D`.
    scores: Table<f64>,
    /// For each pair of rows of `D`, minus the second derivatives in their entries.
    products: Table<f64>,
}

impl Merge for Departures {
    fn merge(&mut self, other: Self) {
        self.scores.merge(other.scores);
        self.products.merge(other.products);
    }
}

#[inline(always)]
fn pair(first: usize, second: usize) -> usize {
    let larger = first.max(second);
    larger * (larger + 1) / 2 + first.min(second)
}

impl Departures {
    /// Needs the block's `factors`, means and latent values to be up to date.
    #[inline(always)]
    pub fn new(predictor: &Predictor, sizes: Sizes, block: &Block) -> Self {
        let size = 1 + sizes.person_factors;
        let mut scores = Table::zeros(size, size);
        let mut products = Table::zeros(pair(size, 0), size * size);
        let (mut loadings, mut outer) =
            (vec![Lanes::ZERO; sizes.factors()], vec![0.0; size * size]);
        let mut last = vec![Lanes::ZERO; size];
        let mut table = Loadings::new(predictor.form);
        for (pack, columns) in block.packs.iter().enumerate() {
            for pattern in block
                .patterns
                .iter()
                .filter(|pattern| pattern.cluster > 0 && !crate::models::mixture::off("departures"))
            {
                let terms = predictor.form.terms.by_cluster[pattern.cluster].iter();
                table.select(terms, &pattern.design, predictor.coefficients(pack));
                table.evaluate(&predictor.parameters.basis, &pattern.times);
                for &person in &pattern.people {
                    let precision =
                        predictor.precision[pack][pattern.cluster] * block.batch.weight[person];
                    for at in block.batch.interviews_of(person) {
                        loadings.copy_from_slice(&table.values[block.slot[at]]);
                        let factors = &block.factors[at][..size];
                        for (row, &left) in outer.chunks_exact_mut(size).zip(factors) {
                            row.iter_mut()
                                .zip(factors)
                                .for_each(|(out, right)| *out = left * right);
                        }
                        let tie = block.tie(pack, at);
                        loadings[0] = columns.residual(at);
                        for (value, last) in loadings.iter_mut().zip(&mut last) {
                            *value = tie.whiten(*value, last);
                        }
                        for row in 1..size {
                            let weighted = precision * loadings[row];
                            let score = (weighted * loadings[0]).sum();
                            add_scaled(&mut scores[row], factors, score);
                            for other in 1..=row {
                                let product = (weighted * loadings[other]).sum();
                                add_scaled(&mut products[pair(row, other)], &outer, product);
                            }
                        }
                    }
                }
            }
        }
        Self {
            size,
            scores,
            products,
        }
    }

    /// The entries of `D` that a change in the plane makes: their row, column and value.
    #[inline(always)]
    fn entries(matrix: Matrix, plane: Plane) -> [(usize, usize, f64); 4] {
        [(0, 0), (0, 1), (1, 0), (1, 1)]
            .map(|(row, at)| (plane[row], plane[at], matrix[row][at] - IDENTITY[row][at]))
    }

    /// How much a change adds to the log density.
    #[inline(always)]
    pub fn gain(&self, matrix: Matrix, plane: Plane) -> f64 {
        if plane[0] >= self.size {
            return 0.0;
        }
        let (entries, mut total) = (Self::entries(matrix, plane), 0.0);
        for (row, column, value) in entries {
            let mut slope = self.scores[row][column];
            for (other, place, amount) in entries {
                slope -= 0.5 * amount * self.products[pair(row, other)][column * self.size + place];
            }
            total += value * slope;
        }
        total
    }

    /// Follows a change that has been made.
    #[inline(always)]
    pub fn follow(&mut self, matrix: Matrix, plane: Plane) {
        let size = self.size;
        if plane[0] >= size {
            return;
        }
        for row in 1..size {
            for (other, place, amount) in Self::entries(matrix, plane) {
                let products = &self.products[pair(row, other)][place * size..][..size];
                add_scaled(&mut self.scores[row], products, -amount);
            }
            apply(matrix, plane, &mut self.scores[row]);
        }
        for products in self.products.values.chunks_exact_mut(size * size) {
            apply_to_products(matrix, plane, size, products);
        }
    }
}
