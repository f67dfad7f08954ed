//! Each person's factors and effects together, by Hamiltonian Monte Carlo.
//!
//! The mass matrix is the normal approximation of their precision. A kick of `tan(a / 2)` on either
//! side of a drift of `sin(a)` turns that approximation through the angle `a` without error, so
//! only its misfit can cause a refusal, however many interviews a person has.

use rand::Rng;

use super::curvature::Curvature;
use super::member::Member;
use super::squad::{keep_chosen, Squad};
use crate::numerics::random::{accept, normal};
use crate::numerics::vector::{add_scaled, inner};
use crate::numerics::{Random, Wide};
use crate::vectorized;

/// Together these turn a person through a little more than a right angle.
const LEAPS: usize = 2;
const LONGEST_KICK: f32 = 0.6;

/// Working space, kept from one squad to the next.
#[derive(Default)]
pub struct FactorMove {
    mass: Curvature,
    position: Vec<Wide>,
    /// Whitened by the mass matrix.
    momentum: Vec<Wide>,
    work: Vec<Wide>,
}

impl FactorMove {
    /// Returns the log density where the people end.
    pub fn run(&mut self, squad: &mut Squad, member: &mut Member, random: &mut Random) -> Wide {
        self.mass.set(squad, member);
        self.position.clone_from(&squad.position);
        self.work.resize(self.position.len(), Wide::ZERO);
        self.momentum.resize(self.position.len(), Wide::ZERO);
        for value in bytemuck::cast_slice_mut::<Wide, f32>(&mut self.momentum) {
            *value = normal(random) as f32;
        }
        // The rare short steps rescue someone whom the approximation suits badly.
        let kick = Wide::from_fn(|_| LONGEST_KICK * (1.0 - random.random::<f32>().powi(8)));
        let drift = kick * 2.0 / (kick * kick + 1.0);
        let start = member.density::<true, true>(squad, &self.position, &mut self.work);
        let (mut end, mut log_ratio) = (start, self.kinetic() - start);
        for leap in 1..=LEAPS {
            self.kick(if leap == 1 { kick } else { kick * 2.0 });
            self.drift(drift);
            if leap < LEAPS {
                member.density::<false, true>(squad, &self.position, &mut self.work);
            } else {
                end = member.density::<true, true>(squad, &self.position, &mut self.work);
            }
        }
        self.kick(kick);
        log_ratio += end - self.kinetic();
        let chosen = Wide::from_fn(|lane| {
            u8::from(lane < squad.people && accept(log_ratio[lane].into(), random)).into()
        });
        let mut density = [start];
        vectorized!({
            keep_chosen(&mut squad.position, &self.position, chosen);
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
