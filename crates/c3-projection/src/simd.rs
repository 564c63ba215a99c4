//! Vectors of scenarios, and the choice of instruction set when the program starts.

use std::fmt;
use std::ops::{Add, Div, Mul, Sub};

use fearless_simd::{ExtractToken, Level, Select, SimdBase, SimdFloat, SimdMask};

use crate::number::Number;

/// An instruction set that the kernel can run on. All give the same bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simd {
    /// One scenario at a time, on any processor.
    Scalar,
    /// 256-bit vectors on x86-64.
    Avx2,
    /// 512-bit vectors on x86-64, from Intel's Ice Lake and AMD's Zen 4.
    Avx512,
    /// 128-bit vectors on 64-bit Arm.
    Neon,
}

/// The processor lacks the instruction set that was asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("this processor does not have {0}; its widest instruction set is {widest}", widest = Simd::widest())]
pub struct Unavailable(pub(crate) Simd);

impl Simd {
    /// Every instruction set, the most preferred last.
    pub const ALL: &[Self] = &[Self::Scalar, Self::Neon, Self::Avx2, Self::Avx512];

    /// Whether this processor has it.
    pub fn is_available(self) -> bool {
        struct Nothing;
        impl Kernel for Nothing {
            type Output = ();
            fn run<L: Lanes>(self, _: L) {}
        }
        self.dispatch(Nothing).is_some()
    }

    /// The widest that this processor has.
    pub fn widest() -> Self {
        Self::ALL.iter().copied().rfind(|simd| simd.is_available()).unwrap_or(Self::Scalar)
    }

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }

    pub(crate) fn dispatch<K: Kernel>(self, kernel: K) -> Option<K::Output> {
        match self {
            Self::Scalar => Some(kernel.run(0.0)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => Some(kernel.run(Vector::<_, 2>::new(Level::new().as_avx2()?))),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => Some(kernel.run(Vector::<_, 2>::new(Level::new().as_avx512()?))),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => Some(kernel.run(Vector::<_, 4>::new(Level::new().as_neon()?))),
            _ => None,
        }
    }
}

impl fmt::Display for Simd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Asks the processor to bring these into its cache, without waiting for them.
#[inline(always)]
pub(crate) fn prefetch<T>(values: &[T]) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of_val(values)).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        #[expect(unsafe_code, reason = "it takes a tenth off the benchmark block's kernel")]
        // SAFETY: every x86-64 has SSE, and a prefetch neither reads nor faults, whatever its address.
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(values.as_ptr().cast::<i8>().wrapping_add(offset));
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = values;
}

/// Work that is written once for every instruction set.
pub(crate) trait Kernel {
    type Output;
    fn run<L: Lanes>(self, zero: L) -> Self::Output;
}

/// Scenarios side by side.
pub(crate) trait Lanes: Number<Scalar = f64> + Send + Sync {
    const COUNT: usize;

    fn lane(&self, at: usize) -> f64;
    fn lane_mut(&mut self, at: usize) -> &mut f64;

    /// These values in the first lanes.
    fn gather(mut self, values: impl Iterator<Item = f64>) -> Self {
        values.enumerate().for_each(|(at, value)| *self.lane_mut(at) = value);
        self
    }
}

impl Lanes for f64 {
    const COUNT: usize = 1;

    fn lane(&self, _: usize) -> f64 {
        *self
    }

    fn lane_mut(&mut self, _: usize) -> &mut f64 {
        self
    }
}

/// `U` registers worked together, which hides the latency of the month's chain and shares each
/// scalar branch among more scenarios.
#[derive(Clone, Copy)]
#[repr(align(64))] // A cache line.
struct Vector<S: fearless_simd::Simd, const U: usize>([S::f64s; U]);

impl<S: fearless_simd::Simd, const U: usize> Vector<S, U> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self([S::f64s::splat(simd, 0.0); U])
    }
}

macro_rules! each_register {
    ($method:ident) => {
        #[inline(always)]
        fn $method(mut self, other: Self) -> Self {
            for u in 0..U {
                self.0[u] = self.0[u].$method(other.0[u]);
            }
            self
        }
    };
    ($operator:ident, $method:ident) => {
        impl<S: fearless_simd::Simd, const U: usize> $operator for Vector<S, U> {
            type Output = Self;
            each_register!($method);
        }
    };
}
each_register!(Add, add);
each_register!(Sub, sub);
each_register!(Mul, mul);
each_register!(Div, div);

impl<S: fearless_simd::Simd, const U: usize> Number for Vector<S, U> {
    type Scalar = f64;
    type Mask = [<S::f64s as SimdBase<S>>::Mask; U];

    #[cfg(not(target_arch = "aarch64"))]
    each_register!(min);
    #[cfg(not(target_arch = "aarch64"))]
    each_register!(max);

    // NEON's own differ from the scalar ones, and so from x86's, on zeros of either sign and on NaN.
    #[cfg(target_arch = "aarch64")]
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self::select(other.exceeds(self), self, other)
    }

    #[cfg(target_arch = "aarch64")]
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self::select(self.exceeds(other), self, other)
    }

    #[inline(always)]
    fn vectorized<R>(self, work: impl FnOnce() -> R) -> R {
        self.0[0].token().vectorize(work)
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self([S::f64s::splat(self.0[0].token(), value); U])
    }

    #[inline(always)]
    fn plus_product(mut self, a: Self, b: Self) -> Self {
        for u in 0..U {
            self.0[u] = a.0[u].mul_add_precise(b.0[u], self.0[u]);
        }
        self
    }

    #[inline(always)]
    fn sqrt(mut self) -> Self {
        for register in &mut self.0 {
            *register = register.sqrt();
        }
        self
    }

    #[inline(always)]
    fn exceeds(self, other: Self) -> Self::Mask {
        let mut mask = [self.0[0].simd_gt(other.0[0]); U];
        for (u, part) in mask.iter_mut().enumerate().skip(1) {
            *part = self.0[u].simd_gt(other.0[u]);
        }
        mask
    }

    #[inline(always)]
    fn select(mask: Self::Mask, mut yes: Self, no: Self) -> Self {
        for (u, part) in mask.iter().enumerate() {
            yes.0[u] = part.select(yes.0[u], no.0[u]);
        }
        yes
    }

    #[inline(always)]
    fn any(mask: Self::Mask) -> bool {
        let mut any = false;
        for part in mask {
            any |= part.any_true();
        }
        any
    }
}

impl<S: fearless_simd::Simd, const U: usize> Lanes for Vector<S, U> {
    const COUNT: usize = U * S::f64s::LEN;

    #[inline(always)]
    fn lane(&self, at: usize) -> f64 {
        self.0[at / S::f64s::LEN][at % S::f64s::LEN]
    }

    #[inline(always)]
    fn lane_mut(&mut self, at: usize) -> &mut f64 {
        &mut self.0[at / S::f64s::LEN][at % S::f64s::LEN]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Extremes(f64, f64);

    impl Kernel for Extremes {
        type Output = [u64; 2];

        fn run<L: Lanes>(self, zero: L) -> [u64; 2] {
            let [a, b] = [self.0, self.1].map(|value| zero.splat(std::hint::black_box(value)));
            [a.min(b), a.max(b)].map(|extreme| extreme.lane(L::COUNT - 1).to_bits())
        }
    }

    #[test]
    fn every_instruction_set_has_the_scalar_min_and_max() {
        let values = [0.0, -0.0, 1.0, f64::NAN];
        for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
            for found in Simd::ALL.iter().filter_map(|simd| simd.dispatch(Extremes(a, b))) {
                assert_eq!(found, Extremes(a, b).run(0.0), "{a} and {b}");
            }
        }
    }
}
