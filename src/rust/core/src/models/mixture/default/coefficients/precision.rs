//! An estimate of the coefficients' precision, which is the mass matrix of their move.

use rayon::prelude::*;

use super::metric::{Metric, MetricBlock};
use super::moments::Sums;
use crate::models::mixture::default::terms::Coefficient;
use crate::models::mixture::default::Model;
use crate::numerics::cholesky::Symmetric;
use crate::numerics::Lanes;
use crate::vectorized;

/// Keeps a column with no answers from dividing by zero.
const TINY: f64 = 1e-100;

/// Has a block for each design column, and one for `omega`. Empty clusters are left out. Also returns
/// the likelihood's part of each coefficient's precision.
pub fn metric(model: &Model, sums: &Sums, prior: &[Lanes]) -> (Metric, Vec<Lanes>) {
    let occupied = || sums.clusters.iter().flatten();
    let total = occupied().fold(Lanes::splat(TINY), |sum, own| sum + own.design.get(0, 0));
    let rescale = sums.information / total;
    let block = |column: usize| {
        vectorized!({
            let is_present = |cluster: usize| cluster == 0 || sums.clusters[cluster].is_some();
            let mut places = model.places(|at| at.column == column && is_present(at.cluster));
            let mut matrix = Symmetric::zeros(places.len());
            let regressors: Vec<Coefficient> =
                places.iter().map(|&at| model.coefficients[at]).collect();
            for cluster in 0..sums.clusters.len() {
                add_cluster(&mut matrix, &regressors, (sums, cluster), rescale);
            }
            if places.is_empty() {
                places.push(model.form.terms.effect);
                matrix = Symmetric::from_fn(1, |_, _| sums.effects * rescale);
            }
            let mut diagonal = Vec::with_capacity(places.len());
            for (row, &place) in places.iter().enumerate() {
                diagonal.push((place, matrix.get(row, row)));
                matrix.add_to_diagonal(row, prior[place]);
            }
            (MetricBlock::new(places, matrix), diagonal)
        })
    };
    let columns = 0..=model.form.covariates.width();
    let (blocks, diagonals): (Vec<_>, Vec<_>) = columns.into_par_iter().map(block).unzip();
    let mut information = vec![Lanes::ZERO; prior.len()];
    for (place, value) in diagonals.into_iter().flatten() {
        information[place] = value;
    }
    (Metric(blocks), information)
}

/// Adds what one cluster's people say of one design column's coefficients, as if that column, time and
/// the factors were independent among them.
#[inline(always)]
fn add_cluster(
    matrix: &mut Symmetric<Lanes>,
    regressors: &[Coefficient],
    (sums, cluster): (&Sums, usize),
    rescale: Lanes,
) {
    let (Some(own), Some(first)) = (&sums.clusters[cluster], regressors.first()) else {
        return;
    };
    let total = own.design.get(0, 0) + TINY;
    let share = rescale * own.design.get(first.column, first.column) / total;
    let is_felt = |(_, at): &(usize, &Coefficient)| at.cluster == 0 || at.cluster == cluster;
    let felt: Vec<_> = regressors.iter().enumerate().filter(is_felt).collect();
    let (per_total, mut with_factors) = (share / total, Vec::new());
    for (count, &(row, left)) in felt.iter().enumerate() {
        with_factors.clear();
        with_factors
            .extend((0..own.factors.size()).map(|at| own.factors.get(left.factor, at) * per_total));
        let entries = matrix.row_mut(row);
        for &(column, right) in &felt[..=count] {
            entries[column].add_product(
                with_factors[right.factor],
                own.basis.get(left.order, right.order),
            );
            if left.factor == right.factor {
                entries[column].add_product(share, own.changes.get(left.order, right.order));
            }
        }
    }
}
