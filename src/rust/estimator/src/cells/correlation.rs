//! The working correlation of one group's cells, which share people. It decides only how the cells
//! are weighed: intervals have the design's own covariance.

use faer::Mat;

use super::trust;
use crate::arrays::{eigen, ratio_or};

/// More cells than this are taken in as many bins, so that the cost grows in proportion to them.
const BINS: usize = 48;

/// Correlations stay short of one, so that a small misfit of the curve cannot move its level.
const MOST: f64 = 0.95;

/// `own` times the identity, plus the product of `factors` with their transpose.
pub struct Correlation {
    pub own: f64,
    pub factors: Mat<f64>,
}

impl Correlation {
    pub fn none(cells: usize) -> Self {
        Self {
            own: 1.0,
            factors: Mat::zeros(cells, 0),
        }
    }

    /// From people's influence on each cell, shrunk by the share of the correlations that is noise.
    pub fn new(influence: &[Vec<(usize, f64)>], support: &[f64]) -> Self {
        let live: Vec<usize> = (0..support.len()).filter(|&c| support[c] > 0.0).collect();
        let count = live.len().min(BINS);
        let bin = |b: usize| &live[b * live.len() / count..(b + 1) * live.len() / count];
        // People's entries in the bins, and the part of each bin's variance that is within cells.
        let mut entries: Vec<(usize, usize, f64)> = Vec::new();
        let mut within = vec![0.0; count];
        for (b, within) in within.iter_mut().enumerate() {
            let values = || bin(b).iter().flat_map(|&cell| &influence[cell]);
            *within = trust(bin(b).iter().map(|&cell| support[cell]).sum());
            let squares: f64 = values().map(|own| own.1 * own.1).sum();
            *within *= f64::from(squares > 0.0);
            let scale = ratio_or(*within, squares, 0.0).sqrt();
            entries.extend(values().map(|&(person, value)| (person, b, scale * value)));
        }
        entries.sort_by_key(|entry| entry.0);
        let (mut shared, mut noise) = (Mat::<f64>::zeros(count, count), 0.0);
        let mut own: Vec<(usize, f64)> = Vec::new();
        for person in entries.chunk_by(|a, b| a.0 == b.0) {
            let bins = person.chunk_by(|a, b| a.1 == b.1);
            own.clear();
            own.extend(bins.map(|same| (same[0].1, same.iter().map(|e| e.2).sum())));
            for (k, &(a, first)) in own.iter().enumerate() {
                shared[(a, a)] += first * first;
                for &(b, second) in &own[..k] {
                    shared[(a, b)] += first * second;
                    noise += (first * second).powi(2);
                }
            }
        }
        (0..count).for_each(|b| shared[(b, b)] -= within[b]);
        let kept = MOST * (1.0 - ratio_or(noise, shared.squared_norm_l2(), 1.0));
        if kept <= 0.0 || shared.norm_max() < 1e-9 {
            return Self::none(support.len());
        }

        // What the bins gain in variance, the contrasts within them lose.
        let (values, vectors) = eigen(shared.as_ref());
        let least = if live.len() > count {
            -values.iter().sum::<f64>() / (live.len() - count) as f64
        } else {
            values[0]
        };
        let least = least.clamp(-1.0, 0.0);
        let mut factors = Mat::zeros(support.len(), count);
        for (b, k) in (0..count).flat_map(|b| (0..count).map(move |k| (b, k))) {
            let size = (kept * (values[k] - least).max(0.0) / bin(b).len() as f64).sqrt();
            bin(b)
                .iter()
                .for_each(|&cell| factors[(cell, k)] = size * vectors[(b, k)]);
        }
        Self {
            own: 1.0 + kept * least,
            factors,
        }
    }
}
