//! A comparison model, as the engine runs it.

use std::sync::Arc;

use super::query::SampleQuery;
use super::{Model, State, Survey, Sweep};
use crate::engine::{Chain, Family, PeopleKind, PopulationKind, Query, Timings, WarmUp};
use crate::error::{Error, Result};
use crate::numerics::random::Key;
use crate::record::{Record, Visitor};

pub struct Comparison<M>(Arc<M>);

impl<M: Model> Comparison<M> {
    pub fn from_record(record: &Record) -> Result<Self> {
        let model = M::new(Survey::from_record(record)?, record)?;
        Ok(Self(Arc::new(model)))
    }
}

impl<M: Model> Family for Comparison<M> {
    fn chain(&self) -> Result<Box<dyn Chain>> {
        Ok(Box::new(ComparisonChain {
            state: State::new(self.0.as_ref(), &self.0.survey().panel),
            model: self.0.clone(),
        }))
    }

    fn draw_length(&self) -> usize {
        let mut length = 0;
        M::visit_parameters(&mut self.0.parameters(), &mut |_, values| {
            length += values.len();
        });
        length
    }

    fn population(&self, kind: PopulationKind, request: &Record) -> Result<Box<dyn Query>> {
        Ok(Box::new(SampleQuery::new(self.0.clone(), kind, request)?))
    }

    /// These models answer no questions about single people.
    fn people(&self, _: PeopleKind, _: &Record) -> Result<Box<dyn Query>> {
        Err(Error::Malformed("method".into()))
    }
}

struct ComparisonChain<M: Model> {
    model: Arc<M>,
    state: State<M>,
}

impl<M: Model> ComparisonChain<M> {
    fn at(&mut self, key: Key, adapting: Option<usize>) -> (&mut State<M>, Sweep<'_, M>) {
        let sweep = Sweep {
            model: self.model.as_ref(),
            key,
            adapting,
        };
        (&mut self.state, sweep)
    }
}

impl<M: Model> Chain for ComparisonChain<M> {
    fn start(&mut self, key: Key, _: bool) {
        let (state, sweep) = self.at(key, None);
        M::start(&mut state.parameters, &sweep);
    }

    fn restore(&mut self, saved: &Record) -> Result<()> {
        self.state.restore(&self.model, saved)
    }

    fn sweep(&mut self, key: Key, adapting: Option<WarmUp>, timings: &mut Timings) {
        let (state, sweep) = self.at(key, adapting.map(|warm_up| warm_up.done));
        sweep.run(M::STEPS, state, timings);
    }

    fn visit(&mut self, visit: Visitor) {
        self.state.visit(visit);
    }

    fn visit_draw(&mut self, visit: Visitor) {
        M::visit_parameters(&mut self.state.parameters, visit);
    }

    fn monitor(&mut self) -> Vec<(&'static str, f64)> {
        let (state, sweep) = self.at(Key::new(&[]), None);
        M::monitor(state, &sweep)
    }
}
