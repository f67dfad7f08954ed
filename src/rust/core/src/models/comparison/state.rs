//! The state of a comparison model's chain, and the sweep that moves it.

use std::time::Instant;

use super::{Model, People};
use crate::data::Panel;
use crate::engine::Timings;
use crate::error::Result;
use crate::numerics::parallel::{map_merge, Merge};
use crate::numerics::random::Key;
use crate::numerics::Random;
use crate::record::{restore, Record, Visitor};

/// An update and the name that its time is reported under.
pub type Step<M> = (&'static str, fn(&mut State<M>, &Sweep<M>));

pub struct State<M: Model> {
    pub parameters: M::Parameters,
    pub blocks: Vec<M::Block>,
}

impl<M: Model> State<M> {
    pub fn new(model: &M, panel: &Panel) -> Self {
        let people = People::of(model.survey(), panel).into_iter();
        Self {
            parameters: model.parameters(),
            blocks: people.map(|own| model.block(own)).collect(),
        }
    }

    /// Works on the blocks in parallel, each with its own random stream, and pools the results.
    pub fn pool<R: Merge>(
        &mut self,
        sweep: &Sweep<M>,
        work: impl Fn(&M::Parameters, &mut M::Block, &mut Random) -> R + Sync,
    ) -> R {
        let parameters = &self.parameters;
        let own = |block: &mut M::Block| {
            let key = sweep.key.child(0).child(block.as_mut().number as u64);
            work(parameters, block, &mut key.stream())
        };
        map_merge(&mut self.blocks, &own, &R::merge).expect("a panel has a batch")
    }

    pub fn visit(&mut self, visit: Visitor) {
        M::visit_parameters(&mut self.parameters, visit);
        for block in &mut self.blocks {
            visit("covariates", &mut block.as_mut().covariates.values);
            M::visit_block(block, visit);
        }
    }

    pub fn restore(&mut self, model: &M, saved: &Record) -> Result<()> {
        restore(saved, |visit| self.visit(visit))?;
        let mut blocks = self.blocks.iter_mut();
        blocks.try_for_each(|block| block.as_mut().restore(model.survey()))
    }
}

pub struct Sweep<'a, M> {
    pub model: &'a M,
    pub key: Key,
    /// The number of sweeps before this one, during warm-up only.
    pub adapting: Option<usize>,
}

impl<M: Model> Sweep<'_, M> {
    /// The same sweep with random streams of its own.
    #[must_use]
    pub fn part(&self, index: usize) -> Self {
        Self {
            key: self.key.child(2 + index as u64),
            ..*self
        }
    }

    /// The stream for draws that concern no single block.
    pub fn random(&self) -> Random {
        self.key.child(1).stream()
    }

    pub fn run(&self, steps: &[Step<M>], state: &mut State<M>, timings: &mut Timings) {
        for (index, (name, update)) in steps.iter().enumerate() {
            let began = Instant::now();
            update(state, &self.part(index));
            *timings.entry(name).or_default() += began.elapsed().as_secs_f64();
        }
    }
}
