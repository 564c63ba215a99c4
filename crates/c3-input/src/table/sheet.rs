//! One sheet of an Excel workbook, as CSV with a line for each of its rows.

use std::collections::BTreeSet;
use std::io::{Cursor, Read};
use std::rc::Rc;

use calamine::{Data, Dimensions, Reader, SheetVisible, Sheets};

use super::flaws::{Flaw, Kind};
use super::package::{Package, merged_in_ods};
use super::{Decimal, Form};
use crate::findings::{quoted, suggestion};
use crate::limits;

/// Whether a file that starts so is a ZIP archive or an old Office file.
pub(super) fn is_workbook(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(&[0xd0, 0xcf, 0x11, 0xe0])
}

pub(super) struct Sheet {
    pub(super) name: String,
    pub(super) text: Rc<[u8]>,
    /// In the order of their first rows.
    pub(super) flaws: Vec<Flaw>,
    /// Whether it counts days from 1904, as Excel for the Mac once did.
    pub(super) counts_from_1904: bool,
}

/// What a sheet's formulas have stored.
#[derive(Default)]
struct Formulas {
    /// Cells with no value, and those with what some writers store instead: 0, or empty text.
    without_value: Vec<(u32, u32)>,
    zero: Vec<(u32, u32)>,
    columns_with_values: BTreeSet<u32>,
}

impl Formulas {
    /// Notes a formula's value, and gives one that keeps its row from seeming blank.
    fn note(&mut self, place: (u32, u32), value: Data) -> Data {
        match &value {
            Data::Empty => {
                self.without_value.push(place);
                return Data::String("a formula that was never calculated".into());
            }
            Data::Int(0) | Data::Float(0.0) => self.zero.push(place),
            Data::DateTime(time) if time.as_f64() == 0.0 => self.zero.push(place),
            Data::String(text) if text.is_empty() || text == "0" => self.zero.push(place),
            _ => _ = self.columns_with_values.insert(place.1),
        }
        value
    }

    /// Only `.xlsx` says whether it awaits calculation. In the others, the sign is that no formula has a value.
    fn flaws(self, awaits_calculation: Option<bool>) -> Vec<Flaw> {
        let are_all_zero = self.columns_with_values.is_empty();
        let is_awaited = awaits_calculation.unwrap_or(are_all_zero);
        let zero = self.zero.iter().filter(|_| is_awaited || are_all_zero).map(|&place| {
            let is_sure = is_awaited && !self.columns_with_values.contains(&place.1);
            (if is_sure { Kind::Uncalculated } else { Kind::PerhapsUncalculated }, place)
        });
        let cells = self.without_value.iter().map(|&place| (Kind::Uncalculated, place)).chain(zero);
        cells.map(|(kind, start)| Flaw { kind, start, end: start }).collect()
    }
}

struct Grid {
    text: Vec<u8>,
    at: (u32, u32),
    has_decimal_comma: bool,
}

impl Grid {
    fn add(&mut self, place: (u32, u32), value: Data) -> Result<(), String> {
        let cell = match value {
            Data::Empty => return Ok(()),
            Data::DateTime(time) if time.is_datetime() => {
                let (year, month, day, ..) = time.to_ymd_hms_milli();
                format!("{year}-{month:02}-{day:02}")
            }
            Data::Float(number) if self.has_decimal_comma => number.to_string().replace('.', ","),
            other => other.to_string(),
        };
        if place < self.at || place.0 >= 1 << 20 || place.1 as usize >= limits::COLUMNS {
            return Err("its cells are out of order".into());
        }
        let commas = place.1 - if place.0 == self.at.0 { self.at.1 } else { 0 };
        self.text.extend(std::iter::repeat_n(b'\n', (place.0 - self.at.0) as usize));
        self.text.extend(std::iter::repeat_n(b',', commas as usize));
        self.text.extend(
            format!("\"{}\"", cell.replace('"', "\"\"").replace(['\n', '\r'], " ")).bytes(),
        );
        self.at = place;
        within_limit("sheet", self.text.len())
    }
}

fn within_limit(what: &str, bytes: usize) -> Result<(), String> {
    let limit = limits::sheet_bytes();
    match bytes > limit {
        true => Err(format!("the {what} is larger than the limit of {} MB", limit >> 20)),
        false => Ok(()),
    }
}

fn cause(error: impl ToString) -> String {
    error.to_string()
}

struct Workbook<'a> {
    bytes: &'a [u8],
    package: Package,
    sheets: Sheets<Cursor<&'a [u8]>>,
}

impl Workbook<'_> {
    fn fill(&mut self, name: &str, grid: &mut Grid) -> Result<Vec<Flaw>, String> {
        let mut formulas = Formulas::default();
        // Cell by cell, since a range holds every empty cell between the first and the last.
        if let Sheets::Xlsx(workbook) = &mut self.sheets {
            let mut cells = workbook.worksheet_cells_reader(name).map_err(cause)?;
            while let Some(cell) = cells.next_cell_with_formula().map_err(cause)? {
                let value = cell.value.into();
                let is_formula = cell.formula.is_some();
                grid.add(
                    cell.pos,
                    if is_formula { formulas.note(cell.pos, value) } else { value },
                )?;
            }
            return Ok(formulas.flaws(Some(self.package.awaits_calculation)));
        }
        let values = self.sheets.worksheet_range(name).map_err(cause)?;
        let written = self.sheets.worksheet_formula(name).map_err(cause)?;
        fn places<T: calamine::CellType>(
            range: &calamine::Range<T>,
        ) -> impl Iterator<Item = (u32, u32)> {
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().map(move |(row, column, _)| (top + row as u32, left + column as u32))
        }
        let mut all: Vec<_> = places(&values).chain(places(&written)).collect();
        all.sort_unstable();
        all.dedup();
        for place in all {
            let value = values.get_value(place).cloned().unwrap_or_default();
            let value = match written.get_value(place).is_some_and(|formula| !formula.is_empty()) {
                // These formats store a formula's empty text as no value.
                true if value == Data::Empty => formulas.note(place, Data::String(String::new())),
                true => formulas.note(place, value),
                false => value,
            };
            grid.add(place, value)?;
        }
        Ok(formulas.flaws(None))
    }

    /// A sheet's merged cells, and whether it counts days from 1904.
    fn layout(&mut self, name: &str) -> Result<(Vec<Dimensions>, bool), String> {
        Ok(match &mut self.sheets {
            Sheets::Xlsx(book) if !self.package.has_merged_cells => (vec![], book.has_1904_epoch()),
            Sheets::Xlsx(book) => {
                (book.merge_cells_by_sheet_name(name).map_err(cause)?, book.has_1904_epoch())
            }
            Sheets::Xls(book) => {
                (book.merge_cells_by_sheet_name(name).map_err(cause)?, book.has_1904_epoch())
            }
            Sheets::Xlsb(book) => {
                (book.merge_cells_by_sheet_name(name).map_err(cause)?, book.has_1904_epoch())
            }
            Sheets::Ods(_) => (merged_in_ods(self.bytes, name)?, self.package.counts_from_1904),
        })
    }

    fn sheet(&mut self, name: &str, form: &Form) -> Result<Sheet, String> {
        let has_decimal_comma = form.decimal == Some(Decimal::Comma);
        let mut grid = Grid { text: Vec::new(), at: (0, 0), has_decimal_comma };
        let mut flaws = self.fill(name, &mut grid)?;
        grid.text.push(b'\n');
        let (merged, counts_from_1904) = self.layout(name)?;
        flaws.extend(merged.iter().map(|&Dimensions { start, end }| Flaw {
            kind: Kind::Merged,
            start,
            end,
        }));
        flaws.sort_by_key(|flaw| flaw.start);
        Ok(Sheet { name: name.into(), text: grid.text.into(), flaws, counts_from_1904 })
    }
}

/// The sheet that is named, or else the only one that is visible and has anything in it.
pub(super) fn read(file: impl Read, form: &Form) -> Result<Sheet, String> {
    let mut bytes = Vec::new();
    file.take(limits::sheet_bytes() as u64 + 1).read_to_end(&mut bytes).map_err(cause)?;
    within_limit("workbook", bytes.len())?;
    let package = Package::scan(&bytes)?;
    let sheets = calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..]))
        .map_err(|_| "it is damaged, has a password, or is an archive and not a workbook")?;
    let mut workbook = Workbook { bytes: &bytes, package, sheets };
    let sheets = workbook.sheets.sheets_metadata().to_vec();
    if let Some(wanted) = &form.sheet {
        let names = || sheets.iter().map(|sheet| sheet.name.as_str());
        let name = names().find(|name| name.trim().eq_ignore_ascii_case(wanted.trim()));
        let name = name.ok_or_else(|| {
            format!("it has no sheet {}; {}", quoted(wanted), suggestion(wanted, names()))
        })?;
        return workbook.sheet(name, form);
    }
    let mut found: Option<(&str, Sheet)> = None;
    for sheet in sheets.iter().filter(|sheet| {
        sheet.visible == SheetVisible::Visible && sheet.typ == calamine::SheetType::WorkSheet
    }) {
        let cells = workbook.sheet(&sheet.name, form)?;
        if cells.text.len() > 1
            && let Some((first, _)) = found.replace((&sheet.name, cells))
        {
            return Err(format!(
                "it has several sheets, such as {} and {}; name one with `sheet` (or --sheet)",
                quoted(first),
                quoted(&sheet.name)
            ));
        }
    }
    let empty = || Sheet {
        name: String::new(),
        text: Rc::default(),
        flaws: Vec::new(),
        counts_from_1904: false,
    };
    Ok(found.map_or_else(empty, |(_, sheet)| sheet))
}
