//! The mixture model, as the engine runs it.

use std::sync::Arc;

use super::query::people::PeopleQuery;
use super::query::population::PopulationQuery;
use super::sampler::start::{start_chain, unite};
use super::sampler::{pilot, steps, State, Sweep};
use crate::data::Panel;
use crate::engine::{Chain, Family, PeopleKind, PopulationKind, Query, Timings, WarmUp};
use crate::error::Result;
use crate::models::mixture::{Method, Model, Parameters};
use crate::numerics::random::Key;
use crate::record::{restore, Record, Visitor};

pub struct MixtureFamily {
    model: Arc<Model>,
    panel: Panel,
}

impl MixtureFamily {
    pub fn from_record(record: &Record, method: Method) -> Result<Self> {
        let model = Model::from_record(record, method)?;
        let read = match method {
            Method::Extended => Panel::side_by_side,
            Method::Paper => Panel::from_record,
        };
        let panel = read(record, &model.outcomes, &model.covariates)?;
        Ok(Self {
            model: Arc::new(model),
            panel,
        })
    }

    fn new_chain(&self, is_pilot: bool) -> Box<dyn Chain> {
        Box::new(MixtureChain {
            state: State::new(&self.model, &self.panel),
            model: self.model.clone(),
            is_pilot,
        })
    }
}

impl Family for MixtureFamily {
    fn chain(&self) -> Box<dyn Chain> {
        self.new_chain(false)
    }

    fn pilot(&self, warmup: usize) -> Option<(Box<dyn Chain>, usize)> {
        let has_choice = self.model.method == Method::Extended && self.model.sizes.clusters > 1;
        (has_choice && warmup > 0).then(|| (self.new_chain(true), pilot::length(warmup)))
    }

    fn draw_length(&self) -> usize {
        Parameters::draw_length(&self.model)
    }

    fn population(&self, kind: PopulationKind, request: &Record) -> Result<Box<dyn Query>> {
        Ok(Box::new(PopulationQuery::new(
            Model::clone(&self.model),
            kind,
            request,
        )?))
    }

    fn people(&self, kind: PeopleKind, request: &Record) -> Result<Box<dyn Query>> {
        Ok(Box::new(PeopleQuery::new(
            Model::clone(&self.model),
            kind,
            request,
        )?))
    }
}

struct MixtureChain {
    model: Arc<Model>,
    state: State,
    is_pilot: bool,
}

fn sweep_of(model: &Model, key: Key, adapting: Option<WarmUp>) -> Sweep<'_> {
    Sweep {
        model,
        timeline: &model.timeline,
        key,
        adapting,
    }
}

impl Chain for MixtureChain {
    /// A chain that started afresh in the pilot's clusters would point each one's factors either way,
    /// and the choices are separate modes. So it goes on from the pilot's state.
    fn start(&mut self, key: Key, found: &Record) {
        let clusters = found.numbers("cluster").unwrap_or_default();
        if clusters.iter().any(|&cluster| cluster > 0.0) {
            return self.restore(found).expect("the pilot has the same model");
        }
        let sweep = sweep_of(&self.model, key, None);
        start_chain(&mut self.state, &sweep);
        if self.model.method == Method::Extended && !self.is_pilot {
            unite(&mut self.state, &sweep);
        }
    }

    fn restore(&mut self, saved: &Record) -> Result<()> {
        restore(saved, |visit| self.visit(visit))?;
        self.state.check(&self.model)?;
        self.state
            .derive(&sweep_of(&self.model, Key::new(&[]), None));
        Ok(())
    }

    fn sweep(&mut self, key: Key, adapting: Option<WarmUp>, timings: &mut Timings) {
        let sweep = sweep_of(&self.model, key, adapting);
        if self.is_pilot {
            sweep.run(&pilot::pilot_steps(), &mut self.state, timings);
        } else {
            sweep.run(steps(self.model.method), &mut self.state, timings);
        }
    }

    fn visit(&mut self, visit: Visitor) {
        if self.is_pilot {
            pilot::settle(&mut self.state, &self.model);
        }
        self.state.visit(&self.model, visit);
    }

    fn visit_draw(&mut self, visit: Visitor) {
        self.state.parameters.visit_draw(self.model.method, visit);
    }

    fn monitor(&mut self) -> Vec<(&'static str, f64)> {
        let occupancy = self.state.occupancy();
        let people: usize = self
            .state
            .blocks
            .iter()
            .map(|block| block.batch.people())
            .sum();
        let largest = occupancy.weight.iter().copied().fold(0.0, f64::max);
        vec![
            ("alpha", self.state.parameters.concentration),
            ("clusters", occupancy.occupied.len() as f64),
            (
                "largest_share",
                largest / occupancy.weight.iter().sum::<f64>(),
            ),
            ("moved", self.state.moved / people as f64),
            (
                "log_likelihood",
                self.state
                    .log_likelihood(&sweep_of(&self.model, Key::new(&[]), None)),
            ),
        ]
    }
}
