//! The standard normal distribution, without branches or calls.
//!
//! The polynomials are Chebyshev fits to the functions named beside them.

use super::elementary::{at_least, at_most, exp, ln, polynomial};
use super::MultiplyAdd;

/// Beyond this many standard deviations the tail is taken as constant (about 1e-284).
pub const LIMIT: f64 = 36.0;

pub const DENSITY_AT_ZERO: f64 = 0.398_942_280_401_432_7;

/// The distribution function and the density at `z`, to a relative error of 1e-10.
#[inline(always)]
pub fn cdf_and_density(z: f64) -> (f64, f64) {
    // Phi(-z) exp(z^2 / 2) / t, in t = 4 / (4 + z).
    const TAIL: [f64; 14] = [
        0.006108429630963422,
        -0.039616085002518696,
        0.10259301590820984,
        -0.129398468666902,
        0.08204397415638034,
        -0.04096349496533135,
        0.01501604531415356,
        0.024285627179598267,
        0.042111987689971035,
        0.06386937358200757,
        0.08096989565922216,
        0.09350894400709174,
        0.09973517582905489,
        0.09973557968603641,
    ];
    let distance = at_most(z.abs(), LIMIT);
    let kernel = exp(-0.5 * distance * distance);
    let t = 4.0 / (4.0 + distance);
    let tail = kernel * t * polynomial(t, &TAIL);
    let cdf = if z < 0.0 { tail } else { 1.0 - tail };
    (cdf, kernel * DENSITY_AT_ZERO)
}

#[inline(always)]
pub fn cdf(z: f64) -> f64 {
    cdf_and_density(z).0
}

/// The quantile function, to an absolute error of 1e-9.
#[inline(always)]
pub fn quantile(p: f64) -> f64 {
    // s + quantile(p), in 1 / sqrt(s) - 1/2, where s = sqrt(-2 ln p).
    const SHORTFALL: [f64; 16] = [
        -15.875436247672928,
        23.904795914279227,
        -12.818205410488126,
        2.3450315916588207,
        0.6377826672472772,
        -0.240137122197748,
        -0.9198632420855343,
        1.3734243236656265,
        -0.9395062582245044,
        0.513685622545451,
        -0.5879525577894533,
        0.8204215638788264,
        -0.656076907952209,
        -0.12358830909742174,
        1.4943392698990563,
        0.5988073438887469,
    ];
    let tail = if p < 0.5 {
        at_least(p, 1e-300)
    } else {
        at_least(1.0 - p, 1e-17)
    };
    let s = (-2.0 * ln(tail)).sqrt();
    let distance = s - polynomial(1.0 / s.sqrt() - 0.5, &SHORTFALL);
    if p < 0.5 {
        -distance
    } else {
        distance
    }
}

/// The distribution function in single precision, to a relative error of 1e-4. Tails beyond six
/// standard deviations are zero, which keeps their products out of the slow subnormal range.
#[inline(always)]
pub fn cdf_single(z: f32) -> f32 {
    let distance = if z.abs() < 6.0 { z.abs() } else { 6.0 };
    let tail = gauss_single(distance) * scaled_tail_single(distance);
    let tail = if distance < 6.0 { tail } else { 0.0 };
    if z < 0.0 {
        tail
    } else {
        1.0 - tail
    }
}

/// `Phi(-z) exp(z^2 / 2)`, for positive `z`.
#[inline(always)]
fn scaled_tail_single(z: f32) -> f32 {
    const TAIL: [f32; 7] = [
        -0.06586064,
        0.24400689,
        -0.11857701,
        0.16601267,
        0.07253937,
        0.10225786,
        0.09962244,
    ];
    let t = 4.0 / (4.0 + z);
    t * polynomial_single(t, &TAIL)
}

/// `exp(-z^2 / 2)`, for `z` within 12 of zero.
#[inline(always)]
fn gauss_single(z: f32) -> f32 {
    // 2^x on |x| <= 1/2.
    const POWER: [f32; 5] = [0.009666368, 0.055921976, 0.2402235, 0.693121, 1.0];
    const ROUNDING_SHIFT: f32 = 12_582_912.0;
    let power = z * z * (-0.5 * std::f32::consts::LOG2_E);
    let shifted = power + ROUNDING_SHIFT;
    let whole = f32::from_bits(shifted.to_bits().wrapping_add(127) << 23);
    whole * polynomial_single(power - (shifted - ROUNDING_SHIFT), &POWER)
}

#[inline(always)]
pub fn polynomial_single<const N: usize>(x: f32, coefficients: &[f32; N]) -> f32 {
    let mut value = coefficients[0];
    for &coefficient in &coefficients[1..] {
        value = value.multiply_add(x, coefficient);
    }
    value
}

/// The distribution function from the C library's algorithm, to test the kernels against.
#[cfg(test)]
pub fn plain_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * std::f64::consts::FRAC_1_SQRT_2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kernels_match_the_plain_form_far_into_the_tails() {
        for step in -35_900..=5_000 {
            let z = f64::from(step) / 1000.0;
            let plain = plain_cdf(z);
            assert!((cdf(z) / plain - 1.0).abs() < 1e-10, "cdf({z})");
            assert!((quantile(plain) - z).abs() < 1e-9, "quantile at {z}");
            if z > -5.99 {
                let single = f64::from(cdf_single(z as f32));
                assert!((single / plain - 1.0).abs() < 1e-4, "cdf_single({z})");
            }
        }
    }

    #[test]
    fn infinite_arguments_give_the_limits() {
        assert!(cdf(f64::NEG_INFINITY) < 1e-280);
        assert_eq!(cdf(f64::INFINITY), 1.0);
        assert_eq!(cdf_single(f32::NEG_INFINITY), 0.0);
        assert!(quantile(0.0) < -LIMIT && quantile(1.0).is_finite());
    }
}
