//! The precision that a person's position would have if each answer were a normal observation of
//! its mean, with the information that it usually holds.

use super::density::{across, Density};
use super::side_by_side::{ByColumn, People};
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
}

#[inline(always)]
pub fn product(mut left: ByColumn, right: &ByColumn) -> ByColumn {
    for (left, &right) in left.iter_mut().zip(right) {
        *left *= right;
    }
    left
}

impl Curvature {
    pub fn set(&mut self, people: &People, target: &Density) {
        // An interview's factors meet only their neighbours, the effects and the person factors.
        let (band, end) = (people.sizes.interview_factors, people.effects(0).start);
        let first = |at: usize| if at < end { at.saturating_sub(band) } else { 0 };
        vectorized!({
            self.system.reset((0..people.position.len()).map(first));
            self.add_prior(people);
            self.precisions.clear();
            for pack in 0..people.packs() {
                let precision = product(*target.inverse_sd(pack), target.inverse_sd(pack));
                for row in 0..people.rows {
                    self.add_line(people, target, (pack, row), &precision);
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

    #[inline(always)]
    fn add_line(
        &mut self,
        people: &People,
        target: &Density,
        (pack, row): (usize, usize),
        precision: &ByColumn,
    ) {
        let (line, system) = (people.line(pack, row), &mut self.system);
        let precisions = product(people.information[line], precision);
        self.precisions.push(precisions);
        let (lasting, interview_part) =
            target.loadings[line][1..].split_at(people.sizes.person_factors());
        let (effects, scales) = (people.effects(pack), &people.effect_scale[pack]);
        for (at, by_column) in people.interview(row).zip(interview_part) {
            let entries = system.span(at, people.interview(row).start..at + 1);
            add_across(entries, interview_part, &product(precisions, by_column));
        }
        let on_effects = product(precisions, scales);
        for (column, at) in (0..on_effects.len()).zip(effects.clone()) {
            system.span(at, at..at + 1)[0].add_product(on_effects[column], scales[column]);
            for (entry, by_column) in system
                .span(at, people.interview(row))
                .iter_mut()
                .zip(interview_part)
            {
                entry.add_product(on_effects[column], by_column[column]);
            }
        }
        for (at, by_column) in people.lasting().zip(lasting) {
            let weighted = product(precisions, by_column);
            add_across(
                system.span(at, people.interview(row)),
                interview_part,
                &weighted,
            );
            add_across(
                system.span(at, people.lasting().start..at + 1),
                lasting,
                &weighted,
            );
            add_scaled(
                system.span(at, effects.clone()),
                &product(weighted, scales),
                1.0,
            );
        }
    }
}

#[inline(always)]
fn add_across(entries: &mut [Wide], terms: &[ByColumn], weighted: &ByColumn) {
    for (entry, by_column) in entries.iter_mut().zip(terms) {
        *entry += across(by_column, weighted);
    }
}
