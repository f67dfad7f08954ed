//! Surveys with every kind of outcome and covariate, irregular interviews and missing values.

use mixedsurvey_core::data::Panel;
use mixedsurvey_core::models::comparison::{Model, State, Survey, Sweep};
use mixedsurvey_core::numerics::Random;
use mixedsurvey_core::record::save;
use mixedsurvey_core::Record;
use rand::Rng;

/// Continuous, count, binary, ordinal and nominal.
pub const OUTCOMES: usize = 5;
pub const TIMES: [f64; 5] = [0.0, 1.0, 1.5, 3.0, 4.0];

/// The interviews that people have in turn. One has a single one, and another two at one time.
const HISTORIES: [&[f64]; 5] = [
    &[0., 2., 4.],
    &[1.],
    &[3., 3.],
    &[0., 1., 3.],
    &[1., 2., 4.],
];

/// A model that can draw from itself, by code that shares nothing with its updates.
pub trait Generative: Model {
    const METHOD: f64;
    const COUNT_LINK: f64;

    /// Narrows the priors so that their draws give data that numbers can hold.
    fn narrow_priors(&mut self);

    fn draw_parameters(&self, random: &mut Random) -> Self::Parameters;

    /// Parameters such as a real survey might have.
    fn realistic_parameters(random: &mut Random) -> Self::Parameters;

    fn draw_people(&self, state: &mut State<Self>, random: &mut Random);

    /// Adds quantities that tie the unknowns to each other and to the data.
    fn add_ties(state: &mut State<Self>, sweep: &Sweep<Self>, arrays: &mut Record);

    /// Every answer, interview after interview.
    fn draw_answers(&self, state: &mut State<Self>, random: &mut Random) -> Vec<f64>;
}

/// A survey with arbitrary answers and covariates, from which a model takes its priors.
pub fn template<M: Generative>(people: usize) -> Record {
    let mut record = Record::default();
    record.set("method", [M::METHOD]);
    record.set("links", [0., M::COUNT_LINK, 3., 3., 4.]);
    record.set("cuts.1", [0.0, 0.6, 1.0, 1.5]);
    record.set("knots.1", [0., 1., 3.]);
    record.set("cuts.2", [0.]);
    record.set("knots.2", [0.]);
    record.set("cuts.3", [-1., 0., 1.]);
    record.set("knots.3", [0., 1., 2.]);
    record.set("levels.4", [3.]);
    record.set("outcome_variances", [1.0; OUTCOMES]);
    record.set("kappa_grid", [0.05, 0.2, 0.5, 1.0]);
    record.set("covariate_levels", [3., 0.]);
    record.set("design_centre", [0.0; 4]);
    record.set("times", TIMES);
    record.set("weights", vec![1.0; people]);
    record.set("represents", vec![1.0; people]);
    for (person, history) in (0..people).zip(HISTORIES.iter().cycle()) {
        record.extend("person", history.iter().map(|_| person as f64));
        record.extend("time", history.iter().copied());
        let level = (person % 3) as f64;
        record.extend("covariates", [level, (person as f64 * 2.4).sin()]);
    }
    for at in 0..record.0["time"].len() {
        let categories = [at * at % 5, at % 2, at / 2 % 4, at % 3].map(|value| value as f64);
        record.extend("answers", [(at as f64).sin()]);
        record.extend("answers", categories);
    }
    record
}

pub fn model<M: Generative>(record: &Record) -> M {
    let mut model = M::new(Survey::from_record(record).unwrap(), record).unwrap();
    model.narrow_priors();
    model
}

/// A state with these parameters, and people drawn from the model.
pub fn populate<M: Generative>(
    model: &M,
    parameters: M::Parameters,
    random: &mut Random,
) -> State<M> {
    let mut state = State::new(model, &model.survey().panel);
    state.parameters = parameters;
    for people in state.blocks.iter_mut().map(AsMut::as_mut) {
        let donors = model.survey().donors.iter().cycle();
        for (value, donors) in people.covariates.values.iter_mut().zip(donors) {
            *value = donors[random.random_range(0..donors.len())];
        }
        people.restore(model.survey()).unwrap();
    }
    model.draw_people(&mut state, random);
    state
}

/// Writes fresh answers and the state's covariates into the record, and hides some of each.
pub fn observe<M: Generative>(
    model: &M,
    state: &mut State<M>,
    record: &mut Record,
    random: &mut Random,
) {
    let mut answers = model.draw_answers(state, random);
    let mut covariates = save(|visit| state.visit(visit))
        .0
        .remove("covariates")
        .unwrap();
    answers.iter_mut().step_by(7).for_each(|y| *y = f64::NAN);
    covariates.iter_mut().step_by(5).for_each(|x| *x = f64::NAN);
    record.set("answers", answers);
    record.set("covariates", covariates);
}

/// The same state, facing the data of the record.
pub fn facing<M: Generative>(model: &M, mut state: State<M>, record: &Record) -> State<M> {
    let survey = model.survey();
    let panel = Panel::from_record(record, &survey.outcomes, &survey.covariates).unwrap();
    let mut fresh = State::new(model, &panel);
    fresh
        .restore(model, &save(|visit| state.visit(visit)))
        .unwrap();
    fresh
}
