//! The tuning constants of the integration. They trade time against its error, and none biases it
//! noticeably. The numbers of points and bins come with the question.

/// Clusters with less than this share of a region are left out. No survey could show them.
pub const NEGLIGIBLE_SHARE: f64 = 1e-6;

/// Tiles go to clusters by this power of their share. The error of Sobol points falls faster than
/// that of random ones, so small clusters deserve more than their share.
pub const ALLOCATION_POWER: f64 = 0.75;

/// Tiles whose probabilities are held at once. Their products are summed in single precision, and
/// for a usual survey they stay in the second-level cache.
pub const TILES_AT_ONCE: usize = 64;

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// Tiles over an interview's fresh factors, for an expected answer. Those are few, and a prediction
/// averages over draws with different points.
pub const TILES_PER_INTERVIEW: usize = 2;
