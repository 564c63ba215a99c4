//! One holding, as plain data. Prices are clean, and for each dollar of par.

use serde::Serialize;

use crate::credit::Rating;

/// What a holding is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum AssetKind {
    /// A fixed-rate bond that repays at maturity, unless it is called.
    Bullet(Option<Call>),
    /// A fixed-rate bond with level payments of interest and principal.
    Amortizing,
    /// A bond whose coupon is reset to the 3-month yield plus this margin.
    Floating(f64),
    /// A mortgage pass-through: level monthly payments, and prepayments that follow rates.
    Mortgage,
}

/// The issuer's right to repay early, on any coupon date from a given month.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Call {
    /// The first projection month in which it can; 0 if it can already.
    pub from: usize,
    /// The price.
    pub price: f64,
}

/// One holding.
#[derive(Debug, Clone, PartialEq)]
pub struct Asset {
    /// What it is.
    pub kind: AssetKind,
    /// Its rating.
    pub rating: Rating,
    /// The par value outstanding.
    pub par: f64,
    /// The yearly coupon rate, now.
    pub coupon: f64,
    /// The months between payments.
    pub period: usize,
    /// The projection month of the last payment.
    pub maturity: usize,
    /// The book price.
    pub book_price: f64,
    /// The market price, if it is known.
    pub market_price: Option<f64>,
}

impl Asset {
    /// The first coupon date after this month on which it can be called, or else its maturity.
    pub(super) fn next_call(&self, call: Call, month: usize) -> usize {
        let Self { maturity, period, .. } = *self;
        maturity - (maturity - call.from.clamp(month + 1, maturity)) / period * period
    }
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
