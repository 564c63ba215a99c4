//! One row of an imported file.

use jiff::civil::Date;

use super::pool::Stated;
use crate::assets::cells::LAST_MONTH;
use crate::month_of;
use crate::quantity::Quantity;
use crate::table::{Column, Row, Table};

/// One asset's month under one scenario.
#[derive(Clone, Copy, Default)]
pub(super) struct Flow {
    pub(super) line: u64,
    pub(super) cash: f64,
    pub(super) gains: f64,
    /// What the row says that its book value has changed by.
    pub(super) change: f64,
    pub(super) book: f64,
    pub(super) market: Option<f64>,
    pub(super) accrued: f64,
    pub(super) monthly_yield: Option<f64>,
    pub(super) months_left: Option<f64>,
}

pub(super) struct Columns {
    pub(super) id: Option<Column>,
    pub(super) scenario: Option<Column>,
    month: Option<Column>,
    date: Option<Column>,
    principal: Option<Column>,
    interest: Option<Column>,
    pub(super) book: Option<Column>,
    pub(super) market: Option<Column>,
    /// Amortization, gains and losses.
    pub(super) changes: [Option<Column>; 3],
    pub(super) accrued: Option<Column>,
    book_yield: Option<Column>,
    years: Option<Column>,
}

impl Columns {
    pub(super) const EXPECTED: [&str; 4] = ["asset_id", "principal", "interest", "book_value"];

    pub(super) fn find(table: &mut Table<'_>) -> Self {
        let [scenario, month] = ["scenario", "month"].map(|name| table.column(name));
        let columns = Self {
            scenario,
            month,
            date: if month.is_some() { table.control("date") } else { table.column("date") },
            changes: ["amortization", "gains", "losses"].map(|name| table.column(name)),
            accrued: table.column("accrued_interest"),
            book_yield: table.column("book_yield"),
            years: table.column("years_to_maturity"),
            market: table.column("market_value"),
            id: table.required("asset_id"),
            principal: table.required("principal"),
            interest: table.required("interest"),
            book: table.required("book_value"),
        };
        if columns.when().is_none() {
            table.missing("month", ", and there is no `date` to stand for it");
        }
        if scenario.is_some() && columns.market.is_none() {
            table.missing("market_value", ", and a file with scenarios needs it");
        }
        table.report_unused();
        columns
    }

    pub(super) fn stated(&self) -> Stated {
        Stated {
            scenarios: self.scenario.is_some(),
            market_values: self.market.is_some(),
            yields: self.book_yield.is_some(),
            terms: self.years.is_some(),
        }
    }

    pub(super) fn when(&self) -> Option<Column> {
        self.month.or(self.date)
    }

    /// None after a fault.
    pub(super) fn month(&self, row: &Row<'_>, valuation_date: Date) -> Option<usize> {
        let stated = row.needed(self.month, row.whole(self.month, 0..=LAST_MONTH as u32));
        let Some(day) = row.needed(self.date, row.date(self.date)) else {
            return stated.map(|month| month as usize);
        };
        let month = month_of(day).since(month_of(valuation_date));
        let cause = match stated {
            _ if !(0..=LAST_MONTH as i32).contains(&month) => {
                format!(
                    "{day} is before the month of the valuation date, or over 100 years after it"
                )
            }
            Some(stated) if stated as i32 != month => {
                format!("{day} is in month {month} from the valuation date, and not month {stated}")
            }
            _ => return Some(month as usize),
        };
        row.fault(self.date, cause);
        None
    }

    pub(super) fn flow(&self, row: &Row<'_>, month: usize) -> Flow {
        let amount = |column| row.number(column, Quantity::SIGNED_AMOUNT);
        let needed =
            |column| if month > 0 { row.needed(column, amount(column)) } else { amount(column) };
        let [principal, interest] =
            [self.principal, self.interest].map(|at| needed(at).unwrap_or(0.0));
        let [amortization, gains, losses] =
            self.changes.map(|column| amount(column).unwrap_or(0.0));
        if month == 0 && (principal, interest) != (0.0, 0.0) {
            row.fault(
                self.when(),
                "month 0 is the valuation date, and can have no principal or interest",
            );
        }
        let book = row.needed(self.book, amount(self.book)).unwrap_or(f64::NAN);
        let yearly = row.number(self.book_yield, Quantity::rate(-1.0, 0.99));
        let years = row.number(self.years, Quantity::between(0.0, 101.0));
        if month > 0 && book != 0.0 {
            _ = (row.needed(self.book_yield, yearly), row.needed(self.years, years));
        }
        Flow {
            line: row.line(),
            cash: principal + interest,
            gains,
            change: amortization + gains - losses - principal,
            book,
            market: needed(self.market),
            accrued: amount(self.accrued).unwrap_or(0.0),
            monthly_yield: yearly.map(|rate| libm::pow(1.0 + rate, 1.0 / 12.0) - 1.0),
            months_left: years.map(|years| 12.0 * years),
        }
    }
}
