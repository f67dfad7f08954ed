//! Metropolis-Hastings moves of each person's cluster.
//!
//! Factors that suit one cluster would keep a person from any other. So the position shifts by the
//! difference between the places where the two clusters would put it, under a normal approximation
//! that is always the first cluster's. The move back undoes that shift, and it keeps volume.
//! The person's own cluster is never proposed (Liu 1996).

use super::curvature::{innovation, product, Curvature};
use super::density::{carry_back, Density};
use super::side_by_side::{keep_chosen, refill, People};
use super::tuning::{CLUSTER_TRIES, RAREST_PROPOSAL};
use super::Plan;
use crate::models::mixture::Predictor;
use crate::numerics::lanes::{ByColumn, BLANK};
use crate::numerics::random::{accept, choose};
use crate::numerics::vector::add_scaled;
use crate::numerics::{Random, Wide, WIDE};
use crate::vectorized;

/// One person's log prior of each cluster, and how often each is proposed.
pub struct Proposal {
    log_priors: Vec<f64>,
    chances: Vec<f64>,
}

impl Proposal {
    pub fn new(predictor: &Predictor, plan: &Plan, covariates: &[f64]) -> Self {
        let log_priors = predictor.cluster_log_priors(covariates);
        let largest = log_priors.iter().copied().fold(f64::MIN, f64::max);
        let chance = |prior: &f64| {
            if prior.is_finite() {
                let log = plan.tuning.proposal_power * (prior - largest);
                log.exp().max(RAREST_PROPOSAL)
            } else {
                0.0
            }
        };
        Self {
            chances: log_priors.iter().map(chance).collect(),
            log_priors,
        }
    }

    /// Another cluster, and the log ratio of the priors and the proposals.
    fn draw(&self, old: usize, random: &mut Random) -> (usize, f64) {
        let (mut others, total) = (self.chances.clone(), self.chances.iter().sum::<f64>());
        let own = std::mem::take(&mut others[old]);
        let new = choose(&others, total - own, random);
        let odds = own * (total - own) / (others[new] * (total - others[new]));
        (new, self.log_priors[new] - self.log_priors[old] + odds.ln())
    }
}

/// Working space, kept from one set of people to the next.
pub struct ClusterMove<'a> {
    tries: usize,
    /// The first cluster, and its normal approximation.
    first: Density<'a>,
    curvature: Curvature,
    /// The typical means and the factor means of each person's present cluster.
    present: Vec<ByColumn>,
    factor_means: Vec<Wide>,
    /// The typical means of the proposed one.
    proposed: Vec<ByColumn>,
    scores: Vec<ByColumn>,
    position: Vec<Wide>,
    work: Vec<Wide>,
}

impl<'a> ClusterMove<'a> {
    pub fn new(predictor: &'a Predictor) -> Self {
        Self {
            tries: CLUSTER_TRIES.min(predictor.parameters.clusters_in_use() - 1),
            first: Density::new(predictor),
            curvature: Curvature::default(),
            present: Vec::new(),
            factor_means: Vec::new(),
            proposed: Vec::new(),
            scores: Vec::new(),
            position: Vec::new(),
            work: Vec::new(),
        }
    }

    /// `target` comes with the people's own clusters, in which they have the log `density` and
    /// the `curvature`. It and that are used up.
    pub fn run(
        &mut self,
        people: &mut People,
        proposals: &[Proposal],
        (target, curvature, density): (&mut Density<'a>, &mut Curvature, Wide),
        random: &mut Random,
    ) {
        vectorized!(target.typical_means(&mut self.present));
        self.factor_means.clone_from(&target.factor_means);
        if people.cluster[..people.count].iter().all(|&at| at == 0) {
            std::mem::swap(&mut self.first, target);
            std::mem::swap(&mut self.curvature, curvature);
        } else {
            self.first.take(people, &[0; WIDE]);
            self.curvature.set(people, &self.first);
        }
        self.work.resize(people.position.len(), Wide::ZERO);
        let mut density = [density];
        for _ in 0..self.tries {
            let (mut clusters, mut log_odds) = (people.cluster, [f64::NAN; WIDE]);
            for (lane, proposal) in proposals.iter().enumerate() {
                (clusters[lane], log_odds[lane]) = proposal.draw(clusters[lane], random);
            }
            target.take(people, &clusters);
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
