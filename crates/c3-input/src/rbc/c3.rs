//! `[c3]`: reserves by class, and the result folders of Phase I and Phase II.

use c3_statutory::dollars;
use c3_statutory::phase1::{FactorCharges, Lr027, Risk};
use c3_statutory::rbc::{Factors, InterestAndMarket};
use serde_json::Value;

use crate::keys::{Item, Section, Spec, keys};
use crate::phase1::{FACTORS, RESERVES, read_factors};
use crate::text;

pub(super) const KEYS: Spec = keys! {
    # "C-3 in the RBC file", "[C-3](rbc.md#c3) comes from the result folders of earlier runs, from reserves by risk category, or from both.";
    "phase1": Path, Else("none"), "The result folder of a Phase I run";
    "phase2": Path, Else("none"), "The result folder of a VM-21 or C-3 Phase II run";
    "tested": RESERVES, Else("none"), "The reserves that were cash flow tested, by LR027 risk category, in place of a `phase1` result folder";
    "untested": RESERVES, Else("none"), "The reserves that were not cash flow tested, by LR027 risk category";
    ..: FACTORS;
};

/// A run's warnings that hold for the ratio too.
const REPEATED: [&str; 6] = [
    "horizon_cuts_guarantees",
    "horizon_cuts_liabilities",
    "not_prescribed",
    "opening_curve",
    "shared_horizon",
    "weights_on_random_scenarios",
];

/// The first of these rule sets that a result folder has, and its valuation date.
fn read_results(item: &Item<'_>, rules: &[&str]) -> Option<(Value, String)> {
    let path = item.path()?.join("summary.json");
    let summary: Result<Value, _> = serde_json::from_str(&text::read(&path, item.findings())?);
    let mut summary = summary
        .map_err(|error| item.findings().file_fault(&path, format!("is not a summary: {error}")))
        .ok()?;
    if summary["format"] != 1 {
        item.fault("the folder is not in a format that this release reads");
    }
    let Some(rule) = rules.iter().find(|rule| summary[**rule].is_object()) else {
        item.fault(format!("the run in this folder has no {}", rules.join(" or ")));
        return None;
    };
    if summary[*rule]["missing"].as_array().is_some_and(|missing| !missing.is_empty()) {
        item.warn("missing_part", format!("the run's {rule} is incomplete"));
    }
    for warning in summary["warnings"].as_array().into_iter().flatten() {
        if let Some(code) = REPEATED.into_iter().find(|code| warning["code"] == *code) {
            let message = warning["message"].as_str().unwrap_or_default();
            item.warn(code, format!("its run warned: {}", message.trim_end_matches('.')));
        }
    }
    Some((summary[*rule].take(), summary["valuation_date"].as_str().unwrap_or("no date").into()))
}

fn figures<const N: usize>(item: &Item<'_>, results: &Value, keys: [&str; N]) -> [f64; N] {
    keys.map(|key| {
        results[key].as_f64().unwrap_or_else(|| {
            item.fault(format!("the run in this folder has no `{key}`"));
            0.0
        })
    })
}

/// The formula takes a run's amount before tax and taxes it again, so the two may not tie.
fn check_tax(item: &Item<'_>, [before, after]: [f64; 2], factors: &Factors) {
    let again = before * (1.0 - factors.get("tax_c3"));
    if (again - after).abs() > 1e-9 * after.abs() {
        let (after, again) = (dollars(after), dollars(again));
        item.warn(
            "different_tax_rates",
            format!("the run's {after} after tax is {again} here, as `factors.tax_c3` is not the run's `tax_rate`"),
        );
    }
}

pub(super) fn read_interest_and_market(
    section: &Section<'_>,
    formula: &Factors,
) -> InterestAndMarket {
    let edition = formula.edition;
    let factors = read_factors(section, edition);
    let [own, untested] = ["tested", "untested"].map(|key| {
        let keys = section.section(key);
        let reserves = Risk::NAMED.map(|(class, _)| keys.number(class));
        (Lr027::on(factors, reserves), keys.number("callable_charge"))
    });
    let mut by_factors = FactorCharges {
        by_class: std::array::from_fn(|class| own.0[class] + untested.0[class]),
        tested: own.0.iter().sum(),
        tested_callable: own.1,
        untested_callable: untested.1,
    };
    if edition < 2018 && by_factors.total() > 0.0 && section.get("factors").is_none() {
        section.findings().warn(
            "unconfirmed",
            "The C-3 factors before 2018 are unconfirmed, and can be set in `c3.factors`.",
        );
    }
    let tested = section.get("phase1").and_then(|item| {
        if section.get("tested").is_some() {
            item.fault("gives the tested reserves, so `tested` must not");
        }
        let (results, date) = read_results(&item, &["c3p1"])?;
        check_tax(&item, figures(&item, &results, ["line_33", "charge"]), formula);
        let by_class =
            figures(&item, &results, ["factor_low", "factor_medium", "factor_high", "factor_life"]);
        let [line_16, line_17, line_31, line_33] =
            figures(&item, &results, ["line_16", "line_17", "line_31", "line_33"]);
        // The 1 is for rounding.
        if by_factors.total() > 0.0 && by_class.iter().sum::<f64>() + line_31 > line_17 + 1.0 {
            item.warn(
                "counted_twice",
                "the run has untested reserves, and those of `untested` are added to them",
            );
        }
        by_factors.by_class.iter_mut().zip(by_class).for_each(|(total, more)| *total += more);
        (by_factors.tested_callable, by_factors.tested) = (line_16, line_17);
        by_factors.untested_callable += line_31;
        Some((line_33, date))
    });
    let variable_annuities = section.get("phase2").and_then(|item| {
        let (results, date) = read_results(
            &item,
            if edition < 2020 { &["c3p2", "vm21"] } else { &["vm21", "c3p2"] },
        )?;
        let capital = if results["c3"].is_number() { "c3" } else { "rbc" };
        check_tax(&item, figures(&item, &results, ["pre_tax", capital]), formula);
        if let Some((_, other)) = tested.as_ref().filter(|(_, other)| *other != date) {
            item.warn(
                "different_dates",
                format!("the run is at {date}, but Phase I's is at {other}"),
            );
        }
        Some((figures(&item, &results, ["interest_rate_risk", "market_risk"]), date))
    });
    InterestAndMarket { by_factors, tested, variable_annuities }
}
