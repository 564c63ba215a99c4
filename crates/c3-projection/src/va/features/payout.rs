//! A variable immediate annuity (`docs/features.md`). Its account is the reserve that the separate
//! account holds, and its guarantee is a floor on its yearly income.

use libm::pow;

use crate::CalendarMonth;
use crate::number::{Number, Scalar};
use crate::va::model::lives::annuitant_deaths;
use crate::va::model::{Block, Contract, Product};
use crate::va::policy::Policy;
use crate::va::schedule::{Charge, Schedule};
use crate::va::state::State;

/// The value of 1 a month in advance, at the start of each month and after the last.
fn annuities<R: Scalar>(deaths: &[R], discount: R) -> Vec<R> {
    let one = R::from(1.0);
    let mut values = vec![R::from(0.0); deaths.len() + 1];
    for (month, &rate) in deaths.iter().enumerate().rev() {
        values[month] =
            (one + discount * (one - rate) * values[month + 1]).worked("annuity_factor");
    }
    values
}

impl Block {
    /// The account that an immediate annuity needs for each dollar of yearly income.
    pub fn payout_factor(
        valuation_month: CalendarMonth,
        product: &Product,
        contract: &Contract,
        assumed_rate: f64,
    ) -> f64 {
        let deaths = annuitant_deaths(valuation_month, product, contract);
        annuities(&deaths, pow(1.0 + assumed_rate, -1.0 / 12.0))[0] / 12.0
    }
}

pub(in crate::va) struct Payout<R> {
    /// By month, on the annuity table.
    deaths: Vec<R>,
    /// The value of the payments with no charges, which is the account; and of those that grow at the
    /// valuation rate less the charges, over the assumed rate, which is the working reserve.
    held: Vec<R>,
    reserved: Vec<R>,
}

impl<R: Scalar> Payout<R> {
    pub(in crate::va) fn new(policy: &Policy<'_>, assumed_rate: f64, valuation_rate: f64) -> Self {
        let (Policy { block, product, contract, .. }, one) = (policy, R::from(1.0));
        let deaths = annuitant_deaths::<R>(block.valuation_month, product, contract);
        let assumed = one + R::input("assumed_rate", assumed_rate);
        let valuation = one + R::input("valuation_rate", valuation_rate);
        let charges: R = policy.term("me_charge", &product.me_charge, contract.policy_year(1));
        let a_month = |annual: R| annual.pow(one / 12.0.into());
        let held = annuities(&deaths, a_month(one / assumed));
        let reserved = annuities(&deaths, a_month((valuation - charges) / assumed / valuation));
        Self { deaths, held, reserved }
    }

    /// The part of the account that is not working reserve, at the end of a month.
    pub(in crate::va) fn unearned(&self, month: usize) -> Charge<R> {
        match month < self.deaths.len() {
            true => Charge::ShareOfAccount(R::from(1.0) - self.reserved[month] / self.held[month]),
            false => Charge::None,
        }
    }

    pub(in crate::va) fn plan(&self, schedule: &mut Schedule<R>) {
        let (month, one) = (usize::from(schedule.month), R::from(1.0));
        (schedule.benefit_rate, schedule.charge) = (one / self.held[month - 1], Charge::None);
        schedule.closing_charge = self.unearned(month);
    }

    /// Whether the annuity table has no life beyond this month.
    pub(in crate::va) fn ends_in(&self, month: usize) -> bool {
        month == self.deaths.len()
    }

    /// The month's payment from the account, and what the insurer adds to reach the floor.
    #[inline(always)]
    pub(in crate::va) fn payment<N: Number<Scalar = R>>(
        state: &State<N>,
        month: &Schedule<R>,
    ) -> (N, N) {
        let floor = state.living.amount().times(R::from(1.0) / 12.0.into());
        let payment = state.account.times(month.benefit_rate);
        (payment, floor.excess_over(payment))
    }

    /// For each dollar of a survivor's account, what the accounts of those who die should add.
    #[inline(always)]
    pub(in crate::va) fn survivorship(&self, month: usize) -> R {
        let rate = self.deaths[month - 1];
        if rate.value() < 1.0 { rate / (R::from(1.0) - rate) } else { 0.0.into() }
    }
}

#[cfg(test)]
mod tests {
    use crate::va::flows::Flow;
    use crate::va::model::{Bases, Benefit, Rider};
    use crate::va::testing::{Case, assert_near, table_from_60};

    #[test]
    fn payments_follow_the_fund_down_to_their_floor() {
        let benefit = Benefit::Payout { assumed_rate: 0.0, valuation_rate: 0.0 };
        let mut case = Case::living(Rider::default(), benefit).returning(&[(2, -0.5)]);
        // Everyone lives for two years and dies in the next month, so 100 buys 25 payments of 4.
        case.product.assumptions.annuity_table = table_from_60(&[0.0, 0.0, 1.0]);
        case.contract.living = Bases { base: 36.0, rollup_base: 36.0 };
        assert_near([1, 2, 3].map(|month| case.months()[month].withdrawals()), [4.0, 4.0, 2.0]);
        assert_near(case.flows(Flow::WithdrawalClaims, [2, 3, 25]), [0.0, 1.0, 1.0]);
    }
}
