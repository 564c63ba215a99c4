//! A history of 20-year Treasury yields.

use std::collections::BTreeMap;
use std::path::Path;

use crate::findings::{BadInput, Findings};
use crate::quantity::Quantity;
use crate::table::{Form, TableFile};

/// The last yield of each month, with its year and month, oldest first and with none missing.
pub fn read_long_rate_history(
    file: &Path,
    form: &Form,
    column: Option<&str>,
    in_percent: bool,
) -> Result<Vec<(u32, u32, f64)>, BadInput> {
    let findings = Findings::default();
    let history = read(file, form, column, in_percent, &findings);
    Ok(findings.finish(history)?.0)
}

fn read(
    file: &Path,
    form: &Form,
    column: Option<&str>,
    in_percent: bool,
    findings: &Findings,
) -> Option<Vec<(u32, u32, f64)>> {
    let mut table = TableFile::new(file, form)
        .open(&["date", "observation_date", "year", "month"], findings)?;
    let rate = match column {
        Some(name) => table.required(name),
        None => ["ust_20y", "y20", "20 Yr", "DGS20"]
            .iter()
            .find_map(|name| table.column(name))
            .or_else(|| table.required("20y")),
    };
    let date = table.column("date").or_else(|| table.column("observation_date"));
    let [year, month] =
        ["year", "month"].map(|name| if date.is_some() { None } else { table.required(name) });
    let (quantity, unit) =
        if in_percent { (Quantity::between(0.1, 50.0), 100.0) } else { (Quantity::YIELD, 1.0) };

    let mut days = BTreeMap::new();
    while let Some(row) = table.next_row() {
        let day = match row.needed(date, row.date(date)) {
            Some(date) => Some((date.year() as u32, date.month() as u32, date.day())),
            None => row
                .needed(year, row.whole(year, 1850..=2200))
                .zip(row.needed(month, row.whole(month, 1..=12)))
                .map(|(y, m)| (y, m, 0)),
        };
        if !in_percent && row.number(rate, Quantity::ANY).is_some_and(|value| value > 0.5) {
            row.fault(rate, "the yield is above 0.5; for yields in percent, use --percent");
            continue;
        }
        // Daily files leave holidays blank.
        if let Some((day, value)) = day.zip(row.number(rate, quantity))
            && days.insert(day, (value / unit, row.line())).is_some()
        {
            row.fault(date.or(month), "this date has a row already");
        }
    }
    let months: BTreeMap<_, _> =
        days.into_iter().map(|((year, month, _), last)| ((year, month), last)).collect();
    if findings.fault_count() > 0 {
        return None;
    }
    for (&(year, month), (&next, &(_, line))) in months.keys().zip(months.iter().skip(1)) {
        if next != (year + month / 12, month % 12 + 1) {
            findings.fault(
                file,
                Some(line),
                None,
                format!("the history has a gap after {year}-{month:02}"),
            );
        }
    }
    if months.is_empty() {
        findings.file_fault(file, "has no yields");
    }
    Some(months.into_iter().map(|((year, month), (value, _))| (year, month, value)).collect())
}
