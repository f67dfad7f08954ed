//! The steps of the cluster search, which need not keep the distribution.

use mixedsurvey_core::engine::WarmUp;
use mixedsurvey_core::models::mixture::sampler::search::{admission, origin, settle};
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

/// A crowd whose first people are in the second and third clusters.
fn divided(model: &Model, people: usize, [second, third]: [usize; 2]) -> State {
    let mut state = State::new(model, &tiny::crowd(model, people));
    let clusters = state.blocks.iter_mut().flat_map(|block| &mut block.cluster);
    for (at, cluster) in clusters.enumerate().take(second + third) {
        *cluster = 1 + usize::from(at >= second);
    }
    state
}

#[test]
fn the_margin_starts_at_zero_and_is_less_in_a_larger_survey() {
    let model = tiny::model(Method::Extended, Shape::Rich);
    let margin = |people: usize, done| {
        let mut state = divided(&model, people, [people / 2, 0]);
        admission::set_weights(&mut state, &sweep_at(&model, WarmUp::at(done, 100)));
        state.parameters.log_weights[0] - state.parameters.log_weights[1]
    };
    assert_eq!(margin(400, 10), 0.0);
    assert!(margin(400, 80) > 0.1);
    assert!((margin(400, 80) / margin(1600, 80) - 2.0).abs() < 1e-3);
}

#[test]
fn settling_dissolves_a_few_outliers_and_renumbers_the_rest() {
    let model = tiny::model(Method::Extended, Shape::Rich);
    let mut state = divided(&model, 500, [8, 200]);
    state.parameters.factor_means[2].fill(1.5);
    settle(&mut state, &model);
    let blocks = state.blocks.iter();
    let found: Vec<usize> = blocks.flat_map(|block| block.cluster.clone()).collect();
    assert_eq!(found, [&[0; 8][..], &[1; 200], &[0; 292]].concat());
    assert_eq!(state.parameters.factor_means[1], [1.5; 3]);
    assert_eq!(state.parameters.clusters_in_use(), 2);
}
