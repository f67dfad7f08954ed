//! The leapfrog integrator of every Hamiltonian move (Neal 2011).
//!
//! Each lane of each vector follows a trajectory of its own, and is accepted or refused alone.

use super::vector::Real;

/// The half kick and the drift of a leapfrog step that turns a standard normal through `angle`
/// without any error in its energy. Only a target's misfit to the mass matrix then causes refusals.
#[inline(always)]
pub fn turn(angle: f64) -> (f64, f64) {
    let kick = (0.5 * angle).tan();
    (kick, 2.0 * kick / (1.0 + kick * kick))
}

/// A position with its momentum, its mass matrix and the length of its steps.
pub trait Trajectory {
    type Lanes: Real;

    /// Moves the momentum along the gradient at the position, and returns the log density there. At
    /// an `end` of the path that is half a step. Elsewhere it is a whole one, and the density is not
    /// read.
    fn kick(&mut self, end: bool) -> Vec<Self::Lanes>;

    /// Moves the position by a step.
    fn drift(&mut self);

    fn kinetic(&self) -> Vec<Self::Lanes>;
}

/// The log densities at the ends of a path, and the log of its Metropolis ratio.
#[derive(Clone, Copy)]
pub struct Ends<V> {
    pub start: V,
    pub end: V,
    pub log_ratio: V,
}

/// Takes `leaps` steps, at least one.
pub fn leapfrog<T: Trajectory>(trajectory: &mut T, leaps: usize) -> Vec<Ends<T::Lanes>> {
    let before = trajectory.kinetic();
    let start = trajectory.kick(true);
    for _ in 1..leaps {
        trajectory.drift();
        trajectory.kick(false);
    }
    trajectory.drift();
    let end = trajectory.kick(true);
    let after = trajectory.kinetic();
    let ends = |at: usize| Ends {
        start: start[at],
        end: end[at],
        log_ratio: (before[at] - start[at]) + (end[at] - after[at]),
    };
    (0..start.len()).map(ends).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    struct StandardNormal {
        position: f64,
        momentum: f64,
        step: (f64, f64),
    }

    impl Trajectory for StandardNormal {
        type Lanes = f64;

        fn kick(&mut self, end: bool) -> Vec<f64> {
            self.momentum -= self.position * self.step.0 * if end { 1.0 } else { 2.0 };
            vec![-0.5 * self.position.powi(2)]
        }

        fn drift(&mut self) {
            self.position += self.momentum * self.step.1;
        }

        fn kinetic(&self) -> Vec<f64> {
            vec![0.5 * self.momentum.powi(2)]
        }
    }

    #[test]
    fn a_standard_normal_turns_through_the_angle_and_keeps_its_energy() {
        let mut normal = StandardNormal {
            position: 2.0,
            momentum: 0.5,
            step: turn(0.8),
        };
        let ends = leapfrog(&mut normal, 3)[0];
        let expected = 2.0 * 2.4_f64.cos() + 0.5 * 2.4_f64.sin();
        assert!((normal.position - expected).abs() < 1e-12);
        assert!(ends.log_ratio.abs() < 1e-12 && ends.end > ends.start);
    }
}
