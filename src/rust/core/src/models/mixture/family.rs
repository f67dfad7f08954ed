//! The mixture model, as the engine runs it.

use std::sync::Arc;

use super::query::people::PeopleQuery;
use super::query::population::PopulationQuery;
use super::sampler::start::{disperse, start_chain, STARTING_CLUSTERS};
use super::sampler::{search, steps, State, Sweep};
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
}

impl Family for MixtureFamily {
    fn chain(&self) -> Box<dyn Chain> {
        Box::new(MixtureChain {
            state: State::new(&self.model, &self.panel),
            model: self.model.clone(),
        })
    }

    fn shared_sweeps(&self, warmup: usize) -> usize {
        search::length(&self.model, warmup)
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
    /// Without a cluster search, the default model has one cluster.
    fn start(&mut self, key: Key, shared: bool) {
        let most = match self.model.method {
            Method::Extended if !shared => 1,
            _ => STARTING_CLUSTERS,
        };
        start_chain(&mut self.state, &sweep_of(&self.model, key, None), most);
    }

    fn restore(&mut self, saved: &Record) -> Result<()> {
        restore(saved, |visit| self.visit(visit))?;
        self.state.check(&self.model)?;
        self.state
            .derive(&sweep_of(&self.model, Key::new(&[]), None));
        Ok(())
    }

    fn sweep(&mut self, key: Key, adapting: Option<WarmUp>, timings: &mut Timings) {
        let (model, state) = (&*self.model, &mut self.state);
        let sweep = sweep_of(model, key, adapting);
        if let Some(WarmUp { done, length }) = adapting {
            let shared = search::length(model, length);
            if let Some(stage) = WarmUp::at(done, shared) {
                return search::sweep(state, &sweep_of(model, key, Some(stage)), timings);
            }
            if done == shared && shared > 0 {
                disperse(state, &sweep);
            }
        }
        sweep.run(steps(model.method), state, timings);
    }

    fn visit(&mut self, visit: Visitor) {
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
