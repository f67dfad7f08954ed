//! Joint-distribution tests (Geweke 2004). Each replicate starts from the joint distribution of
//! unknowns and data, so under a correct sampler no statistic changes on average.

use mixedsurvey_core::engine::Timings;
use mixedsurvey_core::models::comparison::covariance::{self, CovarianceRegression};
use mixedsurvey_core::models::comparison::latent_trait::{self, LatentTrait};
use mixedsurvey_core::models::comparison::{State, Step, Sweep};
use mixedsurvey_core::numerics::random::Key;
use mixedsurvey_core::record::save;

use crate::survey::{facing, model, observe, populate, template, Generative};

/// With some 3,000 statistics in all, correct samplers pass this limit for all but one seed in 500.
const LIMIT: f64 = 5.0;

const PEOPLE: usize = 5;

/// Replicates of one update on its own. In a whole sweep, later updates can hide its faults.
const ALONE: u64 = 1_500;

/// The location and size of each array and of some of its entries, bounded.
fn statistics<M: Generative>(state: &mut State<M>, sweep: &Sweep<M>) -> Vec<(String, f64)> {
    let mut arrays = save(|visit| state.visit(visit));
    M::add_ties(state, sweep, &mut arrays);
    let mut all = Vec::new();
    for (name, values) in arrays.0 {
        let bounded: Vec<f64> = values.iter().map(|value| value.atan()).collect();
        let entries = bounded.chunks(1).step_by(values.len().div_ceil(6).max(1));
        for (at, part) in [&bounded[..]].into_iter().chain(entries).enumerate() {
            all.push((format!("{name} {at}"), part.iter().sum()));
            all.push((
                format!("the size of {name} {at}"),
                part.iter().map(|v| v.abs()).sum(),
            ));
        }
    }
    all
}

/// The statistic whose change is furthest from zero, and by how many standard errors. Each round
/// draws new data and then sweeps.
fn worst<M: Generative>(steps: &[Step<M>], rounds: usize, replicates: u64) -> (String, f64) {
    let mut record = template::<M>(PEOPLE);
    let model: M = model(&record);
    let mut totals: Vec<(String, f64, f64)> = Vec::new();
    for number in 0..replicates {
        let sweep = Sweep {
            model: &model,
            key: Key::new(&[2016, number]),
            adapting: None,
        };
        let random = &mut sweep.random();
        let mut state = populate(&model, model.draw_parameters(random), random);
        let mut before = Vec::new();
        for round in 0..rounds {
            observe(&model, &mut state, &mut record, random);
            state = facing(&model, state, &record);
            if round == 0 {
                before = statistics(&mut state, &sweep);
            }
            sweep
                .part(round)
                .run(steps, &mut state, &mut Timings::new());
        }
        totals.resize(before.len(), Default::default());
        let after = statistics(&mut state, &sweep);
        for ((total, (name, old)), (_, new)) in totals.iter_mut().zip(before).zip(after) {
            assert!((new - old).is_finite(), "{name} is not finite");
            *total = (name, total.1 + new - old, total.2 + (new - old).powi(2));
        }
    }
    let z = |(name, sum, squares): (String, f64, f64)| (name, sum.abs() / squares.sqrt().max(1e-9));
    let all = totals.into_iter().map(z);
    all.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

fn assert_correct<M: Generative>() {
    let alone = |&step: &Step<M>| (step.0, worst(&[M::STEPS[0], step], 1, ALONE));
    let whole = ("a sweep", worst(M::STEPS, 4, 4_000));
    for (step, (name, z)) in M::STEPS[1..].iter().map(alone).chain([whole]) {
        println!("{step}: the largest change is {z:.2} standard errors, in {name}");
        assert!(z < LIMIT, "{step} moved {name} by {z:.1} standard errors");
    }
}

fn assert_caught<M: Generative>(broken: &[Step<M>]) {
    for wrong in broken {
        let (name, z) = worst(&[M::STEPS[0], *wrong], 1, ALONE);
        println!("with {} broken: {z:.1} standard errors, in {name}", wrong.0);
        assert!(z > LIMIT, "a broken update of {} went unnoticed", wrong.0);
    }
}

#[test]
fn covariance_regression_keeps_the_joint_distribution() {
    assert_correct::<CovarianceRegression>();
}

#[test]
fn the_latent_trait_model_keeps_the_joint_distribution() {
    assert_correct::<LatentTrait>();
}

/// An update that takes some parameters for twice what they are.
macro_rules! doubling {
    ($($field:ident).+, $update:path) => {
        |state, sweep| {
            state.parameters.$($field).+.iter_mut().for_each(|value| *value *= 2.0);
            $update(state, sweep);
            state.parameters.$($field).+.iter_mut().for_each(|value| *value /= 2.0);
        }
    };
}

#[test]
fn a_broken_update_is_caught() {
    assert_caught::<CovarianceRegression>(&[
        (
            "latent",
            doubling!(precision.values, covariance::latent::update),
        ),
        (
            "factors",
            doubling!(precision.values, covariance::factors::update),
        ),
        (
            "cut_points",
            doubling!(precision.values, covariance::cut_points::update),
        ),
    ]);
    assert_caught::<LatentTrait>(&[
        (
            "effects",
            doubling!(effect_sd, latent_trait::effects::update),
        ),
        (
            "traits",
            doubling!(loadings.values, latent_trait::traits::update),
        ),
        (
            "loadings",
            doubling!(trait_means, latent_trait::loadings::update),
        ),
    ]);
}
