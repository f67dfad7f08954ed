//! What people's latent values say of all that lasts, as a few sums over each one's interviews.
//!
//! Write `z` for one, then a change in a person's `(eta*, eta~)`, then a shift of the whole history of
//! each drifting factor. Without the own effect, a latent column's predictor less its value is `a'z`.
//! The sums are of products of `a` and one, after both are whitened as the noise would be.

use crate::models::mixture::block::Pattern;
use crate::models::mixture::surface::Surface;
use crate::models::mixture::{Block, Model, Predictor, Sizes};
use crate::numerics::cholesky::Symmetric;
use crate::numerics::lanes::{put_columns, ByColumn};
use crate::numerics::vector::add_scaled;
use crate::numerics::{Lanes, Table, Wide, WIDE};
use crate::specialised;

/// The length of `z`.
#[inline(always)]
pub fn dimensions(sizes: Sizes) -> usize {
    1 + sizes.person_factors() + sizes.drifting_factors
}

/// Up to sixteen people, one in each lane. The other lanes have no weight.
pub struct Tile {
    pub people: Vec<usize>,
    pub weight: Wide,
    /// Less its centre.
    pub design: Vec<Wide>,
    /// `(eta*, eta~)` as they are now.
    pub factors: Vec<Wide>,
    /// One, and their prior means.
    pub means: Vec<Wide>,
    /// The sum of `a a'` over all latent columns, and the prior of `z`. The first entry is left out.
    pub products: Symmetric<Wide>,
    /// By pack: the sum of one times one, and then those of one times `a`.
    pub columns: Table<ByColumn>,
}

impl Tile {
    pub fn all(predictor: &Predictor, block: &Block) -> Vec<Self> {
        let (model, sizes) = (predictor.model, predictor.model.sizes);
        let count = block.batch.people().div_ceil(WIDE);
        let mut tiles: Vec<Self> = (0..count).map(|_| Self::empty(model)).collect();
        let (mut history, mut done) = (History::new(predictor), 0);
        specialised!(
            sizes,
            [USUAL_EXTENDED],
            for pattern in &block.patterns {
                for (pack, surface) in history.surfaces.iter_mut().enumerate() {
                    predictor.fill_surface(pack, pattern, surface);
                }
                for &person in &pattern.people {
                    let tile = &mut tiles[done / WIDE];
                    tile.add_person(predictor, (block, pattern), person);
                    tile.add_answers(sizes, &mut history, (block, pattern), person);
                    done += 1;
                }
            }
        );
        tiles
    }

    fn empty(model: &Model) -> Self {
        let count = dimensions(model.sizes);
        let identity = |row, column| Wide::splat(u8::from(row == column && row > 0).into());
        Self {
            people: Vec::with_capacity(WIDE),
            weight: Wide::ZERO,
            design: vec![Wide::ZERO; model.covariates.width()],
            factors: vec![Wide::ZERO; model.sizes.person_factors()],
            means: vec![Wide::ONE; 1 + model.sizes.person_factors()],
            products: Symmetric::from_fn(count, identity),
            columns: Table::zeros(model.outcomes.packs(), 1 + count),
        }
    }

    /// Seats someone, with the prior of their `z`.
    #[inline(always)]
    fn add_person(
        &mut self,
        predictor: &Predictor,
        (block, pattern): (&Block, &Pattern),
        person: usize,
    ) {
        let (model, seat) = (predictor.model, self.people.len());
        self.people.push(person);
        self.weight[seat] = block.batch.weight[person] as f32;
        let design = pattern.design.iter().zip(&model.covariates.centre);
        for (out, (value, centre)) in self.design.iter_mut().zip(design) {
            out[seat] = (value - centre) as f32;
        }
        let means = &predictor.parameters.factor_means[block.cluster[person]];
        for (at, (value, mean)) in block.person_factors[person].iter().zip(means).enumerate() {
            (self.factors[at][seat], self.means[1 + at][seat]) = (*value as f32, *mean as f32);
            self.products.row_mut(1 + at)[0][seat] = (value - mean) as f32;
        }
        for factor in 0..model.sizes.drifting_factors {
            let (mut precision, mut linear, mut last) = (0.0, 0.0, 0.0);
            for at in block.batch.interviews_of(person) {
                let (kept, value) = (block.drift[at], block.interview_factors[at][factor]);
                let share = 1.0 / (1.0 + kept);
                precision += share * (1.0 - kept);
                linear += share * (value - kept * last);
                last = value;
            }
            let row = 1 + means.len() + factor;
            let entries = self.products.row_mut(row);
            (entries[0][seat], entries[row][seat]) = (linear as f32, precision as f32);
        }
    }

    /// Of the person who was seated last.
    #[inline(always)]
    fn add_answers(
        &mut self,
        sizes: Sizes,
        history: &mut History,
        place: (&Block, &Pattern),
        person: usize,
    ) {
        let (seat, outcomes) = (self.people.len() - 1, &history.predictor.model.outcomes);
        history.products.reset(dimensions(sizes));
        for pack in 0..outcomes.packs() {
            history.add(sizes, place, (pack, person));
            for (out, sums) in self.columns[pack].iter_mut().zip(&history.sums) {
                put_columns(out, seat, &sums.single());
            }
        }
        let products = self.products.values.iter_mut();
        for (out, sum) in products.zip(&history.products.values).skip(1) {
            out[seat] += sum.sum() as f32;
        }
    }
}

/// Working space for one person's sums, with a latent column in each lane.
struct History<'a> {
    predictor: &'a Predictor<'a>,
    /// By pack, for the person's pattern.
    surfaces: Vec<Surface>,
    products: Symmetric<Lanes>,
    /// Of one pack, as in [`Tile::columns`].
    sums: Vec<Lanes>,
    /// An interview's `a`, and that of the answer before.
    values: Vec<Lanes>,
    last: Vec<Lanes>,
}

impl<'a> History<'a> {
    fn new(predictor: &'a Predictor<'a>) -> Self {
        let (model, count) = (predictor.model, dimensions(predictor.model.sizes));
        Self {
            predictor,
            surfaces: vec![Surface::new(model); model.outcomes.packs()],
            products: Symmetric::zeros(count),
            sums: vec![Lanes::ZERO; 1 + count],
            values: vec![Lanes::ZERO; model.sizes.factors()],
            last: vec![Lanes::ZERO; count],
        }
    }

    /// Adds one pack to `products`, and replaces `sums`.
    #[inline(always)]
    fn add(
        &mut self,
        sizes: Sizes,
        (block, pattern): (&Block, &Pattern),
        (pack, person): (usize, usize),
    ) {
        let (predictor, count) = (self.predictor, dimensions(sizes));
        let (columns, cluster) = (&block.packs[pack], block.cluster[person]);
        let terms = predictor.covariate_terms(pack, cluster, pattern);
        let effect = predictor.effect_scale(pack) * columns.effect[person];
        let precision = predictor.precision[pack][cluster];
        let (values, sums) = (&mut self.values, &mut self.sums[..=count]);
        let mut last_one = Lanes::ZERO;
        sums.fill(Lanes::ZERO);
        for at in block.batch.interviews_of(person) {
            let (time, tie) = (block.batch.time[at], block.tie(pack, at));
            values[..count].copy_from_slice(&self.surfaces[pack].values[block.slot[at]][..count]);
            if cluster > 0 {
                predictor.add_cluster(sizes, (pack, cluster), terms, time, values);
            }
            values[0] = -columns.residual(at) - effect;
            for (value, last) in values[..count].iter_mut().zip(&mut self.last[..count]) {
                *value = tie.whiten(*value, last);
            }
            let one = tie.whiten(Lanes::ONE, &mut last_one);
            self.products.add_outer(&values[..count], precision);
            sums[0].add_product(one, one * precision);
            add_scaled(&mut sums[1..], &values[..count], one * precision);
        }
    }
}
