//! The precision that a person's position would have if each answer were a normal observation of
//! its mean, with the information that it usually holds.
//!
//! Where noise persists, an answer also tells of the factors of earlier interviews. Only the last of
//! those is counted, which keeps the matrix banded.

use super::density::{across, Density};
use super::side_by_side::People;
use crate::numerics::lanes::{ByColumn, BLANK};
use crate::numerics::skyline::Skyline;
use crate::numerics::vector::add_scaled;
use crate::numerics::Wide;
use crate::vectorized;

#[derive(Default)]
pub struct Curvature {
    /// Factored.
    pub system: Skyline<Wide>,
    /// Of each answer, by line.
    pub precisions: Vec<ByColumn>,
    /// By row of one pack: what is new in the loadings on `b`, and on `(eta*, eta~)`.
    lasting: Vec<ByColumn>,
}

#[inline(always)]
pub fn product(mut left: ByColumn, right: &ByColumn) -> ByColumn {
    for (left, &right) in left.iter_mut().zip(right) {
        *left *= right;
    }
    left
}

/// How a change in one line's linear predictor moves its mean given the last latent value. `last`
/// takes the change in the residual from line to line.
#[inline(always)]
pub fn innovation(
    people: &People,
    line: usize,
    change: &ByColumn,
    last: &mut ByColumn,
) -> ByColumn {
    let mut new = *change;
    for (column, new) in new.iter_mut().enumerate() {
        new.add_product(people.carried[line][column], last[column]);
        last[column] = people.follow[line][column] * *new - change[column];
    }
    new
}

impl Curvature {
    pub fn set(&mut self, people: &People, target: &Density) {
        // An interview's factors meet only their neighbours, the effects and the person factors.
        let (band, end) = (people.sizes.interview_factors, people.effects(0).start);
        let first = |at: usize| {
            if at < end {
                (at / band).saturating_sub(1) * band
            } else {
                0
            }
        };
        vectorized!({
            self.system.reset((0..people.position.len()).map(first));
            self.add_prior(people);
            self.precisions.clear();
            for pack in 0..people.packs() {
                self.follow_lasting(people, target, pack);
                for row in 0..people.rows {
                    self.add_line(people, target, (pack, row));
                }
            }
            self.system.factor();
        });
    }

    #[inline(always)]
    fn add_prior(&mut self, people: &People) {
        for at in 0..people.position.len() {
            self.system.span(at, at..at + 1)[0] = Wide::ONE;
        }
        people.each_drift(
            #[inline(always)]
            |carried, before, now| {
                let link = carried / (Wide::ONE - carried * carried);
                self.system.span(before, before..before + 1)[0].add_product(link, carried);
                let entries = self.system.span(now, before..now + 1);
                entries[now - before].add_product(link, carried);
                entries[0] -= link;
            },
        );
    }

    /// Fills a pack's `precisions`, and `lasting`.
    #[inline(always)]
    fn follow_lasting(&mut self, people: &People, target: &Density, pack: usize) {
        let mut last = vec![BLANK; 1 + people.sizes.person_factors];
        self.lasting.clear();
        for line in people.line(pack, 0)..people.line(pack + 1, 0) {
            let inverse_sd = product(people.inverse_sd[line], &target.inverse_sd[pack]);
            let precision = product(inverse_sd, &inverse_sd);
            self.precisions
                .push(product(people.information[line], &precision));
            for (at, last) in last.iter_mut().enumerate() {
                let loadings = match at {
                    0 => &people.effect_scale[pack],
                    _ => &target.loadings[line][at],
                };
                self.lasting.push(innovation(people, line, loadings, last));
            }
        }
    }

    /// Adds all that involves a row's `e`, and the row's own answers' part of the rest.
    #[inline(always)]
    fn add_line(&mut self, people: &People, target: &Density, (pack, row): (usize, usize)) {
        let (line, system) = (people.line(pack, row), &mut self.system);
        let (count, here) = (1 + people.sizes.person_factors, people.interview(row));
        let (precisions, loadings) = (self.precisions[line], &target.loadings[line][count..]);
        // The next answers see these factors through the residuals, with the multiples `kept`.
        let (next, mut kept) = ((row + 1).min(people.rows - 1), BLANK);
        for (column, kept) in kept.iter_mut().enumerate().filter(|_| next > row) {
            *kept = people.carried[line + 1][column] * (people.follow[line][column] - 1.0);
        }
        let onward = product(kept, &self.precisions[people.line(pack, next)]);
        let mut both = product(onward, &kept);
        add_scaled(&mut both, &precisions, 1.0);
        for (at, by_column) in here.clone().zip(loadings) {
            let entries = system.span(at, here.start..at + 1);
            add_across(entries, loadings, &product(both, by_column));
        }
        if next > row {
            for (at, by_column) in people
                .interview(next)
                .zip(&target.loadings[line + 1][count..])
            {
                add_across(
                    system.span(at, here.clone()),
                    loadings,
                    &product(onward, by_column),
                );
            }
        }
        let (now, later) = (
            &self.lasting[row * count..][..count],
            &self.lasting[next * count..],
        );
        for (index, (new, later)) in now.iter().zip(later).enumerate() {
            let weighted = product(precisions, new);
            let mut with_factors = product(onward, later);
            add_scaled(&mut with_factors, &weighted, 1.0);
            let with_effects = product(weighted, &now[0]);
            if index > 0 {
                let at = people.lasting().start + index - 1;
                add_across(system.span(at, here.clone()), loadings, &with_factors);
                add_across(
                    system.span(at, people.lasting().start..at + 1),
                    &now[1..],
                    &weighted,
                );
                add_scaled(system.span(at, people.effects(pack)), &with_effects, 1.0);
                continue;
            }
            for (column, at) in people.effects(pack).enumerate() {
                system.span(at, at..at + 1)[0] += with_effects[column];
                for (entry, by_column) in system.span(at, here.clone()).iter_mut().zip(loadings) {
                    entry.add_product(with_factors[column], by_column[column]);
                }
            }
        }
    }
}

#[inline(always)]
fn add_across(entries: &mut [Wide], terms: &[ByColumn], weighted: &ByColumn) {
    for (entry, by_column) in entries.iter_mut().zip(terms) {
        *entry += across(by_column, weighted);
    }
}
