//! The columns in which a deferred or a payout annuity has terms of its own.

use c3_projection::fixed::{Annuitant, Contract, Deferred, Limit, Payout, Product};
use c3_projection::va::Life;
use jiff::civil::Date;

use crate::month_of;
use crate::people::{AgeBasis, LifeColumns, too_young};
use crate::quantity::Quantity;
use crate::table::{Column, Optional, Row, Table};

pub(super) struct OwnColumns {
    minimum_rate: Option<Column>,
    premium: Optional,
    nonforfeiture_value: Option<Column>,
    nonforfeiture_rate: Option<Column>,
    joint: LifeColumns,
    survivor_share: Option<Column>,
    first_payment_date: Option<Column>,
    refund_balance: Option<Column>,
}

impl OwnColumns {
    pub(super) fn find(table: &mut Table<'_>) -> Self {
        Self {
            minimum_rate: table.control("minimum_rate"),
            premium: table.added("premium"),
            nonforfeiture_value: table.control("nonforfeiture_value"),
            nonforfeiture_rate: table.control("nonforfeiture_rate"),
            joint: LifeColumns::find(table, "joint_", false),
            survivor_share: table.control("survivor_share"),
            first_payment_date: table.control("first_payment_date"),
            refund_balance: table.control("refund_balance"),
        }
    }

    fn premium(&self, row: &Row<'_>, product: &Product, term: &str) -> f64 {
        row.need(&self.premium, || format!("the {term} of `{}` needs it", product.name));
        row.number(self.premium.column, Quantity::AMOUNT).unwrap_or(0.0)
    }

    pub(super) fn deferred(
        &self,
        row: &Row<'_>,
        (product, terms): (&Product, &Deferred),
        contract: &mut Contract,
    ) {
        contract.minimum_rate =
            row.rate(self.minimum_rate, Quantity::INTEREST).unwrap_or(terms.minimum_rate);
        if terms.adjustment.is_some_and(|terms| terms.loss_limit == Some(Limit::MinimumRate)) {
            contract.premium = self.premium(row, product, "`loss_limit`");
        }
        let stated = row.number(self.nonforfeiture_value, Quantity::AMOUNT);
        let Some(law) = terms.nonforfeiture else {
            if stated.is_some_and(|value| value > 0.0) {
                row.doubt("have a nonforfeiture value, but their product has no `nonforfeiture`; it is not used");
            }
            return;
        };
        let rate = row.rate(self.nonforfeiture_rate, Quantity::INTEREST).unwrap_or(law.rate);
        let value = stated.unwrap_or_else(|| {
            let years = f64::from(contract.months_in_force) / 12.0;
            let value = law.share * self.premium(row, product, "nonforfeiture value") * libm::pow(1.0 + rate, years);
            if value > contract.amount {
                row.doubt("have a nonforfeiture value from `premium` that is above their account; after withdrawals, give `nonforfeiture_value`");
            }
            value
        });
        contract.nonforfeiture = (value, rate);
    }

    fn joint(
        &self,
        row: &Row<'_>,
        (product, terms): (&Product, &Payout),
        dates: (Option<Date>, AgeBasis),
        contract: &Contract,
    ) -> Option<(Life, f64)> {
        if self.joint.is_blank(row) {
            return None;
        }
        if !terms.for_life {
            row.doubt("have a second life, but their payments do not depend on one");
            return None;
        }
        let (sex, issue_age) = self.joint.read(row, dates.0, dates.1)?;
        let life = Life { sex, issue_age };
        let tables = [&product.mortality, &product.valuation_mortality];
        if let Some(cause) =
            tables.iter().find_map(|table| too_young(table, life, contract.policy_year(1)))
        {
            row.fault(self.joint.age_column(), cause);
        }
        Some((life, row.rate(self.survivor_share, Quantity::SHARE).unwrap_or(terms.survivor_share)))
    }

    /// `dates` are those of its issue and of the valuation.
    pub(super) fn payout(
        &self,
        row: &Row<'_>,
        (product, terms): (&Product, &Payout),
        ([issued, date], basis): ([Option<Date>; 2], AgeBasis),
        contract: &mut Contract,
    ) {
        let stated = row.date(self.first_payment_date).zip(issued).map(|(first, issued)| {
            let months = month_of(first).since(month_of(issued));
            if first < issued || months > 12 * crate::limits::YEARS as i32 {
                row.fault(
                    self.first_payment_date,
                    format!(
                        "{first} is before the issue date, {issued}, or over 100 years after it"
                    ),
                );
            }
            months.max(0) as u32
        });
        let first_payment =
            stated.unwrap_or(if terms.in_advance { 0 } else { terms.every.months() });
        if stated.is_some() && (1..first_payment).contains(&contract.months_certain) {
            row.fault(
                self.first_payment_date,
                "it is after the `maturity_date`, which is that of the last certain payment",
            );
        }
        let refund_balance = row.number(self.refund_balance, Quantity::AMOUNT);
        if !terms.cash_refund && refund_balance.is_some_and(|balance| balance > 0.0) {
            row.doubt(
                "have a refund balance, but their product has no `cash_refund`; it is not used",
            );
        } else if terms.cash_refund && refund_balance.is_none() {
            contract.premium = self.premium(row, product, "cash refund");
        }
        if terms.cash_refund && contract.months_certain > contract.months_in_force {
            row.fault(
                None,
                "a cash refund annuity cannot also have payments certain until a `maturity_date`",
            );
        }
        contract.annuitant = Annuitant {
            first_payment,
            is_first_due: first_payment == 0 && issued == date,
            joint: self.joint(row, (product, terms), (issued, basis), contract),
            refund_balance,
        };
    }
}
