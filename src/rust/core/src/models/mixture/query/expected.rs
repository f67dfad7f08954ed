//! The expected answers of given people, over an interview's noise and its fresh factors.
//! The noise is that which the person's other answers leave open.

use super::histories::each_noise;
use crate::data::outcomes::locate;
use crate::error::Result;
use crate::models::mixture::terms::Loadings;
use crate::models::mixture::{Block, Form, Predictor};
use crate::numerics::{Lanes, Table, Wide};
use crate::population::effort::TILES_PER_INTERVIEW;
use crate::population::items::{Items, Variable};
use crate::population::points::Points;
use crate::population::probit::Probit;
use crate::record::Record;
use crate::vectorized;

/// The means and shares to expect.
pub struct Expected {
    items: Items,
    variables: Vec<Variable>,
}

impl Expected {
    pub fn from_record(request: &Record, form: &Form) -> Result<Self> {
        let items = Items::from_record(request, &form.outcomes)?;
        Ok(Self {
            variables: Variable::list(request, 0, &items)?,
            items,
        })
    }

    /// The variables' expectations, within interviews.
    pub fn answer(&self, predictor: &Predictor, blocks: &[Block], seed: u32) -> Vec<f64> {
        let form = predictor.form;
        let fresh = form.sizes.interview_factors - form.sizes.drifting_factors;
        let points = Points::new(TILES_PER_INTERVIEW, fresh, self.items.uniforms, seed);
        let knots = &predictor.parameters.knots;
        let mut probit = Probit::new(&form.outcomes, &self.items, knots, TILES_PER_INTERVIEW);
        for (at, tile) in points.tiles.iter().enumerate() {
            probit.uniforms[at].copy_from_slice(&tile.uniforms);
        }
        let mut out = Vec::new();
        for block in blocks {
            vectorized!(self.append(predictor, block, &points, &mut probit, &mut out));
        }
        out
    }

    #[inline(always)]
    fn append(
        &self,
        predictor: &Predictor,
        block: &Block,
        points: &Points,
        probit: &mut Probit,
        out: &mut Vec<f64>,
    ) {
        let (form, count, start) = (predictor.form, self.variables.len(), out.len());
        let fresh = form.sizes.interview_factors - form.sizes.drifting_factors;
        let mut loadings = vec![Loadings::new(form); block.packs.len()];
        // A row per pack: the mean, then the loadings on the fresh factors.
        let mut normal: Table<Lanes> = Table::zeros(block.packs.len(), 1 + fresh);
        let mut features = Table::zeros(self.items.features, TILES_PER_INTERVIEW);
        let mut noise = Table::zeros(block.packs.len(), block.batch.interviews());
        for pack in 0..block.packs.len() {
            each_noise(predictor, block, pack, |at, mean, inverse_sd| {
                noise[pack][at] = (mean, inverse_sd);
                None
            });
        }
        out.resize(start + count * block.batch.interviews(), 0.0);
        for pattern in &block.patterns {
            for (pack, own) in loadings.iter_mut().enumerate() {
                predictor.fill(pack, pattern, own);
            }
            for &person in &pattern.people {
                for interview in block.batch.interviews_of(person) {
                    for (pack, own) in loadings.iter().enumerate() {
                        let on_fresh =
                            &own.values[block.slot[interview]][form.sizes.factors() - fresh..];
                        let row = &mut normal[pack];
                        row[1..].copy_from_slice(on_fresh);
                        let factors =
                            &block.interview_factors[interview][form.sizes.drifting_factors..];
                        row[0] = block.packs[pack].mean[interview] + noise[pack][interview].0
                            - Lanes::combine(&row[1..], factors);
                    }
                    for (at, &(column, _)) in self.items.columns.iter().enumerate() {
                        let (pack, lane) = locate(column);
                        let inverse_sd = noise[pack][interview].1[lane];
                        let scaled = |value: &Lanes| (value[lane] * inverse_sd) as f32;
                        for (tile, points) in points.tiles.iter().enumerate() {
                            let mut mean = Wide::splat(scaled(&normal[pack][0]));
                            for (loading, &z) in normal[pack][1..].iter().zip(&points.normals) {
                                mean.add_product(z, scaled(loading));
                            }
                            probit.means[tile][at] = mean;
                            probit.inverse_sd[tile][at] = inverse_sd as f32;
                        }
                    }
                    probit.fill(TILES_PER_INTERVIEW, &mut features);
                    let out = &mut out[start + count * interview..];
                    for (out, variable) in out.iter_mut().zip(&self.variables) {
                        *out = expectation(variable, &features);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn expectation(variable: &Variable, features: &Table<Wide>) -> f64 {
    let (mut sum, mut total) = (0.0, 0.0);
    for (feature, &category) in variable.features.clone().zip(&variable.category) {
        let mut chances = Wide::ZERO;
        for &tile in &features[feature] {
            chances += tile;
        }
        let chance = f64::from(chances.total());
        sum += chance * variable.categories[category].mean;
        total += chance;
    }
    sum / total
}
