//! Tests of the two comparison models, on surveys drawn from the models themselves.

mod covariance;
mod joint_distribution;
mod latent_trait;
mod recovery;
mod survey;
