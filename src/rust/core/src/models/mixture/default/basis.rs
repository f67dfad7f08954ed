//! The functions of time that the default model's curves combine.

use std::f64::consts::PI;

use crate::numerics::Table;

/// The first `count` of them, a row per time.
pub fn basis_at(times: &[f64], count: usize) -> Table<f64> {
    Table::from_fn(times.len(), count, |at, order| {
        basis_function(order, times[at])
    })
}

/// A constant, a line, then ever faster waves: to a close approximation the orthonormal
/// eigenfunctions of the cubic smoothing spline on 0..1. Outside it they continue as lines.
fn basis_function(order: usize, time: f64) -> f64 {
    match order {
        0 => 1.0,
        1 => 12.0_f64.sqrt() * (time - 0.5),
        _ => {
            let frequency = (order as f64 - 0.5) * PI;
            let inside = time.clamp(0.0, 1.0);
            let (sine, cosine) = (frequency * inside).sin_cos();
            let left = (-frequency * inside).exp();
            let right =
                (-frequency * (1.0 - inside)).exp() * if order % 2 == 0 { 1.0 } else { -1.0 };
            let slope = frequency * (right - left - sine - cosine);
            cosine - sine + left + right + slope * (time - inside)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_basis_is_nearly_orthonormal() {
        let times: Vec<f64> = (0..2000).map(|at| (f64::from(at) + 0.5) / 2000.0).collect();
        let basis = basis_at(&times, 10);
        for (a, b) in (0..10).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let product: f64 = (0..2000)
                .map(|at| basis[at][a] * basis[at][b] / 2000.0)
                .sum();
            assert!(
                (product - f64::from(u8::from(a == b))).abs() < 0.02,
                "{a}, {b}: {product}"
            );
        }
    }
}
