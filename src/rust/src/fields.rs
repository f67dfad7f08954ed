//! Named parts of R lists, borrowed for the estimator.

use std::ops::Range;

use extendr_api::prelude::*;
use faer::{Mat, MatRef};
use mixedsurvey_estimator::arrays::Index;

use crate::convert::Outcome;

/// A list whose elements stay protected, and so can be borrowed, for as long as it lives.
pub struct Fields(Vec<(String, Robj, Vec<Fields>)>);

impl Fields {
    pub fn new(list: &List) -> Self {
        let field = |(name, value): (&str, Robj)| {
            let inner = value.as_list().filter(|_| value.is_list());
            let inner = inner.as_ref().map(Self::new).into_iter().collect();
            (name.to_owned(), value, inner)
        };
        Self(list.iter().map(field).collect())
    }

    fn find<'a, T>(
        &'a self,
        name: &str,
        read: impl Fn(&'a Robj, &'a [Fields]) -> Option<T>,
    ) -> Outcome<T> {
        let field = self.0.iter().find(|field| field.0 == name);
        let value = field.and_then(|field| read(&field.1, &field.2));
        Ok(value.ok_or_else(|| format!("the field `{name}` is missing or of another type"))?)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|own| own.0 == name && !own.1.is_null())
    }

    pub fn list(&self, name: &str) -> Outcome<&Fields> {
        self.find(name, |_, inner| inner.first())
    }

    /// The lists within a list, which may be absent.
    pub fn lists(&self, name: &str) -> Vec<&Fields> {
        let outer = self.list(name).into_iter().flat_map(|list| &list.0);
        outer.flat_map(|field| &field.2).collect()
    }

    pub fn numbers(&self, name: &str) -> Outcome<&[f64]> {
        self.find(name, |value, _| value.as_real_slice())
    }

    pub fn integers(&self, name: &str) -> Outcome<&[i32]> {
        self.find(name, |value, _| value.as_integer_slice())
    }

    pub fn index(&self, name: &str) -> Outcome<Index<'_>> {
        self.integers(name).map(Index)
    }

    pub fn number(&self, name: &str) -> Outcome<f64> {
        self.find(name, |x, _| x.as_real().or(x.as_integer().map(f64::from)))
    }

    pub fn flag(&self, name: &str) -> Outcome<bool> {
        self.find(name, |value, _| value.as_bool())
    }

    pub fn texts(&self, name: &str) -> Outcome<Vec<&str>> {
        self.find(name, |value, _| value.as_str_vector())
    }

    /// An array, with all its further dimensions as columns.
    pub fn matrix(&self, name: &str) -> Outcome<MatRef<'_, f64>> {
        let values = self.numbers(name)?;
        let rows = self.find(name, |value, _| Some(value.nrows()))?;
        let columns = values.len() / rows.max(1);
        Ok(MatRef::from_column_major_slice(values, rows, columns))
    }

    /// From how many rows lie `before` each range and how many up to its `end`.
    pub fn ranges(&self, name: &str) -> Outcome<Vec<Range<usize>>> {
        let own = self.list(name)?;
        let ends = own.integers("before")?.iter().zip(own.integers("end")?);
        Ok(ends.map(|(&a, &b)| a as usize..b as usize).collect())
    }
}

pub fn matrix(x: &Mat<f64>) -> Robj {
    RMatrix::new_matrix(x.nrows(), x.ncols(), |i, j| x[(i, j)]).into()
}
