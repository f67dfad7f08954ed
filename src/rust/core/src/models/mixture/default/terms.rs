//! The default model's list of terms. The sampler, its priors and every query follow from it.

use std::ops::Range;

use crate::data::Covariates;
use crate::error::{ensure, Result};
use crate::models::mixture::terms::{Term, Terms};
use crate::models::mixture::Sizes;
use crate::record::Record;

/// The most basis functions of time that the covariates' columns get in all, and the fewest each.
const INTERACTION_BUDGET: usize = 36;
const FEWEST_INTERACTIONS: usize = 4;

/// The places of the constant and of `eta*` among the factors.
pub const MEAN: usize = 0;
pub const TRAIT: usize = 1;

/// A term's design column and factor, and how many of the basis functions its curve has.
type Shape = (usize, usize, usize);

/// The terms that all clusters share: a curve for each design column and factor. The draws of
/// [`crate::models::mixture::earlier`] have the same.
pub fn surface(sizes: Sizes, covariates: &Covariates, basis: usize) -> Vec<Term> {
    let (width, factors) = (covariates.width(), sizes.factors());
    let interactions = (INTERACTION_BUDGET / (width - 1).max(1)).max(FEWEST_INTERACTIONS);
    let functions = |column| basis.min(if column == 0 { basis } else { interactions });
    let shape = |at| (at / factors, at % factors, functions(at / factors));
    lay_out((0..width * factors).map(shape), covariates, 0)
}

/// A cluster's departure from the surface. The first cluster has none.
fn departure(record: &Record, sizes: Sizes, width: usize) -> Result<Vec<Shape>> {
    let mut shapes = vec![(0, MEAN, 1 + record.count("mean_curves")?), (0, TRAIT, 2)];
    let loaded = record.count("dynamic_factors")?.min(sizes.person_factors);
    shapes.extend((TRAIT + 1..=loaded).map(|factor| (0, factor, 1)));
    if record.count("cluster_loadings")? > 0 {
        shapes.extend((1 + sizes.person_factors..sizes.factors()).map(|factor| (0, factor, 1)));
    }
    shapes.extend((1..width).flat_map(|column| [(column, MEAN, 1), (column, TRAIT, 1)]));
    Ok(shapes)
}

pub fn from_record(record: &Record, sizes: Sizes, covariates: &Covariates) -> Result<Terms> {
    let functions = record.count("basis")?;
    ensure(functions > 0, "basis")?;
    let shared = surface(sizes, covariates, functions);
    let shapes = departure(record, sizes, covariates.width())?;
    let (mut by_cluster, mut end) = (vec![Vec::new()], span(&shared).end);
    for _ in 1..sizes.clusters {
        let shapes = shapes
            .iter()
            .map(|&(x, z, count)| (x, z, count.min(functions)));
        let own = lay_out(shapes, covariates, end);
        end = span(&own).end;
        by_cluster.push(own);
    }
    Ok(Terms {
        shared,
        by_cluster,
        functions,
        effect: end,
        length: end + 1,
    })
}

fn lay_out(
    shapes: impl Iterator<Item = Shape>,
    covariates: &Covariates,
    mut end: usize,
) -> Vec<Term> {
    let term = |(column, factor, functions): Shape| {
        end += functions;
        Term {
            column,
            centre: covariates.centre[column],
            factor,
            functions: 0..functions,
            start: end - functions,
        }
    };
    shapes.map(term).collect()
}

/// The places of the coefficients of some consecutive terms.
pub fn span(terms: &[Term]) -> Range<usize> {
    let ends = terms.first().zip(terms.last());
    ends.map_or(0..0, |(first, last)| first.start..last.coefficients().end)
}

/// What one coefficient multiplies.
#[derive(Debug, Clone, Copy)]
pub struct Coefficient {
    /// Zero for the surface, which is all that the first cluster has.
    pub cluster: usize,
    pub column: usize,
    pub factor: usize,
    /// Its function of the basis.
    pub order: usize,
}

impl Coefficient {
    pub fn all(terms: &Terms) -> Vec<Self> {
        let lists = [&terms.shared].into_iter().chain(&terms.by_cluster[1..]);
        let mut all = Vec::new();
        for (cluster, list) in lists.enumerate() {
            for term in list {
                all.extend(term.functions.clone().map(|order| Self {
                    cluster,
                    column: term.column,
                    factor: term.factor,
                    order,
                }));
            }
        }
        all
    }
}
