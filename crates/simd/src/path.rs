//! The choice of vector instructions, made at run time.

use crate::complex::{ComplexJob, ComplexLanes};
#[cfg(target_arch = "x86_64")]
use crate::complex_avx2::Avx2;
use crate::complex_portable::Portable;
use crate::isa::Isa;
use crate::real::Real;

/// A set of vector instructions that this processor has.
///
/// Paths agree to rounding. Results are the same bit for bit only on one path.
#[derive(Clone, Copy, Debug)]
pub struct VectorPath(Token);

/// The proof that the processor has a set of instructions, which makes them safe to call.
#[derive(Clone, Copy, Debug)]
enum Token {
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
    Scalar,
}

/// Work that is compiled once for each path. `run` and all that it calls must be
/// `#[inline(always)]`, or they are compiled without the path's instructions.
pub trait Job {
    /// Does the work.
    fn run<S: Isa>(self, isa: S);
}

impl VectorPath {
    /// The path that asks for no vector instructions. Every processor has it.
    pub const SCALAR: Self = Self(Token::Scalar);

    /// The paths that this processor has, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let tokens = [
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Token::Avx512),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Token::Avx2),
            #[cfg(target_arch = "aarch64")]
            pulp::aarch64::Neon::try_new().map(Token::Neon),
            Some(Token::Scalar),
        ];
        tokens.into_iter().flatten().map(Self)
    }

    /// The fastest path.
    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self::SCALAR)
    }

    /// The name of the path: `avx512`, `avx2`, `neon` or `scalar`.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Token::Neon(_) => "neon",
            Token::Scalar => "scalar",
        }
    }

    /// Whether this is [`SCALAR`](Self::SCALAR).
    pub fn is_scalar(self) -> bool {
        matches!(self.0, Token::Scalar)
    }

    /// The numbers in a register of [`Lanes`](crate::Lanes).
    pub fn lanes<T: Real>(self) -> usize {
        let bytes = match self.0 {
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(_) => 64,
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(_) => 32,
            #[cfg(target_arch = "aarch64")]
            Token::Neon(_) => 16,
            Token::Scalar => size_of::<T>(),
        };
        bytes / size_of::<T>()
    }

    /// Runs a job with these instructions.
    pub fn run(self, job: impl Job) {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(isa) => run_on(isa, job),
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(isa) => run_on(isa, job),
            #[cfg(target_arch = "aarch64")]
            Token::Neon(isa) => run_on(isa, job),
            Token::Scalar => run_on(pulp::Scalar, job),
        }
    }

    /// The complex numbers in the [`ComplexLanes`] that [`run_complex`](Self::run_complex) uses.
    pub fn complex_lanes<T: Real>(self) -> usize {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(_) | Token::Avx2(_) => Avx2::<T>::COUNT,
            #[cfg(target_arch = "aarch64")]
            Token::Neon(_) => portable_lanes::<T>(),
            Token::Scalar => portable_lanes::<T>(),
        }
    }

    /// Runs a job on complex numbers. AVX-512 uses the registers of AVX2. NEON and the scalar path use
    /// arrays of 16 bytes, and leave the choice of instructions to the compiler.
    pub fn run_complex<T: Real>(self, job: impl ComplexJob<T>) {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(isa) => run_on_avx2(*isa, job),
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(isa) => run_on_avx2(isa, job),
            #[cfg(target_arch = "aarch64")]
            Token::Neon(_) => run_portably(job),
            Token::Scalar => run_portably(job),
        }
    }
}

fn run_on<S: Isa>(isa: S, job: impl Job) {
    with_instructions(
        isa,
        #[inline(always)]
        || job.run(isa),
    );
}

#[cfg(target_arch = "x86_64")]
#[inline(never)]
fn run_on_avx2<T: Real>(isa: pulp::x86::V3, job: impl ComplexJob<T>) {
    with_instructions(
        isa,
        #[inline(always)]
        || job.run::<Avx2<T>>(isa),
    );
}

fn portable_lanes<T: Real>() -> usize {
    if T::IS_SINGLE { Portable::<T, 2>::COUNT } else { Portable::<T, 1>::COUNT }
}

fn run_portably<T: Real>(job: impl ComplexJob<T>) {
    if T::IS_SINGLE { job.run::<Portable<T, 2>>(()) } else { job.run::<Portable<T, 1>>(()) }
}

/// Compiles an `#[inline(always)]` closure with a path's instructions. The bound `FnOnce` matters: any other
/// kind of closure is called through a shim that lacks the instructions.
#[inline(always)]
fn with_instructions<S: Isa>(isa: S, work: impl FnOnce()) {
    isa.vectorize(work);
}
