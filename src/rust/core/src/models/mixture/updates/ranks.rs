//! From the latent values to their ranks within their answers' bounds, and back.
//!
//! Latent values hold far more information than a rare or a lasting answer does, and so they freeze
//! whatever is drawn given them. Their ranks hold little; see [`crate::numerics::autoregression`].

use bytemuck::{cast_slice, cast_slice_mut};

use crate::models::mixture::series::Walk;
use crate::models::mixture::{State, Sweep};
use crate::numerics::elementary::{at_least, at_most};
use crate::numerics::single::rank;
use crate::numerics::{Lanes, Singles};
use crate::vectorized;

/// Needs the means and the latent values to be up to date.
pub fn from_latent(state: &mut State, _: &Sweep) {
    state.sum(|predictor, block| {
        let count = block.batch.interviews();
        let mut standard = [(); 3].map(|()| vec![Singles::ZERO; count]);
        vectorized!(for pack in 0..block.packs.len() {
            let (means, inverse_sds) = block.given_earlier(pack, &predictor.inverse_sd[pack]);
            let (columns, rounds) = (&block.packs[pack], &block.batch.rounds);
            for (at, &place) in rounds.place.iter().enumerate() {
                let (mean, scale) = (means[at], inverse_sds[at]);
                standard[0][place] = ((columns.lower[at] - mean) * scale).single();
                standard[1][place] = columns
                    .masked(at, (columns.latent[at] - mean) * scale)
                    .single();
                standard[2][place] = ((columns.upper[at] - mean) * scale).single();
            }
            let [lower, values, upper] = standard.each_ref().map(|all| cast_slice(all));
            fill(
                cast_slice_mut(&mut block.series[pack].rank),
                lower,
                values,
                upper,
            );
        });
        vectorized!(block.standardise_bounds(&predictor.inverse_sd));
    });
}

#[inline(always)]
fn fill(ranks: &mut [f32], lower: &[f32], values: &[f32], upper: &[f32]) {
    for ((out, &value), (&lower, &upper)) in
        ranks.iter_mut().zip(values).zip(lower.iter().zip(upper))
    {
        *out = rank(lower, value, upper);
    }
}

/// Needs the means to be up to date.
pub fn to_latent(state: &mut State, _: &Sweep) {
    state.sum(|predictor, block| {
        let mut walk = Walk::default();
        for pack in 0..block.packs.len() {
            let inverse_sd = block.spread(&predictor.inverse_sd[pack]);
            walk.set_means(block, pack, &predictor.inverse_sd[pack]);
            let (columns, rounds) = (&mut block.packs[pack], &block.batch.rounds);
            block.series[pack].residuals(rounds, &mut walk);
            vectorized!(for (at, &place) in rounds.place.iter().enumerate() {
                let value = columns.mean[at] + walk.values[place].double() / inverse_sd[at];
                let (lower, upper) = (columns.lower[at], columns.upper[at]);
                columns.latent[at] = Lanes::from_fn(
                    #[inline(always)]
                    |lane| at_most(at_least(value[lane], lower[lane]), upper[lane]),
                );
            });
        }
    });
}
