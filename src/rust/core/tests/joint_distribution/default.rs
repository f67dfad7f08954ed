//! The default model's priors and own statistics, and the tests of its sampler.

use std::sync::Arc;

use mixedsurvey_core::data::outcomes::locate;
use mixedsurvey_core::data::Link;
use mixedsurvey_core::models::mixture::default::chain::STEPS;
use mixedsurvey_core::models::mixture::default::priors::*;
use mixedsurvey_core::models::mixture::default::terms::span;
use mixedsurvey_core::models::mixture::default::{self, Chain, Model};
use mixedsurvey_core::models::mixture::persistence::RENEWAL_PRIOR;
use mixedsurvey_core::models::mixture::updates::{histories, mixture_weights, people};
use mixedsurvey_core::models::mixture::Step::{self, Own, Shared};
use mixedsurvey_core::models::mixture::{State, Sweep};
use mixedsurvey_core::numerics::lanes::flat_mut;
use mixedsurvey_core::numerics::random::{accept, gamma, inverse_gamma, normal, normal_lanes};
use mixedsurvey_core::numerics::{Lanes, Random};
use mixedsurvey_core::Record;
use rand::Rng;

use crate::statistics::Statistics;
use crate::tiny::{self, Shape};
use crate::{assert_caught, assert_correct, prior, worst, Tested, LIMIT};

impl Tested for Chain {
    const PAPER: bool = false;
    const STEPS: &'static [Step<Self>] = STEPS;

    fn open(record: &Record) -> Self {
        Self::new(Arc::new(Model::from_record(record).unwrap()))
    }

    fn draw_from_prior(&mut self, random: &mut Random) {
        // The last cluster is left unused.
        let used = self.state.form.sizes.clusters - 1;
        prior::mixture(&mut self.state, used, random);
        scales(self, random);
        for pack in 0..self.step_sizes.len() {
            let precisions = self.prior_precisions(pack).into_iter();
            let draw = |precision: Lanes| normal_lanes(random) / precision.map(f64::sqrt);
            self.state.parameters.packs[pack].coefficients = precisions.map(draw).collect();
        }
        outcomes(&mut self.state, random);
        // Any tuning is valid. These values fit the answers badly, so that moves are often refused.
        self.step_sizes.fill(Lanes::splat(0.3));
        self.renewal_information.fill(Lanes::splat(0.3));
        for columns in &mut self.state.blocks[0].packs {
            flat_mut(&mut columns.follow).fill_with(|| random.random());
            flat_mut(&mut columns.information).fill_with(|| {
                if random.random_bool(0.15) {
                    0.01
                } else {
                    0.7
                }
            });
        }
    }

    fn add_statistics(&self, all: &mut Statistics) {
        let (form, packs) = (&self.model.form, &self.state.parameters.packs);
        all.add("the typical scales", self.typical_scales.iter().copied());
        all.add("the decays", self.typical_scales[..2].iter().copied());
        all.add_scales(form, &self.log_scales);
        let priors: Vec<_> = (0..packs.len())
            .map(|pack| self.prior_precisions(pack))
            .collect();
        let of_cluster = |cluster: usize| span(&form.terms.by_cluster[cluster]).collect();
        let mut groups: Vec<(String, Vec<usize>)> = vec![
            ("the surface".into(), span(&form.terms.shared).collect()),
            ("omega".into(), vec![form.terms.effect]),
            (
                "a person's cluster".into(),
                of_cluster(self.state.blocks[0].cluster[0]),
            ),
            ("the second cluster".into(), of_cluster(1)),
        ];
        // A rotation keeps the sizes of the factors and of the loadings, but not each one's share.
        for factor in 1..form.sizes.factors() {
            let places = self
                .model
                .places(|at| (at.cluster, at.factor) == (0, factor));
            groups.push((format!("the loadings on factor {factor}"), places));
        }
        for (name, places) in groups {
            all.add_coefficients(&name, &self.state, &places, |pack, at| priors[pack][at]);
        }
    }
}

fn scales(chain: &mut Chain, random: &mut Random) {
    let (model, parameters) = (&chain.model, &mut chain.state.parameters);
    for (group, prior) in model.priors.scales.iter().enumerate() {
        let typical = prior.centre + prior.spread * normal(random);
        chain.typical_scales[group] = typical;
        for (pack, lane) in (0..model.form.outcomes.columns).map(locate) {
            chain.log_scales[pack][group][lane] = typical + prior.column_spread * normal(random);
        }
    }
    for (index, pack) in parameters.packs.iter_mut().enumerate() {
        pack.log_renewal = model.renewals.least(index).map(|least| {
            let draws = std::iter::repeat_with(|| gamma(RENEWAL_PRIOR.0, RENEWAL_PRIOR.1, random));
            draws.map(f64::ln).find(|&log| log >= least).unwrap()
        });
    }
    for cluster in 1..model.form.sizes.clusters {
        parameters.factor_means[cluster].fill_with(|| FACTOR_MEAN_SD * normal(random));
    }
}

/// The noise variances and the cut-points.
fn outcomes(
    State {
        form, parameters, ..
    }: &mut State,
    random: &mut Random,
) {
    for (outcome, knots) in form.outcomes.list.iter().zip(&mut parameters.knots) {
        let Link::Ordered(cuts) = &outcome.link else {
            continue;
        };
        if cuts.categories() > 2 {
            let (pack, lane) = locate(outcome.columns.start);
            let typical = gamma(
                TYPICAL_NOISE_SHAPE,
                TYPICAL_NOISE_SHAPE / outcome.variance,
                random,
            );
            for variance in &mut parameters.packs[pack].noise_variance {
                variance[lane] =
                    inverse_gamma(form.noise_shape, form.noise_shape * typical, random);
            }
        }
        for at in 1..knots.len() {
            let gap = cuts.initial[at] - cuts.initial[at - 1];
            knots[at] = knots[at - 1] + gap * (GAP_SPREAD * normal(random)).exp();
        }
        let shift = cuts.initial[cuts.anchor] - knots[cuts.anchor];
        knots.iter_mut().for_each(|knot| *knot += shift);
    }
}

/// The sweep gains the move between clusters that the search and predictions make.
const MOVING: Option<Step<Chain>> = Some(Shared("people", people::update_with_clusters));

#[test]
fn the_sampler_keeps_the_joint_distribution() {
    assert_correct(Shape::Usual, MOVING, 15_000);
}

#[test]
fn it_keeps_that_of_the_richer_mixture() {
    assert_correct(Shape::Rich, MOVING, 8_000);
}

#[test]
fn it_keeps_it_when_a_nominal_outcome_straddles_two_packs() {
    assert_correct(Shape::Wide, MOVING, 4_000);
}

/// A Metropolis move that multiplies the first pack's `omega` and divides each `b`.
fn stretch_effects<const JACOBIAN: bool>(state: &mut State, sweep: &Sweep) {
    let random = &mut sweep.random();
    let scale = &mut state.parameters.packs[0].coefficients[state.form.terms.effect];
    let effects = &mut state.blocks[0].packs[0].effect;
    for lane in 0..state.form.outcomes.lanes(0) {
        let log = 0.3 * normal(random);
        let squares: f64 = effects.iter().map(|effect| effect[lane].powi(2)).sum();
        let energy = squares * (-2.0 * log).exp_m1()
            + (scale[lane] / EFFECT_SD).powi(2) * (2.0 * log).exp_m1();
        let log_jacobian = if JACOBIAN {
            (1.0 - effects.len() as f64) * log
        } else {
            0.0
        };
        if accept(log_jacobian - 0.5 * energy, random) {
            scale[lane] *= log.exp();
            effects
                .iter_mut()
                .for_each(|effect| effect[lane] /= log.exp());
        }
    }
}

/// So the Jacobian is all that is wrong with the broken one.
#[test]
fn a_stretch_with_its_jacobian_passes() {
    let step = Shared("factor_axes", stretch_effects::<true>);
    let (name, z) = worst::<Chain>(Shape::Usual, &[&step], 2_500);
    assert!(z < LIMIT, "{name} moved by {z:.1} standard errors");
}

#[test]
fn a_broken_update_of_the_clusters_is_caught() {
    for wrong in [
        Shared("mixture_weights", overcounting!(mixture_weights::update)),
        Shared("factor_means", overcounting!(default::factor_means::update)),
    ] {
        assert_caught::<Chain>(Shape::Rich, wrong);
    }
}

#[test]
fn a_broken_update_is_caught() {
    for wrong in [
        Own::<Chain>("coefficients", overcounting!(default::coefficients::update)),
        Shared("cut_points", overcounting!(default::cut_points::update)),
        Own(
            "factor_axes",
            overcounting!(default::factor_axes::update, 8.0),
        ),
        Shared("people", with_wrong_noise!(people::update)),
    ] {
        assert_caught(Shape::Usual, wrong);
    }
}

#[test]
fn a_wrong_persistence_or_a_missing_jacobian_is_caught() {
    for wrong in [
        Shared::<Chain>("latent", with_wrong_renewal!(histories::update)),
        Own(
            "coefficients",
            with_wrong_renewal!(default::coefficients::update),
        ),
        Shared("factor_axes", stretch_effects::<false>),
    ] {
        assert_caught(Shape::Usual, wrong);
    }
}
