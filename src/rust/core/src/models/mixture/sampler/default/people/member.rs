//! A squad as members of given clusters: the density of their answers and position, and its
//! gradient.

use bytemuck::{cast_slice, cast_slice_mut};

use super::shared::Shared;
use super::squad::{put, put_columns, Sheet, Squad, BLANK};
use crate::models::mixture::Model;
use crate::numerics::single::likelihood;
use crate::numerics::vector::{add_scaled, inner};
use crate::numerics::{Singles, Table, Wide, LANES, WIDE};
use crate::vectorized;

pub struct Member {
    /// By pack: the cluster's coefficients on `(1, eta*, mu, eta, e)`, then the inverse noise SD.
    own: Table<Sheet>,
    pub factor_means: Vec<Wide>,
    /// By line, the derivative of the means in each of `(1, eta*, eta~, e)`.
    pub loadings: Table<Sheet>,
    /// By line: the means and then the log-likelihoods, and the derivatives of those.
    values: Vec<Sheet>,
    scores: Vec<Sheet>,
}

/// Adds `sheets[i] * weights[i]`, over the shorter of the two.
#[inline(always)]
fn add_sheets(total: &mut Sheet, sheets: &[Sheet], weights: &[Wide]) {
    for (sheet, &weight) in sheets.iter().zip(weights) {
        add_scaled(total, sheet, weight);
    }
}

/// The sum over a pack's columns of a product.
#[inline(always)]
pub fn across(left: &Sheet, right: &Sheet) -> Wide {
    inner(&left[..LANES / 2], right) + inner(&left[LANES / 2..], &right[LANES / 2..])
}

impl Member {
    pub fn new(model: &Model) -> Self {
        Self {
            own: Table::zeros(model.outcomes.packs(), model.sizes.own() + 1),
            factor_means: vec![Wide::ZERO; model.sizes.person_factors()],
            loadings: Table::zeros(0, model.sizes.factors()),
            values: Vec::new(),
            scores: Vec::new(),
        }
    }

    /// Puts each person in the given cluster.
    pub fn take(&mut self, squad: &Squad, shared: &Shared, clusters: &[usize; WIDE]) {
        vectorized!({
            for (lane, &cluster) in (0..WIDE).zip(&clusters[..squad.people]) {
                let run = &shared.runs[squad.run[lane]].run;
                put(
                    &mut self.factor_means,
                    lane,
                    &shared.clusters.factor_means[cluster],
                );
                for pack in 0..squad.packs() {
                    let values = &shared.clusters.columns[cluster * squad.packs() + pack];
                    let (by_design, rest) = values.split_at(2 * run.design.len());
                    let mut lasting = [Singles::ZERO; 2];
                    for &column in &run.active {
                        add_scaled(
                            &mut lasting,
                            &by_design[2 * column..][..2],
                            run.design[column] as f32,
                        );
                    }
                    let (first, others) = self.own[pack].split_at_mut(2);
                    for (sheets, values) in [(first, &lasting[..]), (others, rest)] {
                        for (sheet, values) in sheets.iter_mut().zip(values) {
                            put_columns(sheet, lane, values);
                        }
                    }
                }
            }
            self.add_surface(squad);
        });
    }

    #[inline(always)]
    fn add_surface(&mut self, squad: &Squad) {
        let (sizes, lines) = (squad.sizes, squad.lower.len());
        self.loadings.resize(lines);
        self.values.resize(lines, BLANK);
        self.scores.resize(lines, BLANK);
        for pack in 0..squad.packs() {
            let (lasting, rest) = self.own[pack].split_at(2);
            let (on_means, rest) = rest.split_at(sizes.mean_curves);
            let (on_dynamic, on_passing) = rest.split_at(sizes.dynamic_factors);
            for row in 0..squad.rows {
                let line = squad.line(pack, row);
                let (means, curves) = squad.curves[row].split_at(sizes.mean_curves);
                let outs = self.loadings[line].iter_mut().zip(&squad.surface[line]);
                for (factor, (out, shared)) in outs.enumerate() {
                    let mut total = *shared;
                    if factor < 2 {
                        add_scaled(&mut total, &lasting[factor], 1.0);
                        if factor == 0 {
                            add_sheets(&mut total, on_means, means);
                        }
                    } else if let Some(at) = factor.checked_sub(2 + sizes.random_effects) {
                        add_scaled(&mut total, &on_passing[at], 1.0);
                    } else {
                        for (at, sheet) in on_dynamic.iter().enumerate() {
                            add_scaled(
                                &mut total,
                                sheet,
                                curves[at * sizes.random_effects + factor - 2],
                            );
                        }
                    }
                    *out = total;
                }
            }
        }
    }

    #[inline(always)]
    pub fn inverse_sd(&self, pack: usize) -> &Sheet {
        &self.own[pack][self.own.width() - 1]
    }

    /// Each line's means when the person factors are at theirs, and the rest of the position is
    /// zero.
    #[inline(always)]
    pub fn typical_means(&self, out: &mut Vec<Sheet>) {
        out.clear();
        for loadings in self.loadings.values.chunks_exact(self.loadings.width()) {
            let mut total = loadings[0];
            add_sheets(&mut total, &loadings[1..], &self.factor_means);
            out.push(total);
        }
    }

    #[inline(always)]
    fn means(&mut self, squad: &Squad, position: &[Wide]) {
        let lasting = &position[squad.lasting()];
        for (pack, scales) in squad.effect_scale.iter().enumerate() {
            let mut effects = BLANK;
            for ((out, &scale), &effect) in effects
                .iter_mut()
                .zip(scales)
                .zip(&position[squad.effects(pack)])
            {
                *out = scale * effect;
            }
            for row in 0..squad.rows {
                let line = squad.line(pack, row);
                let (loadings, mut total) = (&self.loadings[line], effects);
                add_scaled(&mut total, &loadings[0], 1.0);
                add_sheets(&mut total, &loadings[1..], lasting);
                add_sheets(
                    &mut total,
                    &loadings[1 + lasting.len()..],
                    &position[squad.passing(row)],
                );
                self.values[line] = total;
            }
        }
    }

    /// The transpose of the means: adds what a gradient in them means for the position.
    #[inline(always)]
    pub fn pull_back(&self, squad: &Squad, scores: &[Sheet], gradient: &mut [Wide]) {
        for (pack, scales) in squad.effect_scale.iter().enumerate() {
            let mut totals = BLANK;
            for row in 0..squad.rows {
                let line = squad.line(pack, row);
                let (scores, loadings) = (scores[line], &self.loadings[line][1..]);
                add_scaled(&mut totals, &scores, 1.0);
                let (lasting, passing) = loadings.split_at(squad.sizes.person_factors());
                for (places, loadings) in
                    [(squad.lasting(), lasting), (squad.passing(row), passing)]
                {
                    for (slope, sheet) in gradient[places].iter_mut().zip(loadings) {
                        *slope += across(sheet, &scores);
                    }
                }
            }
            for ((slope, &scale), &total) in gradient[squad.effects(pack)]
                .iter_mut()
                .zip(scales)
                .zip(&totals)
            {
                slope.add_product(scale, total);
            }
        }
    }

    /// The log density of the answers and the position, less a constant. Without `VALUE` that is
    /// not worked out, and without `SLOPE` neither is its `gradient`.
    pub fn density<const VALUE: bool, const SLOPE: bool>(
        &mut self,
        squad: &Squad,
        position: &[Wide],
        gradient: &mut [Wide],
    ) -> Wide {
        vectorized!({
            let mut total = self.log_prior(squad, position, gradient);
            self.means(squad, position);
            for pack in 0..squad.packs() {
                let (used, inverse_sd) = (
                    squad.effects(pack).len(),
                    &self.own[pack][squad.sizes.own()],
                );
                for line in squad.line(pack, 0)..squad.line(pack + 1, 0) {
                    let values = &mut self.values[line][..used];
                    answers::<VALUE, SLOPE>(
                        [
                            cast_slice(&squad.lower[line]),
                            cast_slice(&squad.upper[line]),
                            cast_slice(inverse_sd),
                        ],
                        cast_slice_mut(values),
                        cast_slice_mut(&mut self.scores[line]),
                    );
                    self.scores[line][used..].fill(Wide::ZERO);
                    for &term in values.iter().filter(|_| VALUE) {
                        total += term;
                    }
                }
            }
            if SLOPE {
                self.pull_back(squad, &self.scores, gradient);
            }
            total
        })
    }

    /// The log prior density of the position; `gradient` gets its gradient.
    #[inline(always)]
    fn log_prior(&self, squad: &Squad, position: &[Wide], gradient: &mut [Wide]) -> Wide {
        for (slope, &value) in gradient.iter_mut().zip(position) {
            *slope = -value;
        }
        add_scaled(&mut gradient[squad.lasting()], &self.factor_means, 1.0);
        squad.each_drift(
            #[inline(always)]
            |carried, before, now| {
                let pull =
                    (position[now] - carried * position[before]) / (Wide::ONE - carried * carried);
                gradient[now] += position[now] - pull;
                gradient[before].add_product(carried, pull);
            },
        );
        // The density is normal, so its log is half the gradient times the distance from its mean.
        (inner(gradient, position) - inner(&gradient[squad.lasting()], &self.factor_means)) * 0.5
    }
}

/// Replaces each mean by its answer's log-likelihood, and writes the derivatives, as asked.
#[inline(always)]
fn answers<const VALUE: bool, const SLOPE: bool>(
    [lower, upper, inverse_sd]: [&[f32]; 3],
    values: &mut [f32],
    scores: &mut [f32],
) {
    let count = values.len();
    let (lower, upper) = (&lower[..count], &upper[..count]);
    let (inverse_sd, scores) = (&inverse_sd[..count], &mut scores[..count]);
    for at in 0..count {
        let (value, score) = likelihood(lower[at], upper[at], values[at], inverse_sd[at]);
        if VALUE {
            values[at] = value;
        }
        if SLOPE {
            scores[at] = score;
        }
    }
}
