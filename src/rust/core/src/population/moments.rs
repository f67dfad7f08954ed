//! Moments of a table whose rows and columns may each merge many values.
//!
//! Within a bin, one variable is taken to move with the other as it does between that bin and its
//! neighbours.

use super::items::Bin;
use crate::numerics::Table;

/// A moment of a pair of variables. The first four are shares of all ordered pairs of two people.
/// The others are of the mid-ranks `u = F(x-) + P(x) / 2 - 1 / 2`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    /// Concordant less discordant.
    Excess,
    /// Tied on neither variable.
    Untied,
    UntiedFirst,
    UntiedSecond,
    RankProduct,
    RankSquareFirst,
    RankSquareSecond,
}

impl Moment {
    /// A question names moments by their places here.
    pub const ALL: [Self; 7] = [
        Self::Excess,
        Self::Untied,
        Self::UntiedFirst,
        Self::UntiedSecond,
        Self::RankProduct,
        Self::RankSquareFirst,
        Self::RankSquareSecond,
    ];
}

/// The mean of a variable whose bins have these masses.
#[inline(always)]
pub fn mean(masses: &[f64], bins: &[Bin]) -> f64 {
    let terms = masses.iter().zip(bins).map(|(mass, bin)| mass * bin.mean);
    terms.sum::<f64>() / masses.iter().sum::<f64>()
}

/// A row or a column of the table.
#[derive(Debug, Clone, Copy, Default)]
struct Line {
    mass: f64,
    /// Concordant less discordant pairs, with one person here and one in the line before.
    excess: f64,
    rank: f64,
    /// The sum over the line of mass times the other variable's rank.
    other_ranks: f64,
    /// In a column, its mass in the rows so far.
    so_far: f64,
}

/// Working space: the rows and the columns of a table.
#[derive(Debug, Default)]
pub struct Margins([Vec<Line>; 2]);

impl Margins {
    /// The moments in the order of [`Moment::ALL`]. Those that are not wanted may be NaN.
    /// The table is scaled to sum to one.
    #[inline(always)]
    pub fn moments(
        &mut self,
        table: &mut Table<f64>,
        row_bins: &[Bin],
        column_bins: &[Bin],
        wanted: &[Moment],
    ) -> [f64; 7] {
        let scale = table.values.iter().sum::<f64>().recip();
        for cell in &mut table.values {
            *cell = cell.max(0.0) * scale;
        }
        for (lines, bins) in self.0.iter_mut().zip([row_bins, column_bins]) {
            lines.clear();
            lines.resize(bins.len(), Line::default());
        }
        let mut out = [f64::NAN; 7];
        out[..4].copy_from_slice(&self.pairs(table, row_bins, column_bins));
        if wanted.iter().any(|&own| own as usize >= 4) {
            out[4..].copy_from_slice(&self.ranks(table, row_bins, column_bins));
        }
        out
    }

    #[inline(always)]
    fn pairs(&mut self, table: &Table<f64>, row_bins: &[Bin], column_bins: &[Bin]) -> [f64; 4] {
        let [rows, columns] = &mut self.0;
        let (mut excess, mut tied_on_both) = (0.0, 0.0);
        for (at, (row, bin)) in rows.iter_mut().zip(row_bins).enumerate() {
            let cells = table[at].iter().zip(&table[at.saturating_sub(1)]);
            // The mass to the left in this row, in the row before, and in all rows before.
            let (mut here, mut before, mut all_before) = (0.0, 0.0, 0.0);
            let (mut last_cell, mut last_so_far) = (0.0, 0.0);
            let (mut with_all, mut with_last, mut tied) = (0.0, 0.0, 0.0);
            for ((column, other), (&cell, &above)) in columns.iter_mut().zip(column_bins).zip(cells)
            {
                with_all += cell * all_before - column.so_far * here;
                with_last += cell * before - above * here;
                column.excess += cell * last_so_far - last_cell * column.so_far;
                tied += cell * cell * other.ties;
                (last_cell, last_so_far) = (cell, column.so_far);
                here += cell;
                before += above;
                all_before += column.so_far;
                column.so_far += cell;
            }
            (row.mass, row.excess) = (here, with_last);
            excess += 2.0 * with_all;
            tied_on_both += tied * bin.ties;
        }
        for column in columns.iter_mut() {
            column.mass = column.so_far;
        }
        let mut untied = [1.0; 2];
        for ((lines, bins), untied) in self.0.iter().zip([row_bins, column_bins]).zip(&mut untied) {
            for (at, (line, bin)) in lines.iter().zip(bins).enumerate() {
                let pairs = line.mass * line.mass;
                *untied -= bin.ties * pairs;
                if bin.ties < 1.0 {
                    // Pairs within a bin are a third as far apart as pairs from adjacent bins.
                    let adjacent = across_neighbours(lines, at, |_, upper| upper.excess);
                    excess += (1.0 - bin.ties) * pairs * adjacent / 3.0;
                }
            }
        }
        let [first, second] = untied.map(beyond_rounding);
        let untied = beyond_rounding(first + second - 1.0 + tied_on_both);
        [excess.max(-untied).min(untied), untied, first, second]
    }

    /// Needs the lines' masses.
    #[inline(always)]
    fn ranks(&mut self, table: &Table<f64>, row_bins: &[Bin], column_bins: &[Bin]) -> [f64; 3] {
        for lines in &mut self.0 {
            let mut below = -0.5;
            for line in lines {
                line.rank = below + 0.5 * line.mass;
                below += line.mass;
            }
        }
        let [rows, columns] = &mut self.0;
        let mut product = 0.0;
        for (at, row) in rows.iter_mut().enumerate() {
            for (column, cell) in columns.iter_mut().zip(&table[at]) {
                row.other_ranks += cell * column.rank;
                column.other_ranks += cell * row.rank;
            }
            product += row.rank * row.other_ranks;
        }
        let mut squares = [1.0; 2];
        for ((lines, bins), square) in self.0.iter().zip([row_bins, column_bins]).zip(&mut squares)
        {
            for (at, (line, bin)) in lines.iter().zip(bins).enumerate() {
                *square -= bin.triples * line.mass.powi(3);
                if bin.triples < 1.0 {
                    let slope = across_neighbours(lines, at, |lower, upper| {
                        lower.mass * upper.other_ranks - upper.mass * lower.other_ranks
                    });
                    product += line.mass * line.mass * slope * (1.0 - bin.triples) / 12.0;
                }
            }
        }
        let [first, second] = squares.map(|square| beyond_rounding(square) / 12.0);
        let most = (first * second).sqrt();
        [product.max(-most).min(most), first, second]
    }
}

/// The mean of something over the pairs with one person in line `at` and one in a line beside it,
/// from its `total` over the pairs of two adjacent lines.
#[inline(always)]
fn across_neighbours(lines: &[Line], at: usize, total: impl Fn(&Line, &Line) -> f64) -> f64 {
    let (mut sum, mut pairs) = (0.0, f64::MIN_POSITIVE);
    for upper in at.max(1)..(at + 2).min(lines.len()) {
        sum += total(&lines[upper - 1], &lines[upper]);
        pairs += lines[upper - 1].mass * lines[upper].mass;
    }
    sum / pairs
}

/// A share that was found as a difference, and so is exactly zero for a constant variable.
#[inline(always)]
fn beyond_rounding(share: f64) -> f64 {
    if share < 1e-12 {
        0.0
    } else {
        share
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use rand::Rng;

    use super::*;
    use crate::numerics::normal::{cdf, quantile};
    use crate::numerics::random::stream;

    fn moments(mut table: Table<f64>, bin: Bin) -> [f64; 7] {
        let rows = vec![bin; table.values.len() / table.width()];
        let columns = vec![bin; table.width()];
        Margins::default().moments(&mut table, &rows, &columns, &Moment::ALL)
    }

    #[test]
    fn moments_equal_counting_weighted_pairs() {
        let mut random = stream(&[3]);
        for _ in 0..50 {
            let sizes: [usize; 2] = [0, 1].map(|_| random.random_range(2..6));
            let person = |_| (sizes.map(|n| random.random_range(0..n)), random.random());
            let people: Vec<([usize; 2], f64)> = (0..40).map(person).collect();
            let total: f64 = people.iter().map(|own| own.1).sum();
            let (mut table, mut plain) = (Table::<f64>::zeros(sizes[0], sizes[1]), [0.0; 7]);
            for (a, weight) in &people {
                table[a[0]][a[1]] += weight;
                let (mut terms, mut u, mut v) = ([0.0; 7], 0.0, 0.0);
                for (b, other) in &people {
                    let [x, y] = [0, 1].map(|side| f64::from(a[side].cmp(&b[side]) as i8));
                    for (term, sign) in terms.iter_mut().zip([x * y, (x * y).abs(), x * x, y * y]) {
                        *term += sign * other / total;
                    }
                    u += 0.5 * x * other / total;
                    v += 0.5 * y * other / total;
                }
                terms[4..].copy_from_slice(&[u * v, u * u, v * v]);
                for (sum, term) in plain.iter_mut().zip(terms) {
                    *sum += term * weight / total;
                }
            }
            for (value, plain) in moments(table, Bin::only(0.0)).into_iter().zip(plain) {
                assert!((value - plain).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn binned_normal_variables_give_kendalls_tau_and_spearmans_rho() {
        const BINS: usize = 20;
        let edge = |at: usize| quantile(at as f64 / BINS as f64);
        let distinct = Bin {
            mean: 0.0,
            ties: 0.0,
            triples: 0.0,
        };
        for correlation in [-0.3_f64, 0.6, 0.95] {
            let sd = (1.0 - correlation * correlation).sqrt();
            let table = Table::from_fn(BINS, BINS, |row, column| {
                let x = (0..200)
                    .map(|at| quantile((row as f64 + (f64::from(at) + 0.5) / 200.0) / BINS as f64));
                let above = |x: f64, at: usize| cdf((correlation * x - edge(at)) / sd);
                x.map(|x| above(x, column) - above(x, column + 1)).sum()
            });
            let [excess, untied, _, _, product, square, _] = moments(table, distinct);
            // Without the correction within bins, the errors are 0.01 to 0.05 and up to 0.007.
            let error = excess / untied - 2.0 / PI * correlation.asin();
            assert!(error.abs() < 0.006 * correlation.abs(), "tau: {error}");
            let error = product / square - 6.0 / PI * (correlation / 2.0).asin();
            assert!(error.abs() < 0.002, "rho: {error}");
        }
    }

    #[test]
    fn a_constant_variable_has_no_untied_pairs() {
        let table = Table::from_values(vec![0.4, 0.6, 0.0, 0.0], 2);
        let [excess, untied, first, second, product, square, _] = moments(table, Bin::only(0.0));
        assert_eq!([excess, untied, first, product, square], [0.0; 5]);
        assert!((second - 0.48).abs() < 1e-12);
    }
}
