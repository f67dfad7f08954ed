//! The mass matrix of the Hamiltonian move: an estimate of the precision of what it moves.

use std::ops::Range;

use rayon::prelude::*;

use super::moments::Sums;
use crate::models::mixture::Model;
use crate::numerics::cholesky::Symmetric;
use crate::numerics::vector::add_scaled;
use crate::numerics::Lanes;
use crate::vectorized;

/// Keeps a column with no answers from dividing by zero.
const TINY: f64 = 1e-100;

/// One pack's mass matrix: the Cholesky factors of its diagonal blocks.
pub struct Metric {
    blocks: Vec<(Range<usize>, Symmetric<Lanes>)>,
}

impl Metric {
    /// Has a block for each term of the surface, for `omega`, and for each of `clusters`. Also
    /// returns the likelihood's part of each coefficient's precision.
    pub fn new(
        model: &Model,
        sums: &Sums,
        clusters: &[usize],
        prior: &[Lanes],
    ) -> (Self, Vec<Lanes>) {
        let layout = &model.layout;
        let total = sums.total + TINY;
        let rescale = sums.information / total;
        let mut basis = Symmetric::zeros(model.sizes.basis);
        vectorized!(for (time, &weight) in sums.times.iter().enumerate() {
            basis.add_regressors(&model.timeline.basis[time], weight / total);
        });
        let block = |at: usize| {
            vectorized!({
                let (range, mut matrix, scale) = match at.checked_sub(layout.terms.len() + 1) {
                    Some(place) => {
                        let gram = sums.clusters[clusters[place]].clone();
                        let gram = gram.unwrap_or_else(|| Symmetric::zeros(layout.regressors()));
                        (layout.cluster(clusters[place]), gram, rescale)
                    }
                    None if at == layout.terms.len() => (
                        layout.effect..layout.effect + 1,
                        Symmetric::from_fn(1, |_, _| sums.effects),
                        rescale,
                    ),
                    None => {
                        let term = &layout.terms[at];
                        let mut product = sums.factors.kronecker(&basis, term.basis);
                        for row in 0..term.range.len() {
                            let order = row % term.basis;
                            let entries = &mut product.row_mut(row)[row - order..];
                            for (other, entry) in entries.iter_mut().enumerate() {
                                *entry += sums.changes.get(order, other);
                            }
                        }
                        (
                            term.range.clone(),
                            product,
                            rescale * sums.design[at] / total,
                        )
                    }
                };
                for value in &mut matrix.values {
                    *value *= scale;
                }
                let mut diagonal = Vec::with_capacity(range.len());
                for (row, &prior) in prior[range.clone()].iter().enumerate() {
                    diagonal.push(matrix.get(row, row));
                    // The ridge outweighs the rounding of sums made in single precision.
                    matrix.add_to_diagonal(row, prior + diagonal[row] * 1e-4);
                }
                matrix.factor();
                ((range, matrix), diagonal)
            })
        };
        let count = layout.terms.len() + 1 + clusters.len();
        let (blocks, diagonals): (Vec<_>, Vec<_>) = (0..count).into_par_iter().map(block).unzip();
        let mut information = vec![Lanes::ZERO; layout.length];
        for ((range, _), diagonal) in blocks.iter().zip(diagonals) {
            information[range.clone()].copy_from_slice(&diagonal);
        }
        (Self { blocks }, information)
    }

    /// Adds a block, from its precision.
    #[inline(always)]
    pub fn push(&mut self, start: usize, mut precision: Symmetric<Lanes>) {
        precision.factor();
        self.blocks
            .push((start..start + precision.size(), precision));
    }

    /// Adds `step * L^-1 gradient` to the whitened momentum. Overwrites the gradient.
    #[inline(always)]
    pub fn kick(&self, momentum: &mut [Lanes], gradient: &mut [Lanes], step: Lanes) {
        for (range, factor) in &self.blocks {
            factor.solve_lower(&mut gradient[range.clone()]);
            add_scaled(&mut momentum[range.clone()], &gradient[range.clone()], step);
        }
    }

    /// Adds `step * L'^-1 momentum` to the position.
    #[inline(always)]
    pub fn drift(&self, position: &mut [Lanes], momentum: &[Lanes], step: Lanes) {
        for (range, factor) in &self.blocks {
            let mut velocity = momentum[range.clone()].to_vec();
            factor.solve_upper(&mut velocity);
            add_scaled(&mut position[range.clone()], &velocity, step);
        }
    }

    /// The indices that move.
    pub fn moving(&self) -> impl Iterator<Item = usize> + '_ {
        self.blocks.iter().flat_map(|(range, _)| range.clone())
    }
}
