//! One pack's trajectory, in coordinates that let the prior scales move with their coefficients.
//!
//! A scale cannot move far while its many coefficients stand still. So a coefficient is its
//! coordinate times a power of its prior SD: near one if the data say little about it, and near
//! zero if they say much (Papaspiliopoulos, Roberts and Skold 2007).
//! The powers and the mass matrix may not depend on the scales. They use
//! anchors instead: noisy copies of the scales, which are part of the target during the move.

use super::metric::Metric;
use super::moments::Sums;
use crate::models::mixture::parameters::Pack;
use crate::models::mixture::sampler::state::Occupancy;
use crate::models::mixture::sampler::tuning::WIDEST_ANCHOR;
use crate::models::mixture::Model;
use crate::numerics::cholesky::Symmetric;
use crate::numerics::elementary::{at_least, at_most, exp};
use crate::numerics::random::normal_lanes;
use crate::numerics::{Lanes, Random};

pub struct Path<'a> {
    model: &'a Model,
    metric: Metric,
    /// The coefficients that move.
    present: Vec<usize>,
    anchors: Vec<Lanes>,
    /// The mean and precision of each log scale, given its typical value and its anchor.
    scale_priors: Vec<(Lanes, f64)>,
    /// Each coefficient's prior precision at the anchors, and its power.
    precision: Vec<Lanes>,
    power: Vec<Lanes>,
    /// The coefficients' coordinates, then the log scales.
    position: Vec<Lanes>,
    /// Whitened by the metric.
    momentum: Vec<Lanes>,
}

#[inline(always)]
fn exponential(values: Lanes) -> Lanes {
    values.map(
        #[inline(always)]
        |value| exp(at_most(at_least(value, -300.0), 300.0)),
    )
}

impl<'a> Path<'a> {
    #[inline(always)]
    pub fn new(
        model: &'a Model,
        (pack, typical): (&Pack, &[f64]),
        (sums, occupancy): (&Sums, &Occupancy),
        random: &mut Random,
    ) -> Self {
        let (mut anchors, mut scale_priors) = (Vec::new(), Vec::new());
        for ((prior, &scale), &typical) in model
            .priors
            .scales
            .iter()
            .zip(&pack.log_scales)
            .zip(typical)
        {
            let spread = (0.8 * prior.column_spread).min(WIDEST_ANCHOR);
            let anchor = scale + normal_lanes(random) * spread;
            let (near, own) = (spread.powi(-2), prior.column_spread.powi(-2));
            scale_priors.push(((anchor * near + typical * own) / (near + own), near + own));
            anchors.push(anchor);
        }
        let precision = model.priors.precisions(&anchors, pack.log_renewal);
        let mut others = occupancy.occupied.clone();
        others.retain(|&cluster| cluster > 0);
        let (metric, information) = Metric::new(model, sums, &others, &precision);
        // With this power a coordinate and its scale are uncorrelated, to first order.
        let power = |(&prior, &seen): (&Lanes, &Lanes)| prior / (prior + seen * 0.5);
        let mut path = Self {
            model,
            present: metric.moving().collect(),
            metric,
            anchors,
            scale_priors,
            power: precision.iter().zip(&information).map(power).collect(),
            precision,
            position: [&pack.coefficients[..], &pack.log_scales].concat(),
            momentum: vec![Lanes::ZERO; model.layout.length + pack.log_scales.len()],
        };
        for &at in &path.present {
            let shrunk = exponential(-path.power[at] * path.excess(at));
            path.position[at] *= shrunk;
        }
        path.metric
            .push(model.layout.length, path.scale_precision());
        for at in path.metric.moving() {
            path.momentum[at] = normal_lanes(random);
        }
        path
    }

    #[inline(always)]
    fn scale_precision(&self) -> Symmetric<Lanes> {
        let mut precision: Symmetric<Lanes> = Symmetric::zeros(self.anchors.len());
        for (scale, prior) in self.scale_priors.iter().enumerate() {
            precision.add_to_diagonal(scale, prior.1.into());
        }
        for &at in &self.present {
            let (parts, held) = (
                &self.model.priors.parts[at],
                (Lanes::ONE - self.power[at]) * 2.0,
            );
            for &(row, left) in parts {
                for &(column, right) in parts.iter().filter(|part| part.0 <= row) {
                    precision.row_mut(row)[column].add_product(held, left * right);
                }
            }
        }
        precision
    }

    /// How far the log of a coefficient's prior SD is above its value at the anchors.
    #[inline(always)]
    fn excess(&self, at: usize) -> Lanes {
        let (scales, mut total) = (&self.position[self.model.layout.length..], Lanes::ZERO);
        for &(scale, amount) in &self.model.priors.parts[at] {
            total.add_product(scales[scale] - self.anchors[scale], amount);
        }
        total
    }

    #[inline(always)]
    pub fn kinetic(&self) -> Lanes {
        let mut total = Lanes::ZERO;
        for &value in &self.momentum {
            total.add_product(value, value);
        }
        total * 0.5
    }

    /// Kicks the momentum, given the log-likelihood's gradient in the coefficients. Returns the
    /// log prior density of the position.
    #[inline(always)]
    pub fn kick(&mut self, slopes: &[Lanes], step: Lanes) -> Lanes {
        let (length, mut log_prior) = (slopes.len(), Lanes::ZERO);
        let mut gradient = vec![Lanes::ZERO; self.position.len()];
        for (at, &(mean, precision)) in (length..).zip(&self.scale_priors) {
            gradient[at] = (mean - self.position[at]) * precision;
            log_prior.add_product(gradient[at], (self.position[at] - mean) * 0.5);
        }
        for &at in &self.present {
            let (value, power, excess) = (self.position[at], self.power[at], self.excess(at));
            let held = Lanes::ONE - power;
            let from_data = slopes[at] * exponential(power * excess);
            let from_prior = self.precision[at] * exponential(held * excess * -2.0) * value;
            gradient[at] = from_data - from_prior;
            log_prior -= from_prior * value * 0.5 + held * excess;
            let on_excess = power * from_data * value + held * (from_prior * value - 1.0);
            for &(scale, amount) in &self.model.priors.parts[at] {
                gradient[length + scale].add_product(on_excess, amount);
            }
        }
        self.metric.kick(&mut self.momentum, &mut gradient, step);
        log_prior
    }

    /// Moves the position, and the pack with it.
    #[inline(always)]
    pub fn drift(&mut self, pack: &mut Pack, step: Lanes) {
        self.metric.drift(&mut self.position, &self.momentum, step);
        for &at in &self.present {
            pack.coefficients[at] =
                self.position[at] * exponential(self.power[at] * self.excess(at));
        }
        pack.log_scales
            .copy_from_slice(&self.position[self.model.layout.length..]);
    }
}
