//! The paper's update of each person's `eta*` and then `eta~`, from their normal conditionals
//! given the latent values.

use crate::models::mixture::terms::Loadings;
use crate::models::mixture::{Block, Predictor, State, Sweep};
use crate::numerics::cholesky::draw_small;
use crate::numerics::{Lanes, Random, Table};
use crate::vectorized;

/// The most factors that are drawn jointly; their normal equations fit in registers.
const MOST_JOINT: usize = 4;

/// Leaves the means up to date.
pub fn update(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, update_block);
}

fn update_block(predictor: &Predictor, block: &mut Block, random: &mut Random) {
    let sizes = predictor.form.sizes;
    let mut tables = vec![Loadings::new(predictor.form); block.packs.len()];
    let mut own = Person {
        loadings: Table::zeros(0, sizes.factors()),
        precisions: Vec::new(),
        residuals: Vec::new(),
    };
    vectorized!(for pattern in &block.patterns {
        for (pack, table) in tables.iter_mut().enumerate() {
            predictor.fill(pack, pattern, table);
        }
        for &person in &pattern.people {
            let (cluster, interviews) = (block.cluster[person], block.batch.interviews_of(person));
            own.loadings.reset(0);
            own.precisions.clear();
            own.residuals.clear();
            for (pack, columns) in block.packs.iter().enumerate() {
                for at in interviews.clone() {
                    own.loadings
                        .values
                        .extend(&tables[pack].values[block.slot[at]]);
                    own.precisions
                        .push(columns.masked(at, predictor.precision[pack][cluster]));
                    own.residuals.push(columns.residual(at));
                }
            }
            let factors = &mut block.person_factors[person];
            own.draw::<1>(0, factors, random);
            for first in (1..factors.len()).step_by(MOST_JOINT) {
                match factors.len() - first {
                    1 => own.draw::<1>(first, factors, random),
                    2 => own.draw::<2>(first, factors, random),
                    3 => own.draw::<3>(first, factors, random),
                    _ => own.draw::<MOST_JOINT>(first, factors, random),
                }
            }
            let mut residuals = own.residuals.iter();
            for columns in &mut block.packs {
                for (at, &residual) in interviews.clone().zip(&mut residuals) {
                    columns.mean[at] = columns.latent[at] - residual;
                }
            }
        }
    });
}

/// One person's linear model. Rows run over interviews within packs.
struct Person {
    /// The derivative of each row's mean in `(1, eta*, eta~)`.
    loadings: Table<Lanes>,
    precisions: Vec<Lanes>,
    residuals: Vec<Lanes>,
}

impl Person {
    /// Draws `N` of the factors jointly, from the `first` on.
    #[inline(always)]
    fn draw<const N: usize>(&mut self, first: usize, factors: &mut [f64], random: &mut Random) {
        let (mut gram, mut cross) = ([[Lanes::ZERO; N]; N], [Lanes::ZERO; N]);
        for (row, (&precision, &residual)) in
            self.precisions.iter().zip(&self.residuals).enumerate()
        {
            let loadings = &self.loadings[row][1 + first..][..N];
            for (at, &loading) in loadings.iter().enumerate() {
                for (other, &factor) in loadings.iter().enumerate() {
                    if other <= at {
                        gram[at][other].add_product(loading * precision, factor);
                    }
                }
                cross[at].add_product(loading, precision * residual);
            }
        }
        let (mut precision, mut step) = ([[0.0; N]; N], [0.0; N]);
        for (at, factor) in factors[first..][..N].iter().enumerate() {
            for (other, entry) in precision[at].iter_mut().enumerate() {
                if other <= at {
                    *entry = gram[at][other].sum();
                }
            }
            precision[at][at] += 1.0;
            step[at] = cross[at].sum() - factor;
        }
        draw_small(precision, &mut step, random);
        for (factor, step) in factors[first..].iter_mut().zip(step) {
            *factor += step;
        }
        for (row, residual) in self.residuals.iter_mut().enumerate() {
            *residual -= Lanes::combine(&self.loadings[row][1 + first..][..N], &step);
        }
    }
}
