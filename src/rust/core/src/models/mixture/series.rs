//! One pack's noise over each person's answers, in single precision and in the order of
//! [`Rounds`], so that a step of everybody's autoregression is one flat loop.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::persistence::noise_correlation;
use super::Block;
use crate::data::panel::{Batch, Rounds};
use crate::numerics::autoregression::{backward, rate_information, InRate, Step};
use crate::numerics::{Lanes, Singles};
use crate::vectorized;

/// Everything is in units of the noise SD. A missing answer passes the last residual on as it is.
#[derive(Debug, Clone)]
pub struct Series {
    /// The correlation with the person's last answer; zero if there is none.
    pub carried: Vec<Singles>,
    /// The inverse SD of the noise, given that answer's.
    pub inverse_sd: Vec<Singles>,
    /// The latent values' ranks and bounds, for the updates that carry those values along.
    pub rank: Vec<Singles>,
    pub lower: Vec<Singles>,
    pub upper: Vec<Singles>,
}

/// What a pass over the series gives for each place.
#[derive(Default)]
pub struct Walk {
    /// The means on the way in, and on the way out the log-likelihoods if they were asked for.
    pub values: Vec<Singles>,
    /// The derivatives of the whole log-likelihood in the means.
    pub scores: Vec<Singles>,
    /// The derivative of each latent value in its mean given the last.
    pub follows: Vec<Singles>,
    /// By seat: the last residual, and the derivatives of that and of the person's log-likelihood in
    /// the log renewal.
    residuals: Vec<Singles>,
    renewal_follows: Vec<Singles>,
    renewal_scores: Vec<Singles>,
}

/// How one interview's noise is tied to that of the answer before it.
#[derive(Clone, Copy)]
pub struct Tie {
    pub carried: Lanes,
    /// Zero for a missing answer.
    pub inverse_sd: Lanes,
    pub used: Lanes,
}

impl Tie {
    /// The part of a residual, or of a change in one, that is new at this interview, scaled to the
    /// noise's variance. `last` takes the previous one from call to call, and from person to person.
    #[inline(always)]
    pub fn whiten(&self, value: Lanes, last: &mut Lanes) -> Lanes {
        let new = (value - self.carried * *last) * self.inverse_sd;
        self.pass(value, last);
        new
    }

    /// Replaces `last` by `value` in the lanes that have an answer.
    #[inline(always)]
    pub fn pass(&self, value: Lanes, last: &mut Lanes) {
        last.add_product(self.used, value - *last);
    }
}

impl Series {
    /// Without persistence.
    pub fn new(interviews: usize) -> Self {
        let all = |value| vec![Singles::splat(value); interviews];
        Self {
            carried: all(0.0),
            inverse_sd: all(1.0),
            rank: all(0.5),
            lower: all(f32::NEG_INFINITY),
            upper: all(f32::INFINITY),
        }
    }

    /// `gaps` and `used` are by interview.
    pub fn set_renewal(&mut self, rounds: &Rounds, gaps: &[f64], used: &[u8], log_renewal: Lanes) {
        let renewal = log_renewal.map(f64::exp);
        let (mut since, mut known) = (Lanes::ZERO, (f64::NAN, Lanes::ZERO));
        vectorized!(
            for ((&gap, &bits), &place) in gaps.iter().zip(used).zip(&rounds.place) {
                let (used, missing) = (Lanes::mask(bits), Lanes::mask(!bits));
                if gap.is_infinite() {
                    self.carried[place] = Singles::ZERO;
                    since = used;
                    continue;
                }
                if gap != known.0 {
                    known = (gap, noise_correlation(renewal, gap));
                }
                since *= known.1;
                let correlation = used * since;
                self.carried[place] = (correlation + missing).single();
                let variance = (Lanes::ONE - correlation * correlation).single();
                self.inverse_sd[place] = Singles::ONE / variance.map(f32::sqrt);
                since = used + missing * since;
            }
        );
    }

    #[inline(always)]
    pub fn tie(&self, place: usize, used: u8) -> Tie {
        let used = Lanes::mask(used);
        Tie {
            carried: self.carried[place].double(),
            inverse_sd: self.inverse_sd[place].double() * used,
            used,
        }
    }

    /// The weighted information that the noise would hold on the log renewal, if it were seen.
    #[inline(always)]
    pub fn renewal_information(&self, batch: &Batch) -> Lanes {
        let mut total = Lanes::ZERO;
        let steps = self.carried.iter().zip(&self.inverse_sd);
        for ((carried, inverse_sd), &(_, person)) in steps.zip(&batch.rounds.interviews) {
            let information = Singles::from_fn(
                #[inline(always)]
                |lane| rate_information(carried[lane], inverse_sd[lane]),
            );
            total.add_product(information.double(), batch.weight[person]);
        }
        total
    }

    /// Takes `walk.values` as the means, and works out the scores. With `VALUE` it replaces them by
    /// the log-likelihoods.
    pub fn likelihood<const VALUE: bool>(&self, rounds: &Rounds, walk: &mut Walk) {
        walk.start(rounds);
        for (round, range) in rounds.ranges.iter().enumerate() {
            let staying = rounds.ranges.get(round + 1).map_or(0, Range::len);
            // A first answer does not depend on the renewal.
            if round == 0 {
                self.step::<VALUE, false, true>(range, 0..range.len(), walk);
            } else {
                self.step::<VALUE, true, true>(range, 0..staying, walk);
                self.step::<VALUE, true, false>(range, staying..range.len(), walk);
            }
        }
        walk.residuals.fill(Singles::ZERO);
        vectorized!(for range in rounds.ranges.iter().rev() {
            backward(
                cast_slice(&self.carried[range.clone()]),
                cast_slice(&walk.follows[range.clone()]),
                cast_slice_mut(&mut walk.scores[range.clone()]),
                cast_slice_mut(&mut walk.residuals),
            );
        });
    }

    /// Replaces the means in `walk.values` by the residuals that the ranks stand for, and fills
    /// `walk.follows`.
    pub fn residuals(&self, rounds: &Rounds, walk: &mut Walk) {
        walk.start(rounds);
        for range in &rounds.ranges {
            self.step::<false, false, true>(range, 0..range.len(), walk);
            walk.values[range.clone()].copy_from_slice(&walk.residuals[..range.len()]);
        }
    }

    fn step<const VALUE: bool, const RATE: bool, const ONWARD: bool>(
        &self,
        round: &Range<usize>,
        seats: Range<usize>,
        walk: &mut Walk,
    ) {
        let places = || round.start + seats.start..round.start + seats.end;
        let step = Step {
            lower: cast_slice(&self.lower[places()]),
            upper: cast_slice(&self.upper[places()]),
            carried: cast_slice(&self.carried[places()]),
            inverse_sd: cast_slice(&self.inverse_sd[places()]),
            rank: cast_slice(&self.rank[places()]),
        };
        vectorized!(step.forward::<VALUE, true, ONWARD>(
            cast_slice_mut(&mut walk.values[places()]),
            cast_slice_mut(&mut walk.residuals[seats.clone()]),
            cast_slice_mut(&mut walk.scores[places()]),
            cast_slice_mut(&mut walk.follows[places()]),
            RATE.then_some(InRate {
                residuals: cast_slice_mut(&mut walk.renewal_follows[seats.clone()]),
                scores: cast_slice_mut(&mut walk.renewal_scores[seats.clone()]),
            }),
        ));
    }
}

impl Walk {
    /// Sets `values` to a pack's means, in units of the noise SD. `inverse_sd` is by cluster.
    pub fn set_means(&mut self, block: &Block, pack: usize, inverse_sd: &[Lanes]) {
        let (means, places) = (&block.packs[pack].mean, &block.batch.rounds.interviews);
        self.values.resize(means.len(), Singles::ZERO);
        vectorized!(
            for (value, &(at, person)) in self.values.iter_mut().zip(places) {
                *value = (means[at] * inverse_sd[block.cluster[person]]).single();
            }
        );
    }

    /// The weighted sum of `values`.
    pub fn total(&self, batch: &Batch) -> Lanes {
        let mut total = Lanes::ZERO;
        vectorized!(
            for (term, &(_, person)) in self.values.iter().zip(&batch.rounds.interviews) {
                total.add_product(term.double(), batch.weight[person]);
            }
        );
        total
    }

    /// The weighted sums of the people's derivatives in the log renewal, and of their squares.
    pub fn renewal_sums(&self, batch: &Batch) -> (Lanes, Lanes) {
        let (mut total, mut squares) = (Lanes::ZERO, Lanes::ZERO);
        let seats = self.renewal_scores.iter().zip(&batch.rounds.interviews);
        vectorized!(for (score, &(_, person)) in seats {
            let weighted = score.double() * batch.weight[person];
            total += weighted;
            squares.add_product(weighted, score.double());
        });
        (total, squares)
    }

    fn start(&mut self, rounds: &Rounds) {
        self.scores.resize(self.values.len(), Singles::ZERO);
        self.follows.resize(self.values.len(), Singles::ZERO);
        let seats = rounds.ranges.first().map_or(0, Range::len);
        for by_seat in [
            &mut self.residuals,
            &mut self.renewal_follows,
            &mut self.renewal_scores,
        ] {
            by_seat.clear();
            by_seat.resize(seats, Singles::ZERO);
        }
    }
}
