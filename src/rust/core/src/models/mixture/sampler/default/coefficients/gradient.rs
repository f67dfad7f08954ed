//! A block's weighted log-likelihood and its gradient in the coefficients and the renewal, in single precision.

use crate::models::mixture::block::Pattern;
use crate::models::mixture::rows::{Rows, Segment};
use crate::models::mixture::series::Walk;
use crate::models::mixture::surface::Surface;
use crate::models::mixture::{Block, Predictor, Sizes};
use crate::numerics::parallel::Merge;
use crate::numerics::{Lanes, Singles};
use crate::specialised;

/// Of one pack.
pub struct Gradient {
    /// It lacks a constant, and is left at zero unless asked for.
    pub likelihood: Lanes,
    pub coefficients: Vec<Lanes>,
    /// The derivative in the log renewal, and the sum of the squares of the people's own.
    pub renewal: (Lanes, Lanes),
}

impl Merge for Gradient {
    fn merge(&mut self, other: Self) {
        self.likelihood += other.likelihood;
        self.coefficients.merge(other.coefficients);
        self.renewal.merge(other.renewal);
    }
}

/// Brings the block's correlations up to date, and returns each pack's gradient.
pub fn gradient(predictor: &Predictor, block: &mut Block, with_likelihood: bool) -> Vec<Gradient> {
    block.follow_renewals(predictor.parameters);
    let (model, rows) = (predictor.model, &block.rows);
    let mut pass = Pass {
        predictor,
        rows,
        pack: 0,
        surface: Surface::new(model),
        own: vec![Singles::ZERO; model.sizes.own()],
        walk: Walk::default(),
    };
    pass.walk.values.resize(rows.slots.len(), Singles::ZERO);
    let of_pack = |pack: usize| {
        pass.pack = pack;
        let (sizes, patterns) = (model.sizes, || block.patterns.iter().zip(&rows.segments));
        specialised!(
            sizes,
            [USUAL_EXTENDED],
            for (pattern, segments) in patterns() {
                pass.means(sizes, pattern, segments);
            }
        );
        let likelihood = pass.scores(block, with_likelihood);
        let mut coefficients = vec![Lanes::ZERO; model.layout.length];
        specialised!(
            sizes,
            [USUAL_EXTENDED],
            for (pattern, segments) in patterns() {
                pass.pull_back(sizes, pattern, segments, &mut coefficients);
            }
        );
        Gradient {
            likelihood,
            coefficients,
            renewal: pass.walk.renewal_sums(&block.batch),
        }
    };
    (0..block.packs.len()).map(of_pack).collect()
}

/// One pack's way from coefficients to means and back.
struct Pass<'a> {
    predictor: &'a Predictor<'a>,
    rows: &'a Rows,
    pack: usize,
    /// The surface at a pattern's times and a cluster's coefficients, or the gradient in them.
    surface: Surface<Singles>,
    own: Vec<Singles>,
    walk: Walk,
}

impl Pass<'_> {
    #[inline(always)]
    fn means(&mut self, sizes: Sizes, pattern: &Pattern, segments: &[Segment]) {
        let (predictor, pack, rows) = (self.predictor, self.pack, self.rows);
        predictor.fill_surface(pack, pattern, &mut self.surface);
        let (scale, own) = (
            predictor.effect_scale(pack).single(),
            &mut self.own[..sizes.own()],
        );
        for Segment {
            cluster,
            rows: range,
        } in segments
        {
            let terms = predictor.covariate_terms(pack, *cluster, pattern);
            (own[0], own[1]) = (terms.0.single(), terms.1.single());
            for (own, value) in own[2..]
                .iter_mut()
                .zip(predictor.varying(sizes, pack, *cluster))
            {
                *own = value.single();
            }
            let inverse_sd = predictor.inverse_sd[pack][*cluster].single();
            let given = rows.slots[range.clone()]
                .iter()
                .zip(&rows.packs[pack].effect[range.clone()]);
            for ((row, &place), (&(slot, _), &effect)) in
                range.clone().zip(&rows.places[range.clone()]).zip(given)
            {
                let (factors, regressors) = rows.regressors(sizes, row);
                let shared = &self.surface.values.values[slot as usize * sizes.factors()..]
                    [..sizes.factors()];
                let mut mean = Singles::combine(shared, factors);
                if *cluster > 0 {
                    mean += Singles::combine(own, regressors);
                }
                mean.add_product(scale, effect);
                self.walk.values[place as usize] = mean * inverse_sd;
            }
        }
    }

    /// Works out the derivatives in the means, and returns the log-likelihood if asked.
    fn scores(&mut self, block: &Block, with_likelihood: bool) -> Lanes {
        let (series, rounds) = (&block.series[self.pack], &block.batch.rounds);
        if with_likelihood {
            series.likelihood::<true>(rounds, &mut self.walk);
            self.walk.total(&block.batch)
        } else {
            series.likelihood::<false>(rounds, &mut self.walk);
            Lanes::ZERO
        }
    }

    /// The transpose of [`Self::means`].
    #[inline(always)]
    fn pull_back(
        &mut self,
        sizes: Sizes,
        pattern: &Pattern,
        segments: &[Segment],
        gradient: &mut [Lanes],
    ) {
        let (model, pack, rows) = (self.predictor.model, self.pack, self.rows);
        let (layout, own) = (&model.layout, &mut self.own[..sizes.own()]);
        let mut on_scale = Singles::ZERO;
        self.surface.values.reset(pattern.times.len());
        for Segment {
            cluster,
            rows: range,
        } in segments
        {
            own.fill(Singles::ZERO);
            let inverse_sd = self.predictor.inverse_sd[pack][*cluster].single();
            let given = rows.slots[range.clone()]
                .iter()
                .zip(&rows.packs[pack].effect[range.clone()]);
            for ((row, &place), (&(slot, weight), &effect)) in
                range.clone().zip(&rows.places[range.clone()]).zip(given)
            {
                let score = self.walk.scores[place as usize];
                let (score, (factors, regressors)) =
                    (score * inverse_sd * weight, rows.regressors(sizes, row));
                let shared = &mut self.surface.values.values[slot as usize * sizes.factors()..]
                    [..sizes.factors()];
                score.scatter(shared, factors);
                if *cluster > 0 {
                    score.scatter(own, regressors);
                }
                on_scale.add_product(score, effect);
            }
            let totals = &mut gradient[layout.cluster(*cluster)];
            for &column in &pattern.active {
                totals[column].add_product(own[0].double(), pattern.design[column]);
                totals[layout.traits.start + column]
                    .add_product(own[1].double(), pattern.design[column]);
            }
            for (total, value) in totals[layout.lasting()..].iter_mut().zip(&own[2..]) {
                *total += value.double();
            }
        }
        gradient[layout.effect] += on_scale.double();
        self.surface.pull_back(model, pattern, gradient);
    }
}
