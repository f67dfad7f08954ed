//! Draws from the priors, written from their definitions and not with the samplers' updates.

use mixedsurvey_core::data::outcomes::locate;
use mixedsurvey_core::data::Link;
use mixedsurvey_core::models::mixture::parameters::has_free_noise;
use mixedsurvey_core::models::mixture::persistence::RENEWAL_PRIOR;
use mixedsurvey_core::models::mixture::priors::*;
use mixedsurvey_core::models::mixture::sampler::start::start_people;
use mixedsurvey_core::models::mixture::sampler::{State, Sweep};
use mixedsurvey_core::models::mixture::{CurvePrior, Method, Model, Parameters};
use mixedsurvey_core::numerics::cholesky::Symmetric;
use mixedsurvey_core::numerics::lanes::flat_mut;
use mixedsurvey_core::numerics::random::{gamma, inverse_gamma, normal, normal_lanes};
use mixedsurvey_core::numerics::{Lanes, Random};
use rand::Rng;

use crate::tiny::{self, Shape};

pub fn draw_state(sweep: &Sweep, shape: Shape) -> State {
    let (model, random) = (sweep.model, &mut sweep.random());
    let mut state = State::new(model, &tiny::empty_panel(model, shape));
    let parameters = &mut state.parameters;
    mixture(model, parameters, random);
    match model.method {
        Method::Paper => paper_scales(model, parameters, random),
        Method::Extended => default_scales(model, parameters, random),
    }
    curves(model, parameters, random);
    for pack in 0..model.outcomes.packs() {
        let precisions = parameters.prior_precisions(model, pack);
        for (value, precision) in parameters.packs[pack]
            .coefficients
            .iter_mut()
            .zip(precisions)
        {
            *value = normal_lanes(random) / precision.map(f64::sqrt);
        }
        let absent = match model.method {
            Method::Paper => model.layout.effect..model.layout.effect + 1,
            Method::Extended => model.layout.cluster(0),
        };
        parameters.packs[pack].coefficients[absent].fill(Lanes::ZERO);
    }
    outcomes(model, parameters, random);
    start_people(&mut state, &sweep.part(1000));
    // Any tuning is valid. These values fit the answers badly, so that moves are often refused.
    state.step_sizes.fill(Lanes::splat(0.3));
    state.renewal_information.fill(Lanes::splat(0.3));
    if model.method == Method::Extended {
        for columns in &mut state.blocks[0].packs {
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
    state
}

fn mixture(model: &Model, parameters: &mut Parameters, random: &mut Random) {
    let (shape, rate) = model.priors.concentration;
    parameters.concentration = gamma(shape, rate, random);
    // The default method leaves its last cluster unused.
    let used = model.sizes.clusters - usize::from(model.method == Method::Extended);
    let mut log_left = 0.0;
    for cluster in 0..model.sizes.clusters {
        let last = cluster + 1 == used;
        let log_rest = random.random::<f64>().ln() / parameters.concentration;
        parameters.log_weights[cluster] =
            log_left + if last { 0.0 } else { (-log_rest.exp_m1()).ln() };
        log_left += if last { f64::NEG_INFINITY } else { log_rest };
        covariate_model(model, &mut parameters.covariate_models[cluster], random);
    }
}

fn covariate_model(model: &Model, values: &mut [f64], random: &mut Random) {
    for covariate in &model.covariates.list {
        let counts =
            model.priors.covariate_counts[covariate.parameters.clone()].chunks(covariate.size());
        for (own, counts) in values[covariate.parameters.clone()]
            .chunks_mut(covariate.size())
            .zip(counts)
        {
            if covariate.is_continuous() {
                own[1] = inverse_gamma(1.0 + counts[0], counts[1], random).sqrt();
                own[0] = own[1] * normal(random);
            } else {
                own.iter_mut()
                    .zip(counts)
                    .for_each(|(share, &count)| *share = gamma(count, 1.0, random));
                let total: f64 = own.iter().sum();
                own.iter_mut()
                    .for_each(|share| *share = (*share / total).ln());
            }
        }
    }
}

fn paper_scales(model: &Model, parameters: &mut Parameters, random: &mut Random) {
    for (pack, lane) in (0..model.outcomes.columns).map(locate) {
        for scale in &mut parameters.packs[pack].log_scales {
            scale[lane] = 0.5 * inverse_gamma(0.5, 0.5, random).ln();
        }
    }
    parameters
        .trait_variances
        .fill_with(|| inverse_gamma(0.5, 0.5, random));
    for (value, variance) in parameters
        .trait_factors
        .values
        .iter_mut()
        .zip(parameters.trait_variances.iter().cycle())
    {
        *value = variance.sqrt() * normal(random);
    }
}

fn default_scales(model: &Model, parameters: &mut Parameters, random: &mut Random) {
    let typical = &mut parameters.typical_scales;
    for (group, prior) in model.priors.scales.iter().enumerate() {
        typical[group] = prior.centre + prior.spread * normal(random);
        for (pack, lane) in (0..model.outcomes.columns).map(locate) {
            parameters.packs[pack].log_scales[group][lane] =
                typical[group] + prior.column_spread * normal(random);
        }
    }

    for (index, pack) in parameters.packs.iter_mut().enumerate() {
        pack.log_renewal = model.renewals.least(index).map(|least| {
            let draws = std::iter::repeat_with(|| gamma(RENEWAL_PRIOR.0, RENEWAL_PRIOR.1, random));
            draws.map(f64::ln).find(|&log| log >= least).unwrap()
        });
    }
    for cluster in 1..model.sizes.clusters {
        parameters.factor_means[cluster].fill_with(|| FACTOR_MEAN_SD * normal(random));
    }
}

fn curves(model: &Model, parameters: &mut Parameters, random: &mut Random) {
    let CurvePrior::SquaredExponential(kernels) = &model.curve_prior else {
        return;
    };
    parameters
        .kappa
        .fill_with(|| random.random_range(0..kernels.len()));
    for curve in 0..model.sizes.curves() {
        let precision = &kernels[parameters.kappa[model.sizes.curve_kind(curve)]].precision;
        let values = &mut parameters.curves[curve];
        Symmetric::from_fn(values.len(), |row, column| precision[(row, column)])
            .draw(values, || normal(random));
    }
}

/// The noise variances and the cut-points.
fn outcomes(model: &Model, parameters: &mut Parameters, random: &mut Random) {
    let (shape, extended) = (model.priors.noise_shape, model.method == Method::Extended);
    for (outcome, knots) in model.outcomes.list.iter().zip(&mut parameters.knots) {
        for (pack, lane) in outcome
            .columns
            .clone()
            .map(locate)
            .filter(|_| has_free_noise(outcome, model.method))
        {
            let own = &mut parameters.packs[pack];
            if extended {
                let typical = typical_noise(outcome);
                own.noise_scale[lane] = shape * gamma(typical.0, typical.1, random);
            }
            for variance in &mut own.noise_variance {
                variance[lane] = inverse_gamma(shape, own.noise_scale[lane], random);
            }
        }
        if let (Link::Ordered(cuts), true) = (&outcome.link, extended) {
            for at in 1..knots.len() {
                knots[at] = knots[at - 1]
                    + (cuts.initial[at] - cuts.initial[at - 1])
                        * (GAP_SPREAD * normal(random)).exp();
            }
            let shift = cuts.initial[cuts.anchor] - knots[cuts.anchor];
            knots.iter_mut().for_each(|knot| *knot += shift);
        }
    }
}
