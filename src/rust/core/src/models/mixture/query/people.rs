//! Missing and expected answers of given people, under one draw of the parameters.
//!
//! Their clusters, factors and missing covariates are not stored with a draw. They are sampled
//! again, by a short run of the updates that concern people alone.

use std::sync::Arc;

use super::expected::Expected;
use super::histories::{answered_only, complete, extend};
use crate::data::Panel;
use crate::engine::{PeopleKind, Query, Timings, WarmUp};
use crate::error::Result;
use crate::models::mixture::family::Mixture;
use crate::models::mixture::start::start_people;
use crate::models::mixture::updates::{histories, information, missing_covariates, people, ranks};
use crate::models::mixture::Step::{self, Shared};
use crate::models::mixture::{Predictor, State, Sweep};
use crate::numerics::random::Key;
use crate::record::Record;

const STEPS: &[Step<State>] = &[
    Shared("latent", histories::update),
    Shared("missing_covariates", missing_covariates::update),
    Shared("ranks", ranks::from_latent),
    Shared("warm_up", information::adapt),
    Shared("people", people::update_newcomers),
    Shared("predictor", State::refresh),
    Shared("ranks", ranks::to_latent),
];

pub struct PeopleQuery {
    mixture: Arc<dyn Mixture>,
    panel: Panel,
    answered: Panel,
    /// The means and shares to expect, or `None` to draw answers.
    expected: Option<Expected>,
    sweeps: usize,
    seed: u64,
}

impl PeopleQuery {
    pub fn new(mixture: Arc<dyn Mixture>, kind: PeopleKind, request: &Record) -> Result<Self> {
        let form = mixture.form();
        let panel = Panel::from_record(request, &form.outcomes, &form.covariates)?;
        let answered = answered_only(request, form.outcomes.list.len())?;
        Ok(Self {
            answered: Panel::side_by_side(&answered, &form.outcomes, &form.covariates)?,
            expected: match kind {
                PeopleKind::Answers => None,
                PeopleKind::Expected => Some(Expected::from_record(request, form)?),
            },
            sweeps: request.count("sweeps")?,
            seed: request.count("seed")? as u64,
            panel,
            mixture,
        })
    }

    /// Every answer of each interview, drawn if missing; then every covariate of each person.
    fn completed(&self, state: &State) -> Vec<f64> {
        let (mut out, mut values) = (Vec::new(), Vec::new());
        for block in &state.blocks {
            for interview in 0..block.batch.interviews() {
                for (at, outcome) in state.form.outcomes.list.iter().enumerate() {
                    values.clear();
                    values.extend(
                        outcome
                            .columns
                            .clone()
                            .map(|column| block.latent(interview, column)),
                    );
                    let known = block.batch.answers[interview][at];
                    let drawn = || outcome.link.answer(&values, &state.parameters.knots[at]);
                    out.push(if known.is_nan() { drawn() } else { known });
                }
            }
        }
        out.extend(
            state
                .blocks
                .iter()
                .flat_map(|block| &block.covariates.values),
        );
        out
    }
}

impl Query for PeopleQuery {
    fn answer(&self, draw: &[f32], index: u64) -> Vec<f64> {
        let form = self.mixture.form();
        let mut parameters = self.mixture.unpack(draw, &self.panel.times);
        let weights = parameters.population_weights.iter();
        parameters.log_weights = weights.map(|weight| weight.ln()).collect();
        let mut state = State::new(form, &self.answered, parameters);
        let sweep = Sweep::new(Key::new(&[self.seed, index]));
        start_people(&mut state, &sweep);
        for done in 0..self.sweeps {
            let adapting = WarmUp::at(done, self.sweeps.div_ceil(2));
            Sweep {
                adapting,
                ..sweep.part(2 + done as u64)
            }
            .run(STEPS, &mut state, &mut Timings::new());
        }
        let answered = state.blocks;
        let mut state = State::new(form, &self.panel, state.parameters);
        extend(form, &answered, &mut state.blocks, &mut sweep.random());
        state.derive();
        let Some(expected) = &self.expected else {
            state.pool(&sweep.part(1), complete);
            return self.completed(&state);
        };
        let predictor = Predictor::new(form, &state.parameters);
        expected.answer(&predictor, &state.blocks, (self.seed ^ index) as u32)
    }
}
