//! People and their interviews, cut into batches that threads work on.

use std::ops::Range;
use std::sync::Arc;

use super::outcomes::locate;
use super::{Covariates, Outcomes};
use crate::error::{ensure, Result};
use crate::numerics::{Table, WIDE};
use crate::record::Record;

/// About this many interviews make a batch, whose working arrays then fit in a core's cache.
/// Random streams follow batches, so changing it changes the draws and the saved states.
const BATCH_INTERVIEWS: usize = 1000;

/// Consecutive people. Indices of people and interviews count from the start of the batch.
#[derive(Debug, Clone)]
pub struct Batch {
    starts: Vec<usize>,
    /// Each interview's index among the panel's distinct times.
    pub time: Vec<usize>,
    /// A row per interview and a column per outcome; NaN if missing.
    pub answers: Table<f64>,
    /// A row per person and a column per covariate; NaN if missing.
    pub covariates: Table<f64>,
    /// Each person's power in the likelihood.
    pub weight: Vec<f64>,
    /// The number of people in the population that each person stands for.
    pub represents: Vec<f64>,
    /// For each pack and interview, the lanes whose outcome was answered.
    pub answered: Table<u8>,
    pub rounds: Rounds,
    /// Each interview with its person, sorted by time.
    by_time: Vec<(usize, usize)>,
}

/// The interviews in another order: everybody's first, then everybody's second, and so on. People
/// with more interviews come earlier in each round, so a person has the same seat in all of theirs.
#[derive(Debug, Clone)]
pub struct Rounds {
    /// The places of each round.
    pub ranges: Vec<Range<usize>>,
    /// Each interview's place.
    pub place: Vec<usize>,
    /// Each place's interview and person.
    pub interviews: Vec<(usize, usize)>,
}

impl Rounds {
    fn new(starts: &[usize]) -> Self {
        let length = |person: usize| starts[person + 1] - starts[person];
        let mut seats: Vec<usize> = (0..starts.len() - 1).collect();
        seats.sort_by_key(|&person| std::cmp::Reverse(length(person)));
        let (mut ranges, mut interviews) = (Vec::new(), Vec::new());
        for round in 0..length(seats[0]) {
            let start = interviews.len();
            let present = seats.iter().take_while(|&&person| length(person) > round);
            interviews.extend(present.map(|&person| (starts[person] + round, person)));
            ranges.push(start..interviews.len());
        }
        let mut place = vec![0; interviews.len()];
        for (at, &(interview, _)) in interviews.iter().enumerate() {
            place[interview] = at;
        }
        Self {
            ranges,
            place,
            interviews,
        }
    }
}

impl Batch {
    #[inline(always)]
    pub fn people(&self) -> usize {
        self.weight.len()
    }

    #[inline(always)]
    pub fn interviews(&self) -> usize {
        self.time.len()
    }

    #[inline(always)]
    pub fn interviews_of(&self, person: usize) -> Range<usize> {
        self.starts[person]..self.starts[person + 1]
    }

    /// The interviews at one time, each with its person.
    #[inline(always)]
    pub fn interviews_at(&self, time: usize) -> &[(usize, usize)] {
        let before = |limit| {
            self.by_time
                .partition_point(|&(at, _)| self.time[at] < limit)
        };
        &self.by_time[before(time)..before(time + 1)]
    }
}

#[derive(Debug, Clone)]
pub struct Panel {
    pub batches: Vec<Arc<Batch>>,
    /// The distinct times of the interviews.
    pub times: Vec<f64>,
}

impl Panel {
    /// Reads a panel whose interviews are sorted by person. Matrices come row after row.
    pub fn from_record(
        record: &Record,
        outcomes: &Outcomes,
        covariates: &Covariates,
    ) -> Result<Self> {
        Self::read(record, outcomes, covariates, usize::MAX)
    }

    /// The same for a sampler that moves [`WIDE`] people of a batch at a time. However long their
    /// histories are, a batch then has enough people for that.
    pub fn side_by_side(
        record: &Record,
        outcomes: &Outcomes,
        covariates: &Covariates,
    ) -> Result<Self> {
        let most_batches = record.numbers("weights")?.len() / WIDE;
        Self::read(record, outcomes, covariates, most_batches)
    }

    fn read(
        record: &Record,
        outcomes: &Outcomes,
        covariates: &Covariates,
        most_batches: usize,
    ) -> Result<Self> {
        let times = record.numbers("times")?.to_vec();
        let weight = record.numbers("weights")?;
        let people = weight.len();
        ensure(people > 0 && weight.iter().all(|&w| w > 0.0), "weights")?;
        let represents = record.exactly("represents", people)?;
        let person = record.indices("person", people)?;
        let time = record.indices("time", times.len())?;
        ensure(person.is_sorted() && person.len() == time.len(), "person")?;
        let (outcome_count, covariate_count) = (outcomes.list.len(), covariates.list.len());
        let answers = record.exactly("answers", time.len() * outcome_count)?;
        let values = record.exactly("covariates", people * covariate_count)?;
        let mut links = answers.iter().zip(outcomes.list.iter().cycle());
        ensure(
            links.all(|(&y, o)| y.is_nan() || o.link.admits(y)),
            "answers",
        )?;
        let mut kinds = values.iter().zip(covariates.list.iter().cycle());
        ensure(kinds.all(|(&x, c)| x.is_nan() || c.admits(x)), "covariates")?;

        let start = |who: usize| person.partition_point(|&other| other < who);
        let rows = |all: &[f64], range: &Range<usize>, width: usize| {
            Table::from_values(all[range.start * width..range.end * width].to_vec(), width)
        };
        let batch = |who: Range<usize>| {
            let interviews = start(who.start)..start(who.end);
            let answers = rows(answers, &interviews, outcome_count);
            let owners = person[interviews.clone()]
                .iter()
                .map(|owner| owner - who.start);
            let mut by_time: Vec<(usize, usize)> = owners.enumerate().collect();
            by_time.sort_by_key(|&(at, _)| time[interviews.start + at]);
            let starts: Vec<usize> = (who.start..=who.end)
                .map(|i| start(i) - interviews.start)
                .collect();
            Arc::new(Batch {
                by_time,
                rounds: Rounds::new(&starts),
                starts,
                answered: answered(&answers, interviews.len(), outcomes),
                time: time[interviews].to_vec(),
                answers,
                covariates: rows(values, &who, covariate_count),
                weight: weight[who.clone()].to_vec(),
                represents: represents[who].to_vec(),
            })
        };
        let batches = divide(&person, people, most_batches)
            .into_iter()
            .map(batch)
            .collect();
        Ok(Self { batches, times })
    }
}

/// Ranges of people with about equal numbers of interviews: one range, or an even number.
fn divide(person: &[usize], people: usize, most: usize) -> Vec<Range<usize>> {
    let count = match person.len().div_ceil(BATCH_INTERVIEWS).min(most) {
        0 | 1 => 1,
        more => more.next_multiple_of(2),
    };
    let inner = (1..count).map(|batch| person[batch * person.len() / count]);
    let mut edges: Vec<usize> = [0].into_iter().chain(inner).chain([people]).collect();
    edges.dedup();
    edges.windows(2).map(|edge| edge[0]..edge[1]).collect()
}

fn answered(answers: &Table<f64>, interviews: usize, outcomes: &Outcomes) -> Table<u8> {
    let mut bits = Table::zeros(outcomes.packs(), interviews);
    for interview in 0..interviews {
        for (outcome, answer) in outcomes.list.iter().zip(&answers[interview]) {
            for (pack, lane) in outcome.columns.clone().map(locate) {
                bits[pack][interview] |= u8::from(!answer.is_nan()) << lane;
            }
        }
    }
    bits
}
