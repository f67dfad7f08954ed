//! The constants that tune the default sampler. None of them changes the posterior.

/// The angle of the coefficients' path. It overrelaxes, which needs refusals to be rare.
pub const COEFFICIENT_ANGLE: f64 = 2.8;
pub const TARGET_ACCEPTANCE: f64 = 0.8;

/// The fewest and the most leapfrog steps of that path. A column that needs more stops short.
pub const COEFFICIENT_LEAPS: (f64, f64) = (4.0, 8.0);

/// The most SD that an anchor has about its log scale. A wider one would spoil the mass matrix.
pub const WIDEST_ANCHOR: f64 = 0.28;

/// The width, in radians, from which the slice of a rotation of two factors is sought.
pub const ROTATION_WIDTH: f64 = 0.4;

/// Passes over an outcome's gaps in a sweep. They cost nothing beside the sums.
pub const GAP_ROUNDS: usize = 4;

/// The SD of the random loadings that chains start with, as a share of their prior's.
pub const STARTING_LOADINGS: f64 = 0.3;

/// The SD of the log of the factor by which a chain multiplies each coefficient when it leaves the others.
pub const DISPERSION: f64 = 0.2;
