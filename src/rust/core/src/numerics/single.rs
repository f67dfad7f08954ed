//! The likelihood of an answer in single precision, without branches or calls.
//!
//! It is good to about six digits at any distance into the tails, and twice as many values fit in
//! a register. The polynomials are Chebyshev fits to the functions named beside them.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use super::normal::{polynomial_single, DENSITY_AT_ZERO};
use super::MultiplyAdd;

/// An interval of fewer standard deviations would lose digits as a difference of two areas.
const NARROW: f32 = 0.1;

/// The width given to a value that was itself seen. It adds a constant to the log-likelihood.
const LEAST_WIDTH: f32 = 1e-20;

/// Stands for an infinite bound in a product with its density.
const FARTHEST: f32 = 1e4;

/// The larger of two numbers; `floor` if `value` is NaN.
#[inline(always)]
pub fn at_least(value: f32, floor: f32) -> f32 {
    if value > floor {
        value
    } else {
        floor
    }
}

/// `e^x` for negative `x`. It stops at `e^-30`, which keeps products out of the subnormal range.
#[inline(always)]
fn exp_negative(x: f32) -> f32 {
    // 2^x on |x| <= 1/2.
    const POWER: [f32; 6] = [
        0.001326697,
        0.00967546,
        0.055507425,
        0.24022122,
        0.69314694,
        1.0,
    ];
    const ROUNDING_SHIFT: f32 = 12_582_912.0;
    let power = at_least(x, -30.0) * LOG2_E;
    let shifted = power + ROUNDING_SHIFT;
    let whole = f32::from_bits(shifted.to_bits().wrapping_add(127) << 23);
    whole * polynomial_single(power - (shifted - ROUNDING_SHIFT), &POWER)
}

/// The natural logarithm of a positive normal number.
#[inline(always)]
pub fn ln(x: f32) -> f32 {
    // ln(1 + x) / x, for 1 + x within a factor of sqrt(2) of one.
    const RATIO: [f32; 8] = [
        -0.09868786,
        0.16114168,
        -0.17281653,
        0.19915001,
        -0.2496878,
        0.3333455,
        -0.50000376,
        1.0,
    ];
    let lowest = FRAC_1_SQRT_2.to_bits();
    let bits = x.to_bits().wrapping_add(1.0_f32.to_bits() - lowest);
    let exponent = ((bits >> 23) as i32 - 127) as f32;
    let excess = f32::from_bits((bits & ((1 << 23) - 1)) + lowest) - 1.0;
    exponent.multiply_add(LN_2, excess * polynomial_single(excess, &RATIO))
}

/// `Phi(-z) exp(z^2 / 2)`, for positive `z`.
#[inline(always)]
fn scaled_tail(z: f32) -> f32 {
    // That over t, in t = 4 / (4 + z).
    const TAIL: [f32; 8] = [
        -0.040105183,
        0.08873304,
        0.0029208185,
        0.07640111,
        0.07892261,
        0.09365986,
        0.099731475,
        0.099735595,
    ];
    let t = 4.0 / (4.0 + z);
    t * polynomial_single(t, &TAIL)
}

/// The standard normal value above which lies an area of `exp(-t^2 / 2)`, if that is at most a
/// half. This is the rational function of Odeh and Evans (1974).
#[inline(always)]
fn tail_quantile(t: f32) -> f32 {
    const ABOVE: [f32; 5] = [4.536422e-5, 0.020423122, 0.3422421, 1.0, 0.32223243];
    const BELOW: [f32; 5] = [0.00385607, 0.10353775, 0.5311035, 0.58858156, 0.09934846];
    t - polynomial_single(t, &ABOVE) / polynomial_single(t, &BELOW)
}

/// A normal variable that was seen between two bounds, and that has a given rank there.
pub struct Ranked {
    /// The log probability of the bounds, and its derivative in the mean.
    pub log_likelihood: f32,
    pub score: f32,
    /// The variable less its mean.
    pub deviation: f32,
    /// The variable's derivative in the mean, from zero to one.
    pub follow: f32,
    /// The derivatives of the log probability and of the variable in the log of the inverse SD.
    pub scale_score: f32,
    pub scale_follow: f32,
}

impl Ranked {
    /// `rank` is the share of the interval's probability that lies below the variable or, to keep
    /// its digits, minus the share above. Whatever the caller ignores is not computed.
    #[inline(always)]
    pub fn new(lower: f32, upper: f32, mean: f32, inverse_sd: f32, rank: f32) -> Self {
        const DENSITY: f32 = DENSITY_AT_ZERO as f32;
        let (from, to) = ((lower - mean) * inverse_sd, (upper - mean) * inverse_sd);
        let mirrored = from > -to;
        let (low, high) = if mirrored { (-to, -from) } else { (from, to) };
        // Areas and densities are in units of the kernel at the nearest point to the mean.
        let outside = high < 0.0;
        let nearest = if outside { 0.5 * high * high } else { 0.0 };
        let at_high = exp_negative(nearest - 0.5 * high * high);
        let at_low = exp_negative(nearest - 0.5 * low * low);
        let tail = at_high * scaled_tail(high.abs());
        let below_high = if outside { tail } else { 1.0 - tail };
        let below_low = at_low * scaled_tail(-low);
        let area = at_least(below_high - below_low, 1e-30);
        let per_area = DENSITY / area;
        let score = (at_low - at_high) * per_area;
        let moments = (
            at_least(low, -FARTHEST) * at_low,
            -at_least(-high, -FARTHEST) * at_high,
        );
        let scale_score = (moments.1 - moments.0) * per_area;

        let (near, far) = (rank.abs(), 1.0 - rank.abs());
        let (before, after) = if mirrored == (rank < 0.0) {
            (near, far)
        } else {
            (far, near)
        };
        let below = after * below_low + before * below_high;
        let above = after * (1.0 - below_low) + before * tail;
        let positive = !outside & (above < below);
        let beyond = at_least(if positive { above } else { below }, 1e-30);
        let size = tail_quantile((2.0 * (nearest - ln(beyond))).sqrt());
        let standard = -at_least(-at_least(if positive { size } else { -size }, low), -high);
        let per_density = scaled_tail(size) / beyond;
        let held = (after * at_low + before * at_high) * per_density;
        let stretched = (after * moments.0 + before * moments.1) * per_density;

        let (width, centre) = (
            at_least(upper - lower, LEAST_WIDTH) * inverse_sd,
            0.5 * (low + high),
        );
        let bend = at_least(width, 1e-6).powi(2) / 24.0;
        let (area, exponent, score, scale_score) = if width < NARROW {
            let square = centre * centre;
            let area = width * DENSITY * (1.0 + bend * (square - 1.0));
            (
                area,
                0.5 * square,
                centre * (1.0 - 2.0 * bend),
                1.0 - square,
            )
        } else {
            (area, nearest, score, scale_score)
        };
        let slope = if mirrored { -inverse_sd } else { inverse_sd };
        Self {
            log_likelihood: ln(area) - exponent,
            score: score * slope,
            deviation: standard / slope,
            follow: at_least(1.0 - held, 0.0),
            scale_score,
            scale_follow: (stretched - standard) / slope,
        }
    }
}

/// The log probability that a normal variable lies between its bounds, and the derivative of
/// that in the mean.
#[inline(always)]
fn likelihood(lower: f32, upper: f32, mean: f32, inverse_sd: f32) -> (f32, f32) {
    let ranked = Ranked::new(lower, upper, mean, inverse_sd, 0.5);
    (ranked.log_likelihood, ranked.score)
}

/// The rank of a standard normal `value` between its bounds, as [`Ranked`] takes it.
#[inline(always)]
pub fn rank(lower: f32, value: f32, upper: f32) -> f32 {
    let log_odds = likelihood(lower, value, 0.0, 1.0).0 - likelihood(value, upper, 0.0, 1.0).0;
    let odds = exp_negative(at_least(-log_odds.abs(), -20.0));
    (odds / (1.0 + odds)).copysign(-log_odds)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::normal::plain_cdf;

    fn plain(lower: f32, upper: f32, mean: f64) -> f64 {
        let [from, to] = [lower, upper].map(|bound| (f64::from(bound) - mean) / 2.0);
        if from > 0.0 {
            (plain_cdf(-from) - plain_cdf(-to)).ln()
        } else {
            (plain_cdf(to) - plain_cdf(from)).ln()
        }
    }

    #[test]
    fn the_likelihood_and_its_slope_match_the_plain_form() {
        let (infinity, mut checked) = (f32::INFINITY, 0);
        for width in [1e-4, 0.19, 0.21, 1.0, 7.0, infinity] {
            for (lower, upper) in [(0.5, 0.5 + width), (-1.0 - width, -1.0)] {
                for mean in (-200..=200).map(|step| step as f32 / 20.0) {
                    let (value, slope) = likelihood(lower, upper, mean, 0.5);
                    let [left, centre, right] =
                        [-1e-3, 0.0, 1e-3].map(|by| plain(lower, upper, f64::from(mean) + by));
                    let errors = [
                        (f64::from(value) - centre) / (1.0 - centre),
                        (f64::from(slope) - (right - left) / 2e-3) / 100.0,
                    ];
                    let case = format!("{lower}..{upper} at {mean}: {errors:?}");
                    assert!(errors.iter().all(|error| error.abs() < 1e-5), "{case}");
                    checked += 1;
                }
            }
        }
        assert_eq!(checked, 12 * 401);
    }

    #[test]
    fn a_missing_answer_says_nothing_and_a_seen_value_is_normal() {
        let (value, slope) = likelihood(f32::NEG_INFINITY, f32::INFINITY, 3.0, 2.0);
        assert_eq!((value, slope), (0.0, 0.0));
        let (base, _) = likelihood(1.0, 1.0, 1.0, 1.0);
        let (value, slope) = likelihood(1.0, 1.0, 4.0, 0.5);
        assert!((value - base - (0.5_f32.ln() - 1.125)).abs() < 1e-4);
        assert!((slope + 0.75).abs() < 1e-6);
    }

    #[test]
    fn a_rank_gives_back_its_value_and_how_that_follows_the_mean() {
        let infinity = f32::INFINITY;
        for (lower, upper) in [
            (-infinity, infinity),
            (0.0, infinity),
            (-infinity, 0.9),
            (0.1, 1.0),
        ] {
            for (value, mean) in [
                (0.2, -6.0),
                (0.8, -1.0),
                (0.11, 0.4),
                (0.5, 3.0),
                (0.89, 8.0),
            ] {
                let [from, z, to] = [lower, value, upper].map(|at| (at - mean) / 2.0);
                let at = |mean| Ranked::new(lower, upper, mean, 0.5, rank(from, z, to));
                let case = format!("{value} in {lower}..{upper} about {mean}");
                assert!((at(mean).deviation + mean - value).abs() < 1e-4, "{case}");
                let slope = 1.0 + (at(mean + 0.02).deviation - at(mean - 0.02).deviation) / 0.04;
                assert!((at(mean).follow - slope).abs() < 1e-3, "{case}");
            }
        }
    }

    #[test]
    fn the_far_tail_still_pulls() {
        let (value, slope) = likelihood(0.0, f32::INFINITY, -1000.0, 1.0);
        assert!((value / -500_007.8 - 1.0).abs() < 1e-6 && (slope / 1000.0 - 1.0).abs() < 1e-4);
    }
}
