//! Each person's factors and effects together, by Hamiltonian Monte Carlo (Neal 2011).
//!
//! The mass matrix is the normal approximation of their precision, and each step [`turn`]s that
//! through an angle.

use rand::Rng;

use super::curvature::Curvature;
use super::density::Density;
use super::side_by_side::{keep_chosen, People};
use super::Plan;
use crate::numerics::random::{accept, normal};
use crate::numerics::vector::{add_scaled, inner};
use crate::numerics::{turn, Random, Wide};
use crate::vectorized;

/// Working space, kept from one set of people to the next.
#[derive(Default)]
pub struct FactorMove {
    pub mass: Curvature,
    position: Vec<Wide>,
    /// Whitened by the mass matrix.
    momentum: Vec<Wide>,
    work: Vec<Wide>,
}

impl FactorMove {
    /// Returns the log density where the people end.
    pub fn run(
        &mut self,
        people: &mut People,
        target: &mut Density,
        plan: &Plan,
        random: &mut Random,
    ) -> Wide {
        let needed = plan.tuning.needed_leaps(people.rows);
        let leaps = needed.min(plan.tuning.most_leaps);
        self.mass.set(people, target);
        self.position.clone_from(&people.position);
        self.work.resize(self.position.len(), Wide::ZERO);
        self.momentum.resize(self.position.len(), Wide::ZERO);
        for value in bytemuck::cast_slice_mut::<Wide, f32>(&mut self.momentum) {
            *value = normal(random) as f32;
        }
        let longest = turn(plan.tuning.angle / needed as f64).0 as f32;
        let kick = Wide::from_fn(|_| {
            longest * (1.0 - random.random::<f32>().powi(plan.tuning.shortening))
        });
        let drift = kick * 2.0 / (kick * kick + 1.0);
        let start = target.density::<true, true>(people, &self.position, &mut self.work);
        let (mut end, mut log_ratio) = (start, self.kinetic() - start);
        for leap in 1..=leaps {
            self.kick(if leap == 1 { kick } else { kick * 2.0 });
            self.drift(drift);
            if leap < leaps {
                target.density::<false, true>(people, &self.position, &mut self.work);
            } else {
                end = target.density::<true, true>(people, &self.position, &mut self.work);
            }
        }
        self.kick(kick);
        log_ratio += end - self.kinetic();
        let chosen = Wide::from_fn(|lane| {
            let climbed = plan.climbing && end[lane] > start[lane];
            u8::from(lane < people.count && (climbed || accept(log_ratio[lane].into(), random)))
                .into()
        });
        let mut density = [start];
        vectorized!({
            keep_chosen(&mut people.position, &self.position, chosen);
            keep_chosen(&mut density, &[end], chosen);
        });
        density[0]
    }

    fn kinetic(&self) -> Wide {
        vectorized!(inner(&self.momentum, &self.momentum) * 0.5)
    }

    /// Uses up the gradient in `work`.
    fn kick(&mut self, step: Wide) {
        vectorized!({
            self.mass.system.solve_lower(&mut self.work);
            add_scaled(&mut self.momentum, &self.work, step);
        });
    }

    fn drift(&mut self, step: Wide) {
        vectorized!({
            self.work.copy_from_slice(&self.momentum);
            self.mass.system.solve_upper(&mut self.work);
            add_scaled(&mut self.position, &self.work, step);
        });
    }
}
