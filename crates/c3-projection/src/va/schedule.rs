//! The rates and events of a contract's months, which are the same under every scenario.

use std::ops::Range;

use super::policy::Start;
use super::shape::Shape;
use crate::number::Number;

/// A policy year's surrender charge for one contract.
#[derive(Debug, Clone, Copy)]
pub(super) enum Charge<R> {
    None,
    Amount(R),
    ShareOfAccount(R),
}

impl<R: Copy> Charge<R> {
    /// The charge on this account, if the year has one.
    #[inline(always)]
    pub(super) fn on<N: Number<Scalar = R>>(self, account: N) -> Option<N> {
        match self {
            Self::None => None,
            Self::Amount(amount) => Some(account.min(account.splat(amount))),
            Self::ShareOfAccount(share) => Some(account.times(share)),
        }
    }
}

/// A month's base lapse rate, with the Academy's formula multiplied through by it.
#[derive(Clone, Copy)]
pub(super) struct LapseRate<R> {
    pub(super) base: R,
    pub(super) at_nil: R,
    pub(super) slope: R,
    pub(super) least: R,
    pub(super) most: R,
    /// Which of several tables of multipliers holds.
    pub(super) table: u8,
}

/// What falls due in one month of every policy year.
#[derive(Debug, Clone, Copy, PartialEq)]
#[repr(align(8))] // Read in one load.
pub(super) struct Due {
    /// The months of the policy year before this one.
    pub(super) months_gone: u8,
    pub(super) starts_withdrawal_period: bool,
    pub(super) me_charge: bool,
    pub(super) death_fee: bool,
    pub(super) living_fee: bool,
    /// Counting this one; more than 12 where there is none.
    pub(super) months_to_rebalancing: u8,
    pub(super) growth: bool,
}

impl Due {
    /// Where guarantees grow only on the anniversary, and all else is monthly.
    pub(super) const fn monthly(months_gone: u8) -> Self {
        Self {
            months_gone,
            starts_withdrawal_period: true,
            me_charge: true,
            death_fee: true,
            living_fee: true,
            months_to_rebalancing: u8::MAX,
            growth: months_gone == 11,
        }
    }
}

/// The rates that can change within a policy year.
#[derive(Clone, Copy)]
pub(super) struct Monthly<R> {
    pub(super) death_rate: R,
    pub(super) expense: R,
    /// Whether the month ends a year of the projection.
    pub(super) ends_year: bool,
}

/// The rates of a policy year, or of its part up to some event. Each is for one period of its own.
#[derive(Clone, Copy)]
pub(super) struct Schedule<R> {
    /// The first month, and how many there are.
    pub(super) month: u16,
    pub(super) length: u8,
    /// The months of the policy year before the first.
    pub(super) months_gone: u8,
    pub(super) policy_year: u32,
    pub(super) age: u32,

    /// Paid as the first month starts.
    pub(super) premium: Option<R>,
    /// The share of the account that is withdrawn where there is no withdrawal benefit, and the most that this can be.
    pub(super) partial_withdrawal: Option<R>,
    pub(super) free_amount: Option<R>,
    /// The share of its allowance that a withdrawal benefit takes, unless it takes all.
    pub(super) utilization: Option<R>,

    pub(super) me_charge: R,
    pub(super) contract_fee: R,
    pub(super) death_fee: Option<R>,
    pub(super) living_fee: Option<R>,

    /// Before guaranteed withdrawals, and during them.
    pub(super) lapse_rates: [LapseRate<R>; 2],
    /// What a lapse leaves, and what a surrender just after the last month would.
    pub(super) charge: Charge<R>,
    pub(super) closing_charge: Charge<R>,
    /// An income benefit's payout rate, or the share of its account that an immediate annuity pays.
    pub(super) benefit_rate: R,

    pub(super) has_living_rider: bool,
    pub(super) annuitizes_if_empty: bool,
    /// These four come in the last month.
    pub(super) scheduled_withdrawal: Option<R>,
    pub(super) benefit_due: bool,
    pub(super) matures: bool,
    pub(super) horizon: bool,
}

impl<R> Schedule<R> {
    #[inline(always)]
    pub(super) fn months(&self) -> Range<usize> {
        usize::from(self.month)..usize::from(self.month) + usize::from(self.length)
    }
}

/// One month of one cohort.
#[derive(Clone, Copy)]
pub(super) struct When<'a, R> {
    pub(super) month: usize,
    pub(super) schedule: &'a Schedule<R>,
    pub(super) rates: &'a Monthly<R>,
    pub(super) due: Due,
    /// Whether it ends its schedule, as every month with an event does.
    pub(super) is_last: bool,
    pub(super) start: Start,
    pub(super) shape: Shape,
}

impl<R: Copy> When<'_, R> {
    #[inline(always)]
    pub(super) fn scheduled_withdrawal(&self) -> Option<R> {
        self.schedule.scheduled_withdrawal.filter(|_| self.is_last)
    }

    #[inline(always)]
    pub(super) fn is_anniversary(&self) -> bool {
        self.is_last && self.due.months_gone == 11
    }

    /// Whether the cohort has reached its start age.
    #[inline(always)]
    pub(super) fn has_started(&self) -> bool {
        self.schedule.age >= self.start.age
    }
}
