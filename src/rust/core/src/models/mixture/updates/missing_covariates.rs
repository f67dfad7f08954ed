//! Missing covariates, each in proportion to its density in the person's cluster times the
//! density of their latent values. The predictor is linear in every design column.

use crate::models::mixture::{Block, Predictor, State, Sweep};
use crate::numerics::random::{choose_by_log, normal};
use crate::numerics::{Lanes, Random, Table};
use crate::vectorized;

/// Needs the means to be up to date, and leaves them so.
pub fn update(state: &mut State, sweep: &Sweep) {
    state.pool(sweep, |predictor, block, random| {
        let (count, mut changed) = (predictor.form.covariates.list.len(), false);
        let mut slopes = Table::zeros(0, predictor.form.sizes.factors());
        vectorized!(for at in 0..block.batch.covariates.values.len() {
            if block.batch.covariates.values[at].is_nan() {
                changed |= impute(
                    predictor,
                    block,
                    at / count,
                    at % count,
                    &mut slopes,
                    random,
                );
            }
        });
        if changed {
            block.find_patterns(predictor.form);
        }
    });
}

/// Draws one value, and says whether it changed.
#[inline(always)]
fn impute(
    predictor: &Predictor,
    block: &mut Block,
    person: usize,
    index: usize,
    slopes: &mut Table<Lanes>,
    random: &mut Random,
) -> bool {
    let covariate = &predictor.form.covariates.list[index];
    let (cluster, old) = (block.cluster[person], block.covariates[person][index]);
    let mut rows = Vec::new();
    for pack in 0..block.packs.len() {
        rows.extend(
            block
                .batch
                .interviews_of(person)
                .map(|interview| (pack, interview)),
        );
    }
    // The change in each row's mean: per unit of a continuous value, or on moving to each level.
    let mut changes: Table<Lanes> = Table::zeros(rows.len(), covariate.levels.max(1));
    let (mut scores, mut precisions) = (vec![0.0; changes.width()], vec![0.0; changes.width()]);
    let (mut last, mut last_changes) = (Lanes::ZERO, vec![Lanes::ZERO; changes.width()]);
    for (row, &(pack, interview)) in rows.iter().enumerate() {
        let (time, factors, changes) = (
            block.batch.time[interview],
            &block.factors[interview],
            &mut changes[row],
        );
        predictor.slopes(pack, cluster, time, slopes);
        for (change, column) in changes
            .iter_mut()
            .rev()
            .zip(covariate.columns.clone().rev())
        {
            *change = Lanes::combine(&slopes[column], factors);
        }
        let current = if covariate.is_continuous() {
            Lanes::ZERO
        } else {
            changes[old as usize]
        };
        let (tie, precision) = (
            block.tie(pack, interview),
            predictor.precision[pack][cluster],
        );
        let residual = tie.whiten(block.packs[pack].residual(interview), &mut last);
        for (level, change) in changes.iter_mut().enumerate() {
            *change -= current;
            let change = tie.whiten(*change, &mut last_changes[level]);
            scores[level] += (change * precision * residual).sum();
            precisions[level] += (change * precision * change).sum();
        }
    }
    let (model, values) = (
        &predictor.parameters.covariate_models[cluster],
        &mut block.covariates[person],
    );
    let (new, level, amount) = if covariate.is_continuous() {
        let own = &model[covariate.entries(values)];
        let precision = precisions[0] + own[1].powi(-2);
        let score = scores[0] + (own[0] - old) * own[1].powi(-2);
        let step = (score + precision.sqrt() * normal(random)) / precision;
        (old + step, 0, step)
    } else {
        for (level, score) in scores.iter_mut().enumerate() {
            values[index] = level as f64;
            *score +=
                predictor.form.covariates.log_density(values, model) - 0.5 * precisions[level];
        }
        let level = choose_by_log(&mut scores, random);
        (level as f64, level, 1.0)
    };
    for (row, &(pack, interview)) in rows.iter().enumerate() {
        block.packs[pack].mean[interview].add_product(changes[row][level], amount);
    }
    block.covariates[person][index] = new;
    new != old
}
