//! The mass matrix of the move of all that lasts. It may not depend on people's factors, so it takes
//! their moments from their clusters. Those differ by column: a late stage is answered by few people,
//! who often lie far out on one factor, so that its loading and its mean nearly offset each other.

use super::sums::Tile;
use crate::data::outcomes::locate;
use crate::models::mixture::sampler::default::metric::{Metric, MetricBlock};
use crate::models::mixture::Model;
use crate::numerics::cholesky::Symmetric;
use crate::numerics::parallel::Merge;
use crate::numerics::vector::add_scaled;
use crate::numerics::{Lanes, Table, Wide};
use crate::vectorized;

/// One pack's weighted sums over the people who have answered.
pub struct Spread {
    /// Of the square of each design column.
    design: Vec<Lanes>,
    /// Of the outer product of one and the prior mean of `(eta*, eta~)`.
    means: Symmetric<Lanes>,
}

impl Merge for Spread {
    fn merge(&mut self, other: Self) {
        self.design.merge(other.design);
        self.means.merge(other.means);
    }
}

impl Spread {
    pub fn all(model: &Model, tiles: &[Tile]) -> Vec<Self> {
        let (width, moving) = (model.covariates.width(), 1 + model.sizes.person_factors());
        let empty = |_| Self {
            design: vec![Lanes::ZERO; width],
            means: Symmetric::zeros(moving),
        };
        let mut all: Vec<Self> = (0..model.outcomes.packs()).map(empty).collect();
        let squares = Table::from_fn(tiles.len(), width, |tile, at| {
            tiles[tile].design[at] * tiles[tile].design[at]
        });
        for (pack, lane) in (0..model.outcomes.columns).map(locate) {
            let (mut design, mut means) = (vec![Wide::ZERO; width], Symmetric::zeros(moving));
            vectorized!(for (at, tile) in tiles.iter().enumerate() {
                let answered = tile.columns[pack][0][lane].map(|ones| u8::from(ones > 0.0).into());
                add_scaled(&mut design, &squares[at], answered * tile.weight);
                means.add_outer(&tile.means, answered * tile.weight);
            });
            let own = &mut all[pack];
            let totals = own.design.iter_mut().chain(&mut own.means.values);
            for (total, sum) in totals.zip(design.iter().chain(&means.values)) {
                total[lane] = f64::from(sum.total());
            }
        }
        all
    }

    /// The weight of the people who have answered, which is never quite zero.
    pub fn people(&self) -> Lanes {
        self.design[0] + 1e-100
    }

    /// Has a block for each design column and one for `omega`, given a person's `information` on a
    /// column's mean and the coefficients' `prior` precisions.
    pub fn metric(&self, information: Lanes, prior: &[Lanes]) -> Metric {
        let (moving, mut blocks) = (self.means.size(), Vec::new());
        for (term, &size) in self.design.iter().enumerate() {
            let (start, own) = (term * moving, information * size);
            let mut block = Symmetric::from_fn(moving, |row, column| {
                self.means.get(row, column) / self.people() * own
            });
            for (row, &prior) in prior[start..][..moving].iter().enumerate() {
                block.add_to_diagonal(row, if row > 0 { prior + own } else { prior });
            }
            blocks.push(MetricBlock::new(start..start + moving, block));
        }
        let last = prior.len() - 1;
        let effect = prior[last] + information * self.people();
        blocks.push(MetricBlock::new(
            [last],
            Symmetric::from_fn(1, |_, _| effect),
        ));
        Metric(blocks)
    }
}
