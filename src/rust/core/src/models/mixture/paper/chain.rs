//! A chain of the published model: its state, its start and its sweep.

use std::sync::Arc;

use rand::Rng;

use super::{cluster_coefficients, clusters, curves, factors, latent, shrinkage, survey_weights};
use super::{trait_factors, Dynamics, Model};
use crate::data::outcomes::locate;
use crate::engine::{self, Timings, WarmUp};
use crate::error::{ensure, Result};
use crate::models::mixture::start::{start_chain, STARTING_CLUSTERS};
use crate::models::mixture::updates::{
    covariate_models, missing_covariates, mixture_weights, noise,
};
use crate::models::mixture::Step::{self, Own, Shared};
use crate::models::mixture::{State, Sweep};
use crate::numerics::lanes::flat_mut;
use crate::numerics::random::Key;
use crate::numerics::{Lanes, Table};
use crate::record::{restore, Record, Visitor};

/// The comments give the paper's step numbers.
pub const STEPS: &[Step<Chain>] = &[
    Shared("mixture_weights", mixture_weights::update), // 1, 2
    Own("clusters", clusters::update),                  // 3
    Own("predictor", Chain::refresh),
    Own("noise", update_noise),                        // 4
    Own("coefficients", cluster_coefficients::update), // 5
    Own("predictor", Chain::refresh),
    Shared("factors", factors::update),          // 6, 7
    Own("curves", curves::update_length_scales), // 8, 9
    Own("trait_factors", trait_factors::update), // 10
    Own("predictor", Chain::refresh),
    Own("curves", curves::update), // 11, 12
    Own("predictor", Chain::refresh),
    Shared("covariate_models", covariate_models::update), // 13
    Shared("missing_covariates", missing_covariates::update), // 14
    Shared("latent", latent::update),                     // 15, 16
    Own("scales", shrinkage::update),                     // 17, 18
    Own("population_weights", survey_weights::update),    // 19
];

#[derive(Clone)]
pub struct Chain {
    pub model: Arc<Model>,
    pub state: State,
    pub dynamics: Dynamics,
    /// `log delta`, by pack and regressor.
    pub log_scales: Table<Lanes>,
    /// `zeta^2`, in the order of a `V_h`.
    pub trait_variances: Vec<f64>,
}

impl AsMut<State> for Chain {
    fn as_mut(&mut self) -> &mut State {
        &mut self.state
    }
}

pub fn update_noise(Chain { model, state, .. }: &mut Chain, sweep: &Sweep) {
    let mut columns = Vec::new();
    for outcome in &model.form.outcomes.list {
        let scale = model.noise_scale * outcome.variance;
        columns.extend(outcome.columns.clone().map(|column| (column, scale)));
    }
    noise::update(state, sweep, &columns);
}

impl Chain {
    /// The sampler imputes missing answers, so every column is used.
    pub fn new(model: Arc<Model>) -> Self {
        let ((parameters, dynamics), outcomes) = (model.neutral(), &model.form.outcomes);
        let mut state = State::new(&model.form, &model.panel, parameters);
        for block in &mut state.blocks {
            for (pack, columns) in block.packs.iter_mut().enumerate() {
                columns.used.fill(outcomes.lane_bits(pack));
            }
        }
        Self {
            state,
            log_scales: Table::zeros(outcomes.packs(), model.lengths.regressors()),
            trait_variances: vec![1.0; dynamics.trait_factors.width()],
            dynamics,
            model,
        }
    }

    /// Brings the factor form up to date.
    pub fn express(&mut self) {
        let times = &self.model.panel.times;
        self.model
            .express(&mut self.state.parameters, &self.dynamics, times);
    }

    fn refresh(&mut self, sweep: &Sweep) {
        self.express();
        self.state.refresh(sweep);
    }
}

impl engine::Chain for Chain {
    /// From random curves, with the outcomes' own variances.
    fn start(&mut self, key: Key, _: bool) {
        let (model, parameters, sweep) = (&self.model, &mut self.state.parameters, Sweep::new(key));
        for (cluster, weight) in parameters.log_weights.iter_mut().enumerate() {
            *weight = if cluster < STARTING_CLUSTERS {
                0.0
            } else {
                -30.0
            };
        }
        for outcome in &model.form.outcomes.list {
            for (pack, lane) in outcome.columns.clone().map(locate) {
                let variances = parameters.packs[pack].noise_variance.iter_mut();
                variances.for_each(|variance| variance[lane] = outcome.variance);
            }
        }
        let (none, random) = (vec![0.0; model.panel.times.len()], &mut sweep.random());
        self.dynamics.kappa = [(); 2].map(|()| random.random_range(0..model.kernels.len()));
        for curve in 0..model.lengths.curves() {
            let values = model
                .kernel(&self.dynamics, curve)
                .draw(&none, &none, random);
            self.dynamics.curves[curve].copy_from_slice(&values);
        }
        self.express();
        start_chain(&mut self.state, &sweep);
    }

    fn restore(&mut self, saved: &Record) -> Result<()> {
        restore(saved, |visit| self.visit(visit))?;
        ensure(
            self.dynamics
                .kappa
                .iter()
                .all(|&at| at < self.model.kernels.len()),
            "kappa",
        )?;
        self.express();
        self.state.take_up()
    }

    fn sweep(&mut self, key: Key, adapting: Option<WarmUp>, timings: &mut Timings) {
        Sweep { key, adapting }.run(STEPS, self, timings);
    }

    fn visit(&mut self, visit: Visitor) {
        self.visit_draw(visit);
        self.state.visit(visit);
        visit("log_scales", flat_mut(&mut self.log_scales.values));
        visit("trait_variances", &mut self.trait_variances);
    }

    fn visit_draw(&mut self, visit: Visitor) {
        self.model
            .visit_draw(&mut self.state.parameters, &mut self.dynamics, visit);
    }

    fn monitor(&mut self) -> Vec<(&'static str, f64)> {
        self.state.monitor()
    }
}
