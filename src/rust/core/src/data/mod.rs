//! The survey as the samplers see it: people, interviews, and links to latent variables.

pub mod covariates;
pub mod outcomes;
pub mod panel;

pub use covariates::{Covariate, Covariates};
pub use outcomes::{Link, Outcome, Outcomes};
pub use panel::{Batch, Panel};
