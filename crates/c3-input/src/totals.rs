//! Control totals: what the in-force files add up to.

use c3_projection::fixed::Kind;
use c3_statutory::dollars;
use serde::Serialize;

use crate::Valuation;
use crate::keys::{Item, Section, Spec, keys};

/// The totals of some in-force rows, each amount times its `count`.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[expect(missing_docs, reason = "see docs/input-tables.md")]
pub struct Totals {
    pub rows: usize,
    pub contracts: f64,
    pub account_value: f64,
    pub death_guarantee: f64,
    pub living_guarantee: f64,
}

impl Totals {
    /// Adds a row of `count` contracts that each have this account and these guarantees.
    pub fn add(&mut self, count: f64, [account, death, living]: [f64; 3]) {
        self.rows += 1;
        self.contracts += count;
        self.account_value += count * account;
        self.death_guarantee += count * death;
        self.living_guarantee += count * living;
    }
}

/// The totals of each product that has contracts, and of them all.
pub(crate) type ExtractTotals = (Vec<(String, Totals)>, Totals);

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
                    [one.account(), one.death.amount(), one.living.amount()],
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
                    Kind::Deferred(..) | Kind::Deposit { .. } => [one.amount, 0.0, 0.0],
                    Kind::Life(_) => [0.0, one.amount, 0.0],
                    Kind::Payout { .. } => [0.0, 0.0, one.amount],
                };
                add(&mut products, first + one.product, one.count, amounts);
            }
        }
        products.retain(|(_, totals)| totals.rows > 0);
        (products, all)
    }
}

/// The totals that `[control_totals]` states, each with its product if it has one.
pub(crate) struct Controls<'a> {
    stated: Vec<(Option<&'a str>, usize, Item<'a>)>,
    tolerance: f64,
}

const TOTALS: Spec = keys! {
    "rows contracts": Number(Q::AMOUNT), Else("not checked"), "The number of rows, and the sum of their `count`";
    "account_value death_guarantee living_guarantee": Number(Q::AMOUNT), Else("not checked"), "The total of that amount";
};

pub(crate) const KEYS: Spec = keys! {
    # "Control totals", "A difference from any [total](input-tables.md#control-totals) that is stated here stops the run.";
    ..: TOTALS;
    "tolerance": Number(Q::AMOUNT), Is(1.0), "The dollars by which an amount may differ";
    "products": Named(&TOTALS), Else("none"), "The same totals for single products";
};

const NAMES: [&str; 5] =
    ["rows", "contracts", "account_value", "death_guarantee", "living_guarantee"];

impl<'a> Controls<'a> {
    pub(crate) fn read(top: &Section<'a>) -> Self {
        let section = top.section("control_totals");
        let products = section.section("products").entries();
        let products: Vec<_> =
            products.iter().map(|(name, item)| (Some(*name), item.section())).collect();
        let mut stated = Vec::new();
        for (product, keys) in
            products.iter().map(|(name, keys)| (*name, keys)).chain([(None, &section)])
        {
            stated.extend(
                (0..NAMES.len()).filter_map(|at| Some((product, at, keys.get(NAMES[at])?))),
            );
        }
        Self { stated, tolerance: section.number("tolerance") }
    }

    pub(crate) fn check(&self, valuation: &Valuation) {
        if self.stated.is_empty() {
            return;
        }
        let (products, all) = valuation.totals();
        for &(product, at, ref item) in &self.stated {
            let own = |name| {
                products
                    .iter()
                    .find(|(known, _)| known == name)
                    .map(|&(_, totals)| totals)
                    .unwrap_or_default()
            };
            let Totals { rows, contracts, account_value, death_guarantee, living_guarantee } =
                product.map_or(all, own);
            let found =
                [rows as f64, contracts, account_value, death_guarantee, living_guarantee][at];
            let (gap, is_count) = (found - item.number(), at < 2);
            if gap.abs() > if is_count { 0.005 } else { self.tolerance } {
                item.fault(format!(
                    "the in-force total is {}, a difference of {}",
                    dollars(found),
                    dollars(gap)
                ));
            }
        }
    }
}
