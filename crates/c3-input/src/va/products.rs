//! `[products]`.

use c3_projection::va::{ChargeBasis, Fund, Product, SurrenderCharges};

use super::assumptions::{self, Given};
use super::funds::{read_funds, read_weights};
use super::riders::{DEATH_BENEFIT, LIVING_BENEFIT, read_death_benefit, read_living_benefit};
use super::terms::{FREQUENCY, TermReader};
use crate::findings::{quoted, suggestion};
use crate::keys::{Item, Section, Spec, keys};
use crate::limits;

pub(super) const KEYS: Spec = keys! {
    # "A product", "[Contract features](features.md) says how these keys work.";
    "maturity_age": Whole(1, limits::AGE), Else("required where `maturity_date` is blank"), "The age at which the contract ends. Benefits for life have none";
    "segment": Text, Word("all"), "Its model segment";
    "me_charge": Term(Q::FEE, Year), Is(0.0), "The mortality and expense charge on the separate account";
    "me_every": FREQUENCY, First, "How often that is taken, counted from issue";
    "contract_fee": Term(Q::AMOUNT, Year), Is(0.0), "An amount taken on each anniversary";
    "contract_fee_waived_from": Number(Q::AMOUNT), Else("never"), "The account value from which it is waived";
    "premium_years": Whole(0, limits::AGE), Else("no limit"), "The last policy year of `annual_premium`";
    "target_weights": Named(&Number(Q::SHARE)), Else("the opening weights"), "Weights by fund, adding up to 1";
    "rebalance_every": FREQUENCY, Else("never"), "How often the funds return to those weights";
    "surrender_charges": List(&Number(Q::SMALL_SHARE)), Else("none"), "The rates for policy years 1, 2, and so on. There is no charge afterward";
    "surrender_charge_on": Words(&[("premium", ChargeBasis::Premium), ("account", ChargeBasis::Account)]), First, "What they are a share of";
    "free_withdrawal": Number(Q::SHARE), Is(0.0), "The share of that basis which is free of charge";
    "death_benefit": DEATH_BENEFIT, Else("none"), "The GMDB. `{}` is a level guarantee with no fee";
    "living_benefit": LIVING_BENEFIT, Else("none"), "The GMAB, GMIB, GMWB or GLWB, or a payout annuity's floor";
    "assumptions": assumptions::KEYS, Else("the general ones"), "This product's own assumptions" => Assumptions;
};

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
        let assumed = Given::read(&top.section("assumptions"), None);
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
        item.list().iter().filter_map(|name| name.one_of(&names)).collect()
    }

    fn add_product(&mut self, name: &str, section: &Section<'_>, assumed: &Given) {
        let terms = &self.terms;
        let living_benefit = section
            .get("living_benefit")
            .and_then(|item| read_living_benefit(&item.section(), terms));
        let assumed = Given::read(&section.section("assumptions"), Some(assumed));
        let segment = section.text("segment").unwrap_or_default().to_owned();
        self.defaults
            .push(Defaults { withdrawal_start_age: assumed.withdrawal_start_age, segment });
        let fund_named = |name: &str| {
            let names = || self.funds.iter().map(|fund| fund.name.as_str());
            names().position(|known| known == name).ok_or_else(|| {
                format!("unknown fund {}; {}", quoted(name), suggestion(name, names()))
            })
        };
        let product = Product {
            name: name.to_owned(),
            me_charge: terms.read(section.get("me_charge")),
            me_every: section.choice("me_every"),
            contract_fee: terms.read(section.get("contract_fee")),
            contract_fee_waived_from: section.optional("contract_fee_waived_from"),
            surrender_charges: SurrenderCharges {
                rates: section.numbers("surrender_charges"),
                basis: section.choice("surrender_charge_on"),
                free_withdrawal: section.number("free_withdrawal"),
            },
            maturity_age: section.optional_whole("maturity_age"),
            premium_years: section.optional_whole("premium_years"),
            rebalance_every: section.optional_choice("rebalance_every"),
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
