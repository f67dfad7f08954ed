//! From one stored draw to quantities of the population.
//!
//! Given the cluster, covariates and factors, the outcomes are independent. So the table of a
//! pair is an average of products of their category probabilities, which is taken over
//! quasi-random points. No answers are simulated.

pub mod composition;
pub mod gamma;
pub mod points;
pub mod probit;
pub mod report;
pub mod tally;
