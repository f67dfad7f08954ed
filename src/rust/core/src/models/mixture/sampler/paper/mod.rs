//! The updates that only the published sampler makes.

pub mod cluster_coefficients;
pub mod clusters_gibbs;
pub mod curves;
pub mod factors;
mod moments;
pub mod shrinkage;
pub mod trait_factors;
