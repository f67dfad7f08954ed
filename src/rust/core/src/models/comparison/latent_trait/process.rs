//! The Gaussian process of the trait, at each person's own times.

use std::collections::BTreeMap;

use crate::data::Batch;
use crate::models::comparison::kernels::inverse;
use crate::numerics::cholesky::Symmetric;

/// Added to the diagonal, without which close or repeated times make the covariance singular.
pub const NUGGET: f64 = 1e-6;

/// The process at one set of times.
pub struct Process {
    pub precision: Symmetric<f64>,
    /// The precision's row sums.
    pub row_sums: Vec<f64>,
    /// Half the log determinant of the precision.
    pub height: f64,
}

impl Process {
    fn new(times: &[f64], kappa: f64) -> Self {
        let size = times.len();
        let mut factor = Symmetric::from_fn(size, |a, b| {
            (-kappa * (times[a] - times[b]).powi(2)).exp() + if a == b { NUGGET } else { 0.0 }
        });
        factor.factor();
        let precision = inverse(&factor);
        let row_sum = |row: usize| (0..size).map(|column| precision.get(row, column)).sum();
        Self {
            row_sums: (0..size).map(row_sum).collect(),
            height: (0..size).map(|at| factor.get(at, at).ln()).sum(),
            precision,
        }
    }

    /// The log density of traits about their mean, up to a constant.
    #[inline(always)]
    pub fn log_density(&self, traits: &[f64]) -> f64 {
        let mut total = self.height;
        for (row, own) in traits.iter().enumerate() {
            for (column, other) in traits[..row].iter().enumerate() {
                total -= own * other * self.precision.get(row, column);
            }
            total -= 0.5 * own * own * self.precision.get(row, row);
        }
        total
    }
}

/// The distinct sets of interview times in a batch, and the process at each.
pub struct Patterns {
    times: Vec<Vec<f64>>,
    of_person: Vec<usize>,
    /// The last two values of `kappa` that were asked for, with their processes.
    known: Vec<(f64, Vec<Process>)>,
}

impl Patterns {
    pub fn new(batch: &Batch, all_times: &[f64]) -> Self {
        let (mut seen, mut times) = (BTreeMap::new(), Vec::new());
        let pattern = |person: usize| {
            let own = &batch.time[batch.interviews_of(person)];
            *seen.entry(own).or_insert_with(|| {
                times.push(own.iter().map(|&at| all_times[at]).collect());
                times.len() - 1
            })
        };
        Self {
            of_person: (0..batch.people()).map(pattern).collect(),
            times,
            known: Vec::new(),
        }
    }

    /// Makes `kappa` the latest of the two values that [`Self::process`] can look up.
    pub fn prepare(&mut self, kappa: f64) {
        let own = match self.known.iter().position(|known| known.0 == kappa) {
            Some(at) => self.known.remove(at).1,
            None => self.times.iter().map(|t| Process::new(t, kappa)).collect(),
        };
        self.known.truncate(1);
        self.known.insert(0, (kappa, own));
    }

    #[inline(always)]
    pub fn process(&self, kappa: f64, person: usize) -> &Process {
        let at = usize::from(self.known[0].0.to_bits() != kappa.to_bits());
        &self.known[at].1[self.of_person[person]]
    }
}
