//! The unit of each latent column whose cut-points and noise variance are both estimated.
//!
//! Multiplying its coefficients, its gaps between knots, its noise SDs and its latent values by one
//! factor changes the chance of no answer. Given the others none of them can move far, so the
//! factor is slice sampled under their priors (Liu and Sabatti 2000).

use crate::data::outcomes::{locate, Cuts};
use crate::data::Link;
use crate::models::mixture::parameters::Pack;
use crate::models::mixture::priors::{typical_noise, GAP_SPREAD};
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::Model;
use crate::numerics::slice::slice;
use crate::numerics::{Lanes, Random};
use crate::vectorized;

/// Keeps the means and latent values up to date. [`super::cut_points::update`] must follow, to set
/// the bounds.
pub fn update(state: &mut State, sweep: &Sweep) {
    let (model, parameters, random) = (sweep.model, &mut state.parameters, &mut sweep.random());
    // Each pack's values become `value * maps.0 + maps.1`.
    let mut maps = vec![(Lanes::ONE, Lanes::ZERO); parameters.packs.len()];
    let precisions: Vec<Vec<Lanes>> = (0..maps.len())
        .map(|pack| parameters.prior_precisions(model, pack))
        .collect();
    for (outcome, knots) in model.outcomes.list.iter().zip(&mut parameters.knots) {
        let cuts = match &outcome.link {
            Link::Ordered(cuts) if knots.len() > 1 => cuts,
            _ => continue,
        };
        let (pack, lane) = locate(outcome.columns.start);
        let mut column = Column {
            model,
            pack: &mut parameters.packs[pack],
            lane,
            noise_prior: typical_noise(outcome),
            cuts,
            knots,
        };
        let log = column.draw(&precisions[pack], &parameters.typical_scales, random);
        (maps[pack].0[lane], maps[pack].1[lane]) = column.rescale(log);
    }
    state.pool(sweep, |_, block, _| {
        vectorized!(
            for (columns, &(factor, shift)) in block.packs.iter_mut().zip(&maps) {
                for value in columns.latent.iter_mut().chain(&mut columns.mean) {
                    *value = *value * factor + shift;
                }
            }
        );
    });
}

struct Column<'a> {
    model: &'a Model,
    pack: &'a mut Pack,
    lane: usize,
    noise_prior: (f64, f64),
    cuts: &'a Cuts,
    knots: &'a mut [f64],
}

impl Column<'_> {
    /// The log of the factor. The prior scales that are free to follow it do, which leaves their
    /// coefficients' density as it was.
    fn draw(&self, precisions: &[Lanes], typical: &[f64], random: &mut Random) -> f64 {
        let (priors, pack, lane) = (&self.model.priors, &*self.pack, self.lane);
        // The priors that are normal on the log scale, as a slope and a precision.
        let (mut slope, mut precision) = (0.0, 0.0);
        let mut add_normal = |distance: f64, spread: f64| {
            slope -= distance / spread.powi(2);
            precision += spread.powi(-2);
        };
        for (at, prior) in priors
            .scales
            .iter()
            .enumerate()
            .filter(|(_, p)| p.follows_unit)
        {
            add_normal(pack.log_scales[at][lane] - typical[at], prior.column_spread);
        }
        for (now, initial) in self.knots.windows(2).zip(self.cuts.initial.windows(2)) {
            add_normal(
                ((now[1] - now[0]) / (initial[1] - initial[0])).ln(),
                GAP_SPREAD,
            );
        }
        let follows = |at: usize| {
            let own = priors.parts[at].iter();
            own.filter_map(|part| priors.scales.get(part.0))
                .any(|scale| scale.follows_unit)
        };
        let mut squares = 0.0;
        for at in self
            .model
            .layout
            .free()
            .filter(|&at| at > 0 && !follows(at))
        {
            slope += 1.0;
            squares += precisions[at][lane] * pack.coefficients[at][lane].powi(2);
        }
        let (origin, (shape, rate)) = (self.knots[self.cuts.anchor], self.noise_prior);
        squares += 2.0 * rate * pack.noise_scale[lane] / priors.noise_shape;
        slope += 2.0 * shape + f64::from(u8::from(!follows(0)));
        slice(0.0, 0.3, random, |log| {
            let factor = log.exp();
            let intercept = origin + factor * (pack.coefficients[0][lane] - origin);
            let standard = if follows(0) {
                intercept / factor
            } else {
                intercept
            };
            log * (slope - 0.5 * precision * log)
                - 0.5 * (squares * factor.powi(2) + precisions[0][lane] * standard.powi(2))
        })
    }

    /// Stretches everything about the knot that never moves. Returns the factor and the shift.
    fn rescale(&mut self, log: f64) -> (f64, f64) {
        let (factor, origin, lane) = (log.exp(), self.knots[self.cuts.anchor], self.lane);
        let shift = origin * (1.0 - factor);
        for knot in self.knots.iter_mut() {
            *knot = origin + factor * (*knot - origin);
        }
        for value in &mut self.pack.coefficients {
            value[lane] *= factor;
        }
        self.pack.coefficients[0][lane] += shift;
        let variances = self.pack.noise_variance.iter_mut();
        for variance in variances.chain([&mut self.pack.noise_scale]) {
            variance[lane] *= factor.powi(2);
        }
        for (scale, prior) in self
            .pack
            .log_scales
            .iter_mut()
            .zip(&self.model.priors.scales)
        {
            if prior.follows_unit {
                scale[lane] += log;
            }
        }
        (factor, shift)
    }
}
