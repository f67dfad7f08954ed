//! Metropolis-Hastings moves of each person's cluster. Empty clusters are proposed too.
//!
//! Factors that suit one cluster would keep a person from any other. So the position shifts by the
//! difference between the places where the two clusters would put it, under a normal approximation
//! that is the same for all clusters. The move back undoes that shift, and it keeps volume.

use super::curvature::{product, Curvature};
use super::member::Member;
use super::shared::{RunTables, Shared};
use super::squad::{keep_chosen, refill, Sheet, Squad};
use crate::models::mixture::Model;
use crate::numerics::random::{accept, choose};
use crate::numerics::vector::add_scaled;
use crate::numerics::{Random, Wide, WIDE};
use crate::vectorized;

/// Proposals for each person in a sweep.
const TRIES: usize = 2;

/// Working space, kept from one squad to the next.
pub struct ClusterMove {
    /// The mean of the clusters, and its normal approximation.
    average: Member,
    curvature: Curvature,
    /// The typical means and the factor means of each person's present cluster.
    present: Vec<Sheet>,
    factor_means: Vec<Wide>,
    /// The typical means of the proposed one.
    proposed: Vec<Sheet>,
    scores: Vec<Sheet>,
    position: Vec<Wide>,
    work: Vec<Wide>,
    chances: Vec<f64>,
}

impl ClusterMove {
    pub fn new(model: &Model) -> Self {
        Self {
            average: Member::new(model),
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

    /// `member` comes with the people's own clusters, in which they have the log `density`.
    pub fn run(
        &mut self,
        squad: &mut Squad,
        shared: &Shared,
        (member, density): (&mut Member, Wide),
        random: &mut Random,
    ) {
        self.average
            .take(squad, shared, &[squad.sizes.clusters; WIDE]);
        self.curvature.set(squad, &self.average);
        vectorized!(member.typical_means(&mut self.present));
        self.factor_means.clone_from(&member.factor_means);
        self.work.resize(squad.position.len(), Wide::ZERO);
        let mut density = [density];
        for _ in 0..TRIES {
            let (mut clusters, mut log_odds) = (squad.cluster, [f64::NAN; WIDE]);
            for lane in 0..squad.people {
                (clusters[lane], log_odds[lane]) =
                    self.propose(&shared.runs[squad.run[lane]], clusters[lane], random);
            }
            member.take(squad, shared, &clusters);
            vectorized!(self.shift(squad, member));
            let new = member.density::<true, false>(squad, &self.position, &mut self.work);
            let chosen = Wide::from_fn(|lane| {
                let accepted = accept(
                    log_odds[lane] + f64::from(new[lane] - density[0][lane]),
                    random,
                );
                if accepted {
                    squad.cluster[lane] = clusters[lane];
                }
                u8::from(accepted).into()
            });
            vectorized!({
                keep_chosen(&mut density, &[new], chosen);
                keep_chosen(&mut squad.position, &self.position, chosen);
                keep_chosen(&mut self.factor_means, &member.factor_means, chosen);
                keep_chosen(
                    self.present.as_flattened_mut(),
                    self.proposed.as_flattened(),
                    chosen,
                );
            });
        }
    }

    /// Another cluster, and the log ratio of the priors and the proposals.
    fn propose(&mut self, run: &RunTables, old: usize, random: &mut Random) -> (usize, f64) {
        self.chances.clone_from(&run.chances);
        let own = std::mem::take(&mut self.chances[old]);
        let new = choose(&self.chances, run.total - own, random);
        let odds = own * (run.total - own) / (run.chances[new] * (run.total - run.chances[new]));
        (new, run.log_priors[new] - run.log_priors[old] + odds.ln())
    }

    /// Sets `position` to where the people would be as `member`.
    #[inline(always)]
    fn shift(&mut self, squad: &Squad, member: &Member) {
        member.typical_means(&mut self.proposed);
        self.scores.clear();
        for ((&present, proposed), precisions) in self
            .present
            .iter()
            .zip(&self.proposed)
            .zip(&self.curvature.precisions)
        {
            let mut change = present;
            add_scaled(&mut change, proposed, -1.0);
            self.scores.push(product(change, precisions));
        }
        refill(&mut self.position, squad.position.len(), Wide::ZERO);
        self.average
            .pull_back(squad, &self.scores, &mut self.position);
        self.curvature.system.solve_lower(&mut self.position);
        self.curvature.system.solve_upper(&mut self.position);
        add_scaled(&mut self.position, &squad.position, 1.0);
        let lasting = &mut self.position[squad.lasting()];
        add_scaled(lasting, &member.factor_means, 1.0);
        add_scaled(lasting, &self.factor_means, -1.0);
    }
}
