//! Steps, spikes and corners that the data show, in all groups or in one.
//!
//! Each round averages over no further break and one of any kind, place and scope. The likely ones
//! join the prior with the variance that keeps as much of them as that average does, so the smoother
//! stays linear in the cells.

use faer::{Mat, MatRef};

use super::prior::Prior;
use super::sizes::Sizes;
use super::system::{System, Working};
use crate::arrays::column;
use crate::link::logistic;

/// The prior chance of one more break. Half of it is for one that all groups share.
const CHANCE: f64 = 0.25;
/// A break's SD is one of these, with these chances: 0.5 or 2 on the logit.
const SLABS: [(f64, f64); 2] = [(0.25, 0.8), (1.0, 0.2)];
const MOST_ROUNDS: usize = 8;
/// Less likely breaks are left out, and do not have the sizes learned again.
const LEAST_CHANCE: f64 = 0.02;

#[derive(Clone)]
pub struct Break {
    pub group: Option<usize>,
    /// At all points.
    pub shape: Vec<f64>,
    pub size: f64,
    /// The SD that draws add for the doubt whether it is there at all.
    pub doubt: f64,
}

impl Break {
    pub fn blocks(
        breaks: &[Self],
        group: Option<usize>,
    ) -> impl Iterator<Item = (MatRef<'_, f64>, f64)> {
        let own = breaks.iter().filter(move |own| own.group == group);
        own.map(|own| (column(&own.shape), own.size))
    }
}

struct Candidate {
    group: Option<usize>,
    /// Spikes at each cell come first, then steps up to each, and then corners.
    shape: usize,
    score: f64,
    information: f64,
    /// Against no break.
    log_odds: f64,
}

impl Candidate {
    /// `chance` is that of any break in this round, and `share` this one's part of it.
    fn joined(&self, prior: &Prior, chance: f64, share: f64) -> Break {
        let cells = prior.shapes.cells;
        let at = self.shape % cells;
        let shape = |cell: usize| match self.shape / cells {
            0 => f64::from(cell == at),
            1 => f64::from(cell >= at),
            _ if at < cells / 2 => at.saturating_sub(cell) as f64 * corner_slope(cells),
            _ => cell.saturating_sub(at) as f64 * corner_slope(cells),
        };
        let estimate = self.score / self.information;
        let signal = self.information * estimate.abs().max(SLABS[0].0).powi(2);
        let kept = chance * signal / (1.0 + signal);
        Break {
            group: self.group,
            shape: prior.shapes.at_points(shape),
            size: (share * kept / (1.0 - kept) / self.information).sqrt(),
            doubt: (share * chance * (1.0 - chance)).sqrt() * estimate.abs() / (1.0 - kept),
        }
    }
}

pub struct Found {
    pub sizes: Sizes,
    pub breaks: Vec<Break>,
    /// Whether some break is more likely than not.
    pub any_likely: bool,
}

/// A break that is left out makes the learned sizes larger, and so hides itself: its odds are those
/// of the sizes learned with it against those learned without.
pub fn search(prior: &Prior, working: &[Working]) -> Found {
    let (mut breaks, mut any_likely) = (Vec::new(), false);
    let mut sizes = Sizes::learn(prior, working, &breaks);
    for _ in 0..MOST_ROUNDS {
        let weigh = |sizes: Sizes| {
            let system = System::new(prior, working, &sizes, &breaks);
            let evidence = sizes.log_chance() - system.deviance() / 2.0;
            (sizes, evidence, candidates(&system, working))
        };
        let without = weigh(sizes);
        let Some(best) = without
            .2
            .first()
            .filter(|own| logistic(own.log_odds) > LEAST_CHANCE)
        else {
            break;
        };
        let tried = [breaks.clone(), vec![best.joined(prior, 1.0, 1.0)]].concat();
        let with = weigh(Sizes::learn(prior, working, &tried));
        let total = with
            .2
            .iter()
            .fold(f64::NEG_INFINITY, |total, own| log_sum(total, own.log_odds));
        let chance = logistic(total + with.1 - without.1);
        let shares = with.2.iter().map(|own| (own, (own.log_odds - total).exp()));
        let likely = shares.take_while(|(_, share)| chance * share > LEAST_CHANCE);
        breaks.extend(likely.map(|(own, share)| own.joined(prior, chance, share)));
        if chance < 0.5 {
            break;
        }
        (sizes, any_likely) = (with.0, true);
    }
    Found {
        sizes,
        breaks,
        any_likely,
    }
}

fn log_sum(a: f64, b: f64) -> f64 {
    a.max(b) + (-(a - b).abs()).exp().ln_1p()
}

/// From a corner a curve turns away towards its nearer end, by one in a tenth of the cells.
fn corner_slope(cells: usize) -> f64 {
    (10.0 / cells as f64).min(1.0)
}

/// The products of every shape, or of its square, with the columns of `values`, which has a row for
/// each cell.
fn by_shape(values: MatRef<f64>, squared: bool) -> Mat<f64> {
    let cells = values.nrows();
    let slope = corner_slope(cells);
    let mut products = Mat::zeros(3 * cells, values.ncols());
    for j in 0..values.ncols() {
        let mut later = 0.0;
        for cell in (0..cells).rev() {
            later += values[(cell, j)];
            (products[(cell, j)], products[(cells + cell, j)]) = (values[(cell, j)], later);
        }
        let mut corners = |inwards: &mut dyn Iterator<Item = usize>| {
            let (mut total, mut first, mut second) = (0.0, 0.0, 0.0);
            for cell in inwards {
                second += slope * (2.0 * first + slope * total);
                first += slope * total;
                total += values[(cell, j)];
                products[(2 * cells + cell, j)] = if squared { second } else { first };
            }
        };
        corners(&mut (0..cells / 2));
        corners(&mut (cells / 2..cells).rev());
    }
    products
}

/// Every break that could be added, the likeliest first.
fn candidates(system: &System, working: &[Working]) -> Vec<Candidate> {
    let weighed = system
        .solved(working.iter().map(Working::residuals).collect())
        .1;
    let (groups, cells) = (working.len(), working[0].se.len());
    // A row for each shape: its score, its information given the shared curve, and its product with
    // the shared shapes.
    let part = |g: usize| {
        let group = &system.groups[g];
        let (precision, low) = (
            by_shape(column(&group.precision), true),
            by_shape(group.low.as_ref(), false),
        );
        let own = |k: usize, _| precision[(k, 0)] - low.row(k).squared_norm_l2();
        let information = Mat::from_fn(3 * cells, 1, own);
        [
            by_shape(weighed[g].transpose(), false),
            information,
            by_shape(group.shared.as_ref(), false),
        ]
    };
    let parts: Vec<[Mat<f64>; 3]> = (0..groups).map(part).collect();
    let sum = |m: usize| {
        parts[1..]
            .iter()
            .fold(parts[0][m].clone(), |all, own| all + &own[m])
    };
    let all = [0, 1, 2].map(sum);
    let singles = parts.iter().enumerate().filter(|_| groups > 1);
    let singles = singles.map(|(g, own)| (Some(g), own, 0.5 / groups as f64));
    let mut found = Vec::new();
    for (group, own, share) in singles.chain([(None, &all, if groups > 1 { 0.5 } else { 1.0 })]) {
        let shared = system.whitened(own[2].as_ref());
        let log_chance = (CHANCE / (1.0 - CHANCE) * share / (3 * cells) as f64).ln();
        // A step or a corner next to an end is a level or a spike.
        let inner = (cells + 2..2 * cells - 1).chain(2 * cells + 2..3 * cells - 2);
        for shape in (0..cells).chain(inner) {
            let score = own[0][(shape, 0)];
            let information = own[1][(shape, 0)] - shared.col(shape).squared_norm_l2();
            let log_factor = SLABS.map(|(size, chance)| {
                let precision = information + 1.0 / (size * size);
                chance.ln() + (score * score / precision - (precision * size * size).ln()) / 2.0
            });
            found.extend((information > 1e-3).then(|| Candidate {
                group,
                shape,
                score,
                information,
                log_odds: log_chance + log_sum(log_factor[0], log_factor[1]),
            }));
        }
    }
    found.sort_by(|a, b| b.log_odds.total_cmp(&a.log_odds));
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::smoother::Shapes;

    #[test]
    fn running_sums_give_the_products_with_every_shape() {
        for cells in [1, 2, 5, 24] {
            let times: Vec<f64> = (0..cells).map(|k| k as f64).collect();
            let shapes = Shapes::new(&times, &[], &[]);
            let prior = Prior::alone(&shapes, 1.0, 0.0, 1);
            let values: Vec<f64> = times.iter().map(|time| (time * time + 1.0).sin()).collect();
            let [plain, squared] = [false, true].map(|own| by_shape(column(&values), own));
            for shape in 0..3 * cells {
                let candidate = Candidate {
                    group: None,
                    shape,
                    score: 1.0,
                    information: 1.0,
                    log_odds: 0.0,
                };
                let own = candidate.joined(&prior, 1.0, 1.0).shape;
                let product = |power: i32| -> f64 {
                    own.iter()
                        .zip(&values)
                        .map(|(s, x)| s.powi(power) * x)
                        .sum()
                };
                assert!((plain[(shape, 0)] - product(1)).abs() < 1e-9);
                assert!((squared[(shape, 0)] - product(2)).abs() < 1e-9);
            }
        }
    }
}
