//! Scrambled Sobol points, in tiles that vectorise.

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
    /// Standard normal coordinates; the first are the most evenly spread.
    pub normals: Vec<Wide>,
    /// One more, uniform, for the noise of each nominal item.
    pub uniforms: Vec<Wide>,
}

/// The points that serve every draw, time and region.
#[derive(Debug, Clone)]
pub struct Points {
    pub tiles: Vec<PointTile>,
}

impl Points {
    /// Enough for any of a question's regions.
    pub fn for_question(question: &Question, normals: usize) -> Self {
        let tiles = question.regions.iter().map(|region| region.tiles).max();
        let tiles = tiles.unwrap_or(1).next_power_of_two();
        Self::new(tiles, normals, question.items.uniforms, question.seed)
    }

    /// The uniform coordinates take the sequence's first and best, since rare levels hang on them.
    pub fn new(tiles: usize, normals: usize, uniforms: usize, seed: u32) -> Self {
        let tile = |tile: usize| {
            let coordinate = |at: usize, transform: fn(f64) -> f64| {
                Wide::from_fn(|lane| transform(uniform(tile * WIDE + lane, at, seed)) as f32)
            };
            PointTile {
                normals: (0..normals)
                    .map(|at| coordinate(uniforms + at, quantile))
                    .collect(),
                uniforms: (0..uniforms).map(|at| coordinate(at, |u| u)).collect(),
            }
        };
        Self {
            tiles: (0..tiles).map(tile).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_aligned_block_of_points_is_stratified_in_every_coordinate() {
        for (first, coordinate) in [(0, 0), (192, 7), (MOST_POINTS, 1), (64, COORDINATES + 3)] {
            let part = |point: usize| (64.0 * uniform(point, coordinate, 5)) as usize;
            let mut parts: Vec<usize> = (first..first + 64).map(part).collect();
            parts.sort_unstable();
            assert!(parts.into_iter().eq(0..64));
        }
    }
}
