//! The density of people's latent values with `z` and the own effects integrated out, as the
//! coefficients change from those that the [`Tile`]s were summed under.
//!
//! With `b` integrated out of each column, minus twice the log density of `z` is a quadratic form
//! `z'Mz`. So `z` is normal, and a slope is the expectation of the slope given it.

use super::sums::{dimensions, Tile};
use crate::models::mixture::{Block, Model, Sizes};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::lanes::{by_column, ByColumn, BLANK};
use crate::numerics::random::normal;
use crate::numerics::vector::{add_scaled, inner};
use crate::numerics::{Lanes, Random, Singles, Table, Wide};
use crate::{specialised, vectorized};

/// One position of the coefficients, and under it the distribution of one tile at a time.
pub struct Marginal<'a> {
    model: &'a Model,
    /// A row per pack.
    position: Table<Singles>,
    /// The change in the first entries of one pack's `a`, or a slope in those.
    change: Vec<ByColumn>,
    /// By pack: the sums of one times `a`, less what `b` explains of them.
    sums: Table<ByColumn>,
    /// By pack, the precision of `b` given `z`.
    precisions: Vec<ByColumn>,
    /// `M`.
    form: Symmetric<Wide>,
    /// The same once it is swept: the least value of the form and then the mean of `z` in the first
    /// row, and its covariance in the others.
    swept: Vec<Wide>,
    /// The inverses of the pivots.
    pivots: Vec<Wide>,
}

impl<'a> Marginal<'a> {
    pub fn new(model: &'a Model, position: &Table<Lanes>) -> Self {
        let (count, packs) = (dimensions(model.sizes), model.outcomes.packs());
        Self {
            model,
            position: Table::from_fn(packs, position.width(), |pack, at| {
                position[pack][at].single()
            }),
            change: vec![BLANK; 1 + model.sizes.person_factors()],
            sums: Table::zeros(packs, count),
            precisions: vec![BLANK; packs],
            form: Symmetric::zeros(count),
            swept: vec![Wide::ZERO; count * count],
            pivots: vec![Wide::ONE; count],
        }
    }

    /// The weighted log density less a constant, or zero unless it is asked for, and its gradient.
    pub fn gradient(&mut self, tiles: &[Tile], with_value: bool) -> (f64, Table<Lanes>) {
        let (sizes, packs, width) = (
            self.model.sizes,
            self.precisions.len(),
            self.position.width(),
        );
        let (mut value, mut slopes) = (0.0, Table::zeros(packs, width));
        for tile in tiles {
            self.integrate_effects(tile);
            self.sweep();
            specialised!(
                sizes,
                [USUAL_EXTENDED],
                for pack in 0..packs {
                    self.add_slopes(sizes, (tile, pack), &mut slopes[pack]);
                }
            );
            if with_value {
                value += self.log_density(tile);
            }
        }
        let totals = Table::from_fn(packs, width, |pack, at| over_people(&slopes[pack][at]));
        (value, totals)
    }

    /// By pack, the weighted information on each column's mean.
    pub fn information(&mut self, tiles: &[Tile]) -> Vec<Lanes> {
        let count = dimensions(self.model.sizes);
        let mut totals = vec![BLANK; self.precisions.len()];
        for tile in tiles {
            self.integrate_effects(tile);
            self.sweep();
            vectorized!(for (pack, totals) in totals.iter_mut().enumerate() {
                let (ones, sums) = (&tile.columns[pack][0], &self.sums[pack]);
                let mut left = by_column(|lane| ones[lane] / self.precisions[pack][lane]);
                for row in 1..count {
                    let spread = combine(&sums[1..], &self.swept[row * count + 1..]);
                    left = by_column(|lane| left[lane] - spread[lane] * sums[row][lane]);
                }
                let left = left.map(|left| left.map(|value| value.max(0.0)));
                add_scaled(totals, &left, tile.weight);
            });
        }
        totals.iter().map(over_people).collect()
    }

    /// Draws the people's `z`, and then their own effects.
    pub fn draw(&mut self, tiles: &[Tile], block: &mut Block, random: &mut Random) {
        let count = dimensions(self.model.sizes);
        let (mut drawn, mut system) = (vec![Wide::ONE; count], Symmetric::zeros(count - 1));
        for tile in tiles {
            self.integrate_effects(tile);
            vectorized!({
                for (row, linear) in drawn.iter_mut().enumerate().skip(1) {
                    let entries = self.form.row_mut(row);
                    system.row_mut(row - 1).copy_from_slice(&entries[1..]);
                    *linear = -entries[0];
                }
                system.draw(&mut drawn[1..], || Wide::from_fn(|_| normal(random) as f32));
            });
            let (changes, shifts) = drawn[1..].split_at(self.model.sizes.person_factors());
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
            for (pack, columns) in block.packs.iter_mut().enumerate() {
                let misfits = vectorized!(combine(&self.sums[pack], &drawn));
                for (lane, &misfit) in misfits
                    .iter()
                    .enumerate()
                    .take(self.model.outcomes.lanes(pack))
                {
                    let mean = misfit * -self.omega(pack)[lane];
                    let root = self.precisions[pack][lane].map(f32::sqrt);
                    for (seat, &person) in tile.people.iter().enumerate() {
                        columns.effect[person][lane] =
                            f64::from(mean[seat]) + normal(random) / f64::from(root[seat]);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn omega(&self, pack: usize) -> Singles {
        self.position[pack][self.position.width() - 1]
    }

    /// Works out `M`.
    fn integrate_effects(&mut self, tile: &Tile) {
        let sizes = self.model.sizes;
        self.form.values.copy_from_slice(&tile.products.values);
        specialised!(
            sizes,
            [USUAL_EXTENDED],
            for pack in 0..self.precisions.len() {
                self.add_pack(sizes, tile, pack);
            }
        );
    }

    /// Adds to `M` what the change in one pack's coefficients does, and integrates its `b` out.
    #[inline(always)]
    fn add_pack(&mut self, sizes: Sizes, tile: &Tile, pack: usize) {
        let (count, moving) = (dimensions(sizes), 1 + sizes.person_factors());
        let (square, change) = (
            self.omega(pack) * self.omega(pack),
            &mut self.change[..moving],
        );
        for (factor, change) in change.iter_mut().enumerate() {
            let mut total = BLANK;
            let terms = self.position[pack].chunks_exact(moving);
            for (&design, coefficients) in tile.design.iter().zip(terms) {
                design.scatter(&mut total, &coefficients[factor].0);
            }
            *change = total;
        }
        let on_factors = combine(&change[1..], &tile.factors[..moving - 1]);
        add_scaled(&mut change[0], &on_factors, 1.0);
        let (ones, old) = (&tile.columns[pack][0], &tile.columns[pack][1..=count]);
        let precisions = by_column(|lane| ones[lane] * square[lane] + 1.0);
        let kept = by_column(|lane| Wide::ONE / precisions[lane]);
        self.precisions[pack] = precisions;
        let sums = &mut self.sums[pack][..count];
        for row in 0..count {
            let own = change.get(row).unwrap_or(&BLANK);
            let new = by_column(|lane| old[row][lane] + own[lane] * ones[lane]);
            sums[row] = by_column(|lane| new[lane] * kept[lane]);
            let entries = self.form.row_mut(row);
            let left = by_column(|lane| own[lane] * precisions[lane] - new[lane] * square[lane]);
            for (entry, sums) in entries.iter_mut().zip(&*sums) {
                *entry += inner(&left, sums);
            }
            for (entry, change) in entries.iter_mut().zip(&*change) {
                *entry += inner(&old[row], change);
            }
        }
    }

    /// Gauss-Jordan elimination of all but the first row of `M`. Unlike the steps of a Cholesky
    /// factorisation and its solves, nearly all of these are independent of each other.
    fn sweep(&mut self) {
        let sizes = self.model.sizes;
        specialised!(sizes, [USUAL_EXTENDED], {
            let count = dimensions(sizes);
            let matrix = &mut self.swept[..count * count];
            for (row, entries) in matrix.chunks_exact_mut(count).enumerate() {
                for (column, entry) in entries.iter_mut().enumerate() {
                    *entry = self.form.get(row, column);
                }
            }
            for pivot in 1..count {
                let (before, rest) = matrix.split_at_mut(pivot * count);
                let (own, after) = rest.split_at_mut(count);
                let inverse = Wide::ONE / std::mem::replace(&mut own[pivot], Wide::ONE);
                self.pivots[pivot] = inverse;
                for entry in own.iter_mut() {
                    *entry *= inverse;
                }
                for rows in [before, after] {
                    for other in rows.chunks_exact_mut(count) {
                        let amount = -std::mem::take(&mut other[pivot]);
                        add_scaled(other, own, amount);
                    }
                }
            }
        });
    }

    #[inline(always)]
    fn add_slopes(&mut self, sizes: Sizes, (tile, pack): (&Tile, usize), slopes: &mut [ByColumn]) {
        let (count, moving) = (dimensions(sizes), 1 + sizes.person_factors());
        let (omega, sums) = (self.omega(pack), &self.sums[pack][..count]);
        let (change, mean) = (&mut self.change[..moving], &self.swept[..count]);
        let (ones, precisions) = (&tile.columns[pack][0], &self.precisions[pack]);
        let mut on_one = combine(&sums[1..], &mean[1..]);
        add_scaled(&mut on_one, &sums[0], 1.0);
        let mut on_omega =
            by_column(|lane| on_one[lane] * on_one[lane] - ones[lane] / precisions[lane]);
        change[0] = on_one;
        for row in 1..count {
            let mut spread = combine(&sums[1..], &self.swept[row * count..][1..count]);
            on_omega = by_column(|lane| on_omega[lane] + spread[lane] * sums[row][lane]);
            if row < moving {
                add_scaled(&mut spread, &on_one, mean[row] + tile.factors[row - 1]);
                change[row] = spread;
            }
        }
        let mut terms = slopes.chunks_exact_mut(moving);
        for (&design, totals) in tile.design.iter().zip(&mut terms) {
            let weight = -(design * tile.weight);
            for (total, change) in totals.iter_mut().zip(&*change) {
                add_scaled(total, change, weight);
            }
        }
        let on_omega = by_column(|lane| on_omega[lane] * omega[lane]);
        add_scaled(&mut terms.into_remainder()[0], &on_omega, tile.weight);
    }

    fn log_density(&self, tile: &Tile) -> f64 {
        let of_seat = |seat: usize| {
            // A product of eight, or of one for each factor, cannot overflow.
            let log_product = |some: &[Wide]| {
                let values = some.iter().map(|wide| f64::from(wide[seat]));
                values.product::<f64>().ln()
            };
            let of_effects: f64 = self.precisions.iter().map(|own| log_product(own)).sum();
            let twice = log_product(&self.pivots) - of_effects - f64::from(self.swept[0][seat]);
            0.5 * f64::from(tile.weight[seat]) * twice
        };
        (0..tile.people.len()).map(of_seat).sum()
    }
}

/// The sum of `rows[i] * weights[i]`, over the shorter of the two.
#[inline(always)]
fn combine(rows: &[ByColumn], weights: &[Wide]) -> ByColumn {
    let mut total = BLANK;
    for (row, &weight) in rows.iter().zip(weights) {
        add_scaled(&mut total, row, weight);
    }
    total
}

fn over_people(values: &ByColumn) -> Lanes {
    Lanes(values.map(|wide| f64::from(wide.total())))
}
