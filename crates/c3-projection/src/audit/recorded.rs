//! The number type that records.

use std::ops::{Add, Div, Mul, Sub};

use super::tape::{Id, Operation, Sheet, TAPE};
use crate::functions::Function;
use crate::number::{Number, Scalar};

/// A number that remembers how it was worked out. A yes or no is 1 or 0.
#[derive(Debug, Clone, Copy)]
pub struct Recorded(Id);

impl Recorded {
    fn of(operation: Operation, value: f64) -> Self {
        Self(TAPE.with_borrow_mut(|tape| tape.node(operation, value)))
    }

    fn fixed(self) -> Option<f64> {
        let operation = TAPE.with_borrow(|tape| tape.nodes[self.0].operation);
        matches!(operation, Operation::Constant(_)).then(|| self.value())
    }

    /// Leaves out what would only clutter a formula, such as the terms of an absent rider.
    fn infix(self, sign: char, other: Self, value: f64) -> Self {
        match (self.fixed(), sign, other.fixed()) {
            (_, '+' | '-', Some(0.0)) | (_, '*' | '/' | '^', Some(1.0)) => self,
            (Some(0.0), '+', _) | (Some(1.0), '*', _) => other,
            (Some(0.0), '*' | '/', _) | (_, '*', Some(0.0)) => 0.0.into(),
            (_, '-' | '>', _) if self.0 == other.0 => 0.0.into(),
            (_, '^', Some(0.0)) => 1.0.into(),
            // 1/12 is clearer than its digits.
            (Some(_), _, Some(_)) if sign != '/' || value.fract() == 0.0 => value.into(),
            _ => Self::of(Operation::Infix(self.0, sign, other.0), value),
        }
    }

    fn either(self, other: Self, operation: fn(Id, Id) -> Operation, value: f64) -> Self {
        match self.fixed().zip(other.fixed()) {
            Some(_) => value.into(),
            None if self.0 == other.0 => self,
            None => Self::of(operation(self.0, other.0), value),
        }
    }

    /// With no cell free for it, it stands among the workings.
    fn shown(self, row: Option<(Sheet, usize)>, name: &str, is_result: bool) -> Option<Self> {
        TAPE.with_borrow_mut(|tape| tape.show(self.0, row.or(tape.now)?, name, is_result)).map(Self)
    }

    /// Gives it a column that is shown even if nothing depends on it.
    pub(crate) fn result(self, column: &str) -> Self {
        self.shown(None, column, true).unwrap_or(self)
    }
}

impl From<f64> for Recorded {
    fn from(value: f64) -> Self {
        Self::of(Operation::Constant((value + 0.0).to_bits()), value + 0.0)
    }
}

macro_rules! infix {
    ($operator:ident, $method:ident, $sign:literal) => {
        impl $operator for Recorded {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.infix($sign, other, self.value().$method(other.value()))
            }
        }
    };
}

infix!(Add, add, '+');
infix!(Sub, sub, '-');
infix!(Mul, mul, '*');
infix!(Div, div, '/');

impl Number for Recorded {
    type Scalar = Self;
    type Mask = Self;

    fn splat(self, value: Self) -> Self {
        value
    }

    fn min(self, other: Self) -> Self {
        self.either(other, Operation::Min, Number::min(self.value(), other.value()))
    }

    fn max(self, other: Self) -> Self {
        self.either(other, Operation::Max, Number::max(self.value(), other.value()))
    }

    fn sqrt(self) -> Self {
        Self::of(Operation::Sqrt(self.0), self.value().sqrt())
    }

    fn exceeds(self, other: Self) -> Self {
        self.infix('>', other, f64::from(self.value() > other.value()))
    }

    fn select(mask: Self, yes: Self, no: Self) -> Self {
        let chosen = if mask.value() > 0.0 { yes } else { no };
        if mask.fixed().is_some() || yes.0 == no.0 {
            return chosen;
        }
        Self::of(Operation::If(mask.0, yes.0, no.0), chosen.value())
    }

    // A workbook must have the formulas for any other inputs too.
    fn any(_: Self) -> bool {
        true
    }

    fn named(self, column: &'static str) -> Self {
        self.shown(None, column, false).unwrap_or_else(|| self.worked(column))
    }

    fn named_for(self, column: &'static str, fund: usize) -> Self {
        let fund = TAPE.with_borrow(|tape| tape.key_name(column, fund as u32));
        self.shown(None, &format!("{column}_{fund}"), false).unwrap_or(self)
    }

    fn named_in(self, column: &'static str, month: usize) -> Self {
        self.shown(Some((Sheet::Projection, month)), column, true).unwrap_or(self)
    }

    fn worked(self, name: &'static str) -> Self {
        TAPE.with_borrow_mut(|tape| _ = tape.nodes[self.0].label.get_or_insert(name));
        self
    }

    // A spreadsheet has powers, so these two keep the kernel's value and say what it stands for.
    fn power(self, exponent: u32) -> Self {
        self.infix('^', f64::from(exponent).into(), self.value().power(exponent))
    }

    fn by_month(self) -> Self {
        let one = Self::from(1.0);
        let left = (one - self).infix('^', one / 12.0.into(), 1.0 - self.value().by_month());
        one.infix('-', left, self.value().by_month())
    }
}

impl Scalar for Recorded {
    const IS_RECORDED: bool = true;

    fn pow(self, exponent: Self) -> Self {
        self.infix('^', exponent, self.value().pow(exponent.value()))
    }

    fn apply(self, function: Function) -> Self {
        Self::of(Operation::Call(function, self.0), self.value().apply(function))
    }

    fn value(self) -> f64 {
        TAPE.with_borrow(|tape| tape.nodes[self.0].value)
    }

    fn input(name: &'static str, value: f64) -> Self {
        Self(TAPE.with_borrow_mut(|tape| tape.input(name, None, value)))
    }

    fn entry(table: &'static str, key: u32, value: f64) -> Self {
        Self(TAPE.with_borrow_mut(|tape| tape.input(table, Some(key), value)))
    }

    fn given(series: &str, month: usize, value: f64) -> Self {
        Self(TAPE.with_borrow_mut(|tape| tape.given(series, month, value)))
    }
}
