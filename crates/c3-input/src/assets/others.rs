//! The terms of equity, policy loans and derivatives in the holdings file.

use c3_projection::assets::{Derivative, Equity, Growth, Payoff};
use c3_scenarios::Series;

use super::cells::Holding;
use super::kinds::Kind;
use crate::quantity::Quantity;
use crate::table::{Column, Optional, Table};

pub(super) struct OtherColumns {
    index: Option<Column>,
    stated_return: Option<Column>,
    repayment_rate: Optional,
    reference_years: Option<Column>,
    current_rate: Option<Column>,
}

impl OtherColumns {
    pub(super) fn find(table: &mut Table<'_>) -> Self {
        Self {
            index: table.control("index"),
            stated_return: table.control("return"),
            repayment_rate: table.added("repayment_rate"),
            reference_years: table.control("reference_years"),
            current_rate: table.control("current_rate"),
        }
    }

    fn growth(&self, holding: &Holding<'_>, by_kind: Option<&Growth>) -> Option<Growth> {
        let row = holding.row;
        let index = row.text(self.index).filter(|_| !row.is_blank(self.index));
        let (column, cause) = match (
            index.map(|name| Series::named(&name)),
            row.rate(self.stated_return, Quantity::YIELD),
        ) {
            (Some(_), Some(_)) => (self.index, "give an `index` or a `return`, and not both"),
            (Some(Series::Yield(_)), _) => (self.index, "this is a yield, not an index"),
            (Some(index), _) => return Some(Growth::Index(index)),
            (_, Some(rate)) => return Some(Growth::Stated(rate)),
            _ if by_kind.is_some() => return by_kind.cloned(),
            _ => (
                holding.common.kind,
                "it cannot be projected without an `index` or a `return`; give one here or in the key `returns`, or name it in `leave_out`",
            ),
        };
        row.fault(column, cause);
        None
    }

    pub(super) fn equity(&self, holding: &Holding<'_>, by_kind: Option<&Growth>) -> Option<Equity> {
        let (Holding { row, cells, .. }, is_loan) = (holding, holding.kind == Kind::PolicyLoan);
        if is_loan {
            holding.need(&cells.coupon);
            if row.is_blank(cells.maturity_date.column) {
                row.need(&self.repayment_rate, || {
                    "a policy loan with no `maturity_date` needs it".to_owned()
                });
            }
        }
        let (book_value, market_value) = holding.clean_values(0.0);
        if book_value <= 0.0 {
            row.fault(
                holding.common.book_value,
                "nothing is left of it without its accrued interest",
            );
        }
        Some(Equity {
            book_value,
            market_value: market_value.filter(|_| !is_loan).unwrap_or(book_value),
            cash_yield: row.rate(cells.coupon.column, Quantity::INTEREST).unwrap_or(0.0),
            repayment_rate: row.rate(self.repayment_rate.column, Quantity::SHARE).unwrap_or(0.0),
            maturity: holding.maturity(),
            growth: if is_loan { Growth::None } else { self.growth(holding, by_kind)? },
        })
    }

    pub(super) fn derivative(&self, holding: &Holding<'_>, payoff: Payoff) -> Option<Derivative> {
        let Holding { row, common, cells, .. } = holding;
        let notional = holding.needed(&common.par, Quantity::SIGNED_AMOUNT);
        let fixed_rate = holding.needed(&cells.coupon, Quantity::YIELD);
        holding.need(&cells.maturity_date);
        let (period, maturity) = (holding.period(4, true), holding.maturity());
        let (book_value, market_value) = holding.clean_values(0.0);
        Some(Derivative {
            payoff,
            reference_years: row
                .number(self.reference_years, Quantity::between(0.25, 30.0))
                .unwrap_or(0.25),
            margin: row.rate(cells.margin.column, Quantity::YIELD).unwrap_or(0.0),
            current_rate: row.rate(self.current_rate, Quantity::YIELD),
            book_value,
            market_value: market_value.unwrap_or(book_value),
            notional: notional?,
            fixed_rate: fixed_rate?,
            period: period?,
            maturity: maturity?,
        })
    }
}
