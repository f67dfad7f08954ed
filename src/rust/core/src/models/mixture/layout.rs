//! The model's dimensions, and where each coefficient lies in a pack's flat vector.

use std::ops::Range;

use super::Method;
use crate::data::Covariates;
use crate::error::{ensure, Result};
use crate::record::Record;

/// The most basis functions of time that the covariates' columns get in all, and the fewest each.
const INTERACTION_BUDGET: usize = 36;
const FEWEST_INTERACTIONS: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sizes {
    /// The truncation level, `H`.
    pub clusters: usize,
    /// The length of `eta`, `Q`.
    pub dynamic_factors: usize,
    /// The length of `mu`, `Q_mu`.
    pub mean_curves: usize,
    /// The length of `eta~`, `Q_eta`.
    pub random_effects: usize,
    /// The length of `e`, drifting and fresh together; zero in the paper's model.
    pub interview_factors: usize,
    /// How many of those, the first ones, are correlated over a person's interviews.
    pub drifting_factors: usize,
    /// The columns of `Gamma_h`: one for each of `e` if clusters have their own loadings on it, and
    /// by default none.
    pub cluster_loadings: usize,
    /// The first of `(eta*, eta~)` that the columns of `xi` multiply: `eta*` by default, and the
    /// first of `eta~` in the paper's model and in fits of format 1.
    pub first_effect: usize,
    /// The number of basis functions of time; zero in the paper's model.
    pub basis: usize,
}

/// Each method's default `Q_mu`, `Q`, `Q_eta`, and numbers of drifting and fresh factors.
pub const USUAL_EXTENDED: [usize; 5] = [2, 1, 3, 2, 1];
pub const USUAL_PAPER: [usize; 5] = [4, 4, 4, 0, 0];

/// Runs a block with `$sizes` known when compiling, if they are among the usual ones that are named
/// (by default, both methods'). Its many short loops then unroll. Other sizes run the same block,
/// only more slowly.
#[macro_export]
macro_rules! specialised {
    ($sizes:ident, [$($usual:ident),+], $body:expr) => {
        $(if $sizes == $sizes.with_factors($crate::models::mixture::layout::$usual) {
            $crate::vectorized!({
                let $sizes = $sizes.with_factors($crate::models::mixture::layout::$usual);
                $body
            })
        } else)+ {
            $crate::vectorized!($body)
        }
    };
    ($sizes:ident, $body:expr) => {
        $crate::specialised!($sizes, [USUAL_EXTENDED, USUAL_PAPER], $body)
    };
}

impl Sizes {
    /// These sizes with other numbers of curves and factors.
    #[inline(always)]
    #[must_use]
    pub const fn with_factors(self, counts: [usize; 5]) -> Self {
        let [mean_curves, dynamic_factors, effects, drifting, fresh] = counts;
        Self {
            dynamic_factors,
            mean_curves,
            random_effects: effects,
            interview_factors: drifting + fresh,
            drifting_factors: drifting,
            cluster_loadings: 0,
            first_effect: if drifting == 0 { 1 } else { 0 },
            ..self
        }
    }

    /// The number of a cluster's regressors that vary over a person's interviews: `(mu, eta, e)`.
    #[inline(always)]
    pub fn varying(&self) -> usize {
        self.mean_curves + self.dynamic_factors + self.cluster_loadings
    }

    /// The length of `(1, eta*, mu, eta, e)`.
    #[inline(always)]
    pub fn own(&self) -> usize {
        2 + self.varying()
    }

    pub fn from_record(record: &Record, method: Method) -> Result<Self> {
        let added = |name| match method {
            Method::Extended => record.count(name),
            Method::Paper => Ok(0),
        };
        // R's `interview_factors` are the fresh ones alone.
        let interview_factors = added("drifting_factors")? + added("interview_factors")?;
        let loaded = record.number_or("cluster_loadings", 1.0)? != 0.0;
        let sizes = Self {
            clusters: record.count("clusters")?,
            dynamic_factors: record.count("dynamic_factors")?,
            mean_curves: record.count("mean_curves")?,
            random_effects: record.count("random_effects")?,
            interview_factors,
            cluster_loadings: if loaded { interview_factors } else { 0 },
            drifting_factors: added("drifting_factors")?,
            first_effect: usize::from(record.number_or("curves_on_trait", 0.0)? == 0.0),
            basis: added("basis")?,
        };
        ensure(sizes.clusters > 0, "clusters")?;
        ensure(sizes.basis > 0 || method == Method::Paper, "basis")?;
        Ok(sizes)
    }

    /// The length of `(eta*, eta~)`.
    #[inline(always)]
    pub fn person_factors(&self) -> usize {
        1 + self.random_effects
    }

    /// The length of `(1, eta*, eta~, e)`.
    #[inline(always)]
    pub fn factors(&self) -> usize {
        1 + self.person_factors() + self.interview_factors
    }

    /// The number of curves in `(mu, xi)`. Those of `xi` come row after row.
    #[inline(always)]
    pub fn curves(&self) -> usize {
        self.mean_curves + self.dynamic_factors * self.random_effects
    }

    /// Zero for a curve of `mu`, one for a curve of `xi`.
    pub fn curve_kind(&self, curve: usize) -> usize {
        usize::from(curve >= self.mean_curves)
    }
}

/// The surface's coefficients on one design column: a curve of `basis` terms for each factor.
#[derive(Debug, Clone)]
pub struct Term {
    pub range: Range<usize>,
    pub basis: usize,
}

impl Term {
    #[inline(always)]
    pub fn index(&self, factor: usize, order: usize) -> usize {
        self.range.start + factor * self.basis + order
    }
}

/// A pack's coefficients are the surface's terms, then `omega`, then each cluster's `U_h`.
///
/// `U_h` multiplies the regressors `(x, x eta*, mu, eta, e)`. The first two are fixed per person,
/// and `e` is there only with [`Sizes::cluster_loadings`].
#[derive(Debug, Clone)]
pub struct Layout {
    /// One per design column; none in the paper's model.
    pub terms: Vec<Term>,
    /// The index of `omega`.
    pub effect: usize,
    pub design: Range<usize>,
    /// The regressors `x eta*`; none in the paper's model, where `V_h` carries them into `eta`.
    pub traits: Range<usize>,
    pub mean_curves: Range<usize>,
    pub dynamic_factors: Range<usize>,
    pub interview_factors: Range<usize>,
    /// The length of the whole vector.
    pub length: usize,
}

impl Layout {
    pub fn new(sizes: &Sizes, covariates: &Covariates, method: Method) -> Self {
        let width = covariates.width();
        let surface_columns = if method == Method::Extended { width } else { 0 };
        let interactions = (INTERACTION_BUDGET / (width - 1).max(1)).max(FEWEST_INTERACTIONS);
        let mut end = 0;
        let terms = (0..surface_columns).map(|column| {
            let basis = if column == 0 {
                sizes.basis
            } else {
                sizes.basis.min(interactions)
            };
            Term {
                range: advance(&mut end, basis * sizes.factors()),
                basis,
            }
        });
        let terms = terms.collect();
        let mut regressors = 0;
        Self {
            terms,
            effect: end,
            design: advance(&mut regressors, width),
            traits: advance(&mut regressors, surface_columns),
            mean_curves: advance(&mut regressors, sizes.mean_curves),
            dynamic_factors: advance(&mut regressors, sizes.dynamic_factors),
            interview_factors: advance(&mut regressors, sizes.cluster_loadings),
            length: end + 1 + sizes.clusters * regressors,
        }
    }

    #[inline(always)]
    pub fn regressors(&self) -> usize {
        self.interview_factors.end
    }

    /// The number of regressors that are fixed per person.
    #[inline(always)]
    pub fn lasting(&self) -> usize {
        self.traits.end
    }

    #[inline(always)]
    pub fn cluster(&self, cluster: usize) -> Range<usize> {
        let start = self.effect + 1 + cluster * self.regressors();
        start..start + self.regressors()
    }

    /// The surface's coefficients on one of `(1, eta*, eta~, e)`. Those of any two correspond.
    pub fn loadings(&self, factor: usize) -> Vec<usize> {
        let of_term = |term: &Term| term.index(factor, 0)..term.index(factor + 1, 0);
        self.terms.iter().flat_map(of_term).collect()
    }
}

fn advance(end: &mut usize, length: usize) -> Range<usize> {
    *end += length;
    *end - length..*end
}
