//! The people of a region, laid out on tiles of points. Each point has covariates of its own.

use crate::numerics::{Wide, WIDE};

/// Some consecutive tiles of one cluster. If there are several, all their points have the same
/// covariates.
#[derive(Debug, Clone)]
pub struct Component {
    pub cluster: usize,
    /// The design row of the first point.
    pub design: Vec<f64>,
    /// The design columns in which other points differ from it, and by how much. People come in
    /// the order of their covariates, so these are few.
    pub departures: Vec<(usize, Wide)>,
    pub tiles: usize,
    /// The share of the region that each point stands for.
    pub weight: f64,
}

/// The people of a region.
#[derive(Debug, Clone)]
pub struct Composition {
    /// Their share of the whole population.
    pub share: f64,
    pub components: Vec<Component>,
    /// The points that the last tile has so far, if it is not full.
    lanes: usize,
}

impl Composition {
    pub fn new(share: f64) -> Self {
        Self {
            share,
            components: Vec::new(),
            lanes: 0,
        }
    }

    /// Appends points with the same covariates. A cluster must fill whole tiles, with one weight.
    pub fn add(&mut self, cluster: usize, design: &[f64], mut points: usize, weight: f64) {
        if let Some(last) = self.components.last_mut().filter(|_| self.lanes > 0) {
            let lanes = self.lanes..WIDE.min(self.lanes + points);
            for (term, (value, first)) in design.iter().zip(&last.design).enumerate() {
                if value != first {
                    let known = last.departures.iter().position(|own| own.0 == term);
                    let at = known.unwrap_or_else(|| {
                        last.departures.push((term, Wide::ZERO));
                        last.departures.len() - 1
                    });
                    last.departures[at].1 .0[lanes.clone()].fill((value - first) as f32);
                }
            }
            points -= lanes.len();
            self.lanes = lanes.end % WIDE;
        }
        for tiles in [points / WIDE, usize::from(points % WIDE > 0)] {
            if tiles > 0 {
                self.lanes = points % WIDE;
                self.components.push(Component {
                    cluster,
                    design: design.to_vec(),
                    departures: Vec::new(),
                    tiles,
                    weight,
                });
            }
        }
    }

    /// Each point's cluster, design row and weight.
    #[cfg(test)]
    pub fn points(&self) -> Vec<(usize, Vec<f64>, f64)> {
        let mut points = Vec::new();
        for own in &self.components {
            for point in 0..own.tiles * WIDE {
                let mut design = own.design.clone();
                for (term, departure) in &own.departures {
                    design[*term] += f64::from(departure[point % WIDE]);
                }
                points.push((own.cluster, design, own.weight));
            }
        }
        points
    }
}

/// The power of two that is nearest to a claim on tiles. Sobol points are most even in such blocks.
pub fn whole_tiles(claim: f64) -> usize {
    1 << claim.max(1.0).log2().round() as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_point_keeps_its_covariates() {
        let (mut composition, mut expected) = (Composition::new(1.0), Vec::new());
        for (run, points) in (0..).zip([3, 1, 50, 10, 32, 15, 1]) {
            let design = vec![1.0, f64::from(run % 2), f64::from(run / 3)];
            composition.add(4, &design, points, 0.5);
            expected.extend(vec![(4, design, 0.5); points]);
        }
        assert_eq!(composition.points(), expected);
        assert_eq!(composition.components.len(), 5);
    }
}
