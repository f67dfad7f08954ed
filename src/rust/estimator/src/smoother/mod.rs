//! The smoother: an area-level (Fay-Herriot) model with a Gaussian process prior, whose variance
//! components are learned by empirical Bayes. It knows no measure and no model.
//!
//! On the link scale a group's curve is the prior mean, plus a curve that all groups share, plus one
//! of its own. Each is a sum of shapes with normal coefficients, of steps and spikes where the data
//! show them, and of independent noise in each cell. The cost grows in proportion to the cells and
//! to the groups.

mod breaks;
mod draws;
mod prior;
mod sizes;
mod system;

use faer::Mat;

use crate::cells::variances::Curve;
use crate::link::Link;
use breaks::Found;
pub use prior::{Prior, Shapes};
use sizes::Sizes;
use system::{System, Working};

pub struct Smoother<'a> {
    pub link: Link,
    pub prior: Prior<'a>,
}

impl Smoother<'_> {
    /// Moves each curve's start to a curve that is smoothed very little.
    pub fn start(&self, curves: &mut [Curve]) {
        let starts = self.mode(curves, &Sizes::LOOSE, &[]);
        for (curve, start) in curves.iter_mut().zip(starts) {
            curve.start = start;
        }
    }

    /// Linked draws of each group's curve at the asked times, centred on the posterior mean.
    pub fn draws(&self, curves: &[Curve], seed: u64) -> Vec<Mat<f64>> {
        let Found { sizes, breaks, .. } = self.search(curves);
        let working = self.working(curves, &self.mode(curves, &sizes, &breaks));
        draws::posterior(&self.prior, &working, curves, (&sizes, &breaks), seed)
    }

    /// Whether the curves have a break, by name or by the cells' evidence.
    pub fn has_break(&self, curves: &[Curve]) -> bool {
        let seen = curves
            .iter()
            .flat_map(|own| &own.size)
            .any(|&size| size > 0.0);
        seen && (self.prior.shapes.has_named_breaks() || self.search(curves).any_likely)
    }

    fn search(&self, curves: &[Curve]) -> Found {
        let starts: Vec<Vec<f64>> = curves.iter().map(|own| own.start.clone()).collect();
        breaks::search(&self.prior, &self.working(curves, &starts))
    }

    /// Fisher scoring, as for a generalised linear mixed model. A variance that follows the curve
    /// and not the cell keeps an empty corner from looking precise.
    fn mode(&self, curves: &[Curve], sizes: &Sizes, breaks: &[breaks::Break]) -> Vec<Vec<f64>> {
        let mut linked: Vec<Vec<f64>> = curves.iter().map(|own| own.start.clone()).collect();
        let unit = self.prior.unit;
        for _ in 0..30 {
            let working = self.working(curves, &linked);
            let system = System::new(&self.prior, &working, sizes, breaks);
            let fitted = system.fitted(working.iter().map(Working::residuals).collect());
            let mut longest = 0.0_f64;
            for (g, curve) in linked.iter_mut().enumerate() {
                for (cell, value) in curve.iter_mut().enumerate() {
                    let step = fitted[g][(0, cell)] + (self.prior.mean[(cell, g)] - *value) / unit;
                    // Far from its estimate, a cell's linearisation overshoots.
                    let linear = self.link == Link::Identity;
                    *value += unit * if linear { step } else { step.clamp(-1.0, 1.0) };
                    longest = longest.max(if linear { 0.0 } else { step.abs() });
                }
            }
            if longest < 1e-3 {
                break;
            }
        }
        linked
    }

    /// The cells, linearised about some curves, in the prior's units.
    fn working(&self, curves: &[Curve], linked: &[Vec<f64>]) -> Vec<Working> {
        let unit = self.prior.unit;
        let own = |(g, curve): (usize, &Curve)| {
            let cell = |c: usize| {
                let value = self.link.from(linked[g][c]);
                let slope = self.link.slope(value);
                let estimate = linked[g][c] + (curve.ratio[c] - value) / slope;
                let se = (curve.size[c] * slope).sqrt().recip() / unit;
                if curve.size[c] > 0.0 {
                    ((estimate - self.prior.mean[(c, g)]) / unit, se.max(1e-4))
                } else {
                    (0.0, 0.0)
                }
            };
            let (residual, se) = (0..curve.size.len()).map(cell).unzip();
            Working::new(residual, se, &curve.correlation)
        };
        curves.iter().enumerate().map(own).collect()
    }
}
