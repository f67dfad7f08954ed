//! The published model's priors and own statistics, and the tests of its sampler.

use std::sync::Arc;

use mixedsurvey_core::data::outcomes::locate;
use mixedsurvey_core::models::mixture::paper::chain::{update_noise, STEPS};
use mixedsurvey_core::models::mixture::paper::{cluster_coefficients, latent, Chain, Model};
use mixedsurvey_core::models::mixture::updates::covariate_models;
use mixedsurvey_core::models::mixture::Step::{self, Own, Shared};
use mixedsurvey_core::numerics::cholesky::Symmetric;
use mixedsurvey_core::numerics::random::{inverse_gamma, normal, normal_lanes};
use mixedsurvey_core::numerics::Random;
use mixedsurvey_core::Record;
use rand::Rng;

use crate::statistics::Statistics;
use crate::tiny::{self, Shape};
use crate::{assert_caught, assert_correct, prior, Tested};

impl Tested for Chain {
    const PAPER: bool = true;
    const STEPS: &'static [Step<Self>] = STEPS;

    fn open(record: &Record) -> Self {
        Self::new(Arc::new(Model::from_record(record).unwrap()))
    }

    fn draw_from_prior(&mut self, random: &mut Random) {
        let (model, form) = (&self.model, &self.model.form);
        prior::mixture(&mut self.state, form.sizes.clusters, random);
        let packs = &mut self.state.parameters.packs;
        for outcome in &form.outcomes.list {
            for (pack, lane) in outcome.columns.clone().map(locate) {
                for scale in &mut self.log_scales[pack] {
                    scale[lane] = 0.5 * inverse_gamma(0.5, 0.5, random).ln();
                }
                let scale = model.noise_scale * outcome.variance;
                for variance in &mut packs[pack].noise_variance {
                    variance[lane] = inverse_gamma(form.noise_shape, scale, random);
                }
            }
        }
        self.trait_variances
            .fill_with(|| inverse_gamma(0.5, 0.5, random));
        for cluster in 0..form.sizes.clusters {
            for (index, pack) in packs.iter_mut().enumerate() {
                for (at, scale) in model.lengths.cluster(cluster).zip(&self.log_scales[index]) {
                    pack.coefficients[at] = normal_lanes(random) * scale.map(f64::exp);
                }
            }
            let values = self.dynamics.trait_factors[cluster].iter_mut();
            for (value, variance) in values.zip(&self.trait_variances) {
                *value = variance.sqrt() * normal(random);
            }
        }
        self.dynamics
            .kappa
            .fill_with(|| random.random_range(0..model.kernels.len()));
        for curve in 0..model.lengths.curves() {
            let precision = &model.kernel(&self.dynamics, curve).precision;
            let values = &mut self.dynamics.curves[curve];
            Symmetric::from_fn(values.len(), |row, column| precision[(row, column)])
                .draw(values, || normal(random));
        }
        self.express();
    }

    fn add_statistics(&self, all: &mut Statistics) {
        let (dynamics, lengths) = (&self.dynamics, self.model.lengths);
        for (name, values) in [
            ("kappa", &dynamics.kappa.map(|at| at as f64)[..]),
            ("V", &dynamics.trait_factors.values),
            ("zeta", &self.trait_variances),
            ("mu", &dynamics.curves[0]),
            ("xi", &dynamics.curves[lengths.curves() - 1]),
            ("the curves", &dynamics.curves.values),
        ] {
            all.add(name, values.iter().copied());
        }
        all.add_scales(&self.model.form, &self.log_scales);
        let own = self.state.blocks[0].cluster[0];
        for (name, cluster) in [("a person's cluster", own), ("the second cluster", 1)] {
            let places: Vec<usize> = lengths.cluster(cluster).collect();
            all.add_coefficients(name, &self.state, &places, |pack, at| {
                (self.log_scales[pack][at - places[0]] * -2.0).map(f64::exp)
            });
        }
    }
}

#[test]
fn the_sampler_keeps_the_joint_distribution() {
    assert_correct::<Chain>(Shape::Usual, None, 6_000);
    assert_correct::<Chain>(Shape::Rich, None, 10_000);
}

#[test]
fn it_keeps_it_when_a_nominal_outcome_straddles_two_packs() {
    assert_correct::<Chain>(Shape::Wide, None, 4_000);
}

#[test]
fn a_broken_update_is_caught() {
    for wrong in [
        Own::<Chain>("noise", overcounting!(update_noise)),
        Own(
            "coefficients",
            with_wrong_noise!(cluster_coefficients::update),
        ),
        Shared("latent", with_wrong_noise!(latent::update)),
        Shared("covariate_models", overcounting!(covariate_models::update)),
    ] {
        assert_caught(Shape::Rich, wrong);
    }
}
