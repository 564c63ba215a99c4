//! What the in-force files add up to.

use c3_projection::fixed::Kind;
use serde::Serialize;

use crate::Valuation;

/// The totals of some in-force rows, each amount times its `count`.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[expect(missing_docs, reason = "see docs/input-tables.md")]
pub struct Totals {
    pub rows: usize,
    pub contracts: f64,
    pub account_value: f64,
    pub death_guarantee: f64,
    pub living_guarantee: f64,
    pub cash_value: f64,
}

impl Totals {
    /// Adds a row of `count` contracts that each have this account, these guarantees and this cash value.
    pub fn add(&mut self, count: f64, [account, death, living, cash_value]: [f64; 4]) {
        self.cash_value += count * cash_value;
        self.rows += 1;
        self.contracts += count;
        self.account_value += count * account;
        self.death_guarantee += count * death;
        self.living_guarantee += count * living;
    }
}

impl std::ops::AddAssign for Totals {
    fn add_assign(&mut self, more: Self) {
        self.rows += more.rows;
        self.contracts += more.contracts;
        self.account_value += more.account_value;
        self.death_guarantee += more.death_guarantee;
        self.living_guarantee += more.living_guarantee;
        self.cash_value += more.cash_value;
    }
}

/// The totals of each product that has contracts, and of them all.
pub type ExtractTotals = (Vec<(String, Totals)>, Totals);

impl Valuation {
    /// The totals of the in-force files, as they were read.
    pub fn totals(&self) -> ExtractTotals {
        if let Some(totals) = &self.totals_as_read {
            return totals.clone();
        }
        let (mut products, mut all) = (Vec::new(), Totals::default());
        let mut add = |products: &mut [(String, Totals)], at: usize, count, amounts| {
            products[at].1.add(count, amounts);
            all.add(count, amounts);
        };
        if let Some(block) = self.annuities.as_ref().map(|annuities| &annuities.block) {
            products.extend(
                block.products.iter().map(|product| (product.name.clone(), Totals::default())),
            );
            for one in &block.contracts {
                add(
                    &mut products,
                    one.product,
                    one.count,
                    [one.account(), one.death.amount(), one.living.amount(), block.cash_value(one)],
                );
            }
        }
        if let Some(book) = self.phase1.as_ref().map(|phase1| &phase1.book) {
            let first = products.len();
            products.extend(
                book.products.iter().map(|product| (product.name.clone(), Totals::default())),
            );
            for one in book.portfolios.iter().flat_map(|portfolio| &portfolio.contracts) {
                let amounts = match book.products[one.product].kind {
                    Kind::Deferred(..) | Kind::Deposit { .. } => [one.amount, 0.0, 0.0, 0.0],
                    Kind::Life(_) => [0.0, one.amount, 0.0, 0.0],
                    Kind::Payout(_) => [0.0, 0.0, one.amount, 0.0],
                };
                add(&mut products, first + one.product, one.count, amounts);
            }
        }
        products.retain(|(_, totals)| totals.rows > 0);
        (products, all)
    }
}
