//! What the calibration promises, on rows whose absence is known.

use mixedsurvey_estimator::arrays::Index;
use mixedsurvey_estimator::calibration::{calibrate, Term, Trials};

const ROWS: usize = 3000;

/// Spread evenly over the unit interval, in an order that follows from `root`.
fn scattered(root: f64) -> Vec<f64> {
    (1..=ROWS)
        .map(|k| (k as f64 * root.sqrt()).fract())
        .collect()
}

/// Each row's weight after calibrating on `x` in two strata, with zero for the absent.
fn weights(x: &[f64], present: &[i32], keeps_total: bool) -> Vec<f64> {
    let places: Vec<i32> = (1..=ROWS as i32).collect();
    let strata: Vec<i32> = places.iter().map(|k| 1 + k % 2).collect();
    let trials = Trials {
        step: Index(&[1; ROWS]),
        stratum: Index(&strata),
        present,
        weight: &[1.0; ROWS],
        keeps_total,
    };
    let term = Term {
        values: x,
        place: Index(&places),
        paired: false,
        first: false,
    };
    let factors = calibrate(trials, &[term], 8, None).factor;
    let own = |(factor, &present): (&f64, &i32)| factor * f64::from(present);
    factors.iter().zip(present).map(own).collect()
}

fn mean(x: &[f64], weights: &[f64]) -> f64 {
    let total: f64 = x.iter().zip(weights).map(|(x, weight)| x * weight).sum();
    total / weights.iter().sum::<f64>()
}

#[test]
fn the_present_take_on_the_mean_and_the_total_of_all() {
    let x = scattered(2.0);
    let stays = |(x, chance): (&f64, f64)| i32::from(chance > 0.7 * x);
    let present: Vec<i32> = x.iter().zip(scattered(3.0)).map(stays).collect();
    let plain: Vec<f64> = present.iter().map(|&own| f64::from(own)).collect();
    assert!(mean(&x, &plain) < 0.45);
    for (keeps_total, total) in [(true, ROWS as f64), (false, plain.iter().sum())] {
        let weights = weights(&x, &present, keeps_total);
        assert!((weights.iter().sum::<f64>() - total).abs() < 1e-6);
        assert!((mean(&x, &weights) - mean(&x, &[1.0; ROWS])).abs() < 1e-3);
    }
}

#[test]
fn weights_stay_bounded_where_some_kind_of_row_is_always_absent() {
    let x = scattered(2.0);
    let present: Vec<i32> = x.iter().map(|&x| i32::from(x < 0.7)).collect();
    let weights = weights(&x, &present, true);
    assert!((weights.iter().sum::<f64>() - ROWS as f64).abs() < 1e-6);
    let largest = weights.iter().fold(0.0, |most: f64, &own| most.max(own));
    assert!(2.0 < largest && largest < 11.1, "{largest}");
}
