//! The one place that names the models.

use std::sync::Arc;

use crate::engine::Family;
use crate::error::{Error, Result};
use crate::models::comparison::covariance::CovarianceRegression;
use crate::models::comparison::family::Comparison;
use crate::models::comparison::latent_trait::LatentTrait;
use crate::models::mixture::{default, earlier, paper};
use crate::record::Record;

/// The model that a record describes, with its data. Saved fits hold these numbers.
pub fn open(record: &Record) -> Result<Box<dyn Family>> {
    Ok(match record.count("method")? {
        0 => Box::new(Arc::new(earlier::Model::from_record(record)?)),
        1 => Box::new(Arc::new(paper::Model::from_record(record)?)),
        2 => Box::new(Comparison::<CovarianceRegression>::from_record(record)?),
        3 => Box::new(Comparison::<LatentTrait>::from_record(record)?),
        4 => Box::new(Arc::new(default::Model::from_record(record)?)),
        _ => return Err(Error::Malformed("method".into())),
    })
}
