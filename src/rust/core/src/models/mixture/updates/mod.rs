//! The updates that need only the factor form.

pub mod covariate_models;
pub mod histories;
pub mod information;
pub mod missing_covariates;
pub mod mixture_weights;
pub mod noise;
pub mod people;
pub mod ranks;
pub mod utilities;
