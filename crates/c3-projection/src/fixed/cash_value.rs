//! The cash value of a deferred annuity whose terms need balances beside its account.

use super::market::Market;
use super::month::{Schedule, State};
use super::{Adjustment, Limit};
use crate::number::{Number, Scalar};

/// Those terms.
pub(super) struct CashValue<R> {
    pub(super) free_withdrawal: R,
    pub(super) is_free_on_anniversary: bool,
    pub(super) window_lapse: R,
    /// A month's growth of the nonforfeiture value, if there is one.
    pub(super) nonforfeiture_growth: Option<R>,
    pub(super) minimum_rate: R,
    pub(super) minimum_growth: R,
    pub(super) adjustment: Option<Adjustment<R>>,
}

/// Those balances, for one contract.
#[derive(Clone, Copy)]
pub(super) struct Balances<N> {
    pub(super) nonforfeiture: N,
    pub(super) premium_at_minimum_rate: N,
    /// What is left of the policy year's free amount.
    pub(super) free: N,
}

impl<N: Number> Balances<N> {
    pub(super) fn splat(zero: N, from: &Balances<N::Scalar>) -> Self {
        Self {
            nonforfeiture: zero.splat(from.nonforfeiture),
            premium_at_minimum_rate: zero.splat(from.premium_at_minimum_rate),
            free: zero.splat(from.free),
        }
    }

    /// Adds a month's interest. `account` has not had its own yet.
    #[inline(always)]
    pub(super) fn grow(&mut self, terms: &CashValue<N::Scalar>, starts_year: bool, account: N) {
        if starts_year {
            self.free = account.times(terms.free_withdrawal);
        }
        if let Some(growth) = terms.nonforfeiture_growth {
            self.nonforfeiture = self.nonforfeiture.times(growth);
        }
        self.premium_at_minimum_rate = self.premium_at_minimum_rate.times(terms.minimum_growth);
    }

    #[inline(always)]
    pub(super) fn withdraw(&mut self, amount: N) {
        self.nonforfeiture = self.nonforfeiture.excess_over(amount);
        self.premium_at_minimum_rate = self.premium_at_minimum_rate - amount;
        self.free = self.free.excess_over(amount);
    }
}

impl<R: Scalar> CashValue<R> {
    /// The adjustment for each dollar that it falls on, before its limits.
    #[inline(always)]
    fn rate<N: Number<Scalar = R>>(
        &self,
        terms: &Adjustment<R>,
        (state, month, market): (&State<N>, &Schedule<R>, &Market<N>),
        years: R,
    ) -> N {
        let one = state.account.constant(1.0);
        let (then, now) = match terms.follows_declared_rates {
            true => (state.credited, market.renewal_rate.max(one.splat(self.minimum_rate))),
            false => (state.reference_yield, market.treasury[month.period]),
        };
        let (now, months) = (now + one.splat(terms.spread), (12.0 * years.value()).round() as u32);
        match terms.is_geometric && months > 0 {
            true => (one - (one - (one + then) / (one + now)).by_month()).power(months) - one,
            false => (then - now).times(years),
        }
    }

    /// What a surrender pays. `state` has its account after interest.
    #[inline(always)]
    pub(super) fn of<N: Number<Scalar = R>>(
        &self,
        balances: &Balances<N>,
        now: (&State<N>, &Schedule<R>, &Market<N>),
    ) -> N {
        let (account, month) = (now.0.account, now.1);
        let free = match self.is_free_on_anniversary {
            true => balances.free.min(account),
            false => account.times(self.free_withdrawal),
        };
        let charged = account - free.named("free_amount");
        let charge = charged.times(month.charge_rate).named("charge_amount");
        let mut value = account - charge;
        if let (Some(terms), Some(years)) = (&self.adjustment, month.adjusted_years) {
            let base = if terms.spares_free_amount { charged } else { account };
            let size = |limit: Limit<R>| match limit {
                Limit::Share(share) => base.times(share),
                Limit::Charge => charge,
                Limit::MinimumRate => account.excess_over(balances.premium_at_minimum_rate),
            };
            let mut adjustment = base * self.rate(terms, now, years);
            if let Some(limit) = terms.gain_limit {
                adjustment = adjustment.min(size(limit));
            }
            if let Some(limit) = terms.loss_limit {
                adjustment = adjustment.max(base.zero() - size(limit));
            }
            value = value + adjustment.named("adjustment_amount");
        }
        value.max(balances.nonforfeiture).named("cash_value")
    }
}
