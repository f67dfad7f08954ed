//! The path from one draw's probabilities to the answer to a question.

use super::effort::TILES_AT_ONCE;
use super::points::{PointTile, Points};
use super::question::{AnswerBox, Question};
use super::summary::{Summary, Sums};
use super::tiling::{Component, Composition};
use crate::numerics::{Table, Wide};
use crate::vectorized;

/// Some points, standing for people of one component.
pub struct Tile<'a> {
    pub component: &'a Component,
    pub points: &'a PointTile,
}

/// One draw's probabilities of the question's bins. At a point, the items must be independent.
pub trait Probabilities {
    /// Turns to one of the question's times.
    fn move_to(&mut self, time: usize);

    /// Writes a row for each feature but the constant, and in it an entry for each tile.
    fn fill(&mut self, tiles: &[Tile], features: &mut Table<Wide>);
}

/// The question's output at one time after another. There is a composition for each region.
pub fn integrate(
    question: &Question,
    compositions: &[Composition],
    points: &Points,
    probabilities: &mut dyn Probabilities,
) -> Vec<f64> {
    let placed: Vec<_> = compositions.iter().map(|own| place(own, points)).collect();
    let (mut tally, mut summary) = (Tally::new(question), Summary::new(question));
    let mut out = Vec::new();
    for time in 0..question.times.len() {
        probabilities.move_to(time);
        for (at, region) in question.regions.iter().enumerate() {
            let ((tiles, weights), share) = (&placed[at], compositions[at].share);
            let weights = weights.chunks(TILES_AT_ONCE);
            for (tiles, weights) in tiles.chunks(TILES_AT_ONCE).zip(weights) {
                probabilities.fill(tiles, &mut tally.features);
                for own in region.boxes.iter().filter(|own| own.counts[time]) {
                    let sums = &mut summary.sums[own.subpopulation];
                    vectorized!(tally.add(own, weights, share, sums));
                }
            }
        }
        vectorized!(summary.finish(&mut out));
    }
    out
}

/// Gives a region's components consecutive tiles of points, and each point its weight.
fn place<'a>(composition: &'a Composition, points: &'a Points) -> (Vec<Tile<'a>>, Vec<Wide>) {
    let (mut tiles, mut weights) = (Vec::new(), Vec::new());
    let mut sequence = points.tiles.iter().cycle();
    for component in &composition.components {
        for points in sequence.by_ref().take(component.tiles) {
            tiles.push(Tile { component, points });
            weights.push(Wide::splat(component.weight as f32));
        }
    }
    (tiles, weights)
}

/// The features at the tiles in hand, and working space to count them towards a box.
struct Tally<'a> {
    question: &'a Question,
    /// A row per feature; then as many again, for the features given a box.
    features: Table<Wide>,
    /// The row that stands for each feature in the present box.
    rows: Vec<usize>,
    weights: Vec<Wide>,
    chances: Vec<Wide>,
    weighted: Vec<[Wide; 4]>,
}

impl<'a> Tally<'a> {
    fn new(question: &'a Question) -> Self {
        let count = question.items.features;
        let mut boxes = question.regions.iter().flat_map(|region| &region.boxes);
        let copies = 1 + usize::from(boxes.any(|own| !own.restrictions.is_empty()));
        Self {
            question,
            // Rows of a power of two in length would compete for the same places in the cache.
            features: Table::filled(copies * count, TILES_AT_ONCE + 1, Wide::ONE),
            rows: (0..count).collect(),
            weights: vec![Wide::ZERO; TILES_AT_ONCE],
            chances: vec![Wide::ZERO; TILES_AT_ONCE],
            weighted: vec![Default::default(); TILES_AT_ONCE],
        }
    }

    /// Conditions on the box: a point's weight is multiplied by the chance of each restriction,
    /// and a restricted item takes its distribution within the allowed bins.
    #[inline(always)]
    fn add(&mut self, within: &AnswerBox, weights: &[Wide], share: f64, sums: &mut Sums) {
        let (count, tiles) = (self.question.items.features, weights.len());
        let (own, chances) = (&mut self.weights[..tiles], &mut self.chances[..tiles]);
        own.copy_from_slice(weights);
        for restriction in &within.restrictions {
            let bins = || restriction.features.clone().zip(&restriction.allowed);
            chances.fill(Wide::ZERO);
            for (feature, _) in bins().filter(|(_, &allowed)| allowed) {
                for (chance, &value) in chances.iter_mut().zip(&self.features[feature]) {
                    *chance += value;
                }
            }
            for (weight, chance) in own.iter_mut().zip(chances.iter_mut()) {
                *weight *= *chance;
                *chance = chance.map(
                    #[inline(always)]
                    |chance| if chance > 1e-18 { 1.0 / chance } else { 0.0 },
                );
            }
            for (feature, &allowed) in bins() {
                self.rows[feature] = count + feature;
                for (tile, &inverse) in chances.iter().enumerate() {
                    let value = self.features[feature][tile] * inverse;
                    self.features[count + feature][tile] = if allowed { value } else { Wide::ZERO };
                }
            }
        }
        let mut total = Wide::ZERO;
        for &weight in own.iter() {
            total += weight;
        }
        sums.share += share * f64::from(total.total());
        let domain = self.question.subpopulations[within.subpopulation].domain;
        self.question.products[domain].add(
            #[inline(always)]
            |feature| &self.features[self.rows[feature]],
            (own, share),
            &mut self.weighted,
            &mut sums.blocks,
        );
        for restriction in &within.restrictions {
            for feature in restriction.features.clone() {
                self.rows[feature] = feature;
            }
        }
    }
}
