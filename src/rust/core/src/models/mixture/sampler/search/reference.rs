//! The surface is the first cluster's predictor, and the clusters hold departures from it.

use crate::models::mixture::{Model, Parameters};

/// Gives the first cluster's coefficients to the surface, and takes them from every cluster. The
/// surface can express each regressor, so no mean changes.
pub fn absorb_first(model: &Model, parameters: &mut Parameters) {
    let (layout, directions) = (&model.layout, directions(model, parameters));
    for pack in &mut parameters.packs {
        for (regressor, surface) in directions.iter().enumerate() {
            let first = pack.coefficients[layout.cluster(0).start + regressor];
            for cluster in 0..model.sizes.clusters {
                pack.coefficients[layout.cluster(cluster).start + regressor] -= first;
            }
            for &(at, amount) in surface {
                pack.coefficients[at].add_product(first, amount);
            }
        }
    }
}

/// Each regressor, as a combination of the surface's coefficients.
fn directions(model: &Model, parameters: &Parameters) -> Vec<Vec<(usize, f64)>> {
    let (sizes, terms) = (&model.sizes, &model.layout.terms);
    let curve = |curve: usize, factor: usize| {
        let orders = parameters.curves[curve].iter().enumerate();
        orders.map(move |(order, &amount)| (terms[0].index(factor, order), amount))
    };
    let mut all = Vec::new();
    for factor in [0, 1] {
        all.push(vec![(terms[0].index(factor, 0), 1.0)]);
        for (term, &centre) in terms.iter().zip(&model.covariates.centre).skip(1) {
            all.push(vec![
                (term.index(factor, 0), 1.0),
                (terms[0].index(factor, 0), centre),
            ]);
        }
    }
    all.extend((0..sizes.mean_curves).map(|at| curve(at, 0).collect()));
    for row in 0..sizes.dynamic_factors {
        let first = sizes.mean_curves + row * sizes.random_effects;
        all.push(
            (0..sizes.random_effects)
                .flat_map(|at| curve(first + at, 1 + sizes.first_effect + at))
                .collect(),
        );
    }
    let loaded = (1 + sizes.person_factors()..).take(sizes.cluster_loadings);
    all.extend(loaded.map(|factor| vec![(terms[0].index(factor, 0), 1.0)]));
    all
}
