//! Category probabilities under one draw. `Psi` is split into independent noise and factors, given
//! which, and `eta`, the outcomes are independent.

use faer::{Mat, Side};

use super::{CovarianceRegression, Parameters};
use crate::data::outcomes::locate;
use crate::models::comparison::kernels::inner;
use crate::models::comparison::Probabilities;
use crate::numerics::{Lanes, Table};
use crate::population::points::{PointTile, Tile};
use crate::population::probit::Probit;
use crate::population::report::Report;
use crate::vectorized;

pub struct Normal<'a> {
    model: &'a CovarianceRegression,
    parameters: &'a Parameters,
    probit: Probit<'a>,
    /// As [`Probit::fill`] takes it. The first coordinate is `eta`.
    normal: Table<Lanes>,
}

impl<'a> Normal<'a> {
    /// In units of each column's partial SD, the least eigenvalue is the independent part.
    pub fn new(
        model: &'a CovarianceRegression,
        parameters: &'a Parameters,
        report: &'a Report,
    ) -> Self {
        let (outcomes, noise) = (&model.survey.outcomes, parameters.noise_covariance());
        let size = outcomes.columns;
        let unit = |column: usize| parameters.precision.get(column, column).sqrt().recip();
        let scaled = Mat::from_fn(size, size, |a, b| noise.get(a, b) / (unit(a) * unit(b)));
        let mut normal = Table::filled(outcomes.packs(), size + 2, Lanes::splat(f64::NAN));
        if let Ok(eigen) = scaled.self_adjoint_eigen(Side::Lower) {
            let values = eigen.S().column_vector();
            for column in 0..size {
                let (pack, lane) = locate(column);
                for axis in 1..size {
                    let sd = unit(column) * (values[axis] - values[0]).sqrt();
                    normal[pack][size + 1 - axis][lane] = sd * eigen.U()[(column, axis)];
                }
                normal[pack][size + 1][lane] = 1.0 / (unit(column) * values[0].sqrt());
            }
        }
        Self {
            model,
            parameters,
            probit: Probit::new(outcomes, report, &parameters.knots),
            normal,
        }
    }
}

impl Probabilities for Normal<'_> {
    fn place(&mut self, design: &[f64], time: f64) {
        let z = self.model.cubic.regressors(design, time);
        for column in 0..self.model.survey.outcomes.columns {
            let (pack, lane) = locate(column);
            self.normal[pack][0][lane] = inner(self.parameters.means(column), &z);
            self.normal[pack][1][lane] = inner(self.parameters.loadings(column), &z);
        }
    }

    fn fill(&mut self, points: &PointTile, features: &mut [Tile]) {
        vectorized!(self.probit.fill(&self.normal, points, features));
    }
}
