//! R values to the core's and back.

use std::panic::{catch_unwind, set_hook, AssertUnwindSafe};
use std::sync::Once;

use extendr_api::prelude::*;
use mixedsurvey_core::engine::Taken;
use mixedsurvey_core::Record;

pub type Outcome<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Returns `list(value = )` or, for an error or a panic, `list(error = )`.
///
/// extendr would hand the text of an error to R as a format string, where a `%` can crash it.
pub fn guarded(work: impl FnOnce() -> Outcome<Robj>) -> Robj {
    // A panic's text reaches R as the error, on any thread, so it is not printed as well.
    static QUIET: Once = Once::new();
    QUIET.call_once(|| set_hook(Box::new(|_| {})));
    let message = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => return list!(value = value).into(),
        Ok(Err(error)) => error.to_string(),
        Err(panic) => {
            let text = panic.downcast_ref::<&str>().map(|&text| text.to_owned());
            text.or_else(|| panic.downcast_ref::<String>().cloned())
                .unwrap_or_default()
        }
    };
    list!(error = message).into()
}

/// A named list of double vectors.
pub fn record(list: &List) -> Outcome<Record> {
    let mut record = Record::default();
    for (name, value) in list.iter() {
        let values = value.as_real_slice();
        record.set(
            name,
            values.ok_or_else(|| format!("the field `{name}` is not numeric"))?,
        );
    }
    Ok(record)
}

/// Stored draws are single-precision numbers, least significant byte first on every platform.
pub fn draws(bytes: &[u8]) -> Vec<f32> {
    let value = |bytes: &[u8]| f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
    bytes.chunks_exact(4).map(value).collect()
}

pub fn taken(chain: Taken) -> Outcome<Robj> {
    let (names, values): (Vec<String>, Vec<Vec<f64>>) = chain.state.0.into_iter().unzip();
    let bytes: Vec<u8> = chain
        .draws
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect();
    let (monitored, monitor): (Vec<&str>, Vec<f64>) = chain.monitor.into_iter().unzip();
    Ok(list!(
        sweeps = chain.sweeps as i32,
        state = List::from_names_and_values(names, values)?,
        draws = Raw::from_bytes(&bytes),
        monitored = monitored,
        monitor = monitor
    )
    .into())
}
