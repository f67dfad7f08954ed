//! The loadings `lambda`, by a Newton proposal for each time and outcome; of a nominal outcome,
//! for one random column.

use rand::Rng;

use super::block::Block;
use super::newton::{draw_reach, Parabola};
use super::{State, Sweep};
use crate::numerics::parallel::Merge;

/// For this many sweeps of warm-up all times share their loadings. Left alone from the start, they
/// can settle on opposite signs, which is a poor mode and hard to leave.
const SHARED_SWEEPS: usize = 40;

pub fn update(state: &mut State, sweep: &Sweep) {
    let (model, random) = (sweep.model, &mut sweep.random());
    let times = model.survey.panel.times.len();
    let shared = sweep.adapting.is_some_and(|done| done < SHARED_SWEEPS);
    let groups = if shared { 1 } else { times };
    let group = |time: usize| time.min(groups - 1);
    let traits: Vec<Vec<f64>> = (state.blocks.iter())
        .map(|block| block.whole_traits(&state.parameters))
        .collect();
    for (index, outcome) in model.survey.outcomes.list.iter().enumerate() {
        let row = random.random_range(0..outcome.columns.len());
        let column = outcome.columns.start + row;
        let expand = |block: &Block| {
            let (fit, mut totals) = (
                &block.responses[index].now,
                vec![Parabola::default(); groups],
            );
            let (score, curvature) = (&fit.score[row], &fit.curvature[row]);
            let (traits, times) = (&traits[block.people.number], &block.people.batch.time);
            for (at, tau) in traits.iter().enumerate() {
                totals[group(times[at])].merge(Parabola {
                    value: fit.log_likelihood[at],
                    gradient: tau * score[at],
                    precision: tau * tau * curvature[at],
                });
            }
            totals
        };
        let prior = |loading: f64| Parabola::normal(loading, 1.0 / model.prior_variance);
        let (old, reach) = (
            state.parameters.loadings[column].to_vec(),
            draw_reach(1, random),
        );

        let mut before = state.pool(sweep, |_, block, _| expand(block));
        before.merge(old.iter().copied().map(prior).collect());
        let steps: Vec<f64> = before.iter().map(|b| b.propose(reach, random)).collect();
        let mut after = state.pool(sweep, |parameters, block, _| {
            let (traits, times) = (&traits[block.people.number], &block.people.batch.time);
            let response = &mut block.responses[index];
            for (at, zeta) in response.try_move()[row].iter_mut().enumerate() {
                *zeta += traits[at] * steps[group(times[at])];
            }
            response.evaluate(parameters);
            expand(block)
        });
        after.merge(old.iter().zip(&steps).map(|(a, b)| prior(a + b)).collect());

        let accepts = |at: usize| before[at].accepts(after[at], steps[at], reach, random);
        let accepted: Vec<bool> = (0..groups).map(accepts).collect();
        for time in 0..times {
            if accepted[group(time)] {
                state.parameters.loadings[column][time] += steps[group(time)];
                continue;
            }
            for block in &mut state.blocks {
                for &(at, _) in block.people.batch.interviews_at(time) {
                    block.responses[index].undo(at..at + 1);
                }
            }
        }
    }
}
