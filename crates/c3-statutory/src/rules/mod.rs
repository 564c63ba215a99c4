//! The three rule sets for variable annuities: their terms, and the steps from a CTE to what is filed.

pub mod ag43;
pub mod c3p2;
mod inputs;
pub mod vm21;

use c3_aggregate::Estimate;
use c3_projection::CalendarMonth;
use serde::Serialize;

pub use ag43::Ag43Terms;
pub use c3p2::C3p2Terms;
pub(crate) use inputs::{BEST_EFFORTS, RuleInputs};
pub use inputs::{Parts, StandardAmounts};
pub use vm21::Vm21Terms;

use crate::{Detail, Statement};

/// A result that the company modeled with future hedge trades, and how far it is trusted.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Hedging {
    /// The best-efforts result.
    pub best_efforts: f64,
    /// E: effectiveness in AG 43, and error in the other two.
    pub factor: f64,
}

/// A best-efforts result, stated or modeled here, and its E.
pub(crate) struct Blend {
    best_efforts: Estimate,
    factor: f64,
    /// The level of its CTE, if it is modeled here.
    detail: Detail,
}

impl From<Hedging> for Blend {
    fn from(stated: Hedging) -> Self {
        Self {
            best_efforts: stated.best_efforts.into(),
            factor: stated.factor,
            detail: Detail::None,
        }
    }
}

impl Blend {
    fn show(&self, key: &'static str, statement: &mut Statement) {
        statement.with(self.detail).step(key, &self.best_efforts);
    }

    /// Best efforts + E x max(0, adjusted - best efforts) (VM-21 section 9.C.3; the 2005 report's appendix 10).
    fn with_error(&self, adjusted: Estimate) -> Estimate {
        (adjusted - &self.best_efforts).max(0.0.into()) * self.factor + &self.best_efforts
    }
}

/// The reserve that is deducted for federal income tax.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum TaxReserve {
    /// As the company states it.
    Stated(f64),
    /// The cash value plus 92.81% of the statutory reserve's excess over it, and at most that
    /// reserve (Internal Revenue Code section 807(d), from 2018).
    Computed,
}

impl TaxReserve {
    fn amount(self, statutory: &Estimate, cash_value: f64) -> Estimate {
        match self {
            Self::Stated(amount) => amount.into(),
            Self::Computed if statutory.value < cash_value => statutory.clone(),
            Self::Computed => (statutory.clone() - cash_value) * 0.9281 + cash_value,
        }
    }
}

/// A difference between two bases that is recognized evenly over some months (VM-21 sections 2.B and 2.C).
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct PhaseIn {
    /// The amount on the new basis less that on the old, at the start.
    pub difference: f64,
    /// The December before the change.
    pub start: CalendarMonth,
    /// The months over which it is recognized.
    pub months: u32,
}

impl PhaseIn {
    /// What is still taken off in this month.
    pub fn left(&self, month: CalendarMonth) -> f64 {
        let months = f64::from(self.months);
        self.difference * (months - f64::from(month.since(self.start))).max(0.0) / months
    }
}

/// Last year's reported amount and its base, for smoothing.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Smoothing {
    /// The amount.
    pub prior_amount: f64,
    /// The cash value, or the reserve, that it stood against.
    pub prior_base: f64,
    /// The weight of last year's ratio.
    pub prior_weight: f64,
}

impl Smoothing {
    /// base x (w x prior amount / prior base + (1 - w) x amount / base): LR027's step 5, and step 6 from 2020.
    fn apply(&self, amount: Estimate, base: Estimate) -> Estimate {
        base * (self.prior_weight * self.prior_amount / self.prior_base)
            + amount * (1.0 - self.prior_weight)
    }
}

/// The last steps of either capital rule: the amount before tax, and its two lines on page LR027
/// (steps 8 and 9 of the instructions, and step 7 from 2020).
fn gross_up_and_split(
    statement: &mut Statement,
    capital: Estimate,
    interest_rate_part: f64,
    tax_rate: f64,
) {
    let before_tax = statement.step("pre_tax", capital * (1.0 / (1.0 - tax_rate)));
    let stated = interest_rate_part / (1.0 - tax_rate);
    let (interest, market, note) = match stated > before_tax.value {
        true => (before_tax, 0.0.into(), Detail::Because("cut")),
        false => (stated.into(), before_tax - stated, Detail::None),
    };
    statement.with(note).step("interest_rate_risk", interest);
    statement.step("market_risk", market);
}

/// The least that the general account must hold, and the rest (VM-21 section 3.G).
fn split_by_account(statement: &mut Statement, reserve: &Estimate, separate_account: f64) {
    let separate_account = separate_account.min(reserve.value);
    statement.step("separate_account_reserve", separate_account);
    statement.step("general_account_reserve", reserve.clone() - separate_account);
}
