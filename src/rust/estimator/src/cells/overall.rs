//! Each group's table over all times, with half a person added in every corner, as Haldane did. It
//! is all that a group with an empty corner can say of its variance.

use super::table::{gradient, Table};
use super::{Measure, Quantity};
use crate::arrays::ratio_or;

pub struct Overall {
    pub ratio: f64,
    /// See `variances`.
    pub dispersion: f64,
    pub support: f64,
}

impl Overall {
    pub fn of_groups(quantity: &Quantity, tables: &[Table]) -> Vec<Self> {
        let used = || tables.iter().flat_map(|table| &table.observations);
        let ends = |x: &&[f64]| {
            let range = |(low, high): (f64, f64), &k: &usize| (low.min(x[k]), high.max(x[k]));
            let (low, high) = used().fold((f64::INFINITY, f64::NEG_INFINITY), range);
            // Of an answer that everyone gives alike, the other values that it could take.
            if low < high {
                [low, high]
            } else {
                [low.min(0.0), high.max(1.0)]
            }
        };
        let ends: Vec<[f64; 2]> = quantity.answers().iter().map(ends).collect();
        let own = |tables| Self::new(quantity, tables, &ends);
        tables.chunks(quantity.times()).map(own).collect()
    }

    fn new(quantity: &Quantity, tables: &[Table], ends: &[[f64; 2]]) -> Self {
        let mut weight: Vec<f64> = tables.iter().flat_map(|own| own.weight.clone()).collect();
        let (count, mass) = (weight.len(), weight.iter().sum::<f64>());
        let corners = 1 << ends.len();
        weight.resize(count + corners, ratio_or(mass, count as f64, 1.0) / 2.0);
        let with_corners = |x: &[f64], side: usize| -> Vec<f64> {
            let own = tables
                .iter()
                .flat_map(|own| &own.observations)
                .map(|&k| x[k]);
            own.chain((0..corners).map(|k| ends[side][(k >> side) & 1]))
                .collect()
        };
        let mut table = Table::default();
        match quantity.measure {
            Measure::Mean { x, .. } => {
                let total: f64 = tables.iter().map(|own| own.mass * own.moments[1]).sum();
                let usual = std::iter::repeat(ratio_or(total, mass, 1.0).max(1e-100));
                let own = tables
                    .iter()
                    .flat_map(|own| own.weight.iter().map(|_| own.moments[1]));
                table.add_values(with_corners(x, 0).into_iter().zip(own.chain(usual)), weight);
            }
            Measure::Pair { x, y, moments } => {
                table.add_pairs([with_corners(x, 0), with_corners(y, 1)], weight, moments);
            }
        }
        let ratio = table.ratio();
        let (mut squares, mut fourths) = (0.0, 0.0);
        for (k, influence) in table.influence(gradient(table.moments, ratio)).enumerate() {
            let people = if k < count { 1.0 } else { 0.5 };
            squares += people * (influence / people).powi(2);
            fourths += people * (influence / people).powi(4);
        }
        Self {
            ratio,
            dispersion: squares * table.mass / (table.denominator() * quantity.link.slope(ratio)),
            support: ratio_or(squares * squares, fourths, 0.0),
        }
    }
}
