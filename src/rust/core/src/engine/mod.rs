//! What a model must provide, and the running of its chains and queries. It names no model.

mod run;

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::error::{ensure, Error, Result};
use crate::numerics::random::Key;
use crate::record::{Record, Visitor};

pub use run::{Run, Schedule, Taken};

/// Seconds spent, by the name of the update.
pub type Timings = BTreeMap<&'static str, f64>;

/// How far a chain has come in its warm-up.
#[derive(Debug, Clone, Copy)]
pub struct WarmUp {
    /// The number of sweeps before this one.
    pub done: usize,
    pub length: usize,
}

impl WarmUp {
    /// `None` once warm-up is over.
    pub fn at(done: usize, length: usize) -> Option<Self> {
        (done < length).then_some(Self { done, length })
    }

    /// The share that is done.
    pub fn share(self) -> f64 {
        self.done as f64 / self.length as f64
    }
}

/// What is asked of the population.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PopulationKind {
    /// The mean of each variable.
    Means,
    /// Moments of each pair of variables.
    Moments,
    /// The tables that those are made from.
    Tables,
}

/// What is asked of given people.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PeopleKind {
    /// A draw of their missing answers and covariates.
    Answers,
    /// Their expected answers.
    Expected,
}

/// A model together with its data.
pub trait Family: Send + Sync {
    /// A chain that is still to be started or restored.
    fn chain(&self) -> Result<Box<dyn Chain>>;

    /// How many of the first sweeps of a warm-up are the same in every chain, whatever the seed.
    fn shared_sweeps(&self, _warmup: usize) -> usize {
        0
    }

    /// The number of values in a stored draw.
    fn draw_length(&self) -> usize;

    /// Tables of subpopulations, or their moments.
    fn population(&self, kind: PopulationKind, request: &Record) -> Result<Box<dyn Query>>;

    /// Missing or expected answers of the people in the request.
    fn people(&self, kind: PeopleKind, request: &Record) -> Result<Box<dyn Query>>;
}

/// A Markov chain. All its randomness comes from the keys that it is given.
pub trait Chain: Send {
    /// `shared` says whether sweeps that all chains share come next.
    fn start(&mut self, key: Key, shared: bool);

    /// Takes up a state that `visit` showed, after which sweeps go on as if never interrupted.
    fn restore(&mut self, saved: &Record) -> Result<()>;

    /// Tuning happens only while `adapting`.
    fn sweep(&mut self, key: Key, adapting: Option<WarmUp>, timings: &mut Timings);

    fn visit(&mut self, visit: Visitor);

    /// Shows the part of the state that queries need.
    fn visit_draw(&mut self, visit: Visitor);

    /// Summaries that do not depend on labels. Calling it must not change later draws.
    fn monitor(&mut self) -> Vec<(&'static str, f64)>;
}

/// A question that can be put to any stored draw.
pub trait Query: Send + Sync {
    /// `index` names the random stream, for a query that needs one.
    fn answer(&self, draw: &[f32], index: u64) -> Vec<f64>;
}

/// The answers to draws that lie end to end, in parallel. The first has the index `first`.
pub fn answer_all(query: &dyn Query, draws: &[f32], length: usize, first: u64) -> Result<Vec<f64>> {
    ensure(length > 0 && draws.len() % length == 0, "draws")?;
    let answer = |(at, draw): (usize, &[f32])| query.answer(draw, first + at as u64);
    Ok(draws
        .par_chunks(length)
        .enumerate()
        .map(answer)
        .collect::<Vec<_>>()
        .concat())
}

/// Does some work on a pool of its own. Unlike the global pool, that survives a fork.
pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.max(1))
        .build();
    pool.map_err(|error| Error::Threads(error.to_string()))?
        .install(work)
}
