//! `[products]`.

use c3_projection::va::{ChargeBasis, Fund, Product, SurrenderCharges};

use super::assumptions::Given;
use super::funds::{read_funds, read_weights};
use super::riders::{read_death_benefit, read_living_benefit};
use super::terms::{By, FREQUENCIES, TermReader};
use crate::findings::{quoted, suggestion};
use crate::keys::{Item, Section};
use crate::limits;
use crate::quantity::Quantity;

/// What a product gives its contracts where their own cells are blank.
pub(super) struct Defaults {
    pub(super) withdrawal_start_age: Option<u32>,
    pub(super) segment: String,
}

/// The funds and products that a valuation file describes.
pub(crate) struct Catalog {
    pub(crate) funds: Vec<Fund>,
    pub(crate) products: Vec<Product>,
    pub(super) defaults: Vec<Defaults>,
    pub(crate) terms: TermReader,
}

impl Catalog {
    pub(crate) fn read(top: &Section<'_>) -> Self {
        let named = |key| top.need(key).map(|item| item.section().entries()).unwrap_or_default();
        let funds = read_funds(named("funds"));
        let mut catalog = Self {
            funds,
            products: Vec::new(),
            defaults: Vec::new(),
            terms: TermReader::default(),
        };
        let assumed = Given::default().replaced_by(&top.section("assumptions"));
        for (at, (name, item)) in named("products").into_iter().enumerate() {
            catalog.terms.product = Some(at);
            catalog.add_product(name, &item.section(), &assumed);
        }
        catalog.terms.product = None;
        catalog
    }

    /// The in-force columns that the products take their own terms from.
    pub(crate) fn own_columns(&self) -> Vec<super::OwnColumn> {
        self.terms.columns().clone()
    }

    /// The places of the products that a list names.
    pub(super) fn products_named(&self, item: &Item<'_>) -> Vec<usize> {
        let names: Vec<(&str, usize)> =
            self.products.iter().map(|product| product.name.as_str()).zip(0..).collect();
        item.list().iter().filter_map(|name| name.choice(&names)).collect()
    }

    fn add_product(&mut self, name: &str, section: &Section<'_>, assumed: &Given) {
        let terms = &self.terms;
        let living_benefit = section
            .get("living_benefit")
            .and_then(|item| read_living_benefit(&item.section(), terms));
        let assumed = assumed.replaced_by(&section.section("assumptions"));
        let segment =
            section.get("segment").and_then(|item| item.text()).unwrap_or("all").to_owned();
        self.defaults
            .push(Defaults { withdrawal_start_age: assumed.withdrawal_start_age, segment });
        let fund_named = |name: &str| {
            let names = || self.funds.iter().map(|fund| fund.name.as_str());
            names().position(|known| known == name).ok_or_else(|| {
                format!("unknown fund {}; {}", quoted(name), suggestion(name, names()))
            })
        };
        let bases = [("premium", ChargeBasis::Premium), ("account", ChargeBasis::Account)];
        let product = Product {
            name: name.to_owned(),
            me_charge: terms.read(section.get("me_charge"), Quantity::FEE, By::Year),
            me_every: section.choice("me_every", FREQUENCIES),
            contract_fee: terms.read(section.get("contract_fee"), Quantity::AMOUNT, By::Year),
            contract_fee_waived_from: section
                .optional("contract_fee_waived_from", Quantity::AMOUNT),
            surrender_charges: SurrenderCharges {
                rates: section
                    .get("surrender_charges")
                    .map(|item| item.numbers(Quantity::SMALL_SHARE))
                    .unwrap_or_default(),
                basis: section.choice("surrender_charge_on", &bases),
                free_withdrawal: section.number_or("free_withdrawal", Quantity::SHARE, 0.0),
            },
            maturity_age: section.optional_whole("maturity_age", 1..=limits::AGE),
            premium_years: section.optional_whole("premium_years", 0..=limits::AGE),
            rebalance_every: section
                .get("rebalance_every")
                .and_then(|item| item.choice(FREQUENCIES)),
            target_weights: section
                .get("target_weights")
                .map(|item| read_weights(&item, fund_named))
                .unwrap_or_default(),
            death_benefit: section
                .get("death_benefit")
                .map(|item| read_death_benefit(&item.section(), terms)),
            assumptions: assumed
                .for_product(section, living_benefit.as_ref().map(|living| &living.benefit)),
            living_benefit,
        };
        if let Some(item) = section.get("maturity_age").filter(|_| !product.matures()) {
            item.warn("unused_key", "not used, since a benefit for life does not mature");
        }
        if let Some(item) = section.get("surrender_charges").filter(|_| product.is_payout()) {
            item.fault("an immediate annuity cannot be surrendered");
        }
        self.products.push(product);
    }
}
