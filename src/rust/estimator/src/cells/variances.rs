//! How precise the cells' estimates are, and how their errors go together.
//!
//! A cell's estimate has the variance `dispersion * link.slope(value) / (denominator * mass)`: a
//! generalised variance function. Only the dispersion has to be estimated, and it changes slowly, so
//! nearby times are pooled for it.

use std::ops::Range;

use faer::Mat;

use super::table::{combined, gradient, Moments};
use super::{trust, Correlation, Overall, People, Quantity, Table};
use crate::arrays::{dot, ratio_or};
use crate::errors::{fill_normal, random, Influence, Multipliers, DRAWS};

/// A dispersion is pooled until it has this support. Its error is then 7%: noisier weights would
/// make the estimates worse and their variances too small.
const POOLED_SUPPORT: f64 = 200.0;

/// One group's cells. Each `ratio` has the variance `link.slope(value) / size`, and a cell of size
/// zero says nothing.
pub struct Curve {
    pub ratio: Vec<f64>,
    pub size: Vec<f64>,
    /// The linked values at which the variances were taken.
    pub start: Vec<f64>,
    pub correlation: Correlation,
    /// Draws of the errors, each column in units of its cell's standard error.
    pub errors: Mat<f64>,
    /// The variance of the group's level, over that among independent people.
    pub design_effect: f64,
}

/// For each cell, the nearest ones that have enough support together.
fn windows(amount: &[f64], support: f64) -> Vec<Range<usize>> {
    let needed = POOLED_SUPPORT * amount.iter().sum::<f64>() / support;
    let before = running(amount);
    let window = |cell: usize| {
        let around = |reach: usize| cell.saturating_sub(reach)..amount.len().min(cell + reach + 1);
        let enough = |own: &Range<usize>| before[own.end] - before[own.start] >= needed;
        let found = (0..amount.len()).map(around).find(enough);
        found.unwrap_or(0..amount.len())
    };
    (0..amount.len()).map(window).collect()
}

fn running(values: &[f64]) -> Vec<f64> {
    let mut before = vec![0.0];
    values
        .iter()
        .for_each(|x| before.push(before[before.len() - 1] + x));
    before
}

fn pooled(windows: &[Range<usize>], values: &[f64]) -> Vec<f64> {
    let total = |own: &Range<usize>| values[own.clone()].iter().sum();
    windows.iter().map(total).collect()
}

/// A group's tables, with the moments of the times near each: a square root of a thin cell's own
/// would be biased.
struct Group<'a> {
    tables: &'a [Table],
    overall: &'a Overall,
    near: Vec<Moments>,
    amount: Vec<f64>,
    /// By the latest round: the observations' and the people's standardised influence.
    influence: Vec<Influence>,
    people: Vec<Influence>,
    support: Vec<f64>,
}

impl<'a> Group<'a> {
    fn new(tables: &'a [Table], overall: &'a Overall) -> (Self, Curve) {
        let each = |value: &dyn Fn(&Table) -> f64| tables.iter().map(value).collect::<Vec<f64>>();
        let windows = windows(&each(&|own| own.mass), overall.support);
        let near = [0, 1, 2].map(|m| pooled(&windows, &each(&|own| own.mass * own.moments[m])));
        let near: Vec<Moments> = (0..tables.len())
            .map(|c| [0, 1, 2].map(|m| near[m][c]))
            .collect();
        let denominator = |c: usize| {
            let [_, first, second] = gradient(near[c], -1.0);
            combined([0.0, first, second], tables[c].moments)
        };
        let cells = || 0..tables.len();
        let amount: Vec<f64> = cells().map(|c| denominator(c) * tables[c].mass).collect();
        let curve = Curve {
            ratio: cells()
                .map(|c| ratio_or(tables[c].moments[0], denominator(c), 0.0))
                .collect(),
            size: amount.iter().map(|own| own / overall.dispersion).collect(),
            start: Vec::new(),
            correlation: Correlation::none(tables.len()),
            errors: Mat::new(),
            design_effect: 1.0,
        };
        let group = Self {
            tables,
            overall,
            near,
            amount,
            influence: Vec::new(),
            people: Vec::new(),
            support: Vec::new(),
        };
        (group, curve)
    }

    /// Takes the dispersions from the residuals about the curve's start.
    fn weigh(&mut self, quantity: &Quantity, curve: &mut Curve, people: &mut People) {
        let link = quantity.link;
        let (mut squares, mut information) = (Vec::new(), Vec::new());
        (self.influence, self.people) = (Vec::new(), Vec::new());
        for (cell, table) in self.tables.iter().enumerate() {
            let value = link.from(curve.start[cell]);
            let values = table.unshrunk_influence(gradient(self.near[cell], value));
            let own: Influence = table.observations.iter().copied().zip(values).collect();
            let totals = people.totals(own.iter().map(|&(k, x)| (quantity.person(k), x)));
            squares.push(totals.iter().map(|own| (own.1 * table.mass).powi(2)).sum());
            information.push(self.amount[cell] * link.slope(value));
            self.influence.push(own);
            self.people.push(totals);
        }
        let windows = windows(&information, self.overall.support);
        let (squares, held) = (pooled(&windows, &squares), pooled(&windows, &information));
        let trusted = trust(self.overall.support);
        for (cell, table) in self.tables.iter().enumerate() {
            let own = ratio_or(squares[cell], held[cell], 0.0);
            let dispersion = trusted * own + (1.0 - trusted) * self.overall.dispersion;
            curve.size[cell] = self.amount[cell] / dispersion;
            let scale = ratio_or(table.mass, (dispersion * information[cell]).sqrt(), 0.0);
            let values = self.influence[cell]
                .iter_mut()
                .chain(&mut self.people[cell]);
            values.for_each(|own| own.1 *= scale);
        }
        let share = ratio_or(self.overall.support, information.iter().sum(), 0.0);
        self.support = information.iter().map(|own| own * share).collect();
    }

    /// The design's errors are kept whole. Only where few people lie behind the variances near a
    /// cell, and those happen to be small, independent noise makes up for it.
    fn finish(&self, curve: &mut Curve, people: &mut People, seed: u64) {
        let cells = self.tables.len();
        let squares = |own: &[(usize, f64)]| own.iter().map(|own| own.1 * own.1).sum::<f64>();
        let own: Vec<f64> = self.people.iter().map(|own| squares(own)).collect();
        let variance = |draws: &[f64]| dot(draws, draws) / DRAWS as f64;
        let design: f64 = (0..cells)
            .map(|c| variance(curve.errors.col_as_slice(c)))
            .sum();
        let effect = ratio_or(design, own.iter().sum(), 1.0);

        let roots: Vec<f64> = curve.size.iter().map(|size| size.sqrt()).collect();
        let weighted = |(own, root): (&Influence, &f64)| {
            own.iter()
                .map(|&(person, x)| (person, x * root))
                .collect::<Vec<_>>()
        };
        let level = people.totals(self.people.iter().zip(&roots).flat_map(weighted));
        let drawn = &curve.errors * crate::arrays::column(&roots);
        curve.design_effect = ratio_or(variance(drawn.col_as_slice(0)), squares(&level), 1.0);

        let reach = cells / 16;
        let near = |c: usize| c.saturating_sub(reach)..cells.min(c + reach + 1);
        let near: Vec<Range<usize>> = (0..cells).map(near).collect();
        let live: Vec<f64> = curve
            .size
            .iter()
            .map(|&size| f64::from(size > 0.0))
            .collect();
        let [own, count, support] = [&own, &live, &self.support].map(|x| pooled(&near, x));
        let (mut noise, mut random) = (vec![0.0; DRAWS], random(seed, 0));
        let scale = effect.max(1.0);
        for c in 0..cells {
            let lacking = (1.0 - ratio_or(own[c], count[c], 1.0)).max(0.0) * live[c];
            let spread = (effect * (1.0 - trust(support[c])) * lacking).sqrt();
            fill_normal(&mut noise, &mut random);
            for (error, noise) in curve.errors.col_as_slice_mut(c).iter_mut().zip(&noise) {
                *error = (*error + spread * noise) / scale.sqrt();
            }
            curve.size[c] /= scale;
        }
        curve.correlation = Correlation::new(&self.people, &self.support);
    }
}

/// Every group's curve of cells. `smooth` moves each one's `start` to a rough curve through it,
/// which only says at which values to take the variances.
pub fn weigh(
    quantity: &Quantity,
    tables: &[Table],
    overall: &[Overall],
    (multipliers, seed): (&Multipliers, u64),
    smooth: impl Fn(&mut [Curve]),
) -> Vec<Curve> {
    let times = quantity.times();
    let groups = tables.chunks(times).zip(overall);
    let (mut groups, mut curves): (Vec<Group>, Vec<Curve>) = groups
        .map(|(tables, overall)| Group::new(tables, overall))
        .unzip();
    for (curve, overall) in curves.iter_mut().zip(overall) {
        curve.start = vec![quantity.link.to(overall.ratio); times];
    }
    let mut people = People::new(quantity);
    for _ in 0..2 {
        smooth(&mut curves);
        for (group, curve) in groups.iter_mut().zip(&mut curves) {
            group.weigh(quantity, curve, &mut people);
        }
    }
    let influence = groups
        .iter_mut()
        .flat_map(|own| std::mem::take(&mut own.influence));
    let errors = quantity.sampling.errors(&influence.collect::<Vec<_>>());
    for (g, (group, curve)) in groups.iter().zip(&mut curves).enumerate() {
        curve.errors = multipliers.draws(errors.subcols(g * times, times));
        group.finish(curve, &mut people, seed + 1 + g as u64);
    }
    curves
}
