//! A batch's unknowns and working arrays. Rows run over interviews, padded with zeros.

use super::{CovarianceRegression, Parameters, State, Sweep};
use crate::models::comparison::People;
use crate::numerics::lanes::flat_mut;
use crate::numerics::vector::add_scaled;
use crate::numerics::{Lanes, Table, LANES};
use crate::vectorized;

pub struct Block {
    pub people: People,
    /// Each person's `eta`.
    pub factors: Vec<f64>,
    /// A row per latent column.
    pub latent: Table<Lanes>,
    /// The latent values less their means.
    pub residuals: Table<Lanes>,
    /// A row per term of `z`, then a row per term of `z eta`.
    pub regressors: Table<Lanes>,
}

impl AsMut<People> for Block {
    fn as_mut(&mut self) -> &mut People {
        &mut self.people
    }
}

impl Block {
    pub fn new(model: &CovarianceRegression, people: People) -> Self {
        let rows = |count| Table::zeros(count, people.batch.interviews().div_ceil(LANES));
        Self {
            factors: vec![0.0; people.batch.people()],
            latent: rows(model.survey.outcomes.columns),
            residuals: rows(model.survey.outcomes.columns),
            regressors: rows(2 * model.terms()),
            people,
        }
    }

    pub fn empty_row(&self) -> Vec<Lanes> {
        vec![Lanes::ZERO; self.latent.width()]
    }

    #[inline(always)]
    pub fn set_regressors(&mut self, model: &CovarianceRegression) {
        let (people, mut time, mut factor) = (&self.people, self.empty_row(), self.empty_row());
        for (at, &person) in people.owner.iter().enumerate() {
            let own = model.survey.panel.times[people.batch.time[at]];
            flat_mut(&mut time)[at] = model.cubic.scaled(own);
            flat_mut(&mut factor)[at] = self.factors[person];
        }
        let (width, terms) = (people.design.width(), model.terms());
        for term in 0..terms {
            if term < width {
                people.spread(term, flat_mut(&mut self.regressors[term]));
            }
            for at in 0..time.len() {
                if term >= width {
                    let lower_power = if term == width { 0 } else { term - 1 };
                    self.regressors[term][at] = self.regressors[lower_power][at] * time[at];
                }
                self.regressors[terms + term][at] = self.regressors[term][at] * factor[at];
            }
        }
    }

    /// A column's row of `Psi^-1 e`: minus the derivative of the log density in its latent values.
    #[inline(always)]
    pub fn pull(&self, parameters: &Parameters, column: usize) -> Vec<Lanes> {
        let mut pull = self.empty_row();
        for other in 0..parameters.precision.size() {
            let weight = parameters.precision.get(column, other);
            add_scaled(&mut pull, &self.residuals[other], weight);
        }
        pull
    }
}

/// Brings the regressors and residuals up to date.
pub fn refresh(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |parameters, block, _| {
        vectorized!({
            block.set_regressors(sweep.model);
            block.residuals.values.copy_from_slice(&block.latent.values);
            for column in 0..parameters.precision.size() {
                for (term, &value) in parameters.coefficients[column].iter().enumerate() {
                    let residuals = &mut block.residuals[column];
                    add_scaled(residuals, &block.regressors[term], -value);
                }
            }
        });
    });
}
