//! A question about a population whose covariates are those of the sample.

use std::sync::Arc;

use super::{Model, People};
use crate::data::Covariates;
use crate::engine::{PopulationKind, Query};
use crate::error::Result;
use crate::numerics::WIDE;
use crate::population::composition::Cell;
use crate::population::integrate::integrate;
use crate::population::points::Points;
use crate::population::question::{Question, Region};
use crate::population::tiling::{whole_tiles, Composition};
use crate::record::{unpack_draw, Record};

pub struct SampleQuery<M> {
    model: Arc<M>,
    question: Question,
    compositions: Vec<Composition>,
    points: Points,
}

impl<M: Model> SampleQuery<M> {
    pub fn new(model: Arc<M>, kind: PopulationKind, request: &Record) -> Result<Self> {
        let survey = model.survey();
        let question = Question::from_record(kind, request, &survey.outcomes, &survey.covariates)?;
        let batches = People::of(survey, &survey.panel);
        let mut rows: Vec<&[f64]> = batches
            .iter()
            .flat_map(|own| (0..own.batch.people()).map(|person| &own.covariates[person]))
            .collect();
        rows.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        let holds = |cell: &Cell, row: &[f64]| {
            cell.iter()
                .all(|&(at, lower, upper)| row[at] == upper || (lower < row[at] && row[at] < upper))
        };
        let compose = |region: &Region| {
            let inside = |row: &&[f64]| region.cells.iter().any(|cell| holds(cell, row));
            let members: Vec<&[f64]> = rows.iter().copied().filter(inside).collect();
            let design = |row: &[f64]| design(&survey.covariates, row);
            let share = members.len() as f64 / rows.len() as f64;
            systematic_sample(&members, share, region.tiles, &design)
        };
        Ok(Self {
            compositions: question.regions.iter().map(compose).collect(),
            points: Points::for_question(&question, model.dimensions(&question.items)),
            question,
            model,
        })
    }
}

fn design(covariates: &Covariates, row: &[f64]) -> Vec<f64> {
    let mut design = vec![0.0; covariates.width()];
    covariates.encode(row, &mut design);
    design
}

/// Spreads sorted rows of covariates evenly over about `tiles` tiles.
fn systematic_sample(
    rows: &[&[f64]],
    share: f64,
    tiles: usize,
    design: &impl Fn(&[f64]) -> Vec<f64>,
) -> Composition {
    let (mut composition, points) = (Composition::new(share), WIDE * whole_tiles(tiles as f64));
    let (mut passed, mut given) = (0, 0);
    for equal in rows.chunk_by(|a, b| a == b) {
        passed += equal.len();
        let due = (passed * points + rows.len() / 2) / rows.len();
        composition.add(0, &design(equal[0]), due - given, (points as f64).recip());
        given = due;
    }
    composition
}

impl<M: Model> Query for SampleQuery<M> {
    fn answer(&self, draw: &[f32], _: u64) -> Vec<f64> {
        let (question, compositions) = (&self.question, &self.compositions[..]);
        let mut parameters = self.model.parameters();
        unpack_draw(draw, |visit| M::visit_parameters(&mut parameters, visit));
        let mut probabilities = self
            .model
            .probabilities(&parameters, question, compositions);
        integrate(question, compositions, &self.points, probabilities.as_mut())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_keep_the_mean_of_the_covariates() {
        for distinct in [3, 1000] {
            let value = |at: u32| [f64::from(at * at / 1000 * distinct / 1000)];
            let values: Vec<[f64; 1]> = (0..1000).map(value).collect();
            let rows: Vec<&[f64]> = values.iter().map(|row| &row[..]).collect();
            let points = systematic_sample(&rows, 1.0, 16, &<[f64]>::to_vec).points();
            let mean: f64 = points.iter().map(|own| own.1[0] * own.2).sum();
            let exact = values.iter().map(|row| row[0]).sum::<f64>() / 1000.0;
            assert!((mean / exact - 1.0).abs() < 0.01);
        }
    }
}
