//! A history of 20-year Treasury yields.

use std::collections::BTreeMap;
use std::path::Path;

use c3_statutory::Warning;

use crate::findings::{BadInput, Findings, short_name};
use crate::quantity::Quantity;
use crate::table::{Form, TableFile};

/// The last yield of each month, with its year and month, oldest first and with none missing.
type History = Vec<(u32, u32, f64)>;

/// No month's last business day is earlier, even with a market closed for a day or two.
const LATE_IN_MONTH: i8 = 24;

/// The months up to the December before `year`, or else up to the last December.
pub fn read_long_rate_history(
    file: &Path,
    form: &Form,
    column: Option<&str>,
    in_percent: bool,
    year: Option<u32>,
) -> Result<(History, Vec<Warning>), BadInput> {
    let findings = Findings::default();
    let history = read(file, form, column, in_percent, year, &findings);
    findings.finish(history)
}

fn read(
    file: &Path,
    form: &Form,
    column: Option<&str>,
    in_percent: bool,
    wanted: Option<u32>,
    findings: &Findings,
) -> Option<History> {
    const DATES: [&str; 3] = ["date", "observation_date", "time_period"];
    let mut table =
        TableFile::new(file, form).open(&[&DATES[..], &["year", "month"]].concat(), findings)?;
    let rate = match column {
        Some(name) => table.required(name),
        None => ["ust_20y", "y20", "20 Yr", "DGS20", "RIFLGFCY20_N.B"]
            .iter()
            .find_map(|name| table.column(name))
            .or_else(|| table.required("20y")),
    };
    let date = DATES.iter().find_map(|name| table.column(name));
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
    let mut months: BTreeMap<_, _> = days
        .into_iter()
        .map(|((year, month, day), (value, line))| ((year, month), (day, value, line)))
        .collect();
    if findings.fault_count() > 0 {
        return None;
    }
    if months.is_empty() {
        findings.file_fault(file, "has no yields");
    }
    let after_last = || months.keys().rfind(|&&(_, month)| month == 12).map(|&(year, _)| year + 1);
    let end = (wanted.or_else(after_last).unwrap_or(0), 1);
    for (&(year, month), (&next, &(.., line))) in months.keys().zip(months.iter().skip(1)) {
        let first = (year + month / 12, month % 12 + 1);
        if next != first && first < end {
            let last = if next.1 == 1 { (next.0 - 1, 12) } else { (next.0, next.1 - 1) };
            let cause = format!(
                "the history has a gap after {year}-{month:02}: no yields from {}-{:02} to {}-{:02}. Add a \
                 row for each of those months from another source, or give --year {} or earlier",
                first.0, first.1, last.0, last.1, first.0
            );
            findings.fault(file, Some(line), None, cause);
        }
    }
    months.split_off(&end);
    let early = Vec::from_iter(months.iter().filter(|(_, (day, ..))| *day < LATE_IN_MONTH));
    if let Some(((year, month), (day, _, line))) =
        early.last().filter(|_| 2 * early.len() < months.len())
    {
        let message = format!(
            "{}: {} month(s) stop before their end, and their last yield stands for the month-end's. The \
             latest stops on {year}-{month:02}-{day:02}, at line {line}; add the later days.",
            short_name(file),
            early.len()
        );
        findings.warn("history_stops_mid_month", message);
    }
    Some(months.into_iter().map(|((year, month), (_, value, _))| (year, month, value)).collect())
}
