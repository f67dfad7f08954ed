//! The updates that only the default sampler makes.

pub mod coefficients;
pub mod cut_points;
pub mod effects;
pub mod factor_axes;
pub mod factor_means;
pub mod factor_origins;
#[cfg(test)]
mod fixture;
pub mod histories;
pub mod latent_scales;
pub mod people;
pub mod ranks;
pub mod renewal;
pub mod scales;
