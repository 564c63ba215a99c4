//! The one reader of tabular files. It streams, so a text file of any length takes little memory.

mod columns;
mod dates;
mod file;
mod flaws;
mod footer;
mod forms;
mod lines;
mod package;
mod parallel;
mod parquet;
mod record;
mod records;
mod row;
mod sheet;

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

pub use crate::numbers::Decimal;
pub use file::Form;
pub(crate) use file::TableFile;
use file::Unit;
use record::is_blank;
use records::Records;
pub(crate) use row::Row;

use crate::findings::{Findings, quoted, short_name};
use crate::{limits, text};

/// A column that a table has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Column(usize);

/// A column that only some rows need.
#[derive(Debug, Clone)]
pub(crate) struct Optional {
    name: String,
    pub(crate) column: Option<Column>,
}

/// The rows that have one doubt: how many, the first one's line, and what it holds.
#[derive(Debug)]
struct Doubted {
    count: usize,
    line: u64,
    example: String,
}

/// By the doubt, and its column if it has one.
type Doubts = BTreeMap<(&'static str, Option<usize>), Doubted>;

/// A file with a header row, open at its next row.
pub(crate) struct Table<'a> {
    pub(crate) file: PathBuf,
    pub(crate) findings: &'a Findings,
    records: Records,
    layout: TableFile,
    /// Whether the current record is a row that has yet to be given out.
    is_pending: bool,
    has_header: bool,
    /// If rows of totals are left out, a column in which they have no number.
    never_totaled: Option<&'static str>,
    has_rows: bool,
    /// Whether it is one thread's part of a table, whose doubts are joined to the others'.
    is_share: bool,
    /// The notes since the last row: their first line, their number, and the first one's words.
    footer: Option<(u64, usize, String)>,
    flaws_passed: Cell<usize>,

    header: Vec<String>,
    header_line: u64,
    /// The header with case and spacing evened out, and with no spacing. An ignored column has no key.
    names: Vec<String>,
    keys: Vec<String>,
    /// The columns up to the last that has a name.
    named_width: usize,
    /// Whether any row fills the header's width with blanks, and the first line with something there.
    is_padded: bool,
    first_past_names: Option<u64>,
    /// Columns that have no name, until one is found to hold something.
    unnamed: Vec<usize>,
    used: Vec<bool>,
    uses_all: Cell<bool>,
    asked: BTreeSet<String>,
    /// Names that were asked for and are not there.
    absent: Vec<String>,

    /// For each column: its place in the layout's `values`, and its forms once they are settled.
    codes: Vec<Option<usize>>,
    units: Vec<Option<Unit>>,
    marks: Vec<Cell<Option<Decimal>>>,
    date_forms: Vec<Cell<Option<dates::DateForm>>>,
    /// For each column, the line of the cell that settled its form, if one did.
    settled_at: Vec<Cell<Option<u64>>>,
    survey: OnceCell<Vec<forms::Evidence>>,

    /// Absent columns, with each reason why a row needs them.
    needed: RefCell<BTreeSet<(String, String)>>,
    doubts: RefCell<Doubts>,
}

/// A column's name in lower case, with one underscore between its words.
pub(crate) fn normalized(name: &str) -> String {
    let words = name.split(|c: char| c.is_whitespace() || c == '_' || c == '-');
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_").to_lowercase()
}

/// What a column is found by, so that `IssueDate` is `issue_date`.
pub(crate) fn squashed(name: &str) -> String {
    normalized(name).replace('_', "")
}

pub(crate) fn is_total(text: &str) -> bool {
    let words =
        || text.split([' ', ':', '_']).filter(|word| word.starts_with(['t', 'T', 's', 'S']));
    let is_label = |word: &str| {
        ["total", "totals", "subtotal", "sum"].iter().any(|label| label.eq_ignore_ascii_case(word))
    };
    !text.ends_with(|c: char| c.is_ascii_digit()) && words().any(is_label)
}

pub(crate) fn is_number(cell: &[u8]) -> bool {
    Decimal::NAMED.iter().any(|(_, mark)| mark.read(text::decode(cell).trim()).is_some())
}

impl<'a> Table<'a> {
    fn open(layout: &TableFile, expected: &[&str], findings: &'a Findings) -> Option<Self> {
        let file = &layout.path;
        findings.sources.borrow_mut().open(file);
        findings.sheets.borrow_mut().remove(file);
        let unreadable =
            |cause: String| findings.file_fault(file, format!("cannot be read: {cause}"));
        let opened = match findings.supplied(file) {
            Some(bytes) => Records::supplied(bytes).map(|records| (records, 0)),
            None => Records::open(file, &layout.form, expected),
        };
        let (mut records, title_rows) = opened.map_err(unreadable).ok()?;
        let mut above = Vec::new();
        for _ in 0..=title_rows {
            if !records.advance().map_err(unreadable).ok()? {
                findings.file_fault(file, "is empty");
                return None;
            }
            // A label such as the Fed's `Multiplier:` makes its numbers part of the title.
            let record = records.record();
            let is_labeled = record.get(0).is_some_and(|cell| cell.trim_ascii().ends_with(b":"));
            let numbers = record.iter().map(|cell| !is_labeled && is_number(cell));
            above.push((records.line, record.filled().count(), numbers.collect::<Vec<_>>()));
        }
        let (header_line, width, _) = above.pop()?;
        // Titles are short, or else words. Anything like data must not be lost with them.
        for (line, cells, numbers) in above {
            if 2 * cells > width.max(2) && numbers.contains(&true) && (cells > 2 || numbers[0])
                || expected.is_empty() && numbers[0]
            {
                findings.fault(
                    file,
                    Some(line),
                    None,
                    format!("this row looks like data, but the table starts at line {header_line}"),
                );
            }
        }
        let mut header: Vec<String> =
            records.record().iter().map(|name| text::decode(name).trim().to_owned()).collect();
        if let Some(sheet) = records.sheet() {
            findings.sheets.borrow_mut().insert(file.clone(), (sheet.name.clone(), header.clone()));
        }
        let named_width = header.iter().rposition(|name| !name.is_empty()).map_or(0, |at| at + 1);
        if expected.is_empty() || header.len() > limits::COLUMNS {
            header.truncate(named_width);
        }
        if named_width == 0 || header.len() > limits::COLUMNS {
            findings.fault(
                file,
                Some(header_line),
                None,
                format!("a table has from 1 to {} columns", limits::COLUMNS),
            );
            return None;
        }
        let (width, names): (_, Vec<String>) =
            (header.len(), header.iter().map(|name| normalized(name)).collect());
        let key = |name: &String| Some(squashed(name)).filter(|key| !layout.ignores(key));
        let keys: Vec<_> = names.iter().map(key).collect();
        // Where commas separate the cells, they are not decimal marks.
        let mark = layout.form.decimal.or((records.separator == b',').then_some(Decimal::Point));
        Some(Self {
            file: file.clone(),
            findings,
            records,
            layout: layout.clone(),
            is_pending: false,
            has_header: true,
            never_totaled: None,
            has_rows: false,
            is_share: false,
            footer: None,
            flaws_passed: Cell::new(0),
            used: keys.iter().map(Option::is_none).collect(),
            uses_all: Cell::new(false),
            keys: keys.into_iter().map(Option::unwrap_or_default).collect(),
            unnamed: (0..width).filter(|&at| names[at].is_empty()).collect(),
            header,
            header_line,
            named_width,
            is_padded: false,
            first_past_names: None,
            names,
            asked: BTreeSet::new(),
            absent: Vec::new(),
            codes: vec![None; width],
            units: vec![None; width],
            marks: vec![Cell::new(mark); width],
            date_forms: vec![Cell::new(None); width],
            settled_at: vec![Cell::new(None); width],
            survey: OnceCell::new(),
            needed: RefCell::default(),
            doubts: RefCell::default(),
        })
    }

    /// A file whose first row is data. Its columns are named by their numbers.
    pub(crate) fn open_without_header(file: &TableFile, findings: &'a Findings) -> Option<Self> {
        let mut table = Self::open(file, &[], findings)?;
        table.header = (1..=table.header.len()).map(|number| number.to_string()).collect();
        (table.names, table.is_pending, table.has_header) = (table.header.clone(), true, false);
        Some(table)
    }

    /// For a table whose every row has a date or a code in this column, so that a row of totals can be told from them.
    pub(crate) fn without_totals(self, never_totaled: &'static str) -> Self {
        Self { never_totaled: Some(never_totaled), ..self }
    }

    /// A column's name as the file writes it.
    pub(crate) fn name_of(&self, Column(at): Column) -> &str {
        &self.header[at]
    }

    /// All but the empty columns and the ignored ones.
    pub(crate) fn all_columns(&self) -> Vec<Column> {
        self.uses_all.set(true);
        let is_ignored = |at: usize| self.keys[at].is_empty() && self.used[at] && self.has_header;
        let kept =
            (0..self.names.len()).filter(|&at| !self.unnamed.contains(&at) && !is_ignored(at));
        kept.map(Column).collect()
    }

    /// Warns where the last row has no line end. A file cut off inside its last number looks so.
    pub(crate) fn check_ending(&self) {
        if self.records.lacked_final_end() {
            let message = format!(
                "{}: the last row has no line end; check that the file is not cut off.",
                short_name(&self.file)
            );
            self.findings.warn("no_final_line_end", message);
        }
    }

    /// For what only the whole table shows of one cell.
    pub(crate) fn cell_fault(&self, line: u64, Column(at): Column, cause: String) {
        self.findings.fault(&self.file, Some(line), Some(&self.header[at]), cause);
    }

    fn row_fault(&self, cause: String) {
        self.findings.fault(&self.file, Some(self.records.line), None, cause);
    }

    /// Whether the row is a label such as `Total`, and otherwise only numbers. A real row may be too,
    /// with a note such as `lump sum`, but then its date is among the numbers.
    fn is_row_of_totals(&self, never_totaled: &str) -> bool {
        let record = self.records.record();
        let label = record.filled().find(|cell| !cell[0].is_ascii_digit());
        label.is_some_and(|cell| is_total(text::decode(cell).trim()))
            && record.filled().filter(|cell| !is_number(cell)).count() == 1
            && !self.places(never_totaled).filter_map(|at| record.get(at)).any(is_number)
    }

    /// Why the row's cells may not be under their own columns.
    fn misfit(&self) -> Option<String> {
        let (Records { separator, breaks, .. }, width) = (&self.records, self.names.len());
        let record = self.records.record();
        let holds_rows = |cell: &[u8]| {
            cell.contains(&b'\n')
                && cell.iter().filter(|&byte| byte == separator).count() + 1 >= width
        };
        if *breaks > 0 && record.iter().any(holds_rows) {
            return Some(
                "a cell runs on over what look like later rows; look for an unclosed quote".into(),
            );
        }
        // Blank cells at the header's end are columns too, of no name.
        let is_short = record.len() < self.named_width && !self.records.is_workbook();
        let first = if self.has_header { "header" } else { "first" };
        // In a row of the wrong length, what stands under no name was pushed there.
        let named = if record.len() == width { width } else { self.named_width };
        (is_short || !(named..record.len()).filter_map(|at| record.get(at)).all(is_blank))
            .then(|| format!("the row has {} cells, but the {first} has {width}", record.len()))
    }

    /// A cell past the last name is a note only where other rows have blanks there.
    fn check_padding(&mut self) {
        if let Some(line) = self.first_past_names.take().filter(|_| !self.is_padded) {
            let cause = format!(
                "the row has {} cells, but the header has {}",
                self.names.len(),
                self.named_width
            );
            self.findings.fault(&self.file, Some(line), None, cause);
        }
    }

    fn check_unnamed(&mut self) {
        let (record, width) = (self.records.record(), self.names.len());
        if self.named_width < width && record.len() >= width {
            if (self.named_width..width).filter_map(|at| record.get(at)).all(is_blank) {
                self.is_padded = true;
            } else {
                self.first_past_names.get_or_insert(self.records.line);
            }
        }
        let is_filled = |&at: &usize| record.get(at).is_some_and(|cell| !is_blank(cell));
        let Some(place) = self.unnamed.iter().position(is_filled) else { return };
        let number = self.unnamed.remove(place) + 1;
        match self.has_header {
            true => {
                let (file, line) = (short_name(&self.file), self.records.line);
                let cell = quoted(&text::decode(record.get(number - 1).unwrap_or_default()));
                let message = format!(
                    "{file}: column {number} has no name, and was not used; line {line} has {cell} in it."
                );
                self.findings.warn("unused_columns", message);
            }
            false => self
                .row_fault(format!("column {number} has a value, but is blank in the first row")),
        }
    }

    /// The next row.
    pub(crate) fn next_row(&mut self) -> Option<Row<'_>> {
        loop {
            if !std::mem::take(&mut self.is_pending) {
                let advanced = self.records.advance();
                if !advanced
                    .map_err(|error| self.row_fault(format!("cannot be read: {error}")))
                    .ok()?
                {
                    self.report_footer();
                    self.check_padding();
                    if !self.is_share {
                        self.report_doubts();
                    }
                    return None;
                }
            }
            if self.never_totaled.is_some_and(|name| self.is_row_of_totals(name)) {
                Row::of(self).doubt("are totals, and are left out");
            } else if self.holds_as_footer() {
                continue;
            } else if let Some(cause) = self.misfit() {
                self.row_fault(cause);
            } else if self.report_flaws() {
                self.has_rows = true;
            } else {
                self.check_unnamed();
                self.has_rows = true;
                return Some(Row::of(self));
            }
        }
    }
}
