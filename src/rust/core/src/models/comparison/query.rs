//! Gammas, means and shares of subpopulations whose covariates are those of the sample.

use std::sync::Arc;

use super::{Model, People};
use crate::engine::Query;
use crate::error::Result;
use crate::population::composition::{groups, Cell, Component};
use crate::population::points::{point_tiles, PointTile, Tile};
use crate::population::report::Report;
use crate::population::tally::Tally;
use crate::record::{unpack_draw, Record};
use crate::vectorized;

/// One draw's category probabilities. At a point, the outcomes must be independent.
pub trait Probabilities {
    /// Turns to the people with this design row, at this time.
    fn place(&mut self, design: &[f64], time: f64);

    /// Writes every bin's probability. The points have one coordinate more than there are columns.
    fn fill(&mut self, points: &PointTile, features: &mut [Tile]);
}

pub struct SampleQuery<M> {
    model: Arc<M>,
    times: Vec<f64>,
    report: Report,
    groups: Vec<Vec<Component>>,
    points: Vec<PointTile>,
}

impl<M: Model> SampleQuery<M> {
    pub fn new(model: Arc<M>, request: &Record) -> Result<Self> {
        let survey = model.survey();
        let (count, seed) = (request.count("points")?, request.count("seed")? as u32);
        let points = point_tiles(count, survey.outcomes.columns + 1, seed)?;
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
        let group = |cells: &Vec<Cell>| {
            let inside = |row: &&[f64]| cells.iter().any(|cell| holds(cell, row));
            let members: Vec<&[f64]> = rows.iter().copied().filter(inside).collect();
            components(&members, points.len())
        };
        Ok(Self {
            times: request.numbers("times")?.to_vec(),
            report: Report::from_record(request, &survey.outcomes)?,
            groups: groups(request, &survey.covariates)?
                .iter()
                .map(group)
                .collect(),
            points,
            model,
        })
    }
}

/// Divides sorted rows of covariates among about `tiles` tiles: with exact weights if few of them
/// differ, and otherwise by systematic sampling.
fn components(rows: &[&[f64]], tiles: usize) -> Vec<Component> {
    if rows.chunk_by(|a, b| a == b).count() > tiles {
        let middle = |tile: usize| rows[(2 * tile + 1) * rows.len() / (2 * tiles)];
        return components(&(0..tiles).map(middle).collect::<Vec<_>>(), tiles);
    }
    let component = |equal: &[&[f64]]| {
        let own = (equal.len() * tiles / rows.len()).max(1);
        Component {
            cluster: 0,
            covariates: equal[0].to_vec(),
            tiles: own,
            weight: equal.len() as f64 / (rows.len() * own) as f64,
        }
    };
    rows.chunk_by(|a, b| a == b).map(component).collect()
}

impl<M: Model> Query for SampleQuery<M> {
    /// The quantities, within times, within groups.
    fn answer(&self, draw: &[f32], _: u64) -> Vec<f64> {
        let mut parameters = self.model.parameters();
        unpack_draw(draw, |visit| M::visit_parameters(&mut parameters, visit));
        let covariates = &self.model.survey().covariates;
        let mut probabilities = self.model.probabilities(&parameters, &self.report);
        let (mut tally, mut out) = (Tally::new(&self.report), Vec::new());
        let mut design = vec![0.0; covariates.width()];
        for components in &self.groups {
            for &time in &self.times {
                let mut tiles = self.points.iter().cycle();
                for component in components {
                    covariates.encode(&component.covariates, &mut design);
                    probabilities.place(&design, time);

                    for points in tiles.by_ref().take(component.tiles) {
                        probabilities.fill(points, &mut tally.features);
                        vectorized!(tally.add(component.weight));
                    }
                }
                tally.finish(&mut out);
            }
        }
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_keep_the_mean_of_the_covariates() {
        for distinct in [3, 1000] {
            let value = |at: u32| [f64::from(at * at / 1000 * distinct / 1000)];
            let values: Vec<[f64; 1]> = (0..1000).map(value).collect();
            let rows: Vec<&[f64]> = values.iter().map(|row| &row[..]).collect();
            let term = |own: &Component| own.weight * own.tiles as f64 * own.covariates[0];
            let mean: f64 = components(&rows, 64).iter().map(term).sum();
            let exact = values.iter().map(|row| row[0]).sum::<f64>() / 1000.0;
            assert!((mean / exact - 1.0).abs() < if distinct == 3 { 1e-12 } else { 0.005 });
        }
    }
}
