//! A batch's unknowns and working arrays.

use super::likelihood::Response;
use super::process::Patterns;
use super::{LatentTrait, Parameters, State, Sweep};
use crate::models::comparison::kernels::add_multiple;
use crate::models::comparison::People;
use crate::numerics::Table;
use crate::vectorized;

pub struct Block {
    pub people: People,
    /// `tau - beta x` at each interview.
    pub traits: Vec<f64>,
    /// Their recent average during warm-up, fixed afterwards.
    pub typical_traits: Vec<f64>,
    /// `phi`, a row per column and an entry per person.
    pub effects: Table<f64>,
    /// One per outcome.
    pub responses: Vec<Response>,
    /// A row per design column and an entry per interview.
    pub design: Table<f64>,
    pub patterns: Patterns,
}

impl AsMut<People> for Block {
    fn as_mut(&mut self) -> &mut People {
        &mut self.people
    }
}

impl Block {
    pub fn new(model: &LatentTrait, people: People) -> Self {
        let (outcomes, batch) = (&model.survey.outcomes, &people.batch);
        let response = |(index, outcome)| Response::new(index, outcome, batch);
        Self {
            traits: vec![0.0; batch.interviews()],
            typical_traits: vec![0.0; batch.interviews()],
            effects: Table::zeros(outcomes.columns, batch.people()),
            responses: outcomes.list.iter().enumerate().map(response).collect(),
            design: Table::zeros(people.design.width(), batch.interviews()),
            patterns: Patterns::new(batch, &model.survey.panel.times),
            people,
        }
    }

    pub fn log_likelihood(&self) -> f64 {
        self.responses.iter().map(Response::total).sum()
    }

    /// `x' coefficients` at each interview.
    #[inline(always)]
    pub fn regress(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.traits.len()];
        for (term, &coefficient) in coefficients.iter().enumerate() {
            add_multiple(&mut values, &self.design[term], coefficient);
        }
        values
    }

    /// `tau` at each interview.
    #[inline(always)]
    pub fn whole_traits(&self, parameters: &Parameters) -> Vec<f64> {
        let mut values = self.regress(&parameters.trait_means);
        add_multiple(&mut values, &self.traits, 1.0);
        values
    }

    /// Tries adding each interview's `change` times its `loadings` to all predictors.
    pub fn try_along(&mut self, parameters: &Parameters, loadings: &Table<f64>, change: &[f64]) {
        let (count, times) = (change.len(), &self.people.batch.time[..change.len()]);
        for response in &mut self.responses {
            let columns = response.outcome.columns.clone();
            let predictor = response.try_move();
            for (row, column) in columns.enumerate() {
                let (loadings, zeta) = (&loadings[column], &mut predictor[row][..count]);
                for at in 0..count {
                    zeta[at] += loadings[times[at]] * change[at];
                }
            }
            response.evaluate(parameters);
        }
    }

    /// Each interview's score and curvature in the direction of `loadings`.
    pub fn slopes_along(&self, loadings: &Table<f64>) -> [Vec<f64>; 2] {
        let (times, count) = (&self.people.batch.time, self.traits.len());
        let (mut scores, mut curvatures) = (vec![0.0; count], vec![0.0; count]);
        for response in &self.responses {
            for (row, column) in response.outcome.columns.clone().enumerate() {
                let (fit, loadings) = (&response.now, &loadings[column]);
                let (score, curvature) = (&fit.score[row][..count], &fit.curvature[row][..count]);
                let (scores, curvatures) = (&mut scores[..count], &mut curvatures[..count]);
                for (at, &time) in times[..count].iter().enumerate() {
                    let loading = loadings[time];
                    scores[at] += loading * score[at];
                    curvatures[at] += loading * loading * curvature[at];
                }
            }
        }
        [scores, curvatures]
    }

    pub fn undo_all(&mut self) {
        self.responses.iter_mut().for_each(Response::undo_all);
    }
}

/// Brings the design, the predictors and the likelihood up to date.
pub fn refresh(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |parameters, block, _| {
        vectorized!({
            for term in 0..block.people.design.width() {
                block.people.spread(term, &mut block.design[term]);
            }
            let traits = block.whole_traits(parameters);
            for (index, outcome) in sweep.model.survey.outcomes.list.iter().enumerate() {
                for (row, column) in outcome.columns.clone().enumerate() {
                    let mut zeta = block.regress(&parameters.coefficients[column]);
                    let (loadings, effects) =
                        (&parameters.loadings[column], &block.effects[column]);
                    for (at, zeta) in zeta.iter_mut().enumerate() {
                        *zeta += loadings[block.people.batch.time[at]] * traits[at]
                            + effects[block.people.owner[at]];
                    }
                    block.responses[index].now.predictor[row].copy_from_slice(&zeta);
                }
                block.responses[index].evaluate(parameters);
            }
        });
    });
}
