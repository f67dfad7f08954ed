//! The sums over interviews behind the mass matrix.
//!
//! Each answer is weighted by its usual information, squared and later rescaled: a rare outcome's
//! information then sits with its few events, whatever the factors of the other people do.

use crate::models::mixture::block::Pattern;
use crate::models::mixture::{Block, Model, Predictor, Sizes};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::parallel::Merge;
use crate::numerics::{Lanes, Singles};

/// One pack's sums of the answers' weights.
#[derive(Clone)]
pub struct Sums {
    /// Of the information itself, not its square.
    pub information: Lanes,
    /// Times the outer product of `(1, eta*, eta~, e)`.
    pub factors: Symmetric<Lanes>,
    /// Times `b^2`.
    pub effects: Lanes,
    /// Times the square of each centred design column.
    pub design: Vec<Lanes>,
    pub times: Vec<Lanes>,
    /// Times the outer product of the regressors of each occupied cluster but the first.
    pub clusters: Vec<Option<Symmetric<Lanes>>>,
}

impl Merge for Sums {
    fn merge(&mut self, other: Self) {
        self.information += other.information;
        self.factors.merge(other.factors);
        self.effects += other.effects;
        self.design.merge(other.design);
        self.times.merge(other.times);
        self.clusters.merge(other.clusters);
    }
}

impl Sums {
    #[inline(always)]
    pub fn new(predictor: &Predictor, sizes: Sizes, block: &Block, pack: usize) -> Self {
        let (model, rows) = (predictor.model, &block.rows);
        let mut sums = Self {
            information: Lanes::ZERO,
            factors: Symmetric::zeros(sizes.factors()),
            effects: Lanes::ZERO,
            design: vec![Lanes::ZERO; model.covariates.width()],
            times: vec![Lanes::ZERO; model.timeline.times.len()],
            clusters: vec![None; sizes.clusters],
        };
        let (mut shared, mut own) = (
            Symmetric::zeros(sizes.factors()),
            Symmetric::zeros(sizes.own()),
        );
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
                    let weighted = information * precision * weight;
                    let square = weighted * information;
                    plain += weighted;
                    effects.add_product(square * columns.effect[row], columns.effect[row]);
                    sums.times[pattern.times[slot as usize]] += square.double();
                    let (factors, regressors) = rows.regressors(sizes, row);
                    add_outer(&mut shared, factors, square);
                    total += square;
                    if segment.cluster > 0 {
                        add_outer(&mut own, regressors, square);
                    }
                }
                if segment.cluster == 0 {
                    continue;
                }
                let gram = sums.clusters[segment.cluster]
                    .get_or_insert_with(|| Symmetric::zeros(model.layout.regressors()));
                expand(model, sizes, pattern, &own, gram);
            }
            let centred = pattern.design.iter().zip(&model.covariates.centre);
            for (sum, (value, centre)) in sums.design.iter_mut().zip(centred) {
                sum.add_product(total.double(), (value - centre).powi(2));
            }
        }
        for (sum, value) in sums.factors.values.iter_mut().zip(&shared.values) {
            *sum = value.double();
        }
        (sums.information, sums.effects) = (plain.double(), effects.double());
        sums
    }
}

#[inline(always)]
fn add_outer(gram: &mut Symmetric<Singles>, regressors: &[f32], weight: Singles) {
    let size = regressors.len();
    let mut rest = &mut gram.values[..size * (size + 1) / 2];
    for (row, &value) in regressors.iter().enumerate() {
        let (entries, later) = rest.split_at_mut(row + 1);
        (weight * value).scatter(entries, regressors);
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
