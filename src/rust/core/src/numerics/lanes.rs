//! Eight numbers handled as one: the values of eight latent columns.

use std::ops::{Add, AddAssign, Div, Index, IndexMut, Mul, MulAssign, Neg, Sub, SubAssign};

use bytemuck::{Pod, Zeroable};

pub const LANES: usize = 8;

/// One cache line of numbers, with arithmetic that acts lane by lane.
#[derive(Debug, Clone, Copy, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Lanes(pub [f64; LANES]);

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

/// Emits nothing, but stops the compiler from vectorising across the iterations of the enclosing
/// loop. It would gather one lane from each of eight `Lanes`, at several times the cost of
/// taking each `Lanes` as the vector that it is.
#[inline(always)]
pub fn keep_whole() {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: there is no instruction.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);
    pub const ONE: Self = Self([1.0; LANES]);

    #[inline(always)]
    pub const fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    /// One in the lanes whose bit is set, zero elsewhere.
    #[inline(always)]
    pub fn mask(bits: u8) -> Self {
        MASKS[usize::from(bits)]
    }

    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
        let mut out = Self::ZERO;
        keep_whole();
        for lane in 0..LANES {
            out.0[lane] = value(lane);
        }
        out
    }

    #[inline(always)]
    pub fn map(self, mut function: impl FnMut(f64) -> f64) -> Self {
        Self::from_fn(
            #[inline(always)]
            |lane| function(self.0[lane]),
        )
    }

    /// Adds `left * right`, rounding once.
    #[inline(always)]
    pub fn add_product(&mut self, left: Self, right: impl Into<Self>) {
        let right = right.into();
        keep_whole();
        for lane in 0..LANES {
            self.0[lane] = left.0[lane].mul_add(right.0[lane], self.0[lane]);
        }
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let v = self.0;
        keep_whole();
        ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]))
    }

    /// The sum of `vectors[i] * weights[i]`, over the shorter of the two.
    #[inline(always)]
    pub fn combine(vectors: &[Self], weights: &[f64]) -> Self {
        let count = vectors.len().min(weights.len());
        let (vectors, weights) = (&vectors[..count], &weights[..count]);
        let mut totals = [Self::ZERO; 2];
        unrolled(
            count,
            #[inline(always)]
            |at, half| totals[half].add_product(vectors[at], weights[at]),
        );
        totals[0] + totals[1]
    }

    /// Adds `self * weights[i]` to each `totals[i]`, over the shorter of the two.
    #[inline(always)]
    pub fn scatter(self, totals: &mut [Self], weights: &[f64]) {
        let count = totals.len().min(weights.len());
        let (totals, weights) = (&mut totals[..count], &weights[..count]);
        unrolled(
            count,
            #[inline(always)]
            |at, _| totals[at].add_product(self, weights[at]),
        );
    }
}

/// A short loop, four steps at a time. `step` is also told whether its index is odd.
#[inline(always)]
fn unrolled(count: usize, mut step: impl FnMut(usize, usize)) {
    let mut at = 0;
    while at + 3 < count {
        step(at + 3, 1);
        step(at + 2, 0);
        step(at + 1, 1);
        step(at, 0);
        at += 4;
    }
    if at + 1 < count {
        step(at + 1, 1);
        step(at, 0);
        at += 2;
    }
    if at < count {
        step(at, 0);
    }
}

/// Adds `terms[i] * weight` to each `totals[i]`, over the shorter of the two.
#[inline(always)]
pub fn add_scaled(totals: &mut [Lanes], terms: &[Lanes], weight: impl Into<Lanes>) {
    let weight = weight.into();
    for (total, &term) in totals.iter_mut().zip(terms) {
        total.add_product(term, weight);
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

impl From<f64> for Lanes {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::splat(value)
    }
}

impl Index<usize> for Lanes {
    type Output = f64;

    #[inline(always)]
    fn index(&self, lane: usize) -> &f64 {
        &self.0[lane]
    }
}

impl IndexMut<usize> for Lanes {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut f64 {
        &mut self.0[lane]
    }
}

impl Neg for Lanes {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.map(Neg::neg)
    }
}

macro_rules! lane_by_lane {
    ($operator:ident $method:ident $(, $assigning:ident $assign:ident)?) => {
        impl<T: Into<Lanes>> $operator<T> for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: T) -> Self {
                let other = other.into();
                keep_whole();
                for lane in 0..LANES {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
        $(impl<T: Into<Lanes>> $assigning<T> for Lanes {
            #[inline(always)]
            fn $assign(&mut self, other: T) {
                *self = self.$method(other);
            }
        })?
    };
}

lane_by_lane!(Add add, AddAssign add_assign);
lane_by_lane!(Sub sub, SubAssign sub_assign);
lane_by_lane!(Mul mul, MulAssign mul_assign);
lane_by_lane!(Div div);
