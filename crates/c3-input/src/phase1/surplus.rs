//! Surplus paths that another system has projected.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use c3_statutory::phase1::SurplusPaths;
use c3_statutory::{Warning, dollars};

use crate::findings::{BadInput, Findings, quoted, short_name};
use crate::limits;
use crate::quantity::Quantity;
use crate::table::{Form, TableFile, is_total};

/// One scenario's surplus, yield and line, by portfolio and year.
type Rows = BTreeMap<(String, u32), (f64, Option<f64>, u64)>;

/// Reads the columns `scenario,year,surplus,ust_1y`, and `portfolio` if it is there.
pub fn read_surplus_paths(
    file: &Path,
    form: &Form,
) -> Result<(Vec<SurplusPaths>, Vec<Warning>), BadInput> {
    let findings = Findings::default();
    let paths = read(file, form, &findings);
    findings.finish(paths)
}

fn read(file: &Path, form: &Form, findings: &Findings) -> Option<Vec<SurplusPaths>> {
    let mut table =
        TableFile::new(file, form).open(&["scenario", "year", "surplus", "ust_1y"], findings)?;
    let portfolio = table.column("portfolio");
    let [scenario, year, surplus, rate] =
        ["scenario", "year", "surplus", "ust_1y"].map(|name| table.required(name));
    table.report_unused();
    let mut scenarios: BTreeMap<u32, Rows> = BTreeMap::new();
    let mut totals = None;
    while let Some(row) = table.next_row() {
        let keys = row
            .needed(scenario, row.whole(scenario, 0..=u32::MAX))
            .zip(row.needed(year, row.whole(year, 0..=limits::YEARS)));
        if row.text(portfolio).is_some_and(|name| is_total(&name)) {
            totals = totals.or(Some(row.line()));
        }
        let values = (
            row.needed(surplus, row.number(surplus, Quantity::SIGNED_AMOUNT)).unwrap_or(0.0),
            row.number(rate, Quantity::YIELD),
            row.line(),
        );
        if let Some((number, at)) = keys
            && scenarios
                .entry(number)
                .or_default()
                .insert((row.text(portfolio).unwrap_or_default().into_owned(), at), values)
                .is_some()
        {
            row.fault(year, format!("scenario {number} has year {at} twice"));
        }
    }
    if findings.fault_count() > 0 {
        return None;
    }
    let mut openings = scenarios.values().flatten().filter(|((_, year), _)| *year == 0);
    // Under a dollar is another system's rounding.
    if let Some((_, &(amount, _, line))) = openings.find(|(_, row)| row.0.abs() >= 1.0) {
        let (file, amount) = (short_name(file), dollars(amount));
        let message = format!(
            "{file}, line {line}: surplus starts at {amount}. The rule starts with assets equal to reserves, so that it is 0."
        );
        findings.warn("opening_surplus", message);
    }
    let keys = || scenarios.values().flat_map(BTreeMap::keys);
    let (portfolios, last): (BTreeSet<&String>, _) = (
        keys().map(|key| &key.0).collect(),
        keys().map(|key| key.1).max().filter(|&last| last > 0),
    );
    if totals.is_some() && portfolios.len() > 1 {
        findings.fault(
            file,
            totals,
            Some("portfolio"),
            "this looks like the total of the others; remove it",
        );
    }
    let Some(last) = last else {
        findings.file_fault(file, "has no year after year 0");
        return None;
    };
    let paths = |(&scenario, rows): (&u32, &Rows)| {
        let mut paths = SurplusPaths { scenario, one_year: Vec::new(), surplus: Vec::new() };
        for &name in &portfolios {
            let mut surplus = Vec::new();
            for year in 0..=last {
                let Some(&(amount, rate, line)) = rows.get(&(name.clone(), year)) else {
                    let whose = if name.is_empty() {
                        String::new()
                    } else {
                        format!(" of portfolio {}", quoted(name))
                    };
                    findings.fault(
                        file,
                        rows.values().map(|row| row.2).min(),
                        Some("year"),
                        format!("scenario {scenario} has no row for year {year}{whose}"),
                    );
                    break;
                };
                // The last year's yield discounts nothing, and may be blank.
                match (
                    rate.or(paths.one_year.last().copied().filter(|_| year == last)),
                    paths.one_year.get(year as usize),
                ) {
                    (None, _) => {
                        findings.fault(file, Some(line), Some("ust_1y"), "the cell is blank")
                    }
                    (Some(rate), None) => paths.one_year.push(rate),
                    (Some(rate), Some(&earlier)) if rate != earlier => findings.fault(
                        file,
                        Some(line),
                        Some("ust_1y"),
                        "portfolios can be added only on the same rates",
                    ),
                    _ => {}
                }
                surplus.push(amount);
            }
            paths.surplus.push(surplus);
        }
        paths
    };
    Some(scenarios.iter().map(paths).collect())
}
