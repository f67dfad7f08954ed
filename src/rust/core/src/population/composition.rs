//! Who is in a region: its clusters and covariates, spread evenly over tiles of points.

use super::effort::{knob, ALLOCATION_POWER, NEGLIGIBLE_SHARE};
use super::points::uniform;
use crate::data::{Covariate, Covariates};
use crate::error::{ensure, Result};
use crate::numerics::normal::{cdf, quantile};
use crate::numerics::Table;
use crate::record::Record;

/// A box of covariate space: for each covariate that it constrains, the index and the bounds.
/// Both bounds of a categorical covariate are its level.
pub type Cell = Vec<(usize, f64, f64)>;

/// Reads the cells of each of `count` regions.
pub fn cells_by_region(
    record: &Record,
    covariates: &Covariates,
    count: usize,
) -> Result<Vec<Vec<Cell>>> {
    let mut regions = vec![Vec::new(); count];
    let cell_regions = record.indices("cell_regions", regions.len())?;
    let named = record.indices("cell_covariates", covariates.list.len())?;
    let lower = record.exactly("cell_lower", cell_regions.len() * named.len())?;
    let upper = record.exactly("cell_upper", lower.len())?;
    for (cell, &region) in cell_regions.iter().enumerate() {
        let places = (cell * named.len()..).zip(&named);
        let cell: Cell = places
            .map(|(at, &covariate)| (covariate, lower[at], upper[at]))
            .collect();
        let fits = |&(at, level, _): &(usize, f64, f64)| {
            covariates.list[at].is_continuous() || covariates.list[at].admits(level)
        };
        ensure(cell.iter().all(fits), "cell_lower")?;
        regions[region].extend(with_ancestors(cell, covariates));
    }
    Ok(regions)
}

/// Splits a cell by the levels of every covariate that its own depend on.
fn with_ancestors(cell: Cell, covariates: &Covariates) -> Vec<Cell> {
    let mut parents = cell
        .iter()
        .filter_map(|bounds| covariates.list[bounds.0].parent);
    let Some(parent) = parents.find(|&parent| cell.iter().all(|bounds| bounds.0 != parent)) else {
        return vec![cell];
    };
    let part = |level: usize| [&cell[..], &[(parent, level as f64, level as f64)]].concat();
    let parts = (0..covariates.list[parent].levels).map(part);
    parts
        .flat_map(|part| with_ancestors(part, covariates))
        .collect()
}

/// People of one cluster with the same covariates, who take up some consecutive tiles.
#[derive(Debug, Clone)]
pub struct Component {
    pub cluster: usize,
    /// Their row of the design.
    pub design: Vec<f64>,
    pub tiles: usize,
    /// The share of the region in each of those tiles.
    pub weight: f64,
}

/// The people of a region.
#[derive(Debug, Clone)]
pub struct Composition {
    /// Their share of the whole population.
    pub share: f64,
    pub components: Vec<Component>,
}

/// A mixture over the covariates: a weight and a row of covariate models for each cluster.
pub struct Mixture<'a> {
    pub covariates: &'a Covariates,
    pub weights: &'a [f64],
    pub models: &'a Table<f64>,
}

impl Mixture<'_> {
    /// Divides a region among about `tiles` tiles: by cluster with exact weights, and within a
    /// cluster by systematic sampling of the covariates.
    pub fn composition(&self, cells: &[Cell], tiles: usize, seed: u32) -> Composition {
        let clusters = self.weights.len();
        let chances = Table::from_fn(clusters, cells.len(), |cluster, cell| {
            self.chance(cluster, &cells[cell])
        });
        let share = |cluster: usize| self.weights[cluster] * chances[cluster].iter().sum::<f64>();
        let total: f64 = (0..clusters).map(share).sum();
        let shares = (0..clusters).map(|cluster| (cluster, share(cluster) / total));
        let mut shares: Vec<(usize, f64)> = shares
            .filter(|(_, share)| *share > NEGLIGIBLE_SHARE)
            .collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        let power = knob("Q_POWER", ALLOCATION_POWER);
        let claims: f64 = shares.iter().map(|(_, share)| share.powf(power)).sum();
        let mut components: Vec<Component> = Vec::new();
        let mut design = vec![0.0; self.covariates.width()];
        let two = knob("Q_TWO", 1.0) > 0.0;
        for (cluster, share) in shares {
            let claim = (tiles as f64 * share.powf(power) / claims).max(1.0);
            let count = if two {
                1 << claim.log2().round() as u32
            } else {
                claim.round() as usize
            };
            for tile in 0..count {
                let values =
                    self.covariates_of(cluster, cells, &chances[cluster], (tile, count), seed);
                self.covariates.encode(&values, &mut design);
                match components.last_mut() {
                    Some(last) if last.cluster == cluster && last.design == design => {
                        last.tiles += 1
                    }
                    _ => components.push(Component {
                        cluster,
                        design: design.clone(),
                        tiles: 1,
                        weight: share / count as f64,
                    }),
                }
            }
        }
        Composition {
            share: total,
            components,
        }
    }

    fn own(&self, cluster: usize, at: usize, values: &[f64]) -> (&Covariate, &[f64]) {
        let covariate = &self.covariates.list[at];
        (covariate, &self.models[cluster][covariate.entries(values)])
    }

    fn chance(&self, cluster: usize, cell: &Cell) -> f64 {
        let mut values = vec![0.0; self.covariates.list.len()];
        cell.iter().for_each(|&(at, level, _)| values[at] = level);
        let chance = |&(at, lower, upper): &(usize, f64, f64)| match self.own(cluster, at, &values)
        {
            (covariate, own) if covariate.is_continuous() => {
                cdf((upper - own[0]) / own[1]) - cdf((lower - own[0]) / own[1])
            }
            (_, own) => own[lower as usize].exp(),
        };
        cell.iter().map(chance).product()
    }

    fn covariates_of(
        &self,
        cluster: usize,
        cells: &[Cell],
        chances: &[f64],
        (tile, count): (usize, usize),
        seed: u32,
    ) -> Vec<f64> {
        let mut stratum = Stratum {
            place: (tile as f64 + uniform(cluster, self.covariates.list.len(), !seed))
                / count as f64,
            tiles: count as f64,
        };
        let cell = &cells[stratum.choose(chances.iter().copied())];
        let mut values = Vec::with_capacity(self.covariates.list.len());
        for at in 0..self.covariates.list.len() {
            let (covariate, own) = self.own(cluster, at, &values);
            let bounds = cell
                .iter()
                .find(|bounds| bounds.0 == at)
                .map(|&(_, lower, upper)| (lower, upper));
            let fresh = || uniform(tile, at, !seed);
            let value = match bounds {
                _ if covariate.is_continuous() => {
                    let (lower, upper) = bounds.unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
                    let [from, to] = [lower, upper].map(|bound| cdf((bound - own[0]) / own[1]));
                    (own[0] + own[1] * quantile(from + fresh() * (to - from)))
                        .max(lower)
                        .min(upper)
                }
                Some((level, _)) => level,
                None => {
                    if stratum.tiles < 1.0 {
                        stratum.place = fresh();
                    }
                    stratum.choose(own.iter().map(|share| share.exp())) as f64
                }
            };
            values.push(value);
        }
        values
    }
}

/// A tile's place within the range of tiles that share its choices so far.
struct Stratum {
    place: f64,
    tiles: f64,
}

impl Stratum {
    /// The alternative that the place falls in, which becomes the new range.
    fn choose(&mut self, weights: impl Iterator<Item = f64> + Clone) -> usize {
        let total: f64 = weights.clone().sum();
        let (mut left, mut chosen, mut width) = (self.place * total, 0, 0.0);
        for (at, weight) in weights.enumerate().filter(|(_, weight)| *weight > 0.0) {
            left -= width;
            (chosen, width) = (at, weight);
            if left < weight {
                break;
            }
        }
        self.place = left / width;
        self.tiles *= width / total;
        chosen
    }
}
