//! A portfolio's yearly accounts. Checkpoints and shards hold these, so their fields must not change.

use serde::{Deserialize, Serialize};

use crate::va::NotClosed;

/// One portfolio at the end of one year, and the flows of that year.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct BalanceSheet {
    pub assets: f64,
    pub reserves: f64,
    pub maintenance_reserve: f64,
    pub outgo: [f64; 4],
    /// After tax, with releases of the interest maintenance reserve.
    pub investment_income: f64,
    pub tax: f64,
    /// From the income statement, and not from the balances.
    pub net_income: f64,
    pub portfolio_yield: f64,
}

impl BalanceSheet {
    /// Statutory assets less liabilities.
    pub fn surplus(&self) -> f64 {
        self.assets - self.reserves - self.maintenance_reserve
    }

    /// Holds each year's change in surplus to its income.
    pub fn check(years: &[Self], portfolio: &str) -> Result<(), NotClosed> {
        (1..).zip(years.windows(2)).try_for_each(|(year, pair)| {
            let size = pair[0].assets.abs() + pair[1].assets.abs() + years[0].assets.abs();
            NotClosed::check(
                || format!("the surplus of portfolio `{portfolio}`"),
                12 * year,
                pair[0].surplus() + pair[1].net_income,
                pair[1].surplus(),
                size,
            )
        })
    }
}
