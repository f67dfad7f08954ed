//! A quantity's estimates in cells, which are times within groups.
//!
//! There are two kinds of quantity: a measure of association between two answers, and a mean.
//! Quantiles, coefficients and effects are means of their pseudo-values.

mod correlation;
pub mod direct;
mod moments;
mod overall;
pub mod table;
pub mod thinness;
pub mod variances;

use std::ops::Range;

use crate::errors::Sampling;
use crate::link::Link;
pub use correlation::Correlation;
pub use moments::Moment;
pub use overall::Overall;
pub use table::Table;

/// A question's observations, sorted by group and then by time.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    /// The rank of each one's time.
    pub time: &'a [i32],
    pub stratum: &'a [i32],
}

#[derive(Clone, Copy)]
pub enum Measure<'a> {
    /// `information` has, for each cell, that of a unit of weight.
    Mean {
        x: &'a [f64],
        information: Option<&'a [f64]>,
    },
    Pair {
        x: &'a [f64],
        y: &'a [f64],
        moments: [Moment; 3],
    },
}

pub struct Quantity<'a> {
    pub sample: Sample<'a>,
    /// The observations of each cell. Cells may overlap.
    pub cells: &'a [Range<usize>],
    pub groups: usize,
    pub measure: Measure<'a>,
    pub link: Link,
    /// Zero for an observation that is not used.
    pub weight: &'a [f64],
    pub sampling: Sampling<'a>,
}

impl Quantity<'_> {
    pub fn times(&self) -> usize {
        self.cells.len() / self.groups
    }

    pub fn tables(&self) -> Vec<Table> {
        (0..self.cells.len())
            .map(|cell| Table::new(self, cell))
            .collect()
    }

    fn answers(&self) -> Vec<&[f64]> {
        match self.measure {
            Measure::Mean { x, .. } => vec![x],
            Measure::Pair { x, y, .. } => vec![x, y],
        }
    }

    fn observed(&self, cell: usize) -> impl Iterator<Item = usize> + '_ {
        self.cells[cell].clone().filter(|&k| self.weight[k] > 0.0)
    }

    fn person(&self, observation: usize) -> usize {
        self.sampling
            .person
            .at(self.sampling.interview.at(observation))
    }
}

/// Sums observations' values by person, in time that does not grow with the number of people.
struct People {
    place: Vec<usize>,
}

impl People {
    fn new(quantity: &Quantity) -> Self {
        Self {
            place: vec![usize::MAX; quantity.sampling.person.extent()],
        }
    }

    fn totals(&mut self, values: impl Iterator<Item = (usize, f64)>) -> Vec<(usize, f64)> {
        let mut totals: Vec<(usize, f64)> = Vec::new();
        for (person, value) in values {
            match totals.get_mut(self.place[person]) {
                Some(own) if own.0 == person => own.1 += value,
                _ => {
                    self.place[person] = totals.len();
                    totals.push((person, value));
                }
            }
        }
        totals
    }
}

/// The effective number of people behind a variance: about the number who gave the answer when it
/// is rare, and a third or more of all when it is common.
fn support(influence: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = influence
        .clone()
        .fold(0.0, |most: f64, x| most.max(x.abs()));
    let power = |n: i32| {
        influence
            .clone()
            .map(|x| (x / largest).powi(n))
            .sum::<f64>()
    };
    crate::arrays::ratio_or(power(2).powi(2), power(4), 0.0)
}

/// How far a variance with this support is believed, against a broader one. Ten count for half.
fn trust(support: f64) -> f64 {
    (support * support / (support * support + 100.0)).min(1.0 - 1e-6)
}
