//! Posterior draws by Matheron's rule: the smoother's error on a curve drawn from the prior, whose
//! cells have the design's own errors. Those errors tie the draws to those of other quantities.

use faer::{Mat, MatRef};

use super::breaks::Break;
use super::prior::Prior;
use super::sizes::{Size, Sizes};
use super::system::{System, Working};
use crate::arrays::{column, scaled_columns};
use crate::cells::variances::Curve;
use crate::errors::{fill_normal, random, DRAWS};

fn normals(seed: u64, stream: u64, columns: usize) -> Mat<f64> {
    let (mut normals, mut random) = (Mat::zeros(DRAWS, columns), random(seed, stream));
    (0..columns).for_each(|j| fill_normal(normals.col_as_slice_mut(j), &mut random));
    normals
}

/// For each group, linked draws with a column for each asked time.
pub fn posterior(
    prior: &Prior,
    working: &[Working],
    curves: &[Curve],
    (sizes, breaks): (&Sizes, &[Break]),
    seed: u64,
) -> Vec<Mat<f64>> {
    let system = System::new(prior, working, sizes, breaks);
    let (cells, places) = (prior.shapes.cells, &prior.shapes.places);
    let mut streams = 1..;
    let mut drawn = |columns: usize| normals(seed, streams.next().unwrap_or(0), columns);
    let mut curve_from = |features: MatRef<f64>, group: Option<usize>| {
        let mut curve = drawn(features.ncols()) * features.transpose();
        for own in breaks.iter().filter(|own| own.group == group) {
            curve += drawn(1) * own.doubt * column(&own.shape).transpose();
        }
        if group.is_some() {
            system.add_at_points(&mut curve, &drawn(cells), system.rough);
        }
        curve
    };
    let shared = curve_from(system.shared.scaled().as_ref(), None);
    let groups = system.groups.iter().enumerate();
    let truths: Vec<Mat<f64>> = groups
        .map(|(g, group)| curve_from(group.features.as_ref(), Some(g)) + &shared)
        .collect();
    let observed = |g: usize| {
        truths[g].subcols(0, cells) + scaled_columns(curves[g].errors.as_ref(), &working[g].se)
    };
    let fitted = system.fitted((0..curves.len()).map(observed).collect());
    let means = system.fitted(working.iter().map(Working::residuals).collect());

    let bending = sizes[Size::Shared].hypot(sizes[Size::Own]);
    let group_draws = |g: usize| {
        let mut draws = (&fitted[g] - &truths[g])
            .subcols(cells, places.len())
            .to_owned();
        for (k, place) in places.iter().enumerate() {
            // Between two cells, a break could lie on either side.
            let own = breaks
                .iter()
                .filter(|own| own.group.is_none_or(|own| own == g));
            let jumps =
                own.map(|own| own.size * (own.shape[place.after] - own.shape[place.before]));
            let variance = place.unfixed * 2.0 * system.rough.powi(2)
                + place.unbent * bending.powi(2)
                + place.share * (1.0 - place.share) * jumps.map(|x| x * x).sum::<f64>();
            if variance > 1e-12 {
                let stream = ((g + 1) << 32) + place.before + place.after;
                let mut own = draws.subcols_mut(k, 1);
                own += normals(seed, stream as u64, 1) * variance.sqrt();
            }
            let own = draws.col_as_slice_mut(k);
            let shift = means[g][(0, cells + k)] - own.iter().sum::<f64>() / DRAWS as f64;
            let centre = prior.mean[(cells + k, g)];
            own.iter_mut()
                .for_each(|x| *x = centre + prior.unit * (*x + shift));
        }
        draws
    };
    (0..curves.len()).map(group_draws).collect()
}
