//! From the sums of products to each group's tables, and their moments pooled over strata.

use super::moments::{mean, Margins};
use super::products::Block;
use super::question::{Output, Question};
use crate::numerics::Table;

/// A subpopulation that is less than this share of the whole has nobody in it.
const NOBODY: f64 = 1e-14;

/// What the points add up to in one subpopulation.
pub struct Sums {
    /// Its share of the whole population.
    pub share: f64,
    pub blocks: Vec<Block>,
}

pub struct Summary<'a> {
    question: &'a Question,
    /// One for each of the question's subpopulations.
    pub sums: Vec<Sums>,
    /// The quantities of each domain.
    members: Vec<Vec<usize>>,
    /// Working space: a table for each quantity.
    tables: Vec<Table<f64>>,
    /// Where each of those starts when they lie end to end, and last their whole length.
    starts: Vec<usize>,
    margins: Margins,
}

impl<'a> Summary<'a> {
    pub fn new(question: &'a Question) -> Self {
        let sums = question.subpopulations.iter().map(|own| Sums {
            share: 0.0,
            blocks: question.products[own.domain].zeros(),
        });
        let mut members = vec![Vec::new(); question.products.len()];
        let (mut tables, mut starts) = (Vec::new(), vec![0]);
        for (at, quantity) in question.quantities.iter().enumerate() {
            let [rows, columns] = [0, 1].map(|side| quantity.variables[side].categories.len());
            members[quantity.domain].push(at);
            tables.push(Table::zeros(rows, columns));
            starts.push(starts[at] + rows * columns);
        }
        Self {
            question,
            sums: sums.collect(),
            members,
            tables,
            starts,
            margins: Margins::default(),
        }
    }

    /// Appends the output at one time, and starts again from nothing.
    #[inline(always)]
    pub fn finish(&mut self, out: &mut Vec<f64>) {
        match &self.question.output {
            Output::Tables => self.write_tables(out),
            Output::Means => self.pool(1, out),
            Output::Moments(wanted) => self.pool(wanted.len(), out),
        }
        for sums in &mut self.sums {
            sums.share = 0.0;
            sums.blocks.fill(Block::default());
        }
    }

    /// Shares of the whole population: entries, within quantities, within strata, within groups.
    fn write_tables(&mut self, out: &mut Vec<f64>) {
        let (question, first) = (self.question, out.len());
        let length = self.starts[self.tables.len()];
        out.resize(first + question.groups * question.strata * length, 0.0);
        for (own, sums) in question.subpopulations.iter().zip(&self.sums) {
            for (place, &at) in self.members[own.domain].iter().enumerate() {
                let (table, variables) = (&mut self.tables[at], &question.quantities[at].variables);
                question.products[own.domain].table(place, variables, &sums.blocks, table);
                let start = (own.group * question.strata + own.stratum) * length + self.starts[at];
                out[first + start..][..table.values.len()].copy_from_slice(&table.values);
            }
        }
    }

    /// `count` moments, within quantities, within groups. Strata count by their shares in the
    /// whole population where the question asks for those, and otherwise by their own.
    #[inline(always)]
    fn pool(&mut self, count: usize, out: &mut Vec<f64>) {
        let (question, first) = (self.question, out.len());
        let all = question.subpopulations.iter().zip(&self.sums);
        let mut standard = vec![None; question.strata];
        for (own, sums) in all.clone().filter(|(own, _)| own.group == question.groups) {
            standard[own.stratum] = Some(sums.share);
        }
        let mut totals = vec![0.0; question.groups * question.quantities.len()];
        out.resize(first + totals.len() * count, 0.0);
        for (own, sums) in all.filter(|(_, sums)| sums.share > NOBODY) {
            let weight = standard[own.stratum].unwrap_or(sums.share);
            for (place, &at) in self.members[own.domain].iter().enumerate() {
                let (table, variables) = (&mut self.tables[at], &question.quantities[at].variables);
                question.products[own.domain].table(place, variables, &sums.blocks, table);
                let row = own.group * question.quantities.len() + at;
                let out = &mut out[first + row * count..][..count];
                let [rows, columns] = [&variables[0].categories, &variables[1].categories];
                totals[row] += weight;
                if let Output::Moments(wanted) = &question.output {
                    let moments = self.margins.moments(table, rows, columns, wanted);
                    for (out, &moment) in out.iter_mut().zip(wanted) {
                        *out += weight * moments[moment as usize];
                    }
                } else {
                    out[0] += weight * mean(&table.values, rows);
                }
            }
        }
        for (at, value) in out[first..].iter_mut().enumerate() {
            *value /= totals[at / count];
        }
    }
}
