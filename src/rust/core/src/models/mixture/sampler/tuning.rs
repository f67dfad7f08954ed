//! The constants that tune the default sampler. None of them changes the posterior.

use std::ops::Range;

/// How hard the move of people works.
#[derive(Debug, Clone, Copy)]
pub struct PeopleTuning {
    /// The angle, in radians, through which a full path turns a person's normal approximation.
    pub angle: f64,
    /// A path is shortened by a uniform number to this power. Short ones rescue someone whom the
    /// approximation suits badly.
    pub shortening: i32,
    /// Other clusters proposed to each person in a sweep.
    pub tries: usize,
    /// A cluster is proposed by this power of its prior probability, which favours small ones.
    pub proposal_power: f64,
}

/// In a fit, a path ends on the far side of the conditional. If the coefficients
/// do the same, the two travel steadily along the directions in which they would otherwise take a
/// random walk: this is overrelaxation (Adler 1981). A wider angle would slow the squares of the
/// factors, on which the variance components rest.
pub const FITTED_PEOPLE: PeopleTuning = PeopleTuning {
    angle: 2.1,
    shortening: 16,
    tries: 1,
    proposal_power: 0.5,
};

/// Under a stored draw nothing else moves, so a right angle forgets the start soonest. An extreme
/// person needs short paths more often, and may belong to a rare cluster.
pub const NEWCOMERS: PeopleTuning = PeopleTuning {
    angle: 1.7,
    shortening: 3,
    tries: 3,
    proposal_power: 0.1,
};

/// Leapfrog steps of a person's path. The misfit of more interviews adds up, and needs shorter ones.
pub fn person_leaps(interviews: usize) -> usize {
    ((1.7 * (interviews as f64).powf(0.25)).round() as usize).max(2)
}

/// No cluster is proposed less often than this, relative to the likeliest.
pub const RAREST_PROPOSAL: f64 = 1e-6;

/// The share of sweeps that propose clusters, given the weight outside the largest cluster. Where
/// one holds nearly everybody, proposals serve only to give birth.
pub fn cluster_move_share(outside_largest: f64) -> f64 {
    (0.2 + 20.0 * outside_largest).min(1.0)
}

/// The angle of the coefficients' path. It overrelaxes, which needs refusals to be rare.
pub const COEFFICIENT_ANGLE: f64 = 2.8;
pub const TARGET_ACCEPTANCE: f64 = 0.8;

/// The fewest and the most leapfrog steps of that path. A column that needs more stops short.
pub const COEFFICIENT_LEAPS: (f64, f64) = (4.0, 8.0);

/// The most SD that an anchor has about its log scale. A wider one would spoil the mass matrix.
pub const WIDEST_ANCHOR: f64 = 0.28;

/// The share of sweeps that move the curves, which matter little beside the surface.
pub const CURVE_SHARE: f64 = 0.2;

/// The width, in radians, from which the slice of a rotation of two factors is sought.
pub const ROTATION_WIDTH: f64 = 0.4;

/// Passes over an outcome's gaps in a sweep. They cost nothing beside the sums.
pub const GAP_ROUNDS: usize = 4;

/// The number of clusters that chains start with, in turn, and the SD of their random loadings.
pub const STARTING_CLUSTERS: [usize; 4] = [10, 4, 13, 7];
pub const STARTING_LOADING_SD: f64 = 0.2;

/// By these shares of warm-up the factors have found the main traits, and their tails get clusters.
pub const TAIL_TIMES: [f64; 2] = [0.12, 0.26];

/// The share of the people in such a tail.
pub const TAIL_SHARE: f64 = 0.02;

/// Over this part of warm-up the cost of other clusters rises from zero. Before it, they have
/// time to find people whom they suit.
pub const COST_RISE: Range<f64> = 0.3..0.6;

/// It rises to this multiple of the prior's, and stays there until this share of warm-up. That kills
/// the clusters which would otherwise linger in some chains and not in others.
pub const COST_PEAK: f64 = 3.0;
pub const COST_HELD: f64 = 0.8;

/// Over this part of warm-up each cluster's count is lowered by a toll of so many people.
pub const PRUNING: Range<f64> = 0.3..0.88;
pub const PRUNING_TOLL: f64 = 5.0;

/// Warm-up chooses the first cluster every so many sweeps, among those that the largest exceeds by
/// no more than this factor.
pub const ORIGIN_EVERY: usize = 5;
pub const ORIGIN_MARGIN: f64 = 1.4;
