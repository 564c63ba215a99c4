//! What a holding sees of the market in one month, and what it gives back.

use super::Yields;
use super::lattice::Lattice;
use super::{Prepayment, schedule::solve_falling};
use crate::simd::Lanes;

/// The totals of some holdings in one month of one scenario. Balances are at its end, with accrued interest.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[expect(missing_docs, reason = "the names say it")]
pub struct RunOff<N = f64> {
    pub cash: N,
    /// Interest and amortization, less defaults. Month 0 has a month's income at the opening book yield.
    pub income: N,
    /// The part of that which is left out of the portfolio's yield.
    pub uneven: N,
    /// Call prices' excess over book value.
    pub call_gains: N,
    pub book: N,
    pub market: N,
    /// Book value times the months to the expected maturity.
    pub book_months: N,
}

impl<N: Copy> RunOff<N> {
    #[inline(always)]
    pub(super) fn all(value: N) -> Self {
        Self::of([value; 7])
    }

    #[inline(always)]
    pub(super) fn of(
        [cash, income, uneven, call_gains, book, market, book_months]: [N; 7],
    ) -> Self {
        Self { cash, income, uneven, call_gains, book, market, book_months }
    }

    #[inline(always)]
    pub(super) fn amounts(self) -> [N; 7] {
        let Self { cash, income, uneven, call_gains, book, market, book_months } = self;
        [cash, income, uneven, call_gains, book, market, book_months]
    }

    /// Adds another's amounts.
    #[inline(always)]
    pub fn add(&mut self, other: &Self)
    where
        N: std::ops::Add<Output = N>,
    {
        self.cash = self.cash + other.cash;
        self.income = self.income + other.income;
        self.uneven = self.uneven + other.uneven;
        self.call_gains = self.call_gains + other.call_gains;
        self.book = self.book + other.book;
        self.market = self.market + other.market;
        self.book_months = self.book_months + other.book_months;
    }
}

impl RunOff {
    /// A multiple of each amount.
    pub fn times(self, factor: f64) -> Self {
        Self::of(self.amounts().map(|amount| factor * amount))
    }
}

/// One holding's month, with the parts that only an export shows.
#[derive(Debug, Clone, Copy)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Step<N = f64> {
    pub totals: RunOff<N>,
    /// The part of the cash that is not principal.
    pub interest: N,
    pub losses: N,
    pub accrued: N,
}

impl<N: Copy> Step<N> {
    #[inline(always)]
    pub(super) fn all(value: N) -> Self {
        Self { totals: RunOff::all(value), interest: value, losses: value, accrued: value }
    }
}

/// How holders and issuers use their options.
#[derive(Debug, Clone)]
pub(super) struct Options {
    pub(super) prepayment: Prepayment,
    pub(super) lattice: Lattice,
}

/// The market at the end of one month, under each of a vector's scenarios.
pub(super) struct Market<'a, N> {
    pub(super) month: usize,
    /// The Treasury prices of 1 due 0, 1, 2, ... months ahead.
    pub(super) prices: &'a [N],
    pub(super) three_month: N,
    pub(super) ten_year: N,
    pub(super) scenarios: &'a [Yields],
    pub(super) options: &'a Options,
}

impl<N: Lanes> Market<'_, N> {
    #[inline(always)]
    pub(super) fn zero(&self) -> N {
        self.ten_year.zero()
    }

    /// What `read` finds in each scenario.
    #[inline(always)]
    pub(super) fn each(&self, read: impl Fn(&Yields) -> f64) -> N {
        self.zero().gather(self.scenarios.iter().map(read))
    }
}

/// The discounts for a continuous spread alone, to each month from 0.
#[derive(Debug, Clone)]
pub(super) struct Spread(pub(super) Vec<f64>);

impl Spread {
    pub(super) fn new(spread: f64, last: usize) -> Self {
        let monthly = libm::exp(-spread / 12.0);
        let discounts = std::iter::successors(Some(1.0), |discount| Some(discount * monthly));
        Self(discounts.take(last + 1).collect())
    }

    /// The one at which `value` gives `wanted`.
    pub(super) fn giving(wanted: f64, last: usize, value: impl Fn(&Self) -> f64) -> Self {
        Self::new(solve_falling(-1.0, 5.0, |spread| value(&Self::new(spread, last)) - wanted), last)
    }

    /// The value of an amount that is due in a month, still to be brought forward by [`Self::today`].
    #[inline(always)]
    pub(super) fn discount<N: Lanes>(&self, market: &Market<'_, N>, due: usize, amount: f64) -> N {
        market.prices[due - market.month].times(amount * self.0[due])
    }

    #[inline(always)]
    pub(super) fn today<N: Lanes>(&self, market: &Market<'_, N>, value: N) -> N {
        value.times(1.0 / self.0[market.month])
    }
}
