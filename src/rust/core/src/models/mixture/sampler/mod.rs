//! The Markov chain: a sweep is a list of updates, each in its own file.

pub mod default;
pub mod paper;
pub mod search;
pub mod shared;
pub mod start;
pub mod state;
pub mod tuning;
pub mod warm_up;

use crate::models::mixture::Method;
use default::{
    coefficients, cut_points, factor_axes, factor_means, histories, people, ranks, scales,
};
use paper::{cluster_coefficients, clusters_gibbs, curves, factors, shrinkage, trait_factors};
use shared::{covariate_models, latent, missing_covariates, mixture_weights, noise};
pub use state::{State, Sweep};
use warm_up::information;

/// An update and the name that its time is reported under.
pub type Step = (&'static str, fn(&mut State, &Sweep));

/// The published sampler. The comments give the paper's step numbers.
const PAPER: &[Step] = &[
    ("mixture_weights", mixture_weights::update), // 1, 2
    ("clusters", clusters_gibbs::update),         // 3
    ("predictor", State::refresh),
    ("noise", noise::update),                       // 4
    ("coefficients", cluster_coefficients::update), // 5
    ("predictor", State::refresh_means),
    ("factors", factors::update),             // 6, 7
    ("curves", curves::update_length_scales), // 8, 9
    ("trait_factors", trait_factors::update), // 10
    ("predictor", State::refresh),
    ("curves", curves::update), // 11, 12
    ("predictor", State::refresh),
    ("covariate_models", covariate_models::update), // 13
    ("missing_covariates", missing_covariates::update), // 14
    ("latent", latent::update),                     // 15, 16
    ("scales", shrinkage::update),                  // 17, 18
    ("mixture_weights", mixture_weights::adjust_to_survey), // 19
];

/// The default sampler. Between the two steps named `ranks`, the latent values keep their ranks
/// within their answers' bounds and not their values.
const EXTENDED: &[Step] = &[
    ("latent", histories::update),
    ("noise", noise::update),
    ("cut_points", cut_points::update),
    ("missing_covariates", missing_covariates::update),
    ("factor_axes", factor_axes::update),
    ("predictor", State::refresh),
    ("ranks", ranks::from_latent),
    ("warm_up", information::adapt),
    ("people", people::update),
    ("covariate_models", covariate_models::update),
    ("factor_means", factor_means::update),
    ("mixture_weights", mixture_weights::update),
    ("population_weights", mixture_weights::weigh_occupied),
    ("coefficients", coefficients::update),
    ("scales", scales::update),
    ("predictor", State::refresh_means),
    ("ranks", ranks::to_latent),
];

/// The updates of people alone, for people whose answers are to be predicted.
pub const PEOPLE: &[Step] = &[
    ("latent", histories::update),
    ("missing_covariates", missing_covariates::update),
    ("ranks", ranks::from_latent),
    ("warm_up", information::adapt),
    ("people", people::update_newcomers),
    ("predictor", State::refresh_means),
    ("ranks", ranks::to_latent),
];

pub fn steps(method: Method) -> &'static [Step] {
    match method {
        Method::Extended => EXTENDED,
        Method::Paper => PAPER,
    }
}
