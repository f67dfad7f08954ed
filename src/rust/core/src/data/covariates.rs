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
    /// An earlier, categorical covariate that its distribution within a cluster depends on.
    pub parent: Option<usize>,
    /// Its entries in a cluster's covariate model. For each level of the parent they are a log
    /// share per category, or a mean and an SD.
    pub parameters: Range<usize>,
}

impl Covariate {
    pub fn is_continuous(&self) -> bool {
        self.levels == 0
    }

    pub fn admits(&self, value: f64) -> bool {
        is_index(value, self.levels) || (self.is_continuous() && value.is_finite())
    }

    /// The number of parameters of one of its distributions.
    #[inline(always)]
    pub fn size(&self) -> usize {
        if self.is_continuous() {
            2
        } else {
            self.levels
        }
    }

    /// The entries of the distribution that applies to someone with these covariates.
    /// A parent that is still missing counts as its first level.
    #[inline(always)]
    pub fn entries(&self, values: &[f64]) -> Range<usize> {
        let level = self.parent.map_or(0, |parent| values[parent] as usize);
        let start = self.parameters.start + level * self.size();
        start..start + self.size()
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
        let mut list: Vec<Covariate> = Vec::new();
        let parents = record.numbers("covariate_parents").unwrap_or_default();
        for levels in record.indices("covariate_levels", 1 << 20)? {
            let parent = parents.get(list.len()).filter(|parent| !parent.is_nan());
            let parent = parent.map(|&parent| parent as usize);
            let cases = parent.map_or(1, |at| list.get(at).map_or(0, |parent| parent.levels));
            ensure(cases > 0, "covariate_parents")?;
            let (columns, size) = if levels == 0 {
                (1, 2)
            } else {
                (levels - 1, levels)
            };
            list.push(Covariate {
                levels,
                parent,
                columns: column..column + columns,
                parameters: parameter..parameter + cases * size,
            });
            column += columns;
            parameter += cases * size;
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
        let term = |(covariate, &value): (&Covariate, &f64)| {
            let own = &model[covariate.entries(values)];
            if value.is_nan() {
                0.0
            } else if covariate.is_continuous() {
                -0.5 * ((value - own[0]) / own[1]).powi(2) - own[1].ln()
            } else {
                own[value as usize]
            }
        };
        self.list.iter().zip(values).map(term).sum()
    }
}
