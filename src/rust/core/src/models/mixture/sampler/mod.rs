//! The Markov chain: a sweep is a list of updates, each in its own file.

pub mod default;
pub mod paper;
pub mod shared;
pub mod start;
pub mod state;
pub mod tuning;
pub mod warm_up;

use crate::models::mixture::Method;
use default::{
    coefficients, cut_points, effects, factor_axes, factor_means, latent_scales, people, scales,
};
use paper::{cluster_coefficients, clusters_gibbs, factors, shrinkage, trait_factors};
use shared::{covariate_models, curves, latent, missing_covariates, mixture_weights, noise};
pub use state::{State, Sweep};
use warm_up::{information, origin, tails};

/// An update and the name that its time is reported under.
pub type Step = (&'static str, fn(&mut State, &Sweep));

/// The published sampler. The comments give the paper's step numbers.
const PAPER: &[Step] = &[
    ("mixture_weights", mixture_weights::update_paper), // 1, 2
    ("clusters", clusters_gibbs::update),               // 3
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

/// The default sampler. From `people` on, the latent values are integrated out, which is why
/// each sweep begins by drawing them afresh.
const EXTENDED: &[Step] = &[
    ("warm_up", origin::adapt),
    ("predictor", State::refresh_means),
    ("warm_up", information::adapt),
    ("latent", latent::update),
    ("noise", noise::update),
    ("latent_scales", latent_scales::update),
    ("cut_points", cut_points::update),
    ("curves", curves::update_sometimes),
    ("missing_covariates", missing_covariates::update),
    ("factor_axes", factor_axes::update),
    ("people", people::update),
    ("warm_up", tails::adapt),
    ("covariate_models", covariate_models::update),
    ("factor_means", factor_means::update),
    ("mixture_weights", mixture_weights::update_extended),
    ("coefficients", coefficients::update),
    ("effects", effects::update),
    ("scales", scales::update),
];

/// The updates of people alone, for people whose answers are to be predicted.
pub const PEOPLE: &[Step] = &[
    ("warm_up", information::adapt),
    ("latent", latent::update),
    ("missing_covariates", missing_covariates::update),
    ("people", people::update_newcomers),
    ("predictor", State::refresh_means),
];

pub fn steps(method: Method) -> &'static [Step] {
    match method {
        Method::Extended => EXTENDED,
        Method::Paper => PAPER,
    }
}
