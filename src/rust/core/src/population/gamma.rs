//! Goodman and Kruskal's gamma of a table whose rows and columns may each merge many values.

use crate::numerics::Table;

/// Gamma from the joint probabilities of two binned variables; NaN if no pair is untied.
///
/// `ties` gives for each bin the chance that two values in it are equal. Pairs that differ within
/// a bin are on average a third as far apart as pairs from adjacent bins, so they are given a
/// third of those pairs' concordance.
pub fn gamma(table: &Table<f64>, row_ties: &[f64], column_ties: &[f64]) -> f64 {
    let (excess, untied) = pair_shares(table, row_ties, column_ties);
    if untied > 1e-12 {
        (excess / untied).clamp(-1.0, 1.0)
    } else {
        f64::NAN
    }
}

/// The share of pairs that are untied, and the log of the variance of the sample `atanh(gamma)`
/// times the sample size.
pub fn sampling_error(table: &Table<f64>, row_ties: &[f64], column_ties: &[f64]) -> [f64; 2] {
    let (rows, columns) = (row_ties.len(), column_ties.len());
    let (excess, untied) = pair_shares(table, row_ties, column_ties);
    // The mass before each row and column.
    let mut before: Table<f64> = Table::zeros(rows + 1, columns + 1);
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        before[row + 1][column + 1] =
            table[row][column] + before[row][column + 1] + before[row + 1][column]
                - before[row][column];
    }
    let (all, gamma) = (before[rows][columns], excess / untied);
    let mass = |r: [usize; 2], c: [usize; 2]| {
        (before[r[1]][c[1]] - before[r[0]][c[1]] - before[r[1]][c[0]] + before[r[0]][c[0]]) / all
    };
    let (mut mean, mut square) = (0.0, 0.0);
    for (at, cell) in table.values.iter().enumerate() {
        let (row, column) = (at / columns, at % columns);
        let (up, down, left, right) = (
            [0, row],
            [row + 1, rows],
            [0, column],
            [column + 1, columns],
        );
        let (concordant, discordant) = (
            mass(up, left) + mass(down, right),
            mass(up, right) + mass(down, left),
        );
        let influence = 2.0 * (concordant - discordant - gamma * (concordant + discordant));
        mean += influence * cell / all;
        square += influence * influence * cell / all;
    }
    [
        untied,
        (square - mean * mean).ln() - 2.0 * (untied * (1.0 - gamma * gamma)).ln(),
    ]
}

/// Concordant minus discordant pairs, and untied pairs, as shares of all pairs.
fn pair_shares(table: &Table<f64>, row_ties: &[f64], column_ties: &[f64]) -> (f64, f64) {
    let (rows, columns) = (row_ties.len(), column_ties.len());
    let transposed = Table::from_fn(columns, rows, |column, row| table[row][column]);
    let (mut below, mut excess) = (vec![0.0; columns], 0.0);
    for row in 0..rows {
        excess += 2.0 * concordance(&below, &table[row]);
        for (total, cell) in below.iter_mut().zip(&table[row]) {
            *total += cell;
        }
    }
    let (by_row, by_column) = (
        within_bins(table, row_ties),
        within_bins(&transposed, column_ties),
    );
    let both =
        |at: usize| table.values[at].powi(2) * row_ties[at / columns] * column_ties[at % columns];
    let all = below.iter().sum::<f64>().powi(2);
    let untied = all - by_row.tied - by_column.tied + (0..rows * columns).map(both).sum::<f64>();
    (
        (excess + by_row.excess + by_column.excess) / all,
        untied / all,
    )
}

/// Concordant minus discordant pairs, with one member from each of two rows.
fn concordance(lower: &[f64], higher: &[f64]) -> f64 {
    let (mut lower_before, mut higher_before, mut excess) = (0.0, 0.0, 0.0);
    for (low, high) in lower.iter().zip(higher) {
        excess += high * lower_before - low * higher_before;
        lower_before += low;
        higher_before += high;
    }
    excess
}

/// The pairs whose members lie in one row.
struct Within {
    tied: f64,
    /// Concordant minus discordant, among the others.
    excess: f64,
}

fn within_bins(table: &Table<f64>, ties: &[f64]) -> Within {
    let mass: Vec<f64> = (0..ties.len()).map(|row| table[row].iter().sum()).collect();
    let mut within = Within {
        tied: 0.0,
        excess: 0.0,
    };
    for (row, tie) in ties.iter().enumerate() {
        within.tied += tie * mass[row].powi(2);
        if *tie < 1.0 {
            let (mut excess, mut pairs) = (0.0, f64::MIN_POSITIVE);
            for upper in row.max(1)..(row + 2).min(ties.len()) {
                excess += concordance(&table[upper - 1], &table[upper]);
                pairs += mass[upper - 1] * mass[upper];
            }
            within.excess += (1.0 - tie) * mass[row].powi(2) * excess / pairs / 3.0;
        }
    }
    within
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::numerics::normal::{cdf, quantile};
    use crate::numerics::random::stream;

    #[test]
    fn gamma_equals_counting_weighted_pairs() {
        let mut random = stream(&[3]);
        for _ in 0..50 {
            let (rows, columns) = (random.random_range(2..6), random.random_range(2..6));
            let mut person = |_| {
                (
                    random.random_range(0..rows),
                    random.random_range(0..columns),
                    random.random(),
                )
            };
            let people: Vec<(usize, usize, f64)> = (0..40).map(&mut person).collect();
            let mut table: Table<f64> = Table::zeros(rows, columns);
            let (mut excess, mut untied) = (0.0, 0.0);
            for a in &people {
                table[a.0][a.1] += a.2;
                for b in &people {
                    let sign = f64::from(a.0.cmp(&b.0) as i8 * a.1.cmp(&b.1) as i8);
                    excess += sign * a.2 * b.2;
                    untied += sign.abs() * a.2 * b.2;
                }
            }
            assert!(
                (gamma(&table, &vec![1.0; rows], &vec![1.0; columns]) - excess / untied).abs()
                    < 1e-12
            );
        }
    }

    #[test]
    fn binned_normal_variables_give_kendalls_tau() {
        const BINS: usize = 20;
        let edge = |at: usize| quantile(at as f64 / BINS as f64);
        for correlation in [-0.3_f64, 0.6, 0.95] {
            let sd = (1.0 - correlation * correlation).sqrt();
            let table = Table::from_fn(BINS, BINS, |row, column| {
                let x = (0..200)
                    .map(|at| quantile((row as f64 + (f64::from(at) + 0.5) / 200.0) / BINS as f64));
                let above = |x: f64, at: usize| cdf((correlation * x - edge(at)) / sd);
                x.map(|x| above(x, column) - above(x, column + 1)).sum()
            });
            let tau = correlation.asin() * std::f64::consts::FRAC_2_PI;
            let error = gamma(&table, &[0.0; BINS], &[0.0; BINS]) - tau;
            // Without the correction within bins, the errors are 0.01 to 0.05.
            assert!(
                error.abs() < 0.006 * correlation.abs(),
                "{correlation}: {error}"
            );
        }
    }

    #[test]
    fn the_error_of_a_two_by_two_table_is_that_of_half_its_log_odds_ratio() {
        let cells = [0.7, 0.1, 0.05, 0.15];
        let [untied, log_variance] =
            sampling_error(&Table::from_values(cells.to_vec(), 2), &[1.0; 2], &[1.0; 2]);
        assert!((untied - 2.0 * (0.7 * 0.15 + 0.1 * 0.05)).abs() < 1e-12);
        assert!((log_variance.exp() - cells.iter().map(|p| 0.25 / p).sum::<f64>()).abs() < 1e-9);
    }

    #[test]
    fn a_constant_variable_has_no_gamma() {
        assert!(gamma(&Table::from_values(vec![0.4, 0.6], 2), &[1.0], &[1.0, 1.0]).is_nan());
    }
}
