//! `[control_totals]`.

use c3_model::{Totals, Valuation};
use c3_statutory::dollars;

use crate::keys::{Item, Section, Spec, keys};

/// The totals that `[control_totals]` states, each with its product if it has one.
pub(crate) struct Controls<'a> {
    stated: Vec<(Option<&'a str>, usize, Item<'a>)>,
    tolerance: f64,
}

const TOTALS: Spec = keys! {
    "rows contracts": Number(Q::AMOUNT), Else("not checked"), "The number of rows, and the sum of their `count`";
    "account_value death_guarantee living_guarantee": Number(Q::AMOUNT), Else("not checked"), "The total of that amount";
    "cash_value": Number(Q::AMOUNT), Else("not checked"), "The variable annuities' cash value, before reinsurance";
};

pub(crate) const KEYS: Spec = keys! {
    # "Control totals", "A difference from any [total](input-tables.md#control-totals) that is stated here stops the run.";
    ..: TOTALS;
    "tolerance": Number(Q::AMOUNT), Is(1.0), "The dollars by which an amount may differ";
    "products": Named(&TOTALS), Else("none"), "The same totals for single products";
};

const NAMES: [&str; 6] =
    ["rows", "contracts", "account_value", "death_guarantee", "living_guarantee", "cash_value"];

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
            let Totals {
                rows,
                contracts,
                account_value,
                death_guarantee,
                living_guarantee,
                cash_value,
            } = product.map_or(all, own);
            let found = [
                rows as f64,
                contracts,
                account_value,
                death_guarantee,
                living_guarantee,
                cash_value,
            ][at];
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
