//! Random streams and the distributions that the updates draw from.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rand_distr::{Exp1, Gamma, StandardNormal};

use super::elementary::{at_least, exp};
use super::Lanes;

pub type Random = SmallRng;

/// Names a random stream. Every piece of work has its own, so that the threads that share the
/// work cannot change the draws, and no generator's state needs saving.
#[derive(Debug, Clone, Copy)]
pub struct Key(u64);

impl Key {
    pub fn new(path: &[u64]) -> Self {
        path.iter().fold(Self(0), |key, &step| key.child(step))
    }

    #[must_use]
    pub fn child(self, index: u64) -> Self {
        // Seeding scrambles its input, so nearby indices give unrelated keys.
        Self(self.stream().random::<u64>() ^ index.wrapping_mul(0x9E37_79B9_7F4A_7C15))
    }

    pub fn stream(self) -> Random {
        Random::seed_from_u64(self.0)
    }
}

pub fn stream(path: &[u64]) -> Random {
    Key::new(path).stream()
}

#[inline(always)]
pub fn normal(random: &mut Random) -> f64 {
    random.sample(StandardNormal)
}

#[inline(always)]
pub fn normal_lanes(random: &mut Random) -> Lanes {
    Lanes::from_fn(|_| normal(random))
}

/// Whether a Metropolis-Hastings move with this log ratio is accepted. NaN is refused.
#[inline(always)]
pub fn accept(log_ratio: f64, random: &mut Random) -> bool {
    log_ratio + random.sample::<f64, _>(Exp1) > 0.0
}

/// The logarithm of a Gamma(shape, 1) variable, which stays finite for a tiny shape.
pub fn log_gamma(shape: f64, random: &mut Random) -> f64 {
    let boosted = Gamma::new(shape + 1.0, 1.0).map_or(f64::NAN, |gamma| random.sample(gamma));
    boosted.ln() - random.sample::<f64, _>(Exp1) / shape
}

pub fn gamma(shape: f64, rate: f64, random: &mut Random) -> f64 {
    log_gamma(shape, random).exp() / rate
}

pub fn inverse_gamma(shape: f64, scale: f64, random: &mut Random) -> f64 {
    scale / gamma(shape, 1.0, random)
}

/// Replaces Dirichlet parameters by the logarithm of a draw.
pub fn log_dirichlet(values: &mut [f64], random: &mut Random) {
    for value in values.iter_mut() {
        *value = log_gamma(*value, random);
    }
    let total = log_sum_exp(values);
    for value in values {
        *value -= total;
    }
}

pub fn log_sum_exp(values: &[f64]) -> f64 {
    let largest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    largest + values.iter().map(|v| (v - largest).exp()).sum::<f64>().ln()
}

/// An index with probability proportional to its weight; `total` is their sum.
#[inline(always)]
pub fn choose(weights: &[f64], total: f64, random: &mut Random) -> usize {
    let mut left = random.random::<f64>() * total;
    let mut last = 0;
    for (index, &weight) in weights.iter().enumerate() {
        if weight > 0.0 {
            last = index;
            left -= weight;
            if left < 0.0 {
                break;
            }
        }
    }
    last
}

/// An index with probability proportional to the exponential of its value. Overwrites them.
#[inline(always)]
pub fn choose_by_log(log_weights: &mut [f64], random: &mut Random) -> usize {
    let largest = log_weights
        .iter()
        .fold(f64::MIN, |top, &v| at_least(v, top));
    for weight in log_weights.iter_mut() {
        *weight = exp(at_least(*weight - largest, -700.0));
    }
    choose(log_weights, log_weights.iter().sum(), random)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn log_gamma_stays_finite_and_right_for_a_tiny_shape() {
        // As the shape a goes to 0, -a log G becomes a unit exponential.
        let mut random = stream(&[2]);
        let total: f64 = (0..10_000)
            .map(|_| -1e-6 * log_gamma(1e-6, &mut random))
            .sum();
        assert!((total / 1e4 - 1.0).abs() < 4.5 / 100.0);
    }

    #[test]
    fn the_order_of_a_path_matters() {
        let first = |path: &[u64]| stream(path).random::<u64>();
        assert_ne!(first(&[1, 2]), first(&[2, 1]));
        assert_eq!(first(&[1, 2]), first(&[1, 2]));
    }
}
