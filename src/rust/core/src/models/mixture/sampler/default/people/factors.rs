//! Each person's factors and effects together, by Hamiltonian Monte Carlo.
//!
//! The mass matrix is the normal approximation of their precision. A kick of `tan(a / 2)` on either
//! side of a drift of `sin(a)` turns that approximation through the angle `a` without error, so
//! only its misfit can cause a refusal.

use rand::Rng;

use super::curvature::Curvature;
use super::member::Member;
use super::squad::{keep_chosen, Squad};
use crate::numerics::random::{accept, normal};
use crate::numerics::vector::{add_scaled, inner};
use crate::numerics::{Random, Wide};
use crate::vectorized;

/// The longest kicks of a path add up to this, which turns a person through a little more than a
/// right angle.
const PATH: f32 = 1.2;

/// Two for a few interviews. The misfit of more adds up, and needs shorter steps.
fn leaps(rows: usize) -> usize {
    ((1.7 * (rows as f64).powf(0.25)).round() as usize).max(2)
}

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
    /// Returns the log density where the people end. With `climbing` the move is not exact.
    pub fn run(
        &mut self,
        squad: &mut Squad,
        member: &mut Member,
        climbing: bool,
        random: &mut Random,
    ) -> Wide {
        let leaps = leaps(squad.rows);
        self.mass.set(squad, member);
        self.position.clone_from(&squad.position);
        self.work.resize(self.position.len(), Wide::ZERO);
        self.momentum.resize(self.position.len(), Wide::ZERO);
        for value in bytemuck::cast_slice_mut::<Wide, f32>(&mut self.momentum) {
            *value = normal(random) as f32;
        }
        // The rare short steps rescue someone whom the approximation suits badly.
        let kick = Wide::from_fn(|_| PATH / leaps as f32 * (1.0 - random.random::<f32>().powi(8)));
        let drift = kick * 2.0 / (kick * kick + 1.0);
        let start = member.density::<true, true>(squad, &self.position, &mut self.work);
        let (mut end, mut log_ratio) = (start, self.kinetic() - start);
        for leap in 1..=leaps {
            self.kick(if leap == 1 { kick } else { kick * 2.0 });
            self.drift(drift);
            if leap < leaps {
                member.density::<false, true>(squad, &self.position, &mut self.work);
            } else {
                end = member.density::<true, true>(squad, &self.position, &mut self.work);
            }
        }
        self.kick(kick);
        log_ratio += end - self.kinetic();
        let chosen = Wide::from_fn(|lane| {
            let climbed = climbing && end[lane] > start[lane];
            u8::from(lane < squad.people && (climbed || accept(log_ratio[lane].into(), random)))
                .into()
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
