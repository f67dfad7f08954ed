//! The sums over interviews behind the mass matrix.
//!
//! Each answer is weighted by its usual information, squared and later rescaled: a rare outcome's
//! information then sits with its few events, whatever the factors of the other people do.
//!
//! Where noise persists, an answer tells of what is new in a regressor. For a factor times a curve
//! in time, that is the curve times what is new in the factor, plus the factor times the change in
//! the curve. The two parts are summed apart.

use crate::models::mixture::{Block, Form, Predictor};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::parallel::Merge;
use crate::numerics::Lanes;

/// One pack's sums of the answers' weights.
pub struct Sums {
    /// Of the information itself, not its square.
    pub information: Lanes,
    /// Times `b^2`.
    pub effects: Lanes,
    /// The information that the noise would hold on the log renewal, if it were seen.
    pub renewal: Lanes,
    /// `None` for an empty cluster.
    pub clusters: Vec<Option<Moments>>,
}

/// The weighted outer products of one cluster's regressors.
pub struct Moments {
    /// The centred design, whose first entry is the total weight.
    pub design: Symmetric<Lanes>,
    /// What is new in `(1, eta*, eta~, e)`.
    pub factors: Symmetric<Lanes>,
    /// The basis of time, and its changes.
    pub basis: Symmetric<Lanes>,
    pub changes: Symmetric<Lanes>,
}

impl Merge for Sums {
    fn merge(&mut self, other: Self) {
        self.information += other.information;
        self.effects += other.effects;
        self.renewal += other.renewal;
        self.clusters.merge(other.clusters);
    }
}

impl Merge for Moments {
    fn merge(&mut self, other: Self) {
        self.design.merge(other.design);
        self.factors.merge(other.factors);
        self.basis.merge(other.basis);
        self.changes.merge(other.changes);
    }
}

impl Moments {
    fn zeros(form: &Form) -> Self {
        Self {
            design: Symmetric::zeros(form.covariates.width()),
            factors: Symmetric::zeros(form.sizes.factors()),
            basis: Symmetric::zeros(form.terms.functions),
            changes: Symmetric::zeros(form.terms.functions),
        }
    }
}

impl Sums {
    #[inline(always)]
    pub fn new(predictor: &Predictor, block: &Block, pack: usize) -> Self {
        let (form, basis) = (predictor.form, &predictor.parameters.basis);
        let (columns, series) = (&block.packs[pack], &block.series[pack]);
        let mut sums = Self {
            information: Lanes::ZERO,
            effects: Lanes::ZERO,
            renewal: series.renewal_information(&block.batch),
            clusters: (0..form.sizes.clusters).map(|_| None).collect(),
        };
        let [mut new_factors, mut new_basis] =
            [form.sizes.factors(), form.terms.functions].map(Innovations::new);
        for pattern in &block.patterns {
            let own = sums.clusters[pattern.cluster].get_or_insert_with(|| Moments::zeros(form));
            let mut by_time = vec![Lanes::ZERO; pattern.times.len()];
            for &person in &pattern.people {
                let precision =
                    predictor.precision[pack][pattern.cluster] * block.batch.weight[person];
                for at in block.batch.interviews_of(person) {
                    let ((information, follow), tie) = (columns.expected(at), block.tie(pack, at));
                    // The floor keeps the products out of the slow subnormal range.
                    let information = information + 1e-8;
                    let weighted = information * precision * tie.inverse_sd * tie.inverse_sd;
                    let (square, tie) = (weighted * information, (tie.carried, follow));
                    let new = new_factors.next(&block.factors[at], tie);
                    own.factors.add_outer(new, square);
                    let (unit, effect) = (new[0], new[0] * columns.effect[person]);
                    let curves = &basis[block.batch.time[at]];
                    let new = new_basis.next(curves, tie);
                    if block.gaps[at].is_finite() {
                        (-unit).scatter(new, curves);
                        own.changes.add_outer(new, square);
                    }
                    sums.information += weighted;
                    sums.effects.add_product(square * effect, effect);
                    by_time[block.slot[at]] += square;
                }
            }
            let mut total = Lanes::ZERO;
            for (&time, &weight) in pattern.times.iter().zip(&by_time) {
                own.basis.add_regressors(&basis[time], weight);
                total += weight;
            }
            let centred = pattern.design.iter().zip(&form.covariates.centre);
            let centred: Vec<f64> = centred.map(|(value, centre)| value - centre).collect();
            own.design.add_regressors(&centred, total);
        }
        sums
    }
}

/// How some regressors move the mean of each latent value given the last, whose rank is fixed.
struct Innovations {
    new: Vec<Lanes>,
    /// How they move the last residual.
    last: Vec<Lanes>,
}

impl Innovations {
    fn new(size: usize) -> Self {
        Self {
            new: vec![Lanes::ZERO; size],
            last: vec![Lanes::ZERO; size],
        }
    }

    #[inline(always)]
    fn next(&mut self, values: &[f64], (carried, follow): (Lanes, Lanes)) -> &mut [Lanes] {
        for ((new, last), &value) in self.new.iter_mut().zip(&mut self.last).zip(values) {
            *new = carried * *last + value;
            *last = follow * *new - value;
        }
        &mut self.new
    }
}
