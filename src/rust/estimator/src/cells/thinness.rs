//! Whether too few people lie behind a row.

use std::ops::Range;

const LEAST_PEOPLE: usize = 5;

/// Whether a corner of each window's table has too few people. Each of one or two `answers` is cut
/// at its mean in the window. Observations count if they are `used`.
pub fn is_thin(
    answers: &[&[f64]],
    used: &[i32],
    person: &[i32],
    windows: &[Range<usize>],
) -> Vec<bool> {
    let running = |value: &dyn Fn(usize) -> f64| {
        let mut before = vec![0.0; used.len() + 1];
        for k in 0..used.len() {
            before[k + 1] = before[k] + if used[k] != 0 { value(k) } else { 0.0 };
        }
        before
    };
    let counts = running(&|_| 1.0);
    let totals: Vec<Vec<f64>> = answers.iter().map(|x| running(&|k| x[k])).collect();
    let thin = |window: &Range<usize>| {
        let within = |before: &[f64]| before[window.end] - before[window.start];
        let means: Vec<f64> = totals
            .iter()
            .map(|own| within(own) / within(&counts))
            .collect();
        let mut corners = vec![Vec::new(); 1 << answers.len()];
        for k in window.clone().filter(|&k| used[k] != 0) {
            let sides = answers.iter().zip(&means);
            let corner = sides.fold(0, |corner, (x, &mean)| {
                2 * corner + usize::from(x[k] > mean)
            });
            if corners[corner].len() < LEAST_PEOPLE && !corners[corner].contains(&person[k]) {
                corners[corner].push(person[k]);
                if corners.iter().all(|people| people.len() == LEAST_PEOPLE) {
                    return false;
                }
            }
        }
        true
    };
    windows.iter().map(thin).collect()
}
