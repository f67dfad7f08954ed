//! Each cell's own estimate and linearised standard error, with nothing pooled or smoothed.

use std::collections::HashMap;

use super::table::gradient;
use super::{support, Measure, People, Quantity, Table};
use crate::errors::Influence;

/// The errors of this many cells are held at a time.
const BATCH: usize = 64;

pub struct Direct {
    pub ratio: f64,
    pub se: f64,
    /// The standard error among independent people.
    pub plain_se: f64,
    /// The people behind them.
    pub support: f64,
}

pub fn estimates(quantity: &Quantity) -> Vec<Direct> {
    let mut people = People::new(quantity);
    let cells: Vec<usize> = (0..quantity.cells.len()).collect();
    let mut batch = |cells: &[usize]| {
        let tables: Vec<Table> = cells
            .iter()
            .map(|&cell| Table::new(quantity, cell))
            .collect();
        let influence: Vec<Influence> = tables.iter().map(influence).collect();
        let errors = quantity.sampling.errors(&influence);
        let own = |(j, table): (usize, &Table)| {
            let totals = people.totals(influence[j].iter().map(|&(k, x)| (quantity.person(k), x)));
            let totals = totals.iter().map(|own| own.1);
            Direct {
                ratio: table.ratio(),
                se: errors.col(j).norm_l2(),
                plain_se: totals.clone().map(|x| x * x).sum::<f64>().sqrt(),
                support: support(totals).min(most_support(quantity, table)),
            }
        };
        tables.iter().enumerate().map(own).collect::<Vec<_>>()
    };
    cells.chunks(BATCH).flat_map(&mut batch).collect()
}

fn influence(table: &Table) -> Influence {
    if !table.ratio().is_finite() {
        return Vec::new();
    }
    let values = table.influence(gradient(table.moments, table.ratio()));
    let values = values.map(|own| own / table.denominator());
    table.observations.iter().copied().zip(values).collect()
}

/// The observations away from each variable's commonest value limit the support. An association
/// does not move with the weight of a lone exception, whose error goes unmeasured.
fn most_support(quantity: &Quantity, table: &Table) -> f64 {
    let minority = |x: &&[f64]| {
        let mut counts: HashMap<u64, usize> = HashMap::new();
        for &k in &table.observations {
            *counts.entry((x[k] + 0.0).to_bits()).or_default() += 1;
        }
        table.observations.len() - counts.into_values().max().unwrap_or(0)
    };
    let fewest = quantity.answers().iter().map(minority).min().unwrap_or(0);
    match quantity.measure {
        Measure::Mean { .. } if fewest > 0 => f64::INFINITY,
        Measure::Pair { .. } if table.ratio().abs() < 1.0 - 1e-12 => {
            fewest.saturating_sub(1) as f64
        }
        _ => 0.0,
    }
}
