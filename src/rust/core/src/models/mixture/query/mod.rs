//! Questions put to one stored draw of the mixture.

mod expected;
mod histories;
pub mod people;
pub mod population;
