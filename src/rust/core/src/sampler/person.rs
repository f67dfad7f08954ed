//! The normal conditionals of one person's factors and effects, given their latent values.

use std::ops::Range;

use crate::model::Predictor;
use crate::numerics::cholesky::Symmetric;
use crate::numerics::lanes::add_scaled;
use crate::numerics::random::{normal, normal_lanes};
use crate::numerics::{Lanes, Random, Table};

/// One person's linear model. Rows run over interviews within packs.
pub struct Person {
    interviews: usize,
    /// The index of the first interview factor in a row of `loadings`.
    first_passing: usize,
    /// The derivative of each row's mean in `(1, eta*, eta~, e)`.
    loadings: Table<Lanes>,
    precisions: Vec<Lanes>,
    pub residuals: Vec<Lanes>,
    /// `omega` and `b`, by pack.
    effect_scales: Vec<Lanes>,
    pub effects: Vec<Lanes>,
    /// Scratch for the normal equations, before and after their lanes are summed.
    gram: Symmetric<Lanes>,
    cross: Vec<Lanes>,
    sums: Vec<Lanes>,
    system: Symmetric<f64>,
    step: Vec<f64>,
    /// The prior mean and precision of each factor being drawn.
    priors: Vec<(f64, f64)>,
}

impl Person {
    pub fn new(predictor: &Predictor) -> Self {
        let (sizes, packs) = (&predictor.model.sizes, predictor.model.outcomes.packs());
        Self {
            interviews: 0,
            first_passing: 1 + sizes.person_factors(),
            loadings: Table::zeros(0, sizes.factors()),
            precisions: Vec::new(),
            residuals: Vec::new(),
            effect_scales: (0..packs)
                .map(|pack| predictor.effect_scale(pack))
                .collect(),
            effects: Vec::new(),
            gram: Symmetric::zeros(0),
            cross: vec![Lanes::ZERO; sizes.factors()],
            sums: vec![Lanes::ZERO; sizes.factors()],
            system: Symmetric::zeros(0),
            step: vec![0.0; sizes.factors()],
            priors: vec![(0.0, 1.0); sizes.factors()],
        }
    }

    #[inline(always)]
    pub fn clear(&mut self, interviews: usize) {
        self.interviews = interviews;
        self.loadings.values.clear();
        self.precisions.clear();
        self.residuals.clear();
        self.effects.clear();
    }

    /// Adds a row, and returns its loadings.
    #[inline(always)]
    pub fn push(&mut self, precision: Lanes, residual: Lanes, loadings: &[Lanes]) -> &mut [Lanes] {
        self.precisions.push(precision);
        self.residuals.push(residual);
        self.loadings.values.extend_from_slice(loadings);
        &mut self.loadings[self.residuals.len() - 1]
    }

    #[inline(always)]
    pub fn rows(&self, pack: usize) -> Range<usize> {
        pack * self.interviews..(pack + 1) * self.interviews
    }

    #[inline(always)]
    fn begin(&mut self, size: usize) {
        self.gram.reset(size);
        self.cross[..size].fill(Lanes::ZERO);
    }

    /// Draws the change in `values` from the normal equations and `priors`.
    #[inline(always)]
    fn solve(&mut self, values: &mut [f64], random: &mut Random) {
        self.system.reset(values.len());
        for (entry, lanes) in self.system.values.iter_mut().zip(&self.gram.values) {
            *entry = lanes.sum();
        }
        let step = &mut self.step[..values.len()];
        for (at, value) in values.iter().enumerate() {
            let (mean, precision) = self.priors[at];
            self.system.add_to_diagonal(at, precision);
            step[at] = self.cross[at].sum() + precision * (mean - value);
        }
        self.system.draw(step, || normal(random));
        for (value, step) in values.iter_mut().zip(step) {
            *value += *step;
        }
    }

    /// Draws some of `(eta*, eta~)` with `b` integrated out.
    #[inline(always)]
    pub fn draw_lasting(
        &mut self,
        which: Range<usize>,
        factors: &mut [f64],
        means: &[f64],
        random: &mut Random,
    ) {
        let (size, columns) = (which.len(), 1 + which.start..1 + which.end);
        self.begin(size);
        for pack in 0..self.effects.len() {
            let (scale, effect) = (self.effect_scales[pack], self.effects[pack]);
            let (mut precision_sum, mut score_sum) = (Lanes::ZERO, Lanes::ZERO);
            self.sums[..size].fill(Lanes::ZERO);
            for row in self.rows(pack) {
                let (loadings, precision) =
                    (&self.loadings[row][columns.clone()], self.precisions[row]);
                let score = precision * (self.residuals[row] + scale * effect);
                precision_sum += precision;
                score_sum += score;
                self.gram.add_outer(loadings, precision);
                add_scaled(&mut self.cross, loadings, score);
                add_scaled(&mut self.sums, loadings, precision);
            }
            let absorbed = -scale * scale / (scale * scale * precision_sum + 1.0);
            self.gram.add_outer(&self.sums[..size], absorbed);
            add_scaled(&mut self.cross, &self.sums[..size], absorbed * score_sum);
        }
        for (prior, &mean) in self.priors.iter_mut().zip(&means[which.clone()]) {
            *prior = (mean, 1.0);
        }
        self.solve(&mut factors[which], random);
        for (row, residual) in self.residuals.iter_mut().enumerate() {
            *residual -= Lanes::combine(&self.loadings[row][columns.clone()], &self.step);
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
        let (before, after) = (at.saturating_sub(1), (at + 1) % persistence.len());
        let [behind, ahead] =
            [at, after].map(|link| persistence[link] / (1.0 - persistence[link].powi(2)));
        let precision = 1.0 + behind * persistence[at] + ahead * persistence[after];
        for (factor, prior) in self.priors[..factors.width()].iter_mut().enumerate() {
            let pull = behind * factors[before][factor] + ahead * factors[after][factor];
            *prior = if factor < drifting {
                (pull / precision, precision)
            } else {
                (0.0, 1.0)
            };
        }
    }

    /// Draws one interview's `e`.
    #[inline(always)]
    pub fn draw_passing(&mut self, interview: usize, factors: &mut [f64], random: &mut Random) {
        self.begin(factors.len());
        for pack in 0..self.effects.len() {
            let row = pack * self.interviews + interview;
            let (loadings, precision) = (
                &self.loadings[row][self.first_passing..],
                self.precisions[row],
            );
            self.gram.add_outer(loadings, precision);
            add_scaled(&mut self.cross, loadings, precision * self.residuals[row]);
        }
        self.solve(factors, random);
        for pack in 0..self.effects.len() {
            let row = pack * self.interviews + interview;
            self.residuals[row] -=
                Lanes::combine(&self.loadings[row][self.first_passing..], &self.step);
        }
    }
}
