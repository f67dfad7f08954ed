//! Category probabilities at a tile of points, for independent normal latent columns.

use super::points::{PointTile, Tile, TILE};
use super::report::Report;
use crate::data::outcomes::locate;
use crate::data::{Link, Outcomes};
use crate::numerics::normal::{cdf_single, quantile};
use crate::numerics::{Lanes, Table};

/// The outcomes' links, for one draw of their cut-points.
pub struct Probit<'a> {
    outcomes: &'a Outcomes,
    report: &'a Report,
    /// The latent values at each outcome's edges.
    cuts: Vec<Vec<f64>>,
    /// Each column's mean at each point, less its mean at the origin, in units of its noise.
    offsets: Vec<Tile>,
}

#[inline(always)]
fn tile(mut value: impl FnMut(usize) -> f32) -> Tile {
    let mut out = [0.0; TILE];
    for (point, out) in out.iter_mut().enumerate() {
        *out = value(point);
    }
    out
}

impl<'a> Probit<'a> {
    pub fn new(outcomes: &'a Outcomes, report: &'a Report, knots: &[Vec<f64>]) -> Self {
        let cuts = |at: usize| {
            let edges = report.bins[at].edges.iter();
            edges
                .map(|&edge| outcomes.list[at].link.ceiling(edge, &knots[at]))
                .collect()
        };
        Self {
            outcomes,
            report,
            cuts: (0..outcomes.list.len()).map(cuts).collect(),
            offsets: vec![[0.0; TILE]; outcomes.columns],
        }
    }

    /// Writes every bin's probability. A row of `normal` holds a pack's mean, its loadings on
    /// the points' coordinates, and last the inverse of its noise SD.
    #[inline(always)]
    pub fn fill(&mut self, normal: &Table<Lanes>, points: &PointTile, features: &mut [Tile]) {
        let last = normal.width() - 1;
        let entry = |column: usize, at: usize| normal[locate(column).0][at][locate(column).1];
        for (column, offset) in self.offsets.iter_mut().enumerate() {
            let mut sum = [0.0; TILE];
            for (at, z) in (1..last).zip(&points.normals) {
                let loading = (entry(column, at) * entry(column, last)) as f32;
                sum = tile(
                    #[inline(always)]
                    |point| z[point].mul_add(loading, sum[point]),
                );
            }
            *offset = sum;
        }
        for ((outcome, bins), cuts) in self
            .outcomes
            .list
            .iter()
            .zip(&self.report.bins)
            .zip(&self.cuts)
        {
            let (out, first) = (&mut features[bins.features.clone()], outcome.columns.start);
            if let Link::Nominal { .. } = outcome.link {
                let means = &mut self.offsets[outcome.columns.clone()];
                for (column, mean) in (first..).zip(means.iter_mut()) {
                    let centre = (entry(column, 0) * entry(column, last)) as f32;
                    *mean = tile(
                        #[inline(always)]
                        |point| mean[point] + centre,
                    );
                }
                nominal(
                    means,
                    |a, b| (entry(first + a, last) / entry(first + b, last)) as f32,
                    &points.uniform,
                    out,
                );
                continue;
            }
            let (offset, mut below) = (self.offsets[first], [0.0; TILE]);
            for (out, cut) in out.iter_mut().zip(cuts) {
                let cut = ((cut - entry(first, 0)) * entry(first, last)) as f32;
                let up_to = tile(
                    #[inline(always)]
                    |point| cdf_single(cut - offset[point]),
                );
                *out = tile(
                    #[inline(always)]
                    |point| up_to[point] - below[point],
                );
                below = up_to;
            }
            out[cuts.len()] = tile(
                #[inline(always)]
                |point| 1.0 - below[point],
            );
        }
    }
}

/// A level wins if its utility is positive and above the rest. The utility is taken at one
/// quantile of its positive part, which makes the product unbiased over the points.
///
/// `means` are in units of each column's noise, and `ratio(a, b)` turns `b`'s units into `a`'s.
#[inline(always)]
fn nominal(means: &[Tile], ratio: impl Fn(usize, usize) -> f32, uniform: &Tile, out: &mut [Tile]) {
    let mut none = [1.0; TILE];
    for (level, mean) in means.iter().enumerate() {
        let mut wins = tile(
            #[inline(always)]
            |point| cdf_single(mean[point]),
        );
        none = tile(
            #[inline(always)]
            |point| none[point] * (1.0 - wins[point]),
        );
        let utility = tile(
            #[inline(always)]
            |point| mean[point] - quantile(f64::from(uniform[point] * wins[point])) as f32,
        );
        for (rival, other) in means
            .iter()
            .enumerate()
            .filter(|&(rival, _)| rival != level)
        {
            let ratio = ratio(rival, level);
            wins = tile(
                #[inline(always)]
                |point| wins[point] * cdf_single(utility[point].mul_add(ratio, -other[point])),
            );
        }
        out[level] = wins;
    }
    out[means.len()] = none;
}
