//! `[products]`; and `[plans]`, `[death_riders]` and `[living_riders]`, from which contracts put their own together.

use std::collections::BTreeMap;

use c3_projection::Steps;
use c3_projection::va::{ChargeBasis, Fund, LivingBenefit, Product, Rider, SurrenderCharges};

use super::assumptions::{self, Given};
use super::funds::{add_fund_map, read_funds, read_weights};
use super::riders::{DEATH_BENEFIT, LIVING_BENEFIT, read_death_benefit, read_living_benefit};
use super::start_ages::StartAges;
use super::terms::{FREQUENCY, TermReader};
use crate::findings::{quoted, suggestion};
use crate::keys::{Item, Section, Spec, keys};
use crate::limits;
use crate::rates::{COLUMN, Points};

const OWN_ASSUMPTIONS: Spec = keys! {
    "assumptions": assumptions::KEYS, Else("those in `[assumptions]`"), "Assumptions for the contracts that have this product, plan or rider. Each key given here replaces the whole of the same key in `[assumptions]`" => Assumptions;
};

const BASES: [(&str, ChargeBasis); 3] = [
    ("premium", ChargeBasis::Premium),
    ("account", ChargeBasis::Account),
    ("each_premium", ChargeBasis::EachPremium),
];

pub(super) const PLAN: Spec = keys! {
    # "A plan", "A plan is the base contract, without its riders. [Contract features](features.md) says how these keys work.";
    "maturity_age": Whole(1, limits::AGE), Else("required where `maturity_date` is blank"), "The attained age at which the contract matures. A contract with a lifetime benefit, such as a GLWB, does not mature";
    "segment": Text, Word("all"), "The model segment of the plan's contracts. The in-force column `segment` overrides it";
    "me_charge": Term(Q::FEE, Year), Is(0.0), "The annual mortality and expense (M&E) charge, as a rate on the separate account value";
    "me_every": FREQUENCY, First, "How often the M&E charge is deducted, counting from issue";
    "contract_fee": Term(Q::AMOUNT, Year), Is(0.0), "The contract fee in dollars, deducted on each anniversary";
    "contract_fee_waived_from": Number(Q::AMOUNT), Else("never"), "The account value at or above which the contract fee is waived";
    "premium_years": Whole(0, limits::AGE), Else("no limit"), "The last policy year in which the in-force column `annual_premium` is paid";
    "target_weights": Named(&Number(Q::SHARE)), Else("each contract's allocation at the valuation date"), "The target allocation by fund, adding up to 1. Future premiums and rebalancing follow it";
    "rebalance_every": FREQUENCY, Else("never"), "How often the account value is rebalanced to `target_weights`";
    "surrender_charges": Either(&[List(&Number(Q::SMALL_SHARE)), COLUMN]), Else("none"), "The surrender charge rates for policy years 1, 2, and so on, as in `[0.07, 0.06, 0.05]`. There is no charge after the last";
    "surrender_charge_on": Words(&BASES), First, "What the surrender charge rates apply to: total premiums, the account value, or each premium separately. With `each_premium`, each premium's schedule starts on the date that it was paid";
    "free_withdrawal": Number(Q::SHARE), Is(0.0), "The free withdrawal amount, as a share of the premium or account value on which surrender charges are based. With 0.1, a full surrender is charged on the other 90%";
    ..: OWN_ASSUMPTIONS;
};

pub(super) const KEYS: Spec = keys! {
    # "A product", "A product is a plan together with its riders. Use products when the in-force file identifies both in one column, `product`.";
    ..: PLAN;
    "death_benefit": DEATH_BENEFIT, Else("none"), "The product's GMDB. An empty table, `{}`, is a GMDB with no roll-up, step-up or fee";
    "living_benefit": LIVING_BENEFIT, Else("none"), "The product's GMAB, GMIB, GMWB or GLWB, or a payout annuity's guaranteed floor";
};

pub(super) const DEATH_RIDER: Spec = keys! {
    # "A death rider", "A death rider is a GMDB. A contract names its death rider in the in-force column `death_rider`.";
    ..: DEATH_BENEFIT;
    ..: OWN_ASSUMPTIONS;
};

pub(super) const LIVING_RIDER: Spec = keys! {
    # "A living rider", "A living rider is a GMAB, GMIB, GMWB or GLWB, or a payout annuity's floor. A contract names its living rider in the in-force column `living_rider`.";
    ..: LIVING_BENEFIT;
    ..: OWN_ASSUMPTIONS;
};

/// The keys that [`Catalog::chosen`] reads.
pub(super) const CHOICE: Spec = keys! {
    "products": List(&Text), Else("with no list at all, a treaty or a hedging strategy covers every contract"), "The names of the products whose contracts are covered";
    "plans death_riders living_riders": List(&Text), Else("with no list at all, a treaty or a hedging strategy covers every contract"), "The names of the plans or riders whose contracts are covered, in addition to any `products`. If several of these lists are given, a contract must match all of them";
};

/// The keys that hold plans and riders, and the in-force columns that name them.
pub(crate) const PARTS: [(&str, &str); 3] =
    [("plans", "plan"), ("death_riders", "death_rider"), ("living_riders", "living_rider")];

/// The places of a contract's plan and riders.
pub(super) type Combination = [Option<usize>; 3];

/// What a product gives its contracts where their own cells are blank.
pub(super) struct Defaults {
    pub(super) start_ages: Option<StartAges>,
    pub(super) segment: String,
    /// Whose terms it has, among those that take them from columns.
    pub(super) owners: Vec<usize>,
}

/// A product, plan or rider, as far as its own keys go.
#[derive(Default)]
struct Part {
    name: String,
    owner: usize,
    /// A rider has only its benefit.
    terms: Product,
    segment: String,
    assumed: Given,
}

/// The funds and products that a valuation file describes.
#[derive(Default)]
pub(crate) struct Catalog {
    pub(crate) funds: Vec<Fund>,
    pub(crate) products: Vec<Product>,
    pub(super) defaults: Vec<Defaults>,
    pub(crate) terms: TermReader,
    general: Given,
    /// By [`PARTS`].
    parts: [Vec<Part>; 3],
    /// The place among the products of each combination that is in force.
    pub(super) combinations: BTreeMap<Combination, usize>,
}

fn surrender_charges(item: &Item<'_>) -> Vec<f64> {
    if !item.is_table() {
        return item.numbers();
    }
    let rows =
        item.column_of_rates(Points::Years).into_iter().map(|(year, rate)| (year as u32, rate));
    let (last, steps) =
        (rows.clone().next_back().map_or(0, |row| row.0), Steps::new(rows.collect()));
    (1..=last).map(|year| steps.at(year)).collect()
}

impl Catalog {
    pub(crate) fn read(top: &Section<'_>) -> Self {
        let named = |key, unless: &str| {
            let item = if top.has(unless) { top.get(key) } else { top.need(key) };
            item.map(|item| item.section().entries()).unwrap_or_default()
        };
        let mut funds = read_funds(named(
            "funds",
            if top.has("index_linked") { "index_linked" } else { "fund_map" },
        ));
        top.get("fund_map").and_then(|item| add_fund_map(&item, &mut funds));
        let mut catalog = Self {
            funds,
            general: Given::read(&top.section("assumptions"), true),
            ..Self::default()
        };
        for (name, item) in named("products", "plans") {
            let section = item.section();
            let part = catalog.part(name, &section, |catalog| Product {
                living_benefit: section
                    .get("living_benefit")
                    .and_then(|item| catalog.living(&item.section())),
                death_benefit: section
                    .get("death_benefit")
                    .map(|item| catalog.death(&item.section())),
                ..catalog.plan(&section)
            });
            let part = Part { segment: section.text("segment").unwrap_or_default().into(), ..part };
            if let Some(item) = section.get("maturity_age").filter(|_| !part.terms.matures()) {
                item.warn("unused_key", "not used, since a benefit for life does not mature");
            }
            catalog.add(catalog.assemble(
                Product { name: name.into(), ..part.terms.clone() },
                &[&part],
                &item,
            ));
        }
        for (at, (key, _)) in PARTS.into_iter().enumerate() {
            for (name, item) in top.section(key).entries() {
                let section = item.section();
                let mut part = catalog.part(name, &section, |catalog| match at {
                    0 => catalog.plan(&section),
                    1 => Product {
                        death_benefit: Some(catalog.death(&section)),
                        ..Product::default()
                    },
                    _ => Product { living_benefit: catalog.living(&section), ..Product::default() },
                });
                if at == 0 {
                    part.segment = section.text("segment").unwrap_or_default().into();
                }
                catalog.parts[at].push(part);
            }
        }
        catalog.terms.owner = None;
        catalog
    }

    fn part(
        &mut self,
        name: &str,
        section: &Section<'_>,
        terms: impl FnOnce(&Self) -> Product,
    ) -> Part {
        let owner = self.terms.owner.map_or(0, |last| last + 1);
        self.terms.owner = Some(owner);
        let (terms, assumed) = (terms(self), Given::read(&section.section("assumptions"), false));
        Part { name: name.into(), owner, terms, segment: String::new(), assumed }
    }

    fn death(&self, section: &Section<'_>) -> Rider {
        read_death_benefit(section, &self.terms)
    }

    fn living(&self, section: &Section<'_>) -> Option<LivingBenefit> {
        read_living_benefit(section, &self.terms)
    }

    fn plan(&self, section: &Section<'_>) -> Product {
        let fund_named = |name: &str| {
            let names = || self.funds.iter().map(|fund| fund.name.as_str());
            names().position(|known| known == name).ok_or_else(|| {
                format!("unknown fund {}; {}", quoted(name), suggestion(name, names()))
            })
        };
        Product {
            me_charge: self.terms.read(section.get("me_charge")),
            me_every: section.choice("me_every"),
            contract_fee: self.terms.read(section.get("contract_fee")),
            contract_fee_waived_from: section.optional("contract_fee_waived_from"),
            surrender_charges: SurrenderCharges {
                rates: section
                    .get("surrender_charges")
                    .map(|item| surrender_charges(&item))
                    .unwrap_or_default(),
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
            ..Product::default()
        }
    }

    /// Gives a product the assumptions of its parts, of which the first is its plan, stated at `item`.
    fn assemble(&self, product: Product, parts: &[&Part], item: &Item<'_>) -> (Product, Defaults) {
        if let Some(item) = item.peek("surrender_charges").filter(|_| product.is_payout()) {
            item.fault("an immediate annuity cannot be surrendered");
        }
        let assumed = parts.iter().fold(self.general.clone(), |all, part| all.under(&part.assumed));
        let defaults = Defaults {
            start_ages: assumed.start_ages.clone(),
            segment: parts[0].segment.clone(),
            owners: parts.iter().map(|part| part.owner).collect(),
        };
        (Product { assumptions: assumed.for_product(item, product.benefit()), ..product }, defaults)
    }

    fn add(&mut self, (product, defaults): (Product, Defaults)) {
        self.products.push(product);
        self.defaults.push(defaults);
    }

    /// The names of the plans, or of the death or the living riders, each with its place.
    pub(super) fn names(&self, part: usize) -> Vec<(&str, usize)> {
        self.parts[part].iter().map(|one| one.name.as_str()).zip(0..).collect()
    }

    /// The number by which a plan or a rider owns the columns that it names.
    pub(super) fn owner(&self, part: usize, place: usize) -> usize {
        self.parts[part][place].owner
    }

    /// Makes a product of each of these combinations.
    pub(super) fn combine(
        &mut self,
        top: &Section<'_>,
        combinations: impl IntoIterator<Item = Combination>,
    ) {
        let plans = top.section("plans").entries();
        for combination in combinations {
            let parts: [_; 3] =
                std::array::from_fn(|at| combination[at].map(|place| &self.parts[at][place]));
            let (Some(at), [Some(plan), death, living]) = (combination[0], parts) else { continue };
            let held = Vec::from_iter(parts.into_iter().flatten());
            let name = Vec::from_iter(held.iter().map(|part| part.name.as_str())).join("+");
            let product = Product {
                // A death rider and a living rider may have the same name.
                name: if self.products.iter().any(|known| known.name == name) {
                    format!("{name}+")
                } else {
                    name
                },
                parts: Some(parts.map(|part| part.map(|one| one.name.clone()).unwrap_or_default())),
                death_benefit: death.and_then(|rider| rider.terms.death_benefit.clone()),
                living_benefit: living.and_then(|rider| rider.terms.living_benefit.clone()),
                ..plan.terms.clone()
            };
            let assembled = self.assemble(product, &held, &plans[at].1);
            self.combinations.insert(combination, self.products.len());
            self.add(assembled);
        }
    }

    /// The in-force columns that the products take their own terms from.
    pub(crate) fn own_columns(&self) -> Vec<super::OwnColumn> {
        self.terms.columns().clone()
    }

    /// The places of the products that the keys of [`CHOICE`] leave; none if it has none of them.
    pub(super) fn chosen(&self, section: &Section<'_>) -> Option<Vec<usize>> {
        let named = |key, names: &[(&str, usize)]| {
            section.get(key).map(|item| {
                Vec::from_iter(item.list().iter().filter_map(|name| name.one_of(names)))
            })
        };
        let products = named(
            "products",
            &Vec::from_iter(self.products.iter().map(|one| one.name.as_str()).zip(0..)),
        );
        let parts: [_; 3] = std::array::from_fn(|at| named(PARTS[at].0, &self.names(at)));
        if parts.iter().all(Option::is_none) {
            return products;
        }
        let fits = |(wanted, held): (&Option<Vec<usize>>, &Option<usize>)| {
            wanted.as_ref().is_none_or(|wanted| held.is_some_and(|held| wanted.contains(&held)))
        };
        let fitting =
            self.combinations.iter().filter(|(held, _)| parts.iter().zip(*held).all(fits));
        // Products have no plans, so those that are named come on top.
        let mut all =
            Vec::from_iter(fitting.map(|(_, &at)| at).chain(products.into_iter().flatten()));
        all.sort_unstable();
        all.dedup();
        Some(all)
    }

    /// The same, or every product if it names none.
    pub(super) fn covered(&self, section: &Section<'_>) -> Vec<usize> {
        self.chosen(section).unwrap_or_else(|| (0..self.products.len()).collect())
    }
}
