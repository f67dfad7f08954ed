//! Bins' probabilities under one draw. A point's coordinates are the trait and the effects.

use super::likelihood::{bounded_exp, logistic};
use super::{LatentTrait, Parameters};
use crate::data::{Link, Outcome};
use crate::models::comparison::kernels::inner;
use crate::numerics::normal::cdf;
use crate::numerics::{Lanes, Table, Wide, LANES, WIDE};
use crate::population::integrate::{Probabilities, Tile};
use crate::population::items::{Item, Items, Occasion};
use crate::population::question::Question;
use crate::vectorized;

/// Above this count, Wilson and Hilferty's approximation is within 2e-4 of the Poisson's.
const SUMMED_COUNTS: f64 = 40.0;

/// The trait, with a lag what else makes the earlier trait, and an effect for each column.
pub fn dimensions(items: &Items) -> usize {
    let occasions = 1 + usize::from(items.has_lag());
    occasions + items.columns.len() / occasions
}

/// One of the question's latent columns, at one time.
#[derive(Debug, Clone, Copy, Default)]
struct Column {
    /// Its number in the model.
    index: usize,
    /// On the trait's mean.
    loading: f64,
    /// On the first two coordinates.
    on_traits: [f64; 2],
    /// The coordinate of its effect.
    effect: usize,
    /// The part of its effect's SD that is on that coordinate. The rest counts with the noise.
    effect_sd: f64,
}

pub struct Predictors<'a> {
    model: &'a LatentTrait,
    parameters: &'a Parameters,
    question: &'a Question,
    columns: Vec<Column>,
    /// Each column's predictor at the points in hand.
    predictors: Vec<Lanes>,
}

impl<'a> Predictors<'a> {
    pub fn new(model: &'a LatentTrait, parameters: &'a Parameters, question: &'a Question) -> Self {
        let (lagged, outcomes) = (question.items.has_lag(), &model.survey.outcomes.list);
        let column = |&(index, _): &(usize, Occasion)| {
            let is_normal =
                |own: &Outcome| own.columns.contains(&index) && matches!(own.link, Link::Identity);
            let as_noise = !lagged && outcomes.iter().any(is_normal);
            Column {
                index,
                effect: 1 + usize::from(lagged) + index,
                effect_sd: if as_noise {
                    0.0
                } else {
                    parameters.effect_sd[index]
                },
                ..Column::default()
            }
        };
        let columns: Vec<Column> = question.items.columns.iter().map(column).collect();
        Self {
            model,
            parameters,
            question,
            predictors: vec![Lanes::ZERO; columns.len()],
            columns,
        }
    }

    /// Fills `predictors` for eight points of a tile.
    #[inline(always)]
    fn predict(&mut self, tile: &Tile, first: usize) {
        let (design, normals) = (&tile.component.design, &tile.points.normals);
        let coordinate = |at: usize| Lanes::from_fn(|k| f64::from(normals[at][first + k]));
        let trait_mean = inner(&self.parameters.trait_means, design);
        for (predictor, own) in self.predictors.iter_mut().zip(&self.columns) {
            let mean = inner(&self.parameters.coefficients[own.index], design);
            *predictor = coordinate(0) * own.on_traits[0]
                + coordinate(1) * own.on_traits[1]
                + coordinate(own.effect) * own.effect_sd
                + (mean + own.loading * trait_mean);
            for &(term, departure) in &tile.component.departures {
                let slope = self.parameters.coefficients[own.index][term]
                    + own.loading * self.parameters.trait_means[term];
                predictor.add_product(Lanes::from_fn(|k| f64::from(departure[first + k])), slope);
            }
        }
    }

    /// Shows the probability of each of an item's bins at the points in hand.
    #[inline(always)]
    fn each_bin(&self, item: &Item, mut store: impl FnMut(usize, Lanes)) {
        let link = &self.model.survey.outcomes.list[item.outcome].link;
        let predictors = &self.predictors[item.columns.clone()];
        if let Link::Nominal { .. } = link {
            let mut total = Lanes::ONE;
            for predictor in predictors {
                total += predictor.map(bounded_exp);
            }
            for (level, predictor) in predictors.iter().enumerate() {
                store(level, predictor.map(bounded_exp) / total);
            }
            return store(predictors.len(), Lanes::ONE / total);
        }
        let (zeta, column) = (predictors[0], self.columns[item.columns.start]);
        let effect = self.parameters.effect_sd[column.index] - column.effect_sd;
        let noise = (effect * effect + self.parameters.noise_variance[item.outcome]).sqrt();
        let (mut below, mut poisson) = (Lanes::ZERO, None);
        for (bin, &edge) in item.edges.iter().enumerate() {
            let room = -zeta + link.ceiling(edge, &self.parameters.knots[item.outcome]);
            let up_to = match link {
                Link::Identity => (room / noise).map(cdf),
                Link::Ordered(_) => room.map(logistic),
                _ => {
                    let mut own = if let Some(own) = poisson {
                        own
                    } else {
                        Poisson::new(zeta)
                    };
                    let up_to = own.up_to(edge);
                    poisson = Some(own);
                    up_to
                }
            };
            store(bin, up_to - below);
            below = up_to;
        }
        store(item.edges.len(), Lanes::ONE - below);
    }
}

impl Probabilities for Predictors<'_> {
    /// The model has loadings only at the panel's times. Any other takes those of the nearest.
    fn move_to(&mut self, time: usize) {
        let (question, times) = (self.question, &self.model.survey.panel.times);
        let lag = question.times[time] - question.earlier_times[time];
        let kept = (-self.parameters.kappa * lag * lag).exp();
        for (own, &(_, occasion)) in self.columns.iter_mut().zip(&question.items.columns) {
            let time = question.times_of(occasion)[time];
            let nearest = times
                .windows(2)
                .filter(|t| t[0] + t[1] < 2.0 * time)
                .count();
            own.loading = self.parameters.loadings[own.index][nearest];
            let shares = match occasion {
                Occasion::Current => [1.0, 0.0],
                Occasion::Earlier => [kept, (1.0 - kept * kept).sqrt()],
            };
            own.on_traits = shares.map(|share| share * own.loading);
        }
    }

    fn fill(&mut self, tiles: &[Tile], features: &mut Table<Wide>) {
        vectorized!(for (at, tile) in tiles.iter().enumerate() {
            for first in (0..WIDE).step_by(LANES) {
                self.predict(tile, first);
                for item in &self.question.items.list {
                    self.each_bin(
                        item,
                        #[inline(always)]
                        |bin, chance| {
                            let out = &mut features[item.features.start + bin][at].0;
                            out[first..first + LANES].copy_from_slice(&chance.single().0);
                        },
                    );
                }
            }
        });
    }
}

/// The Poisson distribution function, asked for at rising counts.
#[derive(Clone, Copy)]
struct Poisson {
    log_mean: Lanes,
    mean: Lanes,
    count: f64,
    mass: Lanes,
    total: Lanes,
}

impl Poisson {
    #[inline(always)]
    fn new(log_mean: Lanes) -> Self {
        let mean = log_mean.map(bounded_exp);
        // Where the mean is too great for this to be held, so are all the summed terms.
        let mass = (-mean).map(bounded_exp) * mean.map(|m| f64::from(u8::from(m < 300.0)));
        Self {
            log_mean,
            mean,
            count: 0.0,
            mass,
            total: mass,
        }
    }

    #[inline(always)]
    fn up_to(&mut self, count: f64) -> Lanes {
        if count > SUMMED_COUNTS {
            let variance = 1.0 / (9.0 * (count + 1.0));
            let root = ((self.log_mean - count.ln_1p()) / 3.0).map(bounded_exp);
            return ((-root + (1.0 - variance)) / variance.sqrt()).map(cdf);
        }
        while self.count < count {
            self.count += 1.0;
            self.mass *= self.mean / self.count;
            self.total += self.mass;
        }
        self.total
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_poisson_distribution_function_matches_its_sum() {
        let means = Lanes([0.01, 1.0, 7.0, 35.0, 42.0, 60.0, 110.0, 1e5]);
        let mut poisson = Poisson::new(means.map(f64::ln));
        for count in [0, 1, 8, 40, 41, 55, 100] {
            let chances = poisson.up_to(f64::from(count));
            for (chance, mean) in chances.0.into_iter().zip(means.0) {
                let mass = |k: f64| (k * mean.ln() - mean - libm::lgamma(k + 1.0)).exp();
                let exact: f64 = (0..=count).map(f64::from).map(mass).sum();
                assert!((chance - exact).abs() < 2e-4, "{count} at a mean of {mean}");
            }
        }
    }
}
