//! Joint-distribution tests (Geweke 2004) of both samplers.
//!
//! Parameters and data drawn from the model are a draw from the joint distribution, and a correct
//! sampler keeps them so. Each replicate is independent, so the change in any statistic has mean
//! zero and a known standard error, however slowly the sampler mixes.

mod prior;
mod search;
mod statistics;
mod tiny;

use mixedsurvey_core::engine::Timings;
use mixedsurvey_core::models::mixture::priors::EFFECT_SD;
use mixedsurvey_core::models::mixture::sampler::{
    default, paper, shared, steps, State, Step, Sweep,
};
use mixedsurvey_core::models::mixture::Method;
use mixedsurvey_core::numerics::random::{accept, normal, Key};
use rayon::prelude::*;
use tiny::Shape;

/// With some 150 statistics, a correct sampler passes this limit for all but one seed in 1,000.
const LIMIT: f64 = 4.5;

/// Each round runs some sweeps and then draws new data given the state that they reached.
const ROUNDS: u64 = 3;
const SWEEPS: u64 = 2;

/// The statistic whose change is furthest from zero, and by how many standard errors.
fn worst(method: Method, shape: Shape, steps: &[Step], replicates: u64) -> (String, f64) {
    let model = tiny::model(method, shape);
    let replicate = |number: u64| {
        let key = Key::new(&[2016, number]);
        let sweep = Sweep {
            model: &model,
            timeline: &model.timeline,
            key,
            adapting: None,
        };
        let mut state = prior::draw_state(&sweep, shape);
        let mut before = Vec::new();
        for round in 0..ROUNDS {
            let exact = tiny::draw_data(&mut state, &sweep.part(100 + round), shape);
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

/// A method's sweep. The default one gains the move between clusters that its search and its
/// predictions make.
fn with_cluster_moves(method: Method) -> Vec<Step> {
    let moving = |&step: &Step| -> Step {
        match step.0 {
            "people" => (step.0, default::people::update_with_clusters),
            _ => step,
        }
    };
    steps(method).iter().map(moving).collect()
}

fn assert_correct(method: Method, shape: Shape, replicates: u64) {
    let (name, z) = worst(method, shape, &with_cluster_moves(method), replicates);
    println!("{method:?}, {shape:?}: the largest change is {z:.2} standard errors, in {name}");
    assert!(z < LIMIT, "{name} moved by {z:.1} standard errors");
}

#[test]
fn the_paper_sampler_keeps_the_joint_distribution() {
    assert_correct(Method::Paper, Shape::Usual, 6_000);
    assert_correct(Method::Paper, Shape::Rich, 10_000);
}

#[test]
fn the_default_sampler_keeps_the_joint_distribution() {
    assert_correct(Method::Extended, Shape::Usual, 15_000);
}

#[test]
fn it_keeps_that_of_the_richer_mixture() {
    assert_correct(Method::Extended, Shape::Rich, 8_000);
}

#[test]
fn both_keep_it_when_a_nominal_outcome_straddles_two_packs() {
    assert_correct(Method::Paper, Shape::Wide, 4_000);
    assert_correct(Method::Extended, Shape::Wide, 4_000);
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

/// An update that takes the noise to last longer than it does.
macro_rules! with_wrong_renewal {
    ($update:path) => {
        |state: &mut State, sweep: &Sweep| {
            tiny::slow_renewal(state, sweep, 1.5);
            $update(state, sweep);
            tiny::slow_renewal(state, sweep, -1.5);
        }
    };
}

/// A Metropolis move that multiplies the first pack's `omega` and divides each `b`.
fn stretch_effects<const JACOBIAN: bool>(state: &mut State, sweep: &Sweep) {
    let random = &mut sweep.random();
    let scale = &mut state.parameters.packs[0].coefficients[sweep.model.layout.effect];
    let effects = &mut state.blocks[0].packs[0].effect;
    for lane in 0..sweep.model.outcomes.lanes(0) {
        let log = 0.3 * normal(random);
        let squares: f64 = effects.iter().map(|effect| effect[lane].powi(2)).sum();
        let energy = squares * (-2.0 * log).exp_m1()
            + (scale[lane] / EFFECT_SD).powi(2) * (2.0 * log).exp_m1();
        let log_jacobian = if JACOBIAN {
            (1.0 - effects.len() as f64) * log
        } else {
            0.0
        };
        if accept(log_jacobian - 0.5 * energy, random) {
            scale[lane] *= log.exp();
            effects
                .iter_mut()
                .for_each(|effect| effect[lane] /= log.exp());
        }
    }
}

/// So the Jacobian is all that is wrong with the broken one.
#[test]
fn a_stretch_with_its_jacobian_passes() {
    let steps: &[Step] = &[("factor_axes", stretch_effects::<true>)];
    let (name, z) = worst(Method::Extended, Shape::Usual, steps, 2_500);
    assert!(z < LIMIT, "{name} moved by {z:.1} standard errors");
}

/// Puts `wrong` in the place of the updates of its name.
fn assert_caught(method: Method, shape: Shape, wrong: Step) {
    let replace = |step: &Step| if step.0 == wrong.0 { wrong } else { *step };
    let steps: Vec<Step> = steps(method).iter().map(replace).collect();
    let (mut name, mut z) = worst(method, shape, &steps, 2_500);
    if z <= LIMIT {
        // A slight fault needs nearly as many replicates as the correct sampler is given.
        (name, z) = worst(method, shape, &steps, 8_000);
    }
    println!(
        "{method:?} with {} broken: {z:.1} standard errors, in {name}",
        wrong.0
    );
    assert!(z > LIMIT, "a broken {} went unnoticed", wrong.0);
}

#[test]
fn a_broken_update_of_the_paper_is_caught() {
    let broken: [Step; 4] = [
        ("noise", overcounting!(shared::noise::update)),
        (
            "coefficients",
            with_wrong_noise!(paper::cluster_coefficients::update),
        ),
        ("latent", with_wrong_noise!(shared::latent::update)),
        (
            "covariate_models",
            overcounting!(shared::covariate_models::update),
        ),
    ];
    for wrong in broken {
        assert_caught(Method::Paper, Shape::Rich, wrong);
    }
}

#[test]
fn a_broken_update_of_the_clusters_is_caught() {
    let broken: [Step; 2] = [
        (
            "mixture_weights",
            overcounting!(shared::mixture_weights::update),
        ),
        ("factor_means", overcounting!(default::factor_means::update)),
    ];
    for wrong in broken {
        assert_caught(Method::Extended, Shape::Rich, wrong);
    }
}

#[test]
fn a_broken_update_of_the_default_is_caught() {
    let broken: [Step; 4] = [
        ("coefficients", overcounting!(default::coefficients::update)),
        ("cut_points", overcounting!(default::cut_points::update)),
        (
            "factor_axes",
            overcounting!(default::factor_axes::update, 8.0),
        ),
        ("people", with_wrong_noise!(default::people::update)),
    ];
    for wrong in broken {
        assert_caught(Method::Extended, Shape::Usual, wrong);
    }
}

#[test]
fn a_wrong_persistence_or_a_missing_jacobian_is_caught() {
    let broken: [Step; 3] = [
        ("latent", with_wrong_renewal!(default::histories::update)),
        (
            "coefficients",
            with_wrong_renewal!(default::coefficients::update),
        ),
        ("factor_axes", stretch_effects::<false>),
    ];
    for wrong in broken {
        assert_caught(Method::Extended, Shape::Usual, wrong);
    }
}
