//! The keys of the two standard scenarios and of the standard projection. Each overrides a prescribed figure.

use c3_projection::mortality::BySex;
use c3_projection::va::{Block, Contract, FundKind, MoneynessTable};
use c3_scenarios::Series;
use c3_statutory::rules::vm21::Edition;
use c3_statutory::{Class, Cohorts, Hedge, Margins, Rule, StandardProjection, StandardScenario};

use super::Catalog;
use crate::findings::quoted;
use crate::keys::{Item, Section, Spec, keys};
use crate::limits;
use crate::mortality::{MORTALITY, TABLE, read_life_table, read_mortality};
use crate::quantity::Quantity;

const SHARES: Spec = Spec::List(&Spec::Number(Quantity::SHARE));

const SCENARIO: Spec = keys! {
    # "Either standard scenario", "These keys apply to the standard scenarios of both AG 43 and C-3 Phase II. Each overrides one of the [prescribed figures](standard-scenarios.md), which are all unconfirmed.";
    "classes": Named(&Words(&Class::NAMED)), Else("built in for the Academy's nine indices"), "The asset class whose prescribed returns each scenario index takes, as in `{ mid_cap = \"equity\" }`";
    "returns": keys! {
        "equity bond balanced": keys! {
            "at_once": Number(Q::rate(-0.99, 1.0)), Else("prescribed"), "The immediate return at the valuation date. A drop of 20% is -0.2";
            "yearly": Steps(Q::rate(-0.99, 1.0), Year), Else("prescribed"), "The annual return in each projection year, after the immediate return";
        }, Else("prescribed"), "The standard scenario's returns for this asset class";
    }, Else("prescribed"), "The standard scenario's gross returns by asset class, annual effective";
    "fixed_rate": Number(Q::GROWTH), Else("prescribed"), "The rate that fixed accounts earn in the standard scenario. Each account earns at least its guaranteed rate, and at most its declared rate";
    "mortality": MORTALITY, Else("prescribed"), "The standard scenario's mortality, with no improvement";
    "annuity_table": TABLE, Else("prescribed"), "The mortality table for valuing annuity benefits and for CARVM";
    "bands": List(&Number(Q::rate(0.0, 0.99))), Else("prescribed"), "The lower bounds of the three in-the-moneyness bands, as in `[0, 0.1, 0.2]`";
    "lapses": keys! {
        "out_of_the_money": SHARES, Else("prescribed"), "Two lapse rates for contracts with no living benefit in the money: during the surrender charge period, and after it";
        "accumulation other": SHARES, Else("prescribed"), "Four lapse rates for an in-the-money GMAB (`accumulation`) or other living benefit (`other`). The first applies during the surrender charge period, and the other three apply after it, by in-the-moneyness band";
    }, Else("prescribed"), "The standard scenario's annual lapse rates";
    "elections": SHARES, Else("prescribed"), "The annual GMIB election rate in each of the three in-the-moneyness bands";
    "utilization|utilisation": Steps(Q::SHARE, Age), Else("prescribed"), "The share of the GMWB's or GLWB's guaranteed annual withdrawal amount that is taken in the standard scenario";
    "margins": keys! {
        "base": Number(Q::FEE), Else("prescribed"), "The basic annual margin, as a rate on the account value";
        "least_for_guarantee": Number(Q::FEE), Else("prescribed"), "The minimum annual margin for a guarantee, as a rate on the account value. The rider fees count instead if they are higher";
        "share_of_excess": Number(Q::SHARE), Else("prescribed"), "The share of the fees in excess of the basic and guarantee margins that also counts as margin. It applies after the surrender charge amortization period in AG 43, and after the surrender charge period in C-3 Phase II";
        "excess_cap fixed_excess_cap": Number(Q::SHARE), Else("prescribed"), "The cap on the margin from `share_of_excess`, as an annual rate on the separate account value (`excess_cap`) or on fixed accounts (`fixed_excess_cap`)";
    }, Else("prescribed"), "The prescribed margins that make up the standard scenario's net revenue";
};

pub(super) const AG43_SCENARIO: Spec = keys! {
    # "The standard scenario of AG 43", "The reserve is found [contract by contract](standard-scenarios.md#ag-43-contract-by-contract).";
    "discount_rate": Term(Q::GROWTH, IssueYear), Required, "The valuation interest rate at which the standard scenario is discounted, by issue year or from an in-force column";
    ..: SCENARIO;
};

pub(super) const C3P2_SCENARIO: Spec = keys! {
    # "The standard scenario of C-3 Phase II", "The amount is found [in aggregate](standard-scenarios.md#c-3-phase-ii-in-aggregate).";
    "discount_rate": Number(Q::GROWTH), Else("prescribed"), "The standard scenario's discount rate, before tax";
    ..: SCENARIO;
};

const MONEYNESS: Spec = keys! {
    "moneyness": List(&Number(Q::between(0.0, 100.0))), Else("prescribed"), "The lower bound of each in-the-moneyness band, as a ratio of GAPV to account value. If you give your own bands, you must also give every list of rates by band";
};

pub(super) const PROJECTION: Spec = keys! {
    # "The standard projection", "Most of these keys override an [assumption that VM-21 prescribes](standard-projection.md). GAPV is the guarantee actuarial present value.";
    "tax_qualified": Flag, Else("required if a contract with withdrawal delay cohorts has a blank cell"), "Whether a contract is treated as tax-qualified when its in-force column `tax_qualified` is blank";
    "administered": Flag, Yes, "Whether the company administers the contracts. If it does not, lower prescribed expenses apply";
    "expense_per_contract": Number(Q::AMOUNT), Else("prescribed"), "The standard projection's annual expense per contract, in dollars";
    "expense_inflation expense_on_account": Number(Q::FEE), Else("prescribed"), "The annual inflation of `expense_per_contract` (`expense_inflation`), or the annual expense as a share of the account value (`expense_on_account`)";
    "discount_rate": Number(Q::YIELD), Else("the opening `ust_10y`, annual effective"), "The discount rate of the guarantee actuarial present value (GAPV)";
    "partial_withdrawals": SHARES, Else("prescribed"), "Four annual partial withdrawal rates, as shares of the account value. In order, they are for contracts with no growing guarantee, with only a growing GMDB, with a GMAB or a level GMIB, and with a growing GMIB";
    "utilization|utilisation": SHARES, Else("prescribed"), "Two shares of the guaranteed annual withdrawal amount that is taken. The first is for GLWBs and hybrid GMIBs, and the second for non-lifetime GMWBs";
    "mortality_factors": keys! {
        "living rollup other": keys! {
            "male female": Steps(Q::MULTIPLE, Age), Else("prescribed"), "The factors Fx for this sex, by attained age";
        }, Else("prescribed"), "The factors Fx for contracts with any living benefit (`living`), with only a growing GMDB (`rollup`), or with neither (`other`)";
    }, Else("prescribed"), "The mortality factors Fx, applied to 2012 IAM Basic with Scale G2";
    "surrenders": keys! {
        "index_linked": List(&Number(Q::SHARE)), Else("prescribed from the 2026 edition"), "Three surrender rates for an index-linked contract with no living benefit: during the surrender charge period, in the first year after it, and later";
        ..: MONEYNESS;
        "in_charge_period first_year_after later": SHARES, Else("prescribed"), "The surrender rate in each in-the-moneyness band, during the surrender charge period (`in_charge_period`), in the first year after it (`first_year_after`), or from then on (`later`)";
        "death_benefit_weight accumulation_weight": Number(Q::MULTIPLE), Else("prescribed"), "The weight on the GAPV of a GMDB (`death_benefit_weight`) or of a GMAB (`accumulation_weight`). In-the-moneyness is weight x GAPV / account value";
        "while_withdrawing": Number(Q::SHARE), Else("prescribed"), "A multiplier on the surrender rate in a policy year in which a GMWB, GLWB or hybrid GMIB takes withdrawals";
        "after_accumulation": Number(Q::SHARE), Else("prescribed"), "The surrender rate in the year after a GMAB's term ends";
    }, Else("prescribed"), "The standard projection's annual full surrender rates";
    "annuitizations": keys! {
        ..: MONEYNESS;
        "first_year later hybrid hybrid_last_years": SHARES, Else("prescribed"), "The annuitization rate in each in-the-moneyness band. A traditional GMIB uses `first_year` on its first exercise date and `later` afterward. A hybrid GMIB uses `hybrid_last_years` on its last three exercise dates and `hybrid` before them";
    }, Else("prescribed"), "The standard projection's GMIB annuitization rates";
    "cohorts": keys! {
        "drawn": Whole(1, 100), Else("all cohorts"), "The number of cohorts to sample for each contract. Sampling shortens the run, and adds to the reserve's standard error";
        "ever_withdraw": SHARES, Else("prescribed"), "Four shares of contracts that ever start withdrawals. In order, they are for non-qualified GMWBs, tax-qualified GMWBs, non-qualified hybrid GMIBs and tax-qualified hybrid GMIBs";
        "required_distribution_age": Whole(0, limits::AGE), Else("by year of birth; unconfirmed"), "The age at which required minimum distributions start, as one age for all tax-qualified contracts";
        "rescale_never": Flag, Yes, "Whether the never-withdraw cohort is scaled up with the others when the start ages that a contract has already passed are dropped. Otherwise it keeps its original weight";
        "discount_rate": Number(Q::GROWTH), Else("prescribed"), "The discount rate of the GAPVs that weight the cohorts";
    }, Else("prescribed"), "The settings of the withdrawal delay cohort method";
    "plans_403b": keys! {
        ..: super::products::CHOICE;
        "withdrawals deposits": Steps(Q::SHARE, Age), Else("prescribed"), "For simple 403(b) contracts, the annual partial withdrawal rate (`withdrawals`), or each year's deposit as a share of the previous year's (`deposits`)";
        "in_charge_period first_year_after later": Steps(Q::SHARE, Age), Else("prescribed"), "The cap on the surrender rate of simple 403(b) contracts during the surrender charge period (`in_charge_period`), in the first year after it (`first_year_after`), or from then on (`later`)";
    }, Else("none"), "Identifies the simple 403(b) contracts, which have no living benefit, and overrides their assumptions. Only the products, plans or riders named here are treated as 403(b)";
};

pub(super) fn read_standard_scenario(
    item: &Item<'_>,
    rule: Rule,
    catalog: &Catalog,
) -> StandardScenario {
    let section = item.section();
    let mut terms =
        if rule == Rule::Ag43 { StandardScenario::ag43() } else { StandardScenario::c3p2() };
    terms.discount_rate = match rule {
        Rule::Ag43 => Some(catalog.terms.read(section.get("discount_rate"))),
        _ => section.optional("discount_rate").map(Into::into),
    };
    for (index, class) in section.section("classes").entries() {
        terms.classes.extend(class.choice().map(|class| (Series::named(index), class)));
    }
    let returns = section.section("returns");
    for ((name, _), prescribed) in Class::NAMED.into_iter().zip(&mut terms.returns) {
        let keys = returns.section(name);
        keys.replace([("at_once", &mut prescribed.at_once)]);
        keys.replace_steps("yearly", &mut prescribed.yearly);
    }
    section.replace([("fixed_rate", &mut terms.fixed_rate)]);
    let Margins { base, least_for_guarantee, share_of_excess, excess_cap, fixed_excess_cap } =
        &mut terms.margins;
    let margins = section.section("margins");
    margins.replace([
        ("base", base),
        ("least_for_guarantee", least_for_guarantee),
        ("share_of_excess", share_of_excess),
        ("excess_cap", excess_cap),
        ("fixed_excess_cap", fixed_excess_cap),
    ]);
    if let Some(item) = section.get("mortality") {
        terms.mortality = read_mortality(&item);
        if terms.mortality.improvement.is_some() {
            item.fault("a standard scenario's mortality does not improve");
        }
    }
    terms.annuity_table =
        section.get("annuity_table").map_or(terms.annuity_table, |item| read_life_table(&item));
    section.replace_list("bands", &mut terms.bands);
    if !terms.bands.is_sorted() {
        section.fault("`bands` must rise");
    }
    let lapses = section.section("lapses");
    for (key, rates) in
        ["out_of_the_money", "accumulation", "other"].into_iter().zip(&mut terms.lapses)
    {
        let length = if key == "out_of_the_money" { 2 } else { 4 };
        lapses.replace_list(key, &mut rates[..length]);
    }
    section.replace_list("elections", &mut terms.elections);
    section.replace_steps("utilization", &mut terms.utilization);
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
    let points = section.get("moneyness").map(|item| item.numbers());
    if points.as_ref().is_some_and(|points| points.is_empty() || !points.is_sorted()) {
        section.fault("`moneyness` must be a rising list");
    }
    for (key, table) in keys.into_iter().zip(tables) {
        let (mut at, mut rates): (Vec<f64>, Vec<f64>) = table.points.iter().copied().unzip();
        if let Some(points) = &points {
            (at, rates) = (points.clone(), vec![0.0; points.len()]);
            section.need(key);
        }
        section.replace_list(key, &mut rates);
        table.points = at.into_iter().zip(rates).collect();
    }
}

fn read_cohorts(section: &Section<'_>, cohorts: &mut Cohorts) {
    cohorts.drawn = section.optional_whole("drawn");
    cohorts.rescale_never = section.flag("rescale_never");
    section.replace([("discount_rate", &mut cohorts.discount_rate)]);
    section.replace_list("ever_withdraw", cohorts.ever_withdraw.as_flattened_mut());
    if let Some(age) = section.optional_whole("required_distribution_age") {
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
    let mut t = StandardProjection::new(edition, year, section.flag("administered"));
    t.cohorts.tax_qualified = section.get("tax_qualified").map(|item| item.flag());
    read_cohorts(&section.section("cohorts"), &mut t.cohorts);
    t.discount_rate = section.optional("discount_rate");
    section.replace([("expense_per_contract", &mut t.expense_per_contract)]);
    section.replace([
        ("expense_inflation", &mut t.expense_inflation),
        ("expense_on_account", &mut t.expense_on_account),
    ]);
    section.replace_list("partial_withdrawals", &mut t.partial_withdrawals);
    section.replace_list("utilization", &mut t.utilization);

    let periods = super::assumptions::PERIODS;
    let keys = section.section("surrenders");
    replace_tables(&keys, periods, &mut t.surrenders);
    if keys.get("index_linked").is_some() {
        keys.replace_list("index_linked", t.index_linked_surrenders.get_or_insert_default());
    }
    keys.replace([
        ("death_benefit_weight", &mut t.death_benefit_weight),
        ("accumulation_weight", &mut t.accumulation_weight),
    ]);
    keys.replace([
        ("while_withdrawing", &mut t.surrenders_while_withdrawing),
        ("after_accumulation", &mut t.surrenders_after_accumulation),
    ]);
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
        keys.replace_steps("male", male);
        keys.replace_steps("female", female);
    }
    let (keys, plans) = (section.section("plans_403b"), &mut t.plans_403b);
    plans.products = catalog.chosen(&keys).unwrap_or_default();
    // A plan's contracts that have a living rider are not simple.
    plans.products.retain(|&at| {
        catalog.products[at].parts.is_none() || catalog.products[at].living_benefit.is_none()
    });
    let mut products = plans.products.iter().map(|&at| &catalog.products[at]);
    if let Some((product, item)) =
        products.find(|one| one.living_benefit.is_some()).zip(keys.get("products"))
    {
        item.fault(format!(
            "`{}` has a living benefit, and so is not a simple 403(b) plan",
            product.name
        ));
    }
    let by_age = periods
        .into_iter()
        .zip(&mut plans.surrenders)
        .chain([("withdrawals", &mut plans.withdrawals), ("deposits", &mut plans.deposits)]);
    by_age.for_each(|(key, steps)| keys.replace_steps(key, steps));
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
