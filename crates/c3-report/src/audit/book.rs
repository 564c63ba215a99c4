//! An explanation as a workbook of live formulas.

use std::collections::BTreeSet;

use c3_projection::audit::{Column, Input, Place, Sheet};
use rust_xlsxwriter::utility::{cell_range, row_col_to_cell};
use rust_xlsxwriter::{Color, Format, FormatAlign, Formula, Workbook, Worksheet, XlsxError};

use super::Explanation;
use super::layout::{FIRST_ROW, Layout, SHEETS, WORKINGS, typed};
use super::names::{Kind, Names};
use crate::workbook::{TOP, heading, saved, timeless, write_table};
use crate::{Cell, Table};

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

const GUIDE: [(&str, &str); 7] = [
    ("Story", "The main amounts by year. Each is a formula on the monthly sheets."),
    (
        "Inputs",
        "Blue cells on Contract, Assumptions and Scenario are inputs. Change one, and the other sheets recalculate.",
    ),
    (
        "Formulas",
        "Projection has every step of every month. Rates has what is the same under every scenario, and Workings the steps that have no column.",
    ),
    ("Names", "Names defines each column. Each input is defined on its own row."),
    (
        "Checks",
        "Engine has the program's own values for the original inputs, and Checks compares each column of Projection with them. If a check reads not yet calculated, recalculate: Ctrl+Alt+F9 in Excel, or Ctrl+Shift+F9 in LibreOffice.",
    ),
    (
        "What stays fixed",
        "Dates, ages, the choice of riders, and fees or rates of 0 decide which formulas there are. To change those, run c3 explain again.",
    ),
    ("1E-300", "In a formula, this keeps an empty account from causing a division by 0."),
];

/// A difference, which must not read 0 in a viewer that calculates nothing.
fn check(formula: String) -> Formula {
    Formula::new(formula).set_result("not yet calculated")
}

fn of_difference() -> Format {
    Format::new().set_num_format("0.000000").set_align(FormatAlign::Left).set_indent(1)
}

pub(super) struct Book<'a> {
    pub(super) explanation: &'a Explanation,
    pub(super) layout: Layout<'a>,
    names: Names,
}

impl Explanation {
    /// The workbook's bytes.
    pub fn workbook(&self) -> Result<Vec<u8>, XlsxError> {
        let book = Book {
            explanation: self,
            layout: Layout::new(&self.audit),
            names: Names::of(self.subject()),
        };
        let mut workbook = timeless()?;
        book.write_story(workbook.add_worksheet().set_name("Story")?)?;
        book.write_about(workbook.add_worksheet().set_name("About")?)?;
        if let Some(table) = self.cohort_table() {
            write_table(workbook.add_worksheet().set_name("Cohorts")?, &table)?;
        }
        book.write_inputs(&mut workbook, "Contract", true)?;
        book.write_inputs(&mut workbook, "Assumptions", false)?;
        for (sheet, name) in [SHEETS[1], SHEETS[2], SHEETS[0]] {
            if !self.audit.columns(sheet).is_empty() {
                book.write_months(workbook.add_worksheet().set_name(name)?, sheet, true)?;
            }
        }
        if self.audit.workings().next().is_some() {
            book.write_workings(workbook.add_worksheet().set_name(WORKINGS)?)?;
        }
        write_table(workbook.add_worksheet().set_name("Names")?, &book.definitions())?;
        book.write_checks(workbook.add_worksheet().set_name("Checks")?)?;
        book.write_months(workbook.add_worksheet().set_name("Engine")?, Sheet::Projection, false)?;
        saved(workbook)
    }
}

impl Book<'_> {
    fn write_about(&self, sheet: &mut Worksheet) -> Result<(), XlsxError> {
        let Explanation { contract, scenario, facts, audit, .. } = self.explanation;
        let subject = [
            vec!["Contract".into(), contract.as_deref().unwrap_or("the whole block").into()],
            vec!["Scenario".into(), Cell::Stated(f64::from(*scenario))],
        ];
        let facts = facts.iter().map(|(label, fact)| vec![(*label).into(), fact.as_str().into()]);
        let mut rows = Vec::from_iter(subject.into_iter().chain(facts));
        let at = TOP + rows.len() as u32;
        rows.push(vec!["Greatest difference from the engine".into()]);
        rows.push(Vec::new());
        rows.extend(GUIDE.map(|(label, words)| vec![label.into(), words.into()]));
        write_table(sheet, &Table::new("About this workbook", ["Item", "Detail"], rows))?;
        let checks = cell_range(TOP, 2, TOP + audit.columns(Sheet::Projection).len() as u32 - 1, 2);
        sheet
            .write_formula_with_format(
                at,
                1,
                check(format!("=MAX(Checks!{checks})")),
                &of_difference(),
            )
            .map(drop)
    }

    fn write_inputs(
        &self,
        workbook: &mut Workbook,
        title: &str,
        of_the_contract: bool,
    ) -> Result<(), XlsxError> {
        let Layout { audit, names, .. } = &self.layout;
        let belongs = |(_, input): &(Place, &Input)| {
            (OF_THE_CONTRACT.contains(&input.name) || input.name.ends_with("_base"))
                == of_the_contract
        };
        let mut inputs: Vec<_> = audit.inputs().filter(belongs).collect();
        if inputs.is_empty() {
            return Ok(());
        }
        // Single values first, then the tables from the shortest.
        let length = |name: &str| audit.inputs().filter(|(_, other)| other.name == name).count();
        inputs.sort_by_cached_key(|(_, input)| {
            (
                length(input.name),
                input.name,
                input.key.as_ref().and_then(|key| key.parse::<u32>().ok()),
            )
        });
        let row = |(place, input): &(Place, &Input)| {
            let key = input
                .key
                .as_deref()
                .map(|key| key.parse::<u32>().map_or(key.into(), |key| Cell::Stated(key.into())));
            let [heading, meaning] = self.names.find(Kind::Input, input.name).map(Cell::from);
            vec![
                names[place].as_str().into(),
                Cell::Number(input.value, 6),
                heading,
                key.unwrap_or(Cell::Blank),
                meaning,
            ]
        };
        let header = ["Name in formulas", "Value", "Input", "Age, year or fund", "Meaning"];
        let sheet = workbook.add_worksheet().set_name(title)?;
        write_table(sheet, &Table::new(title, header, inputs.iter().map(row)))?;
        for (row, (_, input)) in (TOP..).zip(&inputs) {
            sheet.write_number_with_format(
                row,
                1,
                input.value,
                &typed().set_align(FormatAlign::Top),
            )?;
        }
        for (row, (place, _)) in (TOP + 1..).zip(&inputs) {
            workbook.define_name(&names[place], &format!("={title}!$B${row}"))?;
        }
        Ok(())
    }

    /// A column's heading and its meaning.
    fn define(&self, at: usize, column: &Column) -> [String; 2] {
        let Layout { audit, months, .. } = &self.layout;
        let first = months
            .iter()
            .map(|&month| Place::Monthly(at, month))
            .find(|&place| audit.value(place).is_some());
        let is_given =
            first.is_some_and(|place| audit.formula(place, &|_| String::new()).is_none());
        self.names.find(if is_given { Kind::Given } else { Kind::Column }, &column.name)
    }

    /// A monthly sheet, with its formulas or else with the engine's values.
    fn write_months(
        &self,
        sheet: &mut Worksheet,
        kind: Sheet,
        is_live: bool,
    ) -> Result<(), XlsxError> {
        let Layout { audit, months, columns, .. } = &self.layout;
        let plain = Format::new().set_bold().set_text_wrap().set_align(FormatAlign::Right);
        let terse =
            heading().unset_bold().set_font_color(Color::Gray).set_align(FormatAlign::Right);
        sheet
            .write_string_with_format(0, 0, "Month", &plain)?
            .write_string_with_format(1, 0, "month", &terse)?;
        sheet.write_column(FIRST_ROW, 0, months.iter().map(|&month| month as u32))?;
        sheet.set_freeze_panes(FIRST_ROW, 1)?.set_row_height(0, 45)?;
        for (at, column) in audit.columns(kind) {
            let places = || months.iter().map(|&month| Place::Monthly(at, month));
            let is_money =
                places().any(|place| audit.value(place).is_some_and(|value| value.abs() > 100.0));
            let format =
                Format::new().set_num_format(if is_money { "#,##0.00" } else { "0.00000000" });
            let (own, [title, _]) = (columns[&at].1, self.define(at, column));
            sheet.write_string_with_format(0, own, title, &plain)?;
            sheet.write_string_with_format(1, own, &column.name, &terse)?;
            sheet.set_column_width(own, (column.name.len() as u32 + 2).clamp(17, 40))?;
            for (row, place) in (FIRST_ROW..).zip(places()) {
                match audit.value(place) {
                    Some(value) if !is_live => {
                        _ = sheet.write_number_with_format(row, own, value, &format)?
                    }
                    _ => self.layout.write_cell(sheet, (row, own), place, &format)?,
                }
            }
        }
        Ok(())
    }

    fn write_workings(&self, sheet: &mut Worksheet) -> Result<(), XlsxError> {
        let (audit, users) = (self.layout.audit, self.layout.users_of_workings());
        let row = |(place, label): (Place, Option<&str>)| {
            let (column, month) = users.get(&place).copied().unzip();
            let step = match label {
                Some(label) => self.names.find(Kind::Column, label)[0].clone(),
                None => format!(
                    "Part of: {}",
                    self.names.find(Kind::Column, column.unwrap_or_default())[0]
                ),
            };
            let user = [column.map(Cell::from), month.map(|month| Cell::Whole(month as u32))];
            [step.into(), Cell::number(audit.value(place), 8)]
                .into_iter()
                .chain(user.map(|cell| cell.unwrap_or(Cell::Blank)))
                .collect()
        };
        let header = ["Step", "Value", "First used by column", "In month"];
        let note = "Steps that have no column of their own, and parts of formulas that would be too long to read.";
        write_table(
            sheet,
            &Table::new(WORKINGS, header, audit.workings().map(row)).with_note(note),
        )?;
        for (row, (place, _)) in (TOP..).zip(audit.workings()) {
            self.layout.write_cell(sheet, (row, 1), place, &Format::new())?;
        }
        Ok(())
    }

    fn definitions(&self) -> Table {
        let (audit, mut rows) = (self.layout.audit, Vec::new());
        let mut add = |sheet: &str, name: &str, [heading, meaning]: [String; 2]| {
            rows.push(vec![name.into(), sheet.into(), heading.into(), meaning.into()]);
        };
        for (sheet, title) in SHEETS {
            for (at, column) in audit.columns(sheet) {
                add(title, &column.name, self.define(at, column));
            }
        }
        for label in BTreeSet::from_iter(audit.workings().filter_map(|(_, label)| label)) {
            add(WORKINGS, label, self.names.find(Kind::Column, label));
        }
        Table::new("What each column means", ["Name", "Sheet", "Heading", "Meaning"], rows)
    }

    fn write_checks(&self, sheet: &mut Worksheet) -> Result<(), XlsxError> {
        let Layout { audit, months, columns, .. } = &self.layout;
        let checked = audit.columns(Sheet::Projection);
        let row = |&(at, column): &(usize, &Column)| {
            let [title, _] = self.define(at, column);
            vec![column.name.as_str().into(), title.into(), "not yet calculated".into()]
        };
        let note = "For each column of Projection, the greatest difference in any month from the engine's value. Changing an input makes them differ.";
        let table = Table::new(
            "Checks",
            ["Name", "Heading", "Greatest difference"],
            checked.iter().map(row),
        );
        write_table(sheet, &table.with_note(note))?;
        for (row, (at, _)) in (TOP..).zip(checked) {
            let [first, last] = [0, months.len() as u32 - 1]
                .map(|row| row_col_to_cell(FIRST_ROW + row, columns[&at].1));
            let greatest =
                format!("=SUMPRODUCT(MAX(ABS(Projection!{first}:{last} - Engine!{first}:{last})))");
            sheet.write_formula_with_format(row, 2, check(greatest), &of_difference())?;
        }
        Ok(())
    }
}
