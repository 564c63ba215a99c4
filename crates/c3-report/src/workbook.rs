//! A report as a workbook, with a sheet for each chapter and a table in place of each chart.

use rust_xlsxwriter::{
    DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError,
};

use crate::document::Part;
use crate::{Cell, Document, Table};

/// A workbook whose bytes do not depend on when it was written.
pub(crate) fn timeless() -> Result<Workbook, XlsxError> {
    let mut workbook = Workbook::new();
    workbook.set_properties(
        &DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?),
    );
    Ok(workbook)
}

/// Its bytes, which are the same on every system.
pub(crate) fn saved(mut workbook: Workbook) -> Result<Vec<u8>, XlsxError> {
    const UNIX: u8 = 3;
    let mut bytes = workbook.save_to_buffer()?;
    let number = |bytes: &[u8], at: usize, size: usize| {
        bytes[at..at + size].iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
    };
    // Each entry of a ZIP file's directory names the system that made it (APPNOTE 4.3.12).
    let mut entry = number(&bytes, bytes.len() - 6, 4);
    while bytes.get(entry..).is_some_and(|rest| rest.starts_with(b"PK\x01\x02")) {
        bytes[entry + 5] = UNIX;
        entry += 46 + [28, 30, 32].map(|at| number(&bytes, entry + at, 2)).iter().sum::<usize>();
    }
    Ok(bytes)
}

pub(crate) fn heading() -> Format {
    Format::new().set_bold().set_text_wrap().set_border_bottom(FormatBorder::Thin)
}

/// A cell holds no more than this.
fn fitted(text: &str) -> &str {
    &text[..text.floor_char_boundary(32_000)]
}

fn write_cell(
    sheet: &mut Worksheet,
    row: u32,
    column: u16,
    cell: &Cell,
    format: Format,
) -> Result<(), XlsxError> {
    let decimals =
        |count: usize| if count == 0 { String::new() } else { format!(".{}", "0".repeat(count)) };
    let (value, shown) = match cell {
        Cell::Blank | Cell::Bar(_) => return Ok(()),
        Cell::Text(text) => {
            return sheet.write_string_with_format(row, column, fitted(text), &format).map(drop);
        }
        &Cell::Number(value, count) => (value, format!("#,##0{}", decimals(count))),
        &Cell::Percent(value, count) => (value, format!("0{}%", decimals(count))),
        &Cell::Whole(number) => (number.into(), "0".to_owned()),
    };
    sheet.write_number_with_format(row, column, value, &format.set_num_format(shown)).map(drop)
}

/// Gives the next free row.
fn write_table(sheet: &mut Worksheet, first: u32, table: &Table) -> Result<u32, XlsxError> {
    sheet.write_string_with_format(
        first,
        0,
        fitted(&table.title),
        &Format::new().set_bold().set_font_size(13),
    )?;
    for (column, name) in (0..).zip(&table.header) {
        let side =
            if table.is_text(usize::from(column)) { FormatAlign::Left } else { FormatAlign::Right };
        sheet.write_string_with_format(
            first + 1,
            column,
            fitted(name),
            &heading().set_align(side),
        )?;
    }
    for (at, cells) in table.rows.iter().enumerate() {
        for (column, cell) in (0..).zip(cells) {
            let format =
                if table.strong.contains(&at) { Format::new().set_bold() } else { Format::new() };
            write_cell(sheet, first + 2 + at as u32, column, cell, format)?;
        }
    }
    let after = first + 2 + table.rows.len() as u32;
    sheet.write_string_with_format(after, 0, &table.note, &Format::new().set_italic())?;
    Ok(after + 2)
}

impl Document {
    pub(crate) fn workbook(&self) -> Result<Vec<u8>, XlsxError> {
        let headline = |(label, value, note): &(String, Cell, String)| {
            vec![label.as_str().into(), value.clone(), note.as_str().into()]
        };
        let warnings = self
            .warnings
            .iter()
            .map(|warning| vec![warning.code.into(), warning.message.as_str().into()]);
        let summary = [
            Table::new(&self.title, ["Figure", "Value", ""], self.headlines.iter().map(headline))
                .with_note(&self.subtitle),
            Table::new("Warnings and unconfirmed figures", ["Code", "Warning"], warnings),
        ];
        let summary = summary.map(Part::Table);
        let chapters = self.chapters.iter().map(|chapter| (chapter.title, &chapter.parts[..]));
        let mut workbook = timeless()?;
        for (title, parts) in [("Summary", &summary[..])].into_iter().chain(chapters) {
            let (sheet, mut row) = (workbook.add_worksheet().set_name(title)?, 0);
            sheet.set_column_width(0, 52)?.set_column_range_width(1, 15, 21)?;
            for part in parts {
                row = match part {
                    Part::Table(table) => write_table(sheet, row, table)?,
                    Part::Chart(chart) => write_table(sheet, row, &chart.table())?,
                    Part::Waterfall(chart) => write_table(sheet, row, &chart.table())?,
                    Part::Text(text) => {
                        sheet.merge_range(
                            row,
                            0,
                            row,
                            3,
                            text,
                            &Format::new().set_text_wrap().set_align(FormatAlign::Top),
                        )?;
                        sheet.set_row_height(row, 15 * (2 + text.len() as u32 / 120))?;
                        row + 1
                    }
                };
            }
        }
        saved(workbook)
    }
}
