//! The valuation file, and all the files that it names.

use std::collections::BTreeSet;
use std::path::Path;

use c3_model::{AccountHoldings, Annuities, Valuation};
use c3_projection::assets::Yields;
use c3_scenarios::Series;
use c3_statutory::Rule;
use jiff::civil::Date;

use crate::findings::{BadInput, Findings};
use crate::keys::{HEADING, Item, Section, Spec, keys, read_toml_text};
use crate::phase1::{self, read_phase1};
use crate::scenarios::{self, Needs, opening, read_scenarios};
use crate::sensitivities::{self, check_sensitivities, read_sensitivities};
use crate::totals::{self, Controls};
use crate::va::{self, Reading, YearEndKeys};
use crate::{FlatToml, Input, Read, Sources, limits};

const RULES: [(&str, Option<Rule>); 4] = [
    ("ag43", Some(Rule::Ag43)),
    ("c3p2", Some(Rule::C3p2)),
    ("vm21", Some(Rule::Vm21)),
    ("c3p1", None),
];

pub(crate) const KEYS: Spec = keys! {
    # "The valuation file", "This is the file that `c3 run` and `c3 check` read.";
    ..: HEADING;
    "draft": Flag, Else("`false`"), "Whether the file is an unchecked draft, which cannot be run. `c3 init --from` sets it to `true`. Remove it once you have checked that command's guesses";
    "valuation_date": Date, Required, "The valuation date, such as `2025-12-31`" => Inforce;
    "rules": List(&Words(&RULES)), Required, "The rule sets to value under: `ag43` is AG 43, `c3p2` is C-3 Phase II, `vm21` is VM-21 with its C-3 charge, and `c3p1` is C-3 Phase I";
    "horizon_years": Whole(1, limits::YEARS), Else("until the last variable annuity ends; with Phase I, at least 30"), "The length of the projection, in years" => Scenarios;
    "tax_rate": Number(Q::rate(0.0, 0.99)), Is(0.21), "The federal income tax rate" => Assumptions;
    "scenarios": scenarios::KEYS, Required, "The model that generates the scenarios, or the files that hold them" => Scenarios;
    ..: va::KEYS;
    "c3p1": phase1::KEYS, Else("required for Phase I"), "The C-3 Phase I settings: the fixed liabilities, the assets behind them, and how the charge is measured";
    "control_totals": totals::KEYS, Else("none"), "Control totals that the in-force files must match" => Inforce;
    "sensitivities": List(&sensitivities::KEYS), Else("none"), "Sensitivity tests to run in addition to the base valuation";
};

/// Phase I's least horizon where none is stated: the length of the NAIC's scenarios.
const PHASE_1_YEARS: usize = 30;

/// Reads a valuation file and every file that it names.
pub fn read_valuation(input: impl Into<Input>) -> Result<(Valuation, Sources), BadInput> {
    let Read { value, sources, warnings } = Read::from_toml(input, &KEYS, |top| read(top, None))?;
    Ok((Valuation { warnings, ..value }, sources))
}

/// Reads a valuation that is part way between two others, with the scenarios of this date.
pub fn read_mixed(stated: &FlatToml, scenario_date: Date) -> Result<Valuation, BadInput> {
    let (findings, name) = (Findings::default(), Path::new("the mixed valuation"));
    let valuation = read_toml_text(name, &stated.to_string(), &KEYS, &findings, |top| {
        read(top, Some(scenario_date))
    });
    Ok(findings.finish(valuation)?.0)
}

/// The rule sets for variable annuities, and whether Phase I is asked for too.
fn read_rules(top: &Section<'_>) -> (Vec<Rule>, bool) {
    let Some(item) = top.get("rules") else { return (Vec::new(), false) };
    if item.list().is_empty() {
        item.fault("names no rule set");
    }

    let asked: BTreeSet<Option<Rule>> = item.list().iter().filter_map(Item::choice).collect();
    (asked.iter().flatten().copied().collect(), asked.contains(&None))
}

fn read(top: &Section<'_>, scenario_date: Option<Date>) -> Option<Valuation> {
    let findings = top.findings();
    if let Some(item) = top.get("draft").filter(Item::flag) {
        item.fault("this file is a draft; check each `# GUESS`, replace each \"TODO\", and then delete this line");
        top.skip_the_rest();
        return None;
    }
    let name = top.text("name").map(str::to_owned);
    let date = top.get("valuation_date").and_then(|item| item.date());
    let stated_years = top.optional_whole("horizon_years").map(|years| years as usize);
    let (tax_rate, (rules, has_phase1)) = (top.number("tax_rate"), read_rules(top));
    let annuities =
        (!rules.is_empty() || !has_phase1).then(|| Reading::start(top, rules, date, tax_rate));
    let year_end = annuities.as_ref().and_then(|_| YearEndKeys::read(top, date));
    let phase1_keys = if has_phase1 { top.need("c3p1") } else { None };
    let (mut phase1, importing) =
        phase1_keys.as_ref().and_then(|item| read_phase1(&item.section(), date, tax_rate)).unzip();
    if annuities.is_none() {
        phase1::refuse_variable_keys(top);
    }
    if let Some(item) = top.get("c3p1").filter(|_| !has_phase1) {
        item.warn("unused_key", "not used, since `rules` does not name `c3p1`");
    }

    let horizon_years = stated_years.or_else(|| {
        let run_off = annuities.as_ref().map_or(Some(0), Reading::years_to_run_off)?;
        Some(run_off.max(if has_phase1 { PHASE_1_YEARS } else { 0 }))
    });
    if let Some(years) =
        horizon_years.filter(|&years| has_phase1 && stated_years.is_none() && years > PHASE_1_YEARS)
    {
        let message = format!(
            "Phase I runs for the variable annuities' {years} years and not its own {PHASE_1_YEARS}, which can raise its charge. Set `horizon_years`, or give it a file of its own."
        );
        findings.warn("shared_horizon", message);
    }
    let mut months = horizon_years.map(|years| 12 * years);
    if let Some(phase1) = &mut phase1 {
        phase1.book.months = months.unwrap_or(0);
        months = if annuities.is_some() { months } else { Some(phase1.book.months_of_rates()) };
    }
    let assets = phase1.iter().flat_map(|one| &one.book.portfolios).flat_map(|one| &one.assets);
    let series: BTreeSet<Series> = annuities
        .iter()
        .flat_map(Reading::series)
        .chain(Yields::series_for(assets).into_iter().filter(|_| has_phase1))
        .collect();
    let optional = annuities.iter().flat_map(Reading::optional_series).collect();
    let needs = Needs { series: Some(series.into_iter().collect()), optional, months };
    let controls = Controls::read(top);
    let sensitivities = read_sensitivities(top, scenario_date.or(date), &needs);
    let keys = top.get("scenarios")?;
    let (scenarios, opening) = read_scenarios(&keys.section(), scenario_date.or(date), &needs)?;
    if let Some(files) = keys.peek("files") {
        opening::warn_if_unchecked(&opening, &files);
        if has_phase1 || annuities.as_ref().is_some_and(Reading::reads_opening_curve) {
            opening::check_one_opening(&files, &scenarios);
        }
    }
    let annuities = annuities.and_then(|reading| reading.finish(top, &scenarios));
    if let Some((phase1, importing)) = phase1.as_mut().zip(importing) {
        phase1::import(&mut phase1.book, &importing, &scenarios, findings);
    }
    if findings.fault_count() > 0 {
        return None;
    }
    let backing = annuities.iter().filter_map(|one| one.settings.backing.as_ref());
    let kinds = backing.flat_map(|backing| backing.holdings(&scenarios).by_kind());
    let mut holdings = Vec::from_iter(AccountHoldings::of("general_account", kinds.collect()));
    if let Some((phase1, item)) = phase1.as_mut().zip(phase1_keys) {
        holdings.extend(phase1::open(phase1, &item, &scenarios));
    }
    let mut valuation = Valuation {
        holdings,
        totals_as_read: None,
        name,
        date: date?,
        horizon_years: horizon_years?,
        annuities,
        phase1,
        scenarios,
        opening,
        sensitivities,
        warnings: Vec::new(),
    };
    controls.check(&valuation);
    check_sensitivities(top, &valuation);
    if let Some(year_end) = year_end {
        valuation.totals_as_read = Some(valuation.totals());
        let Annuities { block, settings, .. } = valuation.annuities.as_mut()?;
        year_end.apply(block, settings);
    }
    Some(valuation)
}
