//! A chain's state in the factor form, and the way that updates share its blocks among threads.

use std::sync::Arc;

use super::{Block, Form, Parameters, Predictor, Sweep};
use crate::data::Panel;
use crate::error::{ensure, Result};
use crate::numerics::lanes::flat_mut;
use crate::numerics::parallel::{map_merge, Merge};
use crate::numerics::random::Key;
use crate::numerics::{Lanes, Random};
use crate::record::{visit_indices, Visitor};

#[derive(Debug, Clone)]
pub struct State {
    pub form: Arc<Form>,
    pub parameters: Parameters,
    pub blocks: Vec<Block>,
    /// The number of people who changed cluster in the last sweep.
    pub moved: f64,
}

impl AsMut<Self> for State {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}

impl State {
    /// Its people are still to be started or restored. The basis must be at the panel's times.
    pub fn new(form: &Arc<Form>, panel: &Panel, parameters: Parameters) -> Self {
        let batches = panel.batches.iter().cloned().enumerate();
        Self {
            form: form.clone(),
            parameters,
            blocks: batches
                .map(|(index, batch)| Block::new(form, &panel.times, index, batch))
                .collect(),
            moved: 0.0,
        }
    }

    /// Works on every block in parallel, and adds up the results.
    pub fn pool<R: Merge>(
        &mut self,
        sweep: &Sweep,
        work: impl Fn(&Predictor, &mut Block, &mut Random) -> R + Sync,
    ) -> R {
        let predictor = Predictor::new(&self.form, &self.parameters);
        let on_block = |block: &mut Block| {
            let mut random = sweep.block_random(block);
            work(&predictor, block, &mut random)
        };
        map_merge(&mut self.blocks, &on_block, &R::merge).expect("a panel has at least one batch")
    }

    /// The same for work without randomness.
    pub fn sum<R: Merge>(&mut self, work: impl Fn(&Predictor, &mut Block) -> R + Sync) -> R {
        let sweep = Sweep::new(Key::new(&[]));
        self.pool(&sweep, |predictor, block, _| work(predictor, block))
    }

    /// Brings the linear predictor up to date.
    pub fn refresh(&mut self, _: &Sweep) {
        self.sum(|predictor, block| predictor.refresh(block));
    }

    /// Derives all that a saved state leaves out.
    pub fn derive(&mut self) {
        self.sum(|predictor, block| {
            block.find_patterns(predictor.form);
            block.set_bounds(predictor.form, predictor.parameters);
            block.follow_renewals(predictor.parameters);
            predictor.refresh(block);
        });
    }

    /// The sum of the likelihood weights of each cluster's people.
    pub fn cluster_sizes(&self) -> Vec<f64> {
        let mut sizes = vec![0.0; self.form.sizes.clusters];
        for block in &self.blocks {
            for (&cluster, weight) in block.cluster.iter().zip(&block.batch.weight) {
                sizes[cluster] += weight;
            }
        }
        sizes
    }

    /// The clusters that have people.
    pub fn occupied(&self) -> Vec<usize> {
        let sizes = self.cluster_sizes();
        (0..sizes.len()).filter(|&at| sizes[at] > 0.0).collect()
    }

    /// The weighted log-likelihood of the answers given factors, pinned utilities and each person's
    /// earlier latent values.
    pub fn log_likelihood(&mut self) -> f64 {
        self.sum(|predictor, block| {
            predictor.refresh(block);
            let (mut terms, mut total) = (vec![Lanes::ZERO; block.batch.interviews()], Lanes::ZERO);
            for (pack, columns) in block.packs.iter().enumerate() {
                let given = block.given_earlier(pack, &predictor.inverse_sd[pack]);
                columns.intervals(&given).log_likelihood(&mut terms);
                for (person, &weight) in block.batch.weight.iter().enumerate() {
                    for &term in &terms[block.batch.interviews_of(person)] {
                        total += term * weight;
                    }
                }
            }
            total.sum()
        })
    }

    /// See [`crate::engine::Chain::monitor`].
    pub fn monitor(&mut self) -> Vec<(&'static str, f64)> {
        let sizes = self.cluster_sizes();
        let people: usize = self.blocks.iter().map(|block| block.batch.people()).sum();
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        vec![
            ("alpha", self.parameters.concentration),
            ("clusters", self.occupied().len() as f64),
            ("largest_share", largest / sizes.iter().sum::<f64>()),
            ("moved", self.moved / people as f64),
            ("log_likelihood", self.log_likelihood()),
        ]
    }

    /// Shows what every saved state holds besides a draw.
    pub fn visit(&mut self, visit: Visitor) {
        let concentration = std::slice::from_mut(&mut self.parameters.concentration);
        visit("concentration", concentration);
        visit("log_weights", &mut self.parameters.log_weights);
        for block in &mut self.blocks {
            visit_indices(visit, "cluster", &mut block.cluster);
            visit("covariates", &mut block.covariates.values);
            visit("person_factors", &mut block.person_factors.values);
            for columns in &mut block.packs {
                visit("latent", flat_mut(&mut columns.latent));
            }
        }
    }

    /// Checks the indices of a restored state, and derives the rest.
    pub fn take_up(&mut self) -> Result<()> {
        let (clusters, kinds) = (self.form.sizes.clusters, &self.form.covariates.list);
        for block in &self.blocks {
            ensure(block.cluster.iter().all(|&at| at < clusters), "cluster")?;
            let mut values = block.covariates.values.iter().zip(kinds.iter().cycle());
            ensure(values.all(|(&x, kind)| kind.admits(x)), "covariates")?;
        }
        self.derive();
        Ok(())
    }
}
