//! Each person's factors and effects together, by Hamiltonian Monte Carlo (Neal 2011).
//!
//! The mass matrix is the normal approximation of their precision, and each step [`turn`]s that
//! through an angle.

use rand::Rng;

use super::curvature::Curvature;
use super::density::Density;
use super::side_by_side::{keep_chosen, People};
use super::Plan;
use crate::numerics::hamiltonian::{leapfrog, turn, Ends, Trajectory};
use crate::numerics::random::{accept, normal};
use crate::numerics::vector::{add_scaled, inner};
use crate::numerics::{Random, Wide};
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
        let mut path = Path {
            space: self,
            people,
            target,
            kick,
        };
        let Ends {
            start,
            end,
            log_ratio,
        } = leapfrog(&mut path, leaps)[0];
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
}

struct Path<'a, 'b> {
    space: &'a mut FactorMove,
    people: &'a People,
    target: &'a mut Density<'b>,
    /// Each person's half kick.
    kick: Wide,
}

impl Trajectory for Path<'_, '_> {
    type Lanes = Wide;

    fn kick(&mut self, end: bool) -> Vec<Wide> {
        let (own, people, target) = (&mut *self.space, self.people, &mut *self.target);
        let density = if end {
            target.density::<true, true>(people, &own.position, &mut own.work)
        } else {
            target.density::<false, true>(people, &own.position, &mut own.work)
        };
        let step = self.kick * if end { 1.0 } else { 2.0 };
        vectorized!({
            own.mass.system.solve_lower(&mut own.work);
            add_scaled(&mut own.momentum, &own.work, step);
        });
        vec![density]
    }

    fn drift(&mut self) {
        let (own, kick) = (&mut *self.space, self.kick);
        vectorized!({
            own.work.copy_from_slice(&own.momentum);
            own.mass.system.solve_upper(&mut own.work);
            add_scaled(
                &mut own.position,
                &own.work,
                kick * 2.0 / (kick * kick + 1.0),
            );
        });
    }

    fn kinetic(&self) -> Vec<Wide> {
        let momentum = &self.space.momentum;
        vec![vectorized!(inner(momentum, momentum) * 0.5)]
    }
}
