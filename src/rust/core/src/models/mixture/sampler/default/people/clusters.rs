//! Metropolis-Hastings moves of each person's cluster.
//!
//! Factors that suit one cluster would keep a person from any other. So the position shifts by the
//! difference between the places where the two clusters would put it, under a normal approximation
//! that is always the first cluster's. The move back undoes that shift, and it keeps volume.
//! The person's own cluster is never proposed (Liu 1996).

use super::curvature::{innovation, product, Curvature};
use super::density::{carry_back, Density};
use super::shared::{PatternTables, Shared};
use super::side_by_side::{keep_chosen, refill, People};
use crate::models::mixture::sampler::tuning::CLUSTER_TRIES;
use crate::models::mixture::Model;
use crate::numerics::lanes::{ByColumn, BLANK};
use crate::numerics::random::{accept, choose};
use crate::numerics::vector::add_scaled;
use crate::numerics::{Random, Wide, WIDE};
use crate::vectorized;

/// Working space, kept from one set of people to the next.
pub struct ClusterMove {
    /// The first cluster, and its normal approximation.
    first: Density,
    curvature: Curvature,
    /// The typical means and the factor means of each person's present cluster.
    present: Vec<ByColumn>,
    factor_means: Vec<Wide>,
    /// The typical means of the proposed one.
    proposed: Vec<ByColumn>,
    scores: Vec<ByColumn>,
    position: Vec<Wide>,
    work: Vec<Wide>,
    chances: Vec<f64>,
}

impl ClusterMove {
    pub fn new(model: &Model) -> Self {
        Self {
            first: Density::new(model),
            curvature: Curvature::default(),
            present: Vec::new(),
            factor_means: Vec::new(),
            proposed: Vec::new(),
            scores: Vec::new(),
            position: Vec::new(),
            work: Vec::new(),
            chances: Vec::new(),
        }
    }

    /// `target` comes with the people's own clusters, in which they have the log `density` and
    /// the `curvature`. It and that are used up.
    pub fn run(
        &mut self,
        people: &mut People,
        shared: &Shared,
        (target, curvature, density): (&mut Density, &mut Curvature, Wide),
        random: &mut Random,
    ) {
        vectorized!(target.typical_means(&mut self.present));
        self.factor_means.clone_from(&target.factor_means);
        if people.cluster[..people.count].iter().all(|&at| at == 0) {
            std::mem::swap(&mut self.first, target);
            std::mem::swap(&mut self.curvature, curvature);
        } else {
            self.first.take(people, shared, &[0; WIDE]);
            self.curvature.set(people, &self.first);
        }
        self.work.resize(people.position.len(), Wide::ZERO);
        let mut density = [density];
        for _ in 0..CLUSTER_TRIES {
            let (mut clusters, mut log_odds) = (people.cluster, [f64::NAN; WIDE]);
            for lane in 0..people.count {
                (clusters[lane], log_odds[lane]) = self.propose(
                    &shared.patterns[people.pattern[lane]],
                    clusters[lane],
                    random,
                );
            }
            target.take(people, shared, &clusters);
            vectorized!(self.shift(people, target));
            let new = target.density::<true, false>(people, &self.position, &mut self.work);
            let chosen = Wide::from_fn(|lane| {
                let accepted = accept(
                    log_odds[lane] + f64::from(new[lane] - density[0][lane]),
                    random,
                );
                if accepted {
                    people.cluster[lane] = clusters[lane];
                }
                u8::from(accepted).into()
            });
            vectorized!({
                keep_chosen(&mut density, &[new], chosen);
                keep_chosen(&mut people.position, &self.position, chosen);
                keep_chosen(&mut self.factor_means, &target.factor_means, chosen);
                keep_chosen(
                    self.present.as_flattened_mut(),
                    self.proposed.as_flattened(),
                    chosen,
                );
            });
        }
    }

    /// Another cluster, and the log ratio of the priors and the proposals.
    fn propose(
        &mut self,
        pattern: &PatternTables,
        old: usize,
        random: &mut Random,
    ) -> (usize, f64) {
        self.chances.clone_from(&pattern.chances);
        let own = std::mem::take(&mut self.chances[old]);
        let new = choose(&self.chances, pattern.total - own, random);
        let odds = own * (pattern.total - own)
            / (pattern.chances[new] * (pattern.total - pattern.chances[new]));
        (
            new,
            pattern.log_priors[new] - pattern.log_priors[old] + odds.ln(),
        )
    }

    /// Sets `position` to where the people would be as `target`.
    #[inline(always)]
    fn shift(&mut self, people: &People, target: &Density) {
        target.typical_means(&mut self.proposed);
        self.scores.clear();
        let mut last = BLANK;
        for (line, precisions) in self.curvature.precisions.iter().enumerate() {
            let mut change = self.present[line];
            add_scaled(&mut change, &self.proposed[line], -1.0);
            let new = innovation(people, line, &change, &mut last);
            self.scores.push(product(new, precisions));
        }
        carry_back(people, &people.follow, &mut self.scores);
        refill(&mut self.position, people.position.len(), Wide::ZERO);
        self.first
            .pull_back(people, &self.scores, &mut self.position);
        self.curvature.system.solve_lower(&mut self.position);
        self.curvature.system.solve_upper(&mut self.position);
        add_scaled(&mut self.position, &people.position, 1.0);
        let lasting = &mut self.position[people.lasting()];
        add_scaled(lasting, &target.factor_means, 1.0);
        add_scaled(lasting, &self.factor_means, -1.0);
    }
}
