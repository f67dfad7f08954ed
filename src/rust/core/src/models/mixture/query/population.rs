//! A question about the population, under one draw of the mixture.

use std::sync::Arc;

use crate::data::outcomes::locate;
use crate::engine::{PopulationKind, Query};
use crate::error::Result;
use crate::models::mixture::family::Mixture;
use crate::models::mixture::persistence::noise_correlation;
use crate::models::mixture::Predictor;
use crate::numerics::{Lanes, Table};
use crate::population::composition;
use crate::population::factors::{FactorModel, FactorProbabilities, Linear};
use crate::population::integrate::integrate;
use crate::population::items::Occasion;
use crate::population::points::Points;
use crate::population::question::{Question, Region};
use crate::record::Record;

pub struct PopulationQuery {
    mixture: Arc<dyn Mixture>,
    question: Question,
    /// The question's times, and after them the earlier ones if it has a lag.
    times: Vec<f64>,
    /// The packs that hold a column of the question, at each occasion.
    packs: Vec<(usize, Occasion)>,
    /// The coordinates are `(eta*, eta~, e)`; with a lag, what else makes `e` at the earlier
    /// time, and what each column's own effect and noise have in common at the two times. Without
    /// one, that is part of the noise.
    dimensions: usize,
    points: Points,
}

impl PopulationQuery {
    pub fn new(mixture: Arc<dyn Mixture>, kind: PopulationKind, request: &Record) -> Result<Self> {
        let form = mixture.form();
        let question = Question::from_record(kind, request, &form.outcomes, &form.covariates)?;
        let (mut times, mut dimensions) = (question.times.clone(), form.sizes.factors() - 1);
        if question.items.has_lag() {
            times.extend(&question.earlier_times);
            dimensions += form.sizes.interview_factors + form.outcomes.columns;
        }
        let mut packs = Vec::new();
        for &(column, occasion) in &question.items.columns {
            if !packs.contains(&(locate(column).0, occasion)) {
                packs.push((locate(column).0, occasion));
            }
        }
        Ok(Self {
            times,
            points: Points::for_question(&question, dimensions),
            mixture,
            question,
            packs,
            dimensions,
        })
    }
}

impl Query for PopulationQuery {
    fn answer(&self, draw: &[f32], _: u64) -> Vec<f64> {
        let (form, question) = (self.mixture.form(), &self.question);
        let parameters = self.mixture.unpack(draw, &self.times);
        let mixture = composition::Mixture {
            covariates: &form.covariates,
            weights: &parameters.population_weights,
            models: &parameters.covariate_models,
        };
        let compose = |own: &Region| mixture.composition(&own.cells, own.tiles, question.seed);
        let compositions: Vec<_> = question.regions.iter().map(compose).collect();
        let latent = Latent {
            query: self,
            predictor: Predictor::new(form, &parameters),
            values: Table::zeros(0, form.sizes.factors()),
        };
        let mut probabilities = FactorProbabilities::new(
            latent,
            self.dimensions,
            (&form.outcomes, &parameters.knots),
            question,
            &compositions,
        );
        integrate(question, &compositions, &self.points, &mut probabilities)
    }
}

/// The latent columns under one draw.
struct Latent<'a> {
    query: &'a PopulationQuery,
    predictor: Predictor<'a>,
    /// Working space: a row per design column, holding its coefficients on `(1, eta*, eta~, e)`.
    values: Table<Lanes>,
}

impl FactorModel for Latent<'_> {
    #[inline(always)]
    fn write(&mut self, cluster: usize, time: usize, out: &mut Linear) {
        let (query, sizes) = (self.query, self.predictor.form.sizes);
        let (factors, first) = (sizes.factors(), 1 + sizes.person_factors);
        let spacing = &self.predictor.form.spacing;
        let gap = spacing.gap(
            query.question.earlier_times[time],
            query.question.times[time],
        );
        let kept = spacing.drift_correlation(gap);
        let renewed = (1.0 - kept * kept).sqrt();
        let means = &self.predictor.parameters.factor_means[cluster];
        for &(pack, occasion) in &query.packs {
            let place =
                time + usize::from(occasion == Occasion::Earlier) * query.question.times.len();
            self.predictor
                .slopes(pack, cluster, place, &mut self.values);
            // The coordinates are the person factors about their means.
            for row in self.values.values.chunks_exact_mut(factors) {
                let shift = Lanes::combine(&row[1..], means);
                row[0] += shift;
            }
            for (column, &(own, when)) in query.question.items.columns.iter().enumerate() {
                if (locate(own).0, when) != (pack, occasion) {
                    continue;
                }
                let lane = locate(own).1;
                for term in 0..self.predictor.form.covariates.width() {
                    for (factor, value) in self.values[term].iter().enumerate() {
                        let (value, new) = (value[lane], factor + sizes.interview_factors);
                        if occasion == Occasion::Current || factor < first {
                            out.set(column, term, factor, value);
                        } else if factor < first + sizes.drifting_factors {
                            out.set(column, term, factor, kept * value);
                            out.set(column, term, new, renewed * value);
                        } else {
                            out.set(column, term, new, value);
                        }
                    }
                }
                let parameters = &self.predictor.parameters.packs[pack];
                let effect = self.predictor.effect_scale(pack)[lane];
                let mut noise = parameters.noise_variance[cluster][lane];
                if query.question.items.has_lag() {
                    let renewal = parameters.log_renewal.map(f64::exp);
                    let lasting = noise * noise_correlation(renewal, gap)[lane];
                    let common = (effect * effect + lasting).sqrt();
                    out.set(column, 0, factors + sizes.interview_factors + own, common);
                    noise -= lasting;
                } else {
                    noise += effect * effect;
                }
                out.set_noise(column, noise);
            }
        }
    }
}
