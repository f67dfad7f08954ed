//! Covariates and their coding as an intercept, dummies and real columns.

use std::ops::Range;

use crate::error::{ensure, Result};
use crate::record::{is_index, Record};

#[derive(Debug, Clone)]
pub struct Covariate {
    /// The number of categories, or zero for a continuous covariate.
    pub levels: usize,
    /// Its columns of the design. The first category has none.
    pub columns: Range<usize>,
    /// Its entries in a cluster's covariate model: a log share per category, or mean and SD.
    pub parameters: Range<usize>,
}

impl Covariate {
    pub fn is_continuous(&self) -> bool {
        self.levels == 0
    }

    pub fn admits(&self, value: f64) -> bool {
        is_index(value, self.levels) || (self.is_continuous() && value.is_finite())
    }

    /// The log density of `value` under one cluster's covariate model, up to a constant.
    #[inline(always)]
    pub fn log_density(&self, value: f64, model: &[f64]) -> f64 {
        let model = &model[self.parameters.clone()];
        if self.is_continuous() {
            -0.5 * ((value - model[0]) / model[1]).powi(2) - model[1].ln()
        } else {
            model[value as usize]
        }
    }
}

#[derive(Debug, Clone)]
pub struct Covariates {
    pub list: Vec<Covariate>,
    /// A typical value of each design column; zero for the intercept.
    pub centre: Vec<f64>,
}

impl Covariates {
    pub fn from_record(record: &Record) -> Result<Self> {
        let (mut column, mut parameter) = (1, 0);
        let mut list = Vec::new();
        for levels in record.indices("covariate_levels", 1 << 20)? {
            let (columns, parameters) = if levels == 0 {
                (1, 2)
            } else {
                (levels - 1, levels)
            };
            list.push(Covariate {
                levels,
                columns: column..column + columns,
                parameters: parameter..parameter + parameters,
            });
            column += columns;
            parameter += parameters;
        }
        let centre = record.exactly("design_centre", column)?.to_vec();
        ensure(centre[0] == 0.0, "design_centre")?;
        Ok(Self { list, centre })
    }

    /// The number of design columns, the paper's `L`.
    pub fn width(&self) -> usize {
        self.centre.len()
    }

    pub fn parameter_count(&self) -> usize {
        self.list.last().map_or(0, |last| last.parameters.end)
    }

    /// Writes the design row of one person's covariate values.
    #[inline(always)]
    pub fn encode(&self, values: &[f64], design: &mut [f64]) {
        design.fill(0.0);
        design[0] = 1.0;
        for (covariate, &value) in self.list.iter().zip(values) {
            if covariate.is_continuous() {
                design[covariate.columns.start] = value;
            } else if value > 0.0 {
                design[covariate.columns.start + value as usize - 1] = 1.0;
            }
        }
    }

    /// The log density of the values that are not missing, under one cluster's covariate model.
    #[inline(always)]
    pub fn log_density(&self, values: &[f64], model: &[f64]) -> f64 {
        let known = self
            .list
            .iter()
            .zip(values)
            .filter(|(_, value)| !value.is_nan());
        known
            .map(|(covariate, &value)| covariate.log_density(value, model))
            .sum()
    }
}
