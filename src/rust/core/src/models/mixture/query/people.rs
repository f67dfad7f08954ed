//! Missing and expected answers of given people, under one draw of the parameters.
//!
//! Their clusters, factors and missing covariates are not stored with a draw. They are sampled
//! again, by a short run of the updates that concern people alone.

use super::expected::Expected;
use super::histories::{answered_only, complete, extend};
use crate::data::Panel;
use crate::engine::{PeopleKind, Query, Timings, WarmUp};
use crate::error::Result;
use crate::models::mixture::sampler::start::start_people;
use crate::models::mixture::sampler::{State, Sweep, PEOPLE};
use crate::models::mixture::{Model, Predictor, Timeline};
use crate::numerics::random::Key;
use crate::record::{unpack_draw, Record};

pub struct PeopleQuery {
    model: Model,
    panel: Panel,
    answered: Panel,
    timeline: Timeline,
    /// The means and shares to expect, or `None` to draw answers.
    expected: Option<Expected>,
    sweeps: usize,
    seed: u64,
}

impl PeopleQuery {
    pub fn new(model: Model, kind: PeopleKind, request: &Record) -> Result<Self> {
        let panel = Panel::from_record(request, &model.outcomes, &model.covariates)?;
        let answered = answered_only(request, model.outcomes.list.len())?;
        Ok(Self {
            answered: Panel::side_by_side(&answered, &model.outcomes, &model.covariates)?,
            timeline: Timeline::new(&panel.times, model.sizes.basis),
            expected: match kind {
                PeopleKind::Answers => None,
                PeopleKind::Expected => Some(Expected::from_record(request, &model)?),
            },
            sweeps: request.count("sweeps")?,
            seed: request.count("seed")? as u64,
            panel,
            model,
        })
    }

    /// Under either method, missing answers are left out of the updates.
    fn state_of(&self, panel: &Panel) -> State {
        let mut state = State::new(&self.model, panel);
        for block in &mut state.blocks {
            for (pack, columns) in block.packs.iter_mut().enumerate() {
                columns.used = block.batch.answered[pack].to_vec();
            }
        }
        state
    }

    /// Every answer of each interview, drawn if missing; then every covariate of each person.
    fn completed(&self, state: &State) -> Vec<f64> {
        let (mut out, mut values) = (Vec::new(), Vec::new());
        for block in &state.blocks {
            for interview in 0..block.batch.interviews() {
                for (at, outcome) in self.model.outcomes.list.iter().enumerate() {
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
        let mut state = self.state_of(&self.answered);
        unpack_draw(draw, |visit| {
            state.parameters.visit_draw(self.model.method, visit)
        });
        let parameters = &mut state.parameters;
        parameters.log_weights = parameters
            .population_weights
            .iter()
            .map(|weight| weight.ln())
            .collect();
        let key = Key::new(&[self.seed, index]);
        let sweep = Sweep {
            model: &self.model,
            timeline: &self.timeline,
            key,
            adapting: None,
        };
        start_people(&mut state, &sweep);
        for done in 0..self.sweeps {
            let adapting = WarmUp::at(done, self.sweeps.div_ceil(2));
            Sweep {
                adapting,
                ..sweep.part(2 + done as u64)
            }
            .run(PEOPLE, &mut state, &mut Timings::new());
        }
        let answered = std::mem::replace(&mut state.blocks, self.state_of(&self.panel).blocks);
        extend(
            &self.model,
            &answered,
            &mut state.blocks,
            &mut sweep.random(),
        );
        state.derive(&sweep);
        let Some(expected) = &self.expected else {
            state.pool(&sweep.part(1), complete);
            return self.completed(&state);
        };
        let predictor = Predictor::new(&self.model, &self.timeline, &state.parameters);
        expected.answer(&predictor, &state.blocks, (self.seed ^ index) as u32)
    }
}
