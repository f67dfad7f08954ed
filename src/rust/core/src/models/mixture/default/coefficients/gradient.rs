//! A block's weighted log-likelihood and its gradient in the coefficients and the renewal.

use crate::models::mixture::series::Walk;
use crate::models::mixture::{Block, Predictor};
use crate::numerics::parallel::Merge;
use crate::numerics::Lanes;
use crate::vectorized;

/// Of one pack.
pub struct Gradient {
    /// It lacks a constant, and is left at zero unless asked for.
    pub likelihood: Lanes,
    pub coefficients: Vec<Lanes>,
    /// The derivative in the log renewal, and the sum of the squares of the people's own.
    pub renewal: (Lanes, Lanes),
}

impl Merge for Gradient {
    fn merge(&mut self, other: Self) {
        self.likelihood += other.likelihood;
        self.coefficients.merge(other.coefficients);
        self.renewal.merge(other.renewal);
    }
}

/// Brings the block's means and correlations up to date, and returns each pack's gradient.
pub fn gradient(predictor: &Predictor, block: &mut Block, with_likelihood: bool) -> Vec<Gradient> {
    block.follow_renewals(predictor.parameters);
    predictor.refresh_means(block);
    let (batch, mut walk) = (&block.batch, Walk::default());
    let of_pack = |pack: usize| {
        let (inverse_sd, mut likelihood) = (&predictor.inverse_sd[pack], Lanes::ZERO);
        walk.set_means(block, pack, inverse_sd);
        if with_likelihood {
            block.series[pack].likelihood::<true>(&batch.rounds, &mut walk);
            likelihood = walk.total(batch);
        } else {
            block.series[pack].likelihood::<false>(&batch.rounds, &mut walk);
        }
        let coefficients = vectorized!(predictor.pull_back(
            block,
            pack,
            #[inline(always)]
            |person, at| {
                let scale = inverse_sd[block.cluster[person]] * batch.weight[person];
                walk.scores[batch.rounds.place[at]].double() * scale
            }
        ));
        Gradient {
            likelihood,
            coefficients,
            renewal: walk.renewal_sums(batch),
        }
    };
    (0..block.packs.len()).map(of_pack).collect()
}
