//! How fast each column's noise is renewed, as one more coordinate of a [`super::Path`].
//!
//! Its prior is cut off below, so the coordinate is the log of its excess over that least renewal.
//! Like the prior scales it has an anchor, under which the mass matrix is summed.

use crate::models::mixture::default::tuning::WIDEST_ANCHOR;
use crate::models::mixture::persistence::{renewed_scale, RENEWAL_PRIOR};
use crate::numerics::random::normal_lanes;
use crate::numerics::{Lanes, Random};

#[derive(Clone, Copy)]
pub struct Renewal {
    least: Lanes,
    /// The coordinate where the path starts, and its anchor.
    pub start: Lanes,
    pub anchor: Lanes,
}

impl Renewal {
    /// Both are logs.
    pub fn new(renewal: Lanes, least: Lanes, random: &mut Random) -> Self {
        let log_share = |excess: f64| excess.max(f64::EPSILON).exp_m1().ln();
        let start = least + (renewal - least).map(log_share);
        Self {
            least: least.map(f64::exp),
            start,
            anchor: start + normal_lanes(random) * WIDEST_ANCHOR,
        }
    }

    pub fn log_at(&self, position: Lanes) -> Lanes {
        (self.least + position.map(f64::exp)).map(f64::ln)
    }

    /// The log of the prior scale that the renewal gives the loadings on `e`.
    pub fn scale_at(&self, position: Lanes) -> Lanes {
        renewed_scale(self.log_at(position))
    }

    /// The derivatives of [`Self::log_at`] and of [`Self::scale_at`].
    pub fn slopes_at(&self, position: Lanes) -> (Lanes, Lanes) {
        let excess = position.map(f64::exp);
        let renewal = self.least + excess;
        (excess / renewal, excess / (renewal * 2.0).map(f64::exp_m1))
    }

    /// The log prior density of the coordinate given its anchor, and the derivative of that.
    pub fn log_prior(&self, position: Lanes) -> (Lanes, Lanes) {
        let (log, (shape, rate)) = (self.log_at(position), RENEWAL_PRIOR);
        let (paid, distance) = (log.map(f64::exp) * rate, position - self.anchor);
        let pull = distance * WIDEST_ANCHOR.powi(-2);
        (
            log * (shape - 1.0) - paid + position - pull * distance * 0.5,
            (-paid + (shape - 1.0)) * self.slopes_at(position).0 + 1.0 - pull,
        )
    }

    /// About the precision of the coordinate, from the answers' `information` on the log renewal.
    pub fn precision(&self, information: Lanes) -> Lanes {
        let slope = self.slopes_at(self.anchor).0;
        information * slope * slope + (1.0 + WIDEST_ANCHOR.powi(-2))
    }
}
