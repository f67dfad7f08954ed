//! The published model and its sampler (Kunihama, Halpern and Herring 2016).
//!
//! ```text
//! y* = B_h x + Omega_h mu_t + Lambda_h eta + noise,    eta = V_h x eta* + xi_t eta~
//! ```
//!
//! A pack's coefficients are a zero for `omega`, and each cluster's `U_h = (B_h, Omega_h, Lambda_h)`.
//! The factor form also has each `Lambda_h V_h`, and the basis `(1, mu, xi)`: see [`Model::express`].

pub mod chain;
pub mod cluster_coefficients;
mod clusters;
mod curves;
mod factors;
mod kernel;
pub mod latent;
mod moments;
mod shrinkage;
mod survey_weights;
mod trait_factors;

use std::ops::Range;
use std::sync::Arc;

use super::family::Mixture;
use super::terms::{Term, Terms};
use super::{Form, Parameters, Sizes};
use crate::data::{Covariates, Panel};
use crate::engine;
use crate::error::Result;
use crate::numerics::vector::inner;
use crate::numerics::{Lanes, Table};
use crate::record::{visit_indices, Record, Visitor};
pub use chain::Chain;
use kernel::Kernel;

/// The lengths of `x`, `mu`, `eta` and `eta~`: `L`, `Q_mu`, `Q` and `Q_eta`.
#[derive(Debug, Clone, Copy)]
pub struct Lengths {
    pub design: usize,
    pub means: usize,
    pub dynamic: usize,
    pub effects: usize,
}

impl Lengths {
    /// The length of `(x, mu, eta)`.
    #[inline(always)]
    pub fn regressors(self) -> usize {
        self.design + self.means + self.dynamic
    }

    /// The number of curves in `(mu, xi)`. Those of `xi` come row after row.
    #[inline(always)]
    pub fn curves(self) -> usize {
        self.means + self.dynamic * self.effects
    }

    /// The places of `U_h`.
    #[inline(always)]
    pub fn cluster(self, cluster: usize) -> Range<usize> {
        1 + cluster * self.regressors()..1 + (cluster + 1) * self.regressors()
    }

    /// The places of `Lambda_h`.
    #[inline(always)]
    pub fn loadings(self, cluster: usize) -> Range<usize> {
        self.cluster(cluster).end - self.dynamic..self.cluster(cluster).end
    }

    /// Writes `xi_t eta~`, given a time's `(1, mu, xi)` and a person's `(eta*, eta~)`.
    #[inline(always)]
    pub fn on_effects(self, basis: &[f64], factors: &[f64], out: &mut [f64]) {
        for (value, row) in out
            .iter_mut()
            .zip(basis[1 + self.means..].chunks_exact(self.effects))
        {
            *value = inner(row, &factors[1..]);
        }
    }

    fn terms(self, clusters: usize) -> Terms {
        let on_design = |factor| (0..self.design).map(move |column| vec![[column, factor, 0]]);
        let (mut own, products): (Vec<_>, Vec<_>) =
            (on_design(0).collect(), on_design(1).collect());
        own.extend((1..=self.means).map(|curve| vec![[0, 0, curve]]));
        for row in (0..self.dynamic).map(|row| 1 + self.means + row * self.effects) {
            own.push((0..self.effects).map(|at| [0, 2 + at, row + at]).collect());
        }
        let stored = self.cluster(clusters).start;
        let of_cluster = |cluster: usize| {
            let derived = Term::each(stored + cluster * self.design, &products);
            [Term::each(self.cluster(cluster).start, &own), derived].concat()
        };
        Terms {
            shared: Vec::new(),
            by_cluster: (0..clusters).map(of_cluster).collect(),
            functions: 1 + self.curves(),
            effect: 0,
            length: stored + clusters * self.design,
        }
    }
}

pub struct Model {
    pub form: Arc<Form>,
    pub panel: Panel,
    pub lengths: Lengths,
    /// The prior of the curves, for each point of `kappa`'s grid.
    pub kernels: Vec<Kernel>,
    /// The scale of the noise variances' prior, as a share of the outcome's variance.
    pub noise_scale: f64,
    /// The prior sample size of the survey adjustment, in people of the population.
    pub prior_population: f64,
}

/// The parameters of the dynamic factors.
#[derive(Debug, Clone)]
pub struct Dynamics {
    /// `V_h`: a row per cluster, holding one design column after another.
    pub trait_factors: Table<f64>,
    /// `mu` then `xi`, a row per curve, at the panel's times.
    pub curves: Table<f64>,
    /// The places of `kappa_mu` and `kappa_xi` on their grid.
    pub kappa: [usize; 2],
}

impl Model {
    pub fn from_record(record: &Record) -> Result<Self> {
        let (sizes, covariates) = (
            Sizes::from_record(record)?,
            Covariates::from_record(record)?,
        );
        let lengths = Lengths {
            design: covariates.width(),
            means: record.count("mean_curves")?,
            dynamic: record.count("dynamic_factors")?,
            effects: sizes.person_factors - 1,
        };
        let sizes = Sizes {
            interview_factors: 0,
            drifting_factors: 0,
            ..sizes
        };
        let form = Form::new(record, covariates, sizes, lengths.terms(sizes.clusters))?;
        let panel = Panel::from_record(record, &form.outcomes, &form.covariates)?;
        Ok(Self {
            kernels: Kernel::on_grid(&panel.times, record.numbers("kappa_grid")?)?,
            noise_scale: record.positive("noise_prior", 2)?[1],
            prior_population: record.positive("prior_population", 1)?[0],
            form: Arc::new(form),
            panel,
            lengths,
        })
    }

    pub fn kernel(&self, dynamics: &Dynamics, curve: usize) -> &Kernel {
        &self.kernels[dynamics.kappa[usize::from(curve >= self.lengths.means)]]
    }

    fn neutral(&self) -> (Parameters, Dynamics) {
        let (lengths, clusters) = (self.lengths, self.form.sizes.clusters);
        let dynamics = Dynamics {
            trait_factors: Table::zeros(clusters, lengths.design * lengths.dynamic),
            curves: Table::zeros(lengths.curves(), self.panel.times.len()),
            kappa: [0; 2],
        };
        (Parameters::new(&self.form, Table::default()), dynamics)
    }

    /// Brings the factor form up to date with `dynamics` and `Lambda`, with its basis at `times`.
    pub fn express(&self, parameters: &mut Parameters, dynamics: &Dynamics, times: &[f64]) {
        let (lengths, known) = (self.lengths, &self.panel.times);
        let stored = lengths.cluster(self.form.sizes.clusters).start;
        for pack in &mut parameters.packs {
            let (own, products) = pack.coefficients.split_at_mut(stored);
            let columns = dynamics.trait_factors.values.chunks_exact(lengths.dynamic);
            for (at, (product, column)) in products.iter_mut().zip(columns).enumerate() {
                *product = Lanes::combine(&own[lengths.loadings(at / lengths.design)], column);
            }
        }
        let values = |curve: usize| match &dynamics.curves[curve] {
            own if times == known => own.to_vec(),
            own => self.kernel(dynamics, curve).interpolate(own, known, times),
        };
        let curves = (0..lengths.curves()).map(values);
        let all: Vec<Vec<f64>> = [vec![1.0; times.len()]].into_iter().chain(curves).collect();
        parameters.basis = Table::from_fn(times.len(), all.len(), |time, at| all[at][time]);
    }

    fn visit_draw(&self, parameters: &mut Parameters, dynamics: &mut Dynamics, visit: Visitor) {
        let stored = self.lengths.cluster(self.form.sizes.clusters).start;
        parameters.visit_draw(stored, visit, |visit| {
            visit("trait_factors", &mut dynamics.trait_factors.values);
            visit("curves", &mut dynamics.curves.values);
            visit_indices(visit, "kappa", &mut dynamics.kappa);
        });
    }
}

impl Mixture for Model {
    fn form(&self) -> &Arc<Form> {
        &self.form
    }

    fn read(&self, visit: Visitor, times: &[f64]) -> Parameters {
        let (mut parameters, mut dynamics) = self.neutral();
        self.visit_draw(&mut parameters, &mut dynamics, visit);
        self.express(&mut parameters, &dynamics, times);
        parameters
    }

    fn chain(self: Arc<Self>) -> Result<Box<dyn engine::Chain>> {
        Ok(Box::new(Chain::new(self)))
    }
}
