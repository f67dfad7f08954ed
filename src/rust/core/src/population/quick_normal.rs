//! The normal distribution to four digits, which is far finer than the error of the points.
//!
//! The polynomials are minimax fits to the functions named beside them.

use std::f32::consts::FRAC_1_SQRT_2;

use crate::numerics::MultiplyAdd;

/// Tails beyond this many standard deviations are zero, which keeps their products out of the
/// slow subnormal range.
const LIMIT: f32 = 6.0;

#[inline(always)]
fn polynomial<const N: usize>(x: f32, coefficients: [f32; N]) -> f32 {
    let mut value = coefficients[0];
    for &coefficient in &coefficients[1..] {
        value = value.multiply_add(x, coefficient);
    }
    value
}

/// The distribution function. It takes no exponential and no division.
#[inline(always)]
pub fn cdf(z: f32) -> f32 {
    // Phi(-z)^(1/32).
    const ROOT: [f32; 6] = [
        -1.1316973e-5,
        2.3400134e-4,
        -8.491373e-4,
        -9.475028e-3,
        -2.438088e-2,
        0.9785721,
    ];
    let mut tail = if z.abs() < LIMIT {
        polynomial(z.abs(), ROOT)
    } else {
        0.0
    };
    for _ in 0..5 {
        tail *= tail;
    }
    if z < 0.0 {
        tail
    } else {
        1.0 - tail
    }
}

/// The quantile function. It stops a little beyond [`LIMIT`].
#[inline(always)]
pub fn quantile(p: f32) -> f32 {
    // quantile(p) / (2p - 1), in sqrt(8 - log2(4p(1 - p))) - 4.
    const RATIO: [f32; 6] = [
        -0.01162099,
        0.04821559,
        -0.041559426,
        -0.09837247,
        1.619171,
        3.1030896,
    ];
    let product = p * (1.0 - p);
    let product = if product > 1e-10 { product } else { 1e-10 };
    p.multiply_add(2.0, -1.0) * polynomial((6.0 - log2(product)).sqrt() - 4.0, RATIO)
}

#[inline(always)]
fn log2(x: f32) -> f32 {
    // log2(1 + x) / x, for 1 + x within a factor of sqrt(2) of one.
    const RATIO: [f32; 4] = [-0.32963457, 0.5175186, -0.7249049, 1.4417602];
    let lowest = FRAC_1_SQRT_2.to_bits();
    let bits = x.to_bits().wrapping_sub(lowest);
    let excess = f32::from_bits((bits & ((1 << 23) - 1)) + lowest) - 1.0;
    excess.multiply_add(polynomial(excess, RATIO), (bits as i32 >> 23) as f32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::normal::plain_cdf;

    #[test]
    fn both_functions_match_the_plain_form() {
        for z in (-5_990..=4_000).map(|step| f64::from(step) / 1000.0) {
            let (plain, slack) = (plain_cdf(z), 1.0 + (z / 2.5).powi(4));
            let error = f64::from(cdf(z as f32)) / plain - 1.0;
            assert!(error.abs() < 1e-4 * slack, "cdf({z})");
            let error = f64::from(quantile(plain as f32)) - z;
            assert!(error.abs() < 5e-4 * slack, "quantile at {z}");
        }
    }

    #[test]
    fn extreme_arguments_give_the_limits() {
        assert_eq!([f32::NEG_INFINITY, f32::INFINITY].map(cdf), [0.0, 1.0]);
        assert!(quantile(0.0) < -LIMIT && quantile(1.0) > LIMIT);
    }
}
