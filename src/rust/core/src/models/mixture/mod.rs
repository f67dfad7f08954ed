//! Dirichlet process mixtures of dynamic factor models.
//!
//! There are two models, [`default`] and [`paper`], each with its own parameters, priors and sampler.
//! Given its parameters either has this *factor form*, for a person in cluster `h` at time `t`:
//!
//! ```text
//! y* = L_h(x, t) (1, eta*, eta~, e) + omega b + noise
//! ```
//!
//! The loadings `L_h` are a sum of [`terms`]. The factors `eta*` and `eta~` are the person's, and `e` the
//! interview's. `b` is a random intercept in each column. The noise, and some of `e`, last from one
//! interview to the next, as [`persistence`] defines. All else in this folder knows that form alone.

pub mod block;
pub mod default;
pub mod earlier;
pub mod family;
pub mod form;
pub mod paper;
pub mod parameters;
pub mod persistence;
pub mod predictor;
pub mod query;
pub mod series;
pub mod start;
pub mod state;
pub mod sweep;
pub mod terms;
pub mod updates;

pub use block::Block;
pub use form::{Form, Sizes};
pub use parameters::Parameters;
pub use predictor::Predictor;
pub use state::State;
pub use sweep::{Step, Sweep};
