//! The updates that only the default sampler makes.

pub mod coefficients;
pub mod cut_points;
pub mod factor_axes;
pub mod factor_means;
#[cfg(test)]
mod fixture;
pub mod histories;
pub mod people;
pub mod ranks;
pub mod scales;
