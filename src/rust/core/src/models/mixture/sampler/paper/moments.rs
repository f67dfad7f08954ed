//! Sums over interviews that several updates need.

use crate::models::mixture::predictor::each_lasting;
use crate::models::mixture::{Block, Model, Sizes};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::parallel::Merge;
use crate::numerics::{Lanes, Table};

/// The weighted normal equations of a regression, one in each lane.
#[derive(Debug, Clone)]
pub struct Moments {
    /// The sum of precision times regressors times regressors.
    pub gram: Symmetric<Lanes>,
    /// The sum of precision times residual times regressors.
    pub cross: Vec<Lanes>,
}

impl Moments {
    pub fn zeros(size: usize) -> Self {
        Self {
            gram: Symmetric::zeros(size),
            cross: vec![Lanes::ZERO; size],
        }
    }

    /// Adds one row; `score` is its precision times its residual.
    #[inline(always)]
    pub fn add(&mut self, regressors: &[f64], precision: Lanes, score: Lanes) {
        self.gram.add_regressors(regressors, precision);
        score.scatter(&mut self.cross, regressors);
    }
}

impl Merge for Moments {
    fn merge(&mut self, other: Self) {
        self.gram.merge(other.gram);
        self.cross.merge(other.cross);
    }
}

/// By pack and cluster; `None` for an empty cluster.
pub type ClusterMoments = Table<Option<Moments>>;

/// The moments of each cluster's regressors. `row` gives the precision and the score of a pack,
/// person and interview.
#[inline(always)]
pub fn cluster_moments(
    model: &Model,
    sizes: Sizes,
    block: &Block,
    mut row: impl FnMut(usize, usize, usize) -> (Lanes, Lanes),
) -> ClusterMoments {
    let (lasting, regressors) = (model.layout.lasting(), model.layout.regressors());
    let mut all = Table::filled(block.packs.len(), model.sizes.clusters, None);
    let mut varying_sums = vec![Lanes::ZERO; sizes.varying()];
    let varying_sums = &mut varying_sums[..sizes.varying()];
    let mut own = Vec::new();
    for pack in 0..block.packs.len() {
        for pattern in &block.patterns {
            for &person in &pattern.people {
                let moments: &mut Moments = all[pack][block.cluster[person]]
                    .get_or_insert_with(|| Moments::zeros(regressors));
                let (mut precision_sum, mut score_sum) = (Lanes::ZERO, Lanes::ZERO);
                varying_sums.fill(Lanes::ZERO);
                for interview in block.batch.interviews_of(person) {
                    let (precision, score) = row(pack, person, interview);
                    let varying = &block.varying[interview][..sizes.varying()];
                    precision_sum += precision;
                    score_sum += score;
                    score.scatter(&mut moments.cross[lasting..][..varying.len()], varying);
                    for (at, (sum, &value)) in varying_sums.iter_mut().zip(varying).enumerate() {
                        let weighted = precision * value;
                        *sum += weighted;
                        weighted.scatter(
                            &mut moments.gram.row_mut(lasting + at)[lasting..][..=at],
                            varying,
                        );
                    }
                }
                own.clear();
                each_lasting(
                    model,
                    pattern,
                    block.person_factors[person][0],
                    |at, value| own.push((at, value)),
                );
                for (count, &(at, value)) in own.iter().enumerate() {
                    moments.cross[at].add_product(score_sum, value);
                    add_sparse(
                        moments.gram.row_mut(at),
                        precision_sum * value,
                        &own[..=count],
                    );
                }
                for (at, &sum) in varying_sums.iter().enumerate() {
                    add_sparse(moments.gram.row_mut(lasting + at), sum, &own);
                }
            }
        }
    }
    all
}

#[inline(always)]
fn add_sparse(totals: &mut [Lanes], weight: Lanes, entries: &[(usize, f64)]) {
    for &(at, value) in entries {
        totals[at].add_product(weight, value);
    }
}
