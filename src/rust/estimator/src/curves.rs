//! The whole path of one quantity: its cells, their variances and errors, and the smoother's draws.

use faer::{Mat, MatRef};

use crate::arrays::{ratio_or, Index};
use crate::cells::variances::{weigh, Curve};
use crate::cells::{Measure, Overall, Quantity, Table};
use crate::errors::{Multipliers, DRAWS};
use crate::link::Link;
use crate::smoother::{Prior, Shapes, Smoother};

/// What the quantities of a question share.
pub struct Question<'a> {
    pub shapes: Shapes,
    pub multipliers: Multipliers,
    /// Each time's bin, in which its cells are kept for tests.
    pub bin: Index<'a>,
    pub bins: usize,
    /// From a model's times to the shapes' points.
    pub spread: MatRef<'a, f64>,
}

pub struct Task<'a> {
    pub quantity: Quantity<'a>,
    pub seed: u64,
    /// The unit of an unbounded mean, in SDs of its values.
    pub unit: f64,
    /// A model's draws of the ratio, with a column for each of its times within each group.
    pub model: Option<MatRef<'a, f64>>,
    /// For each group, draws of other estimates' errors, and how each cell moves with those.
    pub carried: Vec<(MatRef<'a, f64>, MatRef<'a, f64>)>,
}

/// Vectors run over times within groups.
#[derive(Default)]
pub struct Answer {
    /// Of the ratio, at the asked times.
    pub draws: Vec<f64>,
    /// Each cell's own ratio.
    pub direct: Vec<f64>,
    /// The cells in their bins, as in `Curve`, with the `fitted` values unlinked.
    pub ratio: Vec<f64>,
    pub size: Vec<f64>,
    pub fitted: Vec<f64>,
    pub errors: Vec<f32>,
    pub design_effect: Vec<f64>,
}

pub fn answer(question: &Question, task: &Task) -> Answer {
    let quantity = &task.quantity;
    let (link, shapes) = (quantity.link, &question.shapes);
    let tables = quantity.tables();
    let overall = Overall::of_groups(quantity, &tables);
    let unit = link
        .unit()
        .unwrap_or_else(|| task.unit * mean_unit(quantity, &tables));
    let masses = tables
        .chunks(shapes.cells)
        .map(|own| own.iter().map(|own| own.mass).sum());
    let centre = weighted_mean(overall.iter().map(|own| link.to(own.ratio)).zip(masses));
    let prior = Prior::alone(shapes, unit, centre, quantity.groups);
    let mut smoother = Smoother { link, prior };
    let seeds = (&question.multipliers, task.seed);
    let mut curves = weigh(quantity, &tables, &overall, seeds, |own| {
        smoother.start(own)
    });
    for (curve, &(errors, carried)) in curves.iter_mut().zip(&task.carried) {
        let scales: Vec<f64> = curve.size.iter().map(|size| size.sqrt()).collect();
        curve.errors += errors * crate::arrays::scaled_rows(carried, &scales).transpose();
    }

    let mut answer = Answer {
        direct: tables.iter().map(Table::ratio).collect(),
        ..Answer::default()
    };
    curves
        .iter()
        .for_each(|curve| answer.keep_cells(question, link, curve));
    if shapes.places.is_empty() {
        return answer;
    }
    // A model's curves are smooth. They spread a break over the times around it, and so would hide it.
    if let Some(ratio) = task.model.filter(|_| !smoother.has_break(&curves)) {
        let linked = |i: usize, j: usize| match ratio[(i, j)] {
            value if value.is_finite() => link.to(value),
            _ => f64::NAN,
        };
        let linked = Mat::from_fn(ratio.nrows(), ratio.ncols(), linked);
        smoother.prior = Prior::with_model(shapes, unit, linked, question.spread);
    }
    let is_mean = matches!(quantity.measure, Measure::Mean { .. });
    for draws in smoother.draws(&curves, task.seed) {
        for linked in (0..draws.ncols()).map(|j| draws.col_as_slice(j)) {
            let shift = if is_mean {
                unbiased_shift(link, linked)
            } else {
                0.0
            };
            answer
                .draws
                .extend(linked.iter().map(|x| link.from(x + shift)));
        }
    }
    answer
}

fn weighted_mean(values: impl Iterator<Item = (f64, f64)>) -> f64 {
    let add = |all: (f64, f64), (x, weight): (f64, f64)| (all.0 + weight * x, all.1 + weight);
    let (total, mass) = values.fold((0.0, 0.0), add);
    ratio_or(total, mass, 0.0)
}

/// The linked size of one SD of a mean's values.
fn mean_unit(quantity: &Quantity, tables: &[Table]) -> f64 {
    let Measure::Mean { x, .. } = quantity.measure else {
        return 1.0;
    };
    let values = || {
        let weighed = |own: &Table| {
            own.observations
                .iter()
                .map(|&k| (x[k], own.moments[1]))
                .collect()
        };
        tables.iter().flat_map::<Vec<(f64, f64)>, _>(weighed)
    };
    let mean = weighted_mean(values());
    let variance = weighted_mean(values().map(|(x, weight)| ((x - mean).powi(2), weight)));
    let unit = variance.sqrt() / quantity.link.slope(mean);
    if unit > 1e-12 * mean.abs() {
        unit
    } else {
        1.0
    }
}

/// The smoother's centre is unbiased for a mean or share itself, so linked draws are moved to have
/// it as their mean. The move is about half the variance. Where that is large the sample says next
/// to nothing, and a longer move would only carry the interval to an end of the range.
fn unbiased_shift(link: Link, linked: &[f64]) -> f64 {
    let target = link.from(linked.iter().sum::<f64>() / DRAWS as f64);
    let mut shift = 0.0_f64;
    for _ in 0..30 * usize::from(link != Link::Identity) {
        let values = linked.iter().map(|x| link.from(x + shift));
        let add = |all: (f64, f64), value: f64| (all.0 + target - value, all.1 + link.slope(value));
        let (gap, slope) = values.fold((0.0, 0.0), add);
        let before = shift;
        shift = (shift + (gap / slope).clamp(-1.0, 1.0)).clamp(-2.0, 2.0);
        if (shift - before).abs() < 1e-3 {
            break;
        }
    }
    shift
}

impl Answer {
    fn keep_cells(&mut self, question: &Question, link: Link, curve: &Curve) {
        let mut members = question.bin.members();
        members.resize(question.bins, Vec::new());
        for cells in &members {
            let size: f64 = cells.iter().map(|&c| curve.size[c]).sum();
            let mean = |value: &dyn Fn(usize) -> f64| {
                weighted_mean(cells.iter().map(|&c| (value(c), curve.size[c])))
            };
            self.ratio.push(mean(&|c| curve.ratio[c]));
            self.fitted.push(mean(&|c| link.from(curve.start[c])));
            self.size.push(size);
            let mut errors = vec![0.0; DRAWS];
            for &c in cells {
                let share = ratio_or(curve.size[c], size, 0.0).sqrt();
                let pairs = errors.iter_mut().zip(curve.errors.col_as_slice(c));
                pairs.for_each(|(total, own)| *total += (share * own) as f32);
            }
            self.errors.extend(errors);
        }
        self.design_effect.push(curve.design_effect);
    }
}
