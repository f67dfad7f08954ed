//! Several chains, advanced a short while at a time so that the caller stays in control.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::{Chain, Family, Timings, WarmUp};
use crate::error::{Error, Result};
use crate::numerics::random::Key;
use crate::record::{pack_draw, save, Record};

#[derive(Debug, Clone, Copy)]
pub struct Schedule {
    pub seed: u64,
    pub warmup: usize,
    /// After warm-up every `thin`-th sweep is kept.
    pub thin: usize,
}

/// What a chain has produced since it was last asked.
#[derive(Debug, Clone, Default)]
pub struct Taken {
    pub sweeps: usize,
    /// Includes the number of sweeps. Empty for a chain that has not started.
    pub state: Record,
    pub draws: Vec<f32>,
    /// The monitored summaries, one kept sweep after another.
    pub monitor: Vec<(&'static str, f64)>,
}

struct Runner {
    chain: Box<dyn Chain>,
    key: Key,
    /// The random numbers of so many first sweeps depend on neither the seed nor the chain. The
    /// caller may therefore make them once, and give that state to every chain.
    shared: usize,
    kept: Taken,
    timings: Timings,
}

impl Runner {
    fn sweep(&mut self, schedule: &Schedule) -> Result<()> {
        let done = self.kept.sweeps;
        let key = if done < self.shared {
            Key::new(&[])
        } else {
            self.key
        };
        if done == 0 {
            self.chain.start(key.child(0), self.shared > 0);
        }
        let adapting = WarmUp::at(done, schedule.warmup);
        self.chain
            .sweep(key.child(1 + done as u64), adapting, &mut self.timings);
        self.kept.sweeps += 1;
        if adapting.is_none() && (done + 1 - schedule.warmup) % schedule.thin == 0 {
            let start = self.kept.draws.len();
            pack_draw(&mut self.kept.draws, |visit| self.chain.visit_draw(visit));
            if self.kept.draws[start..].iter().any(|value| value.is_nan()) {
                return Err(Error::Numerical("the parameters overflowed".into()));
            }
            self.kept.monitor.extend(self.chain.monitor());
        }
        Ok(())
    }
}

pub struct Run {
    schedule: Schedule,
    runners: Vec<Runner>,
}

impl Run {
    /// Each chain has its number, from zero, and maybe a saved state to go on from.
    pub fn new(
        family: &dyn Family,
        schedule: Schedule,
        chains: Vec<(usize, Option<Record>)>,
    ) -> Result<Self> {
        let runner = |(number, saved): (usize, Option<Record>)| {
            let (mut chain, mut kept) = (family.chain()?, Taken::default());
            let key = Key::new(&[schedule.seed, number as u64]);
            if let Some(saved) = &saved {
                kept.sweeps = saved.count("sweeps")?;
                chain.restore(saved)?;
            }
            Ok(Runner {
                shared: family.shared_sweeps(schedule.warmup),
                chain,
                key,
                kept,
                timings: Timings::new(),
            })
        };
        let runners = chains.into_iter().map(runner).collect::<Result<_>>()?;
        Ok(Self { schedule, runners })
    }

    fn sweeps(&self) -> Vec<usize> {
        self.runners
            .iter()
            .map(|runner| runner.kept.sweeps)
            .collect()
    }

    /// Sweeps until every chain has done `until`, or the time is up. Returns the sweeps of each.
    ///
    /// Each thread takes the chain that is furthest behind for a short turn, which keeps the
    /// chains level and a chain's arrays in one cache. Threads to spare help within chains.
    pub fn advance(&mut self, until: usize, time: Duration) -> Result<Vec<usize>> {
        let deadline = Instant::now() + time;
        let workers = rayon::current_num_threads().min(self.runners.len());
        let turn = time / self.runners.len().div_ceil(workers.max(1)).max(1) as u32;
        let idle = Mutex::new(self.runners.iter_mut().collect::<Vec<_>>());
        let lock = || {
            idle.lock()
                .unwrap_or_else(std::sync::PoisonError::into_inner)
        };
        let work = |context: rayon::BroadcastContext| -> Result<()> {
            while context.index() < workers {
                let mut waiting = lock();
                waiting.sort_by_key(|runner| std::cmp::Reverse(runner.kept.sweeps));
                let Some(runner) = waiting.pop().filter(|runner| runner.kept.sweeps < until) else {
                    break;
                };
                drop(waiting);
                let end = deadline.min(Instant::now() + turn);
                while {
                    runner.sweep(&self.schedule)?;
                    runner.kept.sweeps < until && Instant::now() < end
                } {}
                lock().push(runner);
                if Instant::now() >= deadline {
                    break;
                }
            }
            Ok(())
        };
        rayon::broadcast(work).into_iter().collect::<Result<()>>()?;
        Ok(self.sweeps())
    }

    pub fn take(&mut self) -> Vec<Taken> {
        let take = |runner: &mut Runner| {
            let sweeps = runner.kept.sweeps;
            let mut taken = std::mem::replace(
                &mut runner.kept,
                Taken {
                    sweeps,
                    ..Taken::default()
                },
            );
            if sweeps > 0 {
                taken.state = save(|visit| runner.chain.visit(visit));
                taken.state.set("sweeps", [sweeps as f64]);
            }
            taken
        };
        self.runners.iter_mut().map(take).collect()
    }

    /// Summed over the chains.
    pub fn timings(&self) -> Timings {
        let mut total = Timings::new();
        for (name, seconds) in self.runners.iter().flat_map(|runner| &runner.timings) {
            *total.entry(name).or_default() += seconds;
        }
        total
    }
}
