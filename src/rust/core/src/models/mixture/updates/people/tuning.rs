//! The constants that tune the moves of people. None of them changes the posterior.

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

/// The most other clusters proposed to each person in a sweep that moves people between them.
pub const CLUSTER_TRIES: usize = 3;

/// No cluster is proposed less often than this, relative to the likeliest.
pub const RAREST_PROPOSAL: f64 = 1e-6;
