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
    /// The square root of each point's importance weight.
    pub root_weight: Tile,
}

/// Tiles holding at least `points` points of `dimensions` normal coordinates.
///
/// The first coordinates are drawn wider by the factors in `widening`, and weighted back. That
/// puts more points where the rare answers are.
pub fn point_tiles(
    points: usize,
    dimensions: usize,
    widening: &[f64],
    seed: u32,
) -> Result<Vec<PointTile>> {
    ensure(points > 0 && points <= 1 << 22, "points")?;
    let width = |coordinate: usize| widening.get(coordinate).copied().unwrap_or(1.0);
    let tile = |first: usize| {
        let coordinate = |at: usize| -> Tile {
            std::array::from_fn(|point| {
                (width(at) * quantile(uniform(first + point, at, seed))) as f32
            })
        };
        let normals: Vec<Tile> = (0..dimensions).map(coordinate).collect();
        let log_weight = |point: usize| -> f64 {
            let term = |(at, z): (usize, &Tile)| {
                width(at).ln() - 0.5 * f64::from(z[point]).powi(2) * (1.0 - width(at).powi(-2))
            };
            normals.iter().enumerate().map(term).sum()
        };
        PointTile {
            uniform: std::array::from_fn(|point| uniform(first + point, dimensions, seed) as f32),
            root_weight: std::array::from_fn(|point| (0.5 * log_weight(point)).exp() as f32),
            normals,
        }
    };
    Ok((0..points).step_by(TILE).map(tile).collect())
}
