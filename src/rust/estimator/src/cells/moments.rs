//! The moments of weighted pairs of answers, and their derivatives in each weight.
//!
//! As shares of all pairs of observations: `Excess` (concordant less discordant), `Untied`, and
//! `UntiedOn` one variable. `Ranks` is the mean product of two variables' centred mid-ranks.

use std::cell::OnceCell;

#[derive(Clone, Copy, PartialEq)]
pub enum Moment {
    Excess,
    Untied,
    UntiedOn(usize),
    Ranks(usize, usize),
}

impl Moment {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "excess" => Self::Excess,
            "untied" => Self::Untied,
            "untied_1" => Self::UntiedOn(0),
            "untied_2" => Self::UntiedOn(1),
            "rank_product" => Self::Ranks(0, 1),
            "rank_square_1" => Self::Ranks(0, 0),
            "rank_square_2" => Self::Ranks(1, 1),
            _ => return None,
        })
    }
}

/// Observations that are compared with each other.
pub struct Block {
    weight: Vec<f64>,
    pub mass: f64,
    /// For each variable, the observations in its order, and their ranks among its distinct values.
    sorted: [Vec<usize>; 2],
    rank: [Vec<usize>; 2],
    partners: OnceCell<Vec<(f64, f64)>>,
}

impl Block {
    pub fn new(answers: [Vec<f64>; 2], weight: Vec<f64>) -> Self {
        let [(first, first_rank), (second, second_rank)] = answers.map(ranked);
        Self {
            mass: weight.iter().sum(),
            weight,
            sorted: [first, second],
            rank: [first_rank, second_rank],
            partners: OnceCell::new(),
        }
    }

    /// The moment, and the derivative of its product with the mass in each observation's weight.
    pub fn moment(&self, moment: Moment) -> (f64, Vec<f64>) {
        let partners = || self.partners.get_or_init(|| self.count_partners()).iter();
        let ones = vec![1.0; self.weight.len()];
        match moment {
            Moment::Excess => self.of_pairs(partners().map(|(same, other)| same - other)),
            Moment::Untied => self.of_pairs(partners().map(|(same, other)| same + other)),
            Moment::UntiedOn(side) => self.of_pairs(self.flanks(side, &ones).map(|(a, b)| a + b)),
            Moment::Ranks(one, other) => {
                let (u, v) = (self.mid_ranks(one, &ones), self.mid_ranks(other, &ones));
                let products: Vec<f64> = u.iter().zip(&v).map(|(u, v)| u * v).collect();
                let value = self.mean(&products);
                let (by_one, by_other) = (self.mid_ranks(one, &v), self.mid_ranks(other, &u));
                let slope = |k: usize| products[k] - by_one[k] - by_other[k] - 2.0 * value;
                (value, (0..u.len()).map(slope).collect())
            }
        }
    }

    fn mean(&self, values: &[f64]) -> f64 {
        let terms = values.iter().zip(&self.weight).map(|(x, w)| x * w);
        terms.sum::<f64>() / self.mass
    }

    fn of_pairs(&self, partners: impl Iterator<Item = f64>) -> (f64, Vec<f64>) {
        let shares: Vec<f64> = partners.map(|total| total / self.mass).collect();
        let value = self.mean(&shares);
        (value, shares.iter().map(|own| 2.0 * own - value).collect())
    }

    fn mid_ranks(&self, side: usize, values: &[f64]) -> Vec<f64> {
        let centred = |(below, above): (f64, f64)| (below - above) / (2.0 * self.mass);
        self.flanks(side, values).map(centred).collect()
    }

    fn levels(&self, side: usize) -> usize {
        self.sorted[side]
            .last()
            .map_or(0, |&k| self.rank[side][k] + 1)
    }

    /// For each observation, the weighted total of `values` below it and above it on one variable.
    fn flanks(&self, side: usize, values: &[f64]) -> impl Iterator<Item = (f64, f64)> + '_ {
        let levels = self.levels(side);
        let mut before = vec![0.0; levels + 1];
        for (k, &rank) in self.rank[side].iter().enumerate() {
            before[rank + 1] += self.weight[k] * values[k];
        }
        (0..levels).for_each(|rank| before[rank + 1] += before[rank]);
        let flanks = move |&rank: &usize| (before[rank], before[levels] - before[rank + 1]);
        self.rank[side].iter().map(flanks)
    }

    /// For each observation, the weight of the concordant and of the discordant ones. A sweep from
    /// each end of one variable keeps the weights seen so far in trees over the other's ranks.
    fn count_partners(&self) -> Vec<(f64, f64)> {
        let swept = usize::from(self.levels(1) > self.levels(0));
        let (rank, levels) = (&self.rank[1 - swept], self.levels(1 - swept));
        let tied = |&a: &usize, &b: &usize| self.rank[swept][a] == self.rank[swept][b];
        let mut ties: Vec<&[usize]> = self.sorted[swept].chunk_by(tied).collect();
        let mut partners = vec![(0.0, 0.0); rank.len()];
        for rising in [true, false] {
            let [mut lower, mut higher] = [0, 1].map(|_| Fenwick(vec![0.0; levels + 1]));
            for &tie in &ties {
                for &k in tie {
                    let (below, above) =
                        (lower.before(rank[k]), higher.before(levels - 1 - rank[k]));
                    let (same, other) = if rising {
                        (below, above)
                    } else {
                        (above, below)
                    };
                    partners[k] = (partners[k].0 + same, partners[k].1 + other);
                }
                for &k in tie {
                    lower.add(rank[k], self.weight[k]);
                    higher.add(levels - 1 - rank[k], self.weight[k]);
                }
            }
            ties.reverse();
        }
        partners
    }
}

fn ranked(values: Vec<f64>) -> (Vec<usize>, Vec<usize>) {
    let mut sorted: Vec<(f64, usize)> = values.iter().map(|x| x + 0.0).zip(0..).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut rank = vec![0; values.len()];
    for (level, tie) in sorted.chunk_by(|a, b| a.0 == b.0).enumerate() {
        tie.iter().for_each(|&(_, k)| rank[k] = level);
    }
    (sorted.into_iter().map(|(_, k)| k).collect(), rank)
}

struct Fenwick(Vec<f64>);

impl Fenwick {
    fn add(&mut self, rank: usize, value: f64) {
        let mut node = rank + 1;
        while node < self.0.len() {
            self.0[node] += value;
            node += node & node.wrapping_neg();
        }
    }

    fn before(&self, rank: usize) -> f64 {
        let (mut node, mut total) = (rank, 0.0);
        while node > 0 {
            total += self.0[node];
            node &= node - 1;
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn block(weight: Vec<f64>) -> Block {
        let answers = |levels: usize| (0..40).map(|k| (k * k % 17 % levels) as f64).collect();
        Block::new([answers(7), answers(3)], weight)
    }

    #[test]
    fn slopes_are_the_derivatives_of_the_totals() {
        let weight: Vec<f64> = (0..40).map(|k| 1.0 + f64::from(k % 5)).collect();
        for name in [
            "excess",
            "untied",
            "untied_2",
            "rank_product",
            "rank_square_1",
        ] {
            let moment = Moment::named(name).unwrap();
            let total = |block: Block| block.mass * block.moment(moment).0;
            let slopes = block(weight.clone()).moment(moment).1;
            for (k, slope) in slopes.iter().enumerate() {
                let mut moved = weight.clone();
                moved[k] += 1e-6;
                let change = total(block(moved)) - total(block(weight.clone()));
                assert!((change / 1e-6 - slope).abs() < 1e-5, "{name}");
            }
        }
    }
}
