//! What can go wrong between a caller and the core.

use std::fmt;

/// A failure that the caller can report.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Error {
    /// A record lacks the named field.
    Missing(String),
    /// The named field has the wrong length or an impossible value.
    Malformed(String),
    /// A numerical routine failed; the text says which.
    Numerical(String),
    /// The system would not start the threads; the text is its reason.
    Threads(String),
}

pub type Result<T> = std::result::Result<T, Error>;

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing(name) => write!(out, "the field `{name}` is missing"),
            Self::Malformed(name) => write!(out, "the field `{name}` does not fit the model"),
            Self::Numerical(what) => write!(out, "numerical failure: {what}"),
            Self::Threads(reason) => write!(out, "could not start the threads: {reason}"),
        }
    }
}

impl std::error::Error for Error {}

/// Fails, naming `field`, unless `holds`.
pub fn ensure(holds: bool, field: &str) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::Malformed(field.to_owned()))
    }
}
