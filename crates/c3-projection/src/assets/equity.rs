//! Stock, real estate, other invested assets and policy loans along scenarios.

use super::market::{Market, Step};
use super::{Equity, Growth};
use crate::number::Scalar;
use crate::simd::Lanes;

impl Equity {
    /// Moves the book value on by the month that has just ended.
    #[inline(always)]
    pub(super) fn month<N: Lanes>(&self, book: &mut N, market: &Market<'_, N>) -> Step<N> {
        let (mut step, month) = (Step::all(market.zero()), market.month);
        let (totals, price) = (&mut step.totals, self.market_value / self.book_value);
        let dividends = book.times(self.cash_yield / 12.0);
        let steady = match self.growth {
            Growth::Stated(rate) => book.times((1.0 + rate).pow(1.0 / 12.0) - 1.0),
            _ => dividends,
        };
        totals.income = steady;
        if month > 0 {
            let earned = match &self.growth {
                Growth::Index(index) => *book * market.each(|one| one.index_return(index, month)),
                _ => steady,
            };
            let grown = *book + earned - dividends;
            let is_last = self.maturity == Some(month);
            let repaid = grown.times(if is_last { 1.0 } else { self.repayment_rate.monthly() });
            *book = grown - repaid;
            (step.interest, totals.cash) = (dividends, dividends + repaid.times(price));
            totals.income = earned + repaid.times(price - 1.0);
            totals.uneven = totals.income - steady;
        }
        (totals.book, totals.market) = (*book, book.times(price));
        step
    }
}
