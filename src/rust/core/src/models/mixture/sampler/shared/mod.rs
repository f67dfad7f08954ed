//! The updates that both samplers make.

pub mod covariate_models;
pub mod latent;
pub mod missing_covariates;
pub mod mixture_weights;
pub mod noise;
