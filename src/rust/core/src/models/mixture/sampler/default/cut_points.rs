//! The knots of each ordered outcome's cut-points, by Metropolis moves of the gaps between them.
//!
//! Given the latent values a cut-point could hardly move. So they move with it: each keeps its
//! relative place between two knots, or its distance beyond the outermost. The target is then the
//! normal density of the moved values, times each gap to the power of the weight that it holds.
//! This is the reparameterisation of Nandram and Chen (1996), applied to every gap.

use crate::data::outcomes::{locate, Cuts};
use crate::data::Link;
use crate::models::mixture::priors::GAP_SPREAD;
use crate::models::mixture::sampler::tuning::GAP_ROUNDS;
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::{Block, Predictor};
use crate::numerics::parallel::Merge;
use crate::numerics::random::{accept, normal};
use crate::numerics::Random;

/// An outcome with knots to estimate.
#[derive(Clone, Copy)]
struct Free<'a> {
    index: usize,
    column: usize,
    cuts: &'a Cuts,
}

pub fn update(state: &mut State, sweep: &Sweep) {
    let outcomes = sweep.model.outcomes.list.iter().enumerate();
    let free: Vec<Free> = outcomes
        .filter_map(|(index, outcome)| match &outcome.link {
            Link::Ordered(cuts) if cuts.initial.len() > 1 => Some(Free {
                index,
                column: outcome.columns.start,
                cuts,
            }),
            _ => None,
        })
        .collect();
    let sums: Vec<Vec<KnotSums>> = state.pool(sweep, |predictor, block, _| {
        free.iter()
            .map(|&outcome| knot_sums(predictor, block, outcome))
            .collect()
    });
    let (old, random) = (state.parameters.knots.clone(), &mut sweep.random());
    for (outcome, sums) in free.iter().zip(sums) {
        move_gaps(
            &mut state.parameters.knots[outcome.index],
            outcome.cuts,
            &sums,
            random,
        );
    }
    state.pool(sweep, |predictor, block, _| {
        for &outcome in &free {
            carry_latent(
                block,
                outcome,
                &old[outcome.index],
                &predictor.parameters.knots[outcome.index],
            );
        }
    });
}

/// One knot's terms in the log density, which is quadratic in the knots' movements.
#[derive(Debug, Clone, Default)]
struct KnotSums {
    score: f64,
    precision: f64,
    /// The precision shared with the next knot.
    coupling: f64,
    /// The weight of the answers between it and the next.
    weight: f64,
}

impl Merge for KnotSums {
    fn merge(&mut self, other: Self) {
        self.score += other.score;
        self.precision += other.precision;
        self.coupling += other.coupling;
        self.weight += other.weight;
    }
}

fn knot_sums(predictor: &Predictor, block: &Block, outcome: Free) -> Vec<KnotSums> {
    let knots = &predictor.parameters.knots[outcome.index];
    let (pack, lane) = locate(outcome.column);
    let (columns, mut sums) = (&block.packs[pack], vec![KnotSums::default(); knots.len()]);
    for (person, (&cluster, &weight)) in block.cluster.iter().zip(&block.batch.weight).enumerate() {
        let precision = weight * predictor.precision[pack][cluster][lane];
        for interview in block.batch.interviews_of(person) {
            let (answer, latent) = (
                block.batch.answers[interview][outcome.index],
                columns.latent[interview][lane],
            );
            if answer.is_nan() {
                continue;
            }
            let (low, high, share) = outcome.cuts.place(knots, answer, latent);
            let score = precision * (columns.mean[interview][lane] - latent);
            sums[low].score += score * (1.0 - share);
            sums[low].precision += precision * (1.0 - share) * (1.0 - share);
            if high > low {
                sums[low].coupling += precision * share * (1.0 - share);
                sums[low].weight += weight;
                sums[high].score += score * share;
                sums[high].precision += precision * share * share;
            }
        }
    }
    sums
}

/// Stretches each gap in turn, moving the knots on its far side from the anchor.
fn move_gaps(knots: &mut [f64], cuts: &Cuts, sums: &[KnotSums], random: &mut Random) {
    let start = knots.to_vec();
    let log_normal = |knots: &[f64]| {
        let (mut total, mut next) = (0.0, 0.0);
        for (at, sums) in sums.iter().enumerate().rev() {
            let moved = knots[at] - start[at];
            total += moved * (sums.score - 0.5 * sums.precision * moved - sums.coupling * next);
            next = moved;
        }
        total
    };
    let (mut current, mut proposal) = (0.0, start.clone());
    for gap in (0..GAP_ROUNDS).flat_map(|_| 0..start.len() - 1) {
        let (width, initial) = (
            knots[gap + 1] - knots[gap],
            cuts.initial[gap + 1] - cuts.initial[gap],
        );
        let stretch = 2.0 * normal(random) / (sums[gap].weight * 2.0 + GAP_SPREAD.powi(-2)).sqrt();
        let (moved, sign) = if gap < cuts.anchor {
            (0..gap + 1, -1.0)
        } else {
            (gap + 1..start.len(), 1.0)
        };
        proposal.copy_from_slice(knots);
        for knot in &mut proposal[moved] {
            *knot += sign * width * stretch.exp_m1();
        }
        let log_prior = -stretch * ((width / initial).ln() + 0.5 * stretch) / GAP_SPREAD.powi(2);
        let proposed = log_normal(&proposal);
        if accept(
            proposed - current + sums[gap].weight * stretch + log_prior,
            random,
        ) {
            knots.copy_from_slice(&proposal);
            current = proposed;
        }
    }
}

fn carry_latent(block: &mut Block, outcome: Free, old: &[f64], new: &[f64]) {
    let (pack, lane) = locate(outcome.column);
    let columns = &mut block.packs[pack];
    for (interview, latent) in columns.latent.iter_mut().enumerate() {
        let answer = block.batch.answers[interview][outcome.index];
        if !answer.is_nan() {
            let (low, high, share) = outcome.cuts.place(old, answer, latent[lane]);
            latent[lane] += (1.0 - share) * (new[low] - old[low]) + share * (new[high] - old[high]);
            (
                columns.lower[interview][lane],
                columns.upper[interview][lane],
            ) = outcome.cuts.bounds(answer as usize, new);
        }
    }
}
