//! The keys that turn cash flows into figures: those of the top level, and `[ag43]`, `[c3p2]` and `[vm21]`.

use c3_aggregate::Level;
use c3_projection::CalendarMonth;
use c3_projection::credit::Credit;
use c3_projection::va::{Benefit, Block, Product};
use c3_statutory::rules::vm21::{CompanyAmounts, Edition, NonAdmitted, TaxMethod};
use c3_statutory::rules::{
    Ag43Terms, C3p2Terms, Hedging, PhaseIn, Smoothing, TaxReserve, Vm21Terms,
};
use c3_statutory::{RevenueSharing, RiskMeasure, Rule, Settings};
use jiff::civil::Date;

use super::Catalog;
use super::reinsurance::{check_treaties, read_treaties};
use super::standard::{
    check_standard_projection, check_standard_scenario, read_standard_projection,
    read_standard_scenario,
};
use super::terms::{By, read_steps};
use crate::findings::quoted;
use crate::keys::{Item, Section};
use crate::month_of;
use crate::quantity::Quantity;

/// The settings, as yet without their hedges.
pub(crate) fn read_settings(
    top: &Section<'_>,
    rules: Vec<Rule>,
    date: Date,
    tax_rate: f64,
    catalog: &Catalog,
) -> Settings {
    let filing_month = match top.get("year_end") {
        Some(_) => CalendarMonth::new(date.year(), 12),
        None => month_of(date),
    };
    if top.get("tax_rate").is_none() && date.year() < 2018 && rules.contains(&Rule::C3p2) {
        top.findings().warn(
            "unusual_value",
            "`tax_rate` is at its default of 0.21, but before 2018 the federal rate was 0.35.",
        );
    }
    let tail = top.section("tail");
    let levels = |item: Item<'_>| item.list().iter().filter_map(Item::level).collect();
    let sections = Rule::ALL.map(|rule| top.section(rule.key()));
    let vm21 = read_vm21(&sections[2], filing_month);
    // C-3 Phase II needs the AG 43 reserve, whether or not that is reported.
    let is_needed =
        |rule| rules.contains(&rule) || rule == Rule::Ag43 && rules.contains(&Rule::C3p2);
    let standard_scenario = |rule: Rule| {
        let item = sections[rule as usize].get("standard_scenario")?;
        Some(read_standard_scenario(&item, rule, catalog)).filter(|_| is_needed(rule))
    };
    let standard_projection = sections[2].get("standard_projection");
    let standard_projection = standard_projection.map(|item| {
        read_standard_projection(&item, vm21.edition, filing_month.year_after(0), catalog)
    });
    let mut settings = Settings {
        gross_amounts: Default::default(),
        standard_scenarios: [Rule::Ag43, Rule::C3p2].map(standard_scenario),
        standard_projection: standard_projection.filter(|_| is_needed(Rule::Vm21)),
        allocation: top.get("allocation").map(|item| read_measure(&item.section(), catalog)),
        rules,
        filing_month,
        year_end: None,
        tax_rate,
        backing: None,
        earned_spread: top.number_or("earned_spread", Quantity::YIELD, 0.0),
        cte_levels: tail.get("cte_levels").map(levels).unwrap_or_default(),
        percentiles: tail
            .get("percentiles")
            .map_or([50, 90, 95, 99].map(Level::whole).into(), levels),
        treaties: top
            .get("reinsurance")
            .map(|item| read_treaties(&item, catalog))
            .unwrap_or_default(),
        hedges: Vec::new(),
        ag43: read_ag43(&sections[0]),
        c3p2: read_c3p2(&sections[1]),
        vm21,
    };
    for (rule, section) in Rule::ALL.into_iter().zip(&sections) {
        read_gross(section, rule, &mut settings);
    }
    settings
}

/// A rule set's `gross`: its stated amounts again, as they are before reinsurance.
fn read_gross(section: &Section<'_>, rule: Rule, settings: &mut Settings) {
    let Some(item) = section.get("gross") else { return };
    if settings.treaties.is_empty() {
        item.warn("unused_key", "not used, since there is no [[reinsurance]]");
    }
    let keys = item.section();
    for (key, is_stated) in settings.stated_keys(rule) {
        let Some(item) = keys.get(key) else { continue };
        if !is_stated {
            item.fault("needs the same amount to be stated after reinsurance, even if it is 0");
        }
        let is_signed = ["phase_in", "c3_phase_in", "alternative_c3"].contains(&key);
        let amount =
            item.number(if is_signed { Quantity::SIGNED_AMOUNT } else { Quantity::AMOUNT });
        settings.gross_amounts[rule as usize].insert(key, amount);
    }
}

/// What the settings need that only the contracts can show.
pub(crate) fn check_settings(top: &Section<'_>, settings: &Settings, block: &Block, months: usize) {
    let under = |rule: Rule, key| top.get(rule.key())?.peek(key);
    for (rule, terms) in Rule::ALL.into_iter().zip(&settings.standard_scenarios) {
        if let Some((terms, item)) = terms.as_ref().zip(under(rule, "standard_scenario")) {
            check_standard_scenario(terms, &item, block, &settings.hedges);
        }
    }
    if let Some((terms, item)) =
        settings.standard_projection.as_ref().zip(under(Rule::Vm21, "standard_projection"))
    {
        check_standard_projection(terms, &item, block, months);
    }
    if settings.asks(Rule::Vm21) {
        check_earned_spread(top, settings);
        check_annuity_tables(top, block);
    }
    if let Some(item) = top.get("reinsurance") {
        check_treaties(&item, &settings.treaties, block);
    }
}

/// VM-21 section 4.D.4.b lets reinvestment earn no more than A and AA bonds do.
fn check_earned_spread(top: &Section<'_>, settings: &Settings) {
    let Some(item) = top.get("earned_spread").filter(|_| settings.backing.is_none()) else {
        return;
    };
    let credit = Credit::default();
    let most = (1..=30).map(|years| credit.a_and_aa_spread(years.into())).fold(0.0, f64::max);
    if settings.earned_spread > most {
        let [own, one_year, most] =
            [settings.earned_spread, credit.a_and_aa_spread(1.0), most].map(|rate| 100.0 * rate);
        let message = format!(
            "{own:.2}% is more than VM-21 allows, which can understate the reserve: after defaults, A and AA bonds earn {one_year:.2}% over Treasuries at one year, and at most {most:.2}% at any term"
        );
        item.warn("spread_above_prescribed", message);
    }
}

/// VM-21 section 4.E.2.a.i prices an annuitization at the statutory payout reserve of its date.
fn check_annuity_tables(top: &Section<'_>, block: &Block) {
    let is_static = |product: &&Product| {
        matches!(product.benefit(), Some(Benefit::Income { .. }))
            && product.assumptions.annuity_table.improvement.is_none()
    };
    if let Some(product) =
        block.contracts.iter().map(|one| &block.products[one.product]).find(is_static)
    {
        let message = format!(
            "The `annuity_table` of {} has no mortality improvement, which understates its income benefit. VM-21 prices it at the statutory payout reserve, whose table is `2012-iar`.",
            quoted(&product.name)
        );
        top.findings().warn("static_annuity_table", message);
    }
}

fn read_measure(section: &Section<'_>, catalog: &Catalog) -> RiskMeasure {
    match section.get("measure") {
        Some(item) if item.has_key("column") => {
            RiskMeasure::Own(catalog.terms.read(Some(item), Quantity::SIGNED_AMOUNT, By::Age))
        }
        Some(item) if item.choice(&[("tail", false), ("guarantee", true)]) == Some(true) => {
            RiskMeasure::Guarantee
        }
        _ => RiskMeasure::Tail,
    }
}

fn level(section: &Section<'_>, key: &'static str, prescribed: Level) -> Level {
    section.get(key).and_then(|item| item.level()).unwrap_or(prescribed)
}

fn amount(section: &Section<'_>, key: &'static str) -> Option<f64> {
    section.optional(key, Quantity::AMOUNT)
}

fn revenue_sharing(section: &Section<'_>, prescribed: RevenueSharing) -> RevenueSharing {
    let factors = section
        .get("revenue_share_factors")
        .map(|item| read_steps(&item, Quantity::SHARE, By::Year));
    let cap = prescribed
        .cap
        .map(|(year, rate)| (year, section.number_or("revenue_share_cap", Quantity::SHARE, rate)));
    RevenueSharing { factors: factors.unwrap_or(prescribed.factors), cap }
}

fn hedging(section: &Section<'_>, result: &'static str) -> Hedging {
    Hedging {
        best_efforts: section.number(result, Quantity::AMOUNT),
        factor: section.number("error", Quantity::rate(0.05, 1.0)),
    }
}

fn tax_reserve(section: &Section<'_>) -> Option<TaxReserve> {
    let item = section.get("tax_reserve")?;
    if item.is_text() {
        item.choice(&[("computed", TaxReserve::Computed)])
    } else {
        Some(TaxReserve::Stated(item.number(Quantity::AMOUNT)))
    }
}

fn smoothing(section: &Section<'_>, amount: &'static str, base: &'static str) -> Option<Smoothing> {
    let keys = section.get("smoothing")?.section();
    Some(Smoothing {
        prior_amount: keys.number(amount, Quantity::AMOUNT),
        prior_base: keys.number(base, Quantity::between(0.01, 1e15)),
        prior_weight: keys.number_or("prior_weight", Quantity::SHARE, 0.4),
    })
}

fn read_ag43(section: &Section<'_>) -> Ag43Terms {
    let prescribed = Ag43Terms::default();
    let hedging = |keys: Section<'_>| Hedging {
        best_efforts: keys.number("best_efforts", Quantity::AMOUNT),
        factor: keys.number("effectiveness", Quantity::rate(0.0, 0.7)),
    };
    Ag43Terms {
        cte_level: level(section, "cte_level", prescribed.cte_level),
        revenue_sharing: revenue_sharing(section, prescribed.revenue_sharing),
        hedging: section.get("hedging").map(|item| hedging(item.section())),
        alternative_reserve: amount(section, "alternative_reserve"),
        voluntary_reserve: amount(section, "voluntary_reserve"),
    }
}

fn read_c3p2(section: &Section<'_>) -> C3p2Terms {
    let (prescribed, hedged) =
        (C3p2Terms::default(), section.get("hedging").map(|item| item.section()));
    C3p2Terms {
        cte_level: level(section, "cte_level", prescribed.cte_level),
        revenue_sharing: revenue_sharing(section, prescribed.revenue_sharing),
        hedging: hedged.as_ref().map(|keys| hedging(keys, "best_efforts")),
        adjusted: hedged.as_ref().and_then(|keys| amount(keys, "adjusted")),
        tax_reserve: tax_reserve(section),
        interest_rate_part: amount(section, "interest_rate_part"),
        smoothing: smoothing(section, "prior_requirement", "prior_cash_value"),
        alternative_requirement: amount(section, "alternative_requirement"),
        reported_reserve: amount(section, "reported_reserve"),
    }
}

pub(crate) fn phase_in(
    section: &Section<'_>,
    key: &'static str,
    filing_month: CalendarMonth,
) -> Option<PhaseIn> {
    let keys = section.get(key)?.section();
    let start = CalendarMonth::new(keys.whole("first_year", 2020..=2200) as i16 - 1, 12);
    if filing_month < start {
        keys.fault("starts after the valuation date");
    }
    let months = keys.optional_whole("months", 1..=84).unwrap_or(36);
    Some(PhaseIn { difference: keys.number("difference", Quantity::SIGNED_AMOUNT), start, months })
}

fn read_vm21(section: &Section<'_>, filing_month: CalendarMonth) -> Vm21Terms {
    let edition = section.get("edition").and_then(|item| item.choice(&Edition::NAMED));
    let prescribed =
        Vm21Terms::new(edition.unwrap_or(Edition::for_year(filing_month.year_after(0))));
    let tax_reserve = tax_reserve(section).map(|reserve| {
        let share = || NonAdmitted::Share(1.0 - section.number("admitted_share", Quantity::SHARE));
        (reserve, amount(section, "non_admitted_tax_asset").map_or_else(share, NonAdmitted::Amount))
    });
    let stated = CompanyAmounts {
        hedging: section
            .get("hedging")
            .map(|item| item.section())
            .map(|keys| ["best_efforts", "best_efforts_capital"].map(|key| hedging(&keys, key))),
        alternative_reserve: amount(section, "alternative_reserve"),
        voluntary_reserve: amount(section, "voluntary_reserve"),
        phase_in: phase_in(section, "phase_in", filing_month),
        tax_reserve,
        alternative_c3: section.optional("alternative_c3", Quantity::SIGNED_AMOUNT),
        c3_phase_in: phase_in(section, "c3_phase_in", filing_month),
        smoothing: smoothing(section, "prior_c3", "prior_reserve"),
        interest_rate_part: amount(section, "interest_rate_part"),
    };
    Vm21Terms {
        cte_level: level(section, "cte_level", prescribed.cte_level),
        buffer_level: level(section, "buffer_level", prescribed.buffer_level),
        capital_level: level(section, "capital_level", prescribed.capital_level),
        capital_scalar: section.number_or(
            "capital_scalar",
            Quantity::SHARE,
            prescribed.capital_scalar,
        ),
        revenue_sharing: revenue_sharing(section, prescribed.revenue_sharing),
        interest_maintenance_reserve: section
            .optional("interest_maintenance_reserve", Quantity::SIGNED_AMOUNT),
        tax_method: section.choice(
            "tax_method",
            &[("macro", TaxMethod::Macro), ("specific", TaxMethod::Specific)],
        ),
        stated,
        edition: prescribed.edition,
    }
}
