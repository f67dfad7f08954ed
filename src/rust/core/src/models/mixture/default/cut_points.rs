//! The knots of each ordered outcome's cut-points, by Metropolis moves of the gaps between them.
//!
//! Given the latent values a cut-point could hardly move. So they move with it: each keeps its
//! relative place between two knots, or its distance beyond the outermost. The target is then the
//! normal density of the moved values, times each gap to the power of the weight that it holds.
//! This is the reparameterisation of Nandram and Chen (1996), applied to every gap.

use super::priors::GAP_SPREAD;
use super::tuning::GAP_ROUNDS;
use crate::data::outcomes::{locate, Cuts};
use crate::data::Link;
use crate::models::mixture::{Block, Predictor, State, Sweep};
use crate::numerics::parallel::Merge;
use crate::numerics::random::{accept, normal};
use crate::numerics::vector::inner;
use crate::numerics::{Random, Table};

/// An outcome with knots to estimate.
#[derive(Clone, Copy)]
struct Free<'a> {
    index: usize,
    column: usize,
    cuts: &'a Cuts,
}

pub fn update(state: &mut State, sweep: &Sweep) {
    let form = state.form.clone();
    let outcomes = form.outcomes.list.iter().enumerate();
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
    let sums: Vec<KnotSums> = state.sum(|predictor, block| {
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
    state.sum(|predictor, block| {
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

/// The log density of the latent values, which is quadratic in the knots' movements.
struct KnotSums {
    scores: Vec<f64>,
    /// Minus the second derivatives are this plus its transpose.
    products: Table<f64>,
    /// The weight of the answers between each knot and the next.
    weights: Vec<f64>,
}

impl Merge for KnotSums {
    fn merge(&mut self, other: Self) {
        self.scores.merge(other.scores);
        self.products.merge(other.products);
        self.weights.merge(other.weights);
    }
}

fn knot_sums(predictor: &Predictor, block: &Block, outcome: Free) -> KnotSums {
    let knots = &predictor.parameters.knots[outcome.index];
    let ((pack, lane), count) = (locate(outcome.column), knots.len());
    let (columns, series) = (&block.packs[pack], &block.series[pack]);
    let mut sums = KnotSums {
        scores: vec![0.0; count],
        products: Table::zeros(count, count),
        weights: vec![0.0; count],
    };
    // The last answer's residual, and how it moves with two of the knots.
    let (mut last, mut last_moves) = (0.0, [(0, 0.0); 2]);
    for (person, (&cluster, &weight)) in block.cluster.iter().zip(&block.batch.weight).enumerate() {
        let precision = weight * predictor.precision[pack][cluster][lane];
        for at in block.batch.interviews_of(person) {
            let (answer, latent) = (
                block.batch.answers[at][outcome.index],
                columns.latent[at][lane],
            );
            if answer.is_nan() {
                continue;
            }
            let place = block.batch.rounds.place[at];
            let carried = f64::from(series.carried[place][lane]);
            let precision = precision * f64::from(series.inverse_sd[place][lane]).powi(2);
            let (low, high, share) = outcome.cuts.place(knots, answer, latent);
            let residual = latent - columns.mean[at][lane];
            let [first, second] = last_moves.map(|(knot, amount)| (knot, -carried * amount));
            let moves = [(low, 1.0 - share), (high, share), first, second];
            for (done, &(knot, amount)) in moves.iter().enumerate() {
                let (weighted, products) = (precision * amount, &mut sums.products[knot]);
                sums.scores[knot] -= weighted * (residual - carried * last);
                products[knot] += 0.5 * weighted * amount;
                for &(other, by) in &moves[..done] {
                    products[other] += weighted * by;
                }
            }
            sums.weights[low] += if high > low { weight } else { 0.0 };
            (last, last_moves) = (residual, [moves[0], moves[1]]);
        }
    }
    sums
}

/// Stretches each gap in turn, moving the knots on its far side from the anchor.
fn move_gaps(knots: &mut [f64], cuts: &Cuts, sums: &KnotSums, random: &mut Random) {
    let start = knots.to_vec();
    let log_normal = |knots: &[f64]| {
        let moved: Vec<f64> = knots
            .iter()
            .zip(&start)
            .map(|(new, old)| new - old)
            .collect();
        let term = |at: usize| moved[at] * (sums.scores[at] - inner(&sums.products[at], &moved));
        (0..moved.len()).map(term).sum::<f64>()
    };
    let (mut current, mut proposal) = (0.0, start.clone());
    for gap in (0..GAP_ROUNDS).flat_map(|_| 0..start.len() - 1) {
        let (width, initial) = (
            knots[gap + 1] - knots[gap],
            cuts.initial[gap + 1] - cuts.initial[gap],
        );
        let stretch = 2.0 * normal(random) / (sums.weights[gap] * 2.0 + GAP_SPREAD.powi(-2)).sqrt();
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
            proposed - current + sums.weights[gap] * stretch + log_prior,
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
