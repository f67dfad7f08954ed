//! Slice sampling of one real number, by stepping out and shrinking (Neal 2003).

use rand::Rng;
use rand_distr::Exp1;

use super::Random;

const MOST_STEPS: u32 = 16;
const MOST_TRIES: u32 = 100;

/// Moves `start` by a step that leaves the density invariant. `width` is a guess at its spread.
pub fn slice(start: f64, width: f64, random: &mut Random, log_density: impl Fn(f64) -> f64) -> f64 {
    let height = log_density(start) - random.sample::<f64, _>(Exp1);
    let mut low = start - width * random.random::<f64>();
    let mut high = low + width;
    let steps_down = random.random_range(0..MOST_STEPS);
    for _ in 0..steps_down {
        if log_density(low) <= height {
            break;
        }
        low -= width;
    }
    for _ in steps_down + 1..MOST_STEPS {
        if log_density(high) <= height {
            break;
        }
        high += width;
    }
    for _ in 0..MOST_TRIES {
        let point = low + (high - low) * random.random::<f64>();
        if log_density(point) > height {
            return point;
        }
        *(if point < start { &mut low } else { &mut high }) = point;
    }
    start
}
