//! Exponential and logarithm without branches or calls, so that loops over them vectorise.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use super::MultiplyAdd;

/// Adding this to a small number leaves the nearest integer in the low bits.
const ROUNDING_SHIFT: f64 = 6_755_399_441_055_744.0;

/// Horner's rule; the highest power comes first.
#[inline(always)]
pub fn polynomial<const N: usize>(x: f64, coefficients: &[f64; N]) -> f64 {
    let mut value = coefficients[0];
    for &coefficient in &coefficients[1..] {
        value = value.multiply_add(x, coefficient);
    }
    value
}

/// The larger of two numbers; `floor` if `value` is NaN. One instruction, unlike `f64::max`.
#[inline(always)]
pub fn at_least(value: f64, floor: f64) -> f64 {
    if value > floor {
        value
    } else {
        floor
    }
}

/// The smaller of two numbers; `ceiling` if `value` is NaN.
#[inline(always)]
pub fn at_most(value: f64, ceiling: f64) -> f64 {
    if value < ceiling {
        value
    } else {
        ceiling
    }
}

/// `e^x` for `x` in -700..700, with a relative error under 1e-13.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    // Chebyshev fit on |x| <= ln(2) / 2.
    const REDUCED: [f64; 10] = [
        2.7632640675430236e-06,
        2.4884459751751116e-05,
        0.0001984119064754424,
        0.0013888801749656543,
        0.008333333367311603,
        0.04166666704055191,
        0.16666666666615648,
        0.4999999999943859,
        1.0000000000000013,
        1.0000000000000135,
    ];
    let shifted = x.multiply_add(LOG2_E, ROUNDING_SHIFT);
    let remainder = (shifted - ROUNDING_SHIFT).multiply_add(-LN_2, x);
    let power_of_two = f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    polynomial(remainder, &REDUCED) * power_of_two
}

/// The natural logarithm of a positive normal number, with an absolute error under 1e-13.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    // ln(m) = 2 atanh((m - 1) / (m + 1)), as a series in the square of that ratio.
    const SERIES: [f64; 8] = [
        2.0 / 15.0,
        2.0 / 13.0,
        2.0 / 11.0,
        2.0 / 9.0,
        2.0 / 7.0,
        2.0 / 5.0,
        2.0 / 3.0,
        2.0,
    ];
    const TWO_TO_52: f64 = 4_503_599_627_370_496.0;
    let lowest = FRAC_1_SQRT_2.to_bits();
    let bits = x.to_bits().wrapping_add(1.0_f64.to_bits() - lowest);
    let exponent = f64::from_bits((bits >> 52) | TWO_TO_52.to_bits()) - (TWO_TO_52 + 1023.0);
    let mantissa = f64::from_bits((bits & ((1 << 52) - 1)) + lowest);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    exponent.multiply_add(LN_2, ratio * polynomial(ratio * ratio, &SERIES))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_and_ln_match_the_standard_library() {
        for step in -70_000..=70_000 {
            let x = f64::from(step) / 100.003;
            assert!((exp(x) / x.exp() - 1.0).abs() < 1e-13, "exp({x})");
            assert!((ln(x.exp()) - x).abs() < 2e-13, "ln(exp({x}))");
        }
    }
}
