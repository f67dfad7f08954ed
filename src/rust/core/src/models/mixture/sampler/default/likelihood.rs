//! The weighted log-likelihood of a block's answers, given its means and winning utilities.

use crate::models::mixture::{Block, Predictor};
use crate::numerics::lanes::flat;
use crate::numerics::single::likelihood;
use crate::numerics::{Lanes, Singles};
use crate::vectorized;

/// In single precision, and less a constant for each value that was itself seen.
pub fn log_likelihood(predictor: &Predictor, block: &Block) -> f64 {
    let (mut terms, mut total) = (vec![Singles::ZERO; block.batch.interviews()], Lanes::ZERO);
    vectorized!(for (pack, columns) in block.packs.iter().enumerate() {
        let inverse_sd = block.spread(&predictor.inverse_sd[pack]);
        let out: &mut [f32] = bytemuck::cast_slice_mut(&mut terms);
        let [lower, upper, mean, inverse_sd] =
            [&columns.lower, &columns.upper, &columns.mean, &inverse_sd]
                .map(|all| &flat(all)[..out.len()]);
        for (at, out) in out.iter_mut().enumerate() {
            *out = likelihood(
                lower[at] as f32,
                upper[at] as f32,
                mean[at] as f32,
                inverse_sd[at] as f32,
            )
            .0;
        }
        for (person, &weight) in block.batch.weight.iter().enumerate() {
            for term in &terms[block.batch.interviews_of(person)] {
                total.add_product(term.double(), weight);
            }
        }
    });
    total.sum()
}
