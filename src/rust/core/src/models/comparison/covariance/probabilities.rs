//! Bins' probabilities under one draw. `Psi` is split into independent noise and factors, given
//! which, and `eta`, the outcomes are independent.

use faer::{Mat, Side};

use super::{CovarianceRegression, Parameters};
use crate::models::comparison::kernels::inner;
use crate::numerics::Table;
use crate::population::factors::{FactorModel, FactorProbabilities, Linear};
use crate::population::integrate::Probabilities;
use crate::population::items::{Items, Occasion};
use crate::population::question::Question;
use crate::population::tiling::Composition;

/// The coordinates are `eta`, then the factors of `Psi` at each occasion.
pub fn dimensions(model: &CovarianceRegression, items: &Items) -> usize {
    1 + (model.survey.outcomes.columns - 1) * (1 + usize::from(items.has_lag()))
}

struct Latent<'a> {
    model: &'a CovarianceRegression,
    parameters: &'a Parameters,
    question: &'a Question,
    /// A row per column: the SD of its noise, then its loadings on the factors of `Psi`.
    split: Table<f64>,
}

/// In units of each column's partial SD, the least eigenvalue is the independent part.
pub fn new<'a>(
    model: &'a CovarianceRegression,
    parameters: &'a Parameters,
    question: &'a Question,
    compositions: &[Composition],
) -> impl Probabilities + 'a {
    let (outcomes, noise) = (&model.survey.outcomes, parameters.noise_covariance());
    let size = outcomes.columns;
    let unit = |column: usize| parameters.precision.get(column, column).sqrt().recip();
    let scaled = Mat::from_fn(size, size, |a, b| noise.get(a, b) / (unit(a) * unit(b)));
    let split = match scaled.self_adjoint_eigen(Side::Lower) {
        Ok(eigen) => Table::from_fn(size, size, |column, axis| {
            let values = eigen.S().column_vector();
            match axis {
                0 => unit(column) * values[0].sqrt(),
                _ => unit(column) * (values[axis] - values[0]).sqrt() * eigen.U()[(column, axis)],
            }
        }),
        Err(_) => Table::filled(size, size, f64::NAN),
    };
    let latent = Latent {
        model,
        parameters,
        question,
        split,
    };
    let (dimensions, links) = (
        dimensions(model, &question.items),
        (outcomes, &parameters.knots[..]),
    );
    FactorProbabilities::new(latent, dimensions, links, question, compositions)
}

impl FactorModel for Latent<'_> {
    fn write(&mut self, _: usize, time: usize, out: &mut Linear) {
        let width = self.model.survey.covariates.width();
        for (at, &(column, occasion)) in self.question.items.columns.iter().enumerate() {
            let time = self.question.times_of(occasion)[time];
            let powers = self.model.cubic.regressors(&[], time);
            let rows = [
                self.parameters.means(column),
                self.parameters.loadings(column),
            ];
            for (factor, row) in rows.into_iter().enumerate() {
                out.set(at, 0, factor, row[0] + inner(&row[width..], &powers));
                for (term, &value) in row[..width].iter().enumerate().skip(1) {
                    out.set(at, term, factor, value);
                }
            }
            let (sd, loadings) = (self.split[column][0], &self.split[column][1..]);
            let first = 2 + usize::from(occasion == Occasion::Earlier) * loadings.len();
            for (factor, &loading) in (first..).zip(loadings) {
                out.set(at, 0, factor, loading);
            }
            out.set_noise(at, sd * sd);
        }
    }
}
