//! The sums over interviews behind the mass matrix.
//!
//! Each answer is weighted by its usual information, squared and later rescaled: a rare outcome's
//! information then sits with its few events, whatever the factors of the other people do.
//!
//! Where noise persists, an answer tells of what is new in a regressor. For a factor times a curve
//! in time, that is the curve times what is new in the factor, plus the factor times the change in
//! the curve. The two parts are summed apart.

use crate::models::mixture::block::Pattern;
use crate::models::mixture::{Block, Model, Predictor, Sizes};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::parallel::Merge;
use crate::numerics::vector::add_scaled;
use crate::numerics::{Lanes, Singles, Table};

/// One pack's sums of the answers' weights.
#[derive(Clone)]
pub struct Sums {
    /// Of the information itself, not its square.
    pub information: Lanes,
    pub total: Lanes,
    /// Times the outer product of what is new in `(1, eta*, eta~, e)`.
    pub factors: Symmetric<Lanes>,
    /// Times the outer product of the changes in the basis of time.
    pub changes: Symmetric<Lanes>,
    /// Times `b^2`.
    pub effects: Lanes,
    /// The information that the noise would hold on the log renewal, if it were seen.
    pub renewal: Lanes,
    /// Times the square of each centred design column.
    pub design: Vec<Lanes>,
    pub times: Vec<Lanes>,
    /// Times the outer product of the regressors of each occupied cluster but the first.
    pub clusters: Vec<Option<Symmetric<Lanes>>>,
    /// By cluster, the first column of `factors`.
    pub cluster_factors: Table<Lanes>,
}

impl Merge for Sums {
    fn merge(&mut self, other: Self) {
        self.information += other.information;
        self.factors.merge(other.factors);
        self.total += other.total;
        self.changes.merge(other.changes);
        self.effects += other.effects;
        self.renewal += other.renewal;
        self.design.merge(other.design);
        self.times.merge(other.times);
        self.clusters.merge(other.clusters);
        self.cluster_factors.merge(other.cluster_factors);
    }
}

impl Sums {
    #[inline(always)]
    pub fn new(predictor: &Predictor, sizes: Sizes, block: &Block, pack: usize) -> Self {
        let (model, rows) = (predictor.model, &block.rows);
        let mut sums = Self {
            information: Lanes::ZERO,
            factors: Symmetric::zeros(sizes.factors()),
            total: Lanes::ZERO,
            changes: Symmetric::zeros(sizes.basis),
            effects: Lanes::ZERO,
            renewal: block.series[pack].renewal_information(&block.batch),
            design: vec![Lanes::ZERO; model.covariates.width()],
            times: vec![Lanes::ZERO; model.timeline.times.len()],
            clusters: vec![None; sizes.clusters],
            cluster_factors: Table::zeros(sizes.clusters, sizes.factors()),
        };
        let (mut shared, mut own) = (
            Symmetric::zeros(sizes.factors()),
            Symmetric::zeros(sizes.own()),
        );
        let mut changes = Symmetric::zeros(sizes.basis);
        let [mut new_factors, mut new_own, mut new_basis] =
            [sizes.factors(), sizes.own(), sizes.basis].map(Innovations::new);
        let basis: Vec<f32> = model
            .timeline
            .basis
            .values
            .iter()
            .map(|&at| at as f32)
            .collect();
        let (mut plain, mut effects) = (Singles::ZERO, Singles::ZERO);
        for (pattern, segments) in block.patterns.iter().zip(&rows.segments) {
            let mut total = Singles::ZERO;
            for segment in segments {
                let precision = predictor.precision[pack][segment.cluster].single();
                own.reset(sizes.own());
                for row in segment.rows.clone() {
                    let ((slot, weight), columns) = (rows.slots[row], &rows.packs[pack]);
                    // The floor keeps the products out of the slow subnormal range.
                    let information = columns.information[row] + 1e-8;
                    let (series, place) = (&block.series[pack], rows.places[row] as usize);
                    let (inverse_sd, time) =
                        (series.inverse_sd[place], pattern.times[slot as usize]);
                    let weighted = information * precision * inverse_sd * inverse_sd * weight;
                    let square = weighted * information;
                    let tie = (series.carried[place], columns.follow[row]);
                    let (factors, regressors) = rows.regressors(sizes, row);
                    let new = new_factors.next(factors, tie);
                    add_outer(&mut shared, new, square);
                    if segment.cluster > 0 {
                        let totals = &mut sums.cluster_factors[segment.cluster];
                        for (total, &value) in totals.iter_mut().zip(&*new) {
                            *total += (value * new[0] * square).double();
                        }
                        add_outer(&mut own, new_own.next(regressors, tie), square);
                    }
                    let (unit, effect) = (new[0], new[0] * columns.effect[row]);
                    let curves = &basis[time * sizes.basis..][..sizes.basis];
                    let new = new_basis.next(curves, tie);
                    if tie.0 != Singles::ZERO {
                        (-unit).scatter(new, curves);
                        add_outer(&mut changes, new, square);
                    }
                    plain += weighted;
                    total += square;
                    effects.add_product(square * effect, effect);
                    sums.times[time] += square.double();
                }
                if segment.cluster == 0 {
                    continue;
                }
                let gram = sums.clusters[segment.cluster]
                    .get_or_insert_with(|| Symmetric::zeros(model.layout.regressors()));
                expand(model, sizes, pattern, &own, gram);
            }
            sums.total += total.double();
            let centred = pattern.design.iter().zip(&model.covariates.centre);
            for (sum, (value, centre)) in sums.design.iter_mut().zip(centred) {
                sum.add_product(total.double(), (value - centre).powi(2));
            }
        }
        for (sums, singles) in [(&mut sums.factors, &shared), (&mut sums.changes, &changes)] {
            for (sum, value) in sums.values.iter_mut().zip(&singles.values) {
                *sum = value.double();
            }
        }
        (sums.information, sums.effects) = (plain.double(), effects.double());
        sums
    }
}

/// How some regressors move the mean of each latent value given the last, whose rank is fixed.
struct Innovations {
    new: Vec<Singles>,
    /// How they move the last residual.
    last: Vec<Singles>,
}

impl Innovations {
    fn new(size: usize) -> Self {
        Self {
            new: vec![Singles::ZERO; size],
            last: vec![Singles::ZERO; size],
        }
    }

    #[inline(always)]
    fn next(&mut self, values: &[f32], (carried, follow): (Singles, Singles)) -> &mut [Singles] {
        let new = &mut self.new[..values.len()];
        for ((new, last), &value) in new.iter_mut().zip(&mut self.last).zip(values) {
            *new = carried * *last + value;
            *last = follow * *new - value;
        }
        new
    }
}

#[inline(always)]
fn add_outer(gram: &mut Symmetric<Singles>, regressors: &[Singles], weight: Singles) {
    let size = regressors.len();
    let mut rest = &mut gram.values[..size * (size + 1) / 2];
    for (row, &value) in regressors.iter().enumerate() {
        let (entries, later) = rest.split_at_mut(row + 1);
        add_scaled(entries, regressors, weight * value);
        rest = later;
    }
}

/// Adds a pattern's moments of `(1, eta*, mu, eta, e)` to those of `(x, x eta*, mu, eta, e)`.
#[inline(always)]
fn expand(
    model: &Model,
    sizes: Sizes,
    pattern: &Pattern,
    own: &Symmetric<Singles>,
    gram: &mut Symmetric<Lanes>,
) {
    let (starts, lasting) = ([0, model.layout.traits.start], model.layout.lasting());
    for row in 0..sizes.own() {
        let targets = if row < 2 { pattern.active.len() } else { 1 };
        for &target in &pattern.active[..targets] {
            let (at, amount) = match starts.get(row) {
                Some(start) => (start + target, pattern.design[target]),
                None => (lasting + row - 2, 1.0),
            };
            let entries = gram.row_mut(at);
            for column in 0..=row {
                let value = own.get(row, column).double() * amount;
                let Some(start) = starts.get(column) else {
                    entries[lasting + column - 2] += value;
                    continue;
                };
                for &other in pattern
                    .active
                    .iter()
                    .take_while(|&other| start + other <= at)
                {
                    entries[start + other].add_product(value, pattern.design[other]);
                }
            }
        }
    }
}
