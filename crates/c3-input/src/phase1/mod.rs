//! `[c3p1]`: fixed liabilities, their assets, and how they are scored.

mod inforce;
mod maintenance;
mod own_terms;
mod products;
mod reinsurance;
mod surplus;

use std::collections::BTreeMap;

use c3_model::{AccountHoldings, Phase1};
use c3_projection::fixed::{Book, Portfolio};
use c3_scenarios::ScenarioSet;
use c3_statutory::dollars;
use c3_statutory::phase1::{Adding, Lr027, Measure, ProductReserves, Risk, Scoring};
use jiff::civil::Date;

pub use surplus::read_surplus_paths;

use crate::assets::{self, AssetKeys, Importing};
use crate::findings::{Findings, quoted};
use crate::keys::{Item, Section, Spec, keys};
use crate::people::AgeBasis;
use crate::table::TableFile;
use crate::va::{PHASE_IN, phase_in};
use crate::{limits, month_of};

/// The portfolio of whatever names none.
const ALL: &str = "all";

type Portfolios = BTreeMap<String, Portfolio>;

/// The keys that [`read_factors`] reads.
pub(crate) const FACTORS: Spec = keys! {
    "unqualified_opinion": Flag, No, "Whether the lower factors of an unqualified actuarial opinion apply";
    "factors": keys! {
        "low medium high": Number(Q::FEE), Else("prescribed"), "The pre-tax LR027 factor for the low, medium or high risk category";
    }, Else("prescribed"), "Overrides of the pre-tax C-3 factors on page LR027";
};

pub(crate) const RESERVES: Spec = keys! {
    # "Reserves by class", "The classes are the risk categories of [page LR027](phase1.md#page-lr027).";
    "low medium high life": Number(Q::AMOUNT), Is(0.0), "The reserves in this LR027 risk category, in dollars";
    "callable_charge": Number(Q::AMOUNT), Is(0.0), "The pre-tax charge on the callable assets that back these reserves, in dollars";
};

const CONTRACTS: Spec = keys! {
    # "Phase I's in-force file", "These keys say how to read the Phase I in-force file. [Contracts](phase1.md#contracts) lists the file's columns.";
    ..: TableFile::KEYS;
    ..: AgeBasis::KEYS;
};

const CASH_FLOWS: Spec = keys! {
    # "Fixed cash flows", "These are [liabilities](phase1.md#fixed-cash-flows) that do not depend on the scenario.";
    ..: TableFile::KEYS;
    "valuation_rate": Number(Q::GROWTH), Required, "The valuation interest rate at which the cash flows are discounted to give their reserve";
    "risk": Words(&Risk::NAMED), Else("`medium`"), "The risk category of these liabilities on page LR027";
};

pub(crate) const KEYS: Spec = keys! {
    # "The Phase I section", "[C-3 Phase I](phase1.md) needs `inforce`, `cash_flows` or both.";
    "inforce": CONTRACTS, Else("none"), "The in-force file of the Phase I contracts" => Inforce;
    "cash_flows": CASH_FLOWS, Else("none"), "Liabilities given as a fixed schedule of cash flows" => Inforce;
    "products": Named(&products::KEYS), Else("none"), "The products that the Phase I in-force file names" => Products;
    "assets": assets::KEYS, Required, "The assets behind the Phase I liabilities, and how they are reinvested and sold" => Assumptions;
    "reinsurance": List(&reinsurance::KEYS), Else("none"), "The coinsurance treaties on the Phase I products" => Products;
    "measure": Words(&Measure::NAMED), Else("`twelve` for 12 scenarios, `weights` for 50 or 200, and otherwise `cte`"), "How the charge is taken from the scenario scores, ranked largest first. `weights` is the weighted average of ranks 5 to 17. `twelve` is the mean of ranks 2 and 3, but at least half of rank 1. `cte` is the CTE at `cte_level`";
    "cte_level": Level, Else("90"), "The CTE level that `measure = \"cte\"` uses";
    "add_portfolios_by": Words(&Adding::NAMED), First, "How portfolios are aggregated. `surplus` adds their surplus before each scenario is scored, and `scores` scores each portfolio and adds the scores. Both results are shown";
    "skip_year_zero": Flag, No, "Whether year 0 is left out when each scenario's lowest present value of surplus is found, so that a scenario's score can be negative";
    "closing_rates": Flag, No, "Whether each year's surplus is discounted at the one-year Treasury yield at the end of that year. Otherwise the yield at the start of the year is used";
    "annual_effective": Flag, No, "Whether the one-year Treasury yield is converted from bond-equivalent to annual effective before surplus is discounted at it";
    "interest_maintenance_reserve": Either(&[Number(Q::SIGNED_AMOUNT), Named(&Number(Q::SIGNED_AMOUNT))]), Else("none"), "The interest maintenance reserve (IMR) at the valuation date, as one amount or as an amount for each portfolio";
    "maintenance_years": Whole(1, limits::YEARS), Is(10.0), "The number of years over which the opening IMR is amortized in equal amounts";
    "maintenance_schedule": Either(&[List(&Number(Q::SIGNED_AMOUNT)), Named(&List(&Number(Q::SIGNED_AMOUNT)))]), Else("equal amounts over `maintenance_years`"), "The amount of the opening IMR that is amortized in each projection year, as one list or as a list for each portfolio";
    "phase_in": PHASE_IN, Else("none"), "The phase-in of a change in the after-tax charge. The part not yet recognized is subtracted from the charge, and the results show the charge before that as `charge_unadjusted`";
    "allow_any_scale": Flag, No, "Whether to accept assets of less than half, or more than twice, the reserves to which they are scaled. A gap of more than 10% draws a warning either way";
    ..: FACTORS;
    "untested": RESERVES, Else("none"), "The reserves that are not cash flow tested, by LR027 risk category, and their callable-asset charge for line 31";
};

fn read_scoring(section: &Section<'_>, tax_rate: f64, date: Option<Date>) -> Scoring {
    let level = section.get("cte_level").and_then(|item| item.level());
    let measure = section.optional_choice("measure");
    if level.is_some() && !matches!(measure, Some(Measure::Cte(_))) {
        section.fault("`cte_level` has no use unless `measure` is `cte`");
    }
    let month = month_of(date.unwrap_or(Date::MAX));
    Scoring {
        tax_rate,
        not_phased_in: phase_in(section, "phase_in", month).map(|phase_in| phase_in.left(month)),
        measure: level.map(Measure::Cte).or(measure),
        adding: section.choice("add_portfolios_by"),
        skips_year_zero: section.flag("skip_year_zero"),
        closing_rates: section.flag("closing_rates"),
        annual_effective: section.flag("annual_effective"),
    }
}

/// The factors that the keys `unqualified_opinion` and `factors` give.
pub(crate) fn read_factors(section: &Section<'_>, year: i32) -> [f64; 3] {
    let mut factors = Lr027::prescribed_factors(year, section.flag("unqualified_opinion"));
    let [low, medium, high] = &mut factors;
    section.section("factors").replace([("low", low), ("medium", medium), ("high", high)]);
    factors
}

pub(crate) fn read_phase1(
    section: &Section<'_>,
    date: Option<Date>,
    tax_rate: f64,
) -> Option<(Phase1, Importing)> {
    let findings = section.findings();
    let (scoring, factors) = (
        read_scoring(section, tax_rate, date),
        read_factors(section, date.map_or(0, |date| date.year().into())),
    );
    let untested = section.section("untested");
    let mut products = products::read_products(section);
    reinsurance::cede(section, &mut products);
    let assets = section.get("assets").map(|item| AssetKeys::read(&item.section()));
    let mut page = Lr027 {
        factors,
        product_risks: products.iter().map(|product| product.risk).collect(),
        stated_risk: Risk::Medium,
        untested: Risk::NAMED.map(|(class, _)| untested.number(class)),
        untested_callable: untested.number("callable_charge"),
    };
    // Asked for here, so that it is a known key, and used by `open`.
    section.flag("allow_any_scale");

    let mut portfolios = Portfolios::new();
    if let Some(keys) = section.get("inforce").map(|item| item.section()) {
        let (basis, file) = (keys.choice("age_basis"), TableFile::from_keys(&keys));
        file.and_then(|file| {
            inforce::add_contracts(&file, &products, (date, basis), &mut portfolios, findings)
        });
    }
    if let Some(keys) = section.get("cash_flows").map(|item| item.section()) {
        let rate = keys.number("valuation_rate");
        page.stated_risk = keys.optional_choice("risk").unwrap_or(Risk::Medium);
        TableFile::from_keys(&keys).zip(date).and_then(|(file, date)| {
            inforce::add_stated(&file, date, rate, &mut portfolios, findings)
        });
    }
    if portfolios.is_empty() && findings.fault_count() == 0 {
        section.fault("has no liabilities; give `inforce` or `cash_flows`");
    }
    let liabilities_are_sound = findings.fault_count() == 0;
    let maintenance_years = maintenance::read(section, &mut portfolios);
    let AssetKeys { holdings, strategy, prepayment } = assets?;
    let (held, importing) = holdings.holdings(date?, findings)?;
    let imported = importing.groups.iter().map(|(_, group)| (&group.portfolio, group.line));
    for (name, line) in held.iter().map(|held| (&held.portfolio, held.line)).chain(imported) {
        let name = name.as_deref().unwrap_or(ALL);
        if liabilities_are_sound && !portfolios.contains_key(name) {
            let cause = format!("no liability is in the portfolio {}", quoted(name));
            findings.fault(&holdings.file.as_ref()?.path, Some(line), Some("portfolio"), cause);
        }
    }
    for held in held {
        if let Some(portfolio) = portfolios.get_mut(held.portfolio.as_deref().unwrap_or(ALL)) {
            held.add_to(&mut portfolio.assets, &mut portfolio.cash);
        }
    }
    let portfolios =
        portfolios.into_iter().map(|(name, portfolio)| Portfolio { name, ..portfolio }).collect();
    let products = products.into_iter().map(|read| read.product).collect();
    let book = Book {
        valuation_month: month_of(date?),
        months: 0,
        tax_rate,
        products,
        portfolios,
        strategy,
        prepayment,
        maintenance_years,
    };
    Some((Phase1 { book, scoring, page, reserves: Vec::new() }, importing))
}

/// Says where Phase I has what the variable annuities' keys would give it.
pub(crate) fn refuse_variable_keys(top: &Section<'_>) {
    for (key, cure) in [
        ("hedges", "give Phase I's swaps, caps and floors as rows of its holdings file"),
        ("reinsurance", "give Phase I's treaties as `[[c3p1.reinsurance]]`"),
    ] {
        top.get(key).inspect(|item| item.fault(format!("this is for variable annuities; {cure}")));
    }
}

/// Adds the assets whose flows are imported.
pub(crate) fn import(
    book: &mut Book,
    importing: &Importing,
    set: &ScenarioSet,
    findings: &Findings,
) {
    for held in importing.read(set, book.months, findings) {
        let name = held.portfolio.as_deref().unwrap_or(ALL);
        if let Some(portfolio) = book.portfolios.iter_mut().find(|one| one.name == name) {
            portfolio.assets.extend(held.asset);
        }
    }
}

/// Finds the opening reserves and holdings, and checks what only they and the scenarios can show.
pub(crate) fn open(
    phase1: &mut Phase1,
    item: &Item<'_>,
    set: &ScenarioSet,
) -> Vec<AccountHoldings> {
    let Phase1 { book, scoring, reserves, .. } = phase1;
    let allows_any_scale = item.peek("allow_any_scale").is_some_and(|item| item.flag());
    if let Some(cause) = scoring.measure.and_then(|measure| measure.refusal(set.count())) {
        item.fault(cause);
    }
    let portfolios = Vec::from_iter(book.portfolios.iter().map(|one| book.prepare(one, set)));
    *reserves = ProductReserves::of(book, &portfolios);
    for doubt in reserves.iter().filter_map(ProductReserves::doubt) {
        item.findings().warn(doubt.code, doubt.message);
    }
    let mut holdings = Vec::new();
    for prepared in &portfolios {
        let portfolio = prepared.portfolio;
        holdings.extend(AccountHoldings::of(&portfolio.name, prepared.holdings.by_kind()));
        let (scale, assets, reserves) = (
            prepared.scale(),
            dollars(prepared.holdings.book_value()),
            dollars(prepared.reserves()),
        );
        let message = format!(
            "portfolio {} has assets of {assets} against reserves of {reserves}",
            quoted(&portfolio.name)
        );
        if !(scale.is_finite() && scale > 0.0) {
            item.fault(format!("{message}; both must be above 0"));
        } else if !(0.5..=2.0).contains(&scale) && !allows_any_scale {
            item.fault(format!(
                "{message}, too far apart to scale; check the units, or set `allow_any_scale`"
            ));
        } else if !(0.9..=1.1).contains(&scale) {
            item.warn("assets_scaled", format!("{message}, so they are scaled by {scale:.3}"));
        }
    }
    if book.valuation_month.year_after(0) >= 2026 {
        let message = "Phase I's scenarios, measure and phase-in are unconfirmed from 2026: a move to GOES was proposed for that year. Follow your RBC instructions, with `measure` and `phase_in`.";
        item.findings().warn("unconfirmed", message);
    } else if set.origin.model.is_some() {
        item.findings().warn("not_prescribed", "Phase I prescribes the NAIC's own 12 or 50 scenarios, which must be imported. These are generated.");
    }
    holdings
}
