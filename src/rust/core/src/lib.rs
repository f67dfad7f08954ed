//! Dirichlet process mixtures of dynamic factor models for mixed-scale longitudinal surveys
//! (Kunihama, Halpern and Herring 2016), and an extension of them.
//!
//! Data flows one way: [`data`], [`model`], [`sampler`], stored draws, [`population`].
//! Callers need only [`engine`].

pub mod comparison;
pub mod data;
pub mod engine;
pub mod error;
pub mod model;
pub mod numerics;
pub mod population;
pub mod record;
pub mod sampler;

pub use error::{Error, Result};
pub use record::Record;
