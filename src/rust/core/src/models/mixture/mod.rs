//! The mixture of dynamic factor models: its shape, priors, parameters and linear predictor.
//!
//! For person `i` in cluster `h`, the latent values at an interview at time `t` are
//!
//! ```text
//! y* = B_h x + Omega_h mu_t + Lambda_h (V_h x eta* + xi_t eta~) + noise      the paper
//!    + Gamma_h e + S(x, t) (1, eta*, eta~, e) + omega b                      added by default
//! ```
//!
//! where `e` holds an interview's factors, of which some drift over a person's interviews and the rest
//! are fresh at each. `b` is a person's random intercept in each column, and the surface `S` is shared
//! by all clusters. The default method frees the product `Lambda_h V_h` into one matrix, `W_h`. It has
//! `Gamma_h` only on request. Its noise is correlated over a person's interviews, as [`persistence`]
//! defines.

pub mod block;
pub mod family;
pub mod layout;
pub mod parameters;
pub mod persistence;
pub mod predictor;
pub mod priors;
pub mod query;
pub mod rows;
pub mod sampler;
pub mod series;
pub mod surface;
pub mod time;

use crate::data::{Covariates, Outcomes};
use crate::error::{ensure, Result};
use crate::record::Record;

pub use block::Block;
pub use layout::{Layout, Sizes};
pub use parameters::Parameters;
pub use persistence::{Renewals, Spacing};
pub use predictor::Predictor;
pub use priors::Priors;
pub use time::{CurvePrior, Timeline};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Extended,
    Paper,
}

/// All that stays fixed during a fit, other than the people.
#[derive(Debug, Clone)]
pub struct Model {
    pub method: Method,
    pub outcomes: Outcomes,
    pub covariates: Covariates,
    pub sizes: Sizes,
    pub layout: Layout,
    pub priors: Priors,
    pub curve_prior: CurvePrior,
    /// The distinct times of the fitted panel.
    pub timeline: Timeline,
    pub spacing: Spacing,
    pub renewals: Renewals,
}

impl Model {
    pub fn from_record(record: &Record, method: Method) -> Result<Self> {
        let outcomes = Outcomes::from_record(record)?;
        let covariates = Covariates::from_record(record)?;
        let sizes = Sizes::from_record(record, method)?;
        let times = record.numbers("times")?;
        ensure(
            !times.is_empty() && times.iter().all(|t| t.is_finite()),
            "times",
        )?;
        let layout = Layout::new(&sizes, &covariates, method);
        Ok(Self {
            priors: Priors::from_record(record, &layout, &sizes, &covariates, method)?,
            curve_prior: match method {
                Method::Extended => CurvePrior::spline(&sizes),
                Method::Paper => {
                    CurvePrior::squared_exponential(times, record.numbers("kappa_grid")?)?
                }
            },
            timeline: Timeline::new(times, sizes.basis),
            renewals: Renewals::from_record(record, &outcomes)?,
            spacing: Spacing::from_record(record)?,
            method,
            outcomes,
            covariates,
            sizes,
            layout,
        })
    }
}
