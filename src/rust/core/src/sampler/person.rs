//! The normal conditionals of one person's factors and effects, given their latent values.

use std::ops::Range;

use crate::model::Predictor;
use crate::numerics::cholesky::draw_small;
use crate::numerics::random::normal_lanes;
use crate::numerics::{Lanes, Random, Table};

/// The most factors that are drawn jointly; their normal equations fit in registers.
const MOST_JOINT: usize = 4;

/// One person's linear model. Rows run over interviews within packs.
pub struct Person {
    interviews: usize,
    /// The derivative of each row's mean in `(1, eta*, eta~, e)`.
    pub loadings: Table<Lanes>,
    pub precisions: Vec<Lanes>,
    pub residuals: Vec<Lanes>,
    /// `omega` and `b`, by pack.
    effect_scales: Vec<Lanes>,
    pub effects: Vec<Lanes>,
    /// The prior mean and precision of each of the factors to be drawn.
    pub priors: Vec<(f64, f64)>,
}

/// Which factors a draw is of.
#[derive(Clone, Copy)]
pub struct Target {
    /// The column of `loadings` of the first one.
    pub column: usize,
    /// The one interview that they act on, or `None` for all, with `b` integrated out.
    pub interview: Option<usize>,
}

impl Person {
    pub fn new(predictor: &Predictor) -> Self {
        let (factors, packs) = (
            predictor.model.sizes.factors(),
            predictor.model.outcomes.packs(),
        );
        Self {
            interviews: 0,
            loadings: Table::zeros(0, factors),
            precisions: Vec::new(),
            residuals: Vec::new(),
            effect_scales: (0..packs)
                .map(|pack| predictor.effect_scale(pack))
                .collect(),
            effects: vec![Lanes::ZERO; packs],
            priors: vec![(0.0, 1.0); factors],
        }
    }

    /// Makes room for a person with this many interviews. The caller fills the rows.
    #[inline(always)]
    pub fn resize(&mut self, interviews: usize) {
        self.interviews = interviews;
        let rows = interviews * self.effects.len();
        if rows > self.residuals.len() {
            self.loadings.reset(rows);
            self.precisions.resize(rows, Lanes::ZERO);
            self.residuals.resize(rows, Lanes::ZERO);
        }
    }

    #[inline(always)]
    pub fn rows(&self, pack: usize) -> Range<usize> {
        pack * self.interviews..(pack + 1) * self.interviews
    }

    /// Draws factors, a few at a time, from the first on or from the last back.
    #[inline(always)]
    pub fn draw(
        &mut self,
        target: Target,
        factors: &mut [f64],
        forwards: bool,
        random: &mut Random,
    ) {
        let groups = factors.len().div_ceil(MOST_JOINT);
        for turn in 0..groups {
            let first = MOST_JOINT * if forwards { turn } else { groups - 1 - turn };
            match factors.len() - first {
                1 => self.draw_joint::<1>(target, first, factors, random),
                2 => self.draw_joint::<2>(target, first, factors, random),
                3 => self.draw_joint::<3>(target, first, factors, random),
                _ => self.draw_joint::<MOST_JOINT>(target, first, factors, random),
            }
        }
    }

    #[inline(always)]
    fn draw_joint<const N: usize>(
        &mut self,
        target: Target,
        first: usize,
        factors: &mut [f64],
        random: &mut Random,
    ) {
        let (column, factors) = (target.column + first, &mut factors[first..][..N]);
        let rows = |person: &Self, pack: usize| match target.interview {
            Some(at) => pack * person.interviews + at..pack * person.interviews + at + 1,
            None => person.rows(pack),
        };
        let mut equations = Equations::<N> {
            gram: [[Lanes::ZERO; N]; N],
            cross: [Lanes::ZERO; N],
        };
        for pack in 0..self.effects.len() {
            let (mut sums, mut precision_sum, mut score_sum) =
                ([Lanes::ZERO; N], Lanes::ZERO, Lanes::ZERO);
            for row in rows(self, pack) {
                let (loadings, precision) =
                    (&self.loadings[row][column..][..N], self.precisions[row]);
                let score = precision * self.residuals[row];
                equations.add(loadings, precision, score);
                precision_sum += precision;
                score_sum += score;
                for (sum, &loading) in sums.iter_mut().zip(loadings) {
                    sum.add_product(loading, precision);
                }
            }
            if target.interview.is_none() {
                let scale = self.effect_scales[pack];
                let absorbed = -scale / (scale * scale * precision_sum + 1.0);
                equations.add(
                    &sums,
                    absorbed * scale,
                    absorbed * (scale * score_sum - self.effects[pack]),
                );
            }
        }
        let (mut precision, mut step) = ([[0.0; N]; N], [0.0; N]);
        for (at, &(mean, prior)) in self.priors[first..][..N].iter().enumerate() {
            for (other, entry) in precision[at].iter_mut().enumerate() {
                *entry = if other <= at {
                    equations.gram[at][other].sum()
                } else {
                    0.0
                };
            }
            precision[at][at] += prior;
            step[at] = equations.cross[at].sum() + prior * (mean - factors[at]);
        }
        draw_small(precision, &mut step, random);
        for (factor, step) in factors.iter_mut().zip(step) {
            *factor += step;
        }
        for pack in 0..self.effects.len() {
            for row in rows(self, pack) {
                self.residuals[row] -= Lanes::combine(&self.loadings[row][column..][..N], &step);
            }
        }
    }

    /// Draws `b`.
    #[inline(always)]
    pub fn draw_effects(&mut self, random: &mut Random) {
        for pack in 0..self.effects.len() {
            let (scale, rows) = (self.effect_scales[pack], self.rows(pack));
            let (mut precision_sum, mut score_sum) = (Lanes::ZERO, Lanes::ZERO);
            for row in rows.clone() {
                precision_sum += self.precisions[row];
                score_sum.add_product(self.precisions[row], self.residuals[row]);
            }
            let precision = scale * scale * precision_sum + 1.0;
            let noise = normal_lanes(random) * precision.map(f64::sqrt);
            let step = (scale * score_sum - self.effects[pack] + noise) / precision;
            self.effects[pack] += step;
            for residual in &mut self.residuals[rows] {
                residual.add_product(-scale, step);
            }
        }
    }

    /// Sets the priors of one interview's `e`, given the interviews on either side. Those of
    /// other people have no correlation with it.
    #[inline(always)]
    pub fn expect_drift(
        &mut self,
        factors: &Table<f64>,
        persistence: &[f64],
        at: usize,
        drifting: usize,
    ) {
        let before = at.saturating_sub(1);
        let after = if at + 1 < persistence.len() {
            at + 1
        } else {
            0
        };
        let link = |correlation: f64| correlation / (1.0 - correlation * correlation);
        let (behind, ahead) = (link(persistence[at]), link(persistence[after]));
        let precision = 1.0 + behind * persistence[at] + ahead * persistence[after];
        let (variance, before, after) = (1.0 / precision, &factors[before], &factors[after]);
        for (factor, (before, after)) in before.iter().zip(after).enumerate() {
            let mean = (behind * before + ahead * after) * variance;
            self.priors[factor] = if factor < drifting {
                (mean, precision)
            } else {
                (0.0, 1.0)
            };
        }
    }
}

/// Normal equations whose lanes are still to be summed. Only the lower triangle is used.
struct Equations<const N: usize> {
    gram: [[Lanes; N]; N],
    cross: [Lanes; N],
}

impl<const N: usize> Equations<N> {
    #[inline(always)]
    fn add(&mut self, loadings: &[Lanes], precision: Lanes, score: Lanes) {
        for (at, &loading) in loadings[..N].iter().enumerate() {
            let weighted = loading * precision;
            for (other, &factor) in loadings[..N].iter().enumerate() {
                if other <= at {
                    self.gram[at][other].add_product(weighted, factor);
                }
            }
            self.cross[at].add_product(loading, score);
        }
    }
}
