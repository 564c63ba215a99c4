//! Swaps, caps and floors along scenarios, at amortized cost (SSAP No. 86).

use super::market::{Market, Step};
use super::{Derivative, Payoff};
use crate::simd::Lanes;

impl Derivative {
    /// Settles the month that has just ended, and resets the floating rate if that is due.
    #[inline(always)]
    pub(super) fn month<N: Lanes>(&self, floating: &mut N, market: &Market<'_, N>) -> Step<N> {
        let (zero, month) = (market.zero(), market.month);
        let reset = || market.each(|one| one.at(month, self.reference_years) + self.margin);
        if month == 0 {
            *floating = self.current_rate.map_or_else(reset, |rate| zero.constant(rate));
        }
        let fixed = zero.constant(self.fixed_rate);
        let rate = match self.payoff {
            Payoff::Swap => fixed - *floating,
            Payoff::Cap => floating.excess_over(fixed),
            Payoff::Floor => fixed.excess_over(*floating),
        };
        let (mut step, settled) = (Step::all(zero), rate.times(self.notional / 12.0));
        let (totals, amortized) = (&mut step.totals, self.book_value / self.maturity as f64);
        totals.income = settled - zero.constant(amortized);
        totals.book = zero.constant(amortized * (self.maturity - month) as f64);
        if month == 0 {
            totals.market = zero.constant(self.market_value);
        } else {
            (totals.cash, totals.market) = (settled, totals.book);
            if (self.maturity - month).is_multiple_of(self.period) {
                *floating = reset();
            }
        }
        step
    }
}
