//! How much of a drifting factor, and of a column's noise, lasts from one interview to the next.
//!
//! Both are stationary autoregressions in continuous time, so neither changes a cross-section. The
//! sampler, lagged questions, predictions and simulations all take their correlations from here.

use std::f64::consts::FRAC_PI_2;

use crate::data::outcomes::{locate, Outcomes};
use crate::error::Result;
use crate::numerics::elementary::{at_least, exp};
use crate::numerics::Lanes;
use crate::record::Record;

/// A drifting factor's correlation falls by a factor of e over this share of the range of time.
const DRIFT_LENGTH: f64 = 0.7;

/// No gap counts for less than this share of the usual one, which keeps correlations below one.
const LEAST_GAP: f64 = 0.01;

/// The shape and rate of the gamma prior on a column's renewal: minus the log of its noise's
/// correlation over the usual gap.
pub const RENEWAL_PRIOR: (f64, f64) = (0.3, 0.15);

/// The range of the log renewal at which that prior is cut off; see [`Renewals`].
const CUT_OFF: (f64, f64) = (-10.5, -2.5);

/// The log renewal of noise that is fresh at each interview, as the paper's is.
pub const FRESH: f64 = 100.0;

/// The gaps of the fitted panel.
#[derive(Debug, Clone, Copy)]
pub struct Spacing {
    /// The median gap between a person's consecutive times.
    usual: f64,
    /// How far apart two interviews at one time are taken to be: half a step of the time variable.
    tie: f64,
}

impl Spacing {
    pub fn from_record(record: &Record) -> Result<Self> {
        let (times, person) = (record.numbers("times")?, record.numbers("person")?);
        let time = record.indices("time", times.len())?;
        let pairs = time.windows(2).zip(person.windows(2));
        let mut gaps: Vec<f64> = pairs
            .filter(|(time, person)| person[0] == person[1] && time[0] != time[1])
            .map(|(time, _)| (times[time[1]] - times[time[0]]).abs())
            .collect();
        gaps.sort_by(f64::total_cmp);
        let step = match times {
            [first, .., last] => (last - first).abs() / (times.len() - 1) as f64,
            _ => 1.0,
        };
        let usual = gaps.get(gaps.len() / 2).copied().unwrap_or(step);
        Ok(Self {
            usual,
            tie: 0.5 * step.min(usual),
        })
    }

    /// The gap between two interviews, in units of the usual one.
    pub fn gap(&self, earlier: f64, later: f64) -> f64 {
        let gap = if earlier == later {
            self.tie
        } else {
            (later - earlier).abs()
        };
        (gap / self.usual).max(LEAST_GAP)
    }

    /// The correlation of a drifting factor over a [`Self::gap`].
    pub fn drift_correlation(&self, gap: f64) -> f64 {
        (-gap * self.usual / DRIFT_LENGTH).exp()
    }
}

/// By pack, the log renewal that each column's answers show: that under which a binary answer would
/// change as often as they do, relative to independent answers.
///
/// Chains start near it, and the noise of an answer that seldom changes may not last longer. The date of
/// a change would otherwise follow from the person's factors alone, and every move would slow.
#[derive(Debug, Clone)]
pub struct Renewals(Vec<Lanes>);

impl Renewals {
    pub fn from_record(record: &Record, outcomes: &Outcomes) -> Result<Self> {
        let (person, count) = (record.numbers("person")?, outcomes.list.len());
        let all = record.exactly("answers", person.len() * count)?;
        let mut packs = vec![Lanes::ZERO; outcomes.packs()];
        for (index, outcome) in outcomes.list.iter().enumerate() {
            let own = all.iter().skip(index).step_by(count).zip(person);
            let given: Vec<(&f64, &f64)> = own.filter(|(answer, _)| !answer.is_nan()).collect();
            let (mut pairs, mut changes) = (1.0, 0.5);
            for pair in given.windows(2).filter(|pair| pair[0].1 == pair[1].1) {
                pairs += 1.0;
                changes += f64::from(u8::from(pair[0].0 != pair[1].0));
            }
            let mut answers: Vec<f64> = given.iter().map(|(&answer, _)| answer).collect();
            answers.sort_by(f64::total_cmp);
            let square = |same: &[f64]| (same.len() as f64 / answers.len() as f64).powi(2);
            let by_chance = 1.0 - answers.chunk_by(|a, b| a == b).map(square).sum::<f64>();
            let correlation = (FRAC_PI_2 * (changes / pairs / by_chance).min(0.8)).cos();
            for (pack, lane) in outcome.columns.clone().map(locate) {
                packs[pack][lane] = (-correlation.ln()).ln().max(CUT_OFF.0);
            }
        }
        Ok(Self(packs))
    }

    /// Clear of the cut-off.
    pub fn start(&self, pack: usize) -> Lanes {
        self.0[pack] + 0.5
    }

    /// Where the prior of the log renewal is cut off.
    pub fn least(&self, pack: usize) -> Lanes {
        self.0[pack].map(|log| log.min(CUT_OFF.1))
    }
}

/// The log of the root of the share of each column's noise that is new after the usual gap.
pub fn renewed_scale(log_renewal: Lanes) -> Lanes {
    log_renewal.map(|log| 0.5 * (-(-2.0 * log.exp()).exp_m1()).ln())
}

/// The correlation of each column's noise over a [`Spacing::gap`].
#[inline(always)]
pub fn noise_correlation(renewal: Lanes, gap: f64) -> Lanes {
    (renewal * -gap).map(
        #[inline(always)]
        |log| {
            let correlation = exp(at_least(log, -20.0));
            // A zero keeps products out of the slow subnormal range.
            if log > -15.0 {
                correlation
            } else {
                0.0
            }
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn correlations_multiply_over_gaps_and_a_tie_is_half_a_step() {
        let mut record = Record::default();
        record.set("times", [0., 0.25, 0.5, 0.75, 1.]);
        record.set("person", [0., 0., 0., 1., 1., 1.]);
        record.set("time", [0., 2., 4., 1., 1., 2.]);
        let spacing = Spacing::from_record(&record).unwrap();
        assert_eq!([spacing.gap(0.1, 0.6), spacing.gap(0.3, 0.3)], [1.0, 0.25]);
        let over = |from, to| {
            let gap = spacing.gap(from, to);
            [
                noise_correlation(Lanes::splat(0.3), gap)[0],
                spacing.drift_correlation(gap),
            ]
        };
        for kind in 0..2 {
            let product = over(0.0, 0.01)[kind] * over(0.01, 0.9)[kind];
            assert!((product - over(0.0, 0.9)[kind]).abs() < 1e-12);
        }
        assert_eq!(
            noise_correlation(Lanes::splat(FRESH.exp()), LEAST_GAP),
            Lanes::ZERO
        );
    }
}
