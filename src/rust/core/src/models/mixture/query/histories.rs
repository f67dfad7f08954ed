//! From people's answered interviews to all the interviews that are asked about.
//!
//! An interview without answers says nothing, yet would cost as much to sample as any other and
//! would slow the drifting factors down. So it is left out, and drawn afterwards.

use crate::error::Result;
use crate::models::mixture::persistence::noise_correlation;
use crate::models::mixture::{Block, Form, Predictor};
use crate::numerics::random::{normal, normal_lanes};
use crate::numerics::{Lanes, Random};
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
pub fn extend(form: &Form, answered: &[Block], all: &mut [Block], random: &mut Random) {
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
            // The gap from each interview to the next answered one.
            let mut ahead = vec![f64::INFINITY; interviews.len()];
            for at in interviews.clone().skip(1).rev() {
                let further = if has_answer(&at) {
                    0.0
                } else {
                    ahead[at - interviews.start]
                };
                ahead[at - 1 - interviews.start] = block.gaps[at] + further;
            }
            for (at, ahead) in interviews.zip(ahead) {
                if let Err(next) = known.binary_search(&at) {
                    let next = known.get(next).copied().unwrap_or(at);
                    bridge(form, block, at, (next, ahead), random);
                }
            }
        }
    }
}

/// Draws an interview's factors given the interview before it and the `next` answered one, which is
/// `gap` ahead.
fn bridge(
    form: &Form,
    block: &mut Block,
    at: usize,
    (next, gap): (usize, f64),
    random: &mut Random,
) {
    let neighbours = [
        (block.drift[at], at.saturating_sub(1)),
        (form.spacing.drift_correlation(gap), next),
    ];
    for factor in 0..form.sizes.interview_factors {
        let (mut precision, mut pull) = (1.0, 0.0);
        if factor < form.sizes.drifting_factors {
            for (correlation, other) in neighbours {
                let link = correlation / (1.0 - correlation * correlation);
                precision += link * correlation;
                pull += link * block.interview_factors[other][factor];
            }
        }
        block.interview_factors[at][factor] =
            (pull + precision.sqrt() * normal(random)) / precision;
    }
}

/// Shows each interview of a pack in turn, with the mean and inverse SD of its noise given that of
/// the person's other answers. `show` may return a value for the noise, which the later interviews
/// are then given too.
pub fn each_noise(
    predictor: &Predictor,
    block: &Block,
    pack: usize,
    mut show: impl FnMut(usize, Lanes, Lanes) -> Option<Lanes>,
) {
    let columns = &block.packs[pack];
    let renewal = predictor.parameters.packs[pack].log_renewal.map(f64::exp);
    let step = |at: usize| noise_correlation(renewal, block.gaps[at]);
    // A neighbour is its correlation with the interview in hand, and its noise.
    let meet = |neighbour: (Lanes, Lanes), at: usize| {
        let (used, missing) = (
            Lanes::mask(columns.used[at]),
            Lanes::mask(!columns.used[at]),
        );
        (
            used + missing * neighbour.0,
            used * columns.residual(at) + missing * neighbour.1,
        )
    };
    let mut ahead = vec![(Lanes::ZERO, Lanes::ZERO); block.batch.interviews()];
    for at in (1..ahead.len()).rev() {
        let (correlation, noise) = meet(ahead[at], at);
        ahead[at - 1] = (correlation * step(at), noise);
    }
    let mut behind = (Lanes::ZERO, Lanes::ZERO);
    for (at, inverse_sd) in block
        .spread(&predictor.inverse_sd[pack])
        .into_iter()
        .enumerate()
    {
        behind.0 *= step(at);
        let (mut precision, mut pull) = (Lanes::ONE, Lanes::ZERO);
        for (correlation, noise) in [behind, ahead[at]] {
            let link = correlation / (Lanes::ONE - correlation * correlation);
            precision += link * correlation;
            pull += link * noise;
        }
        behind = match show(at, pull / precision, inverse_sd * precision.map(f64::sqrt)) {
            Some(noise) => (Lanes::ONE, noise),
            None => meet(behind, at),
        };
    }
}

/// Draws the latent values of the missing answers.
pub fn complete(predictor: &Predictor, block: &mut Block, random: &mut Random) {
    for pack in 0..block.packs.len() {
        let (columns, mut latent) = (&block.packs[pack], block.packs[pack].latent.clone());
        each_noise(predictor, block, pack, |at, mean, inverse_sd| {
            let drawn = columns.mean[at] + mean + normal_lanes(random) / inverse_sd;
            latent[at] += Lanes::mask(!columns.used[at]) * (drawn - columns.latent[at]);
            Some(latent[at] - columns.mean[at])
        });
        block.packs[pack].latent = latent;
    }
}
