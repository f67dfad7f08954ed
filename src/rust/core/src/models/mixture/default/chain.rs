//! A chain of the default model: its state, its start and its sweep.

use std::sync::Arc;

use super::terms::MEAN;
use super::tuning::{DISPERSION, STARTING_LOADINGS};
use super::{coefficients, cut_points, factor_axes, factor_means, noise, scales, search, Model};
use crate::engine::{self, Timings, WarmUp};
use crate::error::Result;
use crate::models::mixture::family::Mixture;
use crate::models::mixture::start::{start_chain, STARTING_CLUSTERS};
use crate::models::mixture::updates::{
    covariate_models, histories, information, missing_covariates, mixture_weights, people, ranks,
};
use crate::models::mixture::Step::{self, Own, Shared};
use crate::models::mixture::{State, Sweep};
use crate::numerics::lanes::flat_mut;
use crate::numerics::random::{normal_lanes, Key};
use crate::numerics::{Lanes, Table};
use crate::record::{restore, Record, Visitor};

/// Between the two steps named `ranks`, the latent values keep their ranks within their answers'
/// bounds and not their values.
pub const STEPS: &[Step<Chain>] = &[
    Shared("latent", histories::update),
    Own("noise", noise::update),
    Shared("cut_points", cut_points::update),
    Shared("missing_covariates", missing_covariates::update),
    Own("factor_axes", factor_axes::update),
    Shared("predictor", State::refresh),
    Shared("ranks", ranks::from_latent),
    Shared("warm_up", information::adapt),
    Shared("people", people::update),
    Shared("covariate_models", covariate_models::update),
    Shared("factor_means", factor_means::update),
    Shared("mixture_weights", mixture_weights::update),
    Own("coefficients", coefficients::update),
    Own("scales", scales::update),
    Shared("predictor", State::refresh),
    Shared("ranks", ranks::to_latent),
];

#[derive(Clone)]
pub struct Chain {
    pub model: Arc<Model>,
    pub state: State,
    /// By pack: what the logs of the coefficients' prior SDs are made of.
    pub log_scales: Table<Lanes>,
    /// The centre of each of those over the columns.
    pub typical_scales: Vec<f64>,
    /// By pack: the leapfrog step of each latent column.
    pub step_sizes: Vec<Lanes>,
    /// By pack: what each column's answers say of its renewal, as a share of what the noise itself
    /// would, averaged over warm-up.
    pub renewal_information: Vec<Lanes>,
}

impl AsMut<State> for Chain {
    fn as_mut(&mut self) -> &mut State {
        &mut self.state
    }
}

impl Chain {
    /// With scales at the centre of their priors.
    pub fn new(model: Arc<Model>) -> Self {
        let parameters = model.read(&mut |_, _| {}, &model.panel.times);
        let (scales, packs) = (&model.priors.scales, parameters.packs.len());
        Self {
            state: State::new(&model.form, &model.panel, parameters),
            log_scales: Table::from_fn(packs, scales.len(), |_, at| scales[at].centre.into()),
            typical_scales: scales.iter().map(|scale| scale.centre).collect(),
            step_sizes: vec![Lanes::splat(0.1); packs],
            renewal_information: vec![Lanes::ONE; packs],
            model,
        }
    }

    /// The prior precision of each of a pack's coefficients.
    pub fn prior_precisions(&self, pack: usize) -> Vec<Lanes> {
        let log_renewal = self.state.parameters.packs[pack].log_renewal;
        self.model
            .priors
            .precisions(&self.log_scales[pack], log_renewal)
    }

    /// Drops all but the first clusters, which get equal weights.
    pub fn use_clusters(&mut self, count: usize) {
        let log_weights = &mut self.state.parameters.log_weights;
        log_weights.fill(f64::NEG_INFINITY);
        log_weights[..count].fill(-(count as f64).ln());
    }

    /// Sets a chain apart from the others after the sweeps that they share, so that R-hat can tell
    /// whether they come together again. Signs are kept: the ways in which each cluster's factors could
    /// point are separate modes.
    fn disperse(&mut self, sweep: &Sweep) {
        let (packs, random) = (&mut self.state.parameters.packs, &mut sweep.random());
        for value in packs.iter_mut().flat_map(|pack| &mut pack.coefficients) {
            *value *= (normal_lanes(random) * DISPERSION).map(f64::exp);
        }
        self.state.refresh(sweep);
    }
}

impl engine::Chain for Chain {
    /// From random constant loadings. Without a cluster search there is one cluster.
    fn start(&mut self, key: Key, shared: bool) {
        let (model, sweep) = (self.model.clone(), Sweep::new(key));
        let most = if shared { STARTING_CLUSTERS } else { 1 };
        self.use_clusters(model.form.sizes.clusters.min(most));
        // The others depart from the first cluster, a role that suits the largest.
        self.state.parameters.log_weights[0] = 0.0;
        let loadings =
            model.places(|at| at.cluster + at.column + at.order == 0 && at.factor != MEAN);
        let random = &mut sweep.random();
        for pack in 0..model.form.outcomes.packs() {
            self.state.parameters.packs[pack].log_renewal = model.renewals.start(pack);
            let precisions = self.prior_precisions(pack);
            for &at in loadings.iter().chain([&model.form.terms.effect]) {
                self.state.parameters.packs[pack].coefficients[at] =
                    normal_lanes(random) * STARTING_LOADINGS / precisions[at].map(f64::sqrt);
            }
        }
        start_chain(&mut self.state, &sweep);
    }

    fn restore(&mut self, saved: &Record) -> Result<()> {
        restore(saved, |visit| self.visit(visit))?;
        self.state.take_up()
    }

    fn sweep(&mut self, key: Key, adapting: Option<WarmUp>, timings: &mut Timings) {
        let sweep = Sweep { key, adapting };
        let shared = adapting.map(|at| (at.done, search::length(at.length)));
        match shared.and_then(|(done, length)| WarmUp::at(done, length)) {
            adapting @ Some(_) => search::sweep(self, &Sweep { key, adapting }, timings),
            None => {
                if shared.is_some_and(|(done, length)| done == length) {
                    self.disperse(&sweep);
                }
                sweep.run(STEPS, self, timings);
            }
        }
    }

    fn visit(&mut self, visit: Visitor) {
        self.visit_draw(visit);
        self.state.visit(visit);
        visit("log_scales", flat_mut(&mut self.log_scales.values));
        visit("typical_scales", &mut self.typical_scales);
        visit("step_sizes", flat_mut(&mut self.step_sizes));
        visit(
            "renewal_information",
            flat_mut(&mut self.renewal_information),
        );
        for block in &mut self.state.blocks {
            visit("interview_factors", &mut block.interview_factors.values);
            for columns in &mut block.packs {
                visit("effects", flat_mut(&mut columns.effect));
                visit("information", flat_mut(&mut columns.information));
                visit("follow", flat_mut(&mut columns.follow));
            }
        }
    }

    /// The clusters' counts are weighted, so their weights are the population's.
    fn visit_draw(&mut self, visit: Visitor) {
        let parameters = &mut self.state.parameters;
        parameters.population_weights =
            parameters.log_weights.iter().map(|log| log.exp()).collect();
        self.model.visit_draw(parameters, visit);
    }

    fn monitor(&mut self) -> Vec<(&'static str, f64)> {
        self.state.monitor()
    }
}
