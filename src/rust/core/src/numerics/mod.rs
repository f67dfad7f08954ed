//! Arrays, vector kernels and random draws. Nothing here knows the model.

pub mod autoregression;
pub mod cholesky;
pub mod elementary;
pub mod hamiltonian;
pub mod interval;
pub mod lanes;
pub mod normal;
pub mod parallel;
pub mod random;
pub mod single;
pub mod skyline;
pub mod slice;
pub mod table;
pub mod truncated;
pub mod vector;

pub use random::Random;
pub use table::Table;
pub use vector::{Lanes, MultiplyAdd, Singles, Wide, LANES, WIDE};

/// Compiles a block once per instruction set and runs the best that the processor has.
///
/// Only inlined code benefits, so whatever the block calls should be `#[inline(always)]`.
#[macro_export]
macro_rules! vectorized {
    ($body:expr) => {
        $crate::numerics::dispatch(
            #[inline(always)]
            || $body,
        )
    };
}

/// The bound matters: any other kind of closure is called through a shim that is not inlined.
#[doc(hidden)]
#[inline(always)]
pub fn dispatch<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
