//! The design-based estimator. It knows nothing of R or of the models.
//!
//! Each module uses only those above it in this list.
//!
//! * `arrays`, `link`: borrowed indices, small linear algebra and link functions.
//! * `calibration`: the weights by which those who are present stand for those who are absent.
//! * `errors`: joint draws of the sampling errors of totals, under the design and the calibration.
//! * `regression`: a generalised linear model's coefficients in each cell, as pseudo-values.
//! * `cells`: a quantity's estimate in each cell, with its variance and errors.
//! * `smoother`: from cells to curves.
//! * `curves`: the whole path of one quantity.

pub mod arrays;
pub mod calibration;
pub mod cells;
pub mod curves;
pub mod errors;
pub mod link;
pub mod regression;
pub mod smoother;
