//! Vector instructions chosen at run time. A kernel is a [`Job`] written in [`Lanes`], or a [`ComplexJob`]
//! written in [`ComplexLanes`], and a [`VectorPath`] runs it.

mod aligned;
mod complex;
#[cfg(target_arch = "x86_64")]
mod complex_avx2;
mod complex_portable;
mod isa;
mod lanes;
mod path;
mod real;

pub use aligned::Aligned;
pub use complex::{Complex, ComplexJob, ComplexLanes, MAX_COMPLEX_LANES};
pub use isa::Isa;
pub use lanes::{Lanes, MAX_LANES, Operand};
pub use path::{Job, VectorPath};
pub use pulp::Scalar;
pub use real::Real;
