//! Where each of a recording's cells stands in the workbook.

use std::collections::{HashMap, HashSet};

use c3_projection::audit::{Audit, Input, Place, Sheet};
use rust_xlsxwriter::utility::row_col_to_cell;
use rust_xlsxwriter::{Color, Format, Formula, Worksheet, XlsxError};

use crate::workbook::TOP;

pub(super) const SHEETS: [(Sheet, &str); 3] =
    [(Sheet::Projection, "Projection"), (Sheet::Scenario, "Scenario"), (Sheet::Rates, "Rates")];
pub(super) const WORKINGS: &str = "Workings";
/// A monthly sheet has each column's heading above its name.
pub(super) const FIRST_ROW: u32 = 2;

/// Where each of a recording's cells goes.
pub(super) struct Layout<'a> {
    pub(super) audit: &'a Audit,
    pub(super) months: Vec<usize>,
    /// The sheet and the column of each of the recording's columns.
    pub(super) columns: HashMap<usize, (&'static str, u16)>,
    /// What formulas call each input.
    pub(super) names: HashMap<Place, String>,
}

pub(super) fn typed() -> Format {
    Format::new().set_font_color(Color::Blue)
}

impl<'a> Layout<'a> {
    pub(super) fn new(audit: &'a Audit) -> Self {
        let mut columns = HashMap::new();
        for (sheet, name) in SHEETS {
            let places = 1..u16::MAX;
            columns.extend(
                audit
                    .columns(sheet)
                    .into_iter()
                    .zip(places)
                    .map(|((at, _), place)| (at, (name, place))),
            );
        }
        let mut taken = HashSet::new();
        let name = |(place, input): (Place, &Input)| {
            let words = input
                .key
                .as_ref()
                .map_or(input.name.to_owned(), |key| format!("{}_{key}", input.name));
            let letter =
                |c: char| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' };
            let mut name: String = words.chars().map(letter).take(100).collect();
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            (place, name)
        };
        Self { audit, months: audit.months(), columns, names: audit.inputs().map(name).collect() }
    }

    pub(super) fn row(&self, month: usize) -> u32 {
        FIRST_ROW + self.months.partition_point(|&earlier| earlier < month) as u32
    }

    /// A cell's address, as seen from this sheet.
    pub(super) fn address(&self, place: Place, from: &str) -> String {
        let (sheet, cell) = match place {
            Place::Input(_) => return self.names[&place].clone(),
            Place::Monthly(at, month) => {
                (self.columns[&at].0, row_col_to_cell(self.row(month), self.columns[&at].1))
            }
            Place::Working(at) => (WORKINGS, row_col_to_cell(TOP + at as u32, 1)),
        };
        if sheet == from { cell } else { format!("{sheet}!{cell}") }
    }

    pub(super) fn write_cell(
        &self,
        sheet: &mut Worksheet,
        (row, column): (u32, u16),
        place: Place,
        format: &Format,
    ) -> Result<(), XlsxError> {
        let (Some(value), from) = (self.audit.value(place), sheet.name()) else { return Ok(()) };
        match self.audit.formula(place, &|other| self.address(other, &from)) {
            Some(text) => sheet.write_formula_with_format(
                row,
                column,
                Formula::new(text).set_result(value.to_string()),
                format,
            )?,
            None => sheet.write_number_with_format(row, column, value, &typed())?,
        };
        Ok(())
    }

    /// For each of the workings, the first cell of a column that depends on it.
    pub(super) fn users_of_workings(&self) -> HashMap<Place, (&'a str, usize)> {
        let mut users = HashMap::new();
        let columns =
            Vec::from_iter(SHEETS.iter().flat_map(|&(sheet, _)| self.audit.columns(sheet)));
        for (&month, &(at, column)) in
            self.months.iter().flat_map(|month| columns.iter().map(move |one| (month, one)))
        {
            let waiting = std::cell::RefCell::new(vec![Place::Monthly(at, month)]);
            let note = |place: Place| {
                waiting.borrow_mut().extend(matches!(place, Place::Working(_)).then_some(place));
                String::new()
            };
            while let Some(place) = { waiting.borrow_mut().pop() } {
                let is_known = users.contains_key(&place);
                if !is_known {
                    users.extend(
                        matches!(place, Place::Working(_))
                            .then_some((place, (&*column.name, month))),
                    );
                    self.audit.formula(place, &note);
                }
            }
        }
        users
    }
}
