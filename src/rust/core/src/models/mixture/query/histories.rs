//! From people's answered interviews to all the interviews that are asked about.
//!
//! An interview without answers says nothing, yet would cost as much to sample as any other and
//! would slow the drifting factors down. So it is left out, and drawn afterwards.

use crate::error::Result;
use crate::models::mixture::{Block, Model};
use crate::numerics::random::normal;
use crate::numerics::Random;
use crate::record::Record;

/// The same panel without the interviews that have no answer.
pub fn answered_only(request: &Record, outcomes: usize) -> Result<Record> {
    let answers = request.numbers("answers")?;
    let answered = |row: &[f64]| row.iter().any(|answer| !answer.is_nan());
    let kept: Vec<bool> = answers.chunks(outcomes).map(answered).collect();
    let mut record = request.clone();
    for (name, width) in [("answers", outcomes), ("person", 1), ("time", 1)] {
        let rows = request.numbers(name)?.chunks(width).zip(&kept);
        let values = rows
            .filter(|(_, &kept)| kept)
            .flat_map(|(row, _)| row.iter().copied());
        record.set(name, values.collect::<Vec<_>>());
    }
    Ok(record)
}

/// Copies the state of the answered interviews into `all`, and draws the other interviews' factors.
pub fn extend(model: &Model, answered: &[Block], all: &mut [Block], random: &mut Random) {
    let mut sources = answered
        .iter()
        .flat_map(|block| (0..block.batch.people()).map(move |person| (block, person)));
    for block in all {
        for (person, (source, own)) in (0..block.batch.people()).zip(&mut sources) {
            block.cluster[person] = source.cluster[own];
            block.covariates[person].copy_from_slice(&source.covariates[own]);
            block.person_factors[person].copy_from_slice(&source.person_factors[own]);
            let interviews = block.batch.interviews_of(person);
            let has_answer = |&at: &usize| {
                block.batch.answers[at]
                    .iter()
                    .any(|answer| !answer.is_nan())
            };
            let known: Vec<usize> = interviews.clone().filter(has_answer).collect();
            for (pack, columns) in block.packs.iter_mut().enumerate() {
                columns.effect[person] = source.packs[pack].effect[own];
                for (&at, from) in known.iter().zip(source.batch.interviews_of(own)) {
                    columns.latent[at] = source.packs[pack].latent[from];
                    block.interview_factors[at].copy_from_slice(&source.interview_factors[from]);
                }
            }
            for at in interviews {
                if let Err(next) = known.binary_search(&at) {
                    bridge(model, block, at, known.get(next).copied(), random);
                }
            }
        }
    }
}

/// Draws an interview's factors given the interview before it and the `next` answered one.
fn bridge(model: &Model, block: &mut Block, at: usize, next: Option<usize>, random: &mut Random) {
    let behind = block.persistence[at];
    let ahead: f64 = next.map_or(0.0, |next| {
        block.persistence[at + 1..=next].iter().product()
    });
    for factor in 0..model.sizes.interview_factors {
        let (mut precision, mut pull) = (1.0, 0.0);
        if factor < model.sizes.drifting_factors {
            for (correlation, other) in
                [(behind, at.saturating_sub(1)), (ahead, next.unwrap_or(at))]
            {
                let link = correlation / (1.0 - correlation * correlation);
                precision += link * correlation;
                pull += link * block.interview_factors[other][factor];
            }
        }
        block.interview_factors[at][factor] =
            (pull + precision.sqrt() * normal(random)) / precision;
    }
}
