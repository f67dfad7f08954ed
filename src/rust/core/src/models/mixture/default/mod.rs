//! The default model and its sampler.
//!
//! Its loadings are a *surface* that all clusters share, and each cluster's departure from it: see
//! [`terms`]. Its sweep is in [`chain`].

pub mod basis;
pub mod chain;
pub mod coefficients;
pub mod cut_points;
pub mod factor_axes;
pub mod factor_means;
#[cfg(test)]
pub mod fixture;
pub mod noise;
pub mod priors;
pub mod scales;
pub mod search;
pub mod terms;
mod tuning;

use std::sync::Arc;

use super::family::Mixture;
use super::persistence::Renewals;
use super::{Form, Parameters, Sizes};
use crate::data::{Covariates, Panel};
use crate::engine;
use crate::error::{ensure, Result};
use crate::record::{Record, Visitor};
use basis::basis_at;
pub use chain::Chain;
use priors::Priors;
use terms::Coefficient;

pub struct Model {
    pub form: Arc<Form>,
    pub panel: Panel,
    /// What each of a pack's coefficients multiplies. `omega` comes after them.
    pub coefficients: Vec<Coefficient>,
    pub priors: Priors,
    pub renewals: Renewals,
    /// The margin by which the search admits a cluster. It is no part of the posterior.
    pub cluster_cost: f64,
}

impl Model {
    pub fn from_record(record: &Record) -> Result<Self> {
        let (sizes, covariates) = (
            Sizes::from_record(record)?,
            Covariates::from_record(record)?,
        );
        let terms = terms::from_record(record, sizes, &covariates)?;
        let form = Arc::new(Form::new(record, covariates, sizes, terms)?);
        let (coefficients, cluster_cost) = (
            Coefficient::all(&form.terms),
            record.number("cluster_cost")?,
        );
        ensure((0.0..f64::INFINITY).contains(&cluster_cost), "cluster_cost")?;
        Ok(Self {
            panel: Panel::side_by_side(record, &form.outcomes, &form.covariates)?,
            priors: Priors::new(&form, &coefficients),
            renewals: Renewals::from_record(record, &form.outcomes)?,
            form,
            coefficients,
            cluster_cost,
        })
    }

    /// The places of the coefficients that pass a test, in order.
    pub fn places(&self, test: impl Fn(&Coefficient) -> bool) -> Vec<usize> {
        let all = 0..self.coefficients.len();
        all.filter(|&at| test(&self.coefficients[at])).collect()
    }

    fn visit_draw(&self, parameters: &mut Parameters, visit: Visitor) {
        parameters.visit_draw(self.form.terms.length, visit, |_| {});
        parameters.visit_renewals(visit);
    }
}

impl Mixture for Model {
    fn form(&self) -> &Arc<Form> {
        &self.form
    }

    fn read(&self, visit: Visitor, times: &[f64]) -> Parameters {
        let mut parameters =
            Parameters::new(&self.form, basis_at(times, self.form.terms.functions));
        self.visit_draw(&mut parameters, visit);
        parameters
    }

    fn chain(self: Arc<Self>) -> Result<Box<dyn engine::Chain>> {
        Ok(Box::new(Chain::new(self)))
    }

    fn shared_sweeps(&self, warmup: usize) -> usize {
        search::length(warmup)
    }
}
