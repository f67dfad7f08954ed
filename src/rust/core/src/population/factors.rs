//! Probabilities under a model whose latent columns are, in each cluster, linear in the design and
//! in standard normal coordinates, plus independent normal noise.

use std::collections::BTreeSet;

use faer::{Mat, Side};

use super::effort::TILES_AT_ONCE;
use super::integrate::{Probabilities, Tile};
use super::probit::Probit;
use super::question::Question;
use super::tiling::{Component, Composition};
use crate::data::Outcomes;
use crate::numerics::vector::add_scaled;
use crate::numerics::{Table, Wide, WIDE};
use crate::vectorized;

/// One draw of such a model.
pub trait FactorModel {
    /// Writes all of a cluster's coefficients and noise at one of the question's times.
    fn write(&mut self, cluster: usize, time: usize, out: &mut Linear);
}

/// The question's latent columns in one cluster at one time.
pub struct Linear {
    /// A row per design column. For [`WIDE`] latent columns at a time, it holds the coefficient
    /// on one and then those on the coordinates.
    coefficients: Table<Wide>,
    inverse_sd: Vec<Wide>,
    /// One more than the number of coordinates.
    length: usize,
}

impl Linear {
    fn new(terms: usize, dimensions: usize, columns: usize) -> Self {
        let vectors = columns.div_ceil(WIDE);
        Self {
            coefficients: Table::zeros(terms, vectors * (1 + dimensions)),
            inverse_sd: vec![Wide::ZERO; vectors],
            length: 1 + dimensions,
        }
    }

    /// Sets a latent column's coefficient on a design column, times one (`factor` zero) or times
    /// the coordinate `factor - 1`. Those that are not set are zero.
    #[inline(always)]
    pub fn set(&mut self, column: usize, term: usize, factor: usize, value: f64) {
        self.coefficients[term][column / WIDE * self.length + factor][column % WIDE] = value as f32;
    }

    #[inline(always)]
    pub fn set_noise(&mut self, column: usize, variance: f64) {
        self.inverse_sd[column / WIDE][column % WIDE] = variance.sqrt().recip() as f32;
    }

    /// Puts the coefficients in units of the noise.
    #[inline(always)]
    fn standardise(&mut self) {
        let vectors = self.coefficients.values.chunks_exact_mut(self.length);
        for (own, &inverse_sd) in vectors.zip(self.inverse_sd.iter().cycle()) {
            for value in own {
                *value *= inverse_sd;
            }
        }
    }

    /// The mean and loadings of people with this design row.
    #[inline(always)]
    fn evaluate(&self, design: &[f64], out: &mut [Wide]) {
        out.fill(Wide::ZERO);
        for (term, &value) in design.iter().enumerate().filter(|(_, &value)| value != 0.0) {
            add_scaled(out, &self.coefficients[term], value as f32);
        }
    }

    /// Turns the coordinates so that those which move the latent columns most, for people with
    /// this design row, come first. There the points are most even.
    #[inline(always)]
    fn rotate(&mut self, design: &[f64], spare: &mut [Wide]) {
        self.evaluate(design, spare);
        let size = self.length - 1;
        let spread = Mat::from_fn(size, size, |a, b| {
            let products = spare
                .chunks_exact(self.length)
                .map(|own| own[1 + a] * own[1 + b]);
            products.fold(Wide::ZERO, |sum, own| sum + own).total()
        });
        let Ok(eigen) = spread.self_adjoint_eigen(Side::Lower) else {
            return;
        };
        let axes = Table::from_fn(size, size, |axis, at| eigen.U()[(at, size - 1 - axis)]);
        for own in self.coefficients.values.chunks_exact_mut(self.length) {
            spare[..size].copy_from_slice(&own[1..]);
            for (axis, loading) in own[1..].iter_mut().enumerate() {
                *loading = Wide::combine(spare, &axes[axis]);
            }
        }
    }
}

/// A cluster that has people in some region.
struct Cluster {
    /// About their mean row of the design.
    design: Vec<f64>,
    linear: Linear,
}

pub struct FactorProbabilities<'a, M> {
    model: M,
    probit: Probit<'a>,
    clusters: Vec<Option<Cluster>>,
    /// The mean and loadings of the component in hand.
    current: Vec<Wide>,
    /// Which sets of four latent columns hold one of an item.
    blocks: Vec<usize>,
}

impl<'a, M: FactorModel> FactorProbabilities<'a, M> {
    pub fn new(
        model: M,
        dimensions: usize,
        (outcomes, knots): (&Outcomes, &[Vec<f64>]),
        question: &'a Question,
        compositions: &[Composition],
    ) -> Self {
        let (mut clusters, columns) = (Vec::new(), question.items.columns.len());
        for composition in compositions {
            for own in &composition.components {
                clusters.resize_with(clusters.len().max(own.cluster + 1), || None);
                let cluster = clusters[own.cluster].get_or_insert_with(|| Cluster {
                    design: vec![0.0; own.design.len()],
                    linear: Linear::new(own.design.len(), dimensions, columns),
                });
                let share = composition.share * own.weight * own.tiles as f64;
                add_scaled(&mut cluster.design, &own.design, share);
            }
        }
        for cluster in clusters.iter_mut().flatten() {
            let share = cluster.design[0];
            cluster.design.iter_mut().for_each(|value| *value /= share);
        }
        let used = question
            .items
            .list
            .iter()
            .flat_map(|item| item.columns.clone());
        let blocks: BTreeSet<usize> = used.map(|column| column / 4).collect();
        Self {
            model,
            blocks: blocks.into_iter().collect(),
            probit: Probit::new(outcomes, &question.items, knots, TILES_AT_ONCE),
            clusters,
            current: vec![Wide::ZERO; columns.div_ceil(WIDE) * (1 + dimensions)],
        }
    }

    /// Gives the probit the latent columns at each tile.
    #[inline(always)]
    fn place(&mut self, tiles: &[Tile]) {
        let mut last: Option<&Component> = None;
        for (at, tile) in tiles.iter().enumerate() {
            let Some(Cluster { linear, .. }) = &self.clusters[tile.component.cluster] else {
                continue;
            };
            if !last.is_some_and(|last| std::ptr::eq(last, tile.component)) {
                linear.evaluate(&tile.component.design, &mut self.current);
                last = Some(tile.component);
            }
            for &block in &self.blocks {
                let means = &mut self.probit.means[at][4 * block..][..4];
                let inverse_sd = &mut self.probit.inverse_sd[at][4 * block..][..4];
                let (vector, lane) = (4 * block / WIDE, 4 * block % WIDE);
                let own = vector * linear.length..(vector + 1) * linear.length;
                let normals = &tile.points.normals;
                let mut sums = four_columns(&self.current[own.clone()], lane, normals);
                for &(term, departure) in &tile.component.departures {
                    let slopes =
                        four_columns(&linear.coefficients[term][own.clone()], lane, normals);
                    for (sum, slope) in sums.iter_mut().zip(slopes) {
                        sum.add_product(slope, departure);
                    }
                }
                means.copy_from_slice(&sums);
                inverse_sd.copy_from_slice(&linear.inverse_sd[vector].0[lane..lane + 4]);
            }
            for (out, &uniform) in self.probit.uniforms[at]
                .iter_mut()
                .zip(&tile.points.uniforms)
            {
                *out = uniform;
            }
        }
    }
}

/// The latent columns from `lane` on at a tile, given their mean and loadings.
#[inline(always)]
fn four_columns(coefficients: &[Wide], lane: usize, normals: &[Wide]) -> [Wide; 4] {
    let mut sums = [Wide::ZERO; 4];
    for (column, sum) in sums.iter_mut().enumerate() {
        *sum = Wide::splat(coefficients[0][lane + column]);
    }
    for (loadings, &z) in coefficients[1..].iter().zip(normals) {
        for (column, sum) in sums.iter_mut().enumerate() {
            sum.add_product(z, loadings[lane + column]);
        }
    }
    sums
}

impl<M: FactorModel> Probabilities for FactorProbabilities<'_, M> {
    fn move_to(&mut self, time: usize) {
        vectorized!(
            for (index, cluster) in self.clusters.iter_mut().enumerate() {
                if let Some(Cluster { design, linear }) = cluster {
                    linear.coefficients.values.fill(Wide::ZERO);
                    self.model.write(index, time, linear);
                    linear.standardise();
                    linear.rotate(design, &mut self.current);
                }
            }
        );
    }

    fn fill(&mut self, tiles: &[Tile], features: &mut Table<Wide>) {
        vectorized!(self.place(tiles));
        vectorized!(self.probit.fill(tiles.len(), features));
    }
}
