//! A question about the population, under one draw of the mixture.

use crate::data::outcomes::locate;
use crate::engine::{PopulationKind, Query};
use crate::error::Result;
use crate::models::mixture::persistence::noise_correlation;
use crate::models::mixture::surface::Surface;
use crate::models::mixture::{Model, Parameters, Predictor, Timeline};
use crate::numerics::{Lanes, Table};
use crate::population::composition::Mixture;
use crate::population::factors::{FactorModel, FactorProbabilities, Linear};
use crate::population::integrate::integrate;
use crate::population::items::Occasion;
use crate::population::points::Points;
use crate::population::question::{Question, Region};
use crate::record::{unpack_draw, Record};
use crate::vectorized;

pub struct PopulationQuery {
    model: Model,
    question: Question,
    /// The question's times, and after them the earlier ones if it has a lag.
    timeline: Timeline,
    /// The packs that hold a column of the question, at each occasion.
    packs: Vec<(usize, Occasion)>,
    /// The coordinates are `(eta*, eta~, e)`; with a lag, what else makes `e` at the earlier
    /// time, and what each column's own effect and noise have in common at the two times. Without
    /// one, that is part of the noise.
    dimensions: usize,
    points: Points,
}

impl PopulationQuery {
    pub fn new(model: Model, kind: PopulationKind, request: &Record) -> Result<Self> {
        let question = Question::from_record(kind, request, &model.outcomes, &model.covariates)?;
        let (mut times, mut dimensions) = (question.times.clone(), model.sizes.factors() - 1);
        if question.items.has_lag() {
            times.extend(&question.earlier_times);
            dimensions += model.sizes.interview_factors + model.outcomes.columns;
        }
        let mut packs = Vec::new();
        for &(column, occasion) in &question.items.columns {
            if !packs.contains(&(locate(column).0, occasion)) {
                packs.push((locate(column).0, occasion));
            }
        }
        Ok(Self {
            timeline: Timeline::new(&times, model.sizes.basis),
            points: Points::for_question(&question, dimensions),
            model,
            question,
            packs,
            dimensions,
        })
    }
}

impl Query for PopulationQuery {
    fn answer(&self, draw: &[f32], _: u64) -> Vec<f64> {
        let (model, question) = (&self.model, &self.question);
        let mut parameters = Parameters::new(model);
        unpack_draw(draw, |visit| parameters.visit_draw(model.method, visit));
        let mixture = Mixture {
            covariates: &model.covariates,
            weights: &parameters.population_weights,
            models: &parameters.covariate_models,
        };
        let compose = |own: &Region| mixture.composition(&own.cells, own.tiles, question.seed);
        let compositions: Vec<_> = question.regions.iter().map(compose).collect();
        let predictor = Predictor::new(model, &self.timeline, &parameters);
        let mut probabilities = FactorProbabilities::new(
            vectorized!(Latent::new(self, &predictor)),
            self.dimensions,
            (&model.outcomes, &parameters.knots),
            question,
            &compositions,
        );
        integrate(question, &compositions, &self.points, &mut probabilities)
    }
}

/// The latent columns under one draw.
struct Latent<'a> {
    query: &'a PopulationQuery,
    predictor: &'a Predictor<'a>,
    /// For each of the query's packs, the surface's coefficient on each design column.
    surfaces: Table<Surface>,
    /// Working space: a row per design column, holding its coefficients on `(1, eta*, eta~, e)`.
    values: Table<Lanes>,
}

impl<'a> Latent<'a> {
    #[inline(always)]
    fn new(query: &'a PopulationQuery, predictor: &'a Predictor<'a>) -> Self {
        let (model, count) = (&query.model, query.question.times.len());
        let (width, centre) = (model.covariates.width(), &model.covariates.centre);
        let mut surfaces = Table::filled(query.packs.len(), width, Surface::new(model));
        for (at, &(pack, occasion)) in query.packs.iter().enumerate() {
            let times: Vec<usize> = (0..count).map(|time| query.place(time, occasion)).collect();
            for (term, surface) in surfaces[at].iter_mut().enumerate() {
                // The surface is linear in the design less its centre.
                let mut design = if term == 0 {
                    vec![0.0; width]
                } else {
                    centre.clone()
                };
                design[term] += 1.0;
                surface.select(
                    model,
                    &predictor.parameters.packs[pack].coefficients,
                    &design,
                );
                surface.evaluate(&query.timeline, &times);
            }
        }
        Self {
            query,
            predictor,
            surfaces,
            values: Table::zeros(width, model.sizes.factors()),
        }
    }

    /// Fills `values` for the query's pack number `at`, with the person factors about their means.
    #[inline(always)]
    fn evaluate(&mut self, at: usize, cluster: usize, time: usize) {
        let (predictor, (pack, occasion)) = (self.predictor, self.query.packs[at]);
        for (term, surface) in self.surfaces[at].iter().enumerate() {
            let values = &mut self.values[term];
            values.copy_from_slice(&surface.values[time]);
            let own = (
                predictor.cluster(pack, cluster)[term],
                predictor.trait_coefficient(pack, cluster, term),
            );
            if term == 0 {
                let time = self.query.place(time, occasion);
                predictor.add_cluster(predictor.model.sizes, (pack, cluster), own, time, values);
            } else {
                values[0] += own.0;
                values[1] += own.1;
            }
            let shift = Lanes::combine(&values[1..], &predictor.parameters.factor_means[cluster]);
            values[0] += shift;
        }
    }
}

impl PopulationQuery {
    /// The place in the timeline of one of the question's times.
    #[inline(always)]
    fn place(&self, time: usize, occasion: Occasion) -> usize {
        time + usize::from(occasion == Occasion::Earlier) * self.question.times.len()
    }
}

impl FactorModel for Latent<'_> {
    #[inline(always)]
    fn write(&mut self, cluster: usize, time: usize, out: &mut Linear) {
        let (query, sizes) = (self.query, self.query.model.sizes);
        let (factors, first) = (sizes.factors(), 1 + sizes.person_factors());
        let spacing = &query.model.spacing;
        let gap = spacing.gap(
            query.question.earlier_times[time],
            query.question.times[time],
        );
        let kept = spacing.drift_correlation(gap);
        let renewed = (1.0 - kept * kept).sqrt();
        for (at, &(pack, occasion)) in query.packs.iter().enumerate() {
            self.evaluate(at, cluster, time);
            for (column, &(own, when)) in query.question.items.columns.iter().enumerate() {
                if (locate(own).0, when) != (pack, occasion) {
                    continue;
                }
                let lane = locate(own).1;
                for term in 0..query.model.covariates.width() {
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
