//! The state of one chain, and the way that updates share its blocks among threads.

use std::time::Instant;

use super::Step;
use crate::data::Panel;
use crate::engine::{Timings, WarmUp};
use crate::error::{ensure, Result};
use crate::models::mixture::{Block, Method, Model, Parameters, Predictor, Timeline};
use crate::numerics::lanes::flat_mut;
use crate::numerics::parallel::{map_merge, Merge};
use crate::numerics::random::Key;
use crate::numerics::{Lanes, Random};
use crate::record::Visitor;

/// What an update is told besides the state.
#[derive(Clone, Copy)]
pub struct Sweep<'a> {
    pub model: &'a Model,
    /// The times that the blocks' interviews index.
    pub timeline: &'a Timeline,
    pub key: Key,
    /// Tuning stops with warm-up.
    pub adapting: Option<WarmUp>,
}

impl Sweep<'_> {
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

    pub fn run(&self, steps: &[Step], state: &mut State, timings: &mut Timings) {
        for (index, (name, update)) in (0..).zip(steps) {
            let began = Instant::now();
            update(state, &self.part(index));
            *timings.entry(name).or_default() += began.elapsed().as_secs_f64();
        }
    }
}

#[derive(Debug, Clone)]
pub struct State {
    pub parameters: Parameters,
    pub blocks: Vec<Block>,
    /// The leapfrog step of each latent column.
    pub step_sizes: Vec<Lanes>,
    /// What each column's answers say of its renewal, as a share of what the noise itself would,
    /// averaged over warm-up.
    pub renewal_information: Vec<Lanes>,
    /// The number of people who changed cluster in the last sweep.
    pub moved: f64,
}

/// The people of each cluster.
pub struct Occupancy {
    /// The sum of their likelihood weights.
    pub weight: Vec<f64>,
    pub occupied: Vec<usize>,
    pub empty: Vec<usize>,
}

impl State {
    /// A state of the right shape, still to be started or restored.
    pub fn new(model: &Model, panel: &Panel) -> Self {
        let batches = panel.batches.iter().cloned().enumerate();
        Self {
            parameters: Parameters::new(model),
            blocks: batches
                .map(|(index, batch)| Block::new(model, &panel.times, index, batch))
                .collect(),
            step_sizes: vec![Lanes::splat(0.1); model.outcomes.packs()],
            renewal_information: vec![Lanes::ONE; model.outcomes.packs()],
            moved: 0.0,
        }
    }

    /// Works on every block in parallel, and adds up the results.
    pub fn pool<R: Merge>(
        &mut self,
        sweep: &Sweep,
        work: impl Fn(&Predictor, &mut Block, &mut Random) -> R + Sync,
    ) -> R {
        let predictor = Predictor::new(sweep.model, sweep.timeline, &self.parameters);
        let on_block = |block: &mut Block| {
            let mut random = sweep.block_random(block);
            work(&predictor, block, &mut random)
        };
        map_merge(&mut self.blocks, &on_block, &R::merge).expect("a panel has at least one batch")
    }

    /// Brings the regressors and the linear predictor up to date.
    pub fn refresh(&mut self, sweep: &Sweep) {
        self.pool(sweep, |predictor, block, _| predictor.refresh(block));
    }

    /// Brings the linear predictor up to date, when the regressors already are.
    pub fn refresh_means(&mut self, sweep: &Sweep) {
        self.pool(sweep, |predictor, block, _| predictor.refresh_means(block));
    }

    /// Derives all that a saved state leaves out.
    pub fn derive(&mut self, sweep: &Sweep) {
        self.pool(sweep, |predictor, block, _| {
            block.find_patterns(sweep.model, sweep.timeline.times.len());
            block.set_all_bounds(sweep.model, predictor.parameters);
            block.follow_renewals(predictor.parameters);
            predictor.refresh(block);
        });
    }

    pub fn occupancy(&self) -> Occupancy {
        let mut weight = vec![0.0; self.parameters.log_weights.len()];
        for block in &self.blocks {
            for (&cluster, own) in block.cluster.iter().zip(&block.batch.weight) {
                weight[cluster] += own;
            }
        }
        let (occupied, empty) = (0..weight.len()).partition(|&cluster| weight[cluster] > 0.0);
        Occupancy {
            weight,
            occupied,
            empty,
        }
    }

    /// The weighted log-likelihood of the answers given clusters, factors, pinned utilities and
    /// each person's earlier latent values.
    pub fn log_likelihood(&mut self, sweep: &Sweep) -> f64 {
        self.log_likelihoods(sweep).iter().sum()
    }

    /// The same for each cluster's people.
    pub fn log_likelihoods(&mut self, sweep: &Sweep) -> Vec<f64> {
        self.pool(sweep, |predictor, block, _| {
            predictor.refresh(block);
            let mut terms = vec![Lanes::ZERO; block.batch.interviews()];
            let mut totals = vec![Lanes::ZERO; sweep.model.sizes.clusters];
            for (pack, columns) in block.packs.iter().enumerate() {
                let given = block.given_earlier(pack, &predictor.inverse_sd[pack]);
                columns.intervals(&given).log_likelihood(&mut terms);
                for (person, &weight) in block.batch.weight.iter().enumerate() {
                    for &term in &terms[block.batch.interviews_of(person)] {
                        totals[block.cluster[person]] += term * weight;
                    }
                }
            }
            totals.into_iter().map(Lanes::sum).collect::<Vec<f64>>()
        })
    }

    pub fn visit(&mut self, model: &Model, visit: Visitor) {
        self.parameters.visit(model.method, visit);
        visit("step_sizes", flat_mut(&mut self.step_sizes));
        if model.method == Method::Extended {
            visit(
                "renewal_information",
                flat_mut(&mut self.renewal_information),
            );
        }
        for block in &mut self.blocks {
            block.visit(model.method, visit);
        }
    }

    /// Checks the indices of a restored state.
    pub fn check(&self, model: &Model) -> Result<()> {
        let mut labels = self.blocks.iter().flat_map(|block| &block.cluster);
        ensure(
            labels.all(|&cluster| cluster < model.sizes.clusters),
            "cluster",
        )?;
        let values = self
            .blocks
            .iter()
            .flat_map(|block| &block.covariates.values);
        let mut covariates = values.zip(model.covariates.list.iter().cycle());
        ensure(
            covariates.all(|(&value, covariate)| covariate.admits(value)),
            "covariates",
        )
    }
}
