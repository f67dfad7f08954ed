//! A small chain, on which the fast forms of the likelihood are held to its definition.

use std::sync::Arc;

use rand::Rng;

use super::{Chain, Model};
use crate::engine::{Chain as _, Timings};
use crate::models::mixture::updates::ranks;
use crate::models::mixture::{State, Sweep};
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
        ("cluster_cost", &[0.]),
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
    state.log_likelihood()
}

/// Shows a state with several clusters, without and with their own loadings on `e`.
pub fn each_state(check: impl Fn(&mut Chain, &Sweep)) {
    for cluster_loadings in [0., 1.] {
        let model = Model::from_record(&record(cluster_loadings)).unwrap();
        let (mut chain, sweep) = (Chain::new(Arc::new(model)), Sweep::new(Key::new(&[6])));
        chain.start(sweep.key, true);
        chain.state.parameters.packs[0].log_renewal = Lanes::from_fn(|lane| lane as f64 - 2.5);
        chain.state.derive();
        for done in 10..15 {
            chain.sweep(sweep.key.child(done), None, &mut Timings::new());
        }
        chain.state.blocks[0].cluster = (0..PEOPLE as usize).map(|at| at % 4).collect();
        chain.state.derive();
        ranks::from_latent(&mut chain.state, &sweep);
        check(&mut chain, &sweep);
    }
}
