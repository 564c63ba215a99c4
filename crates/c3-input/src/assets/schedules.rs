//! The file of sinking funds and stepped calls.

use std::collections::BTreeMap;
use std::path::Path;

use c3_projection::assets::{Bond, Call};
use c3_statutory::dollars;
use jiff::civil::Date;

use crate::findings::{Findings, quoted};
use crate::month_of;
use crate::quantity::Quantity;
use crate::table::TableFile;

/// For each 100 of par.
pub(super) const CALL_PRICE: Quantity = Quantity::between(50.0, 200.0);

struct Entry {
    /// From the valuation date, and negative before it.
    month: i32,
    line: u64,
    principal: Option<f64>,
    call_price: Option<f64>,
}

/// The rows that no holding has taken yet.
pub(super) struct Schedules<'a> {
    file: &'a Path,
    findings: &'a Findings,
    by_asset: BTreeMap<String, Vec<Entry>>,
}

/// One holding's rows, in the order of their dates.
pub(super) struct Schedule<'a> {
    file: &'a Path,
    findings: &'a Findings,
    entries: Vec<Entry>,
}

impl<'a> Schedules<'a> {
    pub(super) fn read(file: Option<&'a TableFile>, date: Date, findings: &'a Findings) -> Self {
        let path = file.map_or(Path::new(""), |file| &file.path);
        let mut all = Self { file: path, findings, by_asset: BTreeMap::new() };
        let Some(table) = file.and_then(|file| file.open(&["asset_id", "date"], findings)) else {
            return all;
        };
        let mut table = table.without_totals("date");
        let [principal, call_price] = ["principal", "call_price"].map(|name| table.column(name));
        let [id, day] = ["asset_id", "date"].map(|name| table.required(name));
        table.report_unused();
        while let Some(row) = table.next_row() {
            if row.is_blank(principal) && row.is_blank(call_price) {
                row.fault(None, "the row has neither a `principal` nor a `call_price`");
            }
            let (id, day) = (row.needed(id, row.text(id)), row.needed(day, row.date(day)));
            let Some((id, day)) = id.zip(day) else { continue };
            all.by_asset.entry(id.into_owned()).or_default().push(Entry {
                month: month_of(day).since(month_of(date)),
                line: row.line(),
                principal: row.number(principal, Quantity::AMOUNT),
                call_price: row.number(call_price, CALL_PRICE),
            });
        }
        table.finish();
        all
    }

    pub(super) fn take(&mut self, id: &str) -> Schedule<'a> {
        let mut entries = self.by_asset.remove(id).unwrap_or_default();
        entries.sort_by_key(|entry| entry.month);
        Schedule { file: self.file, findings: self.findings, entries }
    }

    pub(super) fn finish(self) {
        for (id, entries) in self.by_asset {
            let cause = format!("no holding is named {}", quoted(&id));
            self.findings.fault(self.file, Some(entries[0].line), Some("asset_id"), cause);
        }
    }
}

impl Schedule<'_> {
    fn fault(&self, entry: &Entry, column: &str, cause: impl Into<String>) {
        self.findings.fault(self.file, Some(entry.line), Some(column), cause);
    }

    /// For a holding that can have no schedule.
    pub(super) fn refuse(&self) {
        for entry in self.entries.iter().take(1) {
            self.fault(
                entry,
                "asset_id",
                "only a fixed-rate bond or a commercial loan can have a schedule",
            );
        }
    }

    /// The entries that have this amount. Two in one month are a fault.
    fn with(&self, column: &str, amount: fn(&Entry) -> Option<f64>) -> Vec<(&Entry, f64)> {
        let found =
            Vec::from_iter(self.entries.iter().filter_map(|entry| Some((entry, amount(entry)?))));
        for pair in found.windows(2).filter(|pair| pair[0].0.month == pair[1].0.month) {
            self.fault(
                pair[1].0,
                column,
                format!("line {} has this holding and month too", pair[0].0.line),
            );
        }
        found
    }

    pub(super) fn has_principal(&self) -> bool {
        self.entries.iter().any(|entry| entry.principal.is_some())
    }

    pub(super) fn calls(&self) -> Vec<Call> {
        let call = |(entry, price): (&Entry, f64)| Call {
            from: entry.month.max(0) as usize,
            price: price / 100.0,
        };
        self.with("call_price", |entry| entry.call_price).into_iter().map(call).collect()
    }

    /// Those that are still to come.
    pub(super) fn repayments(&self, bond: &Bond) -> Vec<(usize, f64)> {
        let (mut due, mut total) = (Vec::new(), 0.0);
        for (entry, amount) in self.with("principal", |entry| entry.principal) {
            let Ok(month @ 1..) = usize::try_from(entry.month) else { continue };
            total += amount;
            if month > bond.maturity || !bond.pays_in(month) {
                self.fault(entry, "date", "the holding has no coupon in this month; they are counted back from its `maturity_date`");
            } else if total > bond.par + 1.0 {
                let [total, par] = [total, bond.par].map(dollars);
                self.fault(
                    entry,
                    "principal",
                    format!(
                        "the repayments come to {total} here, which is above the `par` of {par}"
                    ),
                );
                break;
            }
            due.push((month, amount));
        }
        due
    }
}
