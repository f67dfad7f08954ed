//! The answers that a question uses, each cut into bins.

use std::ops::Range;

use crate::data::{Link, Outcome, Outcomes};
use crate::error::{ensure, Result};
use crate::record::Record;

/// When an answer is given. Without a lag, every answer is current.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    Current,
    Earlier,
}

/// What is known of the answers within a bin.
#[derive(Debug, Clone, Copy)]
pub struct Bin {
    pub mean: f64,
    /// The chance that two of them are equal.
    pub ties: f64,
    /// The chance that three are.
    pub triples: f64,
}

impl Bin {
    /// A bin of one value.
    pub const fn only(mean: f64) -> Self {
        Self {
            mean,
            ties: 1.0,
            triples: 1.0,
        }
    }
}

/// One outcome at one occasion.
#[derive(Debug, Clone)]
pub struct Item {
    pub outcome: usize,
    /// How many of the model's outcomes it is made of, from that one on. Each is a stage, whose last
    /// category stands for all the later stages.
    pub stages: usize,
    /// The greatest answer of each bin but the last. A nominal outcome's bins are its levels.
    pub edges: Vec<f64>,
    pub bins: Vec<Bin>,
    /// Its place among the features, which are the probabilities of all items' bins.
    pub features: Range<usize>,
    /// Its place among [`Items::columns`].
    pub columns: Range<usize>,
    /// If nominal, its place among the points' uniform coordinates.
    pub uniform: Option<usize>,
}

#[derive(Debug, Clone)]
pub struct Items {
    pub list: Vec<Item>,
    /// All the model's latent columns, at each occasion. Those of no item are listed too, so that
    /// an item's points do not depend on which others are asked for.
    pub columns: Vec<(usize, Occasion)>,
    /// The number of features. Feature zero is the constant one.
    pub features: usize,
    pub uniforms: usize,
}

impl Items {
    pub fn from_record(record: &Record, outcomes: &Outcomes) -> Result<Self> {
        let named = record.indices("item_outcomes", outcomes.list.len())?;
        let earlier = record.exactly("item_earlier", named.len())?;
        let nominal_before = |end: usize| {
            let is_nominal = |own: &&Outcome| matches!(own.link, Link::Nominal { .. });
            outcomes.list[..end].iter().filter(is_nominal).count()
        };
        let uniforms = nominal_before(outcomes.list.len());
        let (mut list, mut features) = (Vec::new(), 1);
        for (at, &index) in named.iter().enumerate() {
            let outcome = &outcomes.list[index];
            let edges = record.numbers(&format!("edges.{at}"))?.to_vec();
            let stages = record.number_or(&format!("stages.{at}"), 1.0)? as usize;
            ensure(
                stages > 0 && index + stages <= outcomes.list.len(),
                "stages",
            )?;
            let (last, earlier_stages) = outcomes.list[index..][..stages].split_last().unwrap();
            let passed: Option<f64> = earlier_stages.iter().map(|own| own.link.top()).sum();
            let admitted = |passed: f64| {
                let admits = |&edge: &f64| edge < passed || last.link.admits(edge - passed);
                edges.iter().all(admits)
            };
            ensure(passed.is_some_and(admitted), "edges")?;
            let (count, nominal) = match outcome.link {
                Link::Nominal { levels } => (levels, true),
                _ => (edges.len() + 1, false),
            };
            let field = |name: &str| record.exactly(&format!("{name}.{at}"), count);
            let (means, ties, triples) = (field("means")?, field("ties")?, field("triples")?);
            let bin = |bin: usize| Bin {
                mean: means[bin],
                ties: ties[bin],
                triples: triples[bin],
            };
            let turn = usize::from(earlier[at] != 0.0);
            let first = turn * outcomes.columns + outcome.columns.start;
            list.push(Item {
                outcome: index,
                stages,
                edges,
                bins: (0..count).map(bin).collect(),
                features: features..features + count,
                columns: first..first + last.columns.end - outcome.columns.start,
                uniform: nominal.then_some(turn * uniforms + nominal_before(index)),
            });
            features += count;
        }
        let turns = 1 + usize::from(earlier.iter().any(|&flag| flag != 0.0));
        let columns = [Occasion::Current, Occasion::Earlier][..turns]
            .iter()
            .flat_map(|&occasion| (0..outcomes.columns).map(move |column| (column, occasion)))
            .collect();
        Ok(Self {
            list,
            columns,
            features,
            uniforms: turns * uniforms,
        })
    }

    pub fn has_lag(&self) -> bool {
        matches!(self.columns.last(), Some((_, Occasion::Earlier)))
    }
}

/// An item, or the indicator of one of its bins.
#[derive(Debug, Clone)]
pub struct Variable {
    /// Its item's features.
    pub features: Range<usize>,
    /// The category that each of those counts towards.
    pub category: Vec<usize>,
    pub categories: Vec<Bin>,
}

impl Variable {
    /// The second variable of a table that has only one.
    pub fn constant() -> Self {
        Self {
            features: 0..1,
            category: vec![0],
            categories: vec![Bin::only(1.0)],
        }
    }

    /// Reads the variables on one `side` of the quantities. A NaN bin stands for the whole item,
    /// and one that the item lacks for a level that never occurs.
    pub fn list(record: &Record, side: usize, items: &Items) -> Result<Vec<Self>> {
        let named = record.indices(&format!("variable_items.{side}"), items.list.len())?;
        let bins = record.exactly(&format!("variable_bins.{side}"), named.len())?;
        let variable = |(&item, &indicated): (&usize, &f64)| {
            let item = &items.list[item];
            let all = 0..item.bins.len();
            let (category, categories) = if indicated.is_nan() {
                (all.collect(), item.bins.clone())
            } else {
                let category = all.map(|bin| usize::from(bin as f64 == indicated));
                (category.collect(), vec![Bin::only(0.0), Bin::only(1.0)])
            };
            Self {
                features: item.features.clone(),
                category,
                categories,
            }
        };
        Ok(named.iter().zip(bins).map(variable).collect())
    }
}
