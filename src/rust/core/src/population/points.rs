//! Scrambled Sobol points, in tiles that vectorise.

use crate::error::{ensure, Result};
use crate::numerics::normal::quantile;

pub const TILE: usize = 16;

/// One coordinate of [`TILE`] points.
pub type Tile = [f32; TILE];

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

/// The coordinates of one tile of points.
#[derive(Debug, Clone)]
pub struct PointTile {
    /// Standard normal coordinates; the first are the most evenly spread.
    pub normals: Vec<Tile>,
    /// One more, uniform, for the noise of nominal outcomes.
    pub uniform: Tile,
}

/// Tiles holding at least `points` points of `dimensions` normal coordinates.
pub fn point_tiles(points: usize, dimensions: usize, seed: u32) -> Result<Vec<PointTile>> {
    ensure(points > 0 && points <= 1 << 22, "points")?;
    let tile = |first: usize| {
        let coordinate = |at: usize, transform: fn(f64) -> f64| -> Tile {
            std::array::from_fn(|point| transform(uniform(first + point, at, seed)) as f32)
        };
        PointTile {
            normals: (0..dimensions).map(|at| coordinate(at, quantile)).collect(),
            uniform: coordinate(dimensions, |value| value),
        }
    };
    Ok((0..points).step_by(TILE).map(tile).collect())
}
