//! Gammas, means and shares of subpopulations under one draw of the mixture.

use faer::{Mat, Side};

use crate::engine::Query;
use crate::error::Result;
use crate::models::mixture::block::Run;
use crate::models::mixture::surface::Surface;
use crate::models::mixture::{Model, Parameters, Predictor, Timeline};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::{Lanes, Table};
use crate::population::composition::{groups, Cell, Component, Mixture};
use crate::population::points::{point_tiles, PointTile};
use crate::population::probit::Probit;
use crate::population::report::Report;
use crate::population::tally::Tally;
use crate::record::{unpack_draw, Record};
use crate::vectorized;

pub struct PopulationQuery {
    model: Model,
    timeline: Timeline,
    report: Report,
    groups: Vec<Vec<Cell>>,
    /// Every draw uses the same points, so their error cannot widen an interval.
    points: Vec<PointTile>,
    seed: u32,
}

impl PopulationQuery {
    pub fn new(model: Model, request: &Record) -> Result<Self> {
        let seed = request.count("seed")? as u32;
        Ok(Self {
            timeline: Timeline::new(request.numbers("times")?, model.sizes.basis),
            report: Report::from_record(request, &model.outcomes)?,
            groups: groups(request, &model.covariates)?,
            points: point_tiles(request.count("points")?, model.sizes.factors() - 1, seed)?,
            seed,
            model,
        })
    }

    /// Appends one group's quantities at every time.
    #[inline(always)]
    fn tabulate(&self, predictor: &Predictor, components: &[Component], out: &mut Vec<f64>) {
        let (model, packs) = (&self.model, self.model.outcomes.packs());
        let mut probit = Probit::new(&model.outcomes, &self.report, &predictor.parameters.knots);
        let mut tally = Tally::new(&self.report);
        let mut members: Vec<Member> = Vec::with_capacity(components.len());
        for component in components {
            members.push(Member::new(predictor, component));
        }
        let mut rotated = Table::zeros(packs, model.sizes.factors() + 1);
        for time in 0..self.timeline.times.len() {
            let mut spread = Symmetric::zeros(model.sizes.factors() - 1);
            for (member, component) in members.iter_mut().zip(components) {
                member.move_to(predictor, component, time, &mut spread);
            }
            let axes = principal_axes(&spread);
            let mut next = 0;
            for (member, component) in members.iter().zip(components) {
                rotated.values.copy_from_slice(&member.normal.values);
                for pack in 0..packs {
                    for axis in 0..spread.size() {
                        rotated[pack][1 + axis] =
                            Lanes::combine(&member.normal[pack][1..], &axes[axis]);
                    }
                }

                for tile in next..next + component.tiles {
                    let points = &self.points[tile % self.points.len()];
                    probit.fill(&rotated, points, &mut tally.features);
                    tally.add(component.weight);
                }
                next += component.tiles;
            }
            tally.finish(out);
        }
    }
}

impl Query for PopulationQuery {
    /// The quantities, within times, within groups.
    fn answer(&self, draw: &[f32], _: u64) -> Vec<f64> {
        let mut parameters = Parameters::new(&self.model);
        unpack_draw(draw, |visit| parameters.visit_draw(visit));
        let predictor = Predictor::new(&self.model, &self.timeline, &parameters);
        let mixture = Mixture {
            covariates: &self.model.covariates,
            weights: &parameters.population_weights,
            models: &parameters.covariate_models,
        };
        let mut out = Vec::new();
        for cells in &self.groups {
            let components = mixture.components(cells, self.points.len(), self.seed);
            vectorized!(self.tabulate(&predictor, &components, &mut out));
        }
        out
    }
}

/// A component's normal distribution at one time, and what does not change with time.
struct Member {
    surfaces: Vec<Surface>,
    terms: Vec<(Lanes, Lanes)>,
    /// As [`Probit::fill`] takes it. People's own effects are part of the noise.
    normal: Table<Lanes>,
}

impl Member {
    #[inline(always)]
    fn new(predictor: &Predictor, component: &Component) -> Self {
        let (model, packs) = (predictor.model, &predictor.parameters.packs);
        let mut run = Run::default();
        run.set_covariates(model, &component.covariates);
        let mut member = Self {
            surfaces: vec![Surface::new(model); packs.len()],
            terms: Vec::new(),
            normal: Table::zeros(packs.len(), model.sizes.factors() + 1),
        };
        for (at, pack) in packs.iter().enumerate() {
            member.surfaces[at].select(model, &pack.coefficients, &run.design);
            member
                .terms
                .push(predictor.covariate_terms(at, component.cluster, &run));
            let variance = pack.noise_variance[component.cluster]
                + predictor.effect_scale(at) * predictor.effect_scale(at);
            member.normal[at][model.sizes.factors()] = Lanes::ONE / variance.map(f64::sqrt);
        }
        member
    }

    /// Also adds the component's share of how much each pair of factors moves the outcomes.
    #[inline(always)]
    fn move_to(
        &mut self,
        predictor: &Predictor,
        component: &Component,
        time: usize,
        spread: &mut Symmetric<Lanes>,
    ) {
        for (pack, surface) in self.surfaces.iter_mut().enumerate() {
            surface.evaluate(predictor.timeline, &[time]);
            let (values, inverse_sd) = self.normal[pack].split_at_mut(surface.values.width());
            values.copy_from_slice(&surface.values[0]);
            predictor.add_cluster(
                predictor.model.sizes,
                (pack, component.cluster),
                self.terms[pack],
                time,
                values,
            );
            let shift = Lanes::combine(
                &values[1..],
                &predictor.parameters.factor_means[component.cluster],
            );
            values[0] += shift;
            let used = Lanes::mask(predictor.model.outcomes.lane_bits(pack));
            let share = component.weight * component.tiles as f64;
            spread.add_outer(&values[1..], used * inverse_sd[0] * inverse_sd[0] * share);
        }
    }
}

/// A rotation of the factors, an axis a row, that puts the most important first.
fn principal_axes(spread: &Symmetric<Lanes>) -> Table<f64> {
    let size = spread.size();
    let matrix = Mat::from_fn(size, size, |row, column| spread.get(row, column).sum());
    let vectors = match matrix.self_adjoint_eigen(Side::Lower) {
        Ok(eigen) => eigen.U().to_owned(),
        Err(_) => Mat::identity(size, size),
    };
    Table::from_fn(size, size, |axis, factor| {
        vectors[(factor, size - 1 - axis)]
    })
}
