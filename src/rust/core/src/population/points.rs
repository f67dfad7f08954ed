//! Scrambled Sobol points, in tiles that vectorise.

use super::effort::knob;
use super::question::Question;
use crate::numerics::normal::quantile;
use crate::numerics::{Wide, WIDE};

/// The length of the Sobol sequence, and its number of coordinates.
const MOST_POINTS: usize = 1 << 16;
const COORDINATES: usize = sobol_burley::NUM_DIMENSIONS as usize;

/// A coordinate of a point, strictly between zero and one.
pub fn uniform(point: usize, coordinate: usize, seed: u32) -> f64 {
    // Past the end of the sequence, or of its coordinates, it goes on with another scramble.
    let again = point / MOST_POINTS + 4096 * (coordinate / COORDINATES);
    let (point, coordinate) = (point % MOST_POINTS, coordinate % COORDINATES);
    let value = sobol_burley::sample(
        point as u32,
        coordinate as u32,
        seed.wrapping_add(again as u32),
    );
    f64::from(value).clamp(1e-7, 1.0 - 1e-7)
}

/// The coordinates of [`WIDE`] points.
#[derive(Debug, Clone)]
pub struct PointTile {
    /// Normal coordinates; the first are the most evenly spread.
    pub normals: Vec<Wide>,
    /// One more, uniform, for the noise of each nominal item.
    pub uniforms: Vec<Wide>,
    /// The weights that make the normal coordinates standard. On average they sum to one.
    pub weight: Wide,
}

/// Every draw uses the same points, so their error cannot widen an interval.
#[derive(Debug, Clone)]
pub struct Points {
    pub tiles: Vec<PointTile>,
}

impl Points {
    /// Enough for any of a question's regions.
    pub fn for_question(question: &Question, dimensions: usize) -> Self {
        let tiles = question.regions.iter().map(|region| region.tiles).max();
        let mut spreads = vec![1.0; dimensions];
        for (at, spread) in spreads.iter_mut().enumerate() {
            *spread = knob(&format!("Q_W{at}"), 1.0);
        }
        let tiles = tiles.unwrap_or(1).next_power_of_two();
        Self::new(tiles, &spreads, question.items.uniforms, question.seed)
    }

    /// There is a normal coordinate for each of the standard deviations in `spreads`.
    pub fn new(tiles: usize, spreads: &[f64], uniforms: usize, seed: u32) -> Self {
        let lead = (knob("Q_LEAD", 99.0) as usize).min(spreads.len());
        let tile = |tile: usize| {
            let value = |lane: usize, at: usize| uniform(tile * WIDE + lane, at, seed);
            let mut weight = Wide::splat(1.0 / WIDE as f32);
            let normal = |(at, &spread): (usize, &f64)| {
                let at = if at < lead { at } else { at + uniforms };
                Wide::from_fn(|lane| {
                    let z = quantile(value(lane, at));
                    weight[lane] *= (spread * (0.5 * z * z * (1.0 - spread * spread)).exp()) as f32;
                    (spread * z) as f32
                })
            };
            PointTile {
                normals: spreads.iter().enumerate().map(normal).collect(),
                uniforms: (lead..lead + uniforms)
                    .map(|at| Wide::from_fn(|lane| value(lane, at) as f32))
                    .collect(),
                weight,
            }
        };
        Self {
            tiles: (0..tiles).map(tile).collect(),
        }
    }
}
