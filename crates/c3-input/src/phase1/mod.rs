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
        "low medium high": Number(Q::FEE), Else("prescribed"), "The factor of that class";
    }, Else("prescribed"), "Your own factors for page LR027";
};

pub(crate) const RESERVES: Spec = keys! {
    # "Reserves by class", "The classes are those of [page LR027](phase1.md#page-lr027).";
    "low medium high life": Number(Q::AMOUNT), Is(0.0), "The reserves of that class";
    "callable_charge": Number(Q::AMOUNT), Is(0.0), "The charge on the callable assets behind them, before tax";
};

const CONTRACTS: Spec = keys! {
    # "Phase I's in-force file", "[Contracts](phase1.md#contracts) lists its columns.";
    ..: TableFile::KEYS;
    ..: AgeBasis::KEYS;
};

const CASH_FLOWS: Spec = keys! {
    # "Fixed cash flows", "These are [liabilities](phase1.md#fixed-cash-flows) that do not depend on the scenario.";
    ..: TableFile::KEYS;
    "valuation_rate": Number(Q::GROWTH), Required, "The rate at which they are reserved";
    "risk": Words(&Risk::NAMED), Else("`medium`"), "Their class on page LR027";
};

pub(crate) const KEYS: Spec = keys! {
    # "The Phase I section", "[C-3 Phase I](phase1.md) needs `inforce`, `cash_flows` or both.";
    "inforce": CONTRACTS, Else("none"), "The contracts" => Inforce;
    "cash_flows": CASH_FLOWS, Else("none"), "Liabilities given as cash flows" => Inforce;
    "products": Named(&products::KEYS), Else("none"), "The contracts' products" => Products;
    "assets": assets::KEYS, Required, "The holdings and their management" => Assumptions;
    "reinsurance": List(&reinsurance::KEYS), Else("none"), "The treaties" => Products;
    "measure": Words(&Measure::NAMED), Else("by the number of scenarios"), "How the ranked scores give the charge";
    "cte_level": Level, Else("90"), "The level of the `cte` measure";
    "add_portfolios_by": Words(&Adding::NAMED), First, "Whether portfolios are added before or after scoring. Both results are shown";
    "skip_year_zero": Flag, No, "Whether to leave year 0 out of the minimum, so that a score can be negative";
    "closing_rates": Flag, No, "Whether to discount a year at its closing yield";
    "annual_effective": Flag, No, "Whether to convert the yield from bond-equivalent first";
    "interest_maintenance_reserve": Either(&[Number(Q::SIGNED_AMOUNT), Named(&Number(Q::SIGNED_AMOUNT))]), Else("none"), "The amount at the valuation date, or one for each portfolio";
    "maintenance_years": Whole(1, limits::YEARS), Is(10.0), "The years over which that is released evenly";
    "maintenance_schedule": Either(&[List(&Number(Q::SIGNED_AMOUNT)), Named(&List(&Number(Q::SIGNED_AMOUNT)))]), Else("even releases"), "What it releases in each projection year, or such a list for each portfolio";
    "phase_in": PHASE_IN, Else("none"), "A difference, after tax, whose remainder comes off the charge. `charge_unadjusted` is the charge before that";
    "allow_any_scale": Flag, No, "Whether to accept assets of under half or over twice the reserves. Beyond 10% there is a warning";
    ..: FACTORS;
    "untested": RESERVES, Else("none"), "Reserves outside the model, and the callable-asset charge of line 31";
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
