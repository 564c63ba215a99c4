//! The cells that most kinds of holding have.

use jiff::civil::Date;

use super::kinds::{Common, Kind};
use crate::quantity::Quantity;
use crate::table::{Column, Optional, Row, Table};
use crate::{limits, month_of};

/// The last projection month that a date may fall in.
pub(super) const LAST_MONTH: usize = 12 * limits::YEARS as usize;

pub(super) struct Cells {
    pub(super) market_value: Optional,
    pub(super) coupon: Optional,
    pub(super) maturity_date: Optional,
    pub(super) margin: Optional,
    payments_a_year: Option<Column>,
    accrued_interest: Option<Column>,
    with_accrued: [bool; 2],
    date: Date,
}

/// One row, with what is known of it so far.
pub(super) struct Holding<'a> {
    pub(super) row: &'a Row<'a>,
    pub(super) common: &'a Common,
    pub(super) cells: &'a Cells,
    pub(super) kind: Kind,
    book_value: f64,
}

impl Cells {
    pub(super) fn find(table: &mut Table<'_>, date: Date, with_accrued: [bool; 2]) -> Self {
        Self {
            market_value: table.optional("market_value"),
            coupon: table.optional("coupon"),
            maturity_date: table.optional("maturity_date"),
            margin: table.optional("margin"),
            payments_a_year: table.column("payments_a_year"),
            accrued_interest: table.control("accrued_interest"),
            with_accrued,
            date,
        }
    }

    pub(super) fn of<'a>(
        &'a self,
        row: &'a Row<'a>,
        common: &'a Common,
        kind: Kind,
        book_value: f64,
    ) -> Holding<'a> {
        Holding { row, common, cells: self, kind, book_value }
    }
}

impl Holding<'_> {
    pub(super) fn need(&self, column: &Optional) {
        let kind = self.kind.name();
        self.row
            .need(column, || format!("the kind `{kind}` needs it, unless it is in `leave_out`"));
    }

    pub(super) fn needed(&self, column: &Optional, quantity: Quantity) -> Option<f64> {
        self.need(column);
        self.row.rate(column.column, quantity)
    }

    /// Whether a cell says anything. Extracts often fill those that do not apply with 0.
    pub(super) fn has(&self, column: Option<Column>) -> bool {
        !self.row.is_blank(column)
            && self.row.text(column).is_some_and(|text| text.parse() != Ok(0.0))
    }

    pub(super) fn doubt_a_coupon(&self) {
        if self.has(self.cells.coupon.column) {
            self.row.doubt("are cash with a coupon; it is not used");
        }
    }

    /// The projection month of a date, which is 0 for any that has passed.
    pub(super) fn month(&self, column: Option<Column>) -> Option<usize> {
        Some(month_of(self.row.date(column)?).since(month_of(self.cells.date)).max(0) as usize)
    }

    /// None after a fault too.
    pub(super) fn maturity(&self) -> Option<usize> {
        let column = self.cells.maturity_date.column;
        let (month, day) = (self.month(column)?, self.row.date(column)?);
        let past = match self.kind {
            Kind::CommercialMortgage | Kind::Cmbs => "the balloon is past due",
            Kind::Derivative(_) => "it has expired",
            _ => "the bond has matured",
        };
        let cause = match month {
            0 => format!("{past}: {day} is not after the month of the valuation date"),
            1..=LAST_MONTH => return Some(month),
            _ => format!("{day} is more than {} years away", limits::YEARS),
        };
        self.row.fault(column, cause);
        None
    }

    /// The months between its payments. Only some kinds may have other than the `usual` number a year.
    pub(super) fn period(&self, usual: u32, may_differ: bool) -> Option<usize> {
        let per_year = self.row.whole(self.cells.payments_a_year, 1..=12).unwrap_or(usual);
        let is_sound = 12_u32.is_multiple_of(per_year) && (may_differ || per_year == usual);
        if !is_sound {
            let cause = "payments must be 1, 2, 3, 4, 6 or 12 a year, and 12 for a home loan";
            self.row.fault(self.cells.payments_a_year, cause);
        }
        is_sound.then_some(12 / per_year as usize)
    }

    /// Its book value and any market value, without accrued interest, for which `ours` may have to stand.
    pub(super) fn clean_values(&self, ours: f64) -> (f64, Option<f64>) {
        let Cells { market_value, accrued_interest, with_accrued, .. } = self.cells;
        let clean = |value: f64, at: usize| match with_accrued[at] {
            true => {
                value - self.row.number(*accrued_interest, Quantity::SIGNED_AMOUNT).unwrap_or(ours)
            }
            false => value,
        };
        let market = self.row.number(market_value.column, Common::quantity(Some(self.kind)));
        (clean(self.book_value, 0), market.map(|value| clean(value, 1)))
    }
}
