//! The data, and the summaries of it that the priors use.

use crate::data::{Covariates, Link, Outcomes, Panel};
use crate::error::{ensure, Result};
use crate::numerics::Table;
use crate::record::Record;

pub struct Survey {
    pub outcomes: Outcomes,
    pub covariates: Covariates,
    pub panel: Panel,
    /// Each covariate's observed values, sorted. A missing value is a priori one of them.
    pub donors: Vec<Vec<f64>>,
}

impl Survey {
    pub fn from_record(record: &Record) -> Result<Self> {
        let outcomes = Outcomes::from_record(record)?;
        let covariates = Covariates::from_record(record)?;
        let panel = Panel::from_record(record, &outcomes, &covariates)?;
        ensure(!panel.times.is_empty() && panel.times.is_sorted(), "times")?;
        let (values, count) = (record.numbers("covariates")?, covariates.list.len());
        let observed = |at: usize| {
            let own = values[at..].iter().step_by(count).copied();
            let mut own: Vec<f64> = own.filter(|value| !value.is_nan()).collect();
            own.sort_by(f64::total_cmp);
            own
        };
        let donors: Vec<Vec<f64>> = (0..count).map(observed).collect();
        ensure(donors.iter().all(|own| !own.is_empty()), "covariates")?;
        Ok(Self {
            outcomes,
            covariates,
            panel,
            donors,
        })
    }

    /// The answers that were given, a row per latent column, with nominal ones as indicators.
    /// Missing ones are NaN.
    pub fn answers_by_column(&self) -> Table<f64> {
        let mut values = Vec::new();
        for (index, outcome) in self.outcomes.list.iter().enumerate() {
            let nominal = matches!(outcome.link, Link::Nominal { .. });
            for level in 0..outcome.columns.len() {
                for batch in &self.panel.batches {
                    values.extend((0..batch.interviews()).map(|interview| {
                        let answer = batch.answers[interview][index];
                        if nominal && !answer.is_nan() {
                            f64::from(u8::from(answer == level as f64))
                        } else {
                            answer
                        }
                    }));
                }
            }
        }
        let interviews = values.len() / self.outcomes.columns;
        Table::from_values(values, interviews)
    }

    /// The mean of each row of [`Self::answers_by_column`].
    pub fn column_means(&self) -> Vec<f64> {
        let answers = self.answers_by_column();
        let mean = |column: usize| {
            let given = answers[column].iter().filter(|value| !value.is_nan());
            given.clone().sum::<f64>() / given.count().max(1) as f64
        };
        (0..self.outcomes.columns).map(mean).collect()
    }

    /// The unit of each latent column: a continuous outcome's standard deviation, or one.
    pub fn column_scales(&self) -> Vec<f64> {
        let own = self.outcomes.list.iter().flat_map(|outcome| {
            outcome.columns.clone().map(|_| match outcome.link {
                Link::Identity => outcome.variance.sqrt(),
                _ => 1.0,
            })
        });
        own.collect()
    }

    pub fn initial_knots(&self) -> Vec<Vec<f64>> {
        let outcomes = self.outcomes.list.iter();
        outcomes.map(|own| own.link.initial_knots()).collect()
    }
}
