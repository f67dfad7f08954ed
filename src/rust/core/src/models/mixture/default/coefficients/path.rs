//! One pack's trajectory, in coordinates that let the prior scales move with their coefficients.
//!
//! A scale cannot move far while its many coefficients stand still. So a coefficient is its
//! coordinate times a power of its prior SD: near one if the data say little about it, and near
//! zero if they say much (Papaspiliopoulos, Roberts and Skold 2007).
//! The powers and the mass matrix may not depend on the scales. They use
//! anchors instead: noisy copies of the scales, which are part of the target during the move.

use super::gradient::Gradient;
use super::metric::{Metric, MetricBlock};
use super::moments::Sums;
use super::precision::metric;
use super::renewal::Renewal;
use crate::models::mixture::default::tuning::WIDEST_ANCHOR;
use crate::models::mixture::default::{Chain, Model};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::elementary::{at_least, at_most, exp};
use crate::numerics::random::normal_lanes;
use crate::numerics::vector::add_scaled;
use crate::numerics::{Lanes, Random};

pub struct Path<'a> {
    model: &'a Model,
    metric: Metric,
    /// The coefficients that move.
    present: Vec<usize>,
    renewal: Renewal,
    /// The log scales at the anchors, and how far they are above those. The renewal's comes last.
    anchors: Vec<Lanes>,
    excesses: Vec<Lanes>,
    /// The mean and precision of each log scale, given its typical value and its anchor.
    scale_priors: Vec<(Lanes, f64)>,
    /// Each coefficient's prior precision at the anchors, and its power.
    precision: Vec<Lanes>,
    power: Vec<Lanes>,
    /// The coefficients' coordinates, then the log scales, then the renewal's coordinate.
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
        (chain, pack): (&Chain, usize),
        sums: &Sums,
        renewal: Renewal,
        random: &mut Random,
    ) -> Self {
        let (mut anchors, mut scale_priors) = (Vec::new(), Vec::new());
        let scales = chain.log_scales[pack].iter().zip(&chain.typical_scales);
        for (prior, (&scale, &typical)) in model.priors.scales.iter().zip(scales) {
            let spread = (0.8 * prior.column_spread).min(WIDEST_ANCHOR);
            let anchor = scale + normal_lanes(random) * spread;
            let (near, own) = (spread.powi(-2), prior.column_spread.powi(-2));
            scale_priors.push(((anchor * near + typical * own) / (near + own), near + own));
            anchors.push(anchor);
        }
        let precision = model
            .priors
            .precisions(&anchors, renewal.log_at(renewal.anchor));
        anchors.push(renewal.scale_at(renewal.anchor));
        let coefficients = &chain.state.parameters.packs[pack].coefficients[..];
        let position = [coefficients, &chain.log_scales[pack], &[renewal.start]].concat();
        let (metric, information) = metric(model, sums, &precision);
        // With this power a coordinate and its scale are uncorrelated, to first order.
        let power = |(&prior, &seen): (&Lanes, &Lanes)| prior / (prior + seen * 0.5);
        let mut path = Self {
            model,
            present: metric.moving().collect(),
            metric,
            renewal,
            excesses: anchors.clone(),
            anchors,
            scale_priors,
            power: precision.iter().zip(&information).map(power).collect(),
            precision,
            momentum: vec![Lanes::ZERO; position.len()],
            position,
        };
        path.follow_scales();
        for &at in &path.present {
            let shrunk = exponential(-path.power[at] * path.excess(at));
            path.position[at] *= shrunk;
        }
        let of_scales = path.scale_precision(chain.renewal_information[pack] * sums.renewal);
        let places = model.form.terms.length..path.position.len();
        path.metric.0.push(MetricBlock::new(places, of_scales));
        for at in path.metric.moving() {
            path.momentum[at] = normal_lanes(random);
        }
        path
    }

    #[inline(always)]
    fn scale_precision(&self, renewal_information: Lanes) -> Symmetric<Lanes> {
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
        let (last, slope) = (
            self.scale_priors.len(),
            self.renewal.slopes_at(self.renewal.anchor).1,
        );
        let entries = precision.row_mut(last);
        entries.iter_mut().for_each(|entry| *entry *= slope);
        entries[last] = entries[last] * slope + self.renewal.precision(renewal_information);
        precision
    }

    /// Brings `excesses` up to date.
    #[inline(always)]
    fn follow_scales(&mut self) {
        self.excesses
            .copy_from_slice(&self.position[self.model.form.terms.length..]);
        let last = self.scale_priors.len();
        self.excesses[last] = self.renewal.scale_at(self.excesses[last]);
        add_scaled(&mut self.excesses, &self.anchors, -1.0);
    }

    /// How far the log of a coefficient's prior SD is above its value at the anchors.
    #[inline(always)]
    fn excess(&self, at: usize) -> Lanes {
        let mut total = Lanes::ZERO;
        for &(scale, amount) in &self.model.priors.parts[at] {
            total.add_product(self.excesses[scale], amount);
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

    /// Kicks the momentum, given the log-likelihood's gradient. Returns the log density of the
    /// position.
    #[inline(always)]
    pub fn kick(&mut self, data: &Gradient, step: Lanes) -> Lanes {
        let (slopes, last) = (&data.coefficients, self.position.len() - 1);
        let (length, (mut log_prior, pull)) =
            (slopes.len(), self.renewal.log_prior(self.position[last]));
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
        let (of_log, of_scale) = self.renewal.slopes_at(self.position[last]);
        gradient[last] = gradient[last] * of_scale + data.renewal.0 * of_log + pull;
        self.metric.kick(&mut self.momentum, &gradient, step);
        data.likelihood + log_prior
    }

    /// Moves the position, and the pack with it.
    #[inline(always)]
    pub fn drift(&mut self, chain: &mut Chain, index: usize, step: Lanes) {
        let pack = &mut chain.state.parameters.packs[index];
        self.metric.drift(&mut self.position, &self.momentum, step);
        self.follow_scales();
        for &at in &self.present {
            pack.coefficients[at] =
                self.position[at] * exponential(self.power[at] * self.excess(at));
        }
        let (scales, last) = (
            &self.position[self.model.form.terms.length..],
            self.scale_priors.len(),
        );
        chain.log_scales[index].copy_from_slice(&scales[..last]);
        pack.log_renewal = self.renewal.log_at(scales[last]);
    }
}
