//! The estimator's inputs, from R lists.

use std::ops::Range;

use mixedsurvey_estimator::calibration::{Term, Trials};
use mixedsurvey_estimator::cells::{Measure, Moment, Quantity, Sample};
use mixedsurvey_estimator::curves::Task;
use mixedsurvey_estimator::errors::{Adjustment, Design, Sampling, Sparse};
use mixedsurvey_estimator::link::Link;

use crate::convert::Outcome;
use crate::fields::Fields;

pub fn trials(fields: &Fields) -> Outcome<Trials<'_>> {
    Ok(Trials {
        step: fields.index("step")?,
        stratum: fields.index("stratum")?,
        present: fields.integers("present")?,
        weight: fields.numbers("weight")?,
        keeps_total: fields.flag("keeps_total")?,
    })
}

pub fn term(fields: &Fields) -> Outcome<Term<'_>> {
    Ok(Term {
        values: fields.numbers("values")?,
        place: fields.index("place")?,
        paired: fields.flag("paired")?,
        first: fields.flag("first")?,
    })
}

fn sparse(fields: &Fields) -> Outcome<Sparse<'_>> {
    Ok(Sparse {
        starts: fields.integers("starts")?,
        rows: fields.integers("rows")?,
        values: fields.numbers("values")?,
    })
}

fn adjustment(fields: &Fields) -> Outcome<Adjustment<'_>> {
    let used = |own| Ok((term(own)?, own.integers("used")?));
    Ok(Adjustment {
        trials: trials(fields)?,
        odds: fields.numbers("odds")?,
        counts_itself: fields.flag("counts_itself")?,
        source: fields.index("source")?,
        row: fields.index("row")?,
        at: fields.index("at")?,
        cumulative: fields.flag("cumulative")?,
        terms: fields
            .lists("terms")
            .into_iter()
            .map(used)
            .collect::<Outcome<_>>()?,
    })
}

/// `sample` is what a question's quantities share.
pub fn sampling<'a>(sample: &'a Fields, quantity: &'a Fields) -> Outcome<Sampling<'a>> {
    let design = sample.list("design")?;
    let adjustments = quantity.lists("adjustments").into_iter().map(adjustment);
    Ok(Sampling {
        design: Design {
            dimensions: design.number("dimensions")? as usize,
            source: design.index("source")?,
            entries: sparse(design.list("entries")?)?,
            features: sparse(design.list("features")?)?,
        },
        interview: sample.index("interview")?,
        person: sample.index("person")?,
        adjustments: adjustments.collect::<Outcome<_>>()?,
    })
}

fn measure(fields: &Fields) -> Outcome<Measure<'_>> {
    let x = fields.numbers("x")?;
    if !fields.has("y") {
        let information = fields.numbers("information").ok();
        return Ok(Measure::Mean { x, information });
    }
    // The numerator comes first. A denominator is one moment, or the geometric mean of two.
    let names = fields.texts("moments")?;
    let moment = |k: usize| Moment::named(names[k]).ok_or("there is no such moment");
    Ok(Measure::Pair {
        x,
        y: fields.numbers("y")?,
        moments: [moment(0)?, moment(1)?, moment(names.len() - 1)?],
    })
}

pub fn quantity<'a>(
    sample: &'a Fields,
    fields: &'a Fields,
    cells: &'a [Range<usize>],
) -> Outcome<Quantity<'a>> {
    Ok(Quantity {
        sample: Sample {
            time: sample.integers("time_rank")?,
            stratum: sample.integers("stratum")?,
        },
        cells,
        groups: sample.number("groups")? as usize,
        measure: measure(fields)?,
        link: Link::named(fields.texts("scale")?[0]).ok_or("there is no such link")?,
        weight: fields.numbers("weight")?,
        sampling: sampling(sample, fields)?,
    })
}

pub fn task<'a>(
    sample: &'a Fields,
    fields: &'a Fields,
    cells: &'a [Range<usize>],
) -> Outcome<Task<'a>> {
    let carried = |own: &'a Fields| Ok((own.matrix("errors")?, own.matrix("by")?));
    Ok(Task {
        quantity: quantity(sample, fields, cells)?,
        seed: fields.number("seed")? as u64,
        unit: fields.number("unit").unwrap_or(1.0),
        model: fields.matrix("model").ok(),
        carried: fields
            .lists("carried")
            .into_iter()
            .map(carried)
            .collect::<Outcome<_>>()?,
    })
}
