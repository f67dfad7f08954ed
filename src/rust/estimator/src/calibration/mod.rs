//! Bounded calibration for nonresponse (Deville and Sarndal's logit method, with a ridge).
//!
//! In each step, such as a wave, some rows are present and the rest absent. Each present row stands
//! for itself and for `odds` absent ones. The odds are log-linear in the terms up to a bound, and
//! are chosen so that those who are stood for have the absent rows' totals of every term. That is
//! right if either the chance of being present or the outcome follows the terms.

mod products;
mod solve;
mod terms;

use std::ops::Range;

use rayon::prelude::*;

use crate::arrays::Index;
pub use terms::known_or_zero;
use terms::Centred;

/// A stratum in which fewer than this share are present was not due as a whole. They stand for
/// nobody else, so that a stray answer cannot carry a ballot.
const LEAST_SHARE: f64 = 0.1;

/// A step has a term for this many present rows, and for this many absent ones beyond the first few.
const PRESENT_PER_TERM: usize = 10;
const ABSENT_PER_TERM: usize = 4;
const FEW_TERMS: usize = 8;

/// The rows of all steps.
#[derive(Clone, Copy)]
pub struct Trials<'a> {
    pub step: Index<'a>,
    pub stratum: Index<'a>,
    pub present: &'a [i32],
    pub weight: &'a [f64],
    /// Whether the present take on the weight of the absent. Otherwise the weights are stabilised:
    /// the present keep their own total in each stratum, and take on only the composition.
    pub keeps_total: bool,
}

/// A variable that is known of the absent too, or of some of them. NaN is unknown.
#[derive(Clone, Copy)]
pub struct Term<'a> {
    pub values: &'a [f64],
    /// Each row's place in `values`.
    pub place: Index<'a>,
    /// Whether it may enter products.
    pub paired: bool,
    /// Whether it is used before those on which the absent differ more.
    pub first: bool,
}

/// One step's rows, in the strata that have both present and absent ones.
pub struct Step {
    pub rows: Vec<usize>,
    pub stratum: Vec<usize>,
    /// Each stratum's rows follow one another.
    pub runs: Vec<Range<usize>>,
    pub present: Vec<bool>,
    /// Times the stratum's `scale`.
    pub weight: Vec<f64>,
    /// For each stratum, the share of its weight that is present.
    pub share: Vec<f64>,
    /// For each stratum, one if it keeps its total, and otherwise its share.
    pub scale: Vec<f64>,
}

impl Step {
    pub fn new(trials: Trials, rows: &[usize], weight: impl Fn(usize) -> f64) -> Self {
        let strata = rows.iter().map(|&row| trials.stratum.at(row) + 1).max();
        let mut totals = vec![[0.0; 2]; strata.unwrap_or(0)];
        for &row in rows {
            totals[trials.stratum.at(row)][usize::from(trials.present[row] != 0)] += weight(row);
        }
        let (mut share, mut scale) = (Vec::new(), Vec::new());
        let mut number = |&[absent, present]: &[f64; 2]| {
            (absent > 0.0 && present > 0.0).then(|| {
                let own = present / (present + absent);
                let kept = trials.keeps_total && own >= LEAST_SHARE;
                share.push(own);
                scale.push(if kept { 1.0 } else { own });
                share.len() - 1
            })
        };
        let numbers: Vec<Option<usize>> = totals.iter().map(&mut number).collect();
        let open = |&row: &usize| Some((row, numbers[trials.stratum.at(row)]?));
        let mut members = vec![Vec::new(); share.len()];
        (rows.iter().filter_map(open)).for_each(|(row, own)| members[own].push(row));
        let (mut stratum, mut runs) = (Vec::new(), Vec::new());
        for (own, rows) in members.iter().enumerate() {
            runs.push(stratum.len()..stratum.len() + rows.len());
            stratum.resize(stratum.len() + rows.len(), own);
        }
        let rows = members.concat();
        let scaled = |(&row, &own): (&usize, &usize)| weight(row) * scale[own];
        Self {
            present: rows.iter().map(|&row| trials.present[row] != 0).collect(),
            weight: rows.iter().zip(&stratum).map(scaled).collect(),
            rows,
            stratum,
            runs,
            share,
            scale,
        }
    }

    pub fn centred(&self, term: Term) -> Vec<f64> {
        let value = |&row: &usize| term.place.get(row).map_or(f64::NAN, |k| term.values[k]);
        self.centre(self.rows.iter().map(value).collect())
    }

    /// What each row adds to the absent total that these `odds` leave unmatched.
    pub fn residuals(&self, odds: impl Fn(usize) -> f64) -> Vec<f64> {
        let sign = |k: usize| if self.present[k] { -odds(k) } else { 1.0 };
        (0..self.rows.len())
            .map(|k| self.weight[k] * sign(k))
            .collect()
    }

    fn usual_odds(&self, k: usize) -> f64 {
        1.0 / self.share[self.stratum[k]] - 1.0
    }

    fn room_for_terms(&self, most: usize) -> usize {
        let present = self.present.iter().filter(|&&present| present).count();
        let called_for = ((self.rows.len() - present) / ABSENT_PER_TERM).max(FEW_TERMS);
        most.min(called_for).min(present / PRESENT_PER_TERM)
    }
}

pub struct Calibrated {
    /// For every row, absent ones too; zero in a stratum that is all present or all absent.
    pub odds: Vec<f64>,
    /// By which a present row's weight is multiplied.
    pub factor: Vec<f64>,
    /// For each step, the terms that it balanced.
    pub used: Vec<Vec<usize>>,
}

/// A test of imbalance, whose parts add over steps: a total and its variance.
#[derive(Clone, Copy, Default)]
struct Score(f64, f64);

impl Score {
    fn square(self) -> f64 {
        self.0 * self.0 / (self.1 + 1e-300)
    }

    fn pooled<'a>(steps: impl Iterator<Item = &'a Vec<Score>>) -> Vec<Score> {
        steps.fold(Vec::new(), |mut total, step| {
            total.resize(total.len().max(step.len()), Score::default());
            for (total, own) in total.iter_mut().zip(step) {
                *total = Score(total.0 + own.0, total.1 + own.1);
            }
            total
        })
    }
}

/// Calibrates every step on at most `most` terms, and on the products that the absent call for.
///
/// Terms and products are ranked by the evidence of all steps together, since an effect too faint
/// to show in one wave can add up over many. With `carriers`, rows of one carrier (a person) take
/// their factors on to their later steps.
pub fn calibrate(
    trials: Trials,
    terms: &[Term],
    most: usize,
    carriers: Option<Index>,
) -> Calibrated {
    let members = trials.step.members();
    let plain = |rows: &Vec<usize>| Step::new(trials, rows, |row| trials.weight[row]);
    let steps: Vec<Step> = members.par_iter().map(plain).collect();
    let used = chosen_terms(&steps, terms, most);
    let centred = |step: &Step, used: &[usize]| -> Vec<Centred> {
        let own = used.iter().map(|&k| Centred::new(step, terms[k]));
        own.collect()
    };

    let first_fit = |(step, used): (&Step, &Vec<usize>)| {
        let columns = centred(step, used);
        let odds = solve::odds(step, &columns);
        (products::scores(step, terms, used, &columns, &odds), odds)
    };
    let (scores, first_odds): (Vec<_>, Vec<_>) = steps.par_iter().zip(&used).map(first_fit).unzip();
    let pooled = Score::pooled(scores.iter());
    let final_fit = |k: usize, step: &Step| {
        let pairs = products::chosen(&scores[k], &pooled, step.room_for_terms(most));
        if pairs.is_empty() && carriers.is_none() {
            return first_odds[k].clone();
        }
        let mut columns = centred(step, &used[k]);
        let factors = |pair| products::factors(pair, terms.len(), &used[k]);
        for (a, b) in pairs.into_iter().map(factors) {
            columns.push(Centred::product(step, &columns[a], &columns[b]));
        }
        solve::odds(step, &columns)
    };

    let count = trials.weight.len();
    let (mut odds, mut factor) = (vec![0.0; count], vec![1.0; count]);
    let mut keep = |step: &Step, fitted: &[f64], carry: &mut dyn FnMut(usize, f64)| {
        for (k, &row) in step.rows.iter().enumerate() {
            odds[row] = fitted[k];
            factor[row] = step.scale[step.stratum[k]] * (1.0 + fitted[k]);
            carry(row, factor[row]);
        }
    };
    if let Some(carriers) = carriers {
        let mut carried = vec![1.0; carriers.extent()];
        for (k, rows) in members.iter().enumerate() {
            let weight = |row: usize| trials.weight[row] * carried[carriers.at(row)];
            let step = Step::new(trials, rows, weight);
            let mut carry = |row: usize, factor: f64| carried[carriers.at(row)] *= factor;
            keep(&step, &final_fit(k, &step), &mut carry);
        }
    } else {
        let fits = steps.par_iter().enumerate();
        let fits: Vec<Vec<f64>> = fits.map(|(k, step)| final_fit(k, step)).collect();
        for (step, fitted) in steps.iter().zip(&fits) {
            keep(step, fitted, &mut |_, _| ());
        }
    }
    Calibrated { odds, factor, used }
}

/// For each step, the terms that it has room for.
fn chosen_terms(steps: &[Step], terms: &[Term], most: usize) -> Vec<Vec<usize>> {
    let step_scores = |step: &Step| -> Vec<Score> {
        let residuals = step.residuals(|k| step.usual_odds(k));
        let score = |&term| Centred::new(step, term).imbalance(step, &residuals);
        terms.iter().map(score).collect()
    };
    let scores: Vec<Vec<Score>> = steps.par_iter().map(step_scores).collect();
    let pooled = Score::pooled(scores.iter());
    let choose = |(step, own): (&Step, &Vec<Score>)| {
        let rank = |k: usize| (terms[k].first, own[k].square() + pooled[k].square());
        let mut used: Vec<usize> = (0..terms.len()).filter(|&k| own[k].1 > 0.0).collect();
        used.sort_by(|&a, &b| {
            rank(b)
                .0
                .cmp(&rank(a).0)
                .then(rank(b).1.total_cmp(&rank(a).1))
        });
        used.truncate(step.room_for_terms(most));
        used.sort_unstable();
        used
    };
    steps.iter().zip(&scores).map(choose).collect()
}
