//! One month of a deferred annuity or a single premium life policy. Every path is this code.

use super::carvm::Guaranteed;
use super::cash_value::{Balances, CashValue};
use super::lapse::{ExcessLapse, Situation};
use super::market::Market;
use crate::number::Number;

/// What the insurer pays at the end of a month.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Outgo {
    Deaths,
    Surrenders,
    /// Partial withdrawals, maturities, annuity payments and stated cash flows.
    Payments,
    Expenses,
}

impl Outgo {
    /// Their names, in order.
    pub const NAMES: [&str; 4] =
        ["death_benefits", "surrender_benefits", "other_payments", "expenses"];
}

#[derive(Clone, Copy)]
pub(super) struct State<N> {
    pub(super) in_force: N,
    pub(super) account: N,
    pub(super) credited: N,
    /// A month's growth at the credited rate.
    pub(super) growth: N,
    pub(super) reference_yield: N,
}

/// What stays the same through a projection year.
pub(super) struct YearRates<R> {
    pub(super) minimum_rate: R,
    pub(super) minimum_growth: R,
    pub(super) partial_withdrawal: R,
    pub(super) adjustment_limit: R,
    pub(super) expense: R,
    pub(super) face: Option<R>,
    pub(super) excess: ExcessLapse<R>,
    pub(super) excess_multiple: R,
}

/// The rates and events of one month.
#[derive(Clone, Copy)]
pub(super) struct Schedule<R> {
    pub(super) death_rate: R,
    pub(super) base_lapse: R,
    /// The share of the account that a surrender leaves.
    pub(super) charge: R,
    /// The same, before the free amount.
    pub(super) charge_rate: R,
    /// The years left of the guarantee, while a market value adjustment applies.
    pub(super) adjusted_years: Option<R>,
    /// A life policy's cash value, which takes the place of the account.
    pub(super) cash_value: Option<R>,
    /// 0 in the first guarantee period, and 1 in later ones.
    pub(super) period: usize,
    pub(super) starts_policy_year: bool,
    pub(super) renews: bool,
    /// Whether it is the 30 days in which a renewal may be refused.
    pub(super) is_window: bool,
    pub(super) matures: bool,
}

/// How a contract's reserve follows from its state at a year end.
pub(super) enum Reserving<R> {
    Carvm(Guaranteed<R>),
    /// A life policy's net single premium.
    Each(R),
}

impl<N: Number> State<N> {
    #[inline(always)]
    pub(super) fn splat(zero: N, from: &State<N::Scalar>) -> Self {
        Self {
            in_force: zero.splat(from.in_force),
            account: zero.splat(from.account),
            credited: zero.splat(from.credited),
            growth: zero.splat(from.growth),
            reference_yield: zero.splat(from.reference_yield),
        }
    }

    /// Moves on a month, and gives each [`Outgo`]. A plain contract has no `more`.
    #[inline(always)]
    pub(super) fn project(
        &mut self,
        terms: &YearRates<N::Scalar>,
        month: &Schedule<N::Scalar>,
        market: &Market<N>,
        mut more: Option<(&CashValue<N::Scalar>, &mut Balances<N>)>,
    ) -> [N; 4] {
        let one = self.account.constant(1.0);
        if month.renews {
            self.credited = market.renewal_rate.max(one.splat(terms.minimum_rate));
            self.growth = market.renewal_growth.max(one.splat(terms.minimum_growth));
            self.reference_yield = market.treasury[month.period];
        }
        if let Some((terms, balances)) = &mut more {
            balances.grow(terms, month.starts_policy_year, self.account);
        }
        let account = match month.cash_value {
            Some(value) => one.splat(value),
            None => self.account * self.growth,
        };
        let account = account.named("account_after_interest");
        // The Standard Nonforfeiture Law for Individual Deferred Annuities (Model 805), section 6.
        let in_full = match &more {
            Some((_, balances)) => account.max(balances.nonforfeiture),
            None => account,
        };
        let expenses = self.in_force.times(terms.expense);

        let deaths = self.in_force.times(month.death_rate).named("deaths");
        let death_benefits = match terms.face {
            Some(face) => deaths.times(face),
            None => deaths * in_full,
        };
        let situation = Situation {
            base: month.base_lapse,
            excess_multiple: terms.excess_multiple,
            charge: month.charge,
            minimum_rate: terms.minimum_rate,
            is_adjusted: month.adjusted_years.is_some(),
            credited: self.credited,
            competitor: market.competitor[month.period],
        };
        let mut lapse_rate = terms.excess.rate(&situation).named("annual_lapse_rate").by_month();
        if let Some((terms, _)) = more.as_ref().filter(|_| month.is_window) {
            lapse_rate = lapse_rate + (one - lapse_rate).times(terms.window_lapse);
        }
        let lapses = ((self.in_force - deaths) * lapse_rate).named("lapses");
        self.account = account;
        let surrender_benefits = match &more {
            Some((terms, balances)) => lapses * terms.of(balances, (self, month, market)),
            None => lapses * account * self.share_paid(terms, month, market),
        };
        self.in_force = self.in_force - deaths - lapses;

        let withdrawn =
            if month.matures { account } else { account.times(terms.partial_withdrawal) };
        let payments = self.in_force * if month.matures { in_full } else { withdrawn };
        self.account = account - withdrawn;
        if let Some((_, balances)) = more {
            balances.withdraw(withdrawn);
        }
        if month.matures {
            self.in_force = one.zero();
        }
        [death_benefits, surrender_benefits, payments, expenses]
    }

    /// A plain contract's cash value for each dollar of account.
    #[inline(always)]
    fn share_paid(
        &self,
        terms: &YearRates<N::Scalar>,
        month: &Schedule<N::Scalar>,
        market: &Market<N>,
    ) -> N {
        let zero = self.account.zero();
        let paid = zero.constant(1.0) - zero.splat(month.charge);
        let Some(years) = month.adjusted_years else { return paid };
        let (adjustment, limit) = (
            (self.reference_yield - market.treasury[month.period]).times(years),
            zero.splat(terms.adjustment_limit),
        );
        (paid + adjustment.min(limit).max(zero - limit).named("market_value_adjustment")).max(zero)
    }

    /// The reserve of the whole row.
    #[inline(always)]
    pub(super) fn reserve(
        &self,
        reserving: &Reserving<N::Scalar>,
        balances: Option<&Balances<N>>,
    ) -> N {
        let guaranteed = match reserving {
            Reserving::Carvm(guaranteed) => guaranteed,
            Reserving::Each(reserve) => return self.in_force.times(*reserve),
        };
        let on_account = self.in_force * self.account * guaranteed.reserve(self.growth);
        match balances.filter(|_| guaranteed.has_floor) {
            Some(Balances { nonforfeiture, .. }) => {
                let floor = guaranteed.of_floor(self.growth, self.account, *nonforfeiture);
                on_account.max(self.in_force * floor)
            }
            None => on_account,
        }
    }
}
