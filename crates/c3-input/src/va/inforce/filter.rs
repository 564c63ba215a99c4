//! Leaving rows of an extract out by their codes, and accounting for them.

use std::collections::BTreeMap;

use c3_statutory::dollars;

use crate::findings::{quoted, short_name};
use crate::keys::{Section, Spec, keys};
use crate::table::{Column, Row, Table};

pub(super) const KEYS: Spec = keys! {
    "keep": Named(&List(&Text)), Else("every row"), "Values only the rows that have one of these codes in each named column, as in `{ STATUS = \"A\" }`";
    "leave_out": Named(&List(&Text)), Else("none"), "Leaves out the rows that have one of these codes in a named column, as in `{ STATUS = \"T\" }`";
};

/// For each column, some codes, and whether they are those to keep.
pub(super) struct Filter<C = String>(Vec<(C, Vec<String>, bool)>);

impl Filter {
    pub(super) fn read(section: &Section<'_>) -> Self {
        let mut tests = Vec::new();
        for (key, keeps) in [("keep", true), ("leave_out", false)] {
            for (column, item) in section.section(key).entries() {
                let codes = item
                    .list()
                    .into_iter()
                    .filter_map(|code| Some(code.text()?.trim().to_lowercase()));
                tests.push((column.to_owned(), codes.collect(), keeps));
            }
        }
        Self(tests)
    }

    pub(super) fn on(&self, table: &mut Table<'_>) -> Filter<Column> {
        Filter(
            self.0
                .iter()
                .filter_map(|(name, codes, keeps)| {
                    Some((table.required(name)?, codes.clone(), *keeps))
                })
                .collect(),
        )
    }
}

impl Filter<Column> {
    /// The column and the code for which a row is left out, if it is.
    pub(super) fn rejects(&self, row: &Row<'_>) -> Option<(Column, String)> {
        self.0.iter().find_map(|(column, codes, keeps)| {
            let code = row.text(Some(*column)).unwrap_or_default();
            (codes.contains(&code.to_lowercase()) != *keeps).then(|| (*column, code.into_owned()))
        })
    }
}

/// By column and code: the rows, and their accounts and two guarantees. Cents add up in any order.
#[derive(Default)]
pub(super) struct LeftOut(BTreeMap<(Column, String), [i128; 4]>);

impl LeftOut {
    pub(super) fn add(&mut self, why: (Column, String), amounts: [f64; 3]) {
        let [account, death, living] = amounts.map(|amount| (100.0 * amount).round() as i128);
        self.join(Self([(why, [1, account, death, living])].into()));
    }

    pub(super) fn join(&mut self, more: Self) {
        for (why, amounts) in more.0 {
            self.0
                .entry(why)
                .or_default()
                .iter_mut()
                .zip(amounts)
                .for_each(|(total, amount)| *total += amount);
        }
    }

    pub(super) fn rows(&self) -> i128 {
        self.0.values().map(|totals| totals[0]).sum()
    }

    /// The codes that rows were left out for.
    pub(super) fn codes(&self, table: &Table<'_>) -> String {
        let code = |((column, code), totals): (&(Column, String), &[i128; 4])| {
            format!(
                "{} with {} in `{}`",
                totals[0],
                if code.is_empty() { "a blank".into() } else { quoted(code) },
                table.name_of(*column)
            )
        };
        let more = if self.0.len() > 10 { ", and others" } else { "" };
        Vec::from_iter(self.0.iter().take(10).map(code)).join(", ") + more
    }

    pub(super) fn report(&self, table: &Table<'_>) {
        let [account, death, living] = [1, 2, 3].map(|at| {
            dollars(self.0.values().map(|totals| totals[at]).sum::<i128>() as f64 / 100.0)
        });
        if self.rows() > 0 {
            let message = format!(
                "{}: {} row(s) are left out ({}). They have an account value of {account}, death guarantees of {death} and living guarantees of {living}.",
                short_name(&table.file),
                self.rows(),
                self.codes(table)
            );
            table.findings.warn("rows_left_out", message);
        }
    }
}
