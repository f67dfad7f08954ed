//! Bins' probabilities at tiles of points, for independent normal latent columns.

// A function passed by name is called through a shim, which is not inlined and so not vectorised.
#![allow(clippy::redundant_closure)]

use super::items::{Item, Items};
use super::quick_normal::{cdf, quantile};
use crate::data::Outcomes;
use crate::numerics::{Table, Wide};

/// The items' links for one draw of their cut-points, and the latent columns at some tiles.
pub struct Probit<'a> {
    items: &'a Items,
    /// By item.
    stages: Vec<Vec<Stage>>,
    /// A row per tile, holding each column's mean in units of its noise.
    pub means: Table<Wide>,
    /// In the same layout, the inverse of the noise's SD.
    pub inverse_sd: Table<f32>,
    /// A row per tile, holding the points' uniform coordinates.
    pub uniforms: Table<Wide>,
    /// Working space: a utility for each tile.
    utilities: Vec<Wide>,
}

/// The latent values at the edges that lie in one stage of an item, and at the stage's end.
struct Stage {
    cuts: Vec<f32>,
    /// `None` in the last stage.
    end: Option<f32>,
}

fn stages_of(item: &Item, outcomes: &Outcomes, knots: &[Vec<f64>]) -> Vec<Stage> {
    let (mut passed, mut edges) = (0.0, &item.edges[..]);
    let stage = |at: usize| {
        let link = &outcomes.list[at].link;
        let cut = |answer: f64| link.ceiling(answer, &knots[at]) as f32;
        let top = link.top().filter(|_| at + 1 < item.outcome + item.stages);
        let count = edges.partition_point(|&edge| top.is_none_or(|top| edge < passed + top));
        let cuts = edges[..count]
            .iter()
            .map(|&edge| cut(edge - passed))
            .collect();
        (passed, edges) = (passed + top.unwrap_or(0.0), &edges[count..]);
        Stage {
            cuts,
            end: top.map(|top| cut(top - 1.0)),
        }
    };
    (item.outcome..item.outcome + item.stages)
        .map(stage)
        .collect()
}

#[inline(always)]
fn wide_cdf(z: Wide) -> Wide {
    z.map(
        #[inline(always)]
        |z| cdf(z),
    )
}

impl<'a> Probit<'a> {
    /// There is room for `tiles` tiles, and in each for a multiple of four columns.
    pub fn new(outcomes: &Outcomes, items: &'a Items, knots: &[Vec<f64>], tiles: usize) -> Self {
        let stages = |item: &Item| stages_of(item, outcomes, knots);
        let columns = items.columns.len().next_multiple_of(4);
        Self {
            items,
            stages: items.list.iter().map(stages).collect(),
            means: Table::zeros(tiles, columns),
            inverse_sd: Table::zeros(tiles, columns),
            uniforms: Table::zeros(tiles, items.uniforms),
            utilities: vec![Wide::ZERO; tiles],
        }
    }

    /// Writes a row for each feature but the constant, and in it the first `tiles` entries.
    #[inline(always)]
    pub fn fill(&mut self, tiles: usize, features: &mut Table<Wide>) {
        let width = features.width();
        for (at, item) in self.items.list.iter().enumerate() {
            let out = &mut features.values[item.features.start * width..item.features.end * width];
            match item.uniform {
                Some(uniform) => self.nominal(item, uniform, tiles, (out, width)),
                None => self.ordered(item.columns.start, &self.stages[at], tiles, (out, width)),
            }
        }
    }

    /// Takes differences of upper tails, which keeps the digits of rare high answers.
    #[inline(always)]
    fn ordered(
        &self,
        first: usize,
        stages: &[Stage],
        tiles: usize,
        (out, width): (&mut [Wide], usize),
    ) {
        for tile in 0..tiles {
            let (mut from, mut reached, mut at) = (Wide::ONE, Wide::ONE, tile);
            for (column, stage) in (first..).zip(stages) {
                let (mean, inverse_sd) = (self.means[tile][column], self.inverse_sd[tile][column]);
                for &cut in &stage.cuts {
                    let above = reached * wide_cdf(mean - cut * inverse_sd);
                    out[at] = from - above;
                    (from, at) = (above, at + width);
                }
                if let Some(end) = stage.end {
                    reached *= wide_cdf(mean - end * inverse_sd);
                }
            }
            out[at] = from;
        }
    }

    /// A level wins if its utility is positive and above the rest. The utility is taken at one
    /// quantile of its positive part, which makes the product unbiased over the points.
    #[inline(always)]
    fn nominal(
        &mut self,
        item: &Item,
        uniform: usize,
        tiles: usize,
        (out, width): (&mut [Wide], usize),
    ) {
        let (levels, none) = out.split_at_mut(item.columns.len() * width);
        let (none, utilities) = (&mut none[..tiles], &mut self.utilities[..tiles]);
        none.fill(Wide::ONE);
        for (column, wins) in item.columns.clone().zip(levels.chunks_exact_mut(width)) {
            let wins = &mut wins[..tiles];
            for tile in 0..tiles {
                wins[tile] = wide_cdf(self.means[tile][column]);
                none[tile] *= Wide::ONE - wins[tile];
            }
            for tile in 0..tiles {
                let noise = (self.uniforms[tile][uniform] * wins[tile]).map(
                    #[inline(always)]
                    |p| quantile(p),
                );
                let sd = self.inverse_sd[tile][column].recip();
                utilities[tile] = (self.means[tile][column] - noise) * sd;
            }
            for rival in item.columns.clone().filter(|&rival| rival != column) {
                for tile in 0..tiles {
                    let mut lead = -self.means[tile][rival];
                    lead.add_product(utilities[tile], self.inverse_sd[tile][rival]);
                    wins[tile] *= wide_cdf(lead);
                }
            }
        }
    }
}
