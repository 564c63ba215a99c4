//! When a contract's guaranteed withdrawals started, or are to start.

use c3_projection::va::{Benefit, Contract, NEVER, Product};
use jiff::civil::Date;

use super::columns::Columns;
use super::contract::need;
use crate::limits::AGE;
use crate::table::Row;
use crate::va::start_ages::StartAges;

/// What a row's own cells say.
pub(super) struct Starts {
    age: Option<u32>,
    /// The whole years from issue to its first withdrawal.
    years: Option<u32>,
}

impl Starts {
    pub(super) fn read(
        row: &Row<'_>,
        columns: &Columns,
        issued: Option<Date>,
        valued: Option<Date>,
    ) -> Self {
        let column = columns.first_withdrawal_date;
        let years = row.date(column).zip(issued).and_then(|(first, issued)| {
            if first < issued {
                row.fault(column, format!("{first} is before the issue date, {issued}"));
            } else if valued.is_some_and(|valued| first.year() > valued.year() + 100) {
                row.fault(
                    column,
                    format!(
                        "{first} is a century away; if it means no date, say so under `values`"
                    ),
                );
            }
            let is_before_anniversary =
                (first.month(), first.day()) < (issued.month(), issued.day());
            u32::try_from(first.year() - issued.year() - i16::from(is_before_anniversary)).ok()
        });
        Self { age: row.whole(columns.withdrawal_start_age.column, 0..=AGE), years }
    }

    /// Makes a stated age that of the second life, where the terms go by that life and it is so many years younger.
    pub(super) fn follow_younger(&mut self, row: &Row<'_>, years: u32, is_of_first: Option<bool>) {
        match (self.age.filter(|_| years > 0), is_of_first) {
            (Some(age), Some(true)) => self.age = Some(age.saturating_sub(years)),
            (Some(_), None) => row.doubt(
                "have a younger second life, whose age their `withdrawal_start_age` is taken to be; set `inforce.joint_start_age_of` to `first`, or to `younger` if that is right",
            ),
            _ => {}
        }
    }

    /// Gives the contract its start age, or its cohorts. Its lives must be in their order.
    pub(super) fn apply(
        self,
        row: &Row<'_>,
        columns: &Columns,
        contract: &mut Contract,
        product: &Product,
        assumed: Option<&StartAges>,
    ) {
        let (by_date, now) =
            (self.years.map(|years| contract.life.issue_age + years), contract.age(1));
        if self.age.zip(by_date).is_some_and(|(age, by_date)| age != by_date) {
            row.doubt(
                "have a start age that their first withdrawal date does not give; the age is used",
            );
        }
        let (mut start_age, details) = (self.age.or(by_date), contract.details());
        let terms = if let Some(Benefit::Withdrawal(terms)) = product.benefit() {
            Some(terms)
        } else {
            None
        };
        if details.automatic_withdrawal.is_some() || details.withdrew_last_year == Some(true) {
            if terms.is_some() && start_age.is_some_and(|age| age > now) {
                row.doubt("are withdrawing already, but have a start age that is still to come; it is not used");
            }
            start_age = Some(start_age.unwrap_or(AGE).min(now));
        }
        (contract.withdrawal_start_age, contract.is_start_assumed) =
            (start_age.unwrap_or(AGE), start_age.is_none());
        let Some(terms) = terms else { return };
        if !terms.lifetime && columns.withdrawal_balance.is_none() {
            row.doubt("have a GMWB, but the file has no column `withdrawal_balance`, so their whole base is taken as still to be paid");
        }
        let cohorts = match (start_age, assumed) {
            (Some(age), _) => vec![(age, 1.0)],
            (None, Some(&StartAges::One(age))) => vec![(now.max(age), 1.0)],
            (None, Some(StartAges::Spread(spread))) => {
                if spread.needs_tax_status() {
                    need(row, &columns.tax_qualified, product, " for its start ages");
                }
                let is_qualified = contract.details().tax_qualified == Some(true);
                if spread.is_outlived(now, is_qualified) {
                    row.doubt("are past the last start age, and so never withdraw; see `withdrawal_start.past_ages`");
                }
                spread.cohorts(now, is_qualified)
            }
            (None, None) => {
                need(row, &columns.withdrawal_start_age, product, "");
                vec![(now, 1.0)]
            }
        };
        if cohorts.iter().any(|&(age, _)| age != NEVER && contract.term(&terms.rates, age) == 0.0) {
            row.doubt("start withdrawals at an age whose rate is 0, and so never withdraw");
        }
        contract.withdrawal_start_age = cohorts[cohorts.len() - 1].0;
        if cohorts.len() > 1 {
            contract.details.get_or_insert_default().cohorts = Some(cohorts.into());
        }
    }
}
