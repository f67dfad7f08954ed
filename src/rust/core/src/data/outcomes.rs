//! How each answer arises from latent normal variables.

use std::ops::Range;

use crate::error::{ensure, Error, Result};
use crate::numerics::LANES;
use crate::record::{is_index, Record};

/// The cut-points between ordered categories.
///
/// Some of them are knots, which the default method estimates. The others keep their relative
/// place between two knots.
#[derive(Debug, Clone)]
pub struct Cuts {
    /// For each cut-point, the knot at or below it and the share of the way to the next.
    places: Vec<(usize, f64)>,
    /// The knots' values before any estimation.
    pub initial: Vec<f64>,
    /// The knot that never moves, which fixes the origin of the latent scale.
    pub anchor: usize,
}

impl Cuts {
    fn new(values: &[f64], knots: &[usize]) -> Result<Self> {
        let ends = (knots.first().copied(), knots.last().copied());
        let spans = ends == (values.first().map(|_| 0), values.len().checked_sub(1));
        let rises = values.windows(2).all(|pair| pair[0] < pair[1]);
        ensure(
            spans && rises && knots.windows(2).all(|k| k[0] < k[1]),
            "cuts",
        )?;
        let initial: Vec<f64> = knots.iter().map(|&knot| values[knot]).collect();
        let place = |(cut, value): (usize, &f64)| {
            let below = knots.partition_point(|&knot| knot <= cut) - 1;
            let gap = initial
                .get(below + 1)
                .map_or(1.0, |next| next - initial[below]);
            (below, (value - initial[below]) / gap)
        };
        let places = values.iter().enumerate().map(place).collect();
        let nearest = |&a: &usize, &b: &usize| initial[a].abs().total_cmp(&initial[b].abs());
        let anchor = (0..initial.len()).min_by(nearest).unwrap_or(0);
        Ok(Self {
            places,
            initial,
            anchor,
        })
    }

    pub fn categories(&self) -> usize {
        self.places.len() + 1
    }

    /// The upper end of a category.
    #[inline(always)]
    pub fn above(&self, category: usize, knots: &[f64]) -> f64 {
        match self.places.get(category) {
            None => f64::INFINITY,
            Some(&(knot, 0.0)) => knots[knot],
            Some(&(knot, share)) => knots[knot] + share * (knots[knot + 1] - knots[knot]),
        }
    }

    /// Both ends of a category.
    #[inline(always)]
    pub fn bounds(&self, category: usize, knots: &[f64]) -> (f64, f64) {
        let lower = category
            .checked_sub(1)
            .map_or(f64::NEG_INFINITY, |below| self.above(below, knots));
        (lower, self.above(category, knots))
    }

    /// The two knots that an answer's latent value lies between, and its share of the way to the
    /// second. Beyond the ends, both are the end knot.
    #[inline(always)]
    pub fn place(&self, knots: &[f64], answer: f64, latent: f64) -> (usize, usize, f64) {
        match (answer as usize)
            .checked_sub(1)
            .map(|cut| self.places[cut].0)
        {
            None => (0, 0, 0.0),
            Some(last) if last + 1 == knots.len() => (last, last, 0.0),
            Some(low) => (
                low,
                low + 1,
                (latent - knots[low]) / (knots[low + 1] - knots[low]),
            ),
        }
    }
}

#[derive(Debug, Clone)]
pub enum Link {
    /// The answer is the latent value.
    Identity,
    /// A count, at least `r` when the latent value exceeds `r - 1`.
    IntegerCount,
    /// A count, at least `r` when the latent value exceeds `log r`.
    LogCount,
    /// A category numbered from zero. Binary answers have one cut-point.
    Ordered(Cuts),
    /// The category of greatest utility. The last one's utility is zero.
    Nominal { levels: usize },
}

impl Link {
    fn from_record(record: &Record, index: usize, code: usize) -> Result<Self> {
        Ok(match code {
            0 => Self::Identity,
            1 => Self::IntegerCount,
            2 => Self::LogCount,
            3 => {
                let values = record.numbers(&format!("cuts.{index}"))?;
                let knots = record.indices(&format!("knots.{index}"), values.len())?;
                Self::Ordered(Cuts::new(values, &knots)?)
            }
            4 => {
                let levels = record.count(&format!("levels.{index}"))?;
                ensure(levels >= 2, "levels")?;
                Self::Nominal { levels }
            }
            _ => return Err(Error::Malformed("links".into())),
        })
    }

    pub fn admits(&self, answer: f64) -> bool {
        match self {
            Self::Identity => answer.is_finite(),
            Self::IntegerCount | Self::LogCount => is_index(answer, usize::MAX),
            Self::Ordered(cuts) => is_index(answer, cuts.categories()),
            Self::Nominal { levels } => is_index(answer, *levels),
        }
    }

    /// The last category of an ordered link.
    pub fn top(&self) -> Option<f64> {
        match self {
            Self::Ordered(cuts) => Some((cuts.categories() - 1) as f64),
            _ => None,
        }
    }

    /// The greatest latent value that gives at most `answer`. A nominal link has no such order.
    #[inline(always)]
    pub fn ceiling(&self, answer: f64, knots: &[f64]) -> f64 {
        match self {
            Self::Identity | Self::IntegerCount => answer,
            Self::LogCount => answer.ln_1p(),
            Self::Ordered(cuts) => cuts.above(answer as usize, knots),
            Self::Nominal { .. } => f64::NAN,
        }
    }

    /// The latent values that give `answer`, under any link but the nominal one.
    #[inline(always)]
    pub fn bounds(&self, answer: f64, knots: &[f64]) -> (f64, f64) {
        let lower = match self {
            Self::Ordered(cuts) => return cuts.bounds(answer as usize, knots),
            Self::Identity => answer,
            _ if answer == 0.0 => f64::NEG_INFINITY,
            _ => self.ceiling(answer - 1.0, knots),
        };
        (lower, self.ceiling(answer, knots))
    }

    /// The answer that these latent values give.
    pub fn answer(&self, latent: &[f64], knots: &[f64]) -> f64 {
        match self {
            Self::Identity => latent[0],
            Self::IntegerCount => latent[0].ceil().max(0.0),
            Self::LogCount => latent[0].min(700.0).exp_m1().ceil().max(0.0),
            Self::Ordered(cuts) => {
                let (mut low, mut high) = (0, cuts.categories() - 1);
                while low < high {
                    let middle = (low + high) / 2;
                    if latent[0] <= cuts.above(middle, knots) {
                        high = middle;
                    } else {
                        low = middle + 1;
                    }
                }
                low as f64
            }
            Self::Nominal { .. } => {
                let utilities = latent.iter().chain(&[0.0]).enumerate();
                let best = utilities.max_by(|a, b| a.1.total_cmp(b.1));
                best.map_or(0.0, |(level, _)| level as f64)
            }
        }
    }

    pub fn initial_knots(&self) -> Vec<f64> {
        match self {
            Self::Ordered(cuts) => cuts.initial.clone(),
            _ => Vec::new(),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Outcome {
    pub link: Link,
    /// Its latent columns: one, or one fewer than its levels if nominal.
    pub columns: Range<usize>,
    /// The variance that sets the scale of its noise prior.
    pub variance: f64,
}

/// All outcomes. Their latent columns are grouped in packs of [`LANES`].
#[derive(Debug, Clone)]
pub struct Outcomes {
    pub list: Vec<Outcome>,
    /// The number of latent columns, the paper's `p`.
    pub columns: usize,
}

/// The pack and the lane of a latent column.
#[inline(always)]
pub const fn locate(column: usize) -> (usize, usize) {
    (column / LANES, column % LANES)
}

impl Outcomes {
    pub fn from_record(record: &Record) -> Result<Self> {
        let codes = record.indices("links", 5)?;
        let variances = record.exactly("outcome_variances", codes.len())?;
        ensure(!codes.is_empty(), "links")?;
        ensure(variances.iter().all(|&v| v > 0.0), "outcome_variances")?;
        let (mut list, mut columns) = (Vec::new(), 0);
        for (index, (&code, &variance)) in codes.iter().zip(variances).enumerate() {
            let link = Link::from_record(record, index, code)?;
            let start = columns;
            columns += match link {
                Link::Nominal { levels } => levels - 1,
                _ => 1,
            };
            list.push(Outcome {
                link,
                columns: start..columns,
                variance,
            });
        }
        Ok(Self { list, columns })
    }

    pub fn packs(&self) -> usize {
        self.columns.div_ceil(LANES)
    }

    /// The number of lanes of a pack that hold a column.
    pub fn lanes(&self, pack: usize) -> usize {
        (self.columns - pack * LANES).min(LANES)
    }

    /// Those lanes, as bits.
    pub fn lane_bits(&self, pack: usize) -> u8 {
        u8::MAX >> (LANES - self.lanes(pack))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_latent_value_lies_within_the_bounds_of_its_answer() {
        let cuts = Cuts::new(&[-1.0, -0.5, 0.1, 0.2, 2.0], &[0, 2, 4]).unwrap();
        let knots = [-3.0, 0.1, 0.9];
        for link in [
            Link::Identity,
            Link::IntegerCount,
            Link::LogCount,
            Link::Ordered(cuts),
        ] {
            for step in -400..400 {
                let latent = f64::from(step) / 99.7;
                let (lower, upper) = link.bounds(link.answer(&[latent], &knots), &knots);
                assert!(lower <= latent && latent <= upper, "{link:?} at {latent}");
            }
        }
    }

    #[test]
    fn counts_have_the_cut_points_of_the_paper() {
        assert_eq!(
            Link::IntegerCount.bounds(0.0, &[]),
            (f64::NEG_INFINITY, 0.0)
        );
        assert_eq!(Link::IntegerCount.bounds(3.0, &[]), (2.0, 3.0));
        let (lower, upper) = Link::LogCount.bounds(3.0, &[]);
        assert!((lower.exp() - 3.0).abs() + (upper.exp() - 4.0).abs() < 1e-12);
    }
}
