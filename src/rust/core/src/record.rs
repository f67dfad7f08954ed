//! Named numeric vectors: the one form in which models, states and requests enter and leave.

use std::collections::BTreeMap;

use crate::error::{ensure, Error, Result};

/// Named numeric vectors. Indices count from zero, and NaN marks a missing value.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Record(pub BTreeMap<String, Vec<f64>>);

impl Record {
    pub fn set(&mut self, name: &str, values: impl Into<Vec<f64>>) {
        self.0.insert(name.to_owned(), values.into());
    }

    /// Appends to a field, creating it if needed.
    pub fn extend(&mut self, name: &str, values: impl IntoIterator<Item = f64>) {
        self.0.entry(name.to_owned()).or_default().extend(values);
    }

    pub fn numbers(&self, name: &str) -> Result<&[f64]> {
        let values = self.0.get(name).map(Vec::as_slice);
        values.ok_or_else(|| Error::Missing(name.to_owned()))
    }

    /// A field that must hold exactly `length` numbers.
    pub fn exactly(&self, name: &str, length: usize) -> Result<&[f64]> {
        let values = self.numbers(name)?;
        ensure(values.len() == length, name)?;
        Ok(values)
    }

    /// A field of `length` finite numbers above zero.
    pub fn positive(&self, name: &str, length: usize) -> Result<&[f64]> {
        let values = self.exactly(name, length)?;
        ensure(values.iter().all(|&v| v > 0.0 && v.is_finite()), name)?;
        Ok(values)
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        Ok(self.exactly(name, 1)?[0])
    }

    /// A number that some records lack, and `absent` what it is there.
    pub fn number_or(&self, name: &str, absent: f64) -> Result<f64> {
        if self.0.contains_key(name) {
            self.number(name)
        } else {
            Ok(absent)
        }
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        let values = self.indices(name, u32::MAX as usize)?;
        ensure(values.len() == 1, name)?;
        Ok(values[0])
    }

    /// A field of whole numbers below `limit`.
    pub fn indices(&self, name: &str, limit: usize) -> Result<Vec<usize>> {
        let values = self.numbers(name)?;
        ensure(values.iter().all(|&v| is_index(v, limit)), name)?;
        Ok(values.iter().map(|&v| v as usize).collect())
    }
}

/// Whether `value` is a whole number in `0..limit`.
pub fn is_index(value: f64, limit: usize) -> bool {
    value >= 0.0 && value.fract() == 0.0 && value < limit as f64
}

/// Shows each named array of a state to a function, always in the same order.
///
/// A name may come several times; its pieces are then stored end to end.
pub type Visitor<'a> = &'a mut dyn FnMut(&'static str, &mut [f64]);

/// Copies all that `visit` shows into a record.
pub fn save(visit: impl FnOnce(Visitor)) -> Record {
    let mut record = Record::default();
    visit(&mut |name, values| record.extend(name, values.iter().copied()));
    record
}

/// Fills all that `visit` shows from a record made by [`save`].
pub fn restore(record: &Record, visit: impl FnOnce(Visitor)) -> Result<()> {
    let mut used = BTreeMap::new();
    visit(&mut |name, values| {
        let start: &mut usize = used.entry(name).or_default();
        let range = *start..*start + values.len();
        *start = range.end;
        if let Some(stored) = record.0.get(name).and_then(|all| all.get(range)) {
            values.copy_from_slice(stored);
        }
    });
    used.into_iter()
        .try_for_each(|(name, length)| record.exactly(name, length).map(|_| ()))
}

/// Appends all that `visit` shows to a stored draw, in single precision.
pub fn pack_draw(draw: &mut Vec<f32>, visit: impl FnOnce(Visitor)) {
    let narrow = |&value: &f64| (value as f32).clamp(f32::MIN, f32::MAX);
    visit(&mut |_, values| draw.extend(values.iter().map(narrow)));
}

/// Fills all that `visit` shows from a draw made by [`pack_draw`].
pub fn unpack_draw<T>(draw: &[f32], visit: impl FnOnce(Visitor) -> T) -> T {
    let mut stored = draw.iter();
    visit(&mut |_, values| {
        for (value, &narrow) in values.iter_mut().zip(&mut stored) {
            *value = f64::from(narrow);
        }
    })
}

/// Shows whole numbers to a visitor as floating-point ones.
pub fn visit_indices(visitor: Visitor, name: &'static str, indices: &mut [usize]) {
    let mut values: Vec<f64> = indices.iter().map(|&index| index as f64).collect();
    visitor(name, &mut values);
    for (index, value) in indices.iter_mut().zip(values) {
        *index = value as usize;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_of_one_name_round_trip() {
        let record = save(|visit| {
            visit("a", &mut [1.0, 2.0]);
            visit("a", &mut [3.0]);
        });
        let (mut first, mut second) = ([0.0; 2], [0.0]);
        let restored = restore(&record, |visit| {
            visit("a", &mut first);
            visit("a", &mut second);
        });
        assert_eq!((restored, first, second), (Ok(()), [1.0, 2.0], [3.0]));
    }

    #[test]
    fn a_state_of_another_shape_is_refused() {
        let record = save(|visit| visit("a", &mut [1.0, 2.0]));
        let short = restore(&record, |visit| visit("a", &mut [0.0]));
        let absent = restore(&record, |visit| visit("b", &mut [0.0]));
        assert_eq!(short, Err(Error::Malformed("a".into())));
        assert_eq!(absent, Err(Error::Missing("b".into())));
    }
}
