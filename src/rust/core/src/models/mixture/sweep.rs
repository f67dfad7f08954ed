//! A sweep is a list of updates, each with its own random streams.

use std::time::Instant;

use super::{Block, State};
use crate::engine::{Timings, WarmUp};
use crate::numerics::random::Key;
use crate::numerics::Random;

/// An update of a chain `C`, with the name that its time is reported under.
pub enum Step<C> {
    /// It needs only the factor form.
    Shared(&'static str, fn(&mut State, &Sweep)),
    Own(&'static str, fn(&mut C, &Sweep)),
}

impl<C> Step<C> {
    pub fn name(&self) -> &'static str {
        let (Self::Shared(name, _) | Self::Own(name, _)) = self;
        name
    }
}

/// What an update is told besides the state.
#[derive(Clone, Copy)]
pub struct Sweep {
    pub key: Key,
    /// Tuning stops with warm-up.
    pub adapting: Option<WarmUp>,
}

impl Sweep {
    /// One that tunes nothing.
    pub fn new(key: Key) -> Self {
        let adapting = None;
        Self { key, adapting }
    }

    /// The stream for an update's draws of parameters. Each block has another.
    pub fn random(&self) -> Random {
        self.key.child(u64::MAX).stream()
    }

    pub fn block_random(&self, block: &Block) -> Random {
        self.key.child(block.index as u64).stream()
    }

    /// The same sweep with other random streams, for one of its parts.
    #[must_use]
    pub fn part(&self, index: u64) -> Self {
        Self {
            key: self.key.child(u64::MAX - 1).child(index),
            ..*self
        }
    }

    pub fn run<'a, C: AsMut<State> + 'a>(
        &self,
        steps: impl IntoIterator<Item = &'a Step<C>>,
        chain: &mut C,
        timings: &mut Timings,
    ) {
        for (index, step) in (0..).zip(steps) {
            let began = Instant::now();
            match step {
                Step::Shared(_, update) => update(chain.as_mut(), &self.part(index)),
                Step::Own(_, update) => update(chain, &self.part(index)),
            }
            *timings.entry(step.name()).or_default() += began.elapsed().as_secs_f64();
        }
    }

    /// The weight of this sweep in an average over warm-up, if it is to have any.
    pub fn averaging_rate(&self) -> Option<f64> {
        let done = self.adapting?.done;
        (done < 40 || done % 4 == 0).then(|| (12.0 / (done as f64 + 13.0)).max(0.03))
    }
}
