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

pub fn tune(name: &str, default: f64) -> f64 {
    static ALL: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    let all = ALL.get_or_init(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("MS_")?.to_owned(), v.parse().ok()?)))
            .collect()
    });
    all.iter().find(|(k, _)| k == name).map_or(default, |x| x.1)
}
