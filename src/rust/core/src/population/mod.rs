//! From one stored draw to the tables of the population, and their moments.
//!
//! Given the cluster, covariates and factors, the answers are independent. So the table of a pair
//! is an average of products of their bins' probabilities, which is taken over quasi-random
//! points, and a condition on an answer multiplies a point's weight by that answer's probability.
//! No answers are simulated. [`integrate::integrate`] shows the whole path.

pub mod composition;
pub mod effort;
pub mod factors;
pub mod integrate;
pub mod items;
pub mod moments;
pub mod points;
pub mod probit;
pub mod products;
pub mod question;
pub mod quick_normal;
pub mod summary;
pub mod tiling;
