//! Questions put to one stored draw of the mixture.

mod histories;
pub mod people;
pub mod population;
