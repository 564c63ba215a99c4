//! One holding, as plain data. Months are those of the projection.

use std::collections::BTreeMap;
use std::sync::Arc;

use c3_scenarios::Series;
use serde::Serialize;

use super::RunOff;
use crate::credit::Rating;

/// One holding, or a group whose cash flows are imported.
#[derive(Debug, Clone, PartialEq)]
pub struct Asset {
    /// The company's own identifier.
    pub id: String,
    /// The kind under which it is reported.
    pub kind: &'static str,
    /// Lower orders are sold first; none if it is not for sale.
    pub sale_order: Option<u32>,
    /// How it is projected.
    pub terms: Terms,
}

/// How a holding is projected.
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "see each type")]
pub enum Terms {
    Bond(Bond),
    Equity(Equity),
    Derivative(Derivative),
    Imported(Arc<Imported>),
}

impl Asset {
    /// The index whose returns it earns, if it does.
    pub fn index(&self) -> Option<Series> {
        match &self.terms {
            Terms::Equity(Equity { growth: Growth::Index(index), .. }) => Some(index.clone()),
            _ => None,
        }
    }
}

/// How a bond or a loan follows interest rates.
#[derive(Debug, Clone, PartialEq)]
pub enum BondKind {
    /// It has a fixed rate, and these calls in the order of their dates.
    Fixed(Vec<Call>),
    /// Its coupon is reset to the 3-month yield plus this margin.
    Floating(f64),
    /// Its borrowers prepay, the more so as rates fall.
    HomeLoan,
}

/// How principal is due before the last payment.
#[derive(Debug, Clone, PartialEq)]
pub enum Repayment {
    /// In these months and amounts, of which a bullet has none.
    Stated(Vec<(usize, f64)>),
    /// In level payments with the interest.
    Level {
        /// The last month in which only interest is paid.
        after: usize,
        /// What the level payments leave at maturity.
        balloon: f64,
    },
}

/// The issuer's right to repay early, on any coupon date from a given month.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Call {
    /// The first month in which it can; 0 if it can already.
    pub from: usize,
    /// The price for each dollar of par.
    pub price: f64,
}

/// A bond, a loan or a preferred stock. Prices are clean, and for each dollar of par.
#[derive(Debug, Clone, PartialEq)]
pub struct Bond {
    /// How it follows interest rates.
    pub kind: BondKind,
    /// How its principal is due.
    pub repayment: Repayment,
    /// Its rating.
    pub rating: Rating,
    /// The yearly loss from defaults, if that is not the rating's.
    pub default_cost: Option<f64>,
    /// The par value outstanding.
    pub par: f64,
    /// The yearly coupon rate, now.
    pub coupon: f64,
    /// The months between payments.
    pub period: usize,
    /// The month of the last payment.
    pub maturity: usize,
    /// The book price.
    pub book_price: f64,
    /// The market price, if it is known.
    pub market_price: Option<f64>,
}

impl Bond {
    /// Whether a coupon falls in this month, which is not past its maturity.
    pub fn pays_in(&self, month: usize) -> bool {
        (self.maturity - month).is_multiple_of(self.period)
    }

    /// The first coupon date from this month on, or else its maturity.
    pub(super) fn coupon_date_from(&self, month: usize) -> usize {
        self.maturity - self.maturity.saturating_sub(month) / self.period * self.period
    }

    /// The interest accrued at the end of a month, for each dollar of par.
    pub fn accrued(&self, month: usize) -> f64 {
        let months = (self.period - (self.maturity - month) % self.period) % self.period;
        self.coupon * months as f64 / 12.0
    }

    pub(super) fn calls(&self) -> &[Call] {
        match &self.kind {
            BondKind::Fixed(calls) => calls,
            _ => &[],
        }
    }

    /// The call price that holds in a month.
    pub(super) fn call_price(&self, month: usize) -> Option<f64> {
        self.calls().iter().rfind(|call| call.from <= month).map(|call| call.price)
    }
}

/// The total return of an asset that has no par value.
#[derive(Debug, Clone, PartialEq)]
pub enum Growth {
    /// That of an index of the scenario.
    Index(Series),
    /// This yearly effective rate.
    Stated(f64),
    /// Its cash yield alone, as for a policy loan.
    None,
}

/// Stock, real estate, another invested asset or a policy loan.
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "see docs/assets.md")]
pub struct Equity {
    pub book_value: f64,
    pub market_value: f64,
    pub growth: Growth,
    pub cash_yield: f64,
    pub repayment_rate: f64,
    pub maturity: Option<usize>,
}

/// What a derivative pays its holder.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Payoff {
    /// The fixed rate less the floating one.
    Swap,
    /// The floating rate's excess over the strike.
    Cap,
    /// Its shortfall.
    Floor,
}

/// An interest rate swap, cap or floor.
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "see docs/assets.md")]
pub struct Derivative {
    pub payoff: Payoff,
    pub notional: f64,
    pub fixed_rate: f64,
    pub reference_years: f64,
    pub margin: f64,
    pub current_rate: Option<f64>,
    pub period: usize,
    pub maturity: usize,
    pub book_value: f64,
    pub market_value: f64,
}

/// The totals of holdings that another system has projected, by month from 0.
#[derive(Debug, Clone, PartialEq)]
pub struct Imported {
    /// The number of holdings.
    pub count: usize,
    /// A fixed schedule, or else the mean of the scenarios.
    pub expected: Vec<RunOff>,
    /// By the scenario's number. It is empty for a fixed schedule.
    pub by_scenario: BTreeMap<u32, Vec<RunOff>>,
    /// Whether market values after month 0 are stated.
    pub has_market_values: bool,
}

/// The yearly rate at which mortgages prepay: `base` + `slope` x the coupon's excess over the rate
/// on offer, held between `least` and `most`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see the formula")]
pub struct Prepayment {
    pub base: f64,
    pub slope: f64,
    pub least: f64,
    pub most: f64,
    /// The rate on offer, over the 10-year yield.
    pub spread: f64,
}
