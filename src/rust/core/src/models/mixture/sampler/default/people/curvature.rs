//! The precision that a person's position would have if each answer were a normal observation of
//! its mean, with the information that it usually holds.

use super::member::{across, Member};
use super::squad::{Sheet, Squad};
use crate::numerics::skyline::Skyline;
use crate::numerics::vector::add_scaled;
use crate::numerics::Wide;
use crate::vectorized;

#[derive(Default)]
pub struct Curvature {
    /// Factored.
    pub system: Skyline<Wide>,
    /// Of each answer, by line.
    pub precisions: Vec<Sheet>,
}

#[inline(always)]
pub fn product(mut left: Sheet, right: &Sheet) -> Sheet {
    for (left, &right) in left.iter_mut().zip(right) {
        *left *= right;
    }
    left
}

impl Curvature {
    pub fn set(&mut self, squad: &Squad, member: &Member) {
        // An interview's factors meet only their neighbours, the effects and the person factors.
        let (band, end) = (squad.sizes.interview_factors, squad.effects(0).start);
        let first = |at: usize| if at < end { at.saturating_sub(band) } else { 0 };
        vectorized!({
            self.system.reset((0..squad.position.len()).map(first));
            self.add_prior(squad);
            self.precisions.clear();
            for pack in 0..squad.packs() {
                let precision = product(*member.inverse_sd(pack), member.inverse_sd(pack));
                for row in 0..squad.rows {
                    self.add_line(squad, member, (pack, row), &precision);
                }
            }
            self.system.factor();
        });
    }

    #[inline(always)]
    fn add_prior(&mut self, squad: &Squad) {
        for at in 0..squad.position.len() {
            self.system.span(at, at..at + 1)[0] = Wide::ONE;
        }
        squad.each_drift(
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
        squad: &Squad,
        member: &Member,
        (pack, row): (usize, usize),
        precision: &Sheet,
    ) {
        let (line, system) = (squad.line(pack, row), &mut self.system);
        let precisions = product(squad.information[line], precision);
        self.precisions.push(precisions);
        let (lasting, passing) = member.loadings[line][1..].split_at(squad.sizes.person_factors());
        let (effects, scales) = (squad.effects(pack), &squad.effect_scale[pack]);
        for (at, sheet) in squad.passing(row).zip(passing) {
            let entries = system.span(at, squad.passing(row).start..at + 1);
            add_across(entries, passing, &product(precisions, sheet));
        }
        let on_effects = product(precisions, scales);
        for (column, at) in (0..on_effects.len()).zip(effects.clone()) {
            system.span(at, at..at + 1)[0].add_product(on_effects[column], scales[column]);
            for (entry, sheet) in system.span(at, squad.passing(row)).iter_mut().zip(passing) {
                entry.add_product(on_effects[column], sheet[column]);
            }
        }
        for (at, sheet) in squad.lasting().zip(lasting) {
            let weighted = product(precisions, sheet);
            add_across(system.span(at, squad.passing(row)), passing, &weighted);
            add_across(
                system.span(at, squad.lasting().start..at + 1),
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
fn add_across(entries: &mut [Wide], sheets: &[Sheet], weighted: &Sheet) {
    for (entry, sheet) in entries.iter_mut().zip(sheets) {
        *entry += across(sheet, weighted);
    }
}
