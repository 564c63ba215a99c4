//! Numbers side by side that can stand wherever a single one does, as in a plan.
//!
//! Its lanes are contracts in the passes that have a single scenario, and scenarios in the pricing of options.
//! They must share every choice that is made from a number's value.

use std::ops::{Add, Div, Mul, Sub};

use crate::functions::{self, Function};
use crate::number::{Number, Scalar};

/// An amount of each of several contracts.
#[derive(Clone, Copy, Default)]
#[repr(align(64))] // A cache line.
pub(crate) struct Abreast([f64; Self::COUNT]);

impl Abreast {
    pub(crate) const COUNT: usize = 8;

    /// The compiler makes vector instructions of this loop.
    #[inline(always)]
    pub(crate) fn by_lane(mut lane: impl FnMut(usize) -> f64) -> Self {
        let mut all = [0.0; Self::COUNT];
        for (at, value) in all.iter_mut().enumerate() {
            *value = lane(at);
        }
        Self(all)
    }
}

/// A number of one contract, or of several.
pub(crate) trait ByContract: Number + Default {
    fn of(&self, contract: usize) -> f64;
}

impl ByContract for f64 {
    #[inline(always)]
    fn of(&self, _: usize) -> f64 {
        *self
    }
}

impl ByContract for Abreast {
    #[inline(always)]
    fn of(&self, contract: usize) -> f64 {
        self.0[contract]
    }
}

impl From<f64> for Abreast {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self([value; Self::COUNT])
    }
}

macro_rules! each_lane {
    ($operator:ident::$method:ident) => {
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self::by_lane(|at| $operator::$method(self.0[at], other.0[at]))
        }
    };
    ($($operator:ident: $method:ident),*) => {
        $(impl $operator for Abreast {
            type Output = Self;
            each_lane!($operator::$method);
        })*
    };
}
each_lane!(Add: add, Sub: sub, Mul: mul, Div: div);

impl Number for Abreast {
    type Scalar = Self;
    /// 1 for yes, and 0 for no.
    type Mask = Self;

    each_lane!(Number::min);
    each_lane!(Number::max);

    #[inline(always)]
    fn splat(self, value: Self) -> Self {
        value
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self::by_lane(|at| self.0[at].sqrt())
    }

    #[inline(always)]
    fn exceeds(self, other: Self) -> Self {
        Self::by_lane(|at| if self.0[at] > other.0[at] { 1.0 } else { 0.0 })
    }

    #[inline(always)]
    fn select(mask: Self, yes: Self, no: Self) -> Self {
        Self::by_lane(|at| if mask.0[at] > 0.0 { yes.0[at] } else { no.0[at] })
    }

    #[inline(always)]
    fn any(mask: Self) -> bool {
        mask.0.contains(&1.0)
    }

    #[inline(always)]
    #[expect(clippy::disallowed_methods, reason = "it runs only where that is one instruction")]
    fn plus_product(self, a: Self, b: Self) -> Self {
        Self::by_lane(|at| a.0[at].mul_add(b.0[at], self.0[at]))
    }

    #[inline(always)]
    fn vectorized<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        {
            let avx2 = fearless_simd::Level::new().as_avx2().expect("any vector engine has it");
            fearless_simd::Simd::vectorize(avx2, work)
        }
        #[cfg(not(target_arch = "x86_64"))]
        work()
    }

    #[inline(always)]
    fn of_each<T>(first: &T, others: &[T], read: impl Fn(&T) -> Self) -> Self {
        let mut all = read(first);
        for (at, other) in (1..).zip(others) {
            all.0[at] = read(other).0[at];
        }
        all
    }
}

impl Scalar for Abreast {
    fn pow(self, exponent: Self) -> Self {
        self.value().pow(exponent.value()).into()
    }

    fn apply(self, function: Function) -> Self {
        self.vectorized(
            #[inline(always)]
            || match function {
                Function::Log => Self::by_lane(
                    #[inline(always)]
                    |at| functions::log(self.0[at]),
                ),
                Function::Exp => Self::by_lane(
                    #[inline(always)]
                    |at| functions::exp(self.0[at]),
                ),
                Function::Normal => Self::by_lane(
                    #[inline(always)]
                    |at| functions::normal(self.0[at]),
                ),
            },
        )
    }

    fn value(self) -> f64 {
        let is_shared = self.0.iter().all(|lane| lane.to_bits() == self.0[0].to_bits());
        assert!(is_shared, "a contract's own amount cannot shape a plan that it shares");
        self.0[0]
    }
}
