//! Whole runs through the engine: gammas, their recovery, threads and resumption.

use std::time::Duration;

use mixedsurvey_core::engine::{answer_all, on_threads, PopulationKind, Run, Schedule, Taken};
use mixedsurvey_core::models::comparison::covariance::CovarianceRegression;
use mixedsurvey_core::models::comparison::latent_trait::LatentTrait;
use mixedsurvey_core::numerics::random::stream;
use mixedsurvey_core::numerics::Table;
use mixedsurvey_core::population::items::Bin;
use mixedsurvey_core::population::moments::{Margins, Moment};
use mixedsurvey_core::record::pack_draw;
use mixedsurvey_core::registry::open;
use mixedsurvey_core::Record;

use crate::survey::{model, observe, populate, template, Generative, OUTCOMES, TIMES};

/// The greatest answer in each bin but the last. The nominal outcome stands for its first level.
const EDGES: [&[f64]; OUTCOMES] = [&[-1., 0., 1.], &[0., 1., 3.], &[0.], &[0., 1., 2.], &[0.]];

/// The places in [`TIMES`] of a pair's first and second answers.
type Spans<'a> = &'a [[usize; 2]];

const SAME_TIMES: Spans = &[[0, 0], [1, 1], [2, 2], [3, 3], [4, 4]];

/// Two of the five kinds of history hold the first of these, and one the second.
const LAGS: Spans = &[[2, 4], [0, 1]];

/// With a lag, an outcome is paired with itself too.
fn pairs(spans: Spans) -> impl Iterator<Item = [usize; 2]> {
    let itself = usize::from(spans != SAME_TIMES);
    (0..OUTCOMES).flat_map(move |b| (0..b + itself).map(move |a| [a, b]))
}

/// The gammas of the binned outcomes, for everybody over each span, one draw after another.
fn gammas(record: &Record, draws: &[f32], spans: Spans) -> Table<f64> {
    let mut request = Record::default();
    for (value, names) in [
        (
            0.0,
            &[
                "cell_regions",
                "box_regions",
                "box_groups",
                "box_strata",
                "box_domains",
            ][..],
        ),
        (1.0, &["seed", "groups", "strata", "domains"]),
        (2.0, &["sides"]),
        (2048.0, &["region_points"]),
    ] {
        names.iter().for_each(|name| request.set(name, [value]));
    }
    for name in ["cell_covariates", "cell_lower", "cell_upper", "box_items"] {
        request.set(name, []);
    }
    for &[first, second] in spans {
        request.extend("earlier_times", [TIMES[first]]);
        request.extend("times", [TIMES[second]]);
        request.extend("box_times", [1.0]);
    }
    request.set(
        "moments",
        [Moment::Excess, Moment::Untied].map(|own| f64::from(own as u8)),
    );
    let earlier_items = if spans == SAME_TIMES { 0 } else { OUTCOMES };
    for at in 0..OUTCOMES + earlier_items {
        let (outcome, edges) = (at % OUTCOMES, EDGES[at % OUTCOMES]);
        request.extend("item_outcomes", [outcome as f64]);
        request.extend("item_earlier", [(at / OUTCOMES) as f64]);
        request.set(&format!("edges.{at}"), edges);
        let levels = record
            .count(&format!("levels.{outcome}"))
            .unwrap_or(edges.len() + 1);
        for field in ["means", "ties", "triples"] {
            request.set(&format!("{field}.{at}"), vec![1.0; levels]);
        }
    }
    for pair in pairs(spans) {
        request.extend("quantity_domains", [0.0]);
        for (side, outcome) in pair.into_iter().enumerate() {
            let bin = if outcome == 4 { 0.0 } else { f64::NAN };
            let item = outcome + [earlier_items, 0][side];
            request.extend(&format!("variable_items.{side}"), [item as f64]);
            request.extend(&format!("variable_bins.{side}"), [bin]);
        }
    }
    let family = open(record).unwrap();
    let query = family
        .population(PopulationKind::Moments, &request)
        .unwrap();
    let values = answer_all(query.as_ref(), draws, family.draw_length(), 0).unwrap();
    let gammas = values.chunks(2).map(|own| own[0] / own[1]);
    Table::from_values(gammas.collect(), spans.len() * pairs(spans).count())
}

/// A survey drawn from the model, and its parameters as a stored draw.
fn simulate<M: Generative>(people: usize) -> (Record, Vec<f32>) {
    let (mut record, random) = (template::<M>(people), &mut stream(&[1]));
    let model: M = model(&record);
    let mut state = populate(&model, M::realistic_parameters(random), random);
    let mut truth = Vec::new();
    pack_draw(&mut truth, |visit| {
        M::visit_parameters(&mut state.parameters, visit)
    });
    observe(&model, &mut state, &mut record, random);
    (record, truth)
}

/// The sample's own gammas, in the same order.
fn direct_gammas(record: &Record, spans: Spans) -> Vec<f64> {
    let bin = |outcome: usize, y: f64| match outcome {
        4 => usize::from(y == 0.0),
        _ => EDGES[outcome].partition_point(|&edge| edge < y),
    };
    let answers: Vec<&[f64]> = record.0["answers"].chunks(OUTCOMES).collect();
    let (times, people) = (&record.0["time"], &record.0["person"]);
    let own = |[first, second]: [usize; 2], [a, b]: [usize; 2]| {
        let mut table: Table<f64> = Table::zeros(4, 4);
        for now in (0..times.len()).filter(|&at| times[at] == second as f64) {
            let mut so_far = (0..=now).rev().take_while(|&at| people[at] == people[now]);
            if let Some(then) = so_far.find(|&at| times[at] == first as f64) {
                let (x, y) = (answers[then][a], answers[now][b]);
                if !(x + y).is_nan() {
                    table[bin(a, x)][bin(b, y)] += 1.0;
                }
            }
        }
        let bins = [Bin::only(0.0); 4];
        let [excess, untied, ..] = Margins::default().moments(&mut table, &bins, &bins, &[]);
        excess / untied
    };
    let cells = spans
        .iter()
        .flat_map(|&span| pairs(spans).map(move |pair| (span, pair)));
    cells.map(|(span, pair)| own(span, pair)).collect()
}

fn run(
    record: &Record,
    from: Option<Record>,
    warmup: usize,
    until: usize,
    threads: usize,
) -> Taken {
    let schedule = Schedule {
        seed: 1,
        warmup,
        thin: 10,
    };
    let work = || {
        let mut run = Run::new(open(record)?.as_ref(), schedule, vec![(0, from)])?;
        run.advance(until, Duration::from_secs(3600))?;
        Ok(run.take().remove(0))
    };
    on_threads(threads, work).unwrap()
}

fn assert_gammas_are_those_of_simulated_answers<M: Generative>() {
    let (record, truth) = simulate::<M>(100_000);
    // A gamma's variance is at most 4 / n for even margins, with n the fewest pairs of answers.
    for (spans, fewest) in [(SAME_TIMES, 28_000.0_f64), (LAGS, 14_000.0)] {
        let both = direct_gammas(&record, spans)
            .into_iter()
            .zip(gammas(&record, &truth, spans).values);
        for (at, (direct, truth)) in both.enumerate() {
            assert!(
                (direct - truth).abs() < 4.5 * (4.0 / fewest).sqrt(),
                "gamma {at} of {spans:?}: {truth}, simulated {direct}"
            );
        }
    }
}

#[test]
fn gammas_are_those_of_simulated_answers() {
    assert_gammas_are_those_of_simulated_answers::<CovarianceRegression>();
    assert_gammas_are_those_of_simulated_answers::<LatentTrait>();
}

fn assert_recovered<M: Generative>() {
    let (record, truth) = simulate::<M>(1_500);
    let truth = gammas(&record, &truth, SAME_TIMES).values;
    let draws = gammas(
        &record,
        &run(&record, None, 300, 1_100, 1).draws,
        SAME_TIMES,
    );
    let (count, direct) = (
        draws.values.len() / truth.len(),
        direct_gammas(&record, SAME_TIMES),
    );
    let (mut error, mut direct_error, mut squared_z) = (0.0, 0.0, 0.0);
    for (at, truth) in truth.iter().enumerate() {
        let own = || (0..count).map(|draw| draws[draw][at]);
        let mean = own().sum::<f64>() / count as f64;
        let variance = own().map(|g| (g - mean).powi(2)).sum::<f64>() / (count - 1) as f64;
        assert!(
            (mean - truth).abs() < 4.5 * variance.sqrt(),
            "gamma {at}: {mean}, not {truth}"
        );
        error += (mean - truth).abs();
        direct_error += (direct[at] - truth).abs();
        squared_z += (mean - truth).powi(2) / variance / direct.len() as f64;
    }
    println!(
        "error {:.2} of direct, mean squared z {squared_z:.2}",
        error / direct_error
    );
    assert!(error < direct_error);
}

#[test]
fn each_model_recovers_its_own_gammas() {
    assert_recovered::<CovarianceRegression>();
    assert_recovered::<LatentTrait>();
}

fn assert_repeatable<M: Generative>() {
    let record = simulate::<M>(900).0;
    let whole = run(&record, None, 20, 60, 1);
    let first = run(&record, None, 20, 13, 3);
    let second = run(&record, Some(first.state), 20, 37, 2);
    let third = run(&record, Some(second.state), 20, 60, 3);
    assert_eq!(whole.draws, [second.draws, third.draws].concat());
    assert!(whole.state == third.state);
}

#[test]
fn neither_threads_nor_interruptions_change_the_draws() {
    assert_repeatable::<CovarianceRegression>();
    assert_repeatable::<LatentTrait>();
}
