//! Asset cash flows that another system has projected.
//!
//! A file may have a hundred million rows. So each is checked against the one before it and added to
//! its pool, and only a pool's totals are kept.

mod cells;
mod pool;
mod stream;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::PathBuf;

use c3_scenarios::ScenarioSet;
use jiff::civil::Date;

use super::Held;
use crate::findings::{Findings, quoted};
use crate::table::{Column, Row, TableFile};

/// The holdings that share one series of flows.
pub(crate) struct Group {
    pub(crate) portfolio: Option<String>,
    pub(super) kind: &'static str,
    pub(super) sale_order: Option<u32>,
    pub(super) count: usize,
    pub(super) book_value: f64,
    pub(super) market_value: Option<f64>,
    /// That of its first holding.
    pub(crate) line: u64,
}

impl Group {
    /// Adds a row to the group of this name.
    pub(super) fn join(
        groups: &mut BTreeMap<String, Self>,
        name: String,
        more: Self,
        (row, column): (&Row<'_>, Option<Column>),
    ) {
        let group = match groups.entry(name) {
            Entry::Vacant(place) => {
                place.insert(more);
                return;
            }
            Entry::Occupied(place) => place.into_mut(),
        };
        if (&group.portfolio, group.sale_order) != (&more.portfolio, more.sale_order) {
            let line = group.line;
            row.fault(
                column,
                format!(
                    "it shares its flows with line {line}, whose portfolio or sale order differs"
                ),
            );
        }
        if group.kind != more.kind {
            group.kind = "imported";
        }
        group.count += more.count;
        group.book_value += more.book_value;
        group.market_value = group.market_value.zip(more.market_value).map(|(a, b)| a + b);
    }
}

/// The flows that are still to be read, since they must cover the scenarios and the horizon.
pub(crate) struct Importing {
    pub(super) holdings: PathBuf,
    pub(super) files: Vec<TableFile>,
    /// In the order of their names.
    pub(crate) groups: Vec<(String, Group)>,
    pub(super) tolerance: f64,
    pub(super) date: Date,
}

impl Importing {
    /// The pools, each as one asset.
    pub(crate) fn read(&self, set: &ScenarioSet, months: usize, findings: &Findings) -> Vec<Held> {
        let (mut held, mut found) = (Vec::new(), vec![false; self.groups.len()]);
        for file in &self.files {
            let Some(pools) = stream::read(self, file, (set, months), &mut found, findings) else {
                return Vec::new();
            };
            held.extend(pools);
        }
        for ((name, group), _) in self.groups.iter().zip(found).filter(|(_, is_found)| !is_found) {
            let cause = format!("`cash_flows` has no rows for {}", quoted(name));
            findings.fault(&self.holdings, Some(group.line), None, cause);
        }
        held
    }
}
