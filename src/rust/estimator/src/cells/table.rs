//! One cell's estimate, as a numerator over a denominator.
//!
//! The numerator less the true value times the denominator has mean zero however thin the cell, as
//! in Mantel and Haenszel's odds ratio. So cells that are weighed by their denominators pool without
//! bias.

use super::moments::{Block, Moment};
use super::{Measure, Quantity};

/// Pairs are compared within runs of times that have at least this many observations. That loses
/// 3% to 6% of the information, and keeps change within a cell from passing for association.
const RUN: usize = 32;

/// The moments are the numerator and two whose geometric mean is the denominator.
pub type Moments = [f64; 3];

#[derive(Default)]
pub struct Table {
    pub observations: Vec<usize>,
    pub weight: Vec<f64>,
    pub mass: f64,
    pub moments: Moments,
    /// The derivatives of the moments' products with the mass, in each observation's weight.
    slopes: Vec<Moments>,
    /// The moments of each observation's block, for a pair.
    blocks: Vec<Moments>,
}

/// How a ratio's numerator less its denominator times `value` depends on the moments, near to some.
pub fn gradient(near: Moments, value: f64) -> Moments {
    let balance = (near[2] / near[1]).sqrt();
    if balance.is_normal() {
        [1.0, -value * balance / 2.0, -value / balance / 2.0]
    } else {
        [1.0, 0.0, 0.0]
    }
}

pub fn combined(gradient: Moments, moments: Moments) -> f64 {
    gradient[0] * moments[0] + gradient[1] * moments[1] + gradient[2] * moments[2]
}

impl Table {
    pub fn new(quantity: &Quantity, cell: usize) -> Self {
        let mut own: Vec<usize> = quantity.observed(cell).collect();
        let mut table = Self::default();
        let weights = |own: &[usize]| own.iter().map(|&k| quantity.weight[k]).collect();
        let values = |x: &[f64], own: &[usize]| own.iter().map(|&k| x[k]).collect::<Vec<_>>();
        match quantity.measure {
            Measure::Mean { x, information } => {
                let information = information.map_or(1.0, |own| own[cell]);
                table.add_values(
                    values(x, &own).iter().map(|&x| (x, information)),
                    weights(&own),
                );
            }
            Measure::Pair { x, y, moments } => {
                let sample = quantity.sample;
                own.sort_by_key(|&k| sample.stratum[k]);
                for mut rest in own.chunk_by(|&a, &b| sample.stratum[a] == sample.stratum[b]) {
                    while !rest.is_empty() {
                        let (run, later) = rest.split_at(run_length(rest, sample.time));
                        table.add_pairs([values(x, run), values(y, run)], weights(run), moments);
                        rest = later;
                    }
                }
            }
        }
        table.observations = own;
        table
    }

    /// Values for a mean, each with the information that it holds.
    pub fn add_values(&mut self, values: impl Iterator<Item = (f64, f64)>, weight: Vec<f64>) {
        let slopes: Vec<Moments> = values.map(|(x, own)| [own * x, own, own]).collect();
        let total = |m: usize| slopes.iter().zip(&weight).map(|(own, w)| own[m] * w).sum();
        let totals = [0, 1, 2].map(total);
        self.slopes.extend(slopes);
        self.add_totals(totals, weight);
    }

    pub fn add_pairs(&mut self, answers: [Vec<f64>; 2], weight: Vec<f64>, moments: [Moment; 3]) {
        let block = Block::new(answers, weight.clone());
        let (first, second) = (block.moment(moments[0]), block.moment(moments[1]));
        let third = (moments[2] != moments[1]).then(|| block.moment(moments[2]));
        let parts = [&first, &second, third.as_ref().unwrap_or(&second)];
        for k in 0..weight.len() {
            self.slopes.push(parts.map(|part| part.1[k]));
            self.blocks.push(parts.map(|part| part.0));
        }
        self.add_totals(parts.map(|part| part.0 * block.mass), weight);
    }

    fn add_totals(&mut self, totals: Moments, weight: Vec<f64>) {
        let mass = self.mass + weight.iter().sum::<f64>();
        if mass > 0.0 {
            self.moments = [0, 1, 2].map(|m| (self.moments[m] * self.mass + totals[m]) / mass);
        }
        self.mass = mass;
        self.weight.extend(weight);
    }

    pub fn denominator(&self) -> f64 {
        (self.moments[1] * self.moments[2]).sqrt()
    }

    /// NaN where every pair is tied, or there is nobody.
    pub fn ratio(&self) -> f64 {
        self.moments[0] / self.denominator()
    }

    /// Each observation's weighted influence on a combination of the moments.
    pub fn influence(&self, gradient: Moments) -> impl Iterator<Item = f64> + '_ {
        let own = move |(&slopes, weight)| combined(gradient, slopes) * weight / self.mass;
        self.slopes.iter().zip(&self.weight).map(own)
    }

    /// The same with the variance that a small block loses by being centred on its own value. The
    /// correction is exact for a block of two.
    pub fn unshrunk_influence(&self, gradient: Moments) -> Vec<f64> {
        let mut influence: Vec<f64> = self.influence(gradient).collect();
        let share = (std::f64::consts::SQRT_2 - 1.0) / self.mass;
        for ((own, &block), weight) in influence.iter_mut().zip(&self.blocks).zip(&self.weight) {
            *own += share * weight * combined(gradient, block);
        }
        influence
    }
}

/// Observations of one time are never parted, and no short run is left over.
fn run_length(sorted: &[usize], time: &[i32]) -> usize {
    let last = time[sorted[RUN.min(sorted.len()) - 1]];
    let length = sorted.partition_point(|&k| time[k] <= last);
    if sorted.len() - length < RUN / 2 {
        sorted.len()
    } else {
        length
    }
}
