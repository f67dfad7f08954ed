//! Stretches and shears of the factors' axes, with the loadings changed to match.
//!
//! Where answers pin a person's factors down, the loadings can hardly move given the factors, nor
//! the factors given the loadings. Together they can, and only their priors feel it. Each stretch
//! and shear is drawn from its conditional under those priors, in an order that is as likely as
//! its reverse. A cluster's loadings that vary with covariates or time cannot follow, so the whole
//! is accepted with the ratio of the likelihoods, which is near one. These are the group moves of
//! Liu and Sabatti (2000).

use rand::Rng;

use super::factor_moments::FactorMoments;
use super::likelihood::log_likelihood;
use crate::models::mixture::predictor::dot;
use crate::models::mixture::sampler::tuning::AXES_SHARE;
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::{Block, Model, Parameters, Sizes};
use crate::numerics::random::{accept, normal};
use crate::numerics::slice::slice;
use crate::numerics::{Lanes, Random, Table};
use crate::{specialised, vectorized};

/// In a random share of the sweeps.
pub fn update_sometimes(state: &mut State, sweep: &Sweep) {
    if sweep.part(0).random().random_bool(AXES_SHARE) {
        update(state, sweep);
    }
}

/// Needs the regressors and means to be up to date, and leaves them so.
pub fn update(state: &mut State, sweep: &Sweep) {
    let (sizes, random) = (sweep.model.sizes, &mut sweep.random());
    let (moments, before) = state.pool(sweep, |predictor, block, _| {
        let moments = specialised!(
            sizes,
            [USUAL_EXTENDED],
            FactorMoments::new(predictor, sizes, block)
        );
        (moments, log_likelihood(predictor, block))
    });
    let old = state.parameters.clone();
    let map = vectorized!(Axes::new(sweep.model, &mut state.parameters, moments).draw(random));
    let after = state.pool(sweep, |predictor, block, _| {
        block.spare.0.clone_from(&block.person_factors.values);
        block.spare.1.clone_from(&block.interview_factors.values);
        specialised!(sizes, [USUAL_EXTENDED], transform(sizes, block, &map));
        predictor.refresh(block);
        log_likelihood(predictor, block)
    });
    if accept(after - before, random) {
        return;
    }
    state.parameters = old;
    state.pool(sweep, |predictor, block, _| {
        std::mem::swap(&mut block.spare.0, &mut block.person_factors.values);
        std::mem::swap(&mut block.spare.1, &mut block.interview_factors.values);
        predictor.refresh(block);
    });
}

/// Replaces everybody's `(1, eta*, eta~, e)` by `map` times it.
#[inline(always)]
fn transform(sizes: Sizes, block: &mut Block, map: &Table<f64>) {
    let (lasting, mut old) = (1 + sizes.person_factors(), vec![1.0; sizes.factors()]);
    let old = &mut old[..sizes.factors()];
    for person in 0..block.batch.people() {
        old[1..lasting].copy_from_slice(&block.person_factors[person][..lasting - 1]);
        for (factor, new) in (1..lasting).zip(&mut block.person_factors[person]) {
            *new = dot(&map[factor][..lasting], old);
        }
        for at in block.batch.interviews_of(person) {
            let own = &mut block.interview_factors[at][..sizes.interview_factors];
            old[lasting..].copy_from_slice(own);
            for (factor, new) in (lasting..).zip(own) {
                *new = dot(&map[factor][..sizes.factors()], old);
            }
        }
    }
}

/// The coefficients that multiply one of `(1, eta*, eta~, e)`, and that can follow it. Those of
/// any two factors correspond, as far as both go.
pub fn loadings_of(model: &Model, factor: usize) -> Vec<usize> {
    let (layout, sizes) = (&model.layout, &model.sizes);
    let terms = layout.terms.iter();
    let mut all: Vec<usize> = terms
        .flat_map(|term| term.index(factor, 0)..term.index(factor + 1, 0))
        .collect();
    let regressor = match factor.checked_sub(1 + sizes.person_factors()) {
        Some(place) => layout.interview_factors.clone().nth(place),
        None if factor < 2 => Some(factor * layout.traits.start),
        None => layout.dynamic_factors.clone().nth(factor - 2),
    };
    if let Some(regressor) = regressor {
        all.extend((0..sizes.clusters).map(|cluster| layout.cluster(cluster).start + regressor));
    }
    all
}

struct Axes<'a> {
    model: &'a Model,
    parameters: &'a mut Parameters,
    moments: FactorMoments,
    /// By factor.
    loadings: Vec<Vec<usize>>,
    /// By pack; zero in the lanes that hold no column.
    precisions: Vec<Vec<Lanes>>,
    /// The product of the moves so far.
    map: Table<f64>,
}

impl<'a> Axes<'a> {
    #[inline(always)]
    fn new(model: &'a Model, parameters: &'a mut Parameters, moments: FactorMoments) -> Self {
        let count = model.sizes.factors();
        let precisions = |pack| {
            let used = Lanes::mask(model.outcomes.lane_bits(pack));
            let all = parameters.prior_precisions(model, pack).into_iter();
            all.map(|precision| precision * used).collect()
        };
        Self {
            precisions: (0..model.outcomes.packs()).map(precisions).collect(),
            loadings: (0..count)
                .map(|factor| loadings_of(model, factor))
                .collect(),
            map: Table::from_fn(count, count, |row, column| u8::from(row == column).into()),
            model,
            parameters,
            moments,
        }
    }

    #[inline(always)]
    fn draw(mut self, random: &mut Random) -> Table<f64> {
        let sizes = self.model.sizes;
        let mut moves: Vec<(usize, usize)> = (1..sizes.factors())
            .flat_map(|factor| {
                self.moments
                    .sources(factor)
                    .map(move |source| (factor, source))
            })
            .collect();
        if random.random() {
            moves.reverse();
        }
        for (factor, source) in moves {
            let amount = if factor == source {
                self.stretch(factor, random)
            } else {
                self.shear(factor, source, random)
            };
            self.moments.add(factor, source, amount);
            for column in 0..sizes.factors() {
                self.map[factor][column] += amount * self.map[source][column];
            }
            if factor <= sizes.person_factors() {
                for means in self
                    .parameters
                    .factor_means
                    .values
                    .chunks_exact_mut(sizes.person_factors())
                {
                    means[factor - 1] += amount * means[source - 1];
                }
            }
        }
        self.map
    }

    /// The sum of the products of two factors' values and cluster means, under the first's prior.
    #[inline(always)]
    fn of_factors(&self, prior: usize, left: usize, right: usize) -> f64 {
        let (count, mut total) = (
            self.model.sizes.person_factors(),
            self.moments.get(prior, left, right),
        );
        if prior <= count {
            let precision = (-2.0 * self.parameters.scales.factor_mean[prior - 1]).exp();
            for means in self.parameters.factor_means.values.chunks_exact(count) {
                total += precision * means[left - 1] * means[right - 1];
            }
        }
        total
    }

    /// The same for loadings, over those that both `prior` and `left` have.
    #[inline(always)]
    fn of_loadings(&self, prior: usize, left: usize, right: usize) -> f64 {
        let mut total = Lanes::ZERO;
        for (pack, precisions) in self.parameters.packs.iter().zip(&self.precisions) {
            let values = self.loadings[left].iter().zip(&self.loadings[right]);
            for (&at, (&left, &right)) in self.loadings[prior].iter().zip(values) {
                total.add_product(
                    precisions[at] * pack.coefficients[left],
                    pack.coefficients[right],
                );
            }
        }
        total.sum()
    }

    /// Takes `amount` times one factor's loadings from another's.
    #[inline(always)]
    fn take(&mut self, from: usize, of: usize, amount: f64) {
        for (index, pack) in self.parameters.packs.iter_mut().enumerate() {
            let amount = Lanes::mask(self.model.outcomes.lane_bits(index)) * amount;
            for (&at, &other) in self.loadings[from].iter().zip(&self.loadings[of]) {
                let change = pack.coefficients[other] * amount;
                pack.coefficients[at] -= change;
            }
        }
    }

    /// Draws the multiple of `source` that is added to `factor`.
    #[inline(always)]
    fn shear(&mut self, factor: usize, source: usize, random: &mut Random) -> f64 {
        let precision =
            self.of_factors(factor, source, source) + self.of_loadings(source, factor, factor);
        let linear =
            self.of_loadings(source, factor, source) - self.of_factors(factor, factor, source);
        let amount = (linear + precision.sqrt() * normal(random)) / precision;
        self.take(source, factor, amount);
        amount
    }

    /// Draws the multiple of itself that is added to `factor`.
    #[inline(always)]
    fn stretch(&mut self, factor: usize, random: &mut Random) -> f64 {
        let (sizes, values) = (self.model.sizes, self.moments.count(factor));
        let means = if factor <= sizes.person_factors() {
            sizes.clusters - 1
        } else {
            0
        };
        let loadings = (self.loadings[factor].len() * self.model.outcomes.columns) as f64;
        let (up, down) = (
            self.of_factors(factor, factor, factor),
            self.of_loadings(factor, factor, factor),
        );
        let log_density = |log: f64| {
            let square = (2.0 * log).exp();
            (values + means as f64 - loadings) * log - 0.5 * (up * square + down / square)
        };
        let log = slice(0.0, 2.0 / (values + loadings).sqrt(), random, log_density);
        self.take(factor, factor, -(-log).exp_m1());
        log.exp_m1()
    }
}
