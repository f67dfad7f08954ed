//! The calls into the design-based estimator. Each takes one list, whose fields R documents.

use extendr_api::prelude::*;
use mixedsurvey_core::engine::on_threads;
use mixedsurvey_estimator::cells::{direct, thinness};
use mixedsurvey_estimator::curves::{self, Answer, Question};
use mixedsurvey_estimator::errors::{Influence, Multipliers};
use mixedsurvey_estimator::regression::{self, Data, Family};
use mixedsurvey_estimator::smoother::Shapes;
use mixedsurvey_estimator::{arrays, calibration};
use rayon::prelude::*;

use crate::convert::{guarded, Outcome};
use crate::fields::{matrix, Fields};
use crate::requests;

fn answering(request: &List, answer: impl FnOnce(&Fields) -> Outcome<Robj>) -> Robj {
    guarded(|| answer(&Fields::new(request)))
}

#[extendr]
fn rust_calibrate(request: List) -> Robj {
    answering(&request, |fields| {
        let terms = fields.lists("terms").into_iter().map(requests::term);
        let (trials, terms) = (
            requests::trials(fields)?,
            terms.collect::<Outcome<Vec<_>>>()?,
        );
        let (most, carriers) = (fields.number("most")?, fields.index("carrier").ok());
        let found = on_threads(fields.number("cores")? as usize, || {
            Ok(calibration::calibrate(
                trials,
                &terms,
                most as usize,
                carriers,
            ))
        })?;
        let used = |step: usize, term: usize| i32::from(found.used[step].contains(&term));
        let used = RMatrix::new_matrix(found.used.len(), terms.len(), used);
        Ok(list!(odds = found.odds, factor = found.factor, used = used).into())
    })
}

#[extendr]
fn rust_curves(request: List) -> Robj {
    answering(&request, |fields| {
        let (sample, cells) = (fields.list("sample")?, fields.ranges("cells")?);
        let times = |name: &str| fields.numbers(name);
        let question = Question {
            shapes: Shapes::new(times("times")?, times("asked")?, times("breaks")?),
            multipliers: Multipliers::new(sample.number("key")? as u64),
            bin: fields.index("bin")?,
            bins: fields.number("bins")? as usize,
            spread: fields.matrix("spread")?,
        };
        let tasks = fields.lists("quantities").into_iter();
        let tasks = tasks.map(|own| requests::task(sample, own, &cells));
        let tasks = tasks.collect::<Outcome<Vec<_>>>()?;
        let answers: Vec<Answer> = on_threads(fields.number("cores")? as usize, || {
            Ok(tasks
                .par_iter()
                .map(|own| curves::answer(&question, own))
                .collect())
        })?;
        Ok(List::from_values(answers.into_iter().map(answered)).into())
    })
}

/// The errors are kept in single precision, least significant byte first.
fn answered(own: Answer) -> List {
    let errors: Vec<u8> = own.errors.iter().flat_map(|x| x.to_le_bytes()).collect();
    list!(
        draws = own.draws,
        direct = own.direct,
        ratio = own.ratio,
        size = own.size,
        fitted = own.fitted,
        errors = Raw::from_bytes(&errors),
        design_effect = own.design_effect
    )
}

#[extendr]
fn rust_direct(request: List) -> Robj {
    answering(&request, |fields| {
        let cells = fields.ranges("cells")?;
        let quantity =
            requests::quantity(fields.list("sample")?, fields.list("quantity")?, &cells)?;
        if !fields.flag("errors")? {
            let ratio = |cell| mixedsurvey_estimator::cells::Table::new(&quantity, cell).ratio();
            return Ok(list!(ratio = (0..cells.len()).map(ratio).collect_robj()).into());
        }
        let found = direct::estimates(&quantity);
        let each = |value: fn(&direct::Direct) -> f64| found.iter().map(value).collect_robj();
        Ok(list!(
            ratio = each(|own| own.ratio),
            se = each(|own| own.se),
            plain_se = each(|own| own.plain_se),
            support = each(|own| own.support)
        )
        .into())
    })
}

#[extendr]
fn rust_total_errors(request: List) -> Robj {
    answering(&request, |fields| {
        let (sample, values) = (fields.list("sample")?, fields.matrix("values")?);
        let mut members = fields.index("total")?.members();
        members.resize(fields.number("totals")? as usize, Vec::new());
        let influence = |rows: &Vec<usize>, j| rows.iter().map(|&k| (k, values[(k, j)])).collect();
        let totals = (0..values.ncols()).flat_map(|j| members.iter().map(move |own| (own, j)));
        let totals: Vec<Influence> = totals.map(|(rows, j)| influence(rows, j)).collect();
        let errors = requests::sampling(sample, fields)?.errors(&totals);
        Ok(matrix(&match sample.number("key") {
            Ok(key) => Multipliers::new(key as u64).draws(errors.as_ref()),
            Err(_) => errors,
        }))
    })
}

#[extendr]
fn rust_is_thin(request: List) -> Robj {
    answering(&request, |fields| {
        let answers: Vec<&[f64]> = ["x", "y"].iter().flat_map(|x| fields.numbers(x)).collect();
        let (used, person) = (fields.integers("used")?, fields.integers("person")?);
        Ok(thinness::is_thin(&answers, used, person, &fields.ranges("windows")?).into())
    })
}

#[extendr]
fn rust_regression(request: List) -> Robj {
    answering(&request, |fields| {
        let families = [
            Family::Gaussian,
            Family::Binomial,
            Family::Poisson,
            Family::Gap,
        ];
        let family = fields.integers("family")?.iter();
        let data = Data {
            x: fields.matrix("x")?,
            y: fields.numbers("y")?,
            offset: fields.numbers("offset")?,
            weight: fields.numbers("weight")?,
            family: &family
                .map(|&k| families[k as usize - 1])
                .collect::<Vec<_>>(),
            cells: &fields.ranges("cells")?,
            intercept: fields.flag("intercept")?,
        };
        let basis = |own: &Fields| own.matrix("basis").ok().map(|basis| basis.to_owned());
        let bases: Vec<_> = fields.lists("terms").into_iter().map(basis).collect();
        let fit = regression::fit(&data, &bases);
        Ok(list!(
            start = matrix(&fit.start),
            scores = matrix(&fit.scores),
            information = matrix(&fit.information),
            carried = List::from_values(fit.carried.iter().map(matrix)),
            separated = fit.separated
        )
        .into())
    })
}

#[extendr]
fn rust_symmetric_root(request: List) -> Robj {
    answering(&request, |fields| {
        Ok(matrix(&arrays::symmetric_root(fields.matrix("x")?)))
    })
}

extendr_module! {
    mod estimator;
    fn rust_calibrate;
    fn rust_curves;
    fn rust_direct;
    fn rust_total_errors;
    fn rust_is_thin;
    fn rust_regression;
    fn rust_symmetric_root;
}
