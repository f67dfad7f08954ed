//! Category probabilities under one draw. A point's coordinates are the trait and the effects.

use super::likelihood::{bounded_exp, logistic};
use super::{LatentTrait, Parameters};
use crate::data::Link;
use crate::models::comparison::kernels::inner;
use crate::models::comparison::Probabilities;
use crate::numerics::normal::cdf;
use crate::numerics::{Lanes, LANES};
use crate::population::points::{PointTile, Tile, TILE};
use crate::population::report::Report;
use crate::vectorized;

/// Above this count, Wilson and Hilferty's approximation is within 2e-4 of the Poisson's.
const SUMMED_COUNTS: f64 = 40.0;

pub struct Predictors<'a> {
    model: &'a LatentTrait,
    parameters: &'a Parameters,
    report: &'a Report,
    /// Each column's mean and loading.
    columns: Vec<(f64, f64)>,
}

impl<'a> Predictors<'a> {
    pub fn new(model: &'a LatentTrait, parameters: &'a Parameters, report: &'a Report) -> Self {
        Self {
            model,
            parameters,
            report,
            columns: vec![(0.0, 0.0); model.survey.outcomes.columns],
        }
    }

    /// A column's predictor at eight points, with an effect of standard deviation `sd`.
    #[inline(always)]
    fn predictor(&self, column: usize, sd: f64, points: &PointTile, first: usize) -> Lanes {
        let (mean, loading) = self.columns[column];
        let coordinate = |at: usize| Lanes::from_fn(|k| f64::from(points.normals[at][first + k]));
        coordinate(0) * loading + coordinate(1 + column) * sd + mean
    }

    /// Fills one outcome's bins at eight points.
    #[inline(always)]
    fn fill_outcome(&self, index: usize, points: &PointTile, first: usize, out: &mut [Tile]) {
        let (outcome, sd) = (
            &self.model.survey.outcomes.list[index],
            &self.parameters.effect_sd,
        );
        let (column, edges) = (outcome.columns.start, &self.report.bins[index].edges);
        let mut store = |bin: usize, chance: Lanes| {
            for lane in 0..LANES {
                out[bin][first + lane] = chance[lane] as f32;
            }
        };
        if let Link::Nominal { levels } = outcome.link {
            let mut odds = vec![Lanes::ONE; levels];
            let mut total = Lanes::ONE;
            for (odds, column) in odds.iter_mut().zip(outcome.columns.clone()) {
                *odds = self
                    .predictor(column, sd[column], points, first)
                    .map(bounded_exp);
                total += *odds;
            }
            for (level, &odds) in odds.iter().enumerate() {
                store(level, odds / total);
            }
            return;
        }
        // A continuous outcome's effect is counted with its noise.
        let continuous = matches!(outcome.link, Link::Identity);
        let own_sd = if continuous { 0.0 } else { sd[column] };
        let zeta = self.predictor(column, own_sd, points, first);
        let noise = (sd[column].powi(2) + self.parameters.noise_variance[index]).sqrt();
        let (mut below, mut poisson) = (Lanes::ZERO, None);
        for (bin, &edge) in edges.iter().enumerate() {
            let room = -zeta + outcome.link.ceiling(edge, &self.parameters.knots[index]);
            let up_to = match outcome.link {
                Link::Identity => (room / noise).map(cdf),
                Link::Ordered(_) => room.map(logistic),
                _ => {
                    let mut own = if let Some(own) = poisson {
                        own
                    } else {
                        Poisson::new(zeta)
                    };
                    let up_to = own.up_to(edge);
                    poisson = Some(own);
                    up_to
                }
            };
            store(bin, up_to - below);
            below = up_to;
        }
        store(edges.len(), Lanes::ONE - below);
    }
}

impl Probabilities for Predictors<'_> {
    /// The model has loadings only at the panel's times. Any other takes those of the nearest.
    fn place(&mut self, design: &[f64], time: f64) {
        let (parameters, times) = (self.parameters, &self.model.survey.panel.times);
        let nearest = times
            .windows(2)
            .filter(|t| t[0] + t[1] < 2.0 * time)
            .count();
        let trait_mean = inner(&parameters.trait_means, design);
        for (column, own) in self.columns.iter_mut().enumerate() {
            let loading = parameters.loadings[column][nearest];
            let mean = inner(&parameters.coefficients[column], design) + loading * trait_mean;
            *own = (mean, loading);
        }
    }

    fn fill(&mut self, points: &PointTile, features: &mut [Tile]) {
        vectorized!(for (index, bins) in self.report.bins.iter().enumerate() {
            for first in (0..TILE).step_by(LANES) {
                self.fill_outcome(index, points, first, &mut features[bins.features.clone()]);
            }
        });
    }
}

/// The Poisson distribution function, asked for at rising counts.
#[derive(Clone, Copy)]
struct Poisson {
    log_mean: Lanes,
    mean: Lanes,
    count: f64,
    mass: Lanes,
    total: Lanes,
}

impl Poisson {
    #[inline(always)]
    fn new(log_mean: Lanes) -> Self {
        let mean = log_mean.map(bounded_exp);
        // Where the mean is too great for this to be held, so are all the summed terms.
        let mass = (-mean).map(bounded_exp) * mean.map(|m| f64::from(u8::from(m < 300.0)));
        Self {
            log_mean,
            mean,
            count: 0.0,
            mass,
            total: mass,
        }
    }

    #[inline(always)]
    fn up_to(&mut self, count: f64) -> Lanes {
        if count > SUMMED_COUNTS {
            let variance = 1.0 / (9.0 * (count + 1.0));
            let root = ((self.log_mean - count.ln_1p()) / 3.0).map(bounded_exp);
            return ((-root + (1.0 - variance)) / variance.sqrt()).map(cdf);
        }
        while self.count < count {
            self.count += 1.0;
            self.mass *= self.mean / self.count;
            self.total += self.mass;
        }
        self.total
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_poisson_distribution_function_matches_its_sum() {
        let means = Lanes([0.01, 1.0, 7.0, 35.0, 42.0, 60.0, 110.0, 1e5]);
        let mut poisson = Poisson::new(means.map(f64::ln));
        for count in [0, 1, 8, 40, 41, 55, 100] {
            let chances = poisson.up_to(f64::from(count));
            for (chance, mean) in chances.0.into_iter().zip(means.0) {
                let mass = |k: f64| (k * mean.ln() - mean - libm::lgamma(k + 1.0)).exp();
                let exact: f64 = (0..=count).map(f64::from).map(mass).sum();
                assert!((chance - exact).abs() < 2e-4, "{count} at a mean of {mean}");
            }
        }
    }
}
