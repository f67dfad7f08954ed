//! A block's interviews in single precision, sorted so that many passes over them are cheap.

use std::ops::Range;

use super::{Block, Sizes};
use crate::numerics::{Singles, Table};

/// Consecutive rows that share a pattern and a cluster, and so all coefficients but the surface's.
#[derive(Debug, Clone)]
pub struct Segment {
    pub cluster: usize,
    pub rows: Range<usize>,
}

/// One pack's values in each row.
#[derive(Debug, Clone, Default)]
pub struct RowColumns {
    pub effect: Vec<Singles>,
    /// Zero for a missing answer.
    pub information: Vec<Singles>,
    pub follow: Vec<Singles>,
}

#[derive(Debug, Clone, Default)]
pub struct Rows {
    /// By pattern.
    pub segments: Vec<Vec<Segment>>,
    /// Each row's place in its pattern's `times`, and its weight in the likelihood.
    pub slots: Vec<(u32, f32)>,
    /// Each row's place in the batch's rounds.
    pub places: Vec<u32>,
    /// The surface's regressors `(1, eta*, eta~, e)`, then the cluster's `(1, eta*, mu, eta, e)`.
    pub regressors: Table<f32>,
    pub packs: Vec<RowColumns>,
}

impl Rows {
    /// Copies a block whose regressors are up to date, keeping the allocations.
    #[inline(always)]
    pub fn fill(&mut self, sizes: Sizes, block: &Block) {
        let count = block.batch.interviews();
        if self.packs.is_empty() {
            let zeros = || vec![Singles::ZERO; count];
            let columns = |_| RowColumns {
                follow: zeros(),
                effect: zeros(),
                information: zeros(),
            };
            self.packs = (0..block.packs.len()).map(columns).collect();
            self.regressors = Table::zeros(count, sizes.factors() + sizes.own());
        }
        let order = self.sort(block);
        let width = sizes.factors() + sizes.own();
        for (out, &(_, at)) in self.regressors.values.chunks_exact_mut(width).zip(&order) {
            let (shared, own) = out.split_at_mut(sizes.factors());
            let (lasting, varying) = own.split_at_mut(2);
            for (singles, doubles) in [
                (shared, &block.factors[at][..sizes.factors()]),
                (lasting, &block.factors[at][..2]),
                (varying, &block.varying[at][..sizes.varying()]),
            ] {
                for (single, &double) in singles.iter_mut().zip(doubles) {
                    *single = double as f32;
                }
            }
        }
        for (out, columns) in self.packs.iter_mut().zip(&block.packs) {
            let others = out.effect.iter_mut().zip(&mut out.information);
            for ((follow, (effect, information)), &(person, at)) in
                out.follow.iter_mut().zip(others).zip(&order)
            {
                (*information, *follow) = columns.expected(at);
                *effect = columns.effect[person].single();
            }
        }
    }

    /// Sets the segments and slots, and returns each row's person and interview.
    fn sort(&mut self, block: &Block) -> Vec<(usize, usize)> {
        let (mut order, mut people) = (Vec::with_capacity(block.batch.interviews()), Vec::new());
        self.segments.resize(block.patterns.len(), Vec::new());
        for (pattern, segments) in block.patterns.iter().zip(&mut self.segments) {
            people.clear();
            people.extend(
                pattern
                    .people
                    .iter()
                    .map(|&person| (block.cluster[person], person)),
            );
            people.sort_unstable();
            segments.clear();
            for members in people.chunk_by(|a, b| a.0 == b.0) {
                let start = order.len();
                for &(_, person) in members {
                    order.extend(block.batch.interviews_of(person).map(|at| (person, at)));
                }
                segments.push(Segment {
                    cluster: members[0].0,
                    rows: start..order.len(),
                });
            }
        }
        let slot = |&(person, at): &(usize, usize)| {
            (block.slot[at] as u32, block.batch.weight[person] as f32)
        };
        self.slots.clear();
        self.slots.extend(order.iter().map(slot));
        self.places.clear();
        let places = order
            .iter()
            .map(|&(_, at)| block.batch.rounds.place[at] as u32);
        self.places.extend(places);
        order
    }

    /// The surface's regressors and the cluster's.
    #[inline(always)]
    pub fn regressors(&self, sizes: Sizes, row: usize) -> (&[f32], &[f32]) {
        let width = sizes.factors() + sizes.own();
        self.regressors.values[row * width..][..width].split_at(sizes.factors())
    }
}
