//! How a general account is managed.

use serde::Serialize;

use super::{CallModel, Yields};
use crate::credit::{Credit, Rating};

/// One part of a reinvestment strategy: non-callable bonds of one rating and term.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Purchase {
    /// Its share of each purchase.
    pub share: f64,
    /// The rating.
    pub rating: Rating,
    /// The term.
    pub months: usize,
    /// The spread over Treasuries; none for the rating's.
    pub spread: Option<f64>,
    /// The multiple of that spread under a sensitivity test.
    #[serde(skip)]
    pub spread_multiple: f64,
}

impl Purchase {
    pub(super) fn years(&self) -> f64 {
        self.months as f64 / 12.0
    }

    /// The spread on a purchase in this month.
    pub(super) fn spread_in(&self, credit: &Credit, month: usize) -> f64 {
        let prescribed = || credit.spread(self.rating, self.years(), month);
        self.spread_multiple * self.spread.unwrap_or_else(prescribed)
    }

    /// The bond-equivalent yield on a purchase at the end of this month.
    pub(super) fn yield_in(&self, yields: &Yields, credit: &Credit, month: usize) -> f64 {
        yields.at(month, self.years()) + self.spread_in(credit, month)
    }
}

/// How an account is managed.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Strategy {
    /// What spare cash buys. If empty, it is held at the 3-month yield.
    pub purchases: Vec<Purchase>,
    /// Whether a shortfall is met by selling, before any borrowing.
    pub sells: bool,
    /// The cost of borrowing, over the one-year yield.
    pub borrowing_spread: f64,
    /// The yearly investment expense, on book value.
    pub expense: f64,
    /// Spreads and default costs.
    pub credit: Credit,
    /// What values a call.
    pub calls: CallModel,
    /// The place of the purchases in the order of sales.
    pub purchases_sale_order: u32,
}

impl Strategy {
    /// The bond-equivalent yield at which spare cash is invested at the end of a month.
    pub(super) fn reinvestment_yield(&self, yields: &Yields, month: usize) -> f64 {
        let part = |one: &Purchase| one.share * one.yield_in(yields, &self.credit, month);
        self.purchases.iter().map(part).reduce(|a, b| a + b).unwrap_or(yields.at(month, 0.25))
    }

    /// The comparison of VM-21 section 4.D.4.b: bonds of the same average life, half A and half AA.
    pub fn in_a_and_aa(&self) -> Self {
        let halves = |purchase: &Purchase| {
            [Rating::A, Rating::AA].map(|rating| Purchase {
                share: purchase.share / 2.0,
                rating,
                spread: None,
                spread_multiple: 1.0,
                ..*purchase
            })
        };
        Self { purchases: self.purchases.iter().flat_map(halves).collect(), ..self.clone() }
    }
}
