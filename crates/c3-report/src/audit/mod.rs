//! What `c3 explain` writes: a recording as CSV, and as a workbook of live formulas.

mod book;
mod layout;
mod names;
mod story;

use std::collections::HashSet;

use c3_projection::audit::{Audit, Place};

use crate::{Cell, Frame, Table};
use layout::SHEETS;

/// For each of a contract's cohorts: its start age, its weight, and whether it is the one explained.
pub type Cohorts = Vec<(String, f64, bool)>;

/// A recording, with what it is of.
#[derive(Debug)]
pub struct Explanation {
    /// The contract; none for the whole block.
    pub contract: Option<String>,
    /// The scenario's number.
    pub scenario: u32,
    /// The key of the rule set that it is under.
    pub rule: &'static str,
    /// What else a reader must know, each with its label.
    pub facts: Vec<(&'static str, String)>,
    /// Its withdrawal cohorts in the standard projection.
    pub cohorts: Cohorts,
    /// The recording.
    pub audit: Audit,
}

/// What a recording is of, which decides its story and what its names mean.
#[derive(Debug, Clone, Copy)]
enum Subject {
    Variable,
    VariableBlock,
    Fixed,
    FixedBlock,
}

impl Explanation {
    fn subject(&self) -> Subject {
        match (self.rule == "c3p1", self.contract.is_some()) {
            (false, true) => Subject::Variable,
            (false, false) => Subject::VariableBlock,
            (true, true) => Subject::Fixed,
            (true, false) => Subject::FixedBlock,
        }
    }

    /// The contract's cohorts, if it has any.
    pub fn cohort_table(&self) -> Option<Table> {
        let row = |(start, weight, is_shown): &(String, f64, bool)| {
            vec![
                start.as_str().into(),
                Cell::number(*weight, 8),
                if *is_shown { "explained" } else { "" }.into(),
            ]
        };
        Some(Table::new(
            "Withdrawal cohorts",
            ["Start age", "Weight", ""],
            self.cohorts.iter().map(row),
        ))
        .filter(|table| !table.is_empty())
    }

    /// One row a month. A contract's starts at month 1, as its month 0 is its in-force row.
    pub fn csv(&self) -> String {
        self.frame().csv_with_blanks(f64::is_nan)
    }

    /// The same as a table, with NaN for a blank.
    pub fn frame(&self) -> Frame {
        let mut months = Vec::from_iter(self.audit.months());
        months.retain(|&month| month > 0 || self.contract.is_none());
        let (mut frame, mut taken) = (Frame::default(), HashSet::new());
        self.contract.iter().for_each(|id| frame.texts("contract_id", months.iter().map(|_| id)));
        frame.numbers("scenario", months.iter().map(|_| self.scenario));
        frame.numbers("month", months.iter().map(|&month| month as u32));
        let columns = SHEETS.iter().flat_map(|&(sheet, _)| self.audit.columns(sheet));
        for (at, column) in columns.filter(|(_, column)| taken.insert(&column.name)) {
            let value = |&month: &usize| self.audit.value(Place::Monthly(at, month));
            frame
                .numbers(&column.name, months.iter().map(|month| value(month).unwrap_or(f64::NAN)));
        }
        frame
    }
}
