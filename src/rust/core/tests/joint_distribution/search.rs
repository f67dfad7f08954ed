//! The steps of the cluster search, which need not keep the distribution.

use mixedsurvey_core::engine::WarmUp;
use mixedsurvey_core::models::mixture::default::search::{admission, settle};
use mixedsurvey_core::models::mixture::default::Chain;
use mixedsurvey_core::models::mixture::Sweep;
use mixedsurvey_core::numerics::random::Key;

use crate::{tiny, Tested};

fn sweep_at(adapting: Option<WarmUp>) -> Sweep {
    let key = Key::new(&[7]);
    Sweep { key, adapting }
}

/// A crowd whose first people are in the second and third clusters.
fn divided(people: usize, [second, third]: [usize; 2]) -> Chain {
    let mut chain = Chain::open(&tiny::crowd(people));
    let clusters = chain
        .state
        .blocks
        .iter_mut()
        .flat_map(|block| &mut block.cluster);
    for (at, cluster) in clusters.enumerate().take(second + third) {
        *cluster = 1 + usize::from(at >= second);
    }
    chain
}

#[test]
fn the_margin_starts_at_zero_and_is_less_in_a_larger_survey() {
    let margin = |people: usize, done| {
        let mut chain = divided(people, [people / 2, 0]);
        admission::set_weights(&mut chain, &sweep_at(WarmUp::at(done, 100)));
        chain.state.parameters.log_weights[0] - chain.state.parameters.log_weights[1]
    };
    assert_eq!(margin(400, 10), 0.0);
    assert!(margin(400, 80) > 0.1);
    assert!((margin(400, 80) / margin(1600, 80) - 2.0).abs() < 1e-3);
}

#[test]
fn settling_dissolves_a_few_outliers_and_renumbers_the_rest() {
    let mut chain = divided(500, [8, 200]);
    chain.state.parameters.factor_means[2].fill(1.5);
    settle(&mut chain);
    let blocks = chain.state.blocks.iter();
    let found: Vec<usize> = blocks.flat_map(|block| block.cluster.clone()).collect();
    assert_eq!(found, [&[0; 8][..], &[1; 200], &[0; 292]].concat());
    assert_eq!(chain.state.parameters.factor_means[1], [1.5; 3]);
    assert_eq!(chain.state.parameters.clusters_in_use(), 2);
}

#[test]
fn clusters_share_their_noise_variances_at_first_and_not_later() {
    let variances = |done| {
        let mut state = divided(400, [100, 0]).state;
        state.parameters.packs[0].noise_variance[..2].copy_from_slice(&[1.0.into(), 3.0.into()]);
        admission::tie_noise(&mut state, &sweep_at(WarmUp::at(done, 100)));
        [0, 1].map(|cluster| state.parameters.packs[0].noise_variance[cluster][0])
    };
    assert_eq!(variances(10), [1.5, 1.5]);
    assert_eq!(variances(80), [1.0, 3.0]);
}
