//! What a projection gives: the insurer's cash flows and the contracts' balances, by month.

use super::state::State;
use crate::number::Number;

/// A cash flow of the month or a balance at its end, for all contracts in force.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flow {
    /// Guaranteed withdrawals beyond the account, paid at the start of the month.
    WithdrawalClaims,
    /// Revenue sharing from the funds.
    RevenueShare,
    /// The insurer's expenses.
    Expenses,
    /// Charges and fees taken from accounts.
    Fees,
    /// Death benefits beyond the account, and the loss on mortality of immediate annuities.
    DeathClaims,
    /// Charges left by those who surrender.
    SurrenderCharges,
    /// The balance of account value.
    Account,
    /// The balance of account value less cash value.
    UnearnedCharges,
    /// Accumulation, income and maturity benefits beyond the account.
    OtherClaims,
    /// Revenue sharing that is expected but not guaranteed, before any rule cuts it back.
    ExpectedRevenueShare,
    /// The fixed accounts that the general account holds during the month, and the bonds of index-linked segments.
    FixedInvested,
    /// The interest credited to them.
    InterestCredited,
    /// The number of contracts in force, at month 0 and at the end of each projection year.
    InForce,
    /// Guarantees beyond the account that are still in force at the horizon.
    GuaranteesCutOff,
    /// The riders' part of the fees, for an observer that wants it.
    RiderFees,
}

impl Flow {
    /// How many there are.
    pub const COUNT: usize = Self::RiderFees as usize + 1;

    /// Its name as a column.
    pub fn name(self) -> &'static str {
        match self {
            Self::WithdrawalClaims => "withdrawal_claims",
            Self::RevenueShare => "revenue_share",
            Self::Expenses => "expenses",
            Self::Fees => "fees",
            Self::DeathClaims => "death_claims",
            Self::SurrenderCharges => "surrender_charges",
            Self::Account => "account_value",
            Self::UnearnedCharges => "unearned_charges",
            Self::OtherClaims => "other_claims",
            Self::ExpectedRevenueShare => "expected_revenue_share",
            Self::FixedInvested => "fixed_invested",
            Self::InterestCredited => "interest_credited",
            Self::InForce => "in_force",
            Self::GuaranteesCutOff => "guarantees_cut_off",
            Self::RiderFees => "rider_fees",
        }
    }
}

/// One scenario's flows for months 0 to the horizon. Month 0 has only balances.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct CashFlows(pub(super) Vec<[f64; Flow::COUNT]>);

impl CashFlows {
    /// No flows, up to this horizon.
    pub fn none(months: usize) -> Self {
        Self(vec![[0.0; Flow::COUNT]; months + 1])
    }

    /// The horizon.
    pub fn months(&self) -> usize {
        self.0.len() - 1
    }

    /// One flow in one month.
    pub fn get(&self, flow: Flow, month: usize) -> f64 {
        self.0[month][flow as usize]
    }

    /// One flow in one month, to change.
    pub fn get_mut(&mut self, flow: Flow, month: usize) -> &mut f64 {
        &mut self.0[month][flow as usize]
    }

    /// The cash surrender value at the end of a month.
    pub fn cash_value(&self, month: usize) -> f64 {
        self.get(Flow::Account, month) - self.get(Flow::UnearnedCharges, month)
    }

    /// Adds a multiple of another set of flows to these.
    pub fn add_share(&mut self, share: f64, other: &Self) {
        let pairs = self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened());
        pairs.for_each(|(total, amount)| *total += share * amount);
    }

    /// Adds another set of flows to these.
    pub fn add(&mut self, other: &Self) {
        self.add_share(1.0, other);
    }
}

/// Money that enters or leaves accounts and is no flow of the insurer's, or is only part of one.
#[derive(Debug, Clone, Copy)]
pub(super) enum Movement {
    Premiums,
    Withdrawals,
    Growth,
    DeathBenefitFees,
    LivingBenefitFees,
    /// By the insurer.
    PaidIn,
}

impl Movement {
    pub(super) const COUNT: usize = Self::PaidIn as usize + 1;
}

/// A way out of the block.
#[derive(Debug, Clone, Copy)]
pub(super) enum Exit {
    Death,
    Lapse,
    Annuitization,
    /// Maturity or the horizon.
    End,
}

impl Exit {
    pub(super) const COUNT: usize = Self::End as usize + 1;
}

/// Receives what happens in one month of one contract. What it ignores is never worked out.
pub(super) trait Observer<N: Number> {
    /// Whether it wants the month's growth worked out a second way.
    const ROLLS_FORWARD: bool = false;

    fn record(&mut self, flow: Flow, amount: N);

    /// Only a hedge needs them apart.
    #[inline(always)]
    fn wants_rider_fees(&self) -> bool {
        false
    }

    /// This many have this amount each.
    #[inline(always)]
    fn record_each(&mut self, flow: Flow, count: N, amount: N) {
        self.record(flow, count * amount);
    }

    #[inline(always)]
    fn moved(&mut self, _movement: Movement, _amount: N) {}

    /// This many leave, each with this account.
    #[inline(always)]
    fn left(&mut self, _exit: Exit, _count: N, _account: N) {}

    /// The contract after the month's benefits, and before maturity or the horizon takes it.
    #[inline(always)]
    fn benefits_paid(&mut self, _state: &State<N>) {}

    /// Its living benefit's bonus base and yearly allowance then, if it rolls forward.
    #[inline(always)]
    fn living_amounts(&mut self, _bonus_base: Option<N>, _allowance: Option<N>) {}
}

impl<N: Number, O: Observer<N>> Observer<N> for &mut O {
    const ROLLS_FORWARD: bool = O::ROLLS_FORWARD;

    fn record(&mut self, flow: Flow, amount: N) {
        (**self).record(flow, amount);
    }

    fn moved(&mut self, movement: Movement, amount: N) {
        (**self).moved(movement, amount);
    }

    fn left(&mut self, exit: Exit, count: N, account: N) {
        (**self).left(exit, count, account);
    }

    fn benefits_paid(&mut self, state: &State<N>) {
        (**self).benefits_paid(state);
    }

    fn living_amounts(&mut self, bonus_base: Option<N>, allowance: Option<N>) {
        (**self).living_amounts(bonus_base, allowance);
    }
}

/// Where some contracts' months go.
pub(super) trait Sink<N: Number> {
    /// Whether it takes enough of them to be worth a loop for each shape.
    const IS_HOT: bool = false;
    /// The same as its observers' [`Observer::ROLLS_FORWARD`].
    const ROLLS_FORWARD: bool = false;

    /// The observer of the contract at this place, in this month.
    fn at(&mut self, contract: usize, month: usize) -> impl Observer<N>;

    /// The same for the months before this one, as a value that a loop can keep in registers.
    fn up_to(&mut self, months: usize) -> impl Sink<N>;
}

/// One contract's observers, by month.
pub(super) struct ByMonth<'a, O>(pub(super) &'a mut [O]);

impl<N: Number, O: Observer<N>> Sink<N> for ByMonth<'_, O> {
    const ROLLS_FORWARD: bool = O::ROLLS_FORWARD;

    fn at(&mut self, _: usize, month: usize) -> impl Observer<N> {
        &mut self.0[month]
    }

    fn up_to(&mut self, months: usize) -> impl Sink<N> {
        ByMonth(&mut self.0[..months])
    }
}
