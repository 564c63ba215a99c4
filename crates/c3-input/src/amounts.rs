//! One column of any system's results.

use std::collections::HashSet;
use std::path::Path;

use c3_statutory::Warning;

use crate::findings::{BadInput, Findings, quoted, suggestion};
use crate::quantity::Quantity;
use crate::table::{Column, Form, Row, Table, TableFile, is_number, is_total};

type Amounts = Vec<(u32, f64)>;

/// How other systems begin their word for a scenario.
const SCENARIO_WORDS: [&str; 6] = ["scen", "scn", "trial", "simulation", "iteration", "path"];

/// A column of labels, watched for a sign that the rows are not one for each scenario.
struct Labels {
    column: Column,
    name: String,
    seen: HashSet<String>,
    /// The first label that came again, and its line.
    repeat: Option<(String, u64)>,
    has_amounts: bool,
}

impl Labels {
    fn note(&mut self, row: &Row<'_>) {
        let Some(text) = row.text(Some(self.column)).filter(|_| !self.has_amounts) else { return };
        self.has_amounts = text.parse::<f64>().is_ok_and(|number| number.fract() != 0.0);
        if !self.seen.insert(text.to_string()) {
            self.repeat.get_or_insert((text.into_owned(), row.line()));
        }
    }

    fn names_scenarios(&self) -> bool {
        self.name.split('_').any(|word| SCENARIO_WORDS.iter().any(|start| word.starts_with(start)))
    }
}

/// Rows are taken as scenarios if some column tells them apart, or none labels them at all.
fn check_labels(table: &Table<'_>, mut labels: Vec<Labels>) {
    labels.retain(|labels| !labels.has_amounts && labels.seen.len() > 1);
    if labels.iter().any(Labels::names_scenarios) {
        labels.retain(Labels::names_scenarios);
    }
    if let Some(first @ Labels { repeat: Some((label, line)), name, .. }) = labels.first()
        && labels.iter().all(|labels| labels.repeat.is_some())
    {
        let cure = "a tail takes one amount for each scenario, so add up each one's rows first";
        if first.names_scenarios() {
            let cause = format!(
                "{} has a row already, and there are {} such scenarios; {cure}",
                quoted(label),
                first.seen.len()
            );
            table.cell_fault(*line, first.column, cause);
        } else {
            let message = format!(
                "No column tells the rows apart: `{name}` repeats at line {line}. Each row is taken as a scenario; {cure}."
            );
            table.findings.warn("doubtful_rows", message);
        }
    }
}

/// Pairs of scenario and amount. Scenarios are those of the column `scenario` where there is one,
/// and are otherwise numbered from 1.
pub fn read_amounts(
    file: &Path,
    form: &Form,
    column: &str,
) -> Result<(Amounts, Vec<Warning>), BadInput> {
    let findings = Findings::default();
    let amounts = read(file, form, column, &findings);
    findings.finish(amounts)
}

fn read(file: &Path, form: &Form, name: &str, findings: &Findings) -> Option<Amounts> {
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
    let others = if scenario.is_none() { table.unused_columns() } else { Vec::new() };
    let label = others.first().map(|&(first, _)| first).filter(|&first| Some(first) < column);
    let mut are_numbered = None;
    let watched = |(column, name)| Labels {
        column,
        name,
        seen: HashSet::new(),
        repeat: None,
        has_amounts: false,
    };
    let mut labels: Vec<Labels> = others.into_iter().map(watched).collect();
    while let Some(row) = table.next_row() {
        labels.iter_mut().for_each(|labels| labels.note(&row));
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
    check_labels(&table, labels);
    if amounts.is_empty() {
        findings.file_fault(file, "has no rows");
    }
    Some(amounts)
}
