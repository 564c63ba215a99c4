//! `[[reinsurance]]`.

use c3_projection::va::Block;
use c3_statutory::{Cession, Treaty};

use super::Catalog;
use crate::keys::{Item, Section, Spec, keys};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Guarantees,
    Coinsurance,
    Modified,
}

pub(super) const KEYS: Spec = keys! {
    # "A treaty", "[Reinsurance](reinsurance-and-hedges.md#reinsurance) acts on the block's cash flows. A treaty covers every contract, unless it names products, plans or riders.";
    "kind": Words(&[("guarantees", Kind::Guarantees), ("coinsurance", Kind::Coinsurance), ("modified_coinsurance", Kind::Modified)]), Required, "The kind of treaty. `guarantees` cedes a share of the guarantee claims only. `coinsurance` cedes a share of the whole contract. `modified_coinsurance` does the same, but the company keeps the assets and holds the reserve for them";
    "share": Number(Q::SHARE), Required, "The quota share that is ceded. All the treaties together cannot cede more than 100% of a product's claims";
    ..: super::products::CHOICE;
    "premium_on_account": Number(Q::FEE), Is(0.0), "The reinsurance premium as an annual rate on the ceded share of the account value, measured at the start of each month";
    "premium_of_fees": Number(Q::SHARE), Is(0.0), "The reinsurance premium as a fraction of the ceded share of all fees. With `share = 0.5`, a value of 0.4 pays the reinsurer 20% of the fees";
    "annual_claim_cap": Number(Q::AMOUNT), Else("none"), "The most that the reinsurer pays under the treaty in a projection year, in dollars";
    ("kind" = "guarantees"): keys! {
        "benefits": List(&Words(&[("death", false), ("living", true)])), Else("both"), "The guarantees that the treaty covers: GMDBs (`death`), living benefits (`living`) or both";
    };
};

pub(super) fn read_treaties(item: &Item<'_>, catalog: &Catalog) -> Vec<Treaty> {
    let treaties: Vec<Treaty> =
        item.list().iter().map(|item| read_treaty(&item.section(), catalog)).collect();
    for (at, product) in catalog.products.iter().enumerate() {
        let ceded = |claims: usize| {
            treaties.iter().map(|treaty| treaty.shares_of_claims(at)[claims]).sum::<f64>()
        };
        if ceded(0).max(ceded(1)) > 1.0 + 1e-9 {
            item.fault(format!("the treaties cede more than all the claims of `{}`", product.name));
        }
    }
    treaties
}

/// An immediate annuity's mortality result is counted with its death claims, so such a treaty takes it.
pub(super) fn check_treaties(item: &Item<'_>, treaties: &[Treaty], block: &Block) {
    for (item, treaty) in item.list().iter().zip(treaties) {
        let is_ceded = |at: &usize| {
            matches!(treaty.cession, Cession::Guarantees { death: true, .. })
                && block.products[*at].is_payout()
                && block.contracts.iter().any(|contract| contract.product == *at)
        };
        for at in treaty.products.iter().copied().filter(is_ceded) {
            let name = &block.products[at].name;
            let message = format!(
                "with the death claims of the immediate annuity `{name}`, it takes its share of their mortality gains and losses"
            );
            item.warn("mortality_ceded", message);
        }
    }
}

fn read_treaty(section: &Section<'_>, catalog: &Catalog) -> Treaty {
    let kind = section.optional_choice("kind").unwrap_or(Kind::Guarantees);
    if kind == Kind::Modified {
        let message = "The modco reserve is taken to be the ceded share of the cash value. That reading is unconfirmed; check it against your treaty.";
        section.findings().warn("unconfirmed", message);
    }
    let cession = if kind != Kind::Guarantees {
        Cession::Coinsurance
    } else {
        let named = |item: Item<'_>| item.list().iter().filter_map(Item::choice).collect();
        let are_living = section.get("benefits").map_or(vec![false, true], named);
        Cession::Guarantees {
            death: are_living.contains(&false),
            living: are_living.contains(&true),
        }
    };
    Treaty {
        cession,
        is_modified: kind == Kind::Modified,
        share: section.number("share"),
        products: catalog.covered(section),
        premium_on_account: section.number("premium_on_account"),
        premium_of_fees: section.number("premium_of_fees"),
        annual_claim_cap: section.optional("annual_claim_cap"),
    }
}
