//! The changes that are made during warm-up alone, and so need not keep the distribution.

use mixedsurvey_core::engine::WarmUp;
use mixedsurvey_core::models::mixture::sampler::shared::mixture_weights;
use mixedsurvey_core::models::mixture::sampler::warm_up::{origin, pruning, tails};
use mixedsurvey_core::models::mixture::sampler::{State, Sweep};
use mixedsurvey_core::models::mixture::{Method, Model};
use mixedsurvey_core::numerics::lanes::flat;
use mixedsurvey_core::numerics::random::Key;
use mixedsurvey_core::numerics::Lanes;

use crate::prior;
use crate::tiny::{self, Shape};

fn sweep_at(model: &Model, adapting: Option<WarmUp>) -> Sweep<'_> {
    Sweep {
        model,
        timeline: &model.timeline,
        key: Key::new(&[7]),
        adapting,
    }
}

#[test]
fn the_largest_cluster_becomes_the_origin_and_the_means_stay() {
    let model = tiny::model(Method::Extended, Shape::Rich);
    let (sweep, layout) = (sweep_at(&model, WarmUp::at(0, 300)), &model.layout);
    let mut state = prior::draw_state(&sweep, Shape::Rich);
    state.blocks[0].cluster = vec![2, 2, 0, 2, 1, 2];
    // These are the loadings that cannot follow.
    for cluster in 1..model.sizes.clusters {
        let own = &mut state.parameters.packs[0].coefficients[layout.cluster(cluster)];
        own[layout.traits.start + 1..layout.traits.end].fill(Lanes::ZERO);
        own[layout.dynamic_factors.clone()].fill(Lanes::ZERO);
    }
    state.refresh(&sweep);
    let before = state.clone();
    origin::adapt(&mut state, &sweep_at(&model, None));
    assert_eq!(state.blocks[0].cluster, before.blocks[0].cluster);

    origin::adapt(&mut state, &sweep);
    state.refresh_means(&sweep);
    assert_eq!(state.blocks[0].cluster, [0, 0, 2, 0, 1, 0]);
    assert_eq!(state.parameters.factor_means[0], [0.0; 3]);
    let first = &state.parameters.packs[0].coefficients[layout.cluster(0)];
    assert!(flat(first).iter().all(|&value| value == 0.0));
    let [old, new] = [&before, &state].map(|state| flat(&state.blocks[0].packs[0].mean));
    assert!(old
        .iter()
        .zip(new)
        .all(|(old, new)| (old - new).abs() < 1e-9));
}

#[test]
fn the_tails_of_a_factor_get_the_empty_clusters() {
    let model = tiny::model(Method::Extended, Shape::Rich);
    let mut state = State::new(&model, &tiny::crowd(&model, 200));
    for person in 0..200 {
        state.blocks[0].person_factors[person][0] = person as f64;
    }
    for adapting in [None, WarmUp::at(5, 50), WarmUp::at(6, 300)] {
        tails::adapt(&mut state, &sweep_at(&model, adapting));
    }
    assert_eq!(state.occupancy().occupied, [0]);
    tails::adapt(&mut state, &sweep_at(&model, WarmUp::at(6, 50)));
    assert_eq!(
        state.blocks[0].cluster,
        [&[2; 4][..], &[0; 192], &[1; 4]].concat()
    );
}

#[test]
fn the_cost_overshoots_and_returns_to_the_priors_within_a_warm_up_of_any_length() {
    let model = tiny::model(Method::Extended, Shape::Usual);
    for length in [5, 40, 3000] {
        let cost = |done| pruning::cluster_cost(&sweep_at(&model, WarmUp::at(done, length)));
        let costs: Vec<f64> = (0..=length).map(cost).collect();
        assert!(costs.iter().any(|&cost| cost > 0.3));
        assert_eq!(
            [costs[0], costs[length - 1], costs[length]],
            [0.0, 0.15, 0.15]
        );
    }
}

#[test]
fn pruning_lowers_a_small_clusters_weight_and_ends_with_warm_up() {
    let model = tiny::model(Method::Extended, Shape::Rich);
    let mut state = State::new(&model, &tiny::crowd(&model, 200));
    state.blocks[0].cluster[..12].fill(1);
    let mut mean_count = |adapting| {
        let count = |draw| {
            mixture_weights::update_extended(&mut state, &sweep_at(&model, adapting).part(draw));
            200.0 * state.parameters.log_weights[1].exp()
        };
        (0..400).map(count).sum::<f64>() / 400.0
    };
    // A draw's SD is at most 3.5 people, and the prior adds up to one.
    for (done, length, people) in [
        (2, 20, 12.0),
        (10, 20, 7.0),
        (500, 1000, 7.0),
        (20, 20, 12.0),
    ] {
        let found = mean_count(WarmUp::at(done, length));
        assert!(
            (found - people - 0.5).abs() < 1.3,
            "{found} at sweep {done}"
        );
    }
}
