//! Shifts of the person factors by a linear function of the covariates, with the surface's means
//! changed to match.
//!
//! Where answers pin a person's factors down, a group's mean can hardly move given its people's
//! factors, nor they given the mean. The shift moves both. The surface makes up for it through the
//! loadings that everybody shares, so the latent values feel only the rest. All is then normal in the
//! shift, which is drawn from its conditional (Liu and Sabatti 2000).

use crate::models::mixture::block::Pattern;
use crate::models::mixture::parameters::Pack;
use crate::models::mixture::sampler::{State, Sweep};
use crate::models::mixture::surface::Surface;
use crate::models::mixture::{Block, Model, Predictor, Sizes};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::random::normal;
use crate::numerics::vector::add_scaled;
use crate::numerics::{Lanes, Table};
use crate::specialised;

/// The precision and the gradient of a log density. For a shift, they have an entry for each person
/// factor within each design column.
type Normal<T> = (Symmetric<T>, Vec<T>);

/// Needs the means and latent values to be up to date, and leaves the regressors and means stale.
pub fn update(state: &mut State, sweep: &Sweep) {
    let (model, random) = (sweep.model, &mut sweep.random());
    let (mut precision, mut shift) = state.pool(sweep, |predictor, block, _| {
        let sizes = model.sizes;
        specialised!(sizes, [USUAL_EXTENDED], of_people(predictor, sizes, block))
    });
    for (index, pack) in state.parameters.packs.iter().enumerate() {
        let priors = state.parameters.prior_precisions(model, index);
        let used = Lanes::mask(model.outcomes.lane_bits(index));
        add_means_prior(model, pack, (&priors, used), (&mut precision, &mut shift));
    }
    precision.draw(&mut shift, || normal(random));
    let shift = Table::from_values(shift, model.sizes.person_factors());
    for (index, pack) in state.parameters.packs.iter_mut().enumerate() {
        let used = Lanes::mask(model.outcomes.lane_bits(index));
        for order in 0..shared_orders(model) {
            let loadings = shared_loadings(model, pack, order);
            for (column, term) in model.layout.terms.iter().enumerate() {
                pack.coefficients[term.index(0, order)] -=
                    Lanes::combine(&loadings, &shift[column]) * used;
            }
        }
    }
    state.pool(sweep, |_, block, _| {
        for pattern in &block.patterns {
            let mut own = vec![0.0; shift.width()];
            for (column, value) in centred(model, pattern).into_iter().enumerate() {
                add_scaled(&mut own, &shift[column], value);
            }
            for &person in &pattern.people {
                add_scaled(&mut block.person_factors[person], &own, 1.0);
            }
        }
    });
}

/// The number of functions of time that every design column's mean has.
fn shared_orders(model: &Model) -> usize {
    let terms = model.layout.terms.iter();
    terms.map(|term| term.basis).min().unwrap_or(0)
}

/// The coefficients of one function of time in the typical person's loadings.
fn shared_loadings(model: &Model, pack: &Pack, order: usize) -> Vec<Lanes> {
    let loading = |factor| pack.coefficients[model.layout.terms[0].index(factor, order)];
    (1..=model.sizes.person_factors()).map(loading).collect()
}

fn centred(model: &Model, pattern: &Pattern) -> Vec<f64> {
    let columns = pattern.design.iter().zip(&model.covariates.centre);
    columns.map(|(value, centre)| value - centre).collect()
}

/// What the prior of the surface's means says of the shift.
fn add_means_prior(
    model: &Model,
    pack: &Pack,
    (priors, used): (&[Lanes], Lanes),
    (precision, gradient): (&mut Symmetric<f64>, &mut [f64]),
) {
    for order in 0..shared_orders(model) {
        let loadings = shared_loadings(model, pack, order);
        for (column, term) in model.layout.terms.iter().enumerate() {
            let (at, start) = (term.index(0, order), column * loadings.len());
            for (row, &loading) in (start..).zip(&loadings) {
                let weighted = loading * priors[at] * used;
                gradient[row] += (weighted * pack.coefficients[at]).sum();
                for (entry, &other) in precision.row_mut(row)[start..].iter_mut().zip(&loadings) {
                    *entry += (weighted * other).sum();
                }
            }
        }
    }
}

/// What a block's factors and latent values say of the shift.
#[inline(always)]
fn of_people(predictor: &Predictor, sizes: Sizes, block: &Block) -> Normal<f64> {
    let (model, count) = (predictor.model, sizes.person_factors());
    let size = count * model.covariates.width();
    let (mut precision, mut gradient) = (Symmetric::zeros(size), vec![0.0; size]);
    let mut packs: Vec<_> = (0..block.packs.len())
        .map(|pack| Remainders::new(predictor, pack))
        .collect();
    for pattern in &block.patterns {
        let mut own = (Symmetric::zeros(count), vec![Lanes::ZERO; count]);
        for remainders in &mut packs {
            remainders.add(sizes, block, pattern, &mut own);
        }
        let mut slopes: Vec<f64> = own.1.iter().map(|slope| slope.sum()).collect();
        let mut own = Symmetric::from_fn(count, |row, column| own.0.get(row, column).sum());
        for &person in &pattern.people {
            let (weight, cluster) = (block.batch.weight[person], block.cluster[person]);
            add_scaled(&mut slopes, &block.person_factors[person], -weight);
            add_scaled(
                &mut slopes,
                &predictor.parameters.factor_means[cluster],
                weight,
            );
            (0..count).for_each(|factor| own.add_to_diagonal(factor, weight));
        }
        let design = centred(model, pattern);
        let products = Symmetric::from_fn(design.len(), |row, column| design[row] * design[column]);
        add_scaled(
            &mut precision.values,
            &products.kronecker(&own, count).values,
            1.0,
        );
        for (gradient, &value) in gradient.chunks_exact_mut(count).zip(&design) {
            add_scaled(gradient, &slopes, value);
        }
    }
    (precision, gradient)
}

/// One pack's loadings on the person factors, less those that the surface makes up for.
struct Remainders<'a> {
    predictor: &'a Predictor<'a>,
    pack: usize,
    /// What is made up for, by time.
    shared: Table<Lanes>,
    surface: Surface,
    /// Working space: an interview's residual and loadings, and those of the one before.
    values: Vec<Lanes>,
    last: Vec<Lanes>,
}

impl<'a> Remainders<'a> {
    #[inline(always)]
    fn new(predictor: &'a Predictor<'a>, pack: usize) -> Self {
        let (model, basis) = (predictor.model, &predictor.timeline.basis);
        let (count, coefficients) = (
            model.sizes.person_factors(),
            &predictor.parameters.packs[pack].coefficients,
        );
        let orders = shared_orders(model);
        let curve = |factor| &coefficients[model.layout.terms[0].index(1 + factor, 0)..][..orders];
        Self {
            shared: Table::from_fn(
                predictor.timeline.times.len(),
                count,
                #[inline(always)]
                |time, factor| Lanes::combine(curve(factor), &basis[time]),
            ),
            surface: Surface::new(model),
            values: vec![Lanes::ZERO; model.sizes.factors()],
            last: vec![Lanes::ZERO; 1 + count],
            predictor,
            pack,
        }
    }

    /// Adds what a pattern's latent values say of a shift of its people's factors.
    #[inline(always)]
    fn add(&mut self, sizes: Sizes, block: &Block, pattern: &Pattern, sums: &mut Normal<Lanes>) {
        let (predictor, pack, count) = (self.predictor, self.pack, sizes.person_factors());
        predictor.fill_surface(pack, pattern, &mut self.surface);
        for &person in &pattern.people {
            let cluster = block.cluster[person];
            let terms = predictor.covariate_terms(pack, cluster, pattern);
            let precision = predictor.precision[pack][cluster] * block.batch.weight[person];
            for at in block.batch.interviews_of(person) {
                let (time, values) = (block.batch.time[at], &mut self.values);
                values[..=count].copy_from_slice(&self.surface.values[block.slot[at]][..=count]);
                if cluster > 0 {
                    predictor.add_cluster(sizes, (pack, cluster), terms, time, values);
                }
                add_scaled(&mut values[1..=count], &self.shared[time], -1.0);
                values[0] = block.packs[pack].residual(at);
                let tie = block.tie(pack, at);
                for (value, last) in values[..=count].iter_mut().zip(&mut self.last) {
                    *value = tie.whiten(*value, last);
                }
                sums.0.add_outer(&values[1..=count], precision);
                add_scaled(&mut sums.1, &values[1..=count], precision * values[0]);
            }
        }
    }
}
