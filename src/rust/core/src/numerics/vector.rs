//! Short vectors with arithmetic that acts lane by lane, each about one register wide.

use std::ops::{Add, AddAssign, Div, Index, IndexMut, Mul, MulAssign, Neg, Sub, SubAssign};

use bytemuck::{Pod, Zeroable};

use super::elementary::at_least;

pub const LANES: usize = 8;
pub const WIDE: usize = 16;

/// `self * factor + term`, fused only if every processor of the target can do that.
///
/// A block is compiled from one source for each instruction set. Without the instruction, `mul_add` would
/// be a call into the C library for each lane, and a sweep would take tens of times as long.
pub trait MultiplyAdd {
    #[must_use]
    fn multiply_add(self, factor: Self, term: Self) -> Self;
}

macro_rules! multiply_add {
    ($($number:ty),+) => {$(
        impl MultiplyAdd for $number {
            #[inline(always)]
            fn multiply_add(self, factor: Self, term: Self) -> Self {
                if cfg!(any(target_arch = "aarch64", target_feature = "fma")) {
                    self.mul_add(factor, term)
                } else {
                    self * factor + term
                }
            }
        }
    )+};
}

multiply_add!(f32, f64);

/// A number, or a vector of them.
pub trait Real:
    Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    /// `self + left * right`.
    fn plus_product(self, left: Self, right: Self) -> Self;

    /// `1 / sqrt(self)` for a pivot, which rounding may not take far below its `diagonal` entry.
    fn inverse_root(self, diagonal: Self) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn plus_product(self, left: Self, right: Self) -> Self {
        left.multiply_add(right, self)
    }

    #[inline(always)]
    fn inverse_root(self, diagonal: Self) -> Self {
        1.0 / at_least(self, 1e-14 * diagonal).sqrt()
    }
}

/// The sum of `left[i] * right[i]`, over the shorter of the two.
#[inline(always)]
pub fn inner<T: Real>(left: &[T], right: &[T]) -> T {
    let mut total = T::default();
    for (&l, &r) in left.iter().zip(right) {
        total = total.plus_product(l, r);
    }
    total
}

/// Adds `terms[i] * weight` to each `totals[i]`, over the shorter of the two.
#[inline(always)]
pub fn add_scaled<T: Real>(totals: &mut [T], terms: &[T], weight: impl Into<T>) {
    let weight = weight.into();
    for (total, &term) in totals.iter_mut().zip(terms) {
        *total = total.plus_product(term, weight);
    }
}

/// Emits nothing, but stops the compiler from vectorising across the iterations of the enclosing
/// loop. It would gather one lane from each of eight vectors, at several times the cost of
/// taking each vector whole.
#[inline(always)]
pub fn keep_whole() {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: there is no instruction.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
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

macro_rules! lane_by_lane {
    ($name:ident, $operator:ident $method:ident $(, $assigning:ident $assign:ident)?) => {
        impl<T: Into<$name>> $operator<T> for $name {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: T) -> Self {
                let other = other.into();
                keep_whole();
                for lane in 0..self.0.len() {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
        $(impl<T: Into<$name>> $assigning<T> for $name {
            #[inline(always)]
            fn $assign(&mut self, other: T) {
                *self = self.$method(other);
            }
        })?
    };
}

macro_rules! vector {
    ($(#[$about:meta])* $name:ident, [$number:ty; $count:expr], least_pivot = $least:expr) => {
        $(#[$about])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Pod, Zeroable)]
        pub struct $name(pub [$number; $count]);

        impl $name {
            pub const ZERO: Self = Self([0.0; $count]);
            pub const ONE: Self = Self([1.0; $count]);

            #[inline(always)]
            pub const fn splat(value: $number) -> Self {
                Self([value; $count])
            }

            #[inline(always)]
            pub fn from_fn(mut value: impl FnMut(usize) -> $number) -> Self {
                let mut out = Self::ZERO;
                keep_whole();
                for lane in 0..$count {
                    out.0[lane] = value(lane);
                }
                out
            }

            #[inline(always)]
            pub fn map(self, mut function: impl FnMut($number) -> $number) -> Self {
                Self::from_fn(
                    #[inline(always)]
                    |lane| function(self.0[lane]),
                )
            }

            /// Adds `left * right`.
            #[inline(always)]
            pub fn add_product(&mut self, left: Self, right: impl Into<Self>) {
                let right = right.into();
                keep_whole();
                for lane in 0..$count {
                    self.0[lane] = left.0[lane].multiply_add(right.0[lane], self.0[lane]);
                }
            }

            /// The sum of `vectors[i] * weights[i]`, over the shorter of the two.
            #[inline(always)]
            pub fn combine(vectors: &[Self], weights: &[$number]) -> Self {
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
            pub fn scatter(self, totals: &mut [Self], weights: &[$number]) {
                let count = totals.len().min(weights.len());
                let (totals, weights) = (&mut totals[..count], &weights[..count]);
                unrolled(
                    count,
                    #[inline(always)]
                    |at, _| totals[at].add_product(self, weights[at]),
                );
            }
        }

        impl Real for $name {
            #[inline(always)]
            fn plus_product(mut self, left: Self, right: Self) -> Self {
                self.add_product(left, right);
                self
            }

            #[inline(always)]
            fn inverse_root(self, diagonal: Self) -> Self {
                Self::from_fn(
                    #[inline(always)]
                    |lane| {
                        let (pivot, least) = (self[lane], $least * diagonal[lane]);
                        1.0 / if pivot > least { pivot } else { least }.sqrt()
                    },
                )
            }
        }

        impl From<$number> for $name {
            #[inline(always)]
            fn from(value: $number) -> Self {
                Self::splat(value)
            }
        }

        impl Index<usize> for $name {
            type Output = $number;

            #[inline(always)]
            fn index(&self, lane: usize) -> &$number {
                &self.0[lane]
            }
        }

        impl IndexMut<usize> for $name {
            #[inline(always)]
            fn index_mut(&mut self, lane: usize) -> &mut $number {
                &mut self.0[lane]
            }
        }

        impl Neg for $name {
            type Output = Self;

            #[inline(always)]
            fn neg(self) -> Self {
                self.map(Neg::neg)
            }
        }

        lane_by_lane!($name, Add add, AddAssign add_assign);
        lane_by_lane!($name, Sub sub, SubAssign sub_assign);
        lane_by_lane!($name, Mul mul, MulAssign mul_assign);
        lane_by_lane!($name, Div div);
    };
}

vector!(
    /// The values of eight latent columns.
    #[repr(C, align(64))]
    Lanes, [f64; LANES], least_pivot = 1e-14
);

vector!(
    /// The same in single precision.
    #[repr(C, align(32))]
    Singles, [f32; LANES], least_pivot = 1e-6
);

vector!(
    /// One value for each of sixteen people.
    #[repr(C, align(64))]
    Wide, [f32; WIDE], least_pivot = 1e-6
);
