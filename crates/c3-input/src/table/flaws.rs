//! Cells whose stored value is not what they mean: merged ones, errors, and formulas never calculated.

use std::ops::Range;

use super::{Column, Row, Table};
use crate::findings::quoted;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Merged,
    Uncalculated,
    /// A formula's 0, which may be true.
    PerhapsUncalculated,
}

/// Rows and columns count from 0.
#[derive(Debug, Clone, Copy)]
pub(super) struct Flaw {
    pub(super) kind: Kind,
    pub(super) start: (u32, u32),
    pub(super) end: (u32, u32),
}

/// As Excel shows them, and so saves them in a text file too.
const ERRORS: [&str; 10] = [
    "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!",
    "#DATA!",
];

/// A cell's name, such as `AB7`.
fn address((row, column): (u32, u32)) -> String {
    format!("{}{}", crate::findings::letters(column as usize), u64::from(row) + 1)
}

impl Flaw {
    /// The columns that it spoils. Of cells merged along one row, the first keeps its value.
    fn columns(&self) -> Range<usize> {
        let keeps_first = self.kind == Kind::Merged && self.start.0 == self.end.0;
        self.start.1 as usize + usize::from(keeps_first)..self.end.1 as usize + 1
    }
}

impl Table<'_> {
    fn is_read(&self, at: usize) -> bool {
        !self.keys[at].is_empty() && (self.used[at] || self.uses_all.get())
    }

    /// Reports the current row's flaws in the columns that are read, and tells whether there were any.
    pub(super) fn report_flaws(&self) -> bool {
        let mut is_flawed = false;
        let row = || Row::of(self);
        let this = self.records.line - 1;
        while let Some(flaw) = self.records.sheet().and_then(|sheet| {
            sheet.flaws.get(self.flaws_passed.get()).filter(|flaw| u64::from(flaw.start.0) <= this)
        }) {
            self.flaws_passed.set(self.flaws_passed.get() + 1);
            let mut columns = flaw.columns().take_while(|&at| at < self.keys.len());
            let at = columns.find(|&at| self.is_read(at));
            let Some(column) = at.filter(|_| u64::from(flaw.end.0) >= this).map(Column) else {
                continue;
            };
            let (first, last) = (address(flaw.start), address(flaw.end));
            let cause = match flaw.kind {
                Kind::Merged => format!(
                    "cells {first}:{last} are merged, and only the first has the value; unmerge them and fill each"
                ),
                Kind::Uncalculated => format!(
                    "cell {first} is a formula that was never calculated; calculate the workbook and save it as .xlsx, or paste its values"
                ),
                Kind::PerhapsUncalculated => {
                    row().doubt_cell(column, "have a formula that may never have been calculated", || {
                        format!("{first} holds 0; if that is wrong, calculate the workbook and save it")
                    });
                    continue;
                }
            };
            row().fault(Some(column), cause);
            is_flawed = true;
        }
        if self.records.record().may_have_hash_mark() {
            for column in (0..self.keys.len()).filter(|&at| self.is_read(at)).map(Column) {
                if let Some(text) =
                    row().text(Some(column)).filter(|text| ERRORS.contains(&&**text))
                {
                    let cause =
                        "is a spreadsheet's error; mend it, or say what it means in `values`";
                    row().fault(Some(column), format!("{} {cause}", quoted(&text)));
                    is_flawed = true;
                }
            }
        }
        is_flawed
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn cells_have_excels_names() {
        let names = [(0, 0), (6, 25), (6, 26), (1, 701), (1, 702), (0, 16_383)].map(super::address);
        assert_eq!(names, ["A1", "Z7", "AA7", "ZZ2", "AAA2", "XFD1"]);
    }
}
