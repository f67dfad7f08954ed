//! The variance components, as SDs in the prior's units.

use super::breaks::Break;
use super::prior::Prior;
use super::system::{System, Working};

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    /// How much wider still levels and trends are than their free sizes.
    Wider,
    /// The shared curve's hump. It has a size of its own so that it need not bring finer noise.
    Hump,
    /// How far the shared curve, and each group's own, bend otherwise.
    Shared,
    Own,
    /// How rough both are from one time to the next.
    Rough,
}

#[derive(Clone, Copy)]
pub struct Sizes([f64; 5]);

impl std::ops::Index<Size> for Sizes {
    type Output = f64;

    fn index(&self, size: Size) -> &f64 {
        &self.0[size as usize]
    }
}

impl Sizes {
    /// Each size has a half-Cauchy prior with this scale, on a grid of its multiples.
    pub const SCALES: Self = Self([0.1, 0.12, 0.03, 0.06, 0.01]);
    pub const LOOSE: Self = Self([0.5, 0.0, 1.0, 0.5, 0.1]);

    fn with(mut self, size: Size, value: f64) -> Self {
        self.0[size as usize] = value;
        self
    }

    /// Each size in turn moves to its posterior mean given the others. Unlike the most likely size,
    /// that is never zero, so the intervals allow for shapes that the data cannot rule out.
    pub fn learn(prior: &Prior, working: &[Working], breaks: &[Break]) -> Self {
        use Size::{Hump, Own, Rough, Shared, Wider};
        let mut sizes = Self::SCALES;
        for size in [Wider, Hump, Shared, Own, Rough, Hump, Shared] {
            let system = |sizes: &Self| System::new(prior, working, sizes, breaks);
            let fixed = matches!(size, Hump | Shared).then(|| system(&sizes));
            let tried = (-2..=4).map(|power| {
                let value = Self::SCALES[size] * 2.5_f64.powi(power);
                let sizes = sizes.with(size, value);
                let deviance = match &fixed {
                    Some(system) => system.deviance_if_shared(prior, &sizes, breaks),
                    None => system(&sizes).deviance(),
                };
                (value, sizes.log_chance() - deviance / 2.0)
            });
            let tried: Vec<(f64, f64)> = tried.collect();
            let best = tried.iter().fold(f64::MIN, |best, own| best.max(own.1));
            let chance = |own: &(f64, f64)| (own.1 - best).exp();
            let total: f64 = tried.iter().map(|own| own.0 * chance(own)).sum();
            sizes = sizes.with(size, total / tried.iter().map(chance).sum::<f64>());
        }
        sizes
    }

    /// The log prior density of the sizes' logarithms, but for a constant.
    pub fn log_chance(&self) -> f64 {
        let multiples = self
            .0
            .iter()
            .zip(Self::SCALES.0)
            .map(|(size, scale)| size / scale);
        multiples.map(|m| (m / (1.0 + m * m)).ln()).sum()
    }
}
