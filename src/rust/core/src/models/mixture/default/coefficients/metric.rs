//! The mass matrix of the Hamiltonian move of one pack's coefficients.

use crate::numerics::cholesky::Symmetric;
use crate::numerics::Lanes;

/// One of its diagonal blocks.
pub struct MetricBlock {
    places: Vec<usize>,
    factor: Symmetric<Lanes>,
}

impl MetricBlock {
    #[inline(always)]
    pub fn new(places: impl IntoIterator<Item = usize>, mut precision: Symmetric<Lanes>) -> Self {
        precision.factor();
        Self {
            places: places.into_iter().collect(),
            factor: precision,
        }
    }

    #[inline(always)]
    fn take(&self, values: &[Lanes]) -> Vec<Lanes> {
        self.places.iter().map(|&at| values[at]).collect()
    }

    #[inline(always)]
    fn add(&self, totals: &mut [Lanes], values: &[Lanes], step: Lanes) {
        for (&at, &value) in self.places.iter().zip(values) {
            totals[at].add_product(value, step);
        }
    }
}

pub struct Metric(pub Vec<MetricBlock>);

impl Metric {
    /// Adds `step * L^-1 gradient` to the whitened momentum.
    #[inline(always)]
    pub fn kick(&self, momentum: &mut [Lanes], gradient: &[Lanes], step: Lanes) {
        for block in &self.0 {
            let mut force = block.take(gradient);
            block.factor.solve_lower(&mut force);
            block.add(momentum, &force, step);
        }
    }

    /// Adds `step * L'^-1 momentum` to the position.
    #[inline(always)]
    pub fn drift(&self, position: &mut [Lanes], momentum: &[Lanes], step: Lanes) {
        for block in &self.0 {
            let mut velocity = block.take(momentum);
            block.factor.solve_upper(&mut velocity);
            block.add(position, &velocity, step);
        }
    }

    /// The indices that move.
    pub fn moving(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().flat_map(|block| &block.places).copied()
    }
}
