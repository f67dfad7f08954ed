//! From errors to draws: a multiplier bootstrap whose multipliers are orthogonal.
//!
//! The draws are a random rotation of the errors, so they are near to normal and have the errors'
//! inner products without Monte Carlo error. Every quantity of a fit has the same rotation.

use faer::{Mat, MatRef};
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;

/// A power of two. A design with more dimensions is folded into this many random groups.
pub const DRAWS: usize = 2048;

pub type Random = SmallRng;

/// One of the streams of a seed.
pub fn random(seed: u64, stream: u64) -> Random {
    let seed: u64 = Random::seed_from_u64(seed).random();
    Random::seed_from_u64(seed ^ stream)
}

pub fn fill_normal(values: &mut [f64], random: &mut Random) {
    values.fill_with(|| random.sample(StandardNormal));
}

/// Two rounds of a signed permutation and a Walsh-Hadamard transform.
pub struct Multipliers([Vec<(usize, f64)>; 2]);

impl Multipliers {
    pub fn new(seed: u64) -> Self {
        Self([0, 1].map(|round| {
            let mut random = random(seed, round);
            let mut places: Vec<usize> = (0..DRAWS).collect();
            places.shuffle(&mut random);
            let size = (DRAWS as f64).powf(-0.25);
            let signed = |place| (place, if random.random() { size } else { -size });
            places.into_iter().map(signed).collect()
        }))
    }

    /// Draws with a mean of zero, a column for each of the errors'.
    pub fn draws(&self, errors: MatRef<f64>) -> Mat<f64> {
        let mut draws = Mat::zeros(DRAWS, errors.ncols());
        let mut before = vec![0.0; DRAWS];
        for j in 0..errors.ncols() {
            let own = draws.col_as_slice_mut(j);
            (0..errors.nrows()).for_each(|k| own[k] = errors[(k, j)]);
            for round in &self.0 {
                before.copy_from_slice(own);
                for (value, &(place, sign)) in own.iter_mut().zip(round) {
                    *value = sign * before[place];
                }
                hadamard(own);
            }
            let mean = own.iter().sum::<f64>() / DRAWS as f64;
            own.iter_mut().for_each(|value| *value -= mean);
        }
        draws
    }
}

fn hadamard(values: &mut [f64]) {
    let mut half = 1;
    while half < values.len() {
        for block in values.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            for (a, b) in low.iter_mut().zip(high) {
                (*a, *b) = (*a + *b, *a - *b);
            }
        }
        half *= 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_have_the_covariance_of_the_errors_and_normal_tails() {
        let errors = Mat::from_fn(30, 3, |i, j| ((i * i + 7 * j * i) as f64).sin());
        let draws = Multipliers::new(1).draws(errors.as_ref());
        let found = draws.transpose() * &draws / (DRAWS - 1) as f64;
        let expected = errors.transpose() * &errors;
        // Centring takes away one dimension of them all.
        assert!((&found - &expected).norm_max() < 10.0 / DRAWS as f64 * expected.norm_max());
        let fourth: f64 = draws.col_as_slice(0).iter().map(|x| x.powi(4)).sum();
        let kurtosis = fourth / DRAWS as f64 / found[(0, 0)].powi(2);
        assert!((kurtosis - 3.0).abs() < 4.0 * (24.0 / DRAWS as f64).sqrt());
    }
}
