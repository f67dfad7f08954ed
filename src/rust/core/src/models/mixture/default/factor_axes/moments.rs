//! The sums that give the prior density of everybody's factors after any linear change of them.

use std::ops::Range;

use super::plane::{apply_to_products, Matrix, Plane};
use crate::models::mixture::{Block, Predictor, Sizes};
use crate::numerics::parallel::Merge;
use crate::numerics::vector::keep_whole;
use crate::numerics::MultiplyAdd;
use crate::numerics::Table;

/// For person, drifting and fresh factors in turn: the weighted products of `(1, eta*, eta~, e)`,
/// after each is standardised as the prior of that kind would standardise it.
pub struct FactorMoments {
    sizes: Sizes,
    products: Vec<Table<f64>>,
    /// The weights of the people and of the interviews.
    counts: (f64, f64),
}

impl Merge for FactorMoments {
    fn merge(&mut self, other: Self) {
        self.products.merge(other.products);
        self.counts.merge(other.counts);
    }
}

#[inline(always)]
fn add_outer(products: &mut [f64], values: &[f64], weight: f64) {
    for (row, &left) in products.chunks_exact_mut(values.len()).zip(values) {
        keep_whole();
        for (total, &right) in row.iter_mut().zip(values) {
            *total = right.multiply_add(left * weight, *total);
        }
    }
}

impl FactorMoments {
    /// Needs the block's `factors` to be up to date.
    #[inline(always)]
    pub fn new(predictor: &Predictor, sizes: Sizes, block: &Block) -> Self {
        let size = sizes.factors();
        let [mut lasting, mut drifting, mut fresh] = [(); 3].map(|()| vec![0.0; size * size]);
        let (mut counts, mut centred, mut innovations) =
            ((0.0, 0.0), vec![0.0; size], vec![0.0; size]);
        for (person, (&cluster, &weight)) in
            block.cluster.iter().zip(&block.batch.weight).enumerate()
        {
            let means = &predictor.parameters.factor_means[cluster];
            for ((out, value), mean) in centred[1..]
                .iter_mut()
                .zip(&block.person_factors[person])
                .zip(means)
            {
                *out = value - mean;
            }
            add_outer(&mut lasting[..size * size], &centred[..size], weight);
            counts.0 += weight;
            for at in block.batch.interviews_of(person) {
                let (now, before) = (
                    &block.factors[at][..size],
                    &block.factors[at.saturating_sub(1)][..size],
                );
                let carried = block.drift[at];
                for ((out, now), before) in innovations[..size].iter_mut().zip(now).zip(before) {
                    *out = now - carried * before;
                }
                add_outer(
                    &mut drifting[..size * size],
                    &innovations[..size],
                    weight / (1.0 - carried * carried),
                );
                add_outer(&mut fresh[..size * size], now, weight);
                counts.1 += weight;
            }
        }
        let products = [lasting, drifting, fresh].map(|values| Table::from_values(values, size));
        Self {
            sizes,
            products: products.into(),
            counts,
        }
    }

    fn kind(&self, factor: usize) -> usize {
        let lasting = self.sizes.person_factors;
        usize::from(factor > lasting) + usize::from(factor > lasting + self.sizes.drifting_factors)
    }

    /// The factors that can be added to one: those that are at least as lasting. The constant
    /// cannot be added to a person factor, whose origin is the first cluster's mean.
    pub fn sources(&self, factor: usize) -> Range<usize> {
        let lasting = 1 + self.sizes.person_factors;
        match self.kind(factor) {
            0 => 1..lasting,
            1 => 0..lasting + self.sizes.drifting_factors,
            _ => 0..self.sizes.factors(),
        }
    }

    /// The weighted number of a factor's values.
    pub fn count(&self, factor: usize) -> f64 {
        if self.kind(factor) == 0 {
            self.counts.0
        } else {
            self.counts.1
        }
    }

    /// The products of two factors, standardised like the factor `prior`.
    pub fn get(&self, prior: usize, left: usize, right: usize) -> f64 {
        self.products[self.kind(prior)][left][right]
    }

    /// Follows a change that has been made.
    #[inline(always)]
    pub fn follow(&mut self, matrix: Matrix, plane: Plane) {
        for products in &mut self.products {
            apply_to_products(matrix, plane, self.sizes.factors(), &mut products.values);
        }
    }
}
