//! The integration against closed forms. Three binary answers are the signs of normal variables
//! with one factor, so the chance that several are positive is a sum of arcsines.

use std::f64::consts::PI;

use mixedsurvey_core::data::{Covariates, Outcomes};
use mixedsurvey_core::engine::PopulationKind;
use mixedsurvey_core::numerics::Table;
use mixedsurvey_core::population::composition::Mixture;
use mixedsurvey_core::population::factors::{FactorModel, FactorProbabilities, Linear};
use mixedsurvey_core::population::integrate::integrate;
use mixedsurvey_core::population::moments::Moment;
use mixedsurvey_core::population::points::Points;
use mixedsurvey_core::population::question::Question;
use mixedsurvey_core::Record;

/// The loadings at each level of the one covariate, and the levels' shares.
const LOADINGS: [[f64; 3]; 2] = [[1.0, 2.0, -0.5], [-0.5, 1.0, 1.5]];
const SHARES: [f64; 2] = [0.7, 0.3];
const NOISE: f64 = 2.0;

/// Sobol points in one dimension err by about one over their number.
const TOLERANCE: f64 = 5e-4;

struct OneFactor;

impl FactorModel for OneFactor {
    fn write(&mut self, _: usize, _: usize, out: &mut Linear) {
        for (column, (first, second)) in LOADINGS[0].into_iter().zip(LOADINGS[1]).enumerate() {
            out.set(column, 0, 1, first);
            out.set(column, 1, 1, second - first);
            out.set_noise(column, NOISE);
        }
    }
}

/// The share of everyone with these three answers.
fn exact(answers: [usize; 3]) -> f64 {
    let level = |(loadings, share): ([f64; 3], f64)| {
        let signed = |at: usize| {
            (2.0 * answers[at] as f64 - 1.0) * loadings[at] / (loadings[at].powi(2) + NOISE).sqrt()
        };
        let arcs = [[0, 1], [0, 2], [1, 2]].map(|[a, b]| (signed(a) * signed(b)).asin());
        share * (0.125 + arcs.iter().sum::<f64>() / (4.0 * PI))
    };
    LOADINGS.into_iter().zip(SHARES).map(level).sum()
}

/// The table of the first two answers, in a stratum for each value of the third.
fn request() -> Record {
    let mut record = Record::default();
    let fields: [(&[&str], &[f64]); 11] = [
        (&["cell_covariates", "cell_lower", "cell_upper"], &[]),
        (
            &["times", "earlier_times", "cell_regions", "quantity_domains"],
            &[0.],
        ),
        (&["seed", "groups", "domains", "variable_items.1"], &[1.]),
        (&["sides", "strata", "box_items", "covariate_levels"], &[2.]),
        (&["variable_bins.0", "variable_bins.1"], &[f64::NAN]),
        (
            &["box_regions", "box_groups", "box_domains", "design_centre"],
            &[0., 0.],
        ),
        (&["box_strata"], &[0., 1.]),
        (&["box_times"], &[1., 1.]),
        (&["box_bins.2"], &[1., 0., 0., 1.]),
        (&["region_points"], &[8192.]),
        (&["variable_items.0"], &[0.]),
    ];
    for (names, values) in fields {
        names.iter().for_each(|name| record.set(name, values));
    }
    record.set("moments", [f64::from(Moment::Excess as u8)]);
    for at in 0..3 {
        record.extend("links", [3.0]);
        record.extend("outcome_variances", [1.0]);
        record.extend("item_outcomes", [f64::from(at)]);
        record.extend("item_earlier", [0.0]);
        for name in ["cuts", "knots", "edges"] {
            record.set(&format!("{name}.{at}"), [0.0]);
        }
        record.set(&format!("means.{at}"), [0.0, 1.0]);
        record.set(&format!("ties.{at}"), [1.0, 1.0]);
        record.set(&format!("triples.{at}"), [1.0, 1.0]);
    }
    record
}

fn answer(kind: PopulationKind, record: &Record) -> Result<Vec<f64>, String> {
    let outcomes = Outcomes::from_record(record).unwrap();
    let covariates = Covariates::from_record(record).unwrap();
    let question = Question::from_record(kind, record, &outcomes, &covariates);
    let question = question.map_err(|error| error.to_string())?;
    let mixture = Mixture {
        covariates: &covariates,
        weights: &[1.0],
        models: &Table::from_values(SHARES.map(f64::ln).to_vec(), 2),
    };
    let region = &question.regions[0];
    let people = [mixture.composition(&region.cells, region.tiles, 1)];
    let links = (&outcomes, &vec![vec![0.0]; 3][..]);
    let mut probabilities = FactorProbabilities::new(OneFactor, 1, links, &question, &people);
    let points = Points::for_question(&question, 1);
    Ok(integrate(&question, &people, &points, &mut probabilities))
}

fn assert_near(values: &[f64], expected: &[f64]) {
    assert_eq!(values.len(), expected.len());
    for (value, expected) in values.iter().zip(expected) {
        assert!(
            (value - expected).abs() < TOLERANCE,
            "{value}, not {expected}"
        );
    }
}

#[test]
fn tables_within_the_strata_of_an_answer_are_orthant_probabilities() {
    let expected: Vec<f64> = (0..8)
        .map(|at| exact([at / 2 % 2, at % 2, at / 4]))
        .collect();
    assert_near(
        &answer(PopulationKind::Tables, &request()).unwrap(),
        &expected,
    );
}

#[test]
fn strata_are_pooled_as_by_mantel_and_haenszel() {
    let term = |z: usize| {
        let [a, b, c, d] = [[0, 0, z], [0, 1, z], [1, 0, z], [1, 1, z]].map(exact);
        2.0 * (a * d - b * c) / (a + b + c + d)
    };
    assert_near(
        &answer(PopulationKind::Moments, &request()).unwrap(),
        &[term(0) + term(1)],
    );
}

#[test]
fn an_answer_that_is_conditioned_on_keeps_only_its_allowed_bins() {
    let mut record = request();
    record.set("sides", [1.0]);
    record.set("groups", [2.0]);
    record.set("box_groups", [0.0, 1.0]);
    record.set("quantity_domains", [0.0, 0.0]);
    record.set("variable_items.0", [0.0, 2.0]);
    record.set("variable_bins.0", [f64::NAN; 2]);
    let given = |z: usize| 2.0 * (exact([1, 0, z]) + exact([1, 1, z]));
    let means = answer(PopulationKind::Means, &record).unwrap();
    assert_near(&means, &[given(0), 0.0, given(1), 1.0]);
}

#[test]
fn a_malformed_request_is_refused_by_the_name_of_its_field() {
    for name in [
        "box_strata",
        "box_bins.2",
        "variable_items.0",
        "means.1",
        "moments",
    ] {
        let mut record = request();
        record.set(name, [9.0]);
        assert!(answer(PopulationKind::Moments, &record)
            .unwrap_err()
            .contains(name));
    }
}
