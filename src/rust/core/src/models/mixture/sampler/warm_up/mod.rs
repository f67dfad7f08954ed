//! Tuning and heuristics of the default sampler. They act during warm-up alone, and need not
//! preserve the posterior.

pub mod information;
pub mod origin;
pub mod pruning;
mod reference;
pub mod tails;
