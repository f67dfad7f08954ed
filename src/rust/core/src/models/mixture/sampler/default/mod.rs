//! The updates that only the default sampler makes.

pub mod coefficients;
pub mod cut_points;
pub mod effects;
pub mod factor_axes;
pub mod factor_means;
pub mod factor_moments;
#[cfg(test)]
mod fixture;
pub mod likelihood;
pub mod people;
pub mod recentre;
pub mod scales;
