//! Metropolis-Hastings proposals from a quadratic expansion of the log density.
//!
//! A proposal is normal about a Newton step, so for a normal density it is a Gibbs draw. Far from
//! the mode a whole step overshoots, so it is cut to a random `reach`, in standard deviations.

use rand::Rng;

use crate::models::comparison::kernels::inner;
use crate::numerics::cholesky::Symmetric;
use crate::numerics::elementary::{at_least, at_most, ln};
use crate::numerics::parallel::Merge;
use crate::numerics::random::{accept, normal};
use crate::numerics::Random;

pub fn draw_reach(dimensions: usize, random: &mut Random) -> f64 {
    (2.0 + (dimensions as f64).sqrt()) / (1.0 - random.random::<f64>())
}

/// The expansion in one number.
#[derive(Clone, Copy, Default)]
pub struct Parabola {
    pub value: f64,
    pub gradient: f64,
    pub precision: f64,
}

impl Parabola {
    /// That of a normal density about zero.
    #[inline(always)]
    pub fn normal(x: f64, precision: f64) -> Self {
        Self {
            value: -0.5 * x * x * precision,
            gradient: -x * precision,
            precision,
        }
    }

    /// The root of the precision, and the mean of a step in standard deviations.
    #[inline(always)]
    fn standardised(self, reach: f64) -> (f64, f64) {
        let root = self.precision.sqrt();
        (root, at_most(at_least(self.gradient / root, -reach), reach))
    }

    #[inline(always)]
    pub fn propose(self, reach: f64, random: &mut Random) -> f64 {
        let (root, drift) = self.standardised(reach);
        (drift + normal(random)) / root
    }

    /// Whether to accept a step that led to the expansion `after`.
    #[inline(always)]
    pub fn accepts(self, after: Self, step: f64, reach: f64, random: &mut Random) -> bool {
        let (there, back) = (self.standardised(reach), after.standardised(reach));
        let misses = (step * there.0 - there.1, step * back.0 + back.1);
        let proposals = ln(back.0 / there.0) + 0.5 * (misses.0 * misses.0 - misses.1 * misses.1);
        accept(after.value - self.value + proposals, random)
    }
}

impl Merge for Parabola {
    #[inline(always)]
    fn merge(&mut self, other: Self) {
        self.value += other.value;
        self.gradient += other.gradient;
        self.precision += other.precision;
    }
}

/// The expansion in several numbers.
#[derive(Clone, Default)]
pub struct Expansion {
    pub value: f64,
    pub gradient: Vec<f64>,
    pub precision: Symmetric<f64>,
}

impl Expansion {
    /// That of a log-likelihood in the coefficients of `regressors`, from each interview's slopes.
    #[inline(always)]
    pub fn regression(value: f64, regressors: &[&[f64]], [score, curvature]: [&[f64]; 2]) -> Self {
        let (mut gradient, mut precision) = (Vec::new(), Symmetric::zeros(regressors.len()));
        let (count, weighted) = (score.len(), &mut score.to_vec()[..]);
        for (row, own) in regressors.iter().enumerate() {
            gradient.push(inner(own, score));
            let (own, curvature) = (&own[..count], &curvature[..count]);
            for at in 0..count {
                weighted[at] = own[at] * curvature[at];
            }
            for (entry, other) in precision.row_mut(row).iter_mut().zip(regressors) {
                *entry = inner(weighted, other);
            }
        }
        Self {
            value,
            gradient,
            precision,
        }
    }

    /// Factors the precision as `L L'`, and turns the gradient into the mean of `L'` times a step.
    /// Returns the log determinant of `L`.
    #[inline(always)]
    pub fn standardise(&mut self, reach: f64) -> f64 {
        self.precision.factor();
        self.precision.solve_lower(&mut self.gradient);
        let (mut squares, mut inverse_determinant, mut height) = (0.0, 1.0, 0.0);
        for (at, drift) in self.gradient.iter().enumerate() {
            squares += drift * drift;
            inverse_determinant *= self.precision.get(at, at);
            if !(1e-100..1e100).contains(&inverse_determinant) {
                height -= std::mem::replace(&mut inverse_determinant, 1.0).ln();
            }
        }
        if squares > reach * reach {
            for drift in &mut self.gradient {
                *drift *= reach / squares.sqrt();
            }
        }
        height - ln(inverse_determinant)
    }

    /// Draws a step, and returns the log density of being here and proposing it.
    #[inline(always)]
    pub fn propose(&mut self, step: &mut [f64], reach: f64, random: &mut Random) -> f64 {
        let mut total = self.value + self.standardise(reach);
        for (at, step) in step.iter_mut().enumerate() {
            let z = normal(random);
            total -= 0.5 * z * z;
            *step = self.gradient[at] + z;
        }
        self.precision.solve_upper(step);
        total
    }

    /// The log density of being here and proposing to take `step` back.
    #[inline(always)]
    pub fn reverse(&mut self, step: &[f64], reach: f64) -> f64 {
        let mut total = self.value + self.standardise(reach);
        for (at, drift) in self.gradient.iter().enumerate() {
            let mut miss = drift + step[at] / self.precision.get(at, at);
            for (after, step) in step[at + 1..].iter().enumerate() {
                miss += self.precision.get(at + 1 + after, at) * step;
            }
            total -= 0.5 * miss * miss;
        }
        total
    }
}

impl Merge for Expansion {
    fn merge(&mut self, other: Self) {
        self.value += other.value;
        self.gradient.merge(other.gradient);
        self.precision.merge(other.precision);
    }
}
