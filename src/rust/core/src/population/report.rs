//! What a caller wants to know: the bins of each outcome, and the quantities made from them.

use std::ops::Range;

use crate::data::{Link, Outcomes};
use crate::error::{ensure, Result};
use crate::numerics::Table;
use crate::record::Record;

/// An outcome's categories: its levels if nominal, otherwise ranges of its answers.
#[derive(Debug, Clone)]
pub struct Bins {
    /// Its place among the features. Feature zero is the constant one.
    pub features: Range<usize>,
    /// The greatest answer of each bin but the last; none for a nominal outcome.
    pub edges: Vec<f64>,
    /// For each bin, the chance that two answers in it are equal.
    pub ties: Vec<f64>,
}

/// An ordered variable: an outcome that is not nominal, or the indicator of one level.
#[derive(Debug, Clone, Copy)]
pub struct Variable {
    pub outcome: usize,
    pub level: Option<usize>,
}

#[derive(Debug, Clone)]
pub enum Quantities {
    /// Goodman and Kruskal's gamma of each pair.
    Gammas(Vec<[Variable; 2]>),
    /// For each pair, the two values of [`super::gamma::sampling_error`].
    GammaErrors(Vec<[Variable; 2]>),
    /// Means and shares: a row of weights on the features for each.
    Means(Table<f64>),
}

#[derive(Debug, Clone)]
pub struct Report {
    pub bins: Vec<Bins>,
    pub features: usize,
    pub quantities: Quantities,
}

impl Report {
    pub fn from_record(record: &Record, outcomes: &Outcomes) -> Result<Self> {
        let (mut bins, mut features) = (Vec::new(), 1);
        for (index, outcome) in outcomes.list.iter().enumerate() {
            let (edges, ties) = if let Link::Nominal { levels } = outcome.link {
                (Vec::new(), vec![1.0; levels])
            } else {
                let edges = record.numbers(&format!("edges.{index}"))?;
                ensure(edges.iter().all(|&edge| outcome.link.admits(edge)), "edges")?;
                (
                    edges.to_vec(),
                    record
                        .exactly(&format!("ties.{index}"), edges.len() + 1)?
                        .to_vec(),
                )
            };
            let start = features;
            features += ties.len();
            bins.push(Bins {
                features: start..features,
                edges,
                ties,
            });
        }
        let quantities = if let Ok(weights) = record.numbers("mean_weights") {
            ensure(weights.len() % features == 0, "mean_weights")?;
            Quantities::Means(Table::from_values(weights.to_vec(), features))
        } else if record.numbers("gamma_error").is_ok() {
            Quantities::GammaErrors(pairs(record, &bins)?)
        } else {
            Quantities::Gammas(pairs(record, &bins)?)
        };
        Ok(Self {
            bins,
            features,
            quantities,
        })
    }

    pub fn count(&self) -> usize {
        match &self.quantities {
            Quantities::Gammas(pairs) => pairs.len(),
            Quantities::GammaErrors(pairs) => 2 * pairs.len(),
            Quantities::Means(weights) => weights.values.len() / self.features,
        }
    }
}

/// Reads the two variables of one pair after another. A NaN level stands for the whole outcome.
fn pairs(record: &Record, bins: &[Bins]) -> Result<Vec<[Variable; 2]>> {
    let outcomes = record.indices("pair_outcomes", bins.len())?;
    let levels = record.exactly("pair_levels", outcomes.len())?;
    let variable = |at: usize| Variable {
        outcome: outcomes[at],
        level: (!levels[at].is_nan()).then_some(levels[at] as usize),
    };
    let fits = |v: Variable| {
        v.level
            .is_none_or(|level| level < bins[v.outcome].ties.len())
    };
    ensure((0..outcomes.len()).map(variable).all(fits), "pair_levels")?;
    Ok((0..outcomes.len() / 2)
        .map(|pair| [variable(2 * pair), variable(2 * pair + 1)])
        .collect())
}
