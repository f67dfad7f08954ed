//! Who is in a region: its clusters and covariates, spread evenly over its points.

use super::effort::{ALLOCATION_POWER, NEGLIGIBLE_SHARE};
use super::points::uniform;
use super::tiling::{whole_tiles, Composition};
use crate::data::Covariates;
use crate::error::{ensure, Result};
use crate::numerics::normal::{cdf, quantile};
use crate::numerics::{Table, WIDE};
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
        let claim = |share: f64| share.powf(ALLOCATION_POWER);
        let claims: f64 = shares.iter().map(|own| claim(own.1)).sum();
        let mut composition = Composition::new(total);
        let mut design = vec![0.0; self.covariates.width()];
        for (cluster, share) in shares {
            let points = WIDE * whole_tiles(tiles as f64 * claim(share) / claims);
            let mut people = Systematic {
                covariates: self.covariates,
                model: &self.models[cluster],
                shares: self.models[cluster].iter().map(|log| log.exp()).collect(),
                cells,
                chances: &chances[cluster],
                points,
                offset: uniform(cluster, self.covariates.list.len(), !seed),
                seed: !seed,
                values: Vec::new(),
            };
            let mut point = 0;
            while point < points {
                let alike = people.choose(point).clamp(1, points - point);
                self.covariates.encode(&people.values, &mut design);
                composition.add(cluster, &design, alike, share / points as f64);
                point += alike;
            }
        }
        composition
    }

    fn chance(&self, cluster: usize, cell: &Cell) -> f64 {
        let mut values = vec![0.0; self.covariates.list.len()];
        cell.iter().for_each(|&(at, level, _)| values[at] = level);
        let chance = |&(at, lower, upper): &(usize, f64, f64)| {
            let covariate = &self.covariates.list[at];
            let own = &self.models[cluster][covariate.entries(&values)];
            if covariate.is_continuous() {
                cdf((upper - own[0]) / own[1]) - cdf((lower - own[0]) / own[1])
            } else {
                own[lower as usize].exp()
            }
        };
        cell.iter().map(chance).product()
    }
}

/// A systematic sample of one cluster's covariates within some cells.
struct Systematic<'a> {
    covariates: &'a Covariates,
    model: &'a [f64],
    /// The exponential of `model`, which holds the shares of a categorical covariate's levels.
    shares: Vec<f64>,
    cells: &'a [Cell],
    chances: &'a [f64],
    points: usize,
    /// The random start, between zero and one.
    offset: f64,
    seed: u32,
    /// The covariates of the point that was last chosen.
    values: Vec<f64>,
}

impl Systematic<'_> {
    /// Chooses a point's covariates, and returns how many points from it on have the same.
    /// Continuous ones, and those of a stratum narrower than a point, take a coordinate each.
    fn choose(&mut self, point: usize) -> usize {
        let mut stratum = Stratum {
            place: (point as f64 + self.offset) / self.points as f64,
            points: self.points as f64,
        };
        let (cell, mut distinct) = (&self.cells[stratum.choose(self.chances)], false);
        self.values.clear();
        for (at, covariate) in self.covariates.list.iter().enumerate() {
            let entries = covariate.entries(&self.values);
            let bounds = cell.iter().find(|bounds| bounds.0 == at);
            let bounds = bounds.map(|&(_, lower, upper)| (lower, upper));
            let fresh = || uniform(point, at, self.seed);
            let value = if covariate.is_continuous() {
                distinct = true;
                let (mean, sd) = (self.model[entries.start], self.model[entries.start + 1]);
                let (lower, upper) = bounds.unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
                let [from, to] = [lower, upper].map(|bound| cdf((bound - mean) / sd));
                let value = mean + sd * quantile(from + fresh() * (to - from));
                value.max(lower).min(upper)
            } else if let Some((level, _)) = bounds {
                level
            } else {
                if stratum.points < 1.0 {
                    stratum.place = fresh();
                }
                stratum.choose(&self.shares[entries]) as f64
            };
            self.values.push(value);
        }
        if distinct {
            1
        } else {
            ((1.0 - stratum.place) * stratum.points).ceil() as usize
        }
    }
}

/// A point's place within the range of points that share its choices so far.
struct Stratum {
    place: f64,
    points: f64,
}

impl Stratum {
    /// The alternative that the place falls in, which becomes the new range.
    fn choose(&mut self, weights: &[f64]) -> usize {
        let total: f64 = weights.iter().sum();
        let (mut left, mut chosen, mut width) = (self.place * total, 0, 0.0);
        for (at, &weight) in weights.iter().enumerate().filter(|own| *own.1 > 0.0) {
            left -= width;
            (chosen, width) = (at, weight);
            if left < weight {
                break;
            }
        }
        self.place = left / width;
        self.points *= width / total;
        chosen
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A covariate of two levels, one of three that depends on it, and perhaps a continuous one.
    fn covariates(continuous: bool) -> Covariates {
        let mut record = Record::default();
        record.set(
            "covariate_levels",
            &[2.0, 3.0, 0.0][..2 + usize::from(continuous)],
        );
        record.set("covariate_parents", [f64::NAN, 0.0]);
        record.set("design_centre", vec![0.0; 4 + usize::from(continuous)]);
        Covariates::from_record(&record).unwrap()
    }

    /// The region's share, and in it the share of cluster one and the mean of each design column.
    fn summarise(covariates: &Covariates, cell: Cell) -> (f64, f64, Vec<f64>) {
        let model = |first: f64, mean: f64| {
            let shares = [1.0 - first, first, 0.5, 0.3, 0.2, 0.1, 0.1, 0.8];
            [&shares.map(f64::ln)[..], &[mean, 1.0]].concat()
        };
        let mixture = Mixture {
            covariates,
            weights: &[0.9, 0.1],
            models: &Table::from_values([model(0.5, 0.0), model(0.2, 1.0)].concat(), 10),
        };
        let composition = mixture.composition(&with_ancestors(cell, covariates), 64, 1);
        let (mut second, mut means) = (0.0, vec![0.0; covariates.width()]);
        for (cluster, design, weight) in composition.points() {
            second += weight * cluster as f64;
            crate::numerics::vector::add_scaled(&mut means, &design, weight);
        }
        (composition.share, second, means)
    }

    #[test]
    fn levels_get_their_shares_to_within_a_point() {
        let (share, second, means) = summarise(&covariates(false), Vec::new());
        assert!((share - 1.0).abs() < 1e-12 && (second - 0.1).abs() < 1e-12);
        let exact = [1.0, 0.47, 0.53 * 0.3 + 0.47 * 0.1, 0.53 * 0.2 + 0.47 * 0.8];
        for (mean, exact) in means.iter().zip(exact) {
            assert!((mean - exact).abs() < 2.0 / 512.0, "{mean}, not {exact}");
        }
    }

    #[test]
    fn a_region_follows_bayes_rule_in_clusters_parents_and_continuous_covariates() {
        let cell = vec![(1, 2.0, 2.0), (2, 0.0, f64::INFINITY)];
        let (share, second, means) = summarise(&covariates(true), cell);
        let parts = [0.9 * 0.5 * 0.5, 0.1 * 0.32 * cdf(1.0)];
        assert!((share - parts[0] - parts[1]).abs() < 1e-6);
        assert!((second - parts[1] / share).abs() < 1e-6);
        let average = |own: [f64; 2]| (1.0 - second) * own[0] + second * own[1];
        // The means of normal variables about zero and one, given that they are positive.
        let exact = [
            1.0,
            average([0.8, 0.5]),
            0.0,
            1.0,
            average([0.7979, 1.2876]),
        ];
        for (mean, exact) in means.iter().zip(exact) {
            assert!((mean - exact).abs() < 2.0 / 512.0, "{mean}, not {exact}");
        }
    }
}
