//! The arithmetic that a month is written in.
//!
//! Every operation is one that IEEE 754 rounds exactly, and only `plus_product` is fused, so each
//! lane of each vector width gives the bits that plain `f64` gives.

use std::ops::{Add, Div, Mul, Sub};

use crate::Steps;
use crate::functions::{self, Function};

/// An amount under one scenario, or under several side by side.
#[expect(missing_docs, reason = "the names say it")]
pub trait Number:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// An amount that is the same under every scenario.
    type Scalar: Scalar;
    /// A yes or no for each scenario.
    type Mask: Copy;

    /// `value` under every scenario. `self` only proves that the processor has the instructions.
    fn splat(self, value: Self::Scalar) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn sqrt(self) -> Self;
    fn exceeds(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// False only if the mask says no throughout. It may spare work, but must change no result.
    fn any(mask: Self::Mask) -> bool;

    /// This plus `a` times `b`, rounded once.
    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        self + a * b
    }

    /// Runs `work` with the instruction set switched on. Only what is inlined into it benefits,
    /// which is why the month's functions are all `#[inline(always)]`.
    #[inline(always)]
    fn vectorized<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    /// What `read` makes of each contract's own, where the lanes are contracts; and otherwise of the first's.
    #[inline(always)]
    fn of_each<T>(first: &T, _others: &[T], read: impl Fn(&T) -> Self) -> Self {
        read(first)
    }

    /// Marks a value as one that an audit shows in a column of its own.
    #[inline(always)]
    fn named(self, _column: &'static str) -> Self {
        self
    }

    /// The same, for a value that each fund has.
    #[inline(always)]
    fn named_for(self, _column: &'static str, _fund: usize) -> Self {
        self
    }

    /// The same, for a result of a given month.
    #[inline(always)]
    fn named_in(self, _column: &'static str, _month: usize) -> Self {
        self
    }

    /// Marks a step of a long calculation that has no column of its own.
    #[inline(always)]
    fn worked(self, _name: &'static str) -> Self {
        self
    }

    /// A whole power, of at least 1.
    #[inline(always)]
    fn power(self, exponent: u32) -> Self {
        let mut product = self;
        for _ in 1..exponent {
            product = product * self;
        }
        product
    }

    /// The monthly rate of a decrement whose annual rate is from 0 to 0.99 and depends on the scenario.
    /// Vectors have no `pow`, so the twelfth root is two square roots and two steps of Halley's method.
    #[inline(always)]
    fn by_month(self) -> Self {
        let one = self.constant(1.0);
        let cube = (one - self).sqrt().sqrt();
        // This parabola is within 1% of the cube root, and each step triples the digits.
        let gap = one - cube;
        let mut root = one - gap * (self.constant(1.0 / 3.0) + gap * self.constant(0.18));
        for _ in 0..2 {
            let cubed = root * root * root;
            root = root + root * (cube - cubed) / (cubed + cubed + cube);
        }
        one - root
    }

    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        self.splat(value.into())
    }

    #[inline(always)]
    fn zero(self) -> Self {
        self.constant(0.0)
    }

    #[inline(always)]
    fn times(self, factor: Self::Scalar) -> Self {
        self * self.splat(factor)
    }

    #[inline(always)]
    fn is_positive(self) -> Self::Mask {
        self.exceeds(self.zero())
    }

    /// The excess over `other`, or 0.
    #[inline(always)]
    fn excess_over(self, other: Self) -> Self {
        (self - other).max(self.zero())
    }

    /// The amount where the mask says yes, and 0 elsewhere.
    #[inline(always)]
    fn only(self, mask: Self::Mask) -> Self {
        Self::select(mask, self, self.zero())
    }
}

/// An amount that does not depend on the scenario. Inputs enter through it by name, so that an
/// audit can tell where each came from.
pub trait Scalar: Number<Scalar = Self> + From<f64> {
    /// Whether it keeps a record of its arithmetic.
    const IS_RECORDED: bool = false;

    /// Any power.
    fn pow(self, exponent: Self) -> Self;

    /// One of the functions that options are priced with.
    fn apply(self, function: Function) -> Self;

    /// The number itself, for the choices that shape a plan.
    fn value(self) -> f64;

    /// An input of which the contract has one.
    #[inline(always)]
    fn input(_name: &'static str, value: f64) -> Self {
        value.into()
    }

    /// An input from a table by age, year or fund.
    #[inline(always)]
    fn entry(_table: &'static str, _key: u32, value: f64) -> Self {
        value.into()
    }

    /// One month's value of something that comes from outside, such as the scenario.
    #[inline(always)]
    fn given(_series: &str, _month: usize, value: f64) -> Self {
        value.into()
    }

    /// The entry of a stepped table that holds at this point.
    #[inline(always)]
    fn step(table: &'static str, steps: &Steps, point: u32) -> Self {
        steps.step_at(point).map_or(0.0.into(), |(from, rate)| {
            match Self::IS_RECORDED && steps.is_level_at(rate) {
                true => Self::input(table, rate),
                false => Self::entry(table, from, rate),
            }
        })
    }

    /// The monthly rate of a decrement that has this annual rate.
    fn monthly(self) -> Self {
        let one = Self::from(1.0);
        one - (one - self).pow(one / 12.0.into())
    }
}

impl Number for f64 {
    type Scalar = f64;
    type Mask = bool;

    #[inline(always)]
    fn splat(self, value: f64) -> f64 {
        value
    }

    #[inline(always)]
    fn min(self, other: f64) -> f64 {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn max(self, other: f64) -> f64 {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn plus_product(self, a: f64, b: f64) -> f64 {
        libm::fma(a, b, self)
    }

    #[inline(always)]
    fn sqrt(self) -> f64 {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn exceeds(self, other: f64) -> bool {
        self > other
    }

    #[inline(always)]
    fn select(mask: bool, yes: f64, no: f64) -> f64 {
        if mask { yes } else { no }
    }

    #[inline(always)]
    fn any(mask: bool) -> bool {
        mask
    }
}

impl Scalar for f64 {
    #[inline(always)]
    fn value(self) -> f64 {
        self
    }

    #[inline]
    fn apply(self, function: Function) -> f64 {
        match function {
            Function::Log => functions::log(self),
            Function::Exp => functions::exp(self),
            Function::Normal => functions::normal(self),
        }
    }

    fn pow(self, exponent: f64) -> f64 {
        crate::powers::pow(self, exponent)
    }
}

#[cfg(test)]
mod tests {
    use super::{Number, Scalar};

    #[test]
    fn the_two_twelfth_roots_agree() {
        for annual in (0..=990).map(|step| f64::from(step) / 1000.0) {
            assert!((annual.by_month() - annual.monthly()).abs() < 1e-15, "{annual}");
        }
    }
}
