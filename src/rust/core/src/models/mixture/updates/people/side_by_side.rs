//! Up to sixteen people side by side: their answers, and all that their cluster does not change.
//!
//! Someone with fewer interviews than the others gets further ones with every answer missing.

use std::ops::Range;

use crate::models::mixture::{Block, Form, Predictor, Sizes};
use crate::numerics::lanes::{put_columns, ByColumn, BLANK};
use crate::numerics::vector::keep_whole;
use crate::numerics::{Table, Wide, LANES, WIDE};
use crate::vectorized;

/// A row is everybody's first interview, or their second, and so on. A line is a row of one pack.
pub struct People {
    pub sizes: Sizes,
    pub columns: usize,
    pub count: usize,
    pub rows: usize,
    pub cluster: [usize; WIDE],
    /// By lane: the design row, and each row's time.
    pub designs: Table<f64>,
    pub times: [Vec<usize>; WIDE],
    /// Each row's `e`, then `b`, then `(eta*, eta~)`.
    pub position: Vec<Wide>,
    /// By line.
    pub lower: Vec<ByColumn>,
    pub upper: Vec<ByColumn>,
    pub information: Vec<ByColumn>,
    pub follow: Vec<ByColumn>,
    /// By line, as in a [`crate::models::mixture::series::Series`].
    pub carried: Vec<ByColumn>,
    pub inverse_sd: Vec<ByColumn>,
    pub rank: Vec<ByColumn>,
    /// The drifting factors' correlation in each row with the one before.
    pub drift: Vec<Wide>,
    /// `omega`, by pack.
    pub effect_scale: Vec<ByColumn>,
}

impl People {
    pub fn new(predictor: &Predictor) -> Self {
        let form = predictor.form;
        let scale = |pack| predictor.effect_scale(pack).single().0.map(Wide::splat);
        Self {
            sizes: form.sizes,
            columns: form.outcomes.columns,
            count: 0,
            rows: 0,
            cluster: [0; WIDE],
            designs: Table::zeros(WIDE, form.covariates.width()),
            times: Default::default(),
            position: Vec::new(),
            lower: Vec::new(),
            upper: Vec::new(),
            information: Vec::new(),
            follow: Vec::new(),
            carried: Vec::new(),
            inverse_sd: Vec::new(),
            rank: Vec::new(),
            drift: Vec::new(),
            effect_scale: (0..form.outcomes.packs()).map(scale).collect(),
        }
    }

    #[inline(always)]
    pub fn packs(&self) -> usize {
        self.effect_scale.len()
    }

    #[inline(always)]
    pub fn line(&self, pack: usize, row: usize) -> usize {
        pack * self.rows + row
    }

    /// The places in `position` of a row's `e`.
    #[inline(always)]
    pub fn interview(&self, row: usize) -> Range<usize> {
        row * self.sizes.interview_factors..(row + 1) * self.sizes.interview_factors
    }

    /// The places of one pack's `b`.
    #[inline(always)]
    pub fn effects(&self, pack: usize) -> Range<usize> {
        let start = self.interview(self.rows).start;
        start + pack * LANES..start + self.columns.min((pack + 1) * LANES)
    }

    /// The places of `(eta*, eta~)`.
    #[inline(always)]
    pub fn lasting(&self) -> Range<usize> {
        let start = self.interview(self.rows).start + self.columns;
        start..start + self.sizes.person_factors
    }

    /// For each of a person's rows after the first and each drifting factor: the correlation with
    /// the row before, and the factor's places in that row and this.
    #[inline(always)]
    pub fn each_drift(&self, mut show: impl FnMut(Wide, usize, usize)) {
        for row in 1..self.rows {
            let (before, now) = (self.interview(row - 1).start, self.interview(row).start);
            for factor in 0..self.sizes.drifting_factors {
                show(self.drift[row], before + factor, now + factor);
            }
        }
    }

    pub fn gather(&mut self, form: &Form, block: &Block, persons: &[usize]) {
        let lengths = persons
            .iter()
            .map(|&at| block.batch.interviews_of(at).len());
        (self.count, self.rows) = (persons.len(), lengths.max().unwrap_or(0));
        vectorized!({
            self.clear();
            for (lane, &person) in (0..WIDE).zip(persons) {
                let (lasting, interviews) = (self.lasting(), block.batch.interviews_of(person));
                self.cluster[lane] = block.cluster[person];
                form.covariates
                    .encode(&block.covariates[person], &mut self.designs[lane]);
                block.batch.time[interviews.clone()].clone_into(&mut self.times[lane]);
                put(
                    &mut self.position[lasting],
                    lane,
                    &block.person_factors[person],
                );
                for (row, interview) in interviews.clone().enumerate() {
                    let places = self.interview(row);
                    put(
                        &mut self.position[places],
                        lane,
                        &block.interview_factors[interview],
                    );
                    self.drift[row][lane] = block.drift[interview] as f32;
                }
                for (pack, columns) in block.packs.iter().enumerate() {
                    let effects = self.effects(pack);
                    put(&mut self.position[effects], lane, &columns.effect[person].0);
                    for (line, at) in (self.line(pack, 0)..).zip(interviews.clone()) {
                        let (information, follow) = columns.expected(at);
                        put_columns(&mut self.information[line], lane, &information.single());
                        put_columns(&mut self.follow[line], lane, &follow.single());
                        let (series, place) = (&block.series[pack], block.batch.rounds.place[at]);
                        put_columns(&mut self.carried[line], lane, &series.carried[place]);
                        put_columns(&mut self.inverse_sd[line], lane, &series.inverse_sd[place]);
                        put_columns(&mut self.rank[line], lane, &series.rank[place]);
                        put_columns(&mut self.lower[line], lane, &columns.lower[at].single());
                        put_columns(&mut self.upper[line], lane, &columns.upper[at].single());
                    }
                }
            }
        });
    }

    /// Lanes that nobody fills keep someone's cluster, and have no answers.
    #[inline(always)]
    fn clear(&mut self) {
        let (lines, length) = (self.rows * self.packs(), self.lasting().end);
        refill(&mut self.position, length, Wide::ZERO);
        refill(&mut self.drift, self.rows, Wide::ZERO);
        refill(&mut self.information, lines, BLANK);
        refill(&mut self.follow, lines, BLANK);
        refill(&mut self.carried, lines, BLANK);
        refill(&mut self.inverse_sd, lines, [Wide::ONE; LANES]);
        refill(&mut self.rank, lines, [Wide::splat(0.5); LANES]);
        refill(&mut self.lower, lines, [f32::NEG_INFINITY.into(); LANES]);
        refill(&mut self.upper, lines, [f32::INFINITY.into(); LANES]);
    }

    /// Writes the people's clusters, factors and effects back.
    pub fn scatter(&self, block: &mut Block, persons: &[usize]) {
        for (lane, &person) in (0..WIDE).zip(persons) {
            let take = |values: &mut [f64], places: Range<usize>| {
                for (value, wide) in values.iter_mut().zip(&self.position[places]) {
                    keep_whole();
                    *value = f64::from(wide[lane]);
                }
            };
            block.cluster[person] = self.cluster[lane];
            take(&mut block.person_factors[person], self.lasting());
            for (pack, columns) in block.packs.iter_mut().enumerate() {
                take(&mut columns.effect[person].0, self.effects(pack));
            }
            for (row, interview) in block.batch.interviews_of(person).enumerate() {
                take(&mut block.interview_factors[interview], self.interview(row));
            }
        }
    }
}

#[inline(always)]
pub fn refill<T: Clone>(values: &mut Vec<T>, length: usize, value: T) {
    values.clear();
    values.resize(length, value);
}

/// Writes one person's values.
#[inline(always)]
pub fn put(into: &mut [Wide], lane: usize, values: &[f64]) {
    for (wide, &value) in into.iter_mut().zip(values) {
        keep_whole();
        wide[lane] = value as f32;
    }
}

/// Copies the lanes in which `chosen` is not zero.
#[inline(always)]
pub fn keep_chosen(into: &mut [Wide], from: &[Wide], chosen: Wide) {
    for (old, new) in into.iter_mut().zip(from) {
        *old = Wide::from_fn(
            #[inline(always)]
            |lane| {
                if chosen[lane] == 0.0 {
                    old[lane]
                } else {
                    new[lane]
                }
            },
        );
    }
}
