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
    "rows contracts": Number(Q::AMOUNT), Else("not checked"), "The expected number of in-force rows (`rows`), or the expected sum of their `count` column (`contracts`)";
    "account_value death_guarantee living_guarantee": Number(Q::AMOUNT), Else("not checked"), "The expected total account value, GMDB guaranteed amount or living benefit guaranteed amount. In Phase I, a face amount counts as `death_guarantee`, and a year's annuity payments as `living_guarantee`";
    "cash_value": Number(Q::AMOUNT), Else("not checked"), "The expected total cash surrender value of the variable annuities, before reinsurance";
};

pub(crate) const KEYS: Spec = keys! {
    # "Control totals", "The run stops if the in-force data does not match a [control total](input-tables.md#control-totals) that you give here.";
    ..: TOTALS;
    "tolerance": Number(Q::AMOUNT), Is(1.0), "The most, in dollars, by which an amount may differ from its control total";
    "products": Named(&TOTALS), Else("none"), "Control totals for individual products, as in `products.heritage = { contracts = 812 }`";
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
