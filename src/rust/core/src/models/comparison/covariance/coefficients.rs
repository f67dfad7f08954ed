//! `Psi`, `A` and `B` together: a multivariate regression of the latent values on `z` and `z eta`,
//! whose posterior is inverse Wishart and matrix normal.

use super::{State, Sweep};
use crate::models::comparison::kernels::inner;
use crate::numerics::cholesky::Symmetric;
use crate::numerics::lanes::flat;
use crate::numerics::random::{gamma, normal};
use crate::numerics::{Random, Table};
use crate::vectorized;

pub fn update(state: &mut State, sweep: &Sweep) {
    let (priors, terms) = (&sweep.model.priors, sweep.model.terms());
    let (width, columns) = (2 * terms, sweep.model.survey.outcomes.columns);
    let (products, interviews) = state.pool(sweep, |_, block, _| {
        vectorized!({
            block.set_regressors(sweep.model);
            let regressors = (0..width).map(|term| flat(&block.regressors[term]));
            let latent = (0..columns).map(|column| flat(&block.latent[column]));
            let rows: Vec<&[f64]> = regressors.chain(latent).collect();
            let products = Symmetric::from_fn(
                rows.len(),
                #[inline(always)]
                |a, b| inner(rows[a], rows[b]),
            );
            (products, block.people.owner.len() as f64)
        })
    });
    let mut regression = Symmetric::from_fn(width, |a, b| {
        let same_matrix = f64::from(u8::from(a / terms == b / terms));
        products.get(a, b) + same_matrix * priors.coefficient_precision.get(a % terms, b % terms)
    });
    regression.factor();
    let mut whitened = Table::from_fn(columns, width, |k, term| products.get(width + k, term));
    for column in 0..columns {
        regression.solve_lower(&mut whitened[column]);
    }
    let scale = Symmetric::from_fn(columns, |a, b| {
        priors.noise_scale.get(a, b) + products.get(width + a, width + b)
            - inner(&whitened[a], &whitened[b])
    });
    let (parameters, random) = (&mut state.parameters, &mut sweep.random());
    parameters.precision = wishart(priors.noise_freedom as f64 + interviews, scale, random);

    let mut noise = parameters.precision.clone();
    noise.factor();
    for term in 0..width {
        let mut errors: Vec<f64> = (0..columns).map(|_| normal(random)).collect();
        noise.solve_upper(&mut errors);
        for (column, error) in errors.into_iter().enumerate() {
            whitened[column][term] += error;
        }
    }
    for column in 0..columns {
        regression.solve_upper(&mut whitened[column]);
    }
    parameters.coefficients = whitened;
}

/// A Wishart matrix with mean `freedom` times the inverse of `scale`, by Bartlett's decomposition.
fn wishart(freedom: f64, mut scale: Symmetric<f64>, random: &mut Random) -> Symmetric<f64> {
    let size = scale.size();
    scale.factor();
    let mut draw = Symmetric::zeros(size);
    for at in 0..size {
        let mut column = vec![0.0; at];
        column.push(gamma(0.5 * (freedom - at as f64), 0.5, random).sqrt());
        column.extend((at + 1..size).map(|_| normal(random)));
        scale.solve_upper(&mut column);
        draw.add_outer(&column, 1.0);
    }
    draw
}
