//! The default model's draws in fits of formats 1 to 3. They answer questions, and have no chain.
//!
//! The surface is today's. After `omega` each cluster has `(B_h, W_h, Omega_h, Lambda_h, Gamma_h)`, on
//! design columns that are not centred, and on curves `mu` and `xi` that each draw holds.

use std::sync::Arc;

use super::default::basis::basis_at;
use super::default::terms::{span, surface};
use super::family::Mixture;
use super::terms::{Term, Terms};
use super::{Form, Parameters, Sizes};
use crate::data::Covariates;
use crate::engine::Chain;
use crate::error::{Error, Result};
use crate::numerics::vector::inner;
use crate::numerics::Table;
use crate::record::{Record, Visitor};

pub struct Model {
    form: Arc<Form>,
    /// The size of the surface's basis. The curves follow it in the form's.
    basis: usize,
}

impl Model {
    pub fn from_record(record: &Record) -> Result<Self> {
        let (sizes, covariates) = (
            Sizes::from_record(record)?,
            Covariates::from_record(record)?,
        );
        let (basis, width) = (record.count("basis")?, covariates.width());
        let (means, dynamic) = (
            record.count("mean_curves")?,
            record.count("dynamic_factors")?,
        );
        // Format 1 lacks both fields. Its `xi` multiplies `eta~`, and later ones start at `eta*`.
        let first = 2 - usize::from(record.number_or("curves_on_trait", 0.0)? != 0.0);
        let loaded = record.number_or("cluster_loadings", 1.0)? != 0.0;
        let (effects, shared) = (sizes.person_factors - 1, surface(sizes, &covariates, basis));
        // For each of a cluster's coefficients: the column, factor and function of its terms.
        let mut own: Vec<Vec<[usize; 3]>> = Vec::new();
        own.extend((0..2 * width).map(|at| vec![[at % width, at / width, 0]]));
        own.extend((0..means).map(|curve| vec![[0, 0, basis + curve]]));
        for row in (0..dynamic).map(|row| basis + means + row * effects) {
            own.push((0..effects).map(|at| [0, first + at, row + at]).collect());
        }
        let interview = (1 + sizes.person_factors..sizes.factors()).filter(|_| loaded);
        own.extend(interview.map(|factor| vec![[0, factor, 0]]));
        let effect = span(&shared).end;
        let of_cluster = |cluster: usize| Term::each(effect + 1 + cluster * own.len(), &own);
        let terms = Terms {
            shared,
            by_cluster: (0..sizes.clusters).map(of_cluster).collect(),
            functions: basis + means + dynamic * effects,
            effect,
            length: effect + 1 + sizes.clusters * own.len(),
        };
        let form = Arc::new(Form::new(record, covariates, sizes, terms)?);
        Ok(Self { form, basis })
    }
}

impl Mixture for Model {
    fn form(&self) -> &Arc<Form> {
        &self.form
    }

    fn read(&self, visit: Visitor, times: &[f64]) -> Parameters {
        let (terms, basis) = (&self.form.terms, basis_at(times, self.basis));
        let mut curves = Table::zeros(terms.functions - self.basis, self.basis);
        let mut parameters = Parameters::new(&self.form, Table::default());
        parameters.visit_draw(terms.length, visit, |visit| {
            visit("curves", &mut curves.values);
            visit("kappa", &mut [0.0; 2]);
        });
        parameters.visit_renewals(visit);
        parameters.basis = Table::from_fn(times.len(), terms.functions, |time, at| {
            let curve = at.checked_sub(self.basis);
            curve.map_or_else(|| basis[time][at], |at| inner(&curves[at], &basis[time]))
        });
        parameters
    }

    fn chain(self: Arc<Self>) -> Result<Box<dyn Chain>> {
        Err(Error::Malformed("method".into()))
    }
}
