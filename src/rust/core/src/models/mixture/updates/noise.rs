//! The noise variances: `IG(shape + n / 2, scale + RSS / 2)` in each cluster and column.

use crate::data::outcomes::locate;
use crate::models::mixture::{Block, State, Sweep};
use crate::numerics::random::inverse_gamma;
use crate::numerics::{Lanes, Table};
use crate::vectorized;

/// Draws those of some columns, each given with its prior's scale.
pub fn update(state: &mut State, sweep: &Sweep, columns: &[(usize, f64)]) {
    let (clusters, shape) = (state.form.sizes.clusters, state.form.noise_shape);
    let (counts, squares) = state.sum(|_, block| sums(block, clusters));
    let random = &mut sweep.random();
    for &(column, scale) in columns {
        let (pack, lane) = locate(column);
        let sums = counts[pack].iter().zip(&squares[pack]);
        let variances = &mut state.parameters.packs[pack].noise_variance;
        for (variance, (count, square)) in variances.iter_mut().zip(sums) {
            let (shape, scale) = (shape + 0.5 * count[lane], scale + 0.5 * square[lane]);
            variance[lane] = inverse_gamma(shape, scale, random);
        }
    }
}

/// Weighted counts and sums of squared innovations, by pack and cluster.
fn sums(block: &Block, clusters: usize) -> (Table<Lanes>, Table<Lanes>) {
    let mut counts: Table<Lanes> = Table::zeros(block.packs.len(), clusters);
    let mut squares = counts.clone();
    vectorized!(for (pack, columns) in block.packs.iter().enumerate() {
        let mut last = Lanes::ZERO;
        for (person, &cluster) in block.cluster.iter().enumerate() {
            for interview in block.batch.interviews_of(person) {
                let weight = columns.masked(interview, block.batch.weight[person].into());
                let residual = block
                    .tie(pack, interview)
                    .whiten(columns.residual(interview), &mut last);
                counts[pack][cluster] += weight;
                squares[pack][cluster].add_product(weight * residual, residual);
            }
        }
    });
    (counts, squares)
}
