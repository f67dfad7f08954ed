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
    /// The latent values at each item's edges.
    cuts: Vec<Vec<f32>>,
    /// A row per tile, holding each column's mean in units of its noise.
    pub means: Table<Wide>,
    /// In the same layout, the inverse of the noise's SD.
    pub inverse_sd: Table<f32>,
    /// A row per tile, holding the points' uniform coordinates.
    pub uniforms: Table<Wide>,
    /// Working space: a utility for each tile.
    utilities: Vec<Wide>,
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
        let cuts = |item: &Item| {
            let link = &outcomes.list[item.outcome].link;
            let cut = |&edge: &f64| link.ceiling(edge, &knots[item.outcome]) as f32;
            item.edges.iter().map(cut).collect()
        };
        let columns = items.columns.len().next_multiple_of(4);
        Self {
            items,
            cuts: items.list.iter().map(cuts).collect(),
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
                None => self.ordered(item.columns.start, &self.cuts[at], tiles, (out, width)),
            }
        }
    }

    /// Takes differences of upper tails, which keeps the digits of rare high answers.
    #[inline(always)]
    fn ordered(
        &self,
        column: usize,
        cuts: &[f32],
        tiles: usize,
        (out, width): (&mut [Wide], usize),
    ) {
        for tile in 0..tiles {
            let (mean, inverse_sd) = (self.means[tile][column], self.inverse_sd[tile][column]);
            let (mut from, mut at) = (Wide::ONE, tile);
            for &cut in cuts {
                let above = wide_cdf(mean - cut * inverse_sd);
                out[at] = from - above;
                (from, at) = (above, at + width);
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
