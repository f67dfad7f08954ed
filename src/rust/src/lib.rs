//! The bridge between R and the core: conversion and errors, and no statistics.
//!
//! Every function returns its failure as a value, for R to signal. R is never called back, and
//! long work is done in short calls, so R alone handles interrupts.

mod convert;
mod estimator;
mod fields;
mod requests;

use std::time::Duration;

use extendr_api::prelude::*;
use mixedsurvey_core::engine::{
    self, on_threads, PeopleKind, PopulationKind, Query, Run, Schedule,
};
use mixedsurvey_core::registry;

use convert::{guarded, record, taken, Outcome};

struct OpenRun(Run);

struct OpenQuery {
    query: Box<dyn Query>,
    draw_length: usize,
}

#[extendr]
fn rust_draw_length(model: List) -> Robj {
    guarded(|| Ok((registry::open(&record(&model)?)?.draw_length() as f64).into()))
}

#[extendr]
fn rust_shared_sweeps(model: List, warmup: f64) -> Robj {
    guarded(|| {
        let family = registry::open(&record(&model)?)?;
        Ok((family.shared_sweeps(warmup as usize) as i32).into())
    })
}

#[extendr]
fn rust_run_open(model: List, settings: List, states: List) -> Robj {
    guarded(|| {
        let (model, settings) = (record(&model)?, record(&settings)?);
        let schedule = Schedule {
            seed: settings.count("seed")? as u64,
            warmup: settings.count("warmup")?,
            thin: settings.count("thin")?.max(1),
        };
        let state = |state: Robj| {
            state
                .as_list()
                .filter(|list| !list.is_empty())
                .as_ref()
                .map(record)
                .transpose()
        };
        let states = states.values().map(state).collect::<Outcome<Vec<_>>>()?;
        let chains = settings
            .indices("chains", usize::MAX)?
            .into_iter()
            .zip(states)
            .collect();
        let run = on_threads(1, || {
            Run::new(registry::open(&model)?.as_ref(), schedule, chains)
        })?;
        Ok(ExternalPtr::new(OpenRun(run)).into())
    })
}

#[extendr]
fn rust_run_advance(run: Robj, until: f64, seconds: f64, threads: f64) -> Robj {
    guarded(|| {
        let mut run: ExternalPtr<OpenRun> = run.try_into()?;
        let (run, time) = (
            &mut run.try_addr_mut()?.0,
            Duration::from_secs_f64(seconds.clamp(0.0, 1e8)),
        );
        let sweeps = on_threads(threads as usize, || run.advance(until as usize, time))?;
        Ok(sweeps
            .into_iter()
            .map(|done| done as i32)
            .collect::<Vec<_>>()
            .into())
    })
}

#[extendr]
fn rust_run_take(run: Robj) -> Robj {
    guarded(|| {
        let mut run: ExternalPtr<OpenRun> = run.try_into()?;
        let chains = run.try_addr_mut()?.0.take().into_iter().map(taken);
        Ok(List::from_values(chains.collect::<Outcome<Vec<_>>>()?).into())
    })
}

#[extendr]
fn rust_run_timings(run: Robj) -> Robj {
    guarded(|| {
        let run: ExternalPtr<OpenRun> = run.try_into()?;
        let timings = run.try_addr()?.0.timings();
        Ok(List::from_names_and_values(timings.keys().copied(), timings.values().copied())?.into())
    })
}

#[extendr]
fn rust_query_open(model: List, request: List, kind: &str) -> Robj {
    guarded(|| {
        let (family, request) = (registry::open(&record(&model)?)?, record(&request)?);
        let query = match kind {
            "means" => family.population(PopulationKind::Means, &request),
            "moments" => family.population(PopulationKind::Moments, &request),
            "tables" => family.population(PopulationKind::Tables, &request),
            "answers" => family.people(PeopleKind::Answers, &request),
            "expected" => family.people(PeopleKind::Expected, &request),
            _ => return Err(format!("there is no query of the kind `{kind}`").into()),
        }?;
        Ok(ExternalPtr::new(OpenQuery {
            query,
            draw_length: family.draw_length(),
        })
        .into())
    })
}

#[extendr]
fn rust_query_answer(query: Robj, draws: &[u8], first: f64, threads: f64) -> Robj {
    guarded(|| {
        let query: ExternalPtr<OpenQuery> = query.try_into()?;
        let (open, draws) = (query.try_addr()?, convert::draws(draws));
        let answer =
            || engine::answer_all(open.query.as_ref(), &draws, open.draw_length, first as u64);
        Ok(on_threads(threads as usize, answer)?.into())
    })
}

extendr_module! {
    mod mixedsurvey;
    use estimator;
    fn rust_draw_length;
    fn rust_shared_sweeps;
    fn rust_run_open;
    fn rust_run_advance;
    fn rust_run_take;
    fn rust_run_timings;
    fn rust_query_open;
    fn rust_query_answer;
}
