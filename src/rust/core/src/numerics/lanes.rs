//! What only vectors of latent columns need: masks, sums and changes of precision.

use super::vector::keep_whole;
use super::{Lanes, Singles, Wide, LANES};

/// Every pattern of zeros and ones, by its bits.
static MASKS: [Lanes; 256] = {
    let mut masks = [Lanes::ZERO; 256];
    let mut at = 0;
    while at < 256 * LANES {
        masks[at / LANES].0[at % LANES] = (((at / LANES) >> (at % LANES)) & 1) as f64;
        at += 1;
    }
    masks
};

impl Lanes {
    /// One in the lanes whose bit is set, zero elsewhere.
    #[inline(always)]
    pub fn mask(bits: u8) -> Self {
        MASKS[usize::from(bits)]
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let v = self.0;
        keep_whole();
        ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]))
    }

    #[inline(always)]
    pub fn single(self) -> Singles {
        Singles::from_fn(
            #[inline(always)]
            |lane| self[lane] as f32,
        )
    }
}

impl Singles {
    #[inline(always)]
    pub fn double(self) -> Lanes {
        Lanes::from_fn(
            #[inline(always)]
            |lane| f64::from(self[lane]),
        )
    }
}

#[inline(always)]
pub fn flat(vectors: &[Lanes]) -> &[f64] {
    bytemuck::cast_slice(vectors)
}

#[inline(always)]
pub fn flat_mut(vectors: &mut [Lanes]) -> &mut [f64] {
    bytemuck::cast_slice_mut(vectors)
}

/// A value for each of sixteen people in each of a pack's latent columns.
pub type ByColumn = [Wide; LANES];

pub const BLANK: ByColumn = [Wide::ZERO; LANES];

/// Writes one person's values.
#[inline(always)]
pub fn put_columns(into: &mut ByColumn, seat: usize, values: &Singles) {
    for (wide, &value) in into.iter_mut().zip(&values.0) {
        keep_whole();
        wide[seat] = value;
    }
}

impl Wide {
    /// The sum of the lanes.
    #[inline(always)]
    pub fn total(mut self) -> f32 {
        for half in [8, 4, 2, 1] {
            for lane in 0..half {
                self.0[lane] += self.0[lane + half];
            }
        }
        self.0[0]
    }
}
