//! The two models that the paper compares its own with, and what they share.
//!
//! Both ignore weights, and take the sample's distribution of covariates for the population's.

pub mod covariance;
pub mod family;
pub mod kernels;
pub mod latent_trait;
pub mod people;
pub mod query;
pub mod state;
pub mod survey;

use crate::error::Result;
use crate::population::integrate::Probabilities;
use crate::population::items::Items;
use crate::population::question::Question;
use crate::population::tiling::Composition;
use crate::record::{Record, Visitor};
pub use people::People;
pub use state::{State, Step, Sweep};
pub use survey::Survey;

/// A comparison model with its priors.
pub trait Model: Sized + Send + Sync + 'static {
    /// What a stored draw holds.
    type Parameters: Clone + Send + Sync;
    /// The unknowns and working arrays of a batch of people.
    type Block: AsMut<People> + Send;

    /// The updates of a sweep. The first rebuilds whatever `visit_block` does not show.
    const STEPS: &'static [Step<Self>];

    fn new(survey: Survey, record: &Record) -> Result<Self>;

    fn survey(&self) -> &Survey;

    /// Parameters of the right shape, at neutral values.
    fn parameters(&self) -> Self::Parameters;

    fn block(&self, people: People) -> Self::Block;

    /// Moves neutral parameters to a random starting point.
    fn start(parameters: &mut Self::Parameters, sweep: &Sweep<Self>);

    fn visit_parameters(parameters: &mut Self::Parameters, visit: Visitor);

    fn visit_block(block: &mut Self::Block, visit: Visitor);

    /// Summaries that do not depend on unidentified signs and scales.
    fn monitor(state: &mut State<Self>, sweep: &Sweep<Self>) -> Vec<(&'static str, f64)>;

    /// The number of normal coordinates given which these items are independent.
    fn dimensions(&self, items: &Items) -> usize;

    fn probabilities<'a>(
        &'a self,
        parameters: &'a Self::Parameters,
        question: &'a Question,
        compositions: &[Composition],
    ) -> Box<dyn Probabilities + 'a>;
}
