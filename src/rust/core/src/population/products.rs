//! Weighted sums over the points of products of features: those blocks of their Gram matrix that
//! some table needs.

use std::collections::{BTreeMap, BTreeSet};
use std::hint::black_box;

use super::items::Variable;
use crate::numerics::MultiplyAdd;
use crate::numerics::{Table, Wide};

/// A block is this many features by as many. Its sums fill half the registers of AVX-512.
const SIDE: usize = 4;

/// The sums of one block, row after row.
pub type Block = [f64; SIDE * SIDE];

/// Weighted features below this are dropped, which keeps products out of the slow subnormal range.
const TINY: f32 = 1e-18;

#[derive(Debug, Clone)]
pub struct Products {
    /// The features that are used, [`SIDE`] at a time.
    panels: Vec<[usize; SIDE]>,
    /// The two panels of each block, sorted.
    blocks: Vec<[usize; 2]>,
    /// For each table and each pair of its variables' features, the place of their sum.
    places: Vec<Vec<usize>>,
}

impl Products {
    pub fn new(tables: &[&[Variable; 2]]) -> Self {
        let used = tables.iter().copied().flatten();
        let used: BTreeSet<usize> = used.flat_map(|own| own.features.clone()).collect();
        let used: Vec<usize> = used.into_iter().collect();
        // The two panels of a pair of features, and its place in their block.
        let locate = |a: usize, b: usize| {
            let [a, b] = [a.min(b), a.max(b)].map(|own| used.partition_point(|&at| at < own));
            ([a / SIDE, b / SIDE], a % SIDE * SIDE + b % SIDE)
        };
        let entries = |[rows, columns]: &[Variable; 2]| -> Vec<([usize; 2], usize)> {
            let row = |a| columns.features.clone().map(move |b| locate(a, b));
            rows.features.clone().flat_map(row).collect()
        };
        let entries: Vec<_> = tables.iter().copied().map(entries).collect();
        let blocks: BTreeSet<[usize; 2]> = entries.iter().flatten().map(|own| own.0).collect();
        let numbers: BTreeMap<[usize; 2], usize> = blocks.iter().copied().zip(0..).collect();
        let place = |(panels, within): &([usize; 2], usize)| numbers[panels] * SIDE * SIDE + within;
        let panel = |own: &[usize]| std::array::from_fn(|at| own[at.min(own.len() - 1)]);
        Self {
            panels: used.chunks(SIDE).map(panel).collect(),
            blocks: blocks.into_iter().collect(),
            places: entries
                .iter()
                .map(|own| own.iter().map(place).collect())
                .collect(),
        }
    }

    pub fn zeros(&self) -> Vec<Block> {
        vec![Block::default(); self.blocks.len()]
    }

    /// Adds `scale` times the products at some tiles, which have a weight each. `feature` gives
    /// one feature at those tiles, and `weighted` is working space for as many.
    #[inline(always)]
    pub fn add<'a>(
        &self,
        feature: impl Fn(usize) -> &'a [Wide],
        (weights, scale): (&[Wide], f64),
        weighted: &mut [[Wide; SIDE]],
        sums: &mut [Block],
    ) {
        let (weighted, mut ready) = (&mut weighted[..weights.len()], None);
        for (&[left, right], sums) in self.blocks.iter().zip(sums) {
            if ready.replace(left) != Some(left) {
                for (row, &own) in self.panels[left].iter().enumerate() {
                    for ((out, &value), &weight) in
                        weighted.iter_mut().zip(feature(own)).zip(weights)
                    {
                        out[row] = (value * weight).map(
                            #[inline(always)]
                            |value| if value > TINY { value } else { 0.0 },
                        );
                    }
                }
            }
            let [a, b, c, d] = self.panels[right];
            let block = multiply(weighted, [feature(a), feature(b), feature(c), feature(d)]);
            for (sum, value) in sums.iter_mut().zip(block.0) {
                *sum = f64::from(value).multiply_add(scale, *sum);
            }
        }
    }

    /// Writes the table that came at place `at` when these were planned.
    #[inline(always)]
    pub fn table(
        &self,
        at: usize,
        variables: &[Variable; 2],
        sums: &[Block],
        out: &mut Table<f64>,
    ) {
        let ([rows, columns], sums) = (variables, sums.as_flattened());
        out.values.fill(0.0);
        let places = self.places[at].chunks_exact(columns.category.len());
        for (&row, places) in rows.category.iter().zip(places) {
            let out = &mut out[row];
            for (&column, &place) in columns.category.iter().zip(places) {
                out[column] += sums[place];
            }
        }
    }
}

/// One block, with every sum held in a register until the last tile.
#[inline(always)]
fn multiply(left: &[[Wide; SIDE]], [a, b, c, d]: [&[Wide]; SIDE]) -> Wide {
    let mut sums = [[Wide::ZERO; SIDE]; SIDE];
    for ((((left, &a), &b), &c), &d) in left.iter().zip(a).zip(b).zip(c).zip(d) {
        for (sums, &left) in sums.iter_mut().zip(left) {
            sums[0].add_product(left, a);
            sums[1].add_product(left, b);
            sums[2].add_product(left, c);
            sums[3].add_product(left, d);
        }
    }
    // Left in registers, the sums would be folded a number at a time.
    let stored = black_box(sums);
    let halves: [f32; 128] = fold(bytemuck::cast_slice(stored.as_flattened()));
    let quarters: [f32; 64] = fold(black_box(&halves));
    let eighths: [f32; 32] = fold(black_box(&quarters));
    Wide(fold(black_box(&eighths)))
}

/// The sums of neighbouring numbers.
#[inline(always)]
fn fold<const N: usize>(values: &[f32]) -> [f32; N] {
    let mut sums = [0.0; N];
    for (sum, pair) in sums.iter_mut().zip(values.chunks_exact(2)) {
        *sum = pair[0] + pair[1];
    }
    sums
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use super::*;
    use crate::numerics::WIDE;
    use crate::population::items::Bin;
    use crate::population::points::uniform;

    fn variable(features: Range<usize>) -> Variable {
        Variable {
            category: (0..features.len()).collect(),
            categories: vec![Bin::only(0.0); features.len()],
            features,
        }
    }

    #[test]
    fn tables_equal_plain_sums_and_cost_only_their_own_blocks() {
        let tiles = 5;
        let features = Table::from_fn(40, tiles, |feature, tile| {
            Wide::from_fn(|lane| uniform(tile * WIDE + lane, feature, 1) as f32)
        });
        let pairs = [[1..9, 9..12], [30..35, 1..9]].map(|pair| pair.map(variable));
        let products = Products::new(&[&pairs[0], &pairs[1]]);
        assert_eq!(products.blocks, [[0, 2], [0, 3], [1, 2], [1, 3]]);
        let (mut sums, weights) = (products.zeros(), &features[0]);
        let weighted = &mut vec![[Wide::ZERO; SIDE]; tiles];
        products.add(|at| &features[at], (weights, 2.0), weighted, &mut sums);
        for (at, pair) in pairs.iter().enumerate() {
            let mut table = Table::zeros(pair[0].features.len(), pair[1].features.len());
            products.table(at, pair, &sums, &mut table);
            for (row, a) in pair[0].features.clone().enumerate() {
                for (column, b) in pair[1].features.clone().enumerate() {
                    let terms = (0..tiles).map(|t| weights[t] * features[a][t] * features[b][t]);
                    let plain: f64 = terms.flat_map(|terms| terms.0).map(f64::from).sum();
                    assert!((table[row][column] / (2.0 * plain) - 1.0).abs() < 1e-5);
                }
            }
        }
    }
}
