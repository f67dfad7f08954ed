//! Stretches, shears and rotations of the factors' axes, with the surface changed to match.
//!
//! Where answers pin a person's factors down, the loadings can hardly move given the factors, nor
//! the factors given the loadings. Together they can, and only the priors feel it. Each change is slice
//! sampled from its conditional: these are the group moves of Liu and Sabatti (2000). The factors' prior
//! holds a stretch or shear to a small step, but does not feel a rotation.
//!
//! A cluster's own loadings could not follow, so a factor stays as it is if an occupied cluster has any.

mod moments;
mod plane;

use super::priors::FACTOR_MEAN_SD;
use super::terms::MEAN;
use super::tuning::ROTATION_WIDTH;
use super::{Chain, Model};
use crate::models::mixture::{Block, Parameters, Sizes, Sweep};
use crate::numerics::slice::slice;
use crate::numerics::vector::inner;
use crate::numerics::{Lanes, Random, Table};
use crate::vectorized;
use moments::FactorMoments;
use plane::{apply, apply_to_rows, for_loadings, squares, Change, Matrix, Plane};

/// Needs the blocks' `factors` to be up to date, and leaves them stale.
pub fn update(chain: &mut Chain, sweep: &Sweep) {
    let (sizes, random) = (chain.state.form.sizes, &mut sweep.random());
    let (people, mut held) = (chain.state.cluster_sizes(), vec![false; sizes.factors()]);
    for at in &chain.model.coefficients {
        held[at.factor] |= at.factor != MEAN && at.cluster > 0 && people[at.cluster] > 0.0;
    }
    let moments = chain
        .state
        .sum(|predictor, block| vectorized!(FactorMoments::new(predictor, sizes, block)));
    let map = vectorized!(Axes::new(chain, moments).draw(&held, random));
    chain
        .state
        .sum(|_, block| vectorized!(transform(sizes, block, &map)));
}

/// Replaces everybody's `(1, eta*, eta~, e)` by `map` times it.
#[inline(always)]
fn transform(sizes: Sizes, block: &mut Block, map: &Table<f64>) {
    let lasting = 1 + sizes.person_factors;
    let mut old = vec![1.0; lasting];
    for person in 0..block.batch.people() {
        old[1..].copy_from_slice(&block.person_factors[person][..lasting - 1]);
        for (factor, new) in (1..lasting).zip(&mut block.person_factors[person]) {
            *new = inner(&map[factor][..lasting], &old);
        }
        for at in block.batch.interviews_of(person) {
            let old = &block.factors[at][..sizes.factors()];
            let own = &mut block.interview_factors[at][..sizes.interview_factors];
            for (factor, new) in (lasting..).zip(own) {
                *new = inner(&map[factor][..sizes.factors()], old);
            }
        }
    }
}

struct Axes<'a> {
    model: &'a Model,
    parameters: &'a mut Parameters,
    moments: FactorMoments,
    /// The places of each factor's coefficients in the surface.
    loadings: Vec<Vec<usize>>,
    /// By pack; zero in the lanes that hold no column.
    precisions: Vec<Vec<Lanes>>,
    /// The product of the changes so far.
    map: Table<f64>,
}

impl<'a> Axes<'a> {
    #[inline(always)]
    fn new(chain: &'a mut Chain, moments: FactorMoments) -> Self {
        let (form, count) = (&chain.model.form, chain.model.form.sizes.factors());
        let precisions = |pack| {
            let used = Lanes::mask(form.outcomes.lane_bits(pack));
            let all = chain.prior_precisions(pack).into_iter();
            all.map(|precision| precision * used).collect()
        };
        let loadings = |factor| {
            chain
                .model
                .places(|at| (at.cluster, at.factor) == (0, factor))
        };
        Self {
            precisions: (0..form.outcomes.packs()).map(precisions).collect(),
            loadings: (0..count).map(loadings).collect(),
            map: Table::from_fn(count, count, |row, column| u8::from(row == column).into()),
            model: &chain.model,
            parameters: &mut chain.state.parameters,
            moments,
        }
    }

    #[inline(always)]
    fn draw(mut self, held: &[bool], random: &mut Random) -> Table<f64> {
        let mut changes = Vec::new();
        for factor in (1..held.len()).filter(|&at| !held[at]) {
            changes.push((Change::Stretch, [factor, MEAN]));
            for source in self.moments.sources(factor).filter(|&at| at != factor) {
                changes.push((Change::Shear, [factor, source]));
                if source > factor && !held[source] {
                    changes.push((Change::Rotation, [factor, source]));
                }
            }
        }
        for (change, plane) in changes {
            let amount = self.draw_amount(change, plane, random);
            self.make(change.matrix(amount), plane);
        }
        self.map
    }

    #[inline(always)]
    fn draw_amount(&self, change: Change, plane: Plane, random: &mut Random) -> f64 {
        let factors = [0, 1].map(|side| self.of_factors(plane[side], plane));
        let loadings = [
            self.of_loadings(plane[0], plane),
            self.of_loadings(plane[1], plane),
        ];
        let values = self.moments.count(plane[0]);
        let means = if plane[0] <= self.model.form.sizes.person_factors {
            self.model.form.sizes.clusters - 1
        } else {
            0
        };
        let coefficients = (self.loadings[0].len() * self.model.form.outcomes.columns) as f64;
        let narrow = 3.0 / (values + coefficients).sqrt();
        let (log_jacobian, width) = match change {
            Change::Stretch => (values + means as f64 - coefficients, narrow),
            Change::Shear => (0.0, narrow),
            Change::Rotation => (0.0, ROTATION_WIDTH),
        };
        slice(0.0, width, random, |amount| {
            let matrix = change.matrix(amount);
            log_jacobian * amount
                - 0.5 * (squares(matrix, &factors) + squares(for_loadings(matrix), &loadings))
        })
    }

    /// The sums of the products of two factors' values and cluster means, under one's `prior`.
    #[inline(always)]
    fn of_factors(&self, prior: usize, plane: Plane) -> Matrix {
        let mut products =
            plane.map(|left| plane.map(|right| self.moments.get(prior, left, right)));
        let count = self.model.form.sizes.person_factors;
        if (1..=count).contains(&prior) {
            let precision = FACTOR_MEAN_SD.powi(-2);
            for means in self.parameters.factor_means.values.chunks_exact(count) {
                let pair = plane.map(|at| means.get(at.wrapping_sub(1)).copied().unwrap_or(0.0));
                for (row, left) in products.iter_mut().zip(pair) {
                    *row = [0, 1].map(|side| row[side] + precision * left * pair[side]);
                }
            }
        }
        products
    }

    /// The same for their loadings.
    #[inline(always)]
    fn of_loadings(&self, prior: usize, [left, right]: Plane) -> Matrix {
        let mut totals = [Lanes::ZERO; 3];
        for (pack, precisions) in self.parameters.packs.iter().zip(&self.precisions) {
            let pairs = self.loadings[left].iter().zip(&self.loadings[right]);
            for (&at, (&left, &right)) in self.loadings[prior].iter().zip(pairs) {
                let (left, right) = (pack.coefficients[left], pack.coefficients[right]);
                totals[0].add_product(precisions[at] * left, left);
                totals[1].add_product(precisions[at] * left, right);
                totals[2].add_product(precisions[at] * right, right);
            }
        }
        let across = totals[1].sum();
        [[totals[0].sum(), across], [across, totals[2].sum()]]
    }

    /// Changes all but the people's own values, which `map` does at the end.
    #[inline(always)]
    fn make(&mut self, matrix: Matrix, plane: Plane) {
        let (sizes, [[a, b], [c, d]]) = (self.model.form.sizes, for_loadings(matrix));
        self.moments.follow(matrix, plane);
        apply_to_rows(matrix, plane, sizes.factors(), &mut self.map.values);
        if plane[0] <= sizes.person_factors {
            let all = &mut self.parameters.factor_means.values;
            for means in all.chunks_exact_mut(sizes.person_factors) {
                match plane {
                    [factor, 0] => means[factor - 1] *= matrix[0][0],
                    _ => apply(matrix, plane.map(|at| at - 1), means),
                }
            }
        }
        for (index, pack) in self.parameters.packs.iter_mut().enumerate() {
            let used = Lanes::mask(self.model.form.outcomes.lane_bits(index));
            for (&left, &right) in self.loadings[plane[0]].iter().zip(&self.loadings[plane[1]]) {
                let old = [pack.coefficients[left], pack.coefficients[right]];
                pack.coefficients[left] += (old[0] * (a - 1.0) + old[1] * b) * used;
                pack.coefficients[right] += (old[0] * c + old[1] * (d - 1.0)) * used;
            }
        }
    }
}
