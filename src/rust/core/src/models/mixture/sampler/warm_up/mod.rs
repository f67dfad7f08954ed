//! Tuning of the default sampler. It acts during warm-up alone.

pub mod information;

use super::Sweep;

/// The weight of this sweep in an average over warm-up, if it is to have any.
pub fn averaging_rate(sweep: &Sweep) -> Option<f64> {
    let done = sweep.adapting?.done;
    (done < 40 || done % 4 == 0).then(|| (12.0 / (done as f64 + 13.0)).max(0.03))
}

/// Robbins-Monro on the log of a Metropolis step, towards a `target` share of acceptances.
pub fn adapt_step(
    sweep: &Sweep,
    step: &mut f64,
    (log_ratio, target): (f64, f64),
    limits: (f64, f64),
) {
    let Some(warm_up) = sweep.adapting else {
        return;
    };
    let acceptance = if log_ratio.is_nan() {
        0.0
    } else {
        log_ratio.exp().min(1.0)
    };
    let rate = 0.4 * (1.0 + warm_up.done as f64 / 10.0).powf(-0.5);
    *step = (*step * (rate * (acceptance - target)).exp()).clamp(limits.0, limits.1);
}
