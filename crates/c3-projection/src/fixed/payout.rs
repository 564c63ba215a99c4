//! Payout annuities: when they pay, and on which lives.

use super::certain::{Certain, Stream};
use super::plan::Planner;
use super::{Annuitant, Outgo, Payout};
use crate::mortality::Mortality;
use crate::number::Scalar;
use crate::va::Life;

/// For each status, the columns of its chance, of its payments, of its certain ones and of its refund.
const COLUMNS: [[&str; 4]; 3] = [
    ["chance_alive", "value_for_life", "value_certain", "value_of_refund"],
    [
        "chance_second_alive",
        "value_for_second_life",
        "value_certain_second",
        "value_of_refund_second",
    ],
    ["chance_both_alive", "value_for_both_lives", "value_certain_both", "value_of_refund_both"],
];

/// One life, or both together. Any annuity on two lives is a sum of annuities on these three.
struct Status<R> {
    columns: [&'static str; 4],
    /// The contracts on it that make up the annuity, and those that make up the last survivor.
    counts: [R; 2],
    /// On the valuation table, the chance of outliving each month from a nominal 0.
    valued: Vec<R>,
    /// On the expected table, the chance of being alive after each.
    alive: Vec<R>,
}

fn or_zero<R: Scalar>(values: &[R], at: usize) -> R {
    values.get(at).copied().unwrap_or(0.0.into())
}

impl Planner<'_> {
    /// The chance of outliving each month, from a nominal month 0 until it is nil.
    fn chances<R: Scalar>(&self, table: &'static str, mortality: &Mortality, life: Life) -> Vec<R> {
        let one = R::from(1.0);
        let (mut chances, mut held) = (vec![one], ((0, 0), one));
        for month in 1.. {
            let period =
                (self.contract.policy_year(month), self.book.valuation_month.year_after(month));
            if period != held.0 {
                let rate: R = mortality.rate(table, life.sex, life.issue_age, period.0, period.1);
                held = (period, one - rate.monthly());
            }
            if held.1.value() <= 0.0 {
                break;
            }
            chances.push(held.1);
        }
        chances
    }

    fn statuses<R: Scalar>(&self, terms: &Payout, count: R) -> Vec<Status<R>> {
        let (product, zero) = (self.product, R::from(0.0));
        let tables = |[valued, expected]: [&'static str; 2], life| {
            [(valued, &product.valuation_mortality), (expected, &product.mortality)]
                .map(|(name, table)| self.chances::<R>(name, table, life))
        };
        let status = |at: usize, counts, [valued, expected]: [Vec<R>; 2]| {
            let mut alive = vec![R::from(1.0)];
            for (month, chance) in expected.into_iter().enumerate().take(valued.len()).skip(1) {
                alive.push((alive[month - 1] * chance).named_in(COLUMNS[at][0], month));
            }
            Status { columns: COLUMNS[at], counts, valued, alive }
        };
        let first = tables(["valuation_mortality", "mortality"], self.contract.life);
        let Some((life, share)) = self.contract.annuitant.joint else {
            return vec![status(0, [count; 2], first)];
        };
        let second = tables(["valuation_mortality_second_life", "mortality_second_life"], life);
        let both =
            [0, 1].map(|at| first[at].iter().zip(&second[at]).map(|(&a, &b)| a * b).collect());
        let survivor = count * R::input("survivor_share", share);
        let primary = if terms.reduces_on_first_death { survivor } else { count };
        vec![
            status(0, [primary, count], first),
            status(1, [survivor, count], second),
            status(2, [count - primary - survivor, zero - count], both),
        ]
    }

    /// The payment that falls this many months after issue, if one does.
    fn payment<R: Scalar>(&self, terms: &Payout, duration: u32) -> Option<R> {
        let Annuitant { first_payment, is_first_due, .. } = self.contract.annuitant;
        let since =
            duration.checked_sub(first_payment).filter(|&since| terms.every.falls_at(since))?;
        let unpaid = self.contract.months_in_force + u32::from(!is_first_due);
        let next = unpaid.saturating_sub(first_payment).next_multiple_of(terms.every.months());
        let rises = f64::from(since / 12) - f64::from(next / 12);
        let growth = R::from(1.0) + R::input("increase", terms.increase);
        let each = R::input("payment", self.contract.amount) / terms.every.per_year().into();
        Some(each * growth.pow(rises.into()))
    }

    /// What a death in each month from 1 is paid, for as long as that is anything.
    fn refunds<R: Scalar>(&self, terms: &Payout, payments: &[R], due: R) -> Vec<R> {
        let (contract, zero) = (self.contract, R::from(0.0));
        let paid = 0..contract.months_in_force + u32::from(!contract.annuitant.is_first_due);
        let paid = paid.filter_map(|duration| self.payment::<R>(terms, duration));
        let mut left = match contract.annuitant.refund_balance {
            Some(balance) => R::input("refund_balance", balance),
            None => paid.fold(R::input("premium", contract.premium), |left, paid| {
                (left - paid).worked("premium_left")
            }),
        } - due;
        let mut refunds = vec![zero];
        for (month, &earlier) in (1..).zip(payments) {
            left = left.excess_over(earlier).named_in("refund", month);
            // A workbook goes on, since its inputs may be changed.
            if left.value() <= 0.0 && !R::IS_RECORDED {
                break;
            }
            refunds.push(left);
        }
        refunds
    }
}

impl<R: Scalar> Certain<R> {
    /// Adds a payout annuity, and gives the number whose expenses are paid in each month.
    pub(super) fn add_payout(&mut self, planner: &Planner<'_>, terms: &Payout) -> Vec<R> {
        let (contract, zero, one) = (planner.contract, R::from(0.0), R::from(1.0));
        let count = R::input("count", contract.count);
        let rate = R::input("valuation_rate", contract.valuation_rate);
        let after = |months: u32| months.saturating_sub(contract.months_in_force) as usize;
        let (certain, start) =
            (after(contract.months_certain), after(contract.annuitant.first_payment));
        let statuses = if terms.for_life { planner.statuses(terms, count) } else { Vec::new() };
        let last = statuses.iter().map(|status| status.valued.len() - 1).fold(certain, usize::max);
        let falling =
            |month: usize| planner.payment(terms, contract.months_in_force + month as u32);
        let payments: Vec<R> = [zero]
            .into_iter()
            .chain((1..=last).map(|month| falling(month).unwrap_or(zero)))
            .collect();
        let due = falling(0).filter(|_| contract.annuitant.is_first_due);
        if let Some(due) = due {
            self.pay(1, Outgo::Payments, count * due);
            self.reserves[0] = self.reserves[0] + count * due;
        }

        let waits = terms.certain_once_started && start > 0;
        let refunds =
            terms.cash_refund.then(|| planner.refunds(terms, &payments, due.unwrap_or(zero)));
        for Status { columns, counts: [paid, surviving], valued, alive } in &statuses {
            let later = |month: usize| if month > certain { payments[month] } else { zero };
            let (chance, alive) = (|month| or_zero(valued, month), |month| or_zero(alive, month));
            let for_life = Vec::from_iter((0..valued.len()).map(later));
            self.add_stream(&Stream::of(columns[1], &for_life, rate), chance, |at| {
                *paid * alive(at)
            });
            if waits {
                self.add_stream(
                    &Stream::of(columns[2], &payments[..=certain], rate),
                    |month| if month <= start { chance(month) } else { one },
                    |month| *surviving * alive(month.min(start)),
                );
            }
            if let Some(refunds) = &refunds {
                let stream = Stream { is_on_death: true, ..Stream::of(columns[3], refunds, rate) };
                self.add_stream(&stream, chance, |month| *surviving * alive(month));
            }
        }
        if !waits {
            self.add_stream(
                &Stream::of(COLUMNS[0][2], &payments[..=certain], rate),
                |_| one,
                |_| count,
            );
        }
        let surviving = |month: usize| {
            let each =
                statuses.iter().map(|status| status.counts[1] * or_zero(&status.alive, month));
            each.reduce(|a, b| a + b).unwrap_or(zero)
        };
        let paying = |month: usize| match month <= certain {
            true if waits => surviving(month.min(start)),
            true => count,
            false => surviving(month),
        };
        (0..=last.min(self.outgo.len() - 1)).map(paying).collect()
    }
}
