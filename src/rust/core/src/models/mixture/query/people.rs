//! Missing and expected answers of given people, under one draw of the parameters.
//!
//! Their clusters, factors and missing covariates are not stored with a draw. They are sampled
//! again, by a short run of the updates that concern people alone.

use super::histories::{answered_only, extend};
use crate::data::Panel;
use crate::engine::{Query, Timings};
use crate::error::Result;
use crate::models::mixture::sampler::start::start_people;
use crate::models::mixture::sampler::{shared::latent, State, Sweep, PEOPLE};
use crate::models::mixture::surface::Surface;
use crate::models::mixture::{Block, Model, Predictor, Timeline};
use crate::numerics::random::Key;
use crate::numerics::{Lanes, Table};
use crate::population::points::{point_tiles, PointTile};
use crate::population::probit::Probit;
use crate::population::report::Report;
use crate::population::tally::Tally;
use crate::record::{unpack_draw, Record};
use crate::vectorized;

/// Points over an interview's fresh factors, for an expected answer.
const POINTS: usize = 32;

pub struct PeopleQuery {
    model: Model,
    panel: Panel,
    answered: Panel,
    timeline: Timeline,
    /// The means and shares to expect, or `None` to draw answers.
    report: Option<Report>,
    sweeps: usize,
    seed: u64,
}

impl PeopleQuery {
    pub fn new(model: Model, request: &Record) -> Result<Self> {
        let panel = Panel::from_record(request, &model.outcomes, &model.covariates)?;
        let expected = request.numbers("mean_weights").is_ok();
        let answered = answered_only(request, model.outcomes.list.len())?;
        Ok(Self {
            answered: Panel::from_record(&answered, &model.outcomes, &model.covariates)?,
            timeline: Timeline::new(&panel.times, model.sizes.basis),
            report: expected
                .then(|| Report::from_record(request, &model.outcomes))
                .transpose()?,
            sweeps: request.count("sweeps")?,
            seed: request.count("seed")? as u64,
            panel,
            model,
        })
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
        let mut state = State::new(&self.model, &self.answered);
        unpack_draw(draw, |visit| state.parameters.visit_draw(visit));
        let parameters = &mut state.parameters;
        parameters.log_weights = parameters
            .population_weights
            .iter()
            .map(|weight| weight.ln())
            .collect();
        for block in &mut state.blocks {
            for (pack, columns) in block.packs.iter_mut().enumerate() {
                columns.used = block.batch.answered[pack].to_vec();
            }
        }
        let key = Key::new(&[self.seed, index]);
        let sweep = Sweep {
            model: &self.model,
            timeline: &self.timeline,
            key,
            adapting: None,
        };
        start_people(&mut state, &sweep);
        for done in 0..self.sweeps {
            let adapting = (2 * done < self.sweeps).then_some(done);
            Sweep {
                adapting,
                ..sweep.part(2 + done as u64)
            }
            .run(PEOPLE, &mut state, &mut Timings::new());
        }
        let answered = std::mem::replace(
            &mut state.blocks,
            State::new(&self.model, &self.panel).blocks,
        );
        extend(
            &self.model,
            &answered,
            &mut state.blocks,
            &mut sweep.random(),
        );
        state.derive(&sweep);
        let Some(report) = &self.report else {
            latent::update(&mut state, &sweep.part(1));
            return self.completed(&state);
        };
        let predictor = Predictor::new(&self.model, &self.timeline, &state.parameters);
        let factors = self.model.sizes.interview_factors - self.model.sizes.drifting_factors;
        let points = point_tiles(POINTS, factors, (self.seed ^ index) as u32).unwrap_or_default();
        let mut out = Vec::new();
        for block in &state.blocks {
            vectorized!(expect(&predictor, block, report, &points, &mut out));
        }
        out
    }
}

/// Appends each interview's expected quantities, over its noise and its fresh factors.
#[inline(always)]
fn expect(
    predictor: &Predictor,
    block: &Block,
    report: &Report,
    points: &[PointTile],
    out: &mut Vec<f64>,
) {
    let (model, count) = (predictor.model, report.count());
    let mut probit = Probit::new(&model.outcomes, report, &predictor.parameters.knots);
    let (mut tally, mut one) = (Tally::new(report), Vec::new());
    let mut surfaces = vec![Surface::new(model); block.packs.len()];
    let fresh = model.sizes.interview_factors - model.sizes.drifting_factors;
    let mut normal: Table<Lanes> = Table::zeros(block.packs.len(), fresh + 2);
    let start = out.len();
    out.resize(start + count * block.batch.interviews(), 0.0);
    for run in &block.runs {
        for (pack, surface) in surfaces.iter_mut().enumerate() {
            predictor.fill_surface(pack, run, surface);
        }
        for &person in &run.people {
            let cluster = block.cluster[person];
            for interview in block.batch.interviews_of(person) {
                for (pack, surface) in surfaces.iter().enumerate() {
                    let shared =
                        &surface.values[block.slot[interview]][model.sizes.factors() - fresh..];
                    let own =
                        &predictor.cluster(pack, cluster)[model.layout.regressors() - fresh..];
                    let row = &mut normal[pack];
                    for (at, (&shared, &own)) in shared.iter().zip(own).enumerate() {
                        row[1 + at] = shared + own;
                    }
                    let passing = Lanes::combine(
                        &row[1..],
                        &block.interview_factors[interview][model.sizes.drifting_factors..],
                    );
                    row[0] = block.packs[pack].mean[interview] - passing;
                    row[1 + own.len()] = predictor.inverse_sd[pack][cluster];
                }
                for tile in points {
                    probit.fill(&normal, tile, &mut tally.features);
                    tally.add(1.0);
                }
                one.clear();
                tally.finish(&mut one);
                out[start + count * interview..][..count].copy_from_slice(&one);
            }
        }
    }
}
