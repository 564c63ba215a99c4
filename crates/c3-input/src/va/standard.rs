//! The keys of the two standard scenarios and of the standard projection. Each overrides a prescribed figure.

use c3_projection::Steps;
use c3_projection::mortality::BySex;
use c3_projection::va::{Block, Contract, FundKind, MoneynessTable};
use c3_scenarios::Series;
use c3_statutory::rules::vm21::Edition;
use c3_statutory::{Class, Cohorts, Hedge, Margins, Rule, StandardProjection, StandardScenario};

use super::Catalog;
use super::terms::{By, read_steps};
use crate::findings::quoted;
use crate::keys::{Item, Section};
use crate::limits;
use crate::mortality::{read_life_table, read_mortality};
use crate::quantity::Quantity;

fn replace_steps(
    section: &Section<'_>,
    key: &'static str,
    by: By,
    quantity: Quantity,
    steps: &mut Steps,
) {
    if let Some(item) = section.get(key) {
        *steps = read_steps(&item, quantity, by);
    }
}

pub(super) fn read_standard_scenario(
    item: &Item<'_>,
    rule: Rule,
    catalog: &Catalog,
) -> StandardScenario {
    let section = item.section();
    let mut terms =
        if rule == Rule::Ag43 { StandardScenario::ag43() } else { StandardScenario::c3p2() };
    terms.discount_rate = match rule {
        Rule::Ag43 => {
            Some(catalog.terms.read(section.need("discount_rate"), Quantity::GROWTH, By::Age))
        }
        _ => section.optional("discount_rate", Quantity::GROWTH).map(Into::into),
    };
    for (index, class) in section.section("classes").entries() {
        terms
            .classes
            .extend(class.choice(&Class::NAMED).map(|class| (Series::named(index), class)));
    }
    let returns = section.section("returns");
    for ((name, _), prescribed) in Class::NAMED.into_iter().zip(&mut terms.returns) {
        let keys = returns.section(name);
        keys.replace(Quantity::rate(-0.99, 1.0), [("at_once", &mut prescribed.at_once)]);
        replace_steps(
            &keys,
            "yearly",
            By::Year,
            Quantity::rate(-0.99, 1.0),
            &mut prescribed.yearly,
        );
    }
    section.replace(Quantity::GROWTH, [("fixed_rate", &mut terms.fixed_rate)]);
    let Margins { base, least_for_guarantee, share_of_excess, excess_cap, fixed_excess_cap } =
        &mut terms.margins;
    let margins = section.section("margins");
    margins.replace(Quantity::FEE, [("base", base), ("least_for_guarantee", least_for_guarantee)]);
    margins.replace(
        Quantity::SHARE,
        [
            ("share_of_excess", share_of_excess),
            ("excess_cap", excess_cap),
            ("fixed_excess_cap", fixed_excess_cap),
        ],
    );
    if let Some(item) = section.get("mortality") {
        terms.mortality = read_mortality(&item);
        if terms.mortality.improvement.is_some() {
            item.fault("a standard scenario's mortality does not improve");
        }
    }
    terms.annuity_table =
        section.get("annuity_table").map_or(terms.annuity_table, |item| read_life_table(&item));
    section.replace_list("bands", Quantity::rate(0.0, 0.99), &mut terms.bands);
    if !terms.bands.is_sorted() {
        section.fault("`bands` must rise");
    }
    let lapses = section.section("lapses");
    for (key, rates) in
        ["out_of_the_money", "accumulation", "other"].into_iter().zip(&mut terms.lapses)
    {
        let length = if key == "out_of_the_money" { 2 } else { 4 };
        lapses.replace_list(key, Quantity::SHARE, &mut rates[..length]);
    }
    section.replace_list("elections", Quantity::SHARE, &mut terms.elections);
    replace_steps(&section, "utilisation", By::Age, Quantity::SHARE, &mut terms.utilization);
    terms
}

/// What a standard scenario needs that only the contracts and hedges can show.
pub(super) fn check_standard_scenario(
    terms: &StandardScenario,
    item: &Item<'_>,
    block: &Block,
    hedges: &[Hedge],
) {
    let in_funds = block
        .funds
        .iter()
        .filter(|fund| matches!(fund.kind, FundKind::Variable(_)))
        .flat_map(|fund| fund.series());
    for index in in_funds.chain(hedges.iter().flat_map(Hedge::series)) {
        if matches!(index, Series::Index(_)) && terms.returns_of(&index).is_none() {
            item.fault(format!("the index `{index}` has no class; give it one under `classes`"));
        }
    }
    let Some(rate) = &terms.discount_rate else { return };
    let unrated = block
        .contracts
        .iter()
        .filter(|contract| contract.own(rate).is_none())
        .map(|contract| block.issue_year(contract));
    if let Some(year) = unrated.filter(|&year| rate.steps.step_at(year).is_none()).min() {
        item.fault(format!("`discount_rate` has no rate for contracts issued in {year}"));
    }
}

/// Tables that share one list of points, `moneyness`. With other points, every one must be given.
fn replace_tables<const N: usize>(
    section: &Section<'_>,
    keys: [&'static str; N],
    tables: &mut [MoneynessTable; N],
) {
    let points = section.get("moneyness").map(|item| item.numbers(Quantity::between(0.0, 100.0)));
    if points.as_ref().is_some_and(|points| points.is_empty() || !points.is_sorted()) {
        section.fault("`moneyness` must be a rising list");
    }
    for (key, table) in keys.into_iter().zip(tables) {
        let (mut at, mut rates): (Vec<f64>, Vec<f64>) = table.points.iter().copied().unzip();
        if let Some(points) = &points {
            (at, rates) = (points.clone(), vec![0.0; points.len()]);
            section.need(key);
        }
        section.replace_list(key, Quantity::SHARE, &mut rates);
        table.points = at.into_iter().zip(rates).collect();
    }
}

fn read_cohorts(section: &Section<'_>, cohorts: &mut Cohorts) {
    cohorts.drawn = section.optional_whole("drawn", 1..=100);
    cohorts.rescale_never = section.get("rescale_never").is_none_or(|item| item.flag());
    section.replace(Quantity::GROWTH, [("discount_rate", &mut cohorts.discount_rate)]);
    section.replace_list(
        "ever_withdraw",
        Quantity::SHARE,
        cohorts.ever_withdraw.as_flattened_mut(),
    );
    if let Some(age) = section.optional_whole("required_distribution_age", 0..=limits::AGE) {
        cohorts.required_distribution_ages = [age; 2];
    }
}

pub(super) fn read_standard_projection(
    item: &Item<'_>,
    edition: Edition,
    year: i32,
    catalog: &Catalog,
) -> StandardProjection {
    let section = item.section();
    let mut t = StandardProjection::new(
        edition,
        year,
        section.get("administered").is_none_or(|item| item.flag()),
    );
    t.cohorts.tax_qualified = section.get("tax_qualified").map(|item| item.flag());
    read_cohorts(&section.section("cohorts"), &mut t.cohorts);
    t.discount_rate = section.optional("discount_rate", Quantity::YIELD);
    section.replace(Quantity::AMOUNT, [("expense_per_contract", &mut t.expense_per_contract)]);
    section.replace(
        Quantity::FEE,
        [
            ("expense_inflation", &mut t.expense_inflation),
            ("expense_on_account", &mut t.expense_on_account),
        ],
    );
    section.replace_list("partial_withdrawals", Quantity::SHARE, &mut t.partial_withdrawals);
    section.replace_list("utilisation", Quantity::SHARE, &mut t.utilization);

    let periods = ["in_charge_period", "first_year_after", "later"];
    let keys = section.section("surrenders");
    replace_tables(&keys, periods, &mut t.surrenders);
    keys.replace(
        Quantity::MULTIPLE,
        [
            ("death_benefit_weight", &mut t.death_benefit_weight),
            ("accumulation_weight", &mut t.accumulation_weight),
        ],
    );
    keys.replace(
        Quantity::SHARE,
        [
            ("while_withdrawing", &mut t.surrenders_while_withdrawing),
            ("after_accumulation", &mut t.surrenders_after_accumulation),
        ],
    );
    replace_tables(
        &section.section("annuitizations"),
        ["first_year", "later", "hybrid", "hybrid_last_years"],
        &mut t.annuitizations,
    );

    let keys = section.section("mortality_factors");
    for (group, BySex { male, female }) in
        ["living", "rollup", "other"].into_iter().zip(&mut t.mortality_factors)
    {
        let keys = keys.section(group);
        replace_steps(&keys, "male", By::Age, Quantity::MULTIPLE, male);
        replace_steps(&keys, "female", By::Age, Quantity::MULTIPLE, female);
    }
    let (keys, plans) = (section.section("plans_403b"), &mut t.plans_403b);
    if let Some(item) = keys.get("products") {
        plans.products = catalog.products_named(&item);
        let mut products = plans.products.iter().map(|&at| &catalog.products[at]);
        if let Some(product) = products.find(|product| product.living_benefit.is_some()) {
            let name = &product.name;
            item.fault(format!(
                "`{name}` has a living benefit, and so is not a simple 403(b) plan"
            ));
        }
    }
    let by_age = periods
        .into_iter()
        .zip(&mut plans.surrenders)
        .chain([("withdrawals", &mut plans.withdrawals), ("deposits", &mut plans.deposits)]);
    by_age.for_each(|(key, steps)| replace_steps(&keys, key, By::Age, Quantity::SHARE, steps));
    t
}

pub(super) fn check_standard_projection(
    terms: &StandardProjection,
    item: &Item<'_>,
    block: &Block,
    months: usize,
) {
    let mut split = block.contracts.iter().filter(|contract| Cohorts::splits(block, contract));
    if let Some(contract) = split
        .find(|contract| contract.details().tax_qualified.or(terms.cohorts.tax_qualified).is_none())
    {
        item.fault(format!("contract {} needs a tax status for its cohorts; give the column or the key `tax_qualified`", contract.id));
    }
    let stops_early = |contract: &&Contract| {
        let last = contract.scheduled_withdrawals().map(|one| one.month).max().unwrap_or(0);
        Cohorts::takes_only_its_schedule(block, contract)
            && last + 24 < block.last_month(contract, months)
    };
    let mut stopping = block.contracts.iter().filter(stops_early);
    if let Some(first) = stopping.next() {
        let message = format!(
            "the scheduled withdrawals of {} contract(s), from {}, replace the prescribed ones for good, but stop over two years before the contract does; for a program that goes on, use the column `automatic_withdrawal`",
            1 + stopping.count(),
            quoted(&first.id)
        );
        item.warn("schedule_ends", message);
    }
}
