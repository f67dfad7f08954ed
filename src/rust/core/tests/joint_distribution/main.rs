//! Joint-distribution tests (Geweke 2004) of both samplers.
//!
//! Parameters and data drawn from the model are a draw from the joint distribution, and a correct
//! sampler keeps them so. Each replicate is independent, so the change in any statistic has mean
//! zero and a known standard error, however slowly the sampler mixes.

/// An update of a state that is first changed in some way, and afterwards changed back.
macro_rules! deceived {
    ($update:path, $change:path, $there:expr, $back:expr) => {
        |chain, sweep| {
            $change(chain.as_mut(), $there);
            $update(chain, sweep);
            $change(chain.as_mut(), $back);
        }
    };
}

/// An update that counts every person twice, or as many times as is given.
macro_rules! overcounting {
    ($update:path) => {
        overcounting!($update, 2.0)
    };
    ($update:path, $times:expr) => {
        deceived!($update, tiny::set_weights, $times, 1.0)
    };
}

/// An update that takes the noise variances for twice what they are.
macro_rules! with_wrong_noise {
    ($update:path) => {
        deceived!($update, tiny::scale_noise, 2.0, 0.5)
    };
}

/// An update that takes the noise to last longer than it does.
macro_rules! with_wrong_renewal {
    ($update:path) => {
        deceived!($update, tiny::slow_renewal, 1.5, -1.5)
    };
}

mod default;
mod paper;
mod prior;
mod search;
mod statistics;
mod tiny;

use mixedsurvey_core::engine::Timings;
use mixedsurvey_core::models::mixture::start::start_people;
use mixedsurvey_core::models::mixture::{State, Step, Sweep};
use mixedsurvey_core::numerics::random::Key;
use mixedsurvey_core::numerics::Random;
use mixedsurvey_core::Record;
use rayon::prelude::*;
use statistics::Statistics;
use tiny::Shape;

/// A model's chain. Its priors are drawn from their definitions, and not with its updates.
trait Tested: AsMut<State> + Clone + Sync + 'static {
    const PAPER: bool;
    const STEPS: &'static [Step<Self>];

    fn open(record: &Record) -> Self;

    fn draw_from_prior(&mut self, random: &mut Random);

    fn add_statistics(&self, all: &mut Statistics);

    /// The parameters and the people of one replicate.
    fn drawn(&self, sweep: &Sweep) -> Self {
        let mut chain = self.clone();
        chain.draw_from_prior(&mut sweep.random());
        start_people(chain.as_mut(), &sweep.part(1000));
        chain
    }

    fn statistics(&mut self) -> Vec<(String, f64)> {
        let mut all = statistics::of(self.as_mut());
        self.add_statistics(&mut all);
        all.0
    }
}

/// With some 150 statistics, a correct sampler passes this limit for all but one seed in 1,000.
const LIMIT: f64 = 4.5;

/// Each round runs some sweeps and then draws new data given the state that they reached.
const ROUNDS: u64 = 3;
const SWEEPS: u64 = 2;

/// The statistic whose change is furthest from zero, and by how many standard errors.
fn worst<C: Tested>(shape: Shape, steps: &[&Step<C>], replicates: u64) -> (String, f64) {
    let record = tiny::record(C::PAPER, shape);
    let blank = C::open(&record);
    let replicate = |number: u64| {
        let sweep = Sweep::new(Key::new(&[2016, number]));
        let (mut chain, mut before) = (blank.drawn(&sweep), Vec::new());
        for round in 0..ROUNDS {
            let exact =
                tiny::draw_data(chain.as_mut(), &sweep.part(100 + round), &record, C::PAPER);
            if round == 0 {
                before = chain.statistics();
            }
            // To do nothing is also correct, since the choice depends on the data alone.
            for done in 0..if exact { SWEEPS } else { 0 } {
                let sweep = sweep.part(round * SWEEPS + done);
                sweep.run(steps.iter().copied(), &mut chain, &mut Timings::new());
            }
        }
        let after = chain.statistics();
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

/// A model's sweep, with `other` in the place of the updates of its name.
fn steps_with<C: Tested>(other: Option<&Step<C>>) -> Vec<&Step<C>> {
    let replace = |step: &'static Step<C>| {
        other
            .filter(|own| own.name() == step.name())
            .unwrap_or(step)
    };
    C::STEPS.iter().map(replace).collect()
}

fn assert_correct<C: Tested>(shape: Shape, other: Option<Step<C>>, replicates: u64) {
    let (name, z) = worst(shape, &steps_with(other.as_ref()), replicates);
    println!("{shape:?}: the largest change is {z:.2} standard errors, in {name}");
    assert!(z < LIMIT, "{name} moved by {z:.1} standard errors");
}

fn assert_caught<C: Tested>(shape: Shape, wrong: Step<C>) {
    let steps = steps_with(Some(&wrong));
    let (mut name, mut z) = worst(shape, &steps, 2_500);
    if z <= LIMIT {
        // A slight fault needs nearly as many replicates as the correct sampler is given.
        (name, z) = worst(shape, &steps, 8_000);
    }
    println!(
        "With {} broken: {z:.1} standard errors, in {name}",
        wrong.name()
    );
    assert!(z > LIMIT, "a broken {} went unnoticed", wrong.name());
}
