//! The likelihood of many autoregressions whose values were seen in intervals, a step at a time.
//!
//! Each value is given by its rank in its interval, under its distribution given the value before.
//! The ranks are uniform, and the likelihood given them is the product of the intervals'
//! probabilities, as in the simulator of Geweke, Hajivassiliou and Keane. A change of the means
//! carries the values along. Without autocorrelation the ranks drop out.

use super::single::{at_least, ln, Ranked};
use super::MultiplyAdd;

/// One step of each series.
pub struct Step<'a> {
    pub lower: &'a [f32],
    pub upper: &'a [f32],
    /// The multiple of the last residual that is added to the mean.
    pub carried: &'a [f32],
    /// Of what is new at this step.
    pub inverse_sd: &'a [f32],
    pub rank: &'a [f32],
}

/// Each series' derivatives so far in the log of the rate at which its correlations decay. They start
/// at zero.
pub struct InRate<'a> {
    /// Of the last residual.
    pub residuals: &'a mut [f32],
    /// Of the log-likelihood.
    pub scores: &'a mut [f32],
}

/// The derivatives of a step's log correlation and log inverse SD in the log rate.
#[inline(always)]
fn rate_slopes(carried: f32, inverse_sd: f32) -> (f32, f32) {
    let log = ln(at_least(carried, f32::MIN_POSITIVE));
    (log, log * (carried * inverse_sd).powi(2))
}

/// The Fisher information on the log rate of a step whose value is seen.
#[inline(always)]
pub fn rate_information(carried: f32, inverse_sd: f32) -> f32 {
    let (on_carried, on_scale) = rate_slopes(carried, inverse_sd);
    on_scale * (on_carried + 2.0 * on_scale)
}

impl Step<'_> {
    /// With `VALUE`, replaces each mean in `values` by its log-likelihood. With `SLOPE`, writes the
    /// derivatives of that and of the value in the mean. With `ONWARD`, which the last step of a
    /// series does not need, replaces the last `residuals` by this step's.
    #[inline(always)]
    pub fn forward<const VALUE: bool, const SLOPE: bool, const ONWARD: bool>(
        &self,
        values: &mut [f32],
        residuals: &mut [f32],
        scores: &mut [f32],
        follows: &mut [f32],
        in_rate: Option<InRate>,
    ) {
        let count = values.len();
        let mut in_rate =
            in_rate.map(|own| (&mut own.residuals[..count], &mut own.scores[..count]));
        let (lower, upper) = (&self.lower[..count], &self.upper[..count]);
        let (carried, inverse_sd) = (&self.carried[..count], &self.inverse_sd[..count]);
        let (rank, residuals) = (&self.rank[..count], &mut residuals[..count]);
        let (scores, follows) = (&mut scores[..count], &mut follows[..count]);
        for at in 0..count {
            let kept = carried[at] * residuals[at];
            let mean = values[at] + kept;
            let ranked = Ranked::new(lower[at], upper[at], mean, inverse_sd[at], rank[at]);
            if VALUE {
                values[at] = ranked.log_likelihood;
            }
            if SLOPE {
                scores[at] = ranked.score;
            }
            if ONWARD {
                residuals[at] = kept + ranked.deviation;
            }
            if SLOPE && ONWARD {
                follows[at] = ranked.follow;
            }
            if let Some((changes, totals)) = &mut in_rate {
                let (on_carried, on_scale) = rate_slopes(carried[at], inverse_sd[at]);
                let on_mean = on_carried * kept + carried[at] * changes[at];
                totals[at] += ranked.score * on_mean + ranked.scale_score * on_scale;
                if ONWARD {
                    changes[at] = ranked.follow * on_mean + ranked.scale_follow * on_scale;
                }
            }
        }
    }
}

/// From the last step to the first: turns a step's `scores` into the derivatives of the whole
/// series' log-likelihood. `later` holds the derivatives in the residuals, and starts at zero.
#[inline(always)]
pub fn backward(carried: &[f32], follows: &[f32], scores: &mut [f32], later: &mut [f32]) {
    let count = scores.len();
    let (carried, follows, later) = (&carried[..count], &follows[..count], &mut later[..count]);
    for at in 0..count {
        let total = follows[at].multiply_add(later[at], scores[at]);
        scores[at] = total - later[at];
        later[at] = carried[at] * total;
    }
}
