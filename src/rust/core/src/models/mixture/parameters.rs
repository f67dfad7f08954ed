//! The parameters of the factor form.

use super::persistence::FRESH;
use super::Form;
use crate::numerics::lanes::flat_mut;
use crate::numerics::{Lanes, Table};
use crate::record::Visitor;

/// Those of up to eight latent columns.
#[derive(Debug, Clone)]
pub struct Pack {
    /// In the places that the terms give.
    pub coefficients: Vec<Lanes>,
    /// One per cluster.
    pub noise_variance: Vec<Lanes>,
    /// The log of how fast each column's noise is renewed; see [`super::persistence`].
    pub log_renewal: Lanes,
}

#[derive(Debug, Clone)]
pub struct Parameters {
    pub packs: Vec<Pack>,
    /// The functions that the terms' curves combine, a row per time.
    pub basis: Table<f64>,
    /// The log mixture weights; minus infinity for a cluster that the model does not use.
    pub log_weights: Vec<f64>,
    /// The mixture weights of the population, which predictions use.
    pub population_weights: Vec<f64>,
    /// `alpha`.
    pub concentration: f64,
    /// `theta^x`, a row per cluster.
    pub covariate_models: Table<f64>,
    /// The mean of `(eta*, eta~)`, a row per cluster.
    pub factor_means: Table<f64>,
    /// The knots of each outcome's cut-points.
    pub knots: Vec<Vec<f64>>,
}

impl Parameters {
    /// A neutral value: no effects, equal weights, and fresh noise of unit variance.
    pub fn new(form: &Form, basis: Table<f64>) -> Self {
        let (clusters, outcomes) = (form.sizes.clusters, &form.outcomes);
        let pack = Pack {
            coefficients: vec![Lanes::ZERO; form.terms.length],
            noise_variance: vec![Lanes::ONE; clusters],
            log_renewal: Lanes::splat(FRESH),
        };
        let share = 1.0 / clusters as f64;
        Self {
            packs: vec![pack; outcomes.packs()],
            basis,
            log_weights: vec![share.ln(); clusters],
            population_weights: vec![share; clusters],
            concentration: 1.0,
            covariate_models: Table::filled(clusters, form.covariates.parameter_count(), 1.0),
            factor_means: Table::zeros(clusters, form.sizes.person_factors),
            knots: outcomes
                .list
                .iter()
                .map(|o| o.link.initial_knots())
                .collect(),
        }
    }

    /// The number of clusters that the model uses.
    pub fn clusters_in_use(&self) -> usize {
        let weights = self.log_weights.iter();
        weights.filter(|log| log.is_finite()).count()
    }

    /// Shows what every stored draw holds: the first `stored` coefficients of each pack and the
    /// clusters' parameters, then whatever `own` shows, and then the knots.
    pub fn visit_draw(&mut self, stored: usize, visit: Visitor, own: impl FnOnce(Visitor)) {
        for pack in &mut self.packs {
            visit("coefficients", flat_mut(&mut pack.coefficients[..stored]));
            visit("noise_variance", flat_mut(&mut pack.noise_variance));
        }
        visit("population_weights", &mut self.population_weights);
        visit("covariate_models", &mut self.covariate_models.values);
        visit("factor_means", &mut self.factor_means.values);
        own(visit);
        for knots in &mut self.knots {
            visit("knots", knots);
        }
    }

    pub fn visit_renewals(&mut self, visit: Visitor) {
        for pack in &mut self.packs {
            visit("log_renewal", &mut pack.log_renewal.0);
        }
    }
}
