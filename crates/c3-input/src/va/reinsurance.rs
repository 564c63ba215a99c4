//! `[[reinsurance]]`.

use c3_projection::va::Block;
use c3_statutory::{Cession, Treaty};

use super::Catalog;
use crate::keys::{Item, Section};
use crate::quantity::Quantity;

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
    let is_coinsurance = section
        .need("kind")
        .and_then(|kind| kind.choice(&[("guarantees", false), ("coinsurance", true)]));
    let cession = if is_coinsurance == Some(true) {
        Cession::Coinsurance
    } else {
        let named = |item: Item<'_>| {
            item.list()
                .iter()
                .filter_map(|one| one.choice(&[("death", 0), ("living", 1)]))
                .collect()
        };
        let benefits: Vec<u8> = section.get("benefits").map_or(vec![0, 1], named);
        Cession::Guarantees { death: benefits.contains(&0), living: benefits.contains(&1) }
    };
    Treaty {
        cession,
        share: section.number("share", Quantity::SHARE),
        products: section.get("products").map_or_else(
            || (0..catalog.products.len()).collect(),
            |item| catalog.products_named(&item),
        ),
        premium_on_account: section.number_or("premium_on_account", Quantity::FEE, 0.0),
        premium_of_fees: section.number_or("premium_of_fees", Quantity::SHARE, 0.0),
        annual_claim_cap: section.optional("annual_claim_cap", Quantity::AMOUNT),
    }
}
