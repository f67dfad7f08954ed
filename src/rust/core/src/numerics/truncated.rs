//! Draws of many normal variables within bounds, by inversion in single precision.

use bytemuck::{cast_slice, cast_slice_mut};
use rand::Rng;

use super::elementary::{at_least, at_most};
use super::single::Ranked;
use super::{Lanes, Random, Singles};
use crate::vectorized;

/// The variables' distributions, and after [`Self::draw`] their `values`.
#[derive(Clone, Default)]
pub struct Draws {
    pub lower: Vec<Lanes>,
    pub upper: Vec<Lanes>,
    pub mean: Vec<Lanes>,
    pub inverse_sd: Vec<Lanes>,
    pub values: Vec<Lanes>,
    /// Working space: the standardised bounds and values.
    standard: [Vec<Singles>; 3],
}

impl Draws {
    pub fn resize(&mut self, count: usize) {
        for all in [
            &mut self.lower,
            &mut self.upper,
            &mut self.mean,
            &mut self.inverse_sd,
            &mut self.values,
        ] {
            all.resize(count, Lanes::ONE);
        }
        for all in &mut self.standard {
            all.resize(count, Singles::ZERO);
        }
    }

    pub fn draw(&mut self, random: &mut Random) {
        let [lower, upper, values] = &mut self.standard;
        let bits: &mut [i32] = cast_slice_mut(values);
        random.fill(bits);
        vectorized!({
            for (at, (&mean, &scale)) in self.mean.iter().zip(&self.inverse_sd).enumerate() {
                lower[at] = ((self.lower[at] - mean) * scale).single();
                upper[at] = ((self.upper[at] - mean) * scale).single();
            }
            invert(cast_slice(lower), cast_slice(upper), cast_slice_mut(values));
            for (at, out) in self.values.iter_mut().enumerate() {
                let value = self.mean[at] + values[at].double() / self.inverse_sd[at];
                let (lower, upper) = (self.lower[at], self.upper[at]);
                *out = Lanes::from_fn(
                    #[inline(always)]
                    |lane| at_most(at_least(value[lane], lower[lane]), upper[lane]),
                );
            }
        });
    }
}

/// Replaces random bits by standard normal values within the bounds.
#[inline(always)]
fn invert(lower: &[f32], upper: &[f32], values: &mut [f32]) {
    for (value, (&lower, &upper)) in values.iter_mut().zip(lower.iter().zip(upper)) {
        let rank = (value.to_bits() as i32 | 1) as f32 / 4_294_967_296.0;
        *value = Ranked::new(lower, upper, 0.0, 1.0, rank).deviation;
    }
}

#[cfg(test)]
mod tests {
    use super::super::interval::tests::assert_distributed;
    use super::super::lanes::flat;
    use super::super::random::stream;
    use super::*;

    #[test]
    fn draws_have_the_truncated_moments_far_into_both_tails() {
        let (random, mut draws) = (&mut stream(&[2]), Draws::default());
        draws.resize(4000);
        for from in [-3.0, -0.1, 0.0, 2.5, 8.0] {
            for (width, sign) in [(f64::INFINITY, 1.0), (1e-2, 1.0), (0.7, -1.0)] {
                let ends = [from, from + width].map(|end| 3.0 + 2.0 * sign * end);
                draws.lower.fill(Lanes::splat(ends[0].min(ends[1])));
                draws.upper.fill(Lanes::splat(ends[0].max(ends[1])));
                draws.mean.fill(Lanes::splat(3.0));
                draws.inverse_sd.fill(Lanes::splat(0.5));
                draws.draw(random);
                let standard = flat(&draws.values).iter().map(|y| sign * (y - 3.0) / 2.0);
                let clamped: Vec<f64> = standard.map(|z| z.clamp(from, from + width)).collect();
                assert_distributed(&clamped, from, from + width);
            }
        }
    }
}
