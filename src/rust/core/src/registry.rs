//! The one place that names the models.

use crate::engine::Family;
use crate::error::{Error, Result};
use crate::models::comparison::covariance::CovarianceRegression;
use crate::models::comparison::family::Comparison;
use crate::models::comparison::latent_trait::LatentTrait;
use crate::models::mixture::family::MixtureFamily;
use crate::models::mixture::Method;
use crate::record::Record;

#[derive(Debug, Clone, Copy)]
enum Kind {
    Mixture(Method),
    CovarianceRegression,
    LatentTrait,
}

/// A saved record holds its model's place in this list, so new models go at the end.
const KINDS: [Kind; 4] = [
    Kind::Mixture(Method::Extended),
    Kind::Mixture(Method::Paper),
    Kind::CovarianceRegression,
    Kind::LatentTrait,
];

/// The model that a record describes, with its data.
pub fn open(record: &Record) -> Result<Box<dyn Family>> {
    let kind = KINDS.get(record.count("method")?);
    Ok(
        match kind.ok_or_else(|| Error::Malformed("method".into()))? {
            Kind::Mixture(method) => Box::new(MixtureFamily::from_record(record, *method)?),
            Kind::CovarianceRegression => {
                Box::new(Comparison::<CovarianceRegression>::from_record(record)?)
            }
            Kind::LatentTrait => Box::new(Comparison::<LatentTrait>::from_record(record)?),
        },
    )
}
