//! The tuning constants of the integration. They trade time against its error, and none biases it
//! noticeably. The numbers of points and bins come with the question.

/// Clusters with less than this share of a region are left out. No survey could show them.
pub const NEGLIGIBLE_SHARE: f64 = 1e-6;

/// Tiles go to clusters by this power of their share. The error of Sobol points falls faster than
/// that of random ones, and rare answers gather in small clusters, so those deserve more than their
/// share. On the simulated cohort a power of one gives over twice the error.
pub const ALLOCATION_POWER: f64 = 0.5;

/// Tiles whose probabilities are held at once. Their products are summed in single precision, and
/// for a usual survey they stay in the second-level cache.
pub const TILES_AT_ONCE: usize = 64;

/// Tiles over an interview's fresh factors, for an expected answer. Those are few, and a prediction
/// averages over draws with different points.
pub const TILES_PER_INTERVIEW: usize = 2;
