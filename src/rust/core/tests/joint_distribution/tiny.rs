//! A tiny survey with every kind of outcome and covariate, and with missing values of both.

use std::sync::Arc;

use mixedsurvey_core::data::outcomes::locate;
use mixedsurvey_core::data::Panel;
use mixedsurvey_core::models::mixture::{Block, State, Sweep};
use mixedsurvey_core::numerics::random::normal;
use mixedsurvey_core::Record;

/// One person has a single interview, and another has two at one time.
const PERSON: [f64; 12] = [0., 0., 0., 1., 2., 2., 3., 3., 3., 4., 5., 5.];
const TIME: [f64; 12] = [0., 1., 2., 1., 0., 0., 0., 1., 2., 2., 1., 2.];
pub const PEOPLE: usize = 6;
/// The paper's Cauchy priors can give counts that no number type holds.
const LARGEST: f64 = 1e9;
/// The first of the core's outcomes that stand for the nominal one.
const NOMINAL: usize = 5;
const COVARIATES: usize = 2;

/// Which of the code's paths a model takes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shape {
    /// The default numbers of factors, and the default mixture.
    Usual,
    /// Other numbers, and clusters with their own loadings. The default method's nominal outcome has
    /// utilities, not stages, as in the predictions of the paper's model and of older fits.
    Rich,
    /// Those numbers with more than eight latent columns.
    Wide,
}

/// With every answer and covariate missing.
pub fn record(paper: bool, shape: Shape) -> Record {
    let mut record = Record::default();
    // Continuous, count, log count, binary, ordinal and nominal. By default the first three are
    // ordered too, and some of their cut-points lie between knots.
    let levels: usize = if shape == Shape::Wide { 6 } else { 3 };
    let mut links = if paper {
        vec![0., 1., 2., 3., 3.]
    } else {
        vec![3.; NOMINAL]
    };
    if paper || shape == Shape::Rich {
        links.push(4.);
    } else {
        for stage in NOMINAL..NOMINAL + levels - 1 {
            links.push(3.);
            record.set(&format!("cuts.{stage}"), [0.]);
            record.set(&format!("knots.{stage}"), [0.]);
        }
    }
    let outcomes = links.len();
    record.set("links", links);
    let ordered: [(&[f64], &[f64]); 5] = [
        (&[-2.0, -1.5, -0.7, -0.1, 0.4, 1.0, 2.1], &[0., 2., 3., 6.]),
        (&[0.5, 1.5, 2.0], &[0., 2.]),
        (&[-1.0, 1.0], &[0., 1.]),
        (&[0.0], &[0.]),
        (&[0.0, 1.0, 2.0], &[0., 1., 2.]),
    ];
    for (at, (cuts, knots)) in ordered.into_iter().enumerate() {
        record.set(&format!("cuts.{at}"), cuts);
        record.set(&format!("knots.{at}"), knots);
    }
    let usual = shape == Shape::Usual;
    let [curves, dynamic, effects, drifting, fresh] = match (usual, paper) {
        (true, false) => [2, 1, 3, 2, 1],
        (true, true) => [4, 4, 4, 0, 0],
        (false, _) => [2, 2, 2, 2, 1],
    }
    .map(|count| count as f64);
    for (name, value) in [
        ("levels.5", levels as f64),
        ("clusters", if paper { 3. } else { 4. }),
        ("dynamic_factors", dynamic),
        ("mean_curves", curves),
        ("random_effects", effects),
        ("drifting_factors", drifting),
        ("interview_factors", fresh),
        ("cluster_loadings", if usual { 0. } else { 1. }),
        ("cluster_cost", 0.1),
        ("basis", 3.),
        ("prior_population", 1.),
    ] {
        record.set(name, [value]);
    }
    let first = if paper { 1.0 } else { 0.5 };
    record.set("outcome_variances", [first]);
    record.extend("outcome_variances", vec![1.; outcomes - 1]);
    record.set("alpha_prior", [2., 1.]);
    record.set("noise_prior", if paper { [2., 8.] } else { [2., 1.] });
    record.set("kappa_grid", [0.3, 1.0, 4.0]);
    record.set("covariate_levels", [3., 0.]);
    if paper {
        record.set("covariate_counts", [1.0; 5]);
    } else {
        record.set("covariate_parents", [f64::NAN, 0.]);
        record.set("covariate_counts", [3., 2., 1., 1., 1., 4., 2., 2., 3.]);
    }
    record.set("design_centre", [0., 0.3, 0.2, 0.1]);
    record.set("times", [0., 0.4, 1.]);
    record.set("person", PERSON);
    record.set("time", TIME);
    record.set("weights", [1.0; PEOPLE]);
    record.set("represents", [1.0; PEOPLE]);
    record.set("answers", vec![f64::NAN; TIME.len() * outcomes]);
    record.set("covariates", [f64::NAN; PEOPLE * COVARIATES]);
    record
}

/// Any number of people, with one unanswered interview each.
pub fn crowd(people: usize) -> Record {
    let mut record = record(false, Shape::Rich);
    record.set(
        "person",
        (0..people).map(|at| at as f64).collect::<Vec<_>>(),
    );
    for (name, value, each) in [
        ("time", 0.0, 1),
        ("weights", 1.0, 1),
        ("represents", 1.0, 1),
        ("answers", f64::NAN, NOMINAL + 1),
        ("covariates", 0.0, COVARIATES),
    ] {
        record.set(name, vec![value; people * each]);
    }
    record
}

/// Draws latent values and answers given the rest of the state, and hides some of the data.
/// Returns whether the answers could all be written down.
pub fn draw_data(state: &mut State, sweep: &Sweep, blank: &Record, paper: bool) -> bool {
    state.refresh(sweep);
    let (form, block, random) = (&state.form, &mut state.blocks[0], &mut sweep.random());
    let (mut answers, mut noise) = (Vec::new(), vec![0.0; form.outcomes.columns]);
    for (interview, &person) in PERSON.iter().enumerate() {
        for (at, outcome) in form.outcomes.list.iter().enumerate() {
            let draw = |column: usize| {
                let (pack, lane) = locate(column);
                let own = &state.parameters.packs[pack];
                let variance = own.noise_variance[block.cluster[person as usize]][lane];
                let kept = (-own.log_renewal[lane].exp() * block.gaps[interview]).exp();
                noise[column] =
                    kept * noise[column] + (variance * (1.0 - kept * kept)).sqrt() * normal(random);
                let columns = &mut block.packs[pack];
                columns.latent[interview][lane] = columns.mean[interview][lane] + noise[column];
                columns.latent[interview][lane]
            };
            let latent: Vec<f64> = outcome.columns.clone().map(draw).collect();
            let answer = outcome.link.answer(&latent, &state.parameters.knots[at]);
            // A stage is missing for whoever has not passed the one before.
            let hidden = if at > NOMINAL {
                answers.last() != Some(&1.0)
            } else {
                (interview + 2 * at) % 5 == 0
            };
            answers.push(if hidden {
                f64::NAN
            } else {
                answer.min(LARGEST)
            });
        }
    }
    let mut record = blank.clone();
    let mut covariates = block.covariates.values.clone();
    for hidden in [0, 3, 6, 7] {
        covariates[hidden] = f64::NAN;
    }
    let exact = !answers.contains(&LARGEST);
    record.set("answers", answers);
    record.set("covariates", covariates);
    let panel = Panel::from_record(&record, &form.outcomes, &form.covariates).unwrap();
    let fresh = Block::new(form, &panel.times, 0, panel.batches[0].clone());
    for (columns, fresh) in block.packs.iter_mut().zip(fresh.packs) {
        (columns.lower, columns.upper) = (fresh.lower, fresh.upper);
        if !paper {
            columns.used = fresh.used;
        }
    }
    block.batch = fresh.batch;
    state.derive();
    exact
}

pub fn set_weights(state: &mut State, weight: f64) {
    Arc::make_mut(&mut state.blocks[0].batch)
        .weight
        .fill(weight);
}

pub fn scale_noise(state: &mut State, factor: f64) {
    for variance in state
        .parameters
        .packs
        .iter_mut()
        .flat_map(|pack| &mut pack.noise_variance)
    {
        *variance *= factor;
    }
}

/// Makes the noise seem renewed more slowly, by this log of a factor, or faster.
pub fn slow_renewal(state: &mut State, log: f64) {
    for pack in &mut state.parameters.packs {
        pack.log_renewal -= log;
    }
    state.derive();
}
