//! A mixture model, as the engine runs it.

use std::sync::Arc;

use super::query::people::PeopleQuery;
use super::query::population::PopulationQuery;
use super::{Form, Parameters};
use crate::engine::{Chain, Family, PeopleKind, PopulationKind, Query};
use crate::error::Result;
use crate::record::{unpack_draw, Record, Visitor};

/// A model whose draws have the factor form.
pub trait Mixture: Send + Sync + 'static {
    fn form(&self) -> &Arc<Form>;

    /// Shows the parts of a stored draw, and returns the factor form of what `visit` leaves in them,
    /// with its basis at `times`.
    fn read(&self, visit: Visitor, times: &[f64]) -> Parameters;

    /// See [`Family::chain`].
    fn chain(self: Arc<Self>) -> Result<Box<dyn Chain>>;

    /// See [`Family::shared_sweeps`].
    fn shared_sweeps(&self, _warmup: usize) -> usize {
        0
    }

    fn unpack(&self, draw: &[f32], times: &[f64]) -> Parameters {
        unpack_draw(draw, |visit| self.read(visit, times))
    }
}

impl<M: Mixture> Family for Arc<M> {
    fn chain(&self) -> Result<Box<dyn Chain>> {
        M::chain(self.clone())
    }

    fn shared_sweeps(&self, warmup: usize) -> usize {
        M::shared_sweeps(self, warmup)
    }

    fn draw_length(&self) -> usize {
        let mut length = 0;
        self.read(&mut |_, values| length += values.len(), &[]);
        length
    }

    fn population(&self, kind: PopulationKind, request: &Record) -> Result<Box<dyn Query>> {
        Ok(Box::new(PopulationQuery::new(self.clone(), kind, request)?))
    }

    fn people(&self, kind: PeopleKind, request: &Record) -> Result<Box<dyn Query>> {
        Ok(Box::new(PeopleQuery::new(self.clone(), kind, request)?))
    }
}
