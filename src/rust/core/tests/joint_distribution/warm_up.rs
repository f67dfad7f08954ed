//! The changes that are made during warm-up alone, and so need not keep the distribution.

use mixedsurvey_core::models::mixture::sampler::{warm_up::origin, warm_up::tails, State, Sweep};
use mixedsurvey_core::models::mixture::{Method, Model};
use mixedsurvey_core::numerics::lanes::flat;
use mixedsurvey_core::numerics::random::Key;
use mixedsurvey_core::numerics::Lanes;

use crate::{prior, tiny};

fn sweep_at(model: &Model, adapting: Option<usize>) -> Sweep<'_> {
    Sweep {
        model,
        timeline: &model.timeline,
        key: Key::new(&[7]),
        adapting,
    }
}

#[test]
fn the_largest_cluster_becomes_the_origin_and_the_means_stay() {
    let model = tiny::model(Method::Extended, false);
    let (sweep, layout) = (sweep_at(&model, Some(0)), &model.layout);
    let mut state = prior::draw_state(&sweep, false);
    state.blocks[0].cluster = vec![2, 2, 0, 2, 1, 2];
    // These are the loadings that cannot follow.
    for cluster in 0..model.sizes.clusters {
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
    let [old, new] = [&before, &state].map(|state| flat(&state.blocks[0].packs[0].mean));
    assert!(old
        .iter()
        .zip(new)
        .all(|(old, new)| (old - new).abs() < 1e-9));
}

#[test]
fn the_tails_of_a_factor_get_the_empty_clusters() {
    let model = tiny::model(Method::Extended, false);
    let mut state = State::new(&model, &tiny::crowd(&model, 200));
    for person in 0..200 {
        state.blocks[0].person_factors[person][0] = person as f64;
    }
    for adapting in [None, Some(39)] {
        tails::adapt(&mut state, &sweep_at(&model, adapting));
    }
    assert_eq!(state.occupancy().occupied, [0]);
    tails::adapt(&mut state, &sweep_at(&model, Some(40)));
    assert_eq!(
        state.blocks[0].cluster,
        [&[2; 4][..], &[0; 192], &[1; 4]].concat()
    );
}
