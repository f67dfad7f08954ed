//! Links, on which estimates are near to normal and stay within their range.

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Link {
    Correlation,
    /// Of a gamma, whose odds ratio is (1 + gamma) / (1 - gamma).
    LogOddsRatio,
    Logit,
    Log,
    Identity,
}

const EDGE: f64 = 1e-9;

pub fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

/// log(1 + exp(x)).
pub fn softplus(x: f64) -> f64 {
    x.max(0.0) + (-x.abs()).exp().ln_1p()
}

impl Link {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "correlation" => Self::Correlation,
            "log_odds_ratio" => Self::LogOddsRatio,
            "logit" => Self::Logit,
            "log" => Self::Log,
            "identity" => Self::Identity,
            _ => return None,
        })
    }

    pub fn to(self, value: f64) -> f64 {
        match self {
            Self::Correlation => value.clamp(EDGE - 1.0, 1.0 - EDGE).atanh(),
            Self::LogOddsRatio => 2.0 * Self::Correlation.to(value),
            Self::Logit => Self::LogOddsRatio.to(2.0 * value - 1.0),
            Self::Log => value.max(EDGE).ln(),
            Self::Identity => value,
        }
    }

    pub fn from(self, linked: f64) -> f64 {
        match self {
            Self::Correlation => 2.0 * logistic(2.0 * linked) - 1.0,
            Self::LogOddsRatio => 2.0 * logistic(linked) - 1.0,
            Self::Logit => logistic(linked),
            Self::Log => linked.exp(),
            Self::Identity => linked,
        }
    }

    /// The derivative of `from`, given the unlinked value. It is also the variance function.
    pub fn slope(self, value: f64) -> f64 {
        let slope = match self {
            Self::Correlation => 1.0 - value * value,
            Self::LogOddsRatio => (1.0 - value * value) / 2.0,
            Self::Logit => value * (1.0 - value),
            Self::Log => value,
            Self::Identity => 1.0,
        };
        slope.max(1e-12)
    }

    /// A change on the link that is about as large as one in atanh(gamma). An unbounded mean has
    /// none of its own.
    pub fn unit(self) -> Option<f64> {
        match self {
            Self::Correlation => Some(1.0),
            Self::LogOddsRatio | Self::Logit => Some(2.0),
            Self::Log | Self::Identity => None,
        }
    }
}
