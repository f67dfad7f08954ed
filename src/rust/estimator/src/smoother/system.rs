//! The linear mixed model of all cells, at given sizes.
//!
//! A group's own covariance is diagonal plus a low rank, and the shared curve adds a low rank to all
//! groups together. Both are inverted by Woodbury's identity. Values have a row for each draw and a
//! column for each cell.

use faer::{Mat, MatRef};

use super::breaks::Break;
use super::prior::{Features, Prior, Shapes};
use super::sizes::{Size, Sizes};
use crate::arrays::{
    cholesky, column, log_determinant, scaled_columns, scaled_rows, side_by_side, solve_with,
};
use crate::cells::Correlation;

/// One group's linearised cells. One that says nothing has a standard error of zero.
pub struct Working {
    residual: Vec<f64>,
    pub se: Vec<f64>,
    /// The working covariance: a share of each variance, plus the product of the factors.
    own: f64,
    factors: Mat<f64>,
}

impl Working {
    pub fn new(residual: Vec<f64>, se: Vec<f64>, correlation: &Correlation) -> Self {
        Self {
            factors: scaled_rows(correlation.factors.as_ref(), &se),
            own: correlation.own,
            residual,
            se,
        }
    }

    pub fn residuals(&self) -> Mat<f64> {
        column(&self.residual).transpose().to_owned()
    }
}

/// A group's precision, given the shared curve, is `diag(precision) - low * low'`.
pub struct Group {
    pub precision: Vec<f64>,
    pub low: Mat<f64>,
    /// The group's own shapes at all points, times their sizes.
    pub features: Mat<f64>,
    /// The precision times the shared shapes.
    pub shared: Mat<f64>,
}

impl Group {
    fn weighed(&self, values: MatRef<f64>) -> Mat<f64> {
        scaled_columns(values, &self.precision) - values * &self.low * self.low.transpose()
    }
}

pub struct System<'a> {
    shapes: &'a Shapes,
    pub groups: Vec<Group>,
    pub shared: Features,
    pub rough: f64,
    /// What the groups say of the shared shapes' coefficients, and their deviance without those.
    information: Mat<f64>,
    score: Mat<f64>,
    deviance: f64,
}

fn shared_blocks<'a>(
    prior: &'a Prior,
    sizes: &Sizes,
    breaks: &'a [Break],
) -> Vec<(MatRef<'a, f64>, f64)> {
    let mut blocks = prior.shared(sizes);
    blocks.extend(Break::blocks(breaks, None));
    blocks
}

impl<'a> System<'a> {
    pub fn new(prior: &Prior<'a>, working: &[Working], sizes: &Sizes, breaks: &[Break]) -> Self {
        let (cells, rough) = (prior.shapes.cells, sizes[Size::Rough]);
        let shared = Features::new(&shared_blocks(prior, sizes, breaks));
        let shapes = shared.shapes.subrows(0, cells);
        let mut information = Mat::zeros(shapes.ncols(), shapes.ncols());
        let (mut score, mut deviance) = (Mat::zeros(1, shapes.ncols()), 0.0);
        let mut group = |(g, working): (usize, &Working)| {
            let mut blocks = prior.own(sizes, g);
            blocks.extend(Break::blocks(breaks, Some(g)));
            let features = Features::new(&blocks).scaled();
            let precision =
                |&se: &f64| f64::from(se > 0.0) / (working.own * se * se + rough * rough);
            let precision: Vec<f64> = working.se.iter().map(precision).collect();
            let all = side_by_side(
                cells,
                &[features.subrows(0, cells), working.factors.as_ref()],
            );
            let mut low = scaled_rows(all.as_ref(), &precision);
            let identity = Mat::<f64>::identity(all.ncols(), all.ncols());
            let root = cholesky((all.transpose() * &low + identity).as_ref());
            root.solve_lower_triangular_in_place(low.as_mut().transpose_mut());
            let mut group = Group {
                precision,
                low,
                features,
                shared: Mat::new(),
            };
            group.shared = group.weighed(shapes.transpose()).transpose().to_owned();
            let residuals = working.residuals();
            information += shapes.transpose() * &group.shared;
            score += &residuals * &group.shared;
            let live = group.precision.iter().filter(|&&own| own > 0.0);
            deviance += log_determinant(root.as_ref()) - live.map(|own| own.ln()).sum::<f64>()
                + (group.weighed(residuals.as_ref()) * residuals.transpose())[(0, 0)];
            group
        };
        Self {
            shapes: prior.shapes,
            groups: working.iter().enumerate().map(&mut group).collect(),
            shared,
            rough,
            information,
            score,
            deviance,
        }
    }

    /// The Cholesky factor of the posterior precision of the shared coefficients over their sizes.
    fn root(&self, sizes: &[f64]) -> Mat<f64> {
        let entry =
            |a: usize, b: usize| sizes[a] * sizes[b] * self.information[(a, b)] + f64::from(a == b);
        cholesky(Mat::from_fn(sizes.len(), sizes.len(), entry).as_ref())
    }

    /// Some scores of the shared coefficients, as columns whose inner products are those under the
    /// coefficients' posterior covariance.
    pub fn whitened(&self, scores: MatRef<f64>) -> Mat<f64> {
        let mut scores = scaled_rows(scores.transpose(), &self.shared.sizes);
        self.root(&self.shared.sizes)
            .solve_lower_triangular_in_place(scores.as_mut());
        scores
    }

    pub fn deviance(&self) -> f64 {
        self.deviance_at(&self.shared.sizes)
    }

    /// At other sizes, which differ in those of the shared curve alone.
    pub fn deviance_if_shared(&self, prior: &Prior, sizes: &Sizes, breaks: &[Break]) -> f64 {
        self.deviance_at(&Features::sizes(&shared_blocks(prior, sizes, breaks)))
    }

    fn deviance_at(&self, sizes: &[f64]) -> f64 {
        let root = self.root(sizes);
        let mut score = scaled_rows(self.score.transpose(), sizes);
        root.solve_lower_triangular_in_place(score.as_mut());
        self.deviance + log_determinant(root.as_ref()) - score.squared_norm_l2()
    }

    /// The shared coefficients' posterior mean, and each group's `values` times the precision of all.
    pub fn solved(&self, mut values: Vec<Mat<f64>>) -> (Mat<f64>, Vec<Mat<f64>>) {
        let sizes = &self.shared.sizes;
        let mut score = Mat::zeros(values[0].nrows(), sizes.len());
        for (group, own) in self.groups.iter().zip(&values) {
            score += own * &group.shared;
        }
        let scaled = solve_with(
            self.root(sizes).as_ref(),
            scaled_rows(score.transpose(), sizes),
        );
        let shared = scaled_columns(scaled.transpose(), sizes);
        let curve = &shared * self.shared.shapes.subrows(0, self.shapes.cells).transpose();
        for (group, own) in self.groups.iter().zip(&mut values) {
            *own = group.weighed((&*own - &curve).as_ref());
        }
        (shared, values)
    }

    /// Each group's posterior mean at all points, if its cells' residuals were `values`.
    pub fn fitted(&self, values: Vec<Mat<f64>>) -> Vec<Mat<f64>> {
        let (shared, weighed) = self.solved(values);
        let shared = shared * self.shared.shapes.transpose();
        let own = |(group, weighed): (&Group, Mat<f64>)| {
            let coefficients = &weighed * group.features.subrows(0, self.shapes.cells);
            let mut curve = coefficients * group.features.transpose() + &shared;
            self.add_at_points(&mut curve, &weighed, self.rough * self.rough);
            curve
        };
        self.groups.iter().zip(weighed).map(own).collect()
    }

    /// Adds a multiple of values at the cells to a curve at all points.
    pub fn add_at_points(&self, curve: &mut Mat<f64>, values: &Mat<f64>, times: f64) {
        let cells = self.shapes.cells;
        let between = self
            .shapes
            .places
            .iter()
            .zip(cells..)
            .flat_map(|(own, point)| {
                [
                    (point, own.before, 1.0 - own.share),
                    (point, own.after, own.share),
                ]
            });
        for (point, cell, share) in (0..cells).map(|cell| (cell, cell, 1.0)).chain(between) {
            let pairs = curve
                .col_as_slice_mut(point)
                .iter_mut()
                .zip(values.col_as_slice(cell));
            pairs.for_each(|(total, value)| *total += times * share * value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arrays::solve;

    #[test]
    fn the_low_rank_algebra_agrees_with_one_covariance_of_all_cells() {
        const CELLS: usize = 7;
        let times = [1.0, 2.0, 3.0, 5.0, 6.0, 8.0, 9.0];
        let shapes = Shapes::new(&times, &[], &[5.0]);
        let prior = Prior::alone(&shapes, 1.0, 0.0, 2);
        let residual = |k: usize| (k as f64).sin();
        let se = |k: usize| 0.1 + 0.05 * (k % 4) as f64;
        let working = [0, CELLS].map(|first| {
            let cells = || first..first + CELLS;
            let (residuals, errors) = (cells().map(residual), cells().map(se));
            Working::new(
                residuals.collect(),
                errors.collect(),
                &Correlation::none(CELLS),
            )
        });
        let system = System::new(&prior, &working, &Sizes::LOOSE, &[]);

        let square = |features: &Mat<f64>| features * features.transpose();
        let (shared, own) = (
            square(&system.shared.scaled()),
            square(&system.groups[0].features),
        );
        let signal = Mat::from_fn(2 * CELLS, 2 * CELLS, |a, b| {
            let cells = (a % CELLS, b % CELLS);
            let same_group = f64::from(a / CELLS == b / CELLS);
            shared[cells] + same_group * own[cells] + f64::from(a == b) * system.rough.powi(2)
        });
        let mut covariance = signal.clone();
        (0..2 * CELLS).for_each(|k| covariance[(k, k)] += se(k).powi(2));
        let residuals = Mat::from_fn(2 * CELLS, 1, |k, _| residual(k));
        let weighed = solve(covariance.as_ref(), residuals.clone());
        let deviance = log_determinant(cholesky(covariance.as_ref()).as_ref())
            + (residuals.transpose() * &weighed)[(0, 0)];
        assert!((system.deviance() - deviance).abs() < 1e-6);

        let expected = signal * weighed;
        let fitted = system.fitted(working.iter().map(Working::residuals).collect());
        for k in 0..2 * CELLS {
            assert!((fitted[k / CELLS][(0, k % CELLS)] - expected[(k, 0)]).abs() < 1e-6);
        }
    }
}
