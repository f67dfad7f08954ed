//! A batch of people with their covariates filled in.

use std::sync::Arc;

use rand::Rng;

use super::Survey;
use crate::data::{Batch, Panel};
use crate::error::{ensure, Result};
use crate::numerics::random::accept;
use crate::numerics::{Random, Table};
use crate::population::points::uniform;

pub struct People {
    /// The batch's place in the panel, which names its random streams.
    pub number: usize,
    pub batch: Arc<Batch>,
    /// The person of each interview.
    pub owner: Vec<usize>,
    /// A row per person, without missing values.
    pub covariates: Table<f64>,
    /// A row per person: the paper's `x~`.
    pub design: Table<f64>,
}

impl People {
    /// Every batch of a panel. Missing covariates are spread evenly over the observed values.
    pub fn of(survey: &Survey, panel: &Panel) -> Vec<Self> {
        let own = |(number, batch): (usize, &Arc<Batch>)| {
            let count = batch.people();
            let value = |person: usize, at: usize| match batch.covariates[person][at] {
                missing if missing.is_nan() => {
                    let donors = &survey.donors[at];
                    donors[(uniform(person, at, number as u32) * donors.len() as f64) as usize]
                }
                known => known,
            };
            let owners = (0..count).flat_map(|who| batch.interviews_of(who).map(move |_| who));
            let mut people = Self {
                number,
                batch: batch.clone(),
                owner: owners.collect(),
                covariates: Table::from_fn(count, survey.donors.len(), value),
                design: Table::zeros(count, survey.covariates.width()),
            };
            people.encode(survey);
            people
        };
        panel.batches.iter().enumerate().map(own).collect()
    }

    fn encode(&mut self, survey: &Survey) {
        for person in 0..self.batch.people() {
            let design = &mut self.design[person];
            survey.covariates.encode(&self.covariates[person], design);
        }
    }

    /// Takes up covariates that were restored from a saved state.
    pub fn restore(&mut self, survey: &Survey) -> Result<()> {
        let kinds = survey.covariates.list.iter().cycle();
        let mut values = self.covariates.values.iter().zip(kinds);
        ensure(values.all(|(&x, kind)| kind.admits(x)), "covariates")?;
        self.encode(survey);
        Ok(())
    }

    /// Writes one design column at each interview.
    #[inline(always)]
    pub fn spread(&self, term: usize, out: &mut [f64]) {
        for (at, &person) in self.owner.iter().enumerate() {
            out[at] = self.design[person][term];
        }
    }

    /// Proposes each missing covariate from its prior, and accepts it by the ratio of
    /// `log_density(person, design)`.
    pub fn impute(
        &mut self,
        survey: &Survey,
        random: &mut Random,
        log_density: impl Fn(usize, &[f64]) -> f64,
    ) {
        let mut design = vec![0.0; survey.covariates.width()];
        for person in 0..self.batch.people() {
            for (at, donors) in survey.donors.iter().enumerate() {
                if !self.batch.covariates[person][at].is_nan() {
                    continue;
                }
                let values = &mut self.covariates[person];
                let donor = donors[random.random_range(0..donors.len())];
                let old = std::mem::replace(&mut values[at], donor);
                survey.covariates.encode(values, &mut design);
                let gain = log_density(person, &design) - log_density(person, &self.design[person]);
                if accept(gain, random) {
                    self.design[person].copy_from_slice(&design);
                } else {
                    values[at] = old;
                }
            }
        }
    }
}
