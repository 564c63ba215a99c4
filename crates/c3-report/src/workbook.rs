//! A report as a workbook, with a sheet for each table and for the numbers of each chart.

use std::collections::HashSet;

use rust_xlsxwriter::{
    DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder, Url, Workbook, Worksheet,
    XlsxError,
};

use crate::document::{Headline, Part};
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
        &Cell::Money(value) => (value, "#,##0.00".to_owned()),
        &Cell::Stated(value) => (value, "General".to_owned()),
        &Cell::Number(value, count) => (value, format!("#,##0{}", decimals(count))),
        &Cell::Percent(value, count) => (value, format!("0{}%", decimals(count))),
        &Cell::Whole(number) => (number.into(), "0".to_owned()),
    };
    sheet.write_number_with_format(row, column, value, &format.set_num_format(shown)).map(drop)
}

/// The rows above a table's own: its title, its note and its header.
pub(crate) const TOP: u32 = 3;
/// Longer text is wrapped.
const WIDEST: usize = 90;

/// Makes a row high enough for texts that wrap in columns of these widths. LibreOffice would not do it on opening.
fn fit_row<'a>(
    sheet: &mut Worksheet,
    row: u32,
    texts: impl IntoIterator<Item = (&'a str, usize)>,
) -> Result<(), XlsxError> {
    let lines = |(text, width): (&str, usize)| match text.chars().count() {
        length if length + 3 <= width => 1,
        length => (11 * length).div_ceil(10 * width).max(2),
    };
    match texts.into_iter().map(lines).max() {
        Some(most @ 2..) => sheet.set_row_height(row, 15 * most.min(25) as u32).map(drop),
        _ => Ok(()),
    }
}

/// Writes a sheet's title and its note, over columns of these widths, and keeps `frozen` rows in view and on each printed page.
pub(crate) fn write_top(
    sheet: &mut Worksheet,
    [title, note]: [&str; 2],
    widths: &[usize],
    frozen: u32,
) -> Result<(), XlsxError> {
    let large = Format::new().set_bold().set_font_size(13);
    sheet.write_string_with_format(0, 0, fitted(title), &large)?;
    let italic = Format::new().set_italic().set_text_wrap().set_align(FormatAlign::Top);
    let last = widths.len().max(2) as u16 - 1;
    sheet.merge_range(1, 0, 1, last, fitted(note), &italic)?;
    fit_row(sheet, 1, [(note, widths.iter().sum())])?;
    for (column, &width) in (0..).zip(widths) {
        sheet.set_column_width(column, width as u32)?;
    }
    sheet.set_freeze_panes(frozen, 0)?.set_repeat_rows(TOP - 1, frozen - 1)?;
    sheet.set_landscape().set_print_fit_to_pages(1, 0);
    Ok(())
}

/// Gives a table the whole of a sheet.
pub(crate) fn write_table(sheet: &mut Worksheet, table: &Table) -> Result<(), XlsxError> {
    let width = |(at, name): (usize, &String)| {
        let cells = table.rows.iter().filter_map(|row| row.get(at));
        let longest = cells.map(|cell| cell.to_string().chars().count()).max().unwrap_or(0);
        3 + longest.clamp(name.chars().count().clamp(5, 16), WIDEST)
    };
    let widths = Vec::from_iter(table.header.iter().enumerate().map(width));
    write_top(sheet, [&table.title, &table.note], &widths, TOP)?;
    // The indent keeps text off a number to its left.
    let left = |format: Format, column: u16| {
        format.set_align(FormatAlign::Left).set_indent(u8::from(column > 0))
    };
    for (column, name) in (0..).zip(&table.header) {
        let format = match table.is_text(usize::from(column)) {
            true => left(heading(), column),
            false => heading().set_align(FormatAlign::Right),
        };
        sheet.write_string_with_format(TOP - 1, column, fitted(name), &format)?;
    }
    fit_row(sheet, TOP - 1, table.header.iter().map(String::as_str).zip(widths.iter().copied()))?;
    for (at, cells) in table.rows.iter().enumerate() {
        let mut format = Format::new().set_align(FormatAlign::Top);
        if table.strong.contains(&at) {
            format = format.set_bold();
        } else if table.headings.contains(&at) {
            format = format.set_bold().set_font_color(0x1d4e89);
        }
        for (column, cell) in (0..).zip(cells) {
            let format = match cell {
                Cell::Text(_) | Cell::Stated(_) => left(format.clone().set_text_wrap(), column),
                _ => format.clone(),
            };
            write_cell(sheet, TOP + at as u32, column, cell, format)?;
        }
        let texts =
            cells.iter().map(|cell| if let Cell::Text(text) = cell { text.as_str() } else { "" });
        fit_row(sheet, TOP + at as u32, texts.zip(widths.iter().copied()))?;
    }
    Ok(())
}

/// A name that Excel takes for a sheet: the first words of a title, and unlike those already `taken`.
fn sheet_name(title: &str, taken: &mut HashSet<String>) -> String {
    const LONGEST: usize = 31;
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
    let named = |ending: String| {
        let mut name = String::new();
        for word in title.split(|c| !is_plain(c)).filter(|word| !["", "the"].contains(word)) {
            if name.len() + word.len() + ending.len() > LONGEST {
                break;
            }
            name += &format!("{word} ");
        }
        format!("{}{ending}", if name.is_empty() { "Table" } else { name.trim_end() })
    };
    let endings = [String::new()].into_iter().chain((2..).map(|number| format!(" {number}")));
    endings.map(named).find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
}

impl Document {
    /// Each table after the summary, with the title of its chapter.
    fn tables(&self) -> Vec<(&'static str, Table)> {
        let warnings =
            self.warnings.iter().map(|one| vec![one.code.into(), one.message.as_str().into()]);
        let mut tables = vec![("", Table::new("Warnings", ["Code", "Warning"], warnings))];
        let mut notes = Vec::new();
        for chapter in &self.chapters {
            for part in &chapter.parts {
                match part {
                    Part::Table(table) => tables.push((chapter.title, table.clone())),
                    Part::Chart(chart) => tables.push((chapter.title, chart.table())),
                    Part::Waterfall(chart) => tables.push((chapter.title, chart.table())),
                    Part::Text(text) => {
                        notes.push(vec![chapter.title.into(), text.as_str().into()])
                    }
                }
            }
        }
        tables.insert(1, ("", Table::new("Notes and methods", ["Section", "Note"], notes)));
        tables.retain(|(_, table)| !table.is_empty());
        tables
    }

    pub(crate) fn workbook(&self) -> Result<Vec<u8>, XlsxError> {
        let headline = |one: &Headline| {
            let note = if one.note.is_empty() { Cell::Blank } else { one.note.as_str().into() };
            vec![
                one.label.as_str().into(),
                one.value.clone(),
                Cell::money(one.standard_error),
                note,
            ]
        };
        let header = ["Figure", "Value", "Standard error", "Note"];
        let summary = Table::new(&self.title, header, self.headlines.iter().map(headline));
        let (mut workbook, tables) = (timeless()?, self.tables());
        let summary = summary.with_note(&self.subtitle).without_blank_columns();
        write_table(workbook.add_worksheet().set_name("Summary")?, &summary)?;

        // Excel keeps the name `History` for itself.
        let mut taken = HashSet::from(["summary", "contents", "history"].map(String::from));
        let names =
            Vec::from_iter(tables.iter().map(|(_, table)| sheet_name(&table.title, &mut taken)));
        let entry = |((chapter, table), name): (&(&str, Table), &String)| {
            [name, *chapter, &table.title].map(Cell::from).to_vec()
        };
        let contents = Table::new(
            "Contents",
            ["Sheet", "Section", "Table"],
            tables.iter().zip(&names).map(entry),
        );
        let sheet = workbook.add_worksheet().set_name("Contents")?;
        write_table(sheet, &contents)?;
        for (row, name) in (TOP..).zip(&names) {
            sheet.write_url(row, 0, Url::new(format!("internal:'{name}'!A1")).set_text(name))?;
        }
        for ((_, table), name) in tables.iter().zip(names) {
            write_table(workbook.add_worksheet().set_name(name)?, table)?;
        }
        saved(workbook)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn any_title_gives_a_sheet_a_name_of_its_own() {
        let mut taken = ["history".to_owned()].into();
        let titles = [
            "VM-21: the worst scenarios",
            "vm-21 worst [scenarios]",
            "'?*/'",
            "History",
            &"x".repeat(40),
        ];
        let names = titles.map(|title| super::sheet_name(title, &mut taken));
        assert_eq!(
            names,
            ["VM-21 worst scenarios", "vm-21 worst scenarios 2", "Table", "History 2", "Table 2"]
        );
    }
}
