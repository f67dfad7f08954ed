//! The models. Each implements the traits of [`crate::engine`].

pub mod comparison;
pub mod mixture;
