//! A block's weighted log-likelihood and its gradient in the coefficients, in single precision.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::models::mixture::block::Pattern;
use crate::models::mixture::rows::{Rows, Segment};
use crate::models::mixture::surface::Surface;
use crate::models::mixture::{Block, Predictor, Sizes};
use crate::numerics::single::likelihood;
use crate::numerics::{Lanes, Singles, Table};
use crate::{specialised, vectorized};

/// Both are by pack. The log-likelihood lacks a constant, and is left at zero unless asked for.
pub fn gradient(
    predictor: &Predictor,
    block: &Block,
    with_likelihood: bool,
) -> (Vec<Lanes>, Table<Lanes>) {
    let (model, rows) = (predictor.model, &block.rows);
    let mut likelihoods = vec![Lanes::ZERO; block.packs.len()];
    let mut gradients = Table::zeros(block.packs.len(), model.layout.length);
    let mut pass = Pass {
        predictor,
        rows,
        pack: 0,
        surface: Surface::new(model),
        own: vec![Singles::ZERO; model.sizes.own()],
        values: vec![Singles::ZERO; rows.slots.len()],
    };
    for (pack, total) in likelihoods.iter_mut().enumerate() {
        pass.pack = pack;
        let (sizes, patterns) = (model.sizes, || block.patterns.iter().zip(&rows.segments));
        specialised!(
            sizes,
            [USUAL_EXTENDED],
            for (pattern, segments) in patterns() {
                pass.means(sizes, pattern, segments);
            }
        );
        *total = pass.scores(with_likelihood);
        specialised!(
            sizes,
            [USUAL_EXTENDED],
            for (pattern, segments) in patterns() {
                pass.pull_back(sizes, pattern, segments, &mut gradients[pack]);
            }
        );
    }
    (likelihoods, gradients)
}

/// One pack's way from coefficients to means and back.
struct Pass<'a> {
    predictor: &'a Predictor<'a>,
    rows: &'a Rows,
    pack: usize,
    /// The surface at a pattern's times and a cluster's coefficients, or the gradient in them.
    surface: Surface<Singles>,
    own: Vec<Singles>,
    /// Each row's mean in units of the noise SD, and later the derivative in that.
    values: Vec<Singles>,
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
            for ((row, out), (&(slot, _), &effect)) in range
                .clone()
                .zip(&mut self.values[range.clone()])
                .zip(given)
            {
                let (factors, regressors) = rows.regressors(sizes, row);
                let shared = &self.surface.values.values[slot as usize * sizes.factors()..]
                    [..sizes.factors()];
                let mut mean = Singles::combine(shared, factors);
                if *cluster > 0 {
                    mean += Singles::combine(own, regressors);
                }
                mean.add_product(scale, effect);
                *out = mean * inverse_sd;
            }
        }
    }

    /// Replaces the means by the derivatives in them, and returns the log-likelihood if asked.
    fn scores(&mut self, with_likelihood: bool) -> Lanes {
        let columns = &self.rows.packs[self.pack];
        let (lower, upper): (&[f32], &[f32]) =
            (cast_slice(&columns.lower), cast_slice(&columns.upper));
        let values: &mut [f32] = cast_slice_mut(&mut self.values);
        if !with_likelihood {
            vectorized!(for (value, (&lower, &upper)) in
                values.iter_mut().zip(lower.iter().zip(upper))
            {
                *value = likelihood(lower, upper, *value, 1.0).1;
            });
            return Lanes::ZERO;
        }
        let mut terms = vec![Singles::ZERO; self.rows.slots.len()];
        vectorized!({
            let outputs = cast_slice_mut::<Singles, f32>(&mut terms)
                .iter_mut()
                .zip(values);
            for ((term, value), (&lower, &upper)) in outputs.zip(lower.iter().zip(upper)) {
                (*term, *value) = likelihood(lower, upper, *value, 1.0);
            }
            let mut total = Lanes::ZERO;
            for (term, &(_, weight)) in terms.iter().zip(&self.rows.slots) {
                total.add_product(term.double(), f64::from(weight));
            }
            total
        })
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
            for ((row, &score), (&(slot, weight), &effect)) in
                range.clone().zip(&self.values[range.clone()]).zip(given)
            {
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
