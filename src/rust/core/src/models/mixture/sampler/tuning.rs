//! The constants that tune the default sampler. None of them changes the posterior.

/// How hard the move of people works.
#[derive(Debug, Clone, Copy)]
pub struct PeopleTuning {
    /// The angle, in radians, through which a full path turns a person's normal approximation.
    pub angle: f64,
    /// The leapfrog steps of a full path for someone with one interview; see [`Self::needed_leaps`].
    pub leaps: f64,
    /// A long history's path stops short, so that its cost stays in proportion to its length.
    pub most_leaps: usize,
    /// A path is shortened by a uniform number to this power. Short ones rescue someone whom the
    /// approximation suits badly.
    pub shortening: i32,
    /// A cluster is proposed by this power of its prior probability, which favours small ones.
    pub proposal_power: f64,
}

/// In a fit, a path ends on the far side of the conditional. If the coefficients
/// do the same, the two travel steadily along the directions in which they would otherwise take a
/// random walk: this is overrelaxation (Adler 1981). Refusals undo it, so the steps are short. A wider
/// angle would slow the squares of the factors, on which the variance components rest.
pub const FITTED_PEOPLE: PeopleTuning = PeopleTuning {
    angle: 2.4,
    leaps: 2.7,
    most_leaps: 6,
    shortening: 16,
    proposal_power: 0.5,
};

/// Under a stored draw nothing else moves, so a right angle forgets the start soonest. An extreme
/// person needs short paths more often, and may belong to a rare cluster.
pub const NEWCOMERS: PeopleTuning = PeopleTuning {
    angle: 1.7,
    leaps: 1.7,
    most_leaps: 4,
    shortening: 3,
    proposal_power: 0.1,
};

impl PeopleTuning {
    /// The misfit of more interviews adds up, and needs shorter steps.
    pub fn needed_leaps(&self, interviews: usize) -> usize {
        (self.leaps * (interviews.max(1) as f64).powf(0.25)).round() as usize
    }
}

/// Other clusters proposed to each person in a sweep that moves people between them.
pub const CLUSTER_TRIES: usize = 3;

/// No cluster is proposed less often than this, relative to the likeliest.
pub const RAREST_PROPOSAL: f64 = 1e-6;

/// The angle of the coefficients' path. It overrelaxes, which needs refusals to be rare.
pub const COEFFICIENT_ANGLE: f64 = 2.8;
pub const TARGET_ACCEPTANCE: f64 = 0.8;

/// The fewest and the most leapfrog steps of that path. A column that needs more stops short.
pub const COEFFICIENT_LEAPS: (f64, f64) = (4.0, 8.0);

/// The share of its distance from the centre of its conditional that a cluster's factor mean keeps.
pub const MEANS_KEPT: f64 = -0.9;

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
