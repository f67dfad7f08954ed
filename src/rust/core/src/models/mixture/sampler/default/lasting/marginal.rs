//! The density of people's latent values with `z` and the own effects integrated out, as the
//! coefficients change from those that the [`Tile`]s were summed under.
//!
//! With `b` integrated out of each column, minus twice the log density of `z` is a quadratic form
//! `z'Mz`. So `z` is normal, and a slope is the expectation of the slope given it.

use super::sums::{dimensions, Tile};
use crate::data::outcomes::locate;
use crate::models::mixture::{Block, Model, Sizes};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::random::normal;
use crate::numerics::vector::{add_scaled, inner};
use crate::numerics::{Random, Table, Wide};
use crate::{specialised, vectorized};

/// One position of the coefficients, and under it the distribution of one tile at a time.
pub struct Marginal {
    sizes: Sizes,
    /// In single precision, a row per latent column.
    position: Table<f32>,
    /// The change in the first entries of one column's `a`, or a slope in those.
    change: Vec<Wide>,
    /// By column: the sums of one times `a`, less what `b` explains of them.
    sums: Table<Wide>,
    /// By column, the precision of `b` given `z`.
    precisions: Vec<Wide>,
    /// `M`, and the Cholesky factor of all but its first row and column.
    form: Symmetric<Wide>,
    system: Symmetric<Wide>,
    /// Of `z`.
    mean: Vec<Wide>,
    covariance: Table<Wide>,
}

impl Marginal {
    pub fn new(model: &Model, position: &[f64]) -> Self {
        let (count, columns) = (dimensions(model.sizes), model.outcomes.columns);
        let singles = position.iter().map(|&value| value as f32);
        Self {
            sizes: model.sizes,
            position: Table::from_values(singles.collect(), position.len() / columns),
            change: vec![Wide::ZERO; 1 + model.sizes.person_factors()],
            sums: Table::zeros(columns, count),
            precisions: vec![Wide::ZERO; columns],
            form: Symmetric::zeros(count),
            system: Symmetric::zeros(count - 1),
            mean: vec![Wide::ONE; count],
            covariance: Table::zeros(count, count),
        }
    }

    /// The weighted log density less a constant, or zero unless it is asked for, and its gradient.
    pub fn gradient(&mut self, tiles: &[Tile], with_value: bool) -> (f64, Vec<f64>) {
        let (sizes, mut value) = (self.sizes, 0.0);
        let mut slopes = Table::zeros(self.precisions.len(), self.position.width());
        for tile in tiles {
            self.condition(tile);
            specialised!(
                sizes,
                [USUAL_EXTENDED],
                self.add_slopes(sizes, tile, &mut slopes)
            );
            if with_value {
                value += self.log_density(tile);
            }
        }
        let totals = slopes.values.iter().map(|slope| f64::from(slope.total()));
        (value, totals.collect())
    }

    /// By column, the weighted information on its mean.
    pub fn information(&mut self, tiles: &[Tile]) -> Vec<f64> {
        let mut totals = vec![0.0; self.precisions.len()];
        for tile in tiles {
            self.condition(tile);
            vectorized!(for (column, total) in totals.iter_mut().enumerate() {
                let sums = &self.sums[column];
                let mut left = tile.columns[column][0] / self.precisions[column];
                for (row, &sum) in sums.iter().enumerate() {
                    left -= sum * inner(&self.covariance[row], sums);
                }
                *total += f64::from((left * tile.weight).total().max(0.0));
            });
        }
        totals
    }

    /// Draws the people's `z`, and then their own effects.
    pub fn draw(&mut self, tiles: &[Tile], block: &mut Block, random: &mut Random) {
        let mut drawn = self.mean.clone();
        for tile in tiles {
            self.condition(tile);
            drawn[0] = Wide::ZERO;
            drawn[1..].fill_with(|| Wide::from_fn(|_| normal(random) as f32));
            vectorized!({
                self.system.solve_upper(&mut drawn[1..]);
                add_scaled(&mut drawn, &self.mean, 1.0);
            });
            let (changes, shifts) = drawn[1..].split_at(self.sizes.person_factors());
            for (seat, &person) in tile.people.iter().enumerate() {
                let add = |factors: &mut [f64], amounts: &[Wide]| {
                    for (factor, amount) in factors.iter_mut().zip(amounts) {
                        *factor += f64::from(amount[seat]);
                    }
                };
                add(&mut block.person_factors[person], changes);
                for at in block.batch.interviews_of(person) {
                    add(&mut block.interview_factors[at], shifts);
                }
            }
            for (column, precision) in self.precisions.iter().enumerate() {
                let (pack, lane) = locate(column);
                let mean = vectorized!(inner(&drawn, &self.sums[column]) * -self.omega(column));
                for (seat, &person) in tile.people.iter().enumerate() {
                    block.packs[pack].effect[person][lane] =
                        f64::from(mean[seat]) + normal(random) / f64::from(precision[seat].sqrt());
                }
            }
        }
    }

    #[inline(always)]
    fn omega(&self, column: usize) -> f32 {
        self.position[column][self.position.width() - 1]
    }

    /// Works out the distribution of a tile's `z` and effects.
    fn condition(&mut self, tile: &Tile) {
        let sizes = self.sizes;
        self.form.values.copy_from_slice(&tile.products.values);
        specialised!(sizes, [USUAL_EXTENDED], {
            for column in 0..self.precisions.len() {
                self.add_column(sizes, tile, column);
            }
            let count = dimensions(sizes);
            for row in 1..count {
                let entries = self.form.row_mut(row);
                self.system.row_mut(row - 1).copy_from_slice(&entries[1..]);
                self.mean[row] = -entries[0];
            }
            self.system.factor();
            solve(&self.system, &mut self.mean[1..count]);
            for row in 1..count {
                let unit = &mut self.covariance[row][..count];
                unit.fill(Wide::ZERO);
                unit[row] = Wide::ONE;
                solve(&self.system, &mut unit[1..]);
            }
        });
    }

    /// Adds to `M` what the change in one column's coefficients does, and integrates its `b` out.
    #[inline(always)]
    fn add_column(&mut self, sizes: Sizes, tile: &Tile, column: usize) {
        let (count, moving) = (dimensions(sizes), 1 + sizes.person_factors());
        let (square, change) = (self.omega(column).powi(2), &mut self.change[..moving]);
        change.fill(Wide::ZERO);
        let terms = self.position[column].chunks_exact(moving);
        for (&design, coefficients) in tile.design.iter().zip(terms) {
            design.scatter(change, coefficients);
        }
        let on_factors = inner(&change[1..], &tile.factors[..moving - 1]);
        change[0] += on_factors;
        let (ones, old) = (tile.columns[column][0], &tile.columns[column][1..=count]);
        let new = &mut self.sums[column][..count];
        self.precisions[column] = ones * square + 1.0;
        let kept = Wide::ONE / self.precisions[column];
        new.copy_from_slice(old);
        add_scaled(new, change, ones);
        for row in 0..count {
            let entries = self.form.row_mut(row);
            add_scaled(entries, change, old[row]);
            let own = if row < moving {
                change[row]
            } else {
                Wide::ZERO
            };
            add_scaled(entries, new, own - new[row] * kept * square);
        }
        for sum in new {
            *sum *= kept;
        }
    }

    #[inline(always)]
    fn add_slopes(&mut self, sizes: Sizes, tile: &Tile, slopes: &mut Table<Wide>) {
        let (count, moving) = (dimensions(sizes), 1 + sizes.person_factors());
        for (column, &precision) in self.precisions.iter().enumerate() {
            let (omega, sums) = (self.omega(column), &self.sums[column][..count]);
            let (change, on_one) = (&mut self.change[..moving], inner(sums, &self.mean[..count]));
            let mut on_omega = on_one * on_one - tile.columns[column][0] / precision;
            change[0] = on_one;
            for row in 1..count {
                let spread = inner(&sums[1..], &self.covariance[row][1..count]);
                on_omega.add_product(spread, sums[row]);
                if row < moving {
                    change[row] = spread + on_one * (self.mean[row] + tile.factors[row - 1]);
                }
            }
            let mut terms = slopes[column].chunks_exact_mut(moving);
            for (&design, totals) in tile.design.iter().zip(&mut terms) {
                add_scaled(totals, change, -(design * tile.weight));
            }
            terms.into_remainder()[0].add_product(on_omega, tile.weight * omega);
        }
    }

    fn log_density(&self, tile: &Tile) -> f64 {
        let of_seat = |seat: usize| {
            let value = |wide: Wide| f64::from(wide[seat]);
            let rows = self.mean.iter().enumerate();
            let form = rows.map(|(row, &z)| value(self.form.get(row, 0)) * value(z));
            // The factor's diagonal is kept inverted.
            let pivots = (0..self.system.size()).map(|row| value(self.system.get(row, row)));
            let of_factors = pivots.product::<f64>().ln();
            // A product of eight cannot overflow.
            let of_some = |some: &[Wide]| some.iter().map(|&own| value(own)).product::<f64>().ln();
            let of_effects: f64 = self.precisions.chunks(8).map(of_some).sum();
            value(tile.weight) * (of_factors - 0.5 * (form.sum::<f64>() + of_effects))
        };
        (0..tile.people.len()).map(of_seat).sum()
    }
}

#[inline(always)]
fn solve(factor: &Symmetric<Wide>, vector: &mut [Wide]) {
    factor.solve_lower(vector);
    factor.solve_upper(vector);
}
