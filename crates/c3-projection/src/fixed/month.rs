//! One month of a deferred annuity or a single premium life policy. Every path is this code.

use super::carvm::Guaranteed;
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
    /// The years left of the guarantee, while a market value adjustment applies.
    pub(super) adjusted_years: Option<R>,
    /// A life policy's cash value, which takes the place of the account.
    pub(super) cash_value: Option<R>,
    /// 0 in the first guarantee period, and 1 in later ones.
    pub(super) period: usize,
    pub(super) renews: bool,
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

    /// Moves on a month, and gives each [`Outgo`].
    #[inline(always)]
    pub(super) fn project(
        &mut self,
        terms: &YearRates<N::Scalar>,
        month: &Schedule<N::Scalar>,
        market: &Market<N>,
    ) -> [N; 4] {
        let one = self.account.constant(1.0);
        if month.renews {
            self.credited = market.renewal_rate.max(one.splat(terms.minimum_rate));
            self.growth = market.renewal_growth.max(one.splat(terms.minimum_growth));
            self.reference_yield = market.treasury[month.period];
        }
        let account = match month.cash_value {
            Some(value) => one.splat(value),
            None => self.account * self.growth,
        };
        let account = account.named("account_after_interest");
        let expenses = self.in_force.times(terms.expense);

        let deaths = self.in_force.times(month.death_rate).named("deaths");
        let death_benefits = match terms.face {
            Some(face) => deaths.times(face),
            None => deaths * account,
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
        let lapse_rate = terms.excess.rate(&situation).named("annual_lapse_rate").by_month();
        let lapses = ((self.in_force - deaths) * lapse_rate).named("lapses");
        let mut paid = one - one.splat(month.charge);
        if let Some(years) = month.adjusted_years {
            let (adjustment, limit) = (
                (self.reference_yield - market.treasury[month.period]).times(years),
                one.splat(terms.adjustment_limit),
            );
            paid = (paid
                + adjustment.min(limit).max(one.zero() - limit).named("market_value_adjustment"))
            .max(one.zero());
        }
        self.in_force = self.in_force - deaths - lapses;

        let withdrawn =
            if month.matures { account } else { account.times(terms.partial_withdrawal) };
        let payments = self.in_force * withdrawn;
        self.account = account - withdrawn;
        if month.matures {
            self.in_force = one.zero();
        }
        [death_benefits, lapses * account * paid, payments, expenses]
    }

    /// The reserve of the whole row.
    #[inline(always)]
    pub(super) fn reserve(&self, reserving: &Reserving<N::Scalar>) -> N {
        match reserving {
            Reserving::Carvm(guaranteed) => {
                self.in_force * self.account * guaranteed.reserve(self.growth)
            }
            Reserving::Each(reserve) => self.in_force.times(*reserve),
        }
    }
}
