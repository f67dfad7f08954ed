//! What a caller wants to know of the population: which tables, of whom, and when.

use std::collections::BTreeMap;
use std::ops::Range;

use super::composition::{cells_by_region, Cell};
use super::items::{Items, Occasion, Variable};
use super::moments::Moment;
use super::products::Products;
use crate::data::{Covariates, Outcomes};
use crate::engine::PopulationKind;
use crate::error::{ensure, Result};
use crate::numerics::WIDE;
use crate::record::Record;

/// The longest sequence of points that may be asked for.
const MOST_POINTS: usize = 1 << 22;

/// What is made of the tables.
#[derive(Debug, Clone)]
pub enum Output {
    Means,
    Moments(Vec<Moment>),
    Tables,
}

/// One table. Quantities whose variables apply to the same people share a domain.
#[derive(Debug, Clone)]
pub struct Quantity {
    pub variables: [Variable; 2],
    pub domain: usize,
}

/// The people of one group and one stratum to whom a domain's variables apply.
///
/// The group after the last is the whole population, whose strata standardise means.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Subpopulation {
    pub group: usize,
    pub stratum: usize,
    pub domain: usize,
}

/// The bins of an item that a box allows.
#[derive(Debug, Clone)]
pub struct Restriction {
    pub features: Range<usize>,
    pub allowed: Vec<bool>,
}

/// Those people of a region whose answers lie in given bins. A subpopulation is a union of
/// disjoint boxes.
#[derive(Debug, Clone)]
pub struct AnswerBox {
    /// An index of [`Question::subpopulations`].
    pub subpopulation: usize,
    /// Whether it counts at each time.
    pub counts: Vec<bool>,
    pub restrictions: Vec<Restriction>,
}

/// Cells of covariate space that the question does not tell apart. They share their points.
#[derive(Debug, Clone)]
pub struct Region {
    pub cells: Vec<Cell>,
    pub tiles: usize,
    pub boxes: Vec<AnswerBox>,
}

#[derive(Debug, Clone)]
pub struct Question {
    pub output: Output,
    pub items: Items,
    pub quantities: Vec<Quantity>,
    /// For each domain, the products of features that its tables need.
    pub products: Vec<Products>,
    pub groups: usize,
    pub subpopulations: Vec<Subpopulation>,
    pub strata: usize,
    pub regions: Vec<Region>,
    pub times: Vec<f64>,
    /// Each time less the lag.
    pub earlier_times: Vec<f64>,
    pub seed: u32,
}

impl Question {
    pub fn from_record(
        kind: PopulationKind,
        record: &Record,
        outcomes: &Outcomes,
        covariates: &Covariates,
    ) -> Result<Self> {
        let items = Items::from_record(record, outcomes)?;
        let times = record.numbers("times")?.to_vec();
        let (groups, strata) = (record.count("groups")?, record.count("strata")?);
        let domains = record.count("domains")?;
        let quantities = quantities(record, &items, domains)?;

        let points = record.indices("region_points", MOST_POINTS + 1)?;
        let cells = cells_by_region(record, covariates, points.len())?;
        let region = |(cells, points): (Vec<Cell>, usize)| Region {
            cells,
            tiles: points.div_ceil(WIDE).max(1),
            boxes: Vec::new(),
        };
        let mut regions: Vec<Region> = cells.into_iter().zip(points).map(region).collect();
        let sizes = [groups + 1, strata, domains];
        let subpopulations = add_boxes(record, &items, sizes, times.len(), &mut regions)?;
        Ok(Self {
            output: match kind {
                PopulationKind::Means => Output::Means,
                PopulationKind::Tables => Output::Tables,
                PopulationKind::Moments => {
                    let wanted = record.indices("moments", Moment::ALL.len())?;
                    Output::Moments(wanted.into_iter().map(|at| Moment::ALL[at]).collect())
                }
            },
            products: (0..domains)
                .map(|domain| {
                    let own = quantities.iter().filter(|own| own.domain == domain);
                    Products::new(&own.map(|own| &own.variables).collect::<Vec<_>>())
                })
                .collect(),
            earlier_times: record.exactly("earlier_times", times.len())?.to_vec(),
            seed: record.count("seed")? as u32,
            items,
            quantities,
            groups,
            subpopulations,
            strata,
            regions,
            times,
        })
    }

    /// The times at which the answers of an occasion are given.
    pub fn times_of(&self, occasion: Occasion) -> &[f64] {
        match occasion {
            Occasion::Current => &self.times,
            Occasion::Earlier => &self.earlier_times,
        }
    }
}

fn quantities(record: &Record, items: &Items, domains: usize) -> Result<Vec<Quantity>> {
    let domains = record.indices("quantity_domains", domains)?;
    let first = Variable::list(record, 0, items)?;
    let second = match record.count("sides")? {
        1 => vec![Variable::constant(); first.len()],
        _ => Variable::list(record, 1, items)?,
    };
    let count = domains.len();
    ensure(first.len() == count && second.len() == count, "sides")?;
    let pairs = first.into_iter().zip(second).map(<[Variable; 2]>::from);
    let quantity = |(variables, domain)| Quantity { variables, domain };
    Ok(pairs.zip(domains).map(quantity).collect())
}

/// Gives the regions their boxes, and returns the subpopulations that these make up.
fn add_boxes(
    record: &Record,
    items: &Items,
    [groups, strata, domains]: [usize; 3],
    times: usize,
    regions: &mut [Region],
) -> Result<Vec<Subpopulation>> {
    let homes = record.indices("box_regions", regions.len())?;
    let field = |name: &str, limit: usize| {
        record.exactly(name, homes.len())?;
        record.indices(name, limit)
    };
    let (groups, strata) = (field("box_groups", groups)?, field("box_strata", strata)?);
    let domains = field("box_domains", domains)?;
    let mut counts = record.exactly("box_times", homes.len() * times)?.iter();
    let mut conditioned = Vec::new();
    for at in record.indices("box_items", items.list.len())? {
        let features = &items.list[at].features;
        let flags = record.exactly(&format!("box_bins.{at}"), homes.len() * features.len())?;
        conditioned.push((features, flags));
    }
    let (mut subpopulations, mut places) = (Vec::new(), BTreeMap::new());
    for (at, &home) in homes.iter().enumerate() {
        let own = Subpopulation {
            group: groups[at],
            stratum: strata[at],
            domain: domains[at],
        };
        let restrictions = conditioned.iter().map(|&(features, flags)| {
            let flags = &flags[at * features.len()..][..features.len()];
            Restriction {
                features: features.clone(),
                allowed: flags.iter().map(|&flag| flag != 0.0).collect(),
            }
        });
        regions[home].boxes.push(AnswerBox {
            subpopulation: *places.entry(own).or_insert_with(|| {
                subpopulations.push(own);
                subpopulations.len() - 1
            }),
            counts: counts.by_ref().take(times).map(|&on| on != 0.0).collect(),
            restrictions: restrictions
                .filter(|own| own.allowed.contains(&false))
                .collect(),
        });
    }
    Ok(subpopulations)
}
