//! The sampled state of one batch of people.

use std::sync::Arc;

use super::series::{Series, Tie};
use super::{Form, Parameters};
use crate::data::outcomes::locate;
use crate::data::{Batch, Link, Outcome};
use crate::numerics::interval::Intervals;
use crate::numerics::{Lanes, Table};

/// Up to eight latent columns of a batch. All but `effect` have an entry per interview.
#[derive(Debug, Clone)]
pub struct Columns {
    /// `y*`.
    pub latent: Vec<Lanes>,
    /// `b`, per person.
    pub effect: Vec<Lanes>,
    /// How much each answer says about its mean, from 0 to 1, averaged over the sweeps of warm-up in
    /// which it is not pinned.
    pub information: Vec<Lanes>,
    /// How far each latent value follows its mean at a fixed rank, averaged likewise.
    pub follow: Vec<Lanes>,
    /// The linear predictor.
    pub mean: Vec<Lanes>,
    /// The bounds that the answers put on `y*`. A nominal answer's are those of [`Block::pin`].
    pub lower: Vec<Lanes>,
    pub upper: Vec<Lanes>,
    /// The lanes that enter the Gaussian updates: those with an answer, unless a sampler imputes the rest.
    pub used: Vec<u8>,
}

impl Columns {
    /// The answers' bounds, for latent values with these means and inverse SDs.
    #[inline(always)]
    pub fn intervals<'a>(
        &'a self,
        (mean, inverse_sd): &'a (Vec<Lanes>, Vec<Lanes>),
    ) -> Intervals<'a> {
        Intervals {
            lower: &self.lower,
            upper: &self.upper,
            mean,
            inverse_sd,
        }
    }

    #[inline(always)]
    pub fn residual(&self, interview: usize) -> Lanes {
        self.latent[interview] - self.mean[interview]
    }

    /// One in the lanes whose bounds leave the latent value some room, and zero in the pinned ones.
    #[inline(always)]
    pub fn loose(&self, interview: usize) -> Lanes {
        let (lower, upper) = (self.lower[interview], self.upper[interview]);
        Lanes::from_fn(
            #[inline(always)]
            |lane| if lower[lane] < upper[lane] { 1.0 } else { 0.0 },
        )
    }

    /// The `information` and `follow` to be expected within the present bounds.
    #[inline(always)]
    pub fn expected(&self, interview: usize) -> (Lanes, Lanes) {
        let loose = self.loose(interview);
        let information = self.information[interview] * loose + (Lanes::ONE - loose);
        (
            self.masked(interview, information),
            self.follow[interview] * loose,
        )
    }

    /// `precision` in the lanes that are used, and zero in the others.
    #[inline(always)]
    pub fn masked(&self, interview: usize, precision: Lanes) -> Lanes {
        Lanes::mask(self.used[interview]) * precision
    }
}

/// The people of a batch with the same covariates and cluster, and so with the same loadings.
#[derive(Debug, Clone)]
pub struct Pattern {
    pub people: Vec<usize>,
    pub design: Vec<f64>,
    pub cluster: usize,
    /// The distinct times of their interviews.
    pub times: Vec<usize>,
}

#[derive(Debug, Clone)]
pub struct Block {
    /// Its place among the chain's blocks, which names its random streams.
    pub index: usize,
    pub batch: Arc<Batch>,
    pub cluster: Vec<usize>,
    /// The covariates, with the missing ones imputed.
    pub covariates: Table<f64>,
    /// `(eta*, eta~)`, per person.
    pub person_factors: Table<f64>,
    /// `e`, per interview.
    pub interview_factors: Table<f64>,
    /// Each interview's [`super::persistence::Spacing::gap`] from the one before; infinite for a person's first.
    pub gaps: Vec<f64>,
    /// The drifting factors' correlation over that gap.
    pub drift: Vec<f64>,
    pub packs: Vec<Columns>,
    /// By pack.
    pub series: Vec<Series>,
    pub patterns: Vec<Pattern>,
    /// Each interview's place in its pattern's `times`.
    pub slot: Vec<usize>,
    /// `(1, eta*, eta~, e)`, per interview.
    pub factors: Table<f64>,
}

impl Block {
    /// Everyone in the first cluster with no effects. Missing covariates are still to be filled.
    pub fn new(form: &Form, times: &[f64], index: usize, batch: Arc<Batch>) -> Self {
        let mut gaps = vec![f64::INFINITY; batch.interviews()];
        for at in (0..batch.people()).flat_map(|person| batch.interviews_of(person).skip(1)) {
            gaps[at] = form
                .spacing
                .gap(times[batch.time[at - 1]], times[batch.time[at]]);
        }
        let (people, interviews) = (batch.people(), batch.interviews());
        let columns = |pack| Columns {
            latent: vec![Lanes::ONE; interviews],
            effect: vec![Lanes::ZERO; people],
            information: vec![Lanes::ONE; interviews],
            follow: vec![Lanes::ZERO; interviews],
            mean: vec![Lanes::ZERO; interviews],
            lower: vec![Lanes::splat(f64::NEG_INFINITY); interviews],
            upper: vec![Lanes::splat(f64::INFINITY); interviews],
            used: batch.answered[pack].to_vec(),
        };
        Self {
            index,
            drift: gaps
                .iter()
                .map(|&gap| form.spacing.drift_correlation(gap))
                .collect(),
            gaps,
            series: vec![Series::new(interviews); form.outcomes.packs()],
            cluster: vec![0; people],
            covariates: batch.covariates.clone(),
            person_factors: Table::zeros(people, form.sizes.person_factors),
            interview_factors: Table::zeros(interviews, form.sizes.interview_factors),
            packs: (0..form.outcomes.packs()).map(columns).collect(),
            patterns: Vec::new(),
            slot: vec![0; interviews],
            factors: Table::filled(interviews, form.sizes.factors(), 1.0),
            batch,
        }
    }

    /// Brings `factors` up to date.
    pub fn refresh_factors(&mut self) {
        for person in 0..self.batch.people() {
            for at in self.batch.interviews_of(person) {
                let (lasting, own) =
                    self.factors[at][1..].split_at_mut(self.person_factors.width());
                lasting.copy_from_slice(&self.person_factors[person]);
                own.copy_from_slice(&self.interview_factors[at]);
            }
        }
    }

    /// Groups the people into patterns by their current covariates and clusters.
    pub fn find_patterns(&mut self, form: &Form) {
        let key = |&person: &usize| {
            let covariates = self.covariates[person].iter().map(|value| value.to_bits());
            covariates.chain([self.cluster[person] as u64])
        };
        let mut order: Vec<usize> = (0..self.batch.people()).collect();
        order.sort_by(|a, b| key(a).cmp(key(b)));
        let last = self.batch.time.iter().max().unwrap_or(&0);
        let mut slot_of_time = vec![usize::MAX; last + 1];
        self.patterns.clear();
        for people in order.chunk_by(|a, b| key(a).eq(key(b))) {
            let (mut design, mut times) = (vec![0.0; form.covariates.width()], Vec::new());
            form.covariates
                .encode(&self.covariates[people[0]], &mut design);
            for interview in people.iter().flat_map(|&at| self.batch.interviews_of(at)) {
                let time = self.batch.time[interview];
                if times.get(slot_of_time[time]) != Some(&time) {
                    slot_of_time[time] = times.len();
                    times.push(time);
                }
                self.slot[interview] = slot_of_time[time];
            }
            self.patterns.push(Pattern {
                people: people.to_vec(),
                design,
                cluster: self.cluster[people[0]],
                times,
            });
        }
    }

    /// Sets the bounds from the answers, the knots and the winners' utilities.
    pub fn set_bounds(&mut self, form: &Form, parameters: &Parameters) {
        for (index, outcome) in form.outcomes.list.iter().enumerate() {
            for interview in 0..self.batch.interviews() {
                let answer = self.batch.answers[interview][index];
                if let Link::Nominal { .. } = outcome.link {
                    self.pin((index, outcome), interview);
                } else if !answer.is_nan() {
                    let bounds = outcome.link.bounds(answer, &parameters.knots[index]);
                    self.bound(interview, outcome.columns.start, bounds);
                }
            }
        }
    }

    /// Holds the winning utility of a nominal answer still. The others are then independent, below it.
    #[inline(always)]
    pub fn pin(&mut self, (index, outcome): (usize, &Outcome), interview: usize) {
        let (answer, columns) = (self.batch.answers[interview][index], &outcome.columns);
        if answer.is_nan() {
            return;
        }
        let winner = columns.start + answer as usize;
        // The last level has no column, and its utility is always zero.
        let best = if winner == columns.end {
            0.0
        } else {
            self.latent(interview, winner)
        };
        for column in columns.clone() {
            let lower = if column == winner {
                best
            } else {
                f64::NEG_INFINITY
            };
            self.bound(interview, column, (lower, best));
        }
    }

    pub fn set_renewal(&mut self, pack: usize, log_renewal: Lanes) {
        let (rounds, used) = (&self.batch.rounds, &self.packs[pack].used);
        self.series[pack].set_renewal(rounds, &self.gaps, used, log_renewal);
    }

    pub fn follow_renewals(&mut self, parameters: &Parameters) {
        for (pack, own) in parameters.packs.iter().enumerate() {
            self.set_renewal(pack, own.log_renewal);
        }
    }

    /// Gives the series the bounds, in units of the noise SD of each person's cluster. `inverse_sd`
    /// is by pack and cluster.
    #[inline(always)]
    pub fn standardise_bounds(&mut self, inverse_sd: &Table<Lanes>) {
        for (pack, (series, columns)) in self.series.iter_mut().zip(&self.packs).enumerate() {
            for (place, &(at, person)) in self.batch.rounds.interviews.iter().enumerate() {
                let scale = inverse_sd[pack][self.cluster[person]];
                series.lower[place] = (columns.lower[at] * scale).single();
                series.upper[place] = (columns.upper[at] * scale).single();
            }
        }
    }

    #[inline(always)]
    pub fn tie(&self, pack: usize, interview: usize) -> Tie {
        let place = self.batch.rounds.place[interview];
        self.series[pack].tie(place, self.packs[pack].used[interview])
    }

    /// The mean and inverse SD of each latent value, given the person's earlier ones.
    /// `inverse_sd` is the noise's, by cluster.
    #[inline(always)]
    pub fn given_earlier(&self, pack: usize, inverse_sd: &[Lanes]) -> (Vec<Lanes>, Vec<Lanes>) {
        let (columns, mut last) = (&self.packs[pack], Lanes::ZERO);
        let (mut means, mut inverse_sds) = (columns.mean.clone(), self.spread(inverse_sd));
        for (at, (mean, inverse_sd)) in means.iter_mut().zip(&mut inverse_sds).enumerate() {
            let tie = self.tie(pack, at);
            mean.add_product(tie.carried, last);
            *inverse_sd *= tie.inverse_sd + (Lanes::ONE - tie.used);
            tie.pass(columns.residual(at), &mut last);
        }
        (means, inverse_sds)
    }

    #[inline(always)]
    pub fn bound(&mut self, interview: usize, column: usize, (lower, upper): (f64, f64)) {
        let (pack, lane) = locate(column);
        self.packs[pack].lower[interview][lane] = lower;
        self.packs[pack].upper[interview][lane] = upper;
    }

    #[inline(always)]
    pub fn latent(&self, interview: usize, column: usize) -> f64 {
        let (pack, lane) = locate(column);
        self.packs[pack].latent[interview][lane]
    }

    /// Each interview's entry of `by_cluster`.
    #[inline(always)]
    pub fn spread(&self, by_cluster: &[Lanes]) -> Vec<Lanes> {
        let mut values = Vec::with_capacity(self.batch.interviews());
        for (person, &cluster) in self.cluster.iter().enumerate() {
            values.resize(self.batch.interviews_of(person).end, by_cluster[cluster]);
        }
        values
    }
}
