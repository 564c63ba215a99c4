//! What `c3 explain` writes: a recording as CSV, and as a workbook of live formulas.

use std::collections::{HashMap, HashSet};

use c3_projection::audit::{Audit, Input, Place, Sheet};
use rust_xlsxwriter::utility::{column_number_to_name, row_col_to_cell};
use rust_xlsxwriter::{Color, Format, FormatAlign, Formula, Workbook, Worksheet, XlsxError};

use crate::workbook::{heading, saved, timeless};
use crate::{Cell, Frame, Table};

const SHEETS: [(Sheet, &str); 3] =
    [(Sheet::Projection, "Projection"), (Sheet::Scenario, "Scenario"), (Sheet::Rates, "Rates")];
const WORKINGS: &str = "Workings";

/// The inputs that come from the in-force file, besides the riders' bases.
const OF_THE_CONTRACT: [&str; 16] = [
    "automatic_withdrawal",
    "count",
    "fund_value",
    "segment_value",
    "premium",
    "annual_premium",
    "premium_by_month",
    "withdrawal_by_month",
    "withdrawal_balance",
    "late_floor",
    "account",
    "face",
    "payment",
    "balance",
    "credited_rate",
    "reference_yield",
];

/// For each of a contract's cohorts: its start age, its weight, and whether it is the one explained.
pub type Cohorts = Vec<(String, f64, bool)>;

const GUIDE: [&str; 4] = [
    "Blue cells on Contract, Assumptions and Scenario are inputs. Change one, and the other sheets recalculate.",
    "Projection has each formula, then the engine's value for the original inputs, then their difference.",
    "Balances and bases are for one contract; flows, account_value and reserve are for the whole in-force row.",
    "Dates, ages, the choice of riders, and fees or rates of 0 decide which formulas there are. To change those, run c3 explain again.",
];

/// A recording, with what it is of.
#[derive(Debug)]
pub struct Explanation {
    /// The contract; none for the whole block.
    pub contract: Option<String>,
    /// The scenario's number.
    pub scenario: u32,
    /// What else a reader must know, each with its label.
    pub facts: Vec<(&'static str, String)>,
    /// Its withdrawal cohorts in the standard projection.
    pub cohorts: Cohorts,
    /// The recording.
    pub audit: Audit,
}

impl Explanation {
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

    /// The workbook's bytes.
    pub fn workbook(&self) -> Result<Vec<u8>, XlsxError> {
        let (layout, mut workbook) = (Layout::new(&self.audit), timeless()?);
        self.write_about(workbook.add_worksheet().set_name("About")?, &layout)?;
        if !self.cohorts.is_empty() {
            let sheet = workbook.add_worksheet().set_name("Cohorts")?;
            sheet.write_row_with_format(0, 0, ["Start age", "Weight", ""], &heading())?;
            for (row, (start, weight, is_shown)) in (1..).zip(&self.cohorts) {
                sheet.write_string(row, 0, start)?.write_number(row, 1, *weight)?;
                sheet.write_string(row, 2, if *is_shown { "explained here" } else { "" })?;
            }
        }
        layout.write_inputs(&mut workbook, "Contract", true)?;
        layout.write_inputs(&mut workbook, "Assumptions", false)?;
        for (sheet, name) in [SHEETS[1], SHEETS[2], SHEETS[0]] {
            if !self.audit.columns(sheet).is_empty() {
                layout.write_months(workbook.add_worksheet().set_name(name)?, sheet)?;
            }
        }
        if self.audit.workings().next().is_some() {
            layout.write_workings(workbook.add_worksheet().set_name(WORKINGS)?)?;
        }
        saved(workbook)
    }

    fn write_about(&self, sheet: &mut Worksheet, layout: &Layout<'_>) -> Result<(), XlsxError> {
        let subject = ("Contract", self.contract.clone().unwrap_or("the whole block".into()));
        let facts = [subject, ("Scenario", self.scenario.to_string())]
            .into_iter()
            .chain(self.facts.clone());
        let (bold, mut row) = (Format::new().set_bold(), 0);
        for (label, fact) in facts {
            sheet.write_string_with_format(row, 0, label, &bold)?.write_string(row, 1, fact)?;
            row += 1;
        }
        // The last row of Projection has each column's greatest difference.
        let last = layout.months.len() + 2;
        let columns = 3 * self.audit.columns(Sheet::Projection).len() as u16;
        let greatest = format!("=MAX(Projection!B{last}:{}{last})", column_number_to_name(columns));
        let format = Format::new().set_num_format("0.000000").set_align(FormatAlign::Left);
        sheet.write_string_with_format(row, 0, "Greatest difference", &bold)?;
        sheet.write_formula_with_format(row, 1, check(greatest), &format)?;
        sheet
            .write_column(row + 2, 0, GUIDE)?
            .set_column_width(0, 24)?
            .set_column_width(1, 70)
            .map(drop)
    }
}

/// Where each of a recording's cells goes.
struct Layout<'a> {
    audit: &'a Audit,
    months: Vec<usize>,
    /// The sheet and the column of each of the recording's columns.
    columns: HashMap<usize, (&'static str, u16)>,
    /// What formulas call each input.
    names: HashMap<Place, String>,
}

fn typed() -> Format {
    Format::new().set_font_color(Color::Blue)
}

impl<'a> Layout<'a> {
    fn new(audit: &'a Audit) -> Self {
        let mut columns = HashMap::new();
        for (sheet, name) in SHEETS {
            let places = (1..u16::MAX).step_by(if sheet == Sheet::Projection { 3 } else { 1 });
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

    fn row(&self, month: usize) -> u32 {
        1 + self.months.partition_point(|&earlier| earlier < month) as u32
    }

    /// A cell's address, as seen from this sheet.
    fn address(&self, place: Place, from: &str) -> String {
        let (sheet, cell) = match place {
            Place::Input(_) => return self.names[&place].clone(),
            Place::Monthly(at, month) => {
                (self.columns[&at].0, row_col_to_cell(self.row(month), self.columns[&at].1))
            }
            Place::Working(at) => (WORKINGS, row_col_to_cell(1 + at as u32, 1)),
        };
        if sheet == from { cell } else { format!("{sheet}!{cell}") }
    }

    fn write_cell(
        &self,
        sheet: &mut Worksheet,
        (row, column): (u32, u16),
        place: Place,
        format: &Format,
    ) -> Result<Option<f64>, XlsxError> {
        let (Some(value), from) = (self.audit.value(place), sheet.name()) else { return Ok(None) };
        match self.audit.formula(place, &|other| self.address(other, &from)) {
            Some(text) => sheet.write_formula_with_format(
                row,
                column,
                Formula::new(text).set_result(value.to_string()),
                format,
            )?,
            None => sheet.write_number_with_format(row, column, value, &typed())?,
        };
        Ok(Some(value))
    }

    fn write_inputs(
        &self,
        workbook: &mut Workbook,
        title: &str,
        of_the_contract: bool,
    ) -> Result<(), XlsxError> {
        let belongs = |(_, input): &(Place, &Input)| {
            (OF_THE_CONTRACT.contains(&input.name) || input.name.ends_with("_base"))
                == of_the_contract
        };
        let mut inputs: Vec<_> = self.audit.inputs().filter(belongs).collect();
        if inputs.is_empty() {
            return Ok(());
        }
        // Single values first, then the tables from the shortest.
        let length =
            |name: &str| self.audit.inputs().filter(|(_, other)| other.name == name).count();
        inputs.sort_by_cached_key(|(_, input)| {
            (
                length(input.name),
                input.name,
                input.key.as_ref().and_then(|key| key.parse::<u32>().ok()),
            )
        });
        let sheet = workbook.add_worksheet().set_name(title)?;
        sheet.write_row_with_format(
            0,
            0,
            ["Name in formulas", "Value", "Input", "Age, year or fund"],
            &heading(),
        )?;
        sheet.set_column_range_width(0, 3, 32)?.set_freeze_panes(1, 0)?;
        for (row, (place, input)) in (1..).zip(&inputs) {
            sheet.write_string(row, 0, &self.names[place])?.write_number_with_format(
                row,
                1,
                input.value,
                &typed(),
            )?;
            sheet.write_string(row, 2, input.name)?.write_string(
                row,
                3,
                input.key.as_deref().unwrap_or_default(),
            )?;
        }
        for (row, (place, _)) in (2..).zip(&inputs) {
            workbook.define_name(&self.names[place], &format!("={title}!$B${row}"))?;
        }
        Ok(())
    }

    fn write_months(&self, sheet: &mut Worksheet, kind: Sheet) -> Result<(), XlsxError> {
        let heading = heading().set_align(FormatAlign::Right);
        sheet.write_string_with_format(0, 0, "month", &heading)?.set_freeze_panes(1, 1)?;
        sheet.write_column(1, 0, self.months.iter().map(|&month| month as u32))?;

        for (at, column) in self.audit.columns(kind) {
            let places = || self.months.iter().map(|&month| Place::Monthly(at, month));
            let is_money = places()
                .any(|place| self.audit.value(place).is_some_and(|value| value.abs() > 100.0));
            let format =
                Format::new().set_num_format(if is_money { "#,##0.00" } else { "0.00000000" });
            let (gray, own) = (format.clone().set_font_color(Color::Gray), self.columns[&at].1);
            sheet.write_string_with_format(0, own, &column.name, &heading)?;
            sheet.set_column_width(own, (column.name.len() as u32 + 2).clamp(17, 40))?;
            for (row, place) in (1..).zip(places()) {
                if let Some(value) = self
                    .write_cell(sheet, (row, own), place, &format)?
                    .filter(|_| kind == Sheet::Projection)
                {
                    let difference =
                        format!("={}-{}", row_col_to_cell(row, own), row_col_to_cell(row, own + 1));
                    sheet.write_number_with_format(row, own + 1, value, &gray)?;
                    sheet.write_formula_with_format(row, own + 2, check(difference), &gray)?;
                }
            }
            if kind == Sheet::Projection {
                let last = self.months.len() as u32;
                let cells =
                    format!("{}:{}", row_col_to_cell(1, own + 2), row_col_to_cell(last, own + 2));
                sheet.write_string(last + 1, 0, "greatest")?;
                sheet.write_formula_with_format(
                    last + 1,
                    own + 2,
                    check(format!("=MAX(MAX({cells}), -MIN({cells}))")),
                    &gray,
                )?;
                sheet.write_row_with_format(
                    0,
                    own + 1,
                    ["engine", "difference"],
                    &heading.clone().set_font_color(Color::Gray),
                )?;
                sheet
                    .set_column_width(own + 1, 17)?
                    .set_column_width(own + 2, 12)?
                    .group_columns(own + 1, own + 2)?;
            }
        }
        Ok(())
    }

    fn write_workings(&self, sheet: &mut Worksheet) -> Result<(), XlsxError> {
        sheet
            .write_row_with_format(0, 0, ["Step", "Value"], &heading())?
            .set_column_range_width(0, 1, 28)?;
        for (row, (place, label)) in (1..).zip(self.audit.workings()) {
            sheet.write_string(row, 0, label)?;
            self.write_cell(sheet, (row, 1), place, &Format::new())?;
        }
        Ok(())
    }
}

/// A difference, which must not read 0 in a viewer that calculates nothing.
fn check(formula: String) -> Formula {
    Formula::new(formula).set_result("not yet calculated")
}
