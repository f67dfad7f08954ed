//! Normal variables known to lie in intervals: likelihoods and draws, many at a time.

use rand::Rng;
use rand_distr::Exp1;

use super::elementary::{at_least, at_most, ln};
use super::lanes::{flat, flat_mut};
use super::normal::{cdf, cdf_and_density, quantile, DENSITY_AT_ZERO, LIMIT};
use super::random::normal;
use super::MultiplyAdd;
use super::{Lanes, Random};
use crate::vectorized;

/// Draws beyond this many standard deviations leave the vector kernel for rejection sampling.
const FAR: f64 = 25.0;

/// Independent normal variables and the bounds that they were seen in.
///
/// Equal bounds mean that the value itself was seen; infinite ones, that nothing was.
#[derive(Clone, Copy)]
pub struct Intervals<'a> {
    pub lower: &'a [Lanes],
    pub upper: &'a [Lanes],
    pub mean: &'a [Lanes],
    pub inverse_sd: &'a [Lanes],
}

/// One standardised interval, mirrored if need be so that it leans to the accurate lower tail.
#[derive(Clone, Copy)]
struct Standardised {
    low: f64,
    high: f64,
    /// -1 if mirrored, else 1.
    sign: f64,
    inverse_sd: f64,
}

impl Standardised {
    #[inline(always)]
    fn new(lower: f64, upper: f64, mean: f64, inverse_sd: f64) -> Self {
        let (from, to) = ((lower - mean) * inverse_sd, (upper - mean) * inverse_sd);
        let mirrored = from > -to;
        Self {
            low: if mirrored { -to } else { from },
            high: if mirrored { -from } else { to },
            sign: if mirrored { -1.0 } else { 1.0 },
            inverse_sd,
        }
    }

    /// The log-likelihood, and minus its second derivative in the mean times the variance.
    /// Whatever the caller ignores is not computed.
    #[inline(always)]
    fn likelihood(self) -> (f64, f64) {
        let (cdf_low, density_low) = cdf_and_density(self.low);
        let (cdf_high, density_high) = cdf_and_density(self.high);
        let mass = at_least(cdf_high - cdf_low, 1e-290);
        let exact = self.low == self.high;
        let log_likelihood = if exact {
            -0.5 * self.low * self.low
        } else {
            0.0
        } + ln(if exact {
            self.inverse_sd * DENSITY_AT_ZERO
        } else {
            mass
        });
        let score = (density_low - density_high) / mass;
        let edges =
            at_most(self.high, LIMIT) * density_high - at_least(self.low, -LIMIT) * density_low;
        let curvature = if exact {
            1.0
        } else {
            at_most(at_least(score * score + edges / mass, 0.0), 1.0)
        };
        (log_likelihood, curvature)
    }
}

/// Runs the body for each variable `at` of the intervals, in a loop that vectorises.
macro_rules! each {
    ($intervals:expr, $out:ident, |$at:ident, $one:ident| $body:expr) => {{
        let mean = flat($intervals.mean);
        let count = mean.len();
        let lower = &flat($intervals.lower)[..count];
        let upper = &flat($intervals.upper)[..count];
        let inverse_sd = &flat($intervals.inverse_sd)[..count];
        let $out = flat_mut($out);
        vectorized!({
            let (lower, upper) = (&lower[..count], &upper[..count]);
            let (mean, inverse_sd) = (&mean[..count], &inverse_sd[..count]);
            let $out = &mut $out[..count];
            for $at in 0..count {
                let $one = Standardised::new(lower[$at], upper[$at], mean[$at], inverse_sd[$at]);
                $body;
            }
        })
    }};
}

impl Intervals<'_> {
    pub fn log_likelihood(&self, out: &mut [Lanes]) {
        each!(self, out, |at, one| out[at] = one.likelihood().0);
    }

    /// The information that each interval holds on its mean, as a share of the exact value's.
    pub fn information(&self, out: &mut [Lanes]) {
        each!(self, out, |at, one| out[at] = one.likelihood().1);
    }

    /// Draws each variable within its bounds.
    pub fn draw(&self, out: &mut [Lanes], random: &mut Random) {
        for uniform in flat_mut(out) {
            *uniform = random.random();
        }
        let standard = &mut *out;
        each!(self, standard, |at, one| {
            let below = cdf(one.low);
            let z = quantile(standard[at].multiply_add(cdf(one.high) - below, below));
            let far = one.high < -FAR && one.low < one.high;
            standard[at] = if far { f64::NAN } else { z * one.sign };
        });
        vectorized!(for (row, out) in out.iter_mut().enumerate() {
            let (lower, upper) = (self.lower[row], self.upper[row]);
            let (mean, inverse_sd) = (self.mean[row], self.inverse_sd[row]);
            if out.sum().is_nan() {
                let bounds = [lower, upper].map(|bound| (bound - mean) * inverse_sd);
                redraw_far(out, bounds, random);
            }
            let value = mean + *out / inverse_sd;
            *out = Lanes::from_fn(|lane| at_most(at_least(value[lane], lower[lane]), upper[lane]));
        });
    }
}

#[cold]
fn redraw_far(standard: &mut Lanes, [from, to]: [Lanes; 2], random: &mut Random) {
    for (lane, value) in standard.0.iter_mut().enumerate() {
        if value.is_nan() {
            *value = if from[lane] > 0.0 {
                draw_tail(from[lane], to[lane], random)
            } else {
                -draw_tail(-to[lane], -from[lane], random)
            };
        }
    }
}

/// A standard normal variable in `from..to`, for positive `from`, by rejection from a truncated
/// exponential. The farther out, the more is accepted.
fn draw_tail(from: f64, to: f64, random: &mut Random) -> f64 {
    let reach = (-from * (to - from)).exp_m1();
    loop {
        let excess = -(random.random::<f64>() * reach).ln_1p() / from;
        if excess.is_nan() || 0.5 * excess * excess <= random.sample(Exp1) {
            return from + excess;
        }
    }
}

/// A standard normal variable above `from`.
pub fn draw_above(from: f64, random: &mut Random) -> f64 {
    if from > 0.6 || from.is_nan() {
        return draw_tail(from, f64::INFINITY, random);
    }
    loop {
        let z = normal(random);
        let z = if from >= 0.0 { z.abs() } else { z };
        if z > from {
            return z;
        }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::numerics::normal::plain_cdf;
    use crate::numerics::random::stream;

    const INFINITY: f64 = f64::INFINITY;

    /// The mean and variance of the excess over `from`, by the midpoint rule.
    fn excess_moments(from: f64, to: f64) -> (f64, f64) {
        let width = (to - from).min(if from > 2.0 { 40.0 / from } else { 14.0 });
        let mut sums = [0.0; 3];
        for step in 0..100_000 {
            let excess = width * (f64::from(step) + 0.5) / 1e5;
            let density = (-from * excess - 0.5 * excess * excess).exp();
            for (power, sum) in (0..).zip(&mut sums) {
                *sum += density * excess.powi(power);
            }
        }
        let mean = sums[1] / sums[0];
        (mean, sums[2] / sums[0] - mean * mean)
    }

    pub fn assert_distributed(draws: &[f64], from: f64, to: f64) {
        let (mean, variance) = excess_moments(from, to);
        let count = draws.len() as f64;
        let deviations: Vec<f64> = draws.iter().map(|z| z - from - mean).collect();
        let moment = |power| deviations.iter().map(|d| d.powi(power)).sum::<f64>() / count;
        assert!(draws.iter().all(|z| (from..=to).contains(z)));
        let z_mean = moment(1) / (variance / count).sqrt();
        let z_variance = (moment(2) - variance) / ((moment(4) - variance.powi(2)) / count).sqrt();
        assert!(z_mean.abs() < 4.5, "mean in {from}..{to}: {z_mean}");
        assert!(z_variance.abs() < 4.5, "variance in {from}..{to}");
    }

    #[test]
    fn draws_have_the_truncated_moments_far_into_both_tails() {
        let mut random = stream(&[1]);
        for from in [-3.0, -0.1, 0.0, 2.5, 8.0, 24.9, 25.1, 40.0, 1e3, 1e6] {
            for (width, sign) in [(INFINITY, 1.0), (INFINITY, -1.0), (1e-3, 1.0), (0.7, -1.0)] {
                let ends = [from, from + width].map(|end| 3.0 + 2.0 * sign * end);
                let fill = |value| vec![Lanes::splat(value); 4000];
                let mut out = fill(0.0);
                let intervals = Intervals {
                    lower: &fill(ends[0].min(ends[1])),
                    upper: &fill(ends[0].max(ends[1])),
                    mean: &fill(3.0),
                    inverse_sd: &fill(0.5),
                };
                intervals.draw(&mut out, &mut random);
                let standard = flat(&out).iter().map(|y| sign * (y - 3.0) / 2.0);
                assert_distributed(&standard.collect::<Vec<_>>(), from, from + width);
            }
            let above: Vec<f64> = (0..20_000).map(|_| draw_above(from, &mut random)).collect();
            assert_distributed(&above, from, INFINITY);
        }
    }

    #[test]
    fn likelihood_and_derivatives_match_the_plain_form() {
        let plain = |lower: f64, upper: f64, mean: f64| {
            let (from, to) = ((lower - mean) / 2.0, (upper - mean) / 2.0);
            match () {
                () if lower == upper => -0.5 * from * from + (DENSITY_AT_ZERO / 2.0).ln(),
                () if from > 0.0 => (plain_cdf(-from) - plain_cdf(-to)).ln(),
                () => (plain_cdf(to) - plain_cdf(from)).ln(),
            }
        };
        let lower = Lanes([-INFINITY, -INFINITY, 0.0, 1.0, 30.0, -50.0, 1.5, -1.0]);
        let upper = Lanes([INFINITY, 0.0, INFINITY, 1.1, 31.0, -40.0, 1.5, 4.0]);
        let intervals = Intervals {
            lower: &[lower],
            upper: &[upper],
            mean: &[Lanes::splat(0.3)],
            inverse_sd: &[Lanes::splat(0.5)],
        };
        let [mut value, mut information] = [[Lanes::ZERO]; 2];
        intervals.log_likelihood(&mut value);

        intervals.information(&mut information);
        for lane in 0..8 {
            let [left, centre, right] =
                [0.299, 0.3, 0.301].map(|m| plain(lower[lane], upper[lane], m));
            assert!((value[0][lane] - centre).abs() < 1e-8);
            assert!((information[0][lane] + 4e6 * (right - 2.0 * centre + left)).abs() < 1e-5);
        }
    }
}
