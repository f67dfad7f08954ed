//! The variance of each continuous outcome: inverse gamma, with a prior of shape 2 whose mean is
//! half the sample variance.

use super::{State, Sweep};
use crate::data::Link;
use crate::numerics::random::inverse_gamma;

pub fn update(state: &mut State, sweep: &Sweep) {
    let random = &mut sweep.random();
    for (index, outcome) in sweep.model.survey.outcomes.list.iter().enumerate() {
        if !matches!(outcome.link, Link::Identity) {
            continue;
        }
        let (mut shape, mut scale) = (2.0, 0.5 * outcome.variance);
        for response in state.blocks.iter().map(|block| &block.responses[index]) {
            let pairs = response.answers.iter().zip(&response.now.predictor[0]);
            for (answer, mean) in pairs.filter(|pair| !pair.0.is_nan()) {
                shape += 0.5;
                scale += 0.5 * (answer - mean).powi(2);
            }
        }
        state.parameters.noise_variance[index] = inverse_gamma(shape, scale, random);
    }
}
