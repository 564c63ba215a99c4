//! The liabilities whose flows and reserves are the same under every scenario.

use super::plan::Planner;
use super::{Kind, Outgo, Product, StatedFlows};
use crate::Frequency;
use crate::number::Scalar;

/// Outgo by month from 0, and reserves by year from 0.
#[derive(Debug, Clone)]
pub(super) struct Certain<R = f64> {
    pub(super) outgo: Vec<[R; 4]>,
    pub(super) reserves: Vec<R>,
}

/// Amounts by month from 0, and how they are reserved.
pub(super) struct Stream<'a, R> {
    /// Where an audit shows their value.
    pub(super) column: &'static str,
    pub(super) amounts: &'a [R],
    pub(super) rate: R,
    /// Whether they are paid to those who die in their month, and not to those who outlive it.
    pub(super) is_on_death: bool,
}

impl<'a, R> Stream<'a, R> {
    pub(super) fn of(column: &'static str, amounts: &'a [R], rate: R) -> Self {
        Self { column, amounts, rate, is_on_death: false }
    }
}

impl Certain {
    pub(super) fn add(&mut self, other: &Self) {
        let amounts = other.outgo.as_flattened().iter().chain(&other.reserves);
        let totals = self.outgo.as_flattened_mut().iter_mut().chain(&mut self.reserves);
        totals.zip(amounts).for_each(|(total, amount)| *total += amount);
    }

    /// Takes off what a product's reinsurers bear.
    pub(super) fn cede(&mut self, product: &Product) {
        let shares = product.retained().into_iter().cycle();
        self.outgo.as_flattened_mut().iter_mut().zip(shares).for_each(|(paid, kept)| *paid *= kept);
        self.reserves.iter_mut().for_each(|reserve| *reserve *= 1.0 - product.ceded);
    }

    pub(super) fn add_stated(&mut self, stated: &StatedFlows) {
        self.add_stream(&Stream::of("", &stated.payments, stated.valuation_rate), |_| 1.0, |_| 1.0);
    }
}

impl<R: Scalar> Certain<R> {
    pub(super) fn none(months: usize) -> Self {
        let zero = R::from(0.0);
        Self { outgo: vec![[zero; 4]; months + 1], reserves: vec![zero; months / 12 + 1] }
    }

    pub(super) fn pay(&mut self, month: usize, kind: Outgo, amount: R) {
        let paid = &mut self.outgo[month][kind as usize];
        *paid = *paid + amount;
    }

    /// Adds a stream for the number that `in_force` gives after each month, and its value to
    /// someone who outlives each month with these chances.
    pub(super) fn add_stream(
        &mut self,
        stream: &Stream<'_, R>,
        chance: impl Fn(usize) -> R,
        in_force: impl Fn(usize) -> R,
    ) {
        let discount = (R::from(1.0) + stream.rate).pow(R::from(-1.0) / 12.0.into());
        let mut value = R::from(0.0);
        for (month, &amount) in stream.amounts.iter().enumerate().rev() {
            if month < self.outgo.len() && month.is_multiple_of(12) {
                self.reserves[month / 12] = self.reserves[month / 12] + in_force(month) * value;
            }
            if month == 0 {
                break;
            }
            let (kind, claims, earlier) = match stream.is_on_death {
                true => (
                    Outgo::Deaths,
                    in_force(month - 1) - in_force(month),
                    discount * (amount + chance(month) * (value - amount)),
                ),
                false => {
                    (Outgo::Payments, in_force(month), discount * chance(month) * (amount + value))
                }
            };
            if month < self.outgo.len() {
                self.pay(month, kind, claims * amount);
            }
            value = earlier.named_in(stream.column, month - 1);
        }
    }

    /// Adds a payout annuity or a deposit, before reinsurance. Other contracts add nothing.
    pub(super) fn add_contract(&mut self, planner: &Planner<'_>) {
        let (Planner { contract, product, .. }, one) = (*planner, R::from(1.0));
        let paying = match &product.kind {
            &Kind::Deposit { interest_every } => {
                let (payments, count) =
                    (planner.deposit(interest_every), R::input("count", contract.count));
                let rate = R::input("valuation_rate", contract.valuation_rate);
                self.add_stream(&Stream::of("value_certain", &payments, rate), |_| one, |_| count);
                vec![count; payments.len()]
            }
            Kind::Payout(terms) => self.add_payout(planner, terms),
            _ => return,
        };
        let mut expense =
            R::input("expense_per_contract", product.expense_per_contract) / 12.0.into();
        for (month, paying) in paying.into_iter().enumerate().take(self.outgo.len()).skip(1) {
            self.pay(month, Outgo::Expenses, expense * paying);
            if month.is_multiple_of(12) {
                let inflation = R::input("expense_inflation", product.expense_inflation);
                expense = (expense * (one + inflation)).worked("monthly_expense");
            }
        }
    }
}

impl Planner<'_> {
    /// A deposit's payments from month 0 to its maturity.
    fn deposit<R: Scalar>(&self, interest_every: Option<Frequency>) -> Vec<R> {
        let (contract, one) = (self.contract, R::from(1.0));
        let matures = contract.months_certain.saturating_sub(contract.months_in_force) as usize;
        let principal = R::input("balance", contract.amount);
        let growth = (one + R::input("credited_rate", contract.rate)).pow(one / 12.0.into());
        // Interest has accrued since the last date on which it was paid.
        let accrued = interest_every
            .map_or(0.0, |every| f64::from(contract.months_in_force) % (12.0 / every.per_year()));
        let mut balance = principal * growth.pow(accrued.into());
        let payment = |month: usize| {
            let grown = if month > 0 { balance * growth } else { balance };
            let grown = grown.named_in("balance_with_interest", month);
            balance = match interest_every {
                _ if month == matures => 0.0.into(),
                Some(every) if month > 0 && every.falls_at(self.duration(month)) => principal,
                _ => grown,
            };
            grown - balance
        };
        (0..=matures).map(payment).collect()
    }
}
