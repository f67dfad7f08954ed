//! Linear changes of two factors at a time.

/// Two rows and two columns.
pub type Matrix = [[f64; 2]; 2];

/// The places of two of `(1, eta*, eta~, e)`.
pub type Plane = [usize; 2];

/// Each is a group of changes, in which the amounts add.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    /// Of the first factor; the amount is a logarithm.
    Stretch,
    /// Adds a multiple of the second to the first.
    Shear,
    Rotation,
}

impl Change {
    #[inline(always)]
    pub fn matrix(self, amount: f64) -> Matrix {
        match self {
            Self::Stretch => [[amount.exp(), 0.0], [0.0, 1.0]],
            Self::Shear => [[1.0, amount], [0.0, 1.0]],
            Self::Rotation => {
                let (sine, cosine) = amount.sin_cos();
                [[cosine, sine], [-sine, cosine]]
            }
        }
    }
}

/// What the loadings are multiplied by when the factors are multiplied by `matrix`.
#[inline(always)]
pub fn for_loadings([[a, b], [c, d]]: Matrix) -> Matrix {
    let inverse = 1.0 / (a * d - b * c);
    [[d * inverse, -c * inverse], [-b * inverse, a * inverse]]
}

/// The sum of the squares of the two changed values, where each is measured by its own `products`
/// of the old ones.
#[inline(always)]
pub fn squares(matrix: Matrix, products: &[Matrix; 2]) -> f64 {
    let square =
        |[a, b]: [f64; 2], p: &Matrix| a * a * p[0][0] + 2.0 * a * b * p[0][1] + b * b * p[1][1];
    square(matrix[0], &products[0]) + square(matrix[1], &products[1])
}

/// Changes two of the values.
#[inline(always)]
pub fn apply(matrix: Matrix, [first, second]: Plane, values: &mut [f64]) {
    let old = [values[first], values[second]];
    [values[first], values[second]] = matrix.map(|row| row[0] * old[0] + row[1] * old[1]);
}

/// Changes two rows of a square table.
#[inline(always)]
pub fn apply_to_rows(matrix: Matrix, plane: Plane, size: usize, values: &mut [f64]) {
    for column in 0..size {
        apply(matrix, plane.map(|row| row * size + column), values);
    }
}

/// Follows the change in a square table of the factors' products.
#[inline(always)]
pub fn apply_to_products(matrix: Matrix, plane: Plane, size: usize, values: &mut [f64]) {
    apply_to_rows(matrix, plane, size, values);
    for row in values.chunks_exact_mut(size) {
        apply(matrix, plane, row);
    }
}
