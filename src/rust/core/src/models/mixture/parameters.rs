//! Everything that is sampled and does not belong to one person.

use super::persistence::FRESH;
use super::{CurvePrior, Method, Model};
use crate::data::outcomes::locate;
use crate::data::{Link, Outcome};
use crate::numerics::lanes::flat_mut;
use crate::numerics::{Lanes, Table};
use crate::record::{visit_indices, Visitor};

/// The parameters of up to eight latent columns.
#[derive(Debug, Clone)]
pub struct Pack {
    /// In the order of [`super::Layout`].
    pub coefficients: Vec<Lanes>,
    /// One per cluster.
    pub noise_variance: Vec<Lanes>,
    /// The scale of the inverse gamma prior on those.
    pub noise_scale: Lanes,
    /// The log of how fast each column's noise is renewed; see [`super::persistence`].
    pub log_renewal: Lanes,
    /// What the logs of the coefficients' prior SDs are made of.
    pub log_scales: Vec<Lanes>,
}

#[derive(Debug, Clone)]
pub struct Parameters {
    pub packs: Vec<Pack>,
    /// The log mixture weights; minus infinity for a cluster that the model does not use.
    pub log_weights: Vec<f64>,
    /// The mixture weights of the population, which predictions use.
    pub population_weights: Vec<f64>,
    /// `alpha`.
    pub concentration: f64,
    /// `theta^x`, a row per cluster.
    pub covariate_models: Table<f64>,
    /// The mean of `(eta*, eta~)`, a row per cluster; zero in the paper's model.
    pub factor_means: Table<f64>,
    /// `V_h` of the paper's model: a row per cluster, holding one design column after another.
    pub trait_factors: Table<f64>,
    /// `zeta^2`, in the same order.
    pub trait_variances: Vec<f64>,
    /// `mu` then `xi`, a row per curve, as [`CurvePrior`] stores them.
    pub curves: Table<f64>,
    /// The places of `kappa_mu` and `kappa_xi` on their grid.
    pub kappa: [usize; 2],
    /// The knots of each outcome's cut-points.
    pub knots: Vec<Vec<f64>>,
    /// The centre of the columns' log scales, in the default method.
    pub typical_scales: Vec<f64>,
}

impl Parameters {
    /// A neutral value: no effects, equal weights, and scales at the centre of their priors.
    pub fn new(model: &Model) -> Self {
        let (sizes, priors) = (&model.sizes, &model.priors);
        let typical: Vec<f64> = priors.scales.iter().map(|scale| scale.centre).collect();
        let log_scale = |group| Lanes::splat(typical.get(group).copied().unwrap_or(0.0));
        let pack = Pack {
            coefficients: vec![Lanes::ZERO; model.layout.length],
            noise_variance: vec![Lanes::ONE; sizes.clusters],
            noise_scale: Lanes::splat(priors.noise_shape),
            log_renewal: Lanes::splat(FRESH),
            log_scales: (0..priors.groups).map(log_scale).collect(),
        };
        let mut packs = vec![pack; model.outcomes.packs()];
        let mut traits = 0;
        if model.method == Method::Paper {
            traits = model.covariates.width() * sizes.dynamic_factors;
            for outcome in &model.outcomes.list {
                for (pack, lane) in outcome.columns.clone().map(locate) {
                    packs[pack].noise_scale[lane] = priors.noise_scale * outcome.variance;
                    for variance in &mut packs[pack].noise_variance {
                        variance[lane] = outcome.variance;
                    }
                }
            }
        }
        let share = 1.0 / sizes.clusters as f64;
        Self {
            packs,
            log_weights: vec![share.ln(); sizes.clusters],
            population_weights: vec![share; sizes.clusters],
            concentration: 1.0,
            covariate_models: Table::filled(
                sizes.clusters,
                model.covariates.parameter_count(),
                1.0,
            ),
            factor_means: Table::zeros(sizes.clusters, sizes.person_factors()),
            trait_factors: Table::zeros(sizes.clusters, traits),
            trait_variances: vec![1.0; traits],
            curves: match &model.curve_prior {
                CurvePrior::Spline(centre) => centre.clone(),
                CurvePrior::SquaredExponential(_) => {
                    Table::zeros(sizes.curves(), model.timeline.times.len())
                }
            },
            kappa: [0; 2],
            knots: model
                .outcomes
                .list
                .iter()
                .map(|o| o.link.initial_knots())
                .collect(),
            typical_scales: typical,
        }
    }

    /// The number of clusters that the model uses.
    pub fn clusters_in_use(&self) -> usize {
        self.log_weights
            .iter()
            .filter(|log| log.is_finite())
            .count()
    }

    /// Drops all but the first clusters, which get equal weights.
    pub fn use_clusters(&mut self, count: usize) {
        self.log_weights.fill(f64::NEG_INFINITY);
        self.log_weights[..count].fill(-(count as f64).ln());
    }

    /// Exchanges two clusters' parameters.
    pub fn swap_clusters(&mut self, model: &Model, first: usize, second: usize) {
        let layout = &model.layout;
        for pack in &mut self.packs {
            pack.noise_variance.swap(first, second);
            for (left, right) in layout.cluster(first).zip(layout.cluster(second)) {
                pack.coefficients.swap(left, right);
            }
        }
        self.log_weights.swap(first, second);
        self.population_weights.swap(first, second);
        for table in [&mut self.covariate_models, &mut self.factor_means] {
            let width = table.width();
            (0..width).for_each(|at| table.values.swap(first * width + at, second * width + at));
        }
    }

    /// The prior precision of each of a pack's coefficients.
    pub fn prior_precisions(&self, model: &Model, pack: usize) -> Vec<Lanes> {
        let own = &self.packs[pack];
        model.priors.precisions(&own.log_scales, own.log_renewal)
    }

    /// The number of values in a stored draw.
    pub fn draw_length(model: &Model) -> usize {
        let mut length = 0;
        Self::new(model).visit_draw(model.method, &mut |_, values| length += values.len());
        length
    }

    /// Shows what predictions need, which is what a stored draw holds.
    pub fn visit_draw(&mut self, method: Method, visit: Visitor) {
        for pack in &mut self.packs {
            visit("coefficients", flat_mut(&mut pack.coefficients));
            visit("noise_variance", flat_mut(&mut pack.noise_variance));
        }
        visit("population_weights", &mut self.population_weights);
        visit("covariate_models", &mut self.covariate_models.values);
        visit("factor_means", &mut self.factor_means.values);
        visit("trait_factors", &mut self.trait_factors.values);
        visit("curves", &mut self.curves.values);
        visit_indices(visit, "kappa", &mut self.kappa);
        for knots in &mut self.knots {
            visit("knots", knots);
        }
        for pack in self.packs.iter_mut().filter(|_| method == Method::Extended) {
            visit("log_renewal", &mut pack.log_renewal.0);
        }
    }

    pub fn visit(&mut self, method: Method, visit: Visitor) {
        self.visit_draw(method, visit);
        for pack in &mut self.packs {
            visit("noise_scale", &mut pack.noise_scale.0);
            visit("log_scales", flat_mut(&mut pack.log_scales));
        }
        visit("log_weights", &mut self.log_weights);
        visit(
            "concentration",
            std::slice::from_mut(&mut self.concentration),
        );
        visit("trait_variances", &mut self.trait_variances);
        visit("typical_scales", &mut self.typical_scales);
    }
}

/// Whether an outcome's noise variance is sampled. The default method fixes it at one where the
/// answers say nothing of the latent scale.
pub fn has_free_noise(outcome: &Outcome, method: Method) -> bool {
    method == Method::Paper
        || match &outcome.link {
            Link::Ordered(cuts) => cuts.categories() > 2,
            Link::Nominal { .. } => false,
            _ => true,
        }
}
