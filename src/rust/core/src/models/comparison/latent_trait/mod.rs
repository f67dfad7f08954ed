//! The dynamic latent trait model (Dunson 2003): generalised linear outcomes with the predictor
//! `zeta = A x + lambda_t tau_t + phi`. A person's trait `tau` is a Gaussian process about
//! `beta x`, and their effects `phi` are independent normals with standard deviations `omega`.

pub mod block;
pub mod coefficients;
pub mod cut_points;
pub mod effects;
pub mod kappa;
pub mod likelihood;
pub mod loadings;
pub mod missing_covariates;
pub mod newton;
pub mod noise;
pub mod probabilities;
pub mod process;
pub mod trait_means;
pub mod traits;

use rand::Rng;

use super::{Model, People, Step, Survey};
use crate::data::Link;
use crate::error::{ensure, Result};
use crate::numerics::random::normal;
use crate::numerics::Table;
use crate::population::integrate::Probabilities;
use crate::population::items::Items;
use crate::population::question::Question;
use crate::population::tiling::Composition;
use crate::record::{Record, Visitor};
use block::Block;

pub type State = super::State<LatentTrait>;
pub type Sweep<'a> = super::Sweep<'a, LatentTrait>;

pub struct LatentTrait {
    pub survey: Survey,
    /// The prior variance of each entry of `A`, `lambda` and `beta`, and of each cut-point.
    pub prior_variance: f64,
    /// The shape and scale of the inverse gamma prior on each `omega^2`.
    pub effect_prior: (f64, f64),
    /// The values that `kappa` can take, in rising order.
    pub kappa_grid: Vec<f64>,
}

#[derive(Clone)]
pub struct Parameters {
    /// `A`, a row per column.
    pub coefficients: Table<f64>,
    /// `lambda`, a row per column and an entry per time.
    pub loadings: Table<f64>,
    /// `beta`.
    pub trait_means: Vec<f64>,
    /// `omega`.
    pub effect_sd: Vec<f64>,
    /// `sigma^2` by outcome. Only continuous ones use it.
    pub noise_variance: Vec<f64>,
    pub kappa: f64,
    pub knots: Vec<Vec<f64>>,
}

impl Model for LatentTrait {
    type Parameters = Parameters;
    type Block = Block;

    /// From `noise` on, the updates need no likelihood and leave it out of date.
    const STEPS: &'static [Step<Self>] = &[
        ("predictor", block::refresh),
        ("traits", traits::update),
        ("kappa", kappa::update),
        ("effects", effects::update),
        ("loadings", loadings::update),
        ("coefficients", coefficients::update),
        ("trait_means", trait_means::update),
        ("cut_points", cut_points::update),
        ("noise", noise::update),
        ("recentre_effects", effects::recentre),
        ("recentre_traits", trait_means::recentre),
        ("missing_covariates", missing_covariates::update),
    ];

    fn new(survey: Survey, record: &Record) -> Result<Self> {
        let mut kappa_grid = record.numbers("kappa_grid")?.to_vec();
        kappa_grid.sort_by(f64::total_cmp);
        kappa_grid.dedup();
        ensure(kappa_grid.first().is_some_and(|&k| k > 0.0), "kappa_grid")?;
        Ok(Self {
            survey,
            prior_variance: 100.0,
            effect_prior: (2.0, 5.0),
            kappa_grid,
        })
    }

    fn survey(&self) -> &Survey {
        &self.survey
    }

    fn parameters(&self) -> Parameters {
        let (outcomes, width) = (&self.survey.outcomes, self.survey.covariates.width());
        Parameters {
            coefficients: Table::zeros(outcomes.columns, width),
            loadings: Table::zeros(outcomes.columns, self.survey.panel.times.len()),
            trait_means: vec![0.0; width],
            effect_sd: self.survey.column_scales(),
            noise_variance: outcomes.list.iter().map(|own| own.variance).collect(),
            kappa: self.kappa_grid[0],
            knots: self.survey.initial_knots(),
        }
    }

    fn block(&self, people: People) -> Block {
        Block::new(self, people)
    }

    /// The trait starts smooth, with the same loadings at all times.
    fn start(parameters: &mut Parameters, sweep: &Sweep) {
        let (model, random) = (sweep.model, &mut sweep.random());
        let means = model.survey.column_means();
        for outcome in &model.survey.outcomes.list {
            for column in outcome.columns.clone() {
                parameters.coefficients[column][0] = match outcome.link {
                    Link::Identity => means[column],
                    Link::IntegerCount | Link::LogCount => (means[column] + 1e-3).ln(),
                    Link::Ordered(_) | Link::Nominal { .. } => 0.0,
                };
                let loading = 0.3 * parameters.effect_sd[column] * normal(random);
                parameters.loadings[column].fill(loading);
            }
        }
        let smoothest = model.kappa_grid.len().div_ceil(5);
        parameters.kappa = model.kappa_grid[random.random_range(0..smoothest)];
    }

    fn visit_parameters(parameters: &mut Parameters, visit: Visitor) {
        visit("coefficients", &mut parameters.coefficients.values);
        visit("loadings", &mut parameters.loadings.values);
        visit("trait_means", &mut parameters.trait_means);
        visit("effect_sd", &mut parameters.effect_sd);
        visit("noise_variance", &mut parameters.noise_variance);
        visit("kappa", std::slice::from_mut(&mut parameters.kappa));
        for knots in &mut parameters.knots {
            visit("knots", knots);
        }
    }

    fn visit_block(block: &mut Block, visit: Visitor) {
        visit("traits", &mut block.traits);
        visit("typical_traits", &mut block.typical_traits);
        visit("effects", &mut block.effects.values);
    }

    /// The log-likelihood is given the traits and effects, and up to a constant.
    fn monitor(state: &mut State, sweep: &Sweep) -> Vec<(&'static str, f64)> {
        block::refresh(state, sweep);
        let log_likelihood = state.blocks.iter().map(Block::log_likelihood).sum();
        vec![
            ("kappa", state.parameters.kappa),
            ("log_likelihood", log_likelihood),
        ]
    }

    fn dimensions(&self, items: &Items) -> usize {
        probabilities::dimensions(items)
    }

    fn probabilities<'a>(
        &'a self,
        parameters: &'a Parameters,
        question: &'a Question,
        _: &[Composition],
    ) -> Box<dyn Probabilities + 'a> {
        Box::new(probabilities::Predictors::new(self, parameters, question))
    }
}
