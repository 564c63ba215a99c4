//! One column of any system's results.

use std::collections::HashSet;
use std::path::Path;

use crate::findings::{BadInput, Findings, suggestion};
use crate::quantity::Quantity;
use crate::table::{Form, TableFile, is_number, is_total};

/// Pairs of scenario and amount. Scenarios are those of the column `scenario` where there is one,
/// and are otherwise numbered from 1.
pub fn read_amounts(file: &Path, form: &Form, column: &str) -> Result<Vec<(u32, f64)>, BadInput> {
    let findings = Findings::default();
    let amounts = read(file, form, column, &findings);
    Ok(findings.finish(amounts)?.0)
}

fn read(file: &Path, form: &Form, name: &str, findings: &Findings) -> Option<Vec<(u32, f64)>> {
    let mut table = TableFile::new(file, form).open(&[name, "scenario"], findings)?;
    let column = table.column(name);
    if column.is_none() {
        table.header_fault(
            name,
            format!("the column is missing; {}", suggestion(name, table.unused())),
        );
        return None;
    }
    let scenario = table.column("scenario");
    let (mut amounts, mut seen) = (Vec::new(), HashSet::new());
    // With no scenario numbers, only a row's first cell can show that it sums up the others.
    let first = table.all_columns().first().copied().filter(|_| scenario.is_none());
    let (label, mut are_numbered) = (first.filter(|&first| Some(first) != column), None);
    while let Some(row) = table.next_row() {
        let text = row.text(label).unwrap_or_default();
        let is_numbered = is_number(text.as_bytes());
        if is_total(&text) || *are_numbered.get_or_insert(is_numbered) && !is_numbered {
            row.fault(label, "this looks like a row of totals or averages; remove it, or add a `scenario` column");
        }
        let number = row.needed(scenario, row.whole(scenario, 0..=u32::MAX));
        if number.is_some_and(|number| !seen.insert(number)) {
            row.fault(
                scenario,
                "this scenario has a row already; a tail takes one amount for each",
            );
        }
        let amount = row.needed(column, row.number(column, Quantity::ANY));
        amounts.push((number.unwrap_or(amounts.len() as u32 + 1), amount.unwrap_or(f64::NAN)));
    }
    if amounts.is_empty() {
        findings.file_fault(file, "has no rows");
    }
    Some(amounts)
}
