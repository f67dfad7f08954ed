//! Each person's latent values under noise that persists: one interview at a time given its
//! neighbours, and then a column's whole history up or down, since neighbours that are nearly equal
//! hold each other in place.

use crate::data::Link;
use crate::models::mixture::updates::utilities::draw_winner;
use crate::models::mixture::{Block, Predictor, State, Sweep};
use crate::numerics::elementary::{at_least, at_most};
use crate::numerics::truncated::Draws;
use crate::numerics::{Lanes, Random, Table};
use crate::vectorized;

/// Needs the means to be up to date.
pub fn update(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |predictor, block, random| {
        draw_in_turn(predictor, block, true, random);
        shift_histories(predictor, block, random);
    });
}

/// Latent values that agree with the answers, each drawn given the earlier ones alone.
pub fn start(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |predictor, block, random| {
        draw_in_turn(predictor, block, false, random);
    });
}

/// What the next answer adds to the precision of each residual and to its linear term, in units of
/// the noise's precision.
#[inline(always)]
fn from_later(block: &Block, pack: usize, out: &mut [(Lanes, Lanes)]) {
    let mut next = (Lanes::ZERO, Lanes::ZERO);
    for (at, out) in out.iter_mut().enumerate().rev() {
        *out = next;
        let tie = block.tie(pack, at);
        let pull = tie.carried * tie.inverse_sd * tie.inverse_sd;
        let passed = tie.carried * (Lanes::ONE - tie.used);
        next.0 = next.0 * passed + pull * tie.carried;
        next.1 = next.1 * passed + pull * block.packs[pack].residual(at);
    }
}

fn draw_in_turn(predictor: &Predictor, block: &mut Block, looks_ahead: bool, random: &mut Random) {
    let (batch, packs) = (block.batch.clone(), block.packs.len());
    let mut later = Table::zeros(packs, batch.interviews());
    for pack in (0..packs).filter(|_| looks_ahead) {
        vectorized!(from_later(block, pack, &mut later[pack]));
    }
    let mut last: Table<Lanes> = Table::zeros(packs, batch.people());
    let mut all = vec![Draws::default(); packs];
    for range in &batch.rounds.ranges {
        let seats = &batch.rounds.interviews[range.clone()];
        for (pack, draws) in all.iter_mut().enumerate() {
            draws.resize(seats.len());
            vectorized!(for (seat, &(at, person)) in seats.iter().enumerate() {
                let (tie, columns, later) =
                    (block.tie(pack, at), &block.packs[pack], later[pack][at]);
                let own = tie.inverse_sd * tie.inverse_sd + (Lanes::ONE - tie.used);
                let precision = own + later.0;
                let shift = (own * tie.carried * last[pack][seat] + later.1) / precision;
                (draws.lower[seat], draws.upper[seat]) = (columns.lower[at], columns.upper[at]);
                draws.mean[seat] = columns.mean[at] + shift;
                draws.inverse_sd[seat] =
                    predictor.inverse_sd[pack][block.cluster[person]] * precision.map(f64::sqrt);
            });
            draws.draw(random);
            for (&(at, _), &value) in seats.iter().zip(&draws.values) {
                block.packs[pack].latent[at] = value;
            }
        }
        for (index, outcome) in predictor.form.outcomes.list.iter().enumerate() {
            if let Link::Nominal { .. } = outcome.link {
                for (seat, &(at, _)) in seats.iter().enumerate() {
                    let normal = |_: &Block, pack: usize, lane: usize| {
                        (all[pack].mean[seat][lane], all[pack].inverse_sd[seat][lane])
                    };
                    draw_winner(block, (index, outcome), at, normal, random);
                }
            }
        }
        vectorized!(for (pack, columns) in block.packs.iter().enumerate() {
            for (&(at, _), last) in seats.iter().zip(&mut last[pack]) {
                block.tie(pack, at).pass(columns.residual(at), last);
            }
        });
    }
}

/// Adds one number to all of a person's latent values in a column, from its truncated normal
/// conditional.
fn shift_histories(predictor: &Predictor, block: &mut Block, random: &mut Random) {
    let mut draws = Draws::default();
    draws.resize(block.batch.people());
    for pack in 0..block.packs.len() {
        vectorized!(shift_normals(predictor, block, pack, &mut draws));
        draws.draw(random);
        let latent = &mut block.packs[pack].latent;
        vectorized!(for (person, &shift) in draws.values.iter().enumerate() {
            for value in &mut latent[block.batch.interviews_of(person)] {
                *value += shift;
            }
        });
    }
}

/// The distribution of each person's shifts, if the bounds stay as they are.
#[inline(always)]
fn shift_normals(predictor: &Predictor, block: &Block, pack: usize, draws: &mut Draws) {
    let (columns, mut last) = (&block.packs[pack], [Lanes::ZERO; 2]);
    for (person, &cluster) in block.cluster.iter().enumerate() {
        // A column without answers then shifts values that nothing reads, by a modest amount.
        let (mut precision, mut linear, mut seen) = (Lanes::ZERO, Lanes::ZERO, 0);
        let (mut lower, mut upper) = (Lanes::splat(f64::NEG_INFINITY), Lanes::splat(f64::INFINITY));
        for at in block.batch.interviews_of(person) {
            let tie = block.tie(pack, at);
            let unit = tie.whiten(Lanes::ONE, &mut last[0]);
            precision.add_product(unit, unit);
            linear -= unit * tie.whiten(columns.residual(at), &mut last[1]);
            let (down, up) = (
                columns.lower[at] - columns.latent[at],
                columns.upper[at] - columns.latent[at],
            );
            lower = Lanes::from_fn(
                #[inline(always)]
                |lane| at_least(down[lane], lower[lane]),
            );
            upper = Lanes::from_fn(
                #[inline(always)]
                |lane| at_most(up[lane], upper[lane]),
            );
            seen |= columns.used[at];
        }
        precision += Lanes::mask(!seen);
        draws.lower[person] = lower.map(
            #[inline(always)]
            |bound| at_most(bound, 0.0),
        );
        draws.upper[person] = upper.map(
            #[inline(always)]
            |bound| at_least(bound, 0.0),
        );
        draws.mean[person] = linear / precision;
        draws.inverse_sd[person] = predictor.inverse_sd[pack][cluster] * precision.map(f64::sqrt);
    }
}
