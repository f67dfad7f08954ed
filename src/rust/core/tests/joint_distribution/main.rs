//! Joint-distribution tests (Geweke 2004) of both samplers.
//!
//! Parameters and data drawn from the model are a draw from the joint distribution, and a correct
//! sampler keeps them so. Each replicate is independent, so the change in any statistic has mean
//! zero and a known standard error, however slowly the sampler mixes.

mod prior;
mod statistics;
mod tiny;
mod warm_up;

use mixedsurvey_core::engine::Timings;
use mixedsurvey_core::models::mixture::sampler::{self, steps, State, Step, Sweep};
use mixedsurvey_core::models::mixture::Method;
use mixedsurvey_core::numerics::random::Key;
use rayon::prelude::*;

/// With some 150 statistics, a correct sampler passes this limit for all but one seed in 1,000.
const LIMIT: f64 = 4.5;

/// Each round runs some sweeps and then draws new data given the state that they reached.
const ROUNDS: u64 = 3;
const SWEEPS: u64 = 2;

/// The statistic whose change is furthest from zero, and by how many standard errors.
fn worst(method: Method, wide: bool, steps: &[Step], replicates: u64) -> (String, f64) {
    let model = tiny::model(method, wide);
    let replicate = |number: u64| {
        let key = Key::new(&[2016, number]);
        let sweep = Sweep {
            model: &model,
            timeline: &model.timeline,
            key,
            adapting: None,
        };
        let mut state = prior::draw_state(&sweep, wide);
        let mut before = Vec::new();
        for round in 0..ROUNDS {
            let exact = tiny::draw_data(&mut state, &sweep.part(100 + round), wide);
            if round == 0 {
                before = statistics::of(&mut state, &sweep);
            }
            // To do nothing is also correct, since the choice depends on the data alone.
            for done in 0..if exact { SWEEPS } else { 0 } {
                sweep
                    .part(round * SWEEPS + done)
                    .run(steps, &mut state, &mut Timings::new());
            }
        }
        let after = statistics::of(&mut state, &sweep);
        before
            .into_iter()
            .zip(after)
            .map(|((name, old), (_, new))| (name, new - old))
            .collect()
    };
    let changes: Vec<Vec<(String, f64)>> = (0..replicates).into_par_iter().map(replicate).collect();
    let z = |at: usize| {
        let sum: f64 = changes.iter().map(|all| all[at].1).sum();
        let squares: f64 = changes.iter().map(|all| all[at].1.powi(2)).sum();
        assert!(sum.is_finite(), "{} is not finite", changes[0][at].0);
        (
            changes[0][at].0.clone(),
            sum.abs() / squares.sqrt().max(1e-300),
        )
    };
    (0..changes[0].len())
        .map(z)
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap()
}

fn assert_correct(method: Method, wide: bool, replicates: u64) {
    let (name, z) = worst(method, wide, steps(method), replicates);
    println!("{method:?}: the largest change is {z:.2} standard errors, in {name}");
    assert!(z < LIMIT, "{name} moved by {z:.1} standard errors");
}

#[test]
fn the_paper_sampler_keeps_the_joint_distribution() {
    assert_correct(Method::Paper, false, 15_000);
}

#[test]
fn the_default_sampler_keeps_the_joint_distribution() {
    assert_correct(Method::Extended, false, 15_000);
}

#[test]
fn both_keep_it_when_a_nominal_outcome_straddles_two_packs() {
    assert_correct(Method::Paper, true, 4_000);
    assert_correct(Method::Extended, true, 4_000);
}

/// An update that counts every person twice, or as many times as is given.
macro_rules! overcounting {
    ($update:path) => {
        overcounting!($update, 2.0)
    };
    ($update:path, $times:expr) => {
        |state: &mut State, sweep: &Sweep| {
            tiny::set_weights(state, $times);
            $update(state, sweep);
            tiny::set_weights(state, 1.0);
        }
    };
}

/// An update that takes the noise variances for twice what they are.
macro_rules! with_wrong_noise {
    ($update:path) => {
        |state: &mut State, sweep: &Sweep| {
            tiny::scale_noise(state, 2.0);
            $update(state, sweep);
            tiny::scale_noise(state, 0.5);
        }
    };
}

#[test]
fn a_broken_update_is_caught() {
    let broken: [(Method, Step); 11] = [
        (
            Method::Paper,
            ("noise", overcounting!(sampler::shared::noise::update)),
        ),
        (
            Method::Paper,
            (
                "coefficients",
                with_wrong_noise!(sampler::paper::cluster_coefficients::update),
            ),
        ),
        (
            Method::Paper,
            ("latent", with_wrong_noise!(sampler::shared::latent::update)),
        ),
        (
            Method::Paper,
            (
                "covariate_models",
                overcounting!(sampler::shared::covariate_models::update),
            ),
        ),
        (
            Method::Extended,
            (
                "coefficients",
                overcounting!(sampler::default::coefficients::update),
            ),
        ),
        (
            Method::Extended,
            (
                "cut_points",
                overcounting!(sampler::default::cut_points::update),
            ),
        ),
        (
            Method::Extended,
            (
                "factor_axes",
                overcounting!(sampler::default::factor_axes::update, 8.0),
            ),
        ),
        (
            Method::Extended,
            ("effects", overcounting!(sampler::default::effects::update)),
        ),
        (
            Method::Extended,
            (
                "mixture_weights",
                overcounting!(sampler::shared::mixture_weights::update_extended),
            ),
        ),
        (
            Method::Extended,
            (
                "people",
                with_wrong_noise!(sampler::default::people::update),
            ),
        ),
        (
            Method::Extended,
            (
                "factor_means",
                overcounting!(sampler::default::factor_means::update),
            ),
        ),
    ];
    for (method, wrong) in broken {
        let replace = |step: &Step| if step.0 == wrong.0 { wrong } else { *step };
        let (name, z) = worst(
            method,
            false,
            &steps(method).iter().map(replace).collect::<Vec<_>>(),
            2_500,
        );
        println!(
            "{method:?} with {} broken: {z:.1} standard errors, in {name}",
            wrong.0
        );
        assert!(
            z > LIMIT,
            "a broken {} of {method:?} went unnoticed",
            wrong.0
        );
    }
}
