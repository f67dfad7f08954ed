//! Covariance regression (Hoff and Niu 2012): `y* = A z + B z eta + e`, where a person's factor
//! `eta` is standard normal, `e ~ N(0, Psi)`, and `z` holds the covariates and a cubic in time.

pub mod block;
pub mod coefficients;
pub mod cut_points;
pub mod factors;
pub mod latent;
pub mod missing_covariates;
pub mod priors;
pub mod probabilities;

use super::kernels::{bilinear, inverse};
use super::{Model, People, Step, Survey};
use crate::data::Link;
use crate::error::Result;
use crate::numerics::cholesky::Symmetric;
use crate::numerics::lanes::flat_mut;
use crate::numerics::random::normal;
use crate::numerics::Table;
use crate::population::integrate::Probabilities;
use crate::population::items::Items;
use crate::population::question::Question;
use crate::population::tiling::Composition;
use crate::record::{Record, Visitor};
use block::Block;
use priors::{Cubic, Priors};

pub type State = super::State<CovarianceRegression>;
pub type Sweep<'a> = super::Sweep<'a, CovarianceRegression>;

pub struct CovarianceRegression {
    pub survey: Survey,
    pub cubic: Cubic,
    pub priors: Priors,
}

impl CovarianceRegression {
    /// The length of `z`.
    pub fn terms(&self) -> usize {
        self.priors.coefficient_precision.size()
    }
}

#[derive(Clone)]
pub struct Parameters {
    /// A row per latent column: its row of `A`, then its row of `B`.
    pub coefficients: Table<f64>,
    /// The inverse of `Psi`.
    pub precision: Symmetric<f64>,
    pub knots: Vec<Vec<f64>>,
}

impl Parameters {
    /// A column's row of `A`.
    pub fn means(&self, column: usize) -> &[f64] {
        &self.coefficients[column][..self.coefficients.width() / 2]
    }

    /// A column's row of `B`.
    pub fn loadings(&self, column: usize) -> &[f64] {
        &self.coefficients[column][self.coefficients.width() / 2..]
    }

    /// `Psi`.
    pub fn noise_covariance(&self) -> Symmetric<f64> {
        let mut factor = self.precision.clone();
        factor.factor();
        inverse(&factor)
    }
}

impl Model for CovarianceRegression {
    type Parameters = Parameters;
    type Block = Block;

    const STEPS: &'static [Step<Self>] = &[
        ("predictor", block::refresh),
        ("latent", latent::update),
        ("cut_points", cut_points::update),
        ("factors", factors::update),
        ("missing_covariates", missing_covariates::update),
        ("coefficients", coefficients::update),
        ("recentre", factors::recentre),
    ];

    fn new(survey: Survey, _: &Record) -> Result<Self> {
        let cubic = Cubic::new(&survey.panel.times);
        Ok(Self {
            priors: Priors::new(&survey, &cubic),
            survey,
            cubic,
        })
    }

    fn survey(&self) -> &Survey {
        &self.survey
    }

    fn parameters(&self) -> Parameters {
        let columns = self.survey.outcomes.columns;
        Parameters {
            coefficients: Table::zeros(columns, 2 * self.terms()),
            precision: Symmetric::zeros(columns),
            knots: self.survey.initial_knots(),
        }
    }

    fn block(&self, people: People) -> Block {
        Block::new(self, people)
    }

    fn start(parameters: &mut Parameters, sweep: &Sweep) {
        let (survey, random) = (&sweep.model.survey, &mut sweep.random());
        let (means, scales) = (survey.column_means(), survey.column_scales());
        for outcome in &survey.outcomes.list {
            for column in outcome.columns.clone() {
                let row = &mut parameters.coefficients[column];
                if let Link::Identity = outcome.link {
                    row[0] = means[column];
                }
                row[sweep.model.terms()] = 0.5 * scales[column] * normal(random);
                let precision = scales[column].powi(-2);
                parameters.precision.add_to_diagonal(column, precision);
            }
        }
    }

    fn visit_parameters(parameters: &mut Parameters, visit: Visitor) {
        visit("coefficients", &mut parameters.coefficients.values);
        visit("precision", &mut parameters.precision.values);
        for knots in &mut parameters.knots {
            visit("knots", knots);
        }
    }

    fn visit_block(block: &mut Block, visit: Visitor) {
        visit("factors", &mut block.factors);
        visit("latent", flat_mut(&mut block.latent.values));
    }

    /// Averages over the columns: the share of variance due to the factor, and the share of the
    /// noise that the other columns' noise explains.
    fn monitor(state: &mut State, sweep: &Sweep) -> Vec<(&'static str, f64)> {
        let (parameters, gram) = (&state.parameters, &sweep.model.priors.coefficient_precision);
        let (noise, columns) = (parameters.noise_covariance(), parameters.precision.size());
        let (mut factor_share, mut shared_noise) = (0.0, 0.0);
        for column in 0..columns {
            let (loadings, own) = (parameters.loadings(column), noise.get(column, column));
            let explained = bilinear(gram, loadings, loadings) / gram.get(0, 0);
            factor_share += explained / (explained + own);
            shared_noise += 1.0 - 1.0 / (own * parameters.precision.get(column, column));
        }
        let mut shares = vec![("factor_share", factor_share / columns as f64)];
        shares.extend((columns > 1).then_some(("shared_noise", shared_noise / columns as f64)));
        shares
    }

    fn dimensions(&self, items: &Items) -> usize {
        probabilities::dimensions(self, items)
    }

    fn probabilities<'a>(
        &'a self,
        parameters: &'a Parameters,
        question: &'a Question,
        compositions: &[Composition],
    ) -> Box<dyn Probabilities + 'a> {
        Box::new(probabilities::new(self, parameters, question, compositions))
    }
}
