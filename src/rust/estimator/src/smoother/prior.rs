//! What the smoother assumes of curves before it sees the cells. Its points are the cells' times,
//! followed by the times that are asked for.

use faer::{Mat, MatRef};

use super::sizes::{Size, Sizes};
use crate::arrays::{self, cholesky, side_by_side, symmetric_root};

/// The shapes that bend have at most this many knots, evenly spread over the cells.
const KNOTS: usize = 40;

/// The Matern kernel's length, as a share of the range. Its curves are about as smooth as a cubic
/// spline, whose detail the learned size decides.
const BEND_LENGTH: f64 = 1.0 / 3.0;

/// The SDs of the shared and of each group's own level and trend. They are all but free: an effect
/// that a sample can detect keeps nine tenths of its size or more, and a group that is too thin to
/// speak stays within reach of the others. A model's curves leave less to depart from them.
const FREE: [f64; 2] = [1.0, 0.5];
const FREE_WITH_MODEL: [f64; 2] = [0.25, 0.25];

/// Where an asked time lies among the cells.
#[derive(Clone, Copy)]
pub struct Place {
    pub before: usize,
    pub after: usize,
    /// That of the later cell.
    pub share: f64,
    /// The variance of independent noise that the two cells do not fix, for a variance of one.
    pub unfixed: f64,
    /// The same for the shapes that bend.
    pub unbent: f64,
}

/// The shapes of a question's curves, with a row for each point.
pub struct Shapes {
    pub cells: usize,
    pub places: Vec<Place>,
    lines: Mat<f64>,
    named: Mat<f64>,
    hump: Mat<f64>,
    bend: Mat<f64>,
    rough: Mat<f64>,
}

/// Times in steps from one cell to the next. Visits are close where change is expected to be quick,
/// so a curve may bend as much between two of them however far apart they are.
fn step_of(cells: &[f64], time: f64) -> f64 {
    let last = cells.len() - 1;
    if last == 0 {
        return f64::from(time > cells[0]) - f64::from(time < cells[0]);
    }
    let inside = time.clamp(cells[0], cells[last]);
    let k = cells.partition_point(|&own| own <= inside).clamp(1, last) - 1;
    let beyond = (time - inside) * last as f64 / (cells[last] - cells[0]);
    k as f64 + (inside - cells[k]) / (cells[k + 1] - cells[k]) + beyond
}

impl Shapes {
    /// From each of the `breaks` on, a curve has a new level.
    pub fn new(cells: &[f64], asked: &[f64], breaks: &[f64]) -> Self {
        let times = [cells, asked].concat();
        let steps: Vec<f64> = times.iter().map(|&time| step_of(cells, time)).collect();
        let (points, last) = (times.len(), cells.len() - 1);
        let range = last.max(1) as f64;
        // A trend goes on for one range beyond each end, and no further.
        let line = |k: usize| match last {
            0 => steps[k],
            _ => (2.0 * (times[k] - cells[0]) / (cells[last] - cells[0]) - 1.0).clamp(-3.0, 3.0),
        };
        let knots = cells.len().min(KNOTS);
        let gap = range / (knots - 1).max(1) as f64;
        let matern = |step: f64, knot: usize| {
            let distance =
                3.0_f64.sqrt() * (step - gap * knot as f64).abs() / (BEND_LENGTH * range);
            (1.0 + distance) * (-distance).exp()
        };
        let root = cholesky(Mat::from_fn(knots, knots, |a, b| matern(gap * a as f64, b)).as_ref());
        let mut bend = Mat::from_fn(knots, points, |knot, k| matern(steps[k], knot));
        root.solve_lower_triangular_in_place(bend.as_mut());
        let place = |k: usize| {
            let inside = steps[k].clamp(0.0, last as f64);
            let share = inside.fract();
            Place {
                before: inside as usize,
                after: inside.ceil() as usize,
                share,
                unfixed: 2.0 * (share * (1.0 - share) + (steps[k] - inside).abs().min(1.0)),
                unbent: (1.0 - bend.col(k).squared_norm_l2()).max(0.0),
            }
        };
        let hat = |k: usize, knot: usize| {
            (1.0 - (steps[k].clamp(0.0, last as f64) / gap - knot as f64).abs()).max(0.0)
        };
        Self {
            cells: cells.len(),
            places: (cells.len()..points).map(place).collect(),
            lines: Mat::from_fn(points, 2, |k, j| if j == 0 { 1.0 } else { line(k) }),
            named: Mat::from_fn(points, breaks.len(), |k, j| {
                f64::from(times[k] >= breaks[j]) - 0.5
            }),
            hump: Mat::from_fn(points, 1, |k, _| 1.5 * line(k).powi(2).min(1.0) - 0.5),
            rough: Mat::from_fn(points, knots, hat),
            bend: bend.transpose().to_owned(),
        }
    }

    pub fn has_named_breaks(&self) -> bool {
        self.named.ncols() > 0
    }

    pub fn points(&self) -> usize {
        self.cells + self.places.len()
    }

    /// A value at every point, from one at every cell.
    pub fn at_points(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let between =
            |own: &Place| (1.0 - own.share) * value(own.before) + own.share * value(own.after);
        (0..self.cells)
            .map(&value)
            .chain(self.places.iter().map(between))
            .collect()
    }
}

/// One quantity's prior. Shapes and sizes are in `unit`s of the link.
pub struct Prior<'a> {
    pub shapes: &'a Shapes,
    pub unit: f64,
    /// Linked, with a column for each group.
    pub mean: Mat<f64>,
    /// For each group, a root of the covariance of the error in a model's mean.
    model: Vec<Mat<f64>>,
}

impl<'a> Prior<'a> {
    pub fn alone(shapes: &'a Shapes, unit: f64, centre: f64, groups: usize) -> Self {
        Self {
            shapes,
            unit,
            mean: Mat::full(shapes.points(), groups, centre),
            model: Vec::new(),
        }
    }

    /// `draws` are a model's, linked, with a column for each of its times within each group, and NaN
    /// where it has no answer. `spread` takes values at those times to the points.
    pub fn with_model(
        shapes: &'a Shapes,
        unit: f64,
        mut draws: Mat<f64>,
        spread: MatRef<f64>,
    ) -> Self {
        let average = |values: &[f64]| {
            let known = || values.iter().filter(|value| value.is_finite());
            known().sum::<f64>() / known().count() as f64
        };
        let means: Vec<f64> = (0..draws.ncols())
            .map(|j| average(draws.col_as_slice(j)))
            .collect();
        let (centre, scale) = (average(&means), unit * (draws.nrows() as f64).sqrt());
        let or = |value: f64, other: f64| if value.is_finite() { value } else { other };
        for (j, mean) in means.iter().enumerate() {
            let column = draws.col_as_slice_mut(j).iter_mut();
            column.for_each(|value| *value = or((*value - mean) / scale, 0.0));
        }
        let (times, groups) = (spread.ncols(), draws.ncols() / spread.ncols());
        let root = |g: usize| {
            let own = draws.subcols(g * times, times);
            spread * symmetric_root((own.transpose() * own).as_ref())
        };
        Self {
            shapes,
            unit,
            mean: spread * Mat::from_fn(times, groups, |k, g| or(means[g * times + k], centre)),
            model: (0..groups).map(root).collect(),
        }
    }

    /// The shapes that shared (0) and own (1) curves both have, with their sizes.
    fn common(&self, sizes: &Sizes, side: usize) -> Vec<(MatRef<'_, f64>, f64)> {
        let free = if self.model.is_empty() {
            FREE
        } else {
            FREE_WITH_MODEL
        };
        vec![
            (
                self.shapes.lines.as_ref(),
                free[side].hypot(sizes[Size::Wider]),
            ),
            (
                self.shapes.named.as_ref(),
                FREE[side].hypot(sizes[Size::Wider]),
            ),
            (
                self.shapes.bend.as_ref(),
                sizes[[Size::Shared, Size::Own][side]],
            ),
        ]
    }

    pub fn shared(&self, sizes: &Sizes) -> Vec<(MatRef<'_, f64>, f64)> {
        let mut blocks = self.common(sizes, 0);
        blocks.push((self.shapes.hump.as_ref(), sizes[Size::Hump]));
        blocks.push((self.shapes.rough.as_ref(), sizes[Size::Rough]));
        blocks
    }

    pub fn own(&self, sizes: &Sizes, group: usize) -> Vec<(MatRef<'_, f64>, f64)> {
        let mut blocks = self.common(sizes, 1);
        blocks.extend(self.model.get(group).map(|root| (root.as_ref(), 1.0)));
        blocks
    }
}

/// Shapes side by side, and the size of each column.
pub struct Features {
    pub shapes: Mat<f64>,
    pub sizes: Vec<f64>,
}

impl Features {
    pub fn new(blocks: &[(MatRef<f64>, f64)]) -> Self {
        let shapes: Vec<MatRef<f64>> = blocks.iter().map(|block| block.0).collect();
        Self {
            shapes: side_by_side(shapes[0].nrows(), &shapes),
            sizes: Self::sizes(blocks),
        }
    }

    pub fn sizes(blocks: &[(MatRef<f64>, f64)]) -> Vec<f64> {
        blocks
            .iter()
            .flat_map(|block| vec![block.1; block.0.ncols()])
            .collect()
    }

    pub fn scaled(&self) -> Mat<f64> {
        arrays::scaled_columns(self.shapes.as_ref(), &self.sizes)
    }
}
