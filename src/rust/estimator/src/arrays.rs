//! Borrowed indices, and the linear algebra that several modules share.

use faer::linalg::matmul::matmul;
use faer::{unzip, zip, Accum, Mat, MatRef, Par, Side};

/// Places that count from one. Anything less is no place.
#[derive(Clone, Copy)]
pub struct Index<'a>(pub &'a [i32]);

impl Index<'_> {
    #[inline]
    pub fn get(self, k: usize) -> Option<usize> {
        let place = self.0[k];
        (place > 0).then(|| place as usize - 1)
    }

    /// For an index that has a place everywhere.
    #[inline]
    pub fn at(self, k: usize) -> usize {
        (self.0[k] as usize).wrapping_sub(1)
    }

    /// How many places there are to point at.
    pub fn extent(self) -> usize {
        self.0.iter().fold(0, |most, &place| most.max(place)) as usize
    }

    /// For each place, the elements that point at it.
    pub fn members(self) -> Vec<Vec<usize>> {
        let mut members = vec![Vec::new(); self.extent()];
        for k in 0..self.0.len() {
            if let Some(place) = self.get(k) {
                members[place].push(k);
            }
        }
        members
    }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    faer::RowRef::from_slice(a) * faer::ColRef::from_slice(b)
}

pub fn column(values: &[f64]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(values, values.len(), 1)
}

pub fn from_columns(rows: usize, columns: &[Vec<f64>]) -> Mat<f64> {
    let mut matrix = Mat::zeros(rows, columns.len());
    for (j, values) in columns.iter().enumerate() {
        matrix.col_as_slice_mut(j).copy_from_slice(values);
    }
    matrix
}

pub fn side_by_side(rows: usize, blocks: &[MatRef<f64>]) -> Mat<f64> {
    let mut joined = Mat::zeros(rows, blocks.iter().map(|block| block.ncols()).sum());
    let mut first = 0;
    for block in blocks {
        joined.subcols_mut(first, block.ncols()).copy_from(block);
        first += block.ncols();
    }
    joined
}

pub fn scaled_rows(x: MatRef<f64>, scales: &[f64]) -> Mat<f64> {
    faer::ColRef::from_slice(scales).as_diagonal() * x
}

pub fn scaled_columns(x: MatRef<f64>, scales: &[f64]) -> Mat<f64> {
    x * faer::ColRef::from_slice(scales).as_diagonal()
}

/// X'WX, by blocks of rows that stay in the cache.
pub fn gram(x: MatRef<f64>, weights: &[f64]) -> Mat<f64> {
    const BLOCK: usize = 256;
    let mut products = Mat::zeros(x.ncols(), x.ncols());
    let mut scaled = Mat::zeros(BLOCK.min(x.nrows()), x.ncols());
    for (k, weights) in weights.chunks(BLOCK).enumerate() {
        let own = x.subrows(k * BLOCK, weights.len());
        let mut scaled = scaled.subrows_mut(0, weights.len());
        for j in 0..x.ncols() {
            zip!(
                scaled.as_mut().col_mut(j),
                own.col(j),
                faer::ColRef::from_slice(weights)
            )
            .for_each(|unzip!(scaled, x, weight)| *scaled = x * weight);
        }
        matmul(
            &mut products,
            Accum::Add,
            own.transpose(),
            scaled,
            1.0,
            Par::Seq,
        );
    }
    products
}

/// The lower Cholesky factor of a positive semidefinite matrix. Its diagonal is raised by the least
/// share that lets the factorisation through, so columns may be collinear or of any scale.
pub fn cholesky(matrix: MatRef<f64>) -> Mat<f64> {
    let mut raised = matrix.to_owned();
    for share in [1e-13, 1e-10, 1e-7, 1e-4, 1e-1] {
        for k in 0..matrix.nrows() {
            raised[(k, k)] = matrix[(k, k)].abs() * (1.0 + share) + 1e-200;
        }
        if let Ok(factor) = raised.llt(Side::Lower) {
            return factor.L().to_owned();
        }
    }
    panic!("a covariance matrix is not finite")
}

pub fn solve_with(lower: MatRef<f64>, mut right: Mat<f64>) -> Mat<f64> {
    lower.solve_lower_triangular_in_place(right.as_mut());
    let upper = lower.transpose();
    upper.solve_upper_triangular_in_place(right.as_mut());
    right
}

pub fn solve(matrix: MatRef<f64>, right: Mat<f64>) -> Mat<f64> {
    solve_with(cholesky(matrix).as_ref(), right)
}

pub fn inverse(matrix: MatRef<f64>) -> Mat<f64> {
    solve(matrix, Mat::identity(matrix.nrows(), matrix.nrows()))
}

pub fn log_determinant(lower: MatRef<f64>) -> f64 {
    (0..lower.nrows()).map(|k| 2.0 * lower[(k, k)].ln()).sum()
}

/// A symmetric matrix's eigenvalues, in rising order, and its eigenvectors.
pub fn eigen(matrix: MatRef<f64>) -> (Vec<f64>, Mat<f64>) {
    let parts = matrix.self_adjoint_eigen(Side::Lower);
    let parts = parts.expect("a covariance matrix is not finite");
    let values = parts.S().column_vector().iter().copied().collect();
    (values, parts.U().to_owned())
}

/// The symmetric root of a matrix, in which negative eigenvalues count as zero. It is unique, so
/// draws from it do not depend on the signs of the eigenvectors.
pub fn symmetric_root(matrix: MatRef<f64>) -> Mat<f64> {
    let (values, vectors) = eigen(matrix);
    let roots: Vec<f64> = values.iter().map(|value| value.max(0.0).sqrt()).collect();
    scaled_columns(vectors.as_ref(), &roots) * vectors.transpose()
}

pub fn ratio_or(numerator: f64, denominator: f64, otherwise: f64) -> f64 {
    if denominator > 0.0 {
        numerator / denominator
    } else {
        otherwise
    }
}
