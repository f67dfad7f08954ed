//! Dirichlet process mixtures of dynamic factor models for mixed-scale longitudinal surveys
//! (Kunihama, Halpern and Herring 2016), and an extension of them.
//!
//! Each module uses only those before it: [`numerics`] and [`data`], [`engine`], [`population`],
//! [`models`], [`registry`]. Callers need only [`registry`] and [`engine`].

pub mod data;
pub mod engine;
pub mod error;
pub mod models;
pub mod numerics;
pub mod population;
pub mod record;
pub mod registry;

pub use error::{Error, Result};
pub use record::Record;
