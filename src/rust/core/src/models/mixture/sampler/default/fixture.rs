//! A small chain, on which the fast forms of the likelihood are held to its definition.

use rand::Rng;

use super::ranks;
use crate::data::Panel;
use crate::engine::Timings;
use crate::models::mixture::sampler::start::start_chain;
use crate::models::mixture::sampler::{steps, State, Sweep};
use crate::models::mixture::{Method, Model};
use crate::numerics::random::{stream, Key};
use crate::numerics::Lanes;
use crate::Record;

const PEOPLE: u32 = 12;

/// A binary, an ordinal and a nominal outcome at three times, with some answers missing.
fn record(cluster_loadings: f64) -> Record {
    let (mut record, mut random) = (Record::default(), stream(&[5]));
    let fields: [(&str, &[f64]); 22] = [
        ("links", &[3., 3., 4.]),
        ("outcome_variances", &[1.; 3]),
        ("cuts.0", &[0.]),
        ("knots.0", &[0.]),
        ("cuts.1", &[-1., 1.]),
        ("knots.1", &[0., 1.]),
        ("levels.2", &[3.]),
        ("clusters", &[4.]),
        ("dynamic_factors", &[1.]),
        ("mean_curves", &[2.]),
        ("random_effects", &[1.]),
        ("drifting_factors", &[4.]),
        ("interview_factors", &[2.]),
        ("cluster_loadings", &[cluster_loadings]),
        ("basis", &[3.]),
        ("alpha_prior", &[8., 1.]),
        ("noise_prior", &[4., 1.]),
        ("prior_population", &[1.]),
        ("covariate_levels", &[2.]),
        ("covariate_counts", &[1., 1.]),
        ("design_centre", &[0., 0.5]),
        ("times", &[0., 0.4, 1.]),
    ];
    for (name, values) in fields {
        record.set(name, values);
    }
    for person in 0..PEOPLE {
        record.extend("weights", [1.]);
        record.extend("represents", [1.]);
        record.extend("covariates", [f64::from(person % 2)]);
        for time in person % 3..3 {
            record.extend("person", [f64::from(person)]);
            record.extend("time", [f64::from(time)]);
            for levels in [2, 3, 3] {
                let (answer, missing) = (random.random_range(0..levels), random.random_bool(0.1));
                record.extend(
                    "answers",
                    [if missing { f64::NAN } else { f64::from(answer) }],
                );
            }
        }
    }
    record
}

/// The log-likelihood at the latent values that the ranks stand for.
pub fn plain_likelihood(state: &mut State, sweep: &Sweep) -> f64 {
    state.refresh(sweep);
    ranks::to_latent(state, sweep);
    state.log_likelihood(sweep)
}

/// Shows a state with several clusters, without and with their own loadings on `e`.
pub fn each_state(check: impl Fn(&mut State, &Sweep)) {
    for cluster_loadings in [0., 1.] {
        let record = record(cluster_loadings);
        let model = Model::from_record(&record, Method::Extended).unwrap();
        let panel = Panel::from_record(&record, &model.outcomes, &model.covariates).unwrap();
        let sweep = Sweep {
            model: &model,
            timeline: &model.timeline,
            key: Key::new(&[6]),
            adapting: None,
        };
        let mut state = State::new(&model, &panel);
        start_chain(&mut state, &sweep, 4);
        state.parameters.packs[0].log_renewal = Lanes::from_fn(|lane| lane as f64 - 2.5);
        state.derive(&sweep);
        for done in 10..15 {
            sweep
                .part(done)
                .run(steps(model.method), &mut state, &mut Timings::new());
        }
        for (person, cluster) in state.blocks[0].cluster.iter_mut().enumerate() {
            *cluster = person % 4;
        }
        state.refresh(&sweep);
        ranks::from_latent(&mut state, &sweep);
        check(&mut state, &sweep);
    }
}
