//! People as members of given clusters: the density of their answers and position, and its
//! gradient.

use bytemuck::{cast_slice, cast_slice_mut};

use super::curvature::product;
use super::side_by_side::{put, People};
use crate::models::mixture::terms::Loadings;
use crate::models::mixture::Predictor;
use crate::numerics::autoregression::{backward, Step};
use crate::numerics::lanes::{put_columns, ByColumn, BLANK};
use crate::numerics::vector::{add_scaled, inner};
use crate::numerics::{Table, Wide, LANES, WIDE};
use crate::vectorized;

pub struct Density<'a> {
    predictor: &'a Predictor<'a>,
    /// By pack: one person's loadings, and everybody's inverse noise SD.
    own: Vec<Loadings>,
    pub inverse_sd: Vec<ByColumn>,
    pub factor_means: Vec<Wide>,
    /// By line, the derivative of the means in each of `(1, eta*, eta~, e)`.
    pub loadings: Table<ByColumn>,
    /// By line: the means and then the log-likelihoods, and the derivatives of those.
    values: Vec<ByColumn>,
    scores: Vec<ByColumn>,
    /// By line, the derivative of each latent value in its mean given the last.
    follows: Vec<ByColumn>,
}

/// Adds `terms[i] * weights[i]`, over the shorter of the two.
#[inline(always)]
fn add_weighted(total: &mut ByColumn, terms: &[ByColumn], weights: &[Wide]) {
    for (by_column, &weight) in terms.iter().zip(weights) {
        add_scaled(total, by_column, weight);
    }
}

/// The sum over a pack's columns of a product.
#[inline(always)]
pub fn across(left: &ByColumn, right: &ByColumn) -> Wide {
    inner(&left[..LANES / 2], right) + inner(&left[LANES / 2..], &right[LANES / 2..])
}

impl<'a> Density<'a> {
    pub fn new(predictor: &'a Predictor) -> Self {
        let form = predictor.form;
        Self {
            predictor,
            own: vec![Loadings::new(form); form.outcomes.packs()],
            inverse_sd: vec![BLANK; form.outcomes.packs()],
            factor_means: vec![Wide::ZERO; form.sizes.person_factors],
            loadings: Table::zeros(0, form.sizes.factors()),
            values: Vec::new(),
            scores: Vec::new(),
            follows: Vec::new(),
        }
    }

    /// Puts each person in the given cluster.
    pub fn take(&mut self, people: &People, clusters: &[usize; WIDE]) {
        let (predictor, lines) = (self.predictor, people.lower.len());
        self.loadings.resize(lines);
        for by_line in [&mut self.values, &mut self.scores, &mut self.follows] {
            by_line.resize(lines, BLANK);
        }
        let (parameters, terms) = (predictor.parameters, &predictor.form.terms);
        vectorized!(
            for (lane, &cluster) in (0..WIDE).zip(&clusters[..people.count]) {
                let design = &people.designs[lane];
                let is_new = lane == 0
                    || (clusters[lane - 1], &people.designs[lane - 1]) != (cluster, design);
                put(
                    &mut self.factor_means,
                    lane,
                    &parameters.factor_means[cluster],
                );
                for (pack, own) in self.own.iter_mut().enumerate() {
                    let inverse_sd = predictor.inverse_sd[pack][cluster].single();
                    put_columns(&mut self.inverse_sd[pack], lane, &inverse_sd);
                    if is_new {
                        own.select(terms.of(cluster), design, predictor.coefficients(pack));
                    }
                    own.evaluate(&parameters.basis, &people.times[lane]);
                    let first = people.line(pack, 0) * self.loadings.width();
                    for (out, value) in self.loadings.values[first..]
                        .iter_mut()
                        .zip(&own.values.values)
                    {
                        put_columns(out, lane, &value.single());
                    }
                }
            }
        );
    }

    /// Each line's means when the person factors are at theirs, and the rest of the position is
    /// zero.
    #[inline(always)]
    pub fn typical_means(&self, out: &mut Vec<ByColumn>) {
        out.clear();
        for loadings in self.loadings.values.chunks_exact(self.loadings.width()) {
            let mut total = loadings[0];
            add_weighted(&mut total, &loadings[1..], &self.factor_means);
            out.push(total);
        }
    }

    #[inline(always)]
    fn means(&mut self, people: &People, position: &[Wide]) {
        let lasting = &position[people.lasting()];
        for (pack, scales) in people.effect_scale.iter().enumerate() {
            let mut effects = BLANK;
            for ((out, &scale), &effect) in effects
                .iter_mut()
                .zip(scales)
                .zip(&position[people.effects(pack)])
            {
                *out = scale * effect;
            }
            for row in 0..people.rows {
                let line = people.line(pack, row);
                let (loadings, mut total) = (&self.loadings[line], effects);
                add_scaled(&mut total, &loadings[0], 1.0);
                add_weighted(&mut total, &loadings[1..], lasting);
                add_weighted(
                    &mut total,
                    &loadings[1 + lasting.len()..],
                    &position[people.interview(row)],
                );
                self.values[line] = total;
            }
        }
    }

    /// The transpose of the means: adds what a gradient in them means for the position.
    #[inline(always)]
    pub fn pull_back(&self, people: &People, scores: &[ByColumn], gradient: &mut [Wide]) {
        for (pack, scales) in people.effect_scale.iter().enumerate() {
            let mut totals = BLANK;
            for row in 0..people.rows {
                let line = people.line(pack, row);
                let (scores, loadings) = (scores[line], &self.loadings[line][1..]);
                add_scaled(&mut totals, &scores, 1.0);
                let (lasting, interview_part) = loadings.split_at(people.sizes.person_factors);
                for (places, loadings) in [
                    (people.lasting(), lasting),
                    (people.interview(row), interview_part),
                ] {
                    for (slope, by_column) in gradient[places].iter_mut().zip(loadings) {
                        *slope += across(by_column, &scores);
                    }
                }
            }
            for ((slope, &scale), &total) in gradient[people.effects(pack)]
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
        people: &People,
        position: &[Wide],
        gradient: &mut [Wide],
    ) -> Wide {
        let mut total = vectorized!({
            self.means(people, position);
            self.log_prior(people, position, gradient)
        });
        for pack in 0..people.packs() {
            let mut residuals = BLANK;
            for row in 1..people.rows {
                total +=
                    self.answers::<VALUE, SLOPE, true>(people, (pack, row - 1), &mut residuals);
            }
            if let Some(row) = people.rows.checked_sub(1) {
                total += self.answers::<VALUE, SLOPE, false>(people, (pack, row), &mut residuals);
            }
        }
        if SLOPE {
            vectorized!({
                carry_back(people, &self.follows, &mut self.scores);
                self.pull_back(people, &self.scores, gradient);
            });
        }
        total
    }

    /// One line's step of the autoregressions. Returns its log-likelihood, if that is asked for.
    fn answers<const VALUE: bool, const SLOPE: bool, const ONWARD: bool>(
        &mut self,
        people: &People,
        (pack, row): (usize, usize),
        residuals: &mut ByColumn,
    ) -> Wide {
        let (line, used) = (people.line(pack, row), people.effects(pack).len());
        vectorized!({
            let inverse_sd = product(people.inverse_sd[line], &self.inverse_sd[pack]);
            let step = Step {
                lower: cast_slice(&people.lower[line]),
                upper: cast_slice(&people.upper[line]),
                carried: cast_slice(&people.carried[line]),
                inverse_sd: cast_slice(&inverse_sd),
                rank: cast_slice(&people.rank[line]),
            };
            let values = &mut self.values[line][..used];
            step.forward::<VALUE, SLOPE, ONWARD>(
                cast_slice_mut(values),
                cast_slice_mut(residuals),
                cast_slice_mut(&mut self.scores[line]),
                cast_slice_mut(&mut self.follows[line]),
                None,
            );
            self.scores[line][used..].fill(Wide::ZERO);
            let mut total = Wide::ZERO;
            for &term in values.iter().filter(|_| VALUE) {
                total += term;
            }
            total
        })
    }

    /// The log prior density of the position; `gradient` gets its gradient.
    #[inline(always)]
    fn log_prior(&self, people: &People, position: &[Wide], gradient: &mut [Wide]) -> Wide {
        for (slope, &value) in gradient.iter_mut().zip(position) {
            *slope = -value;
        }
        add_scaled(&mut gradient[people.lasting()], &self.factor_means, 1.0);
        people.each_drift(
            #[inline(always)]
            |carried, before, now| {
                let pull =
                    (position[now] - carried * position[before]) / (Wide::ONE - carried * carried);
                gradient[now] += position[now] - pull;
                gradient[before].add_product(carried, pull);
            },
        );
        // The density is normal, so its log is half the gradient times the distance from its mean.
        (inner(gradient, position) - inner(&gradient[people.lasting()], &self.factor_means)) * 0.5
    }
}

/// Turns each line's derivatives in its own mean given the last latent value into those of the whole
/// history in the linear predictor.
#[inline(always)]
pub fn carry_back(people: &People, follows: &[ByColumn], scores: &mut [ByColumn]) {
    for pack in 0..people.packs() {
        let mut later = BLANK;
        for line in (people.line(pack, 0)..people.line(pack + 1, 0)).rev() {
            backward(
                cast_slice(&people.carried[line]),
                cast_slice(&follows[line]),
                cast_slice_mut(&mut scores[line]),
                cast_slice_mut(&mut later),
            );
        }
    }
}
