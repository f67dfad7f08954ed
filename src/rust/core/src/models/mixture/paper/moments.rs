//! Sums over interviews that several updates need.

use crate::models::mixture::block::Pattern;
use crate::models::mixture::{Block, Predictor};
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

/// By pack and cluster, the regression of the residuals on `count` regressors; `None` for an empty
/// cluster. `write` gives those of a pattern's person and interview.
#[inline(always)]
pub fn by_cluster(
    (predictor, block): (&Predictor, &Block),
    count: usize,
    write: impl Fn(&Pattern, usize, usize, &mut [f64]),
) -> Table<Option<Moments>> {
    let mut all = Table::filled(block.packs.len(), predictor.form.sizes.clusters, None);
    let mut regressors = vec![0.0; count];
    for pattern in &block.patterns {
        for &person in &pattern.people {
            for at in block.batch.interviews_of(person) {
                write(pattern, person, at, &mut regressors);
                for (pack, columns) in block.packs.iter().enumerate() {
                    let precision = predictor.precision[pack][pattern.cluster];
                    let precision = columns.masked(at, precision * block.batch.weight[person]);
                    let moments =
                        all[pack][pattern.cluster].get_or_insert_with(|| Moments::zeros(count));
                    moments.add(&regressors, precision, precision * columns.residual(at));
                }
            }
        }
    }
    all
}
