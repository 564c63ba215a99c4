//! `[[c3p1.reinsurance]]`.

use super::products::ReadProduct;
use crate::keys::{Section, Spec, keys};

pub(super) const KEYS: Spec = keys! {
    # "A Phase I treaty", "[Coinsurance](phase1.md#reinsurance) takes a share of the liabilities out of the test.";
    "kind": Words(&[("coinsurance", ())]), First, "The kind of treaty";
    "share": Number(Q::SHARE), Required, "The share of the benefits and reserves that is ceded";
    "products": List(&Text), Else("all"), "The products that the treaty covers";
    "expense_allowance": Number(Q::MULTIPLE), Is(1.0), "The expense allowance that the reinsurer pays, as a multiple of its quota share of the expenses";
};

pub(super) fn cede(phase1: &Section<'_>, products: &mut [ReadProduct]) {
    let names = Vec::from_iter(products.iter().map(|read| read.product.name.clone()));
    let places: Vec<(&str, usize)> = names.iter().map(String::as_str).zip(0..).collect();
    for item in phase1.list("reinsurance") {
        let treaty = item.section();
        treaty.choice::<()>("kind");
        let (share, allowance) = (treaty.number("share"), treaty.number("expense_allowance"));
        let named =
            Vec::from_iter(treaty.list("products").iter().filter_map(|name| name.one_of(&places)));
        let covered = Vec::from_iter(
            (0..names.len()).filter(|at| !treaty.has("products") || named.contains(at)),
        );
        if covered.is_empty() {
            treaty.fault("covers no product; give fixed cash flows net of reinsurance");
        }
        for at in covered {
            let product = &mut products[at].product;
            if product.ceded + share > 1.0 + 1e-9 {
                treaty.fault(format!("the treaties cede more than all of `{}`", product.name));
            }
            product.ceded = (product.ceded + share).min(1.0);
            product.ceded_expenses += share * allowance;
        }
    }
}
