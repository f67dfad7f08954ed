//! An estimate of the coefficients' precision, which is the mass matrix of their move.

use rayon::prelude::*;

use super::metric::{Metric, MetricBlock};
use super::moments::Sums;
use crate::models::mixture::layout::Term;
use crate::models::mixture::Model;
use crate::numerics::cholesky::Symmetric;
use crate::numerics::vector::add_scaled;
use crate::numerics::Lanes;
use crate::vectorized;

/// Keeps a column with no answers from dividing by zero.
const TINY: f64 = 1e-100;

/// Has a block for each term of the surface, and one for `omega`. The first term's also holds
/// `clusters`. Also returns the likelihood's part of each coefficient's precision.
pub fn metric(
    model: &Model,
    sums: &Sums,
    clusters: &[usize],
    prior: &[Lanes],
) -> (Metric, Vec<Lanes>) {
    let (layout, total) = (&model.layout, sums.total + TINY);
    let mut basis = Symmetric::zeros(model.sizes.basis);
    vectorized!(for (time, &weight) in sums.times.iter().enumerate() {
        basis.add_regressors(&model.timeline.basis[time], weight / total);
    });
    let block = |at: usize| {
        vectorized!({
            let (mut places, mut matrix, share): (Vec<usize>, _, _) = match layout.terms.get(at) {
                Some(term) => (
                    term.range.clone().collect(),
                    of_term(term, sums, &basis),
                    sums.design[at] / total,
                ),
                None => (
                    vec![layout.effect],
                    Symmetric::from_fn(1, |_, _| sums.effects),
                    Lanes::ONE,
                ),
            };
            for &cluster in clusters.iter().filter(|_| at == 0) {
                places.extend(layout.cluster(cluster));
                add_cluster(&mut matrix, (sums, cluster), &basis, places.len());
            }
            for value in &mut matrix.values {
                *value *= share * sums.information / total;
            }
            let mut diagonal = Vec::with_capacity(places.len());
            for (row, &place) in places.iter().enumerate() {
                diagonal.push((place, matrix.get(row, row)));
                // The ridge outweighs the rounding of sums made in single precision.
                matrix.add_to_diagonal(row, prior[place] + diagonal[row].1 * 1e-4);
            }
            (MetricBlock::new(places, matrix), diagonal)
        })
    };
    let (blocks, diagonals): (Vec<_>, Vec<_>) =
        (0..=layout.terms.len()).into_par_iter().map(block).unzip();
    let mut information = vec![Lanes::ZERO; layout.length];
    for (place, value) in diagonals.into_iter().flatten() {
        information[place] = value;
    }
    (Metric(blocks), information)
}

/// As if the factors had the same moments at all times.
#[inline(always)]
fn of_term(term: &Term, sums: &Sums, basis: &Symmetric<Lanes>) -> Symmetric<Lanes> {
    let mut product = sums.factors.kronecker(basis, term.basis);
    for row in 0..term.range.len() {
        let order = row % term.basis;
        let entries = &mut product.row_mut(row)[row - order..];
        for (other, entry) in entries.iter_mut().enumerate() {
            *entry += sums.changes.get(order, other);
        }
    }
    product
}

/// Extends the first term's matrix to `size` by a cluster's rows. A cluster may lie far out on a factor,
/// or hold most of a column's information. Its intercept then offsets a change in the surface, so the
/// two are joined through the cluster's mean of the surface's regressors.
#[inline(always)]
fn add_cluster(
    matrix: &mut Symmetric<Lanes>,
    (sums, cluster): (&Sums, usize),
    basis: &Symmetric<Lanes>,
    size: usize,
) {
    let start = matrix.size();
    matrix.grow(size);
    let Some(gram) = &sums.clusters[cluster] else {
        return;
    };
    let factors = &sums.cluster_factors[cluster];
    let mut means = Vec::with_capacity(start);
    for &sum in factors {
        let mean = sum / (factors[0] + TINY);
        means.extend((0..basis.size()).map(|order| mean * basis.get(order, 0)));
    }
    for row in 0..gram.size() {
        let (shared, own) = matrix.row_mut(start + row).split_at_mut(start);
        add_scaled(shared, &means, gram.get(row, 0));
        for (column, entry) in own.iter_mut().enumerate() {
            *entry = gram.get(row, column);
        }
    }
}
