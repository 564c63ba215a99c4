//! The cells of one row, as text, numbers and dates.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use jiff::civil::Date;

use super::record::Record;
use super::{Column, Decimal, Doubted, Optional, Table, dates};
use crate::findings::{quoted, suggestion};
use crate::numbers;
use crate::quantity::Quantity;
use crate::{month_of, text};

/// A table's current row. Each getter gives none for a blank cell or an absent column; after a
/// fault it gives a stand-in, so that the cell is not reported as blank as well.
pub(crate) struct Row<'a> {
    table: &'a Table<'a>,
    record: Record<'a>,
    /// All its cells, where they are UTF-8.
    cells: Option<&'a str>,
}

/// Whether this is how a database or a statistics package writes that there is no value.
fn means_blank(text: &str) -> bool {
    text.len() <= 4
        && [".", "ND", "NA", "N/A", "NULL"].iter().any(|mark| mark.eq_ignore_ascii_case(text))
}

fn is_dash(text: &str) -> bool {
    ["-", "\u{2013}", "\u{2014}"].contains(&text)
}

impl<'a> Row<'a> {
    pub(super) fn of(table: &'a Table<'a>) -> Self {
        let record = table.records.record();
        Self { table, record, cells: record.text() }
    }

    pub(crate) fn line(&self) -> u64 {
        self.table.records.line
    }

    pub(crate) fn fault(&self, column: Option<Column>, cause: impl Into<String>) {
        let name = column.map(|Column(at)| self.table.header[at].as_str());
        self.table.findings.fault(&self.table.file, Some(self.line()), name, cause);
    }

    /// Reports a blank cell. A column that is absent is for its table to report, once.
    #[inline]
    pub(crate) fn needed<T>(&self, column: Option<Column>, value: Option<T>) -> Option<T> {
        if value.is_none() && column.is_some() && self.is_blank(column) {
            self.fault(column, self.blank(column));
        }
        value
    }

    /// Whether a cell that should hold a number, a date or a choice has none.
    #[inline]
    pub(crate) fn is_blank(&self, column: Option<Column>) -> bool {
        column.and_then(|Column(at)| self.stored(at)).is_none() && self.value(column).is_none()
    }

    /// A cell that is stored as a number, unless the user gives its column's codes.
    #[inline]
    fn stored(&self, at: usize) -> Option<f64> {
        self.record.number(at).filter(|_| self.table.codes[at].is_none())
    }

    #[inline]
    fn value(&self, column: Option<Column>) -> Option<Cow<'a, str>> {
        self.text(column).filter(|text| !means_blank(text))
    }

    fn blank(&self, column: Option<Column>) -> String {
        let mark = self.text(column).map(|text| format!(" ({})", quoted(&text)));
        format!("the cell is blank{}", mark.unwrap_or_default())
    }

    /// Reports a cell that this row needs, where it is blank or its column is absent.
    pub(crate) fn need(&self, optional: &Optional, why: impl FnOnce() -> String) {
        if optional.column.is_none() {
            self.table.needed.borrow_mut().insert((optional.name.clone(), why()));
        } else if self.is_blank(optional.column) {
            self.fault(optional.column, format!("{}, and {}", self.blank(optional.column), why()));
        }
    }

    /// Notes something odd but allowed, in words that follow "3 rows".
    pub(crate) fn doubt(&self, doubt: &'static str) {
        self.count_doubt(doubt, None, String::new);
    }

    /// The same about one cell. The first such cell is described, and so is the cure.
    pub(crate) fn doubt_cell(
        &self,
        Column(at): Column,
        doubt: &'static str,
        cell: impl FnOnce() -> String,
    ) {
        self.count_doubt(doubt, Some(at), || {
            format!(" in `{}`: {}", self.table.header[at], cell())
        });
    }

    fn count_doubt(
        &self,
        doubt: &'static str,
        at: Option<usize>,
        example: impl FnOnce() -> String,
    ) {
        let first = || Doubted { count: 0, line: self.line(), example: example() };
        self.table.doubts.borrow_mut().entry((doubt, at)).or_insert_with(first).count += 1;
    }

    /// The cell, or what the user says that its code means.
    #[inline]
    pub(crate) fn text(&self, column: Option<Column>) -> Option<Cow<'a, str>> {
        let (table, Column(at)) = (self.table, column?);
        let is_bare = |byte: &u8| (b'#'..0x7f).contains(byte);
        let cell = self
            .cells
            .filter(|_| table.codes[at].is_none())
            .and_then(|cells| cells.get(self.record.range(at)?));
        match cell.map(|cell| (cell, cell.as_bytes())) {
            Some((_, [])) => None,
            Some((cell, bytes)) if is_bare(&bytes[0]) && is_bare(&bytes[bytes.len() - 1]) => {
                Some(cell.into())
            }
            _ => self.tidied(at),
        }
    }

    fn tidied(&self, at: usize) -> Option<Cow<'a, str>> {
        let table = self.table;
        let text = match self.record.number(at) {
            Some(number) => number.to_string().into(),
            None => text::decode(self.record.get(at).unwrap_or_default()),
        };
        // Joining two files leaves a byte-order mark inside, which hides the quotes after it.
        // `="007"` is how an export keeps Excel from dropping the zeros.
        let unguarded = ["=\"", "\u{feff}\""]
            .iter()
            .find_map(|start| text.trim().strip_prefix(start)?.strip_suffix('"'));
        let is_unseen = |c: char| c.is_whitespace() || ['\u{feff}', '\u{200b}'].contains(&c);
        let text = Cow::from(unguarded.unwrap_or(text.trim_matches(is_unseen)).to_owned());
        let coded = table.codes[at].and_then(|codes| table.layout.values[codes].1.get(&*text));
        Some(coded.map_or(text, Cow::from)).filter(|text| !text.is_empty())
    }

    /// One of several words, in any case and spacing. None after a fault too.
    pub(crate) fn choice<T: Copy>(
        &self,
        column: Option<Column>,
        choices: &[(&str, T)],
    ) -> Option<T> {
        let text = self.text(column)?;
        let loosely =
            || choices.iter().find(|(name, _)| super::normalized(name) == super::normalized(&text));
        let chosen = choices.iter().find(|(name, _)| *name == text).or_else(loosely);
        if chosen.is_none() && !means_blank(&text) {
            let what = column.map_or("", |Column(at)| &self.table.names[at]);
            self.fault(
                column,
                format!(
                    "unknown {what} {}; {}",
                    quoted(&text),
                    suggestion(&text, choices.iter().map(|&(name, _)| name))
                ),
            );
        }
        chosen.map(|&(_, value)| value)
    }

    /// None after a fault too.
    pub(crate) fn flag(&self, column: Option<Column>) -> Option<bool> {
        let text = self.value(column)?;
        let words = [["true", "yes", "y", "1"], ["false", "no", "n", "0"]];
        let found = words
            .iter()
            .position(|words| words.iter().any(|word| word.eq_ignore_ascii_case(&text)));
        if found.is_none() {
            self.fault(column, format!("{} is not yes or no", quoted(&text)));
        }
        found.map(|at| at == 0)
    }

    /// Holds the date at which the row was extracted to the month of the valuation.
    pub(crate) fn check_as_of(&self, column: Option<Column>, date: Option<Date>) {
        if let Some((as_of, date)) = self.needed(column, self.date(column)).zip(date)
            && month_of(as_of) != month_of(date)
        {
            self.fault(
                column,
                format!("the row is as of {as_of}, but the valuation date is {date}"),
            );
        }
    }

    /// The months from the issue date in this column to the valuation date.
    pub(crate) fn months_in_force(
        &self,
        column: Option<Column>,
        issued: Option<Date>,
        date: Option<Date>,
    ) -> Option<u32> {
        let (issued, date) = issued.zip(date)?;
        if issued > date {
            self.fault(column, format!("{issued} is after the valuation date, {date}"));
        }
        (issued <= date).then(|| month_of(date).since(month_of(issued)) as u32)
    }

    #[inline]
    pub(crate) fn number(&self, column: Option<Column>, quantity: Quantity) -> Option<f64> {
        self.number_in(column?, quantity)
    }

    /// A number that is doubted where it is possible, but more likely a percentage.
    pub(crate) fn rate(&self, column: Option<Column>, quantity: Quantity) -> Option<f64> {
        let is_stated = self.unit(column?.0, quantity).is_some();
        let value =
            self.number(column, if is_stated { quantity } else { quantity.in_no_stated_unit() })?;
        if let Some(doubt) = quantity.doubt(value) {
            self.doubt_cell(column?, "have a doubtful rate", || doubt);
        }
        Some(value)
    }

    fn number_in(&self, Column(at): Column, quantity: Quantity) -> Option<f64> {
        let table = self.table;
        if table.codes[at].is_none() && self.unit(at, quantity).is_none() {
            let number = match self.record.number(at) {
                Some(number) => Some(number),
                None => {
                    let cell = self.record.get(at).filter(|cell| !cell.is_empty())?;
                    numbers::plain(cell, table.marks[at].get() == Some(Decimal::Point))
                }
            };
            if let Some(Ok(number)) = number.map(|number| quantity.check(number)) {
                return Some(number);
            }
        }
        self.typed_number(at, quantity)
    }

    #[inline]
    fn unit(&self, at: usize, quantity: Quantity) -> Option<super::Unit> {
        self.table.units[at].or(self.table.layout.unit_of_rates.filter(|_| quantity.is_rate()))
    }

    #[inline(never)]
    fn typed_number(&self, at: usize, quantity: Quantity) -> Option<f64> {
        let column = Some(Column(at));
        let text = self.value(column)?;
        let unit = self.unit(at, quantity);
        let read = || self.stored(at).map_or_else(|| self.table.read_number(at, &text), Ok);
        let number = match (text.ends_with('%'), unit) {
            // Excel's accounting format writes 0 so.
            _ if is_dash(&text) => Ok(0.0),
            (true, _) if quantity.is_amount() => {
                Err(format!("{} is a percentage, and not an amount", quoted(&text)))
            }
            (false, Some(unit)) => read().map(|number| unit.as_decimal(number)),
            _ => read(),
        };
        let cure = |number: f64| match quantity.unit_that_fits(number) {
            Some(named) if unit.is_none() => {
                let name = &self.table.names[at];
                let is_bare = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
                let name = if is_bare { name.clone() } else { format!("{name:?}") };
                format!(
                    "; if the whole column is so, set `units = {{ {name} = \"{named}\" }}` beside `file`"
                )
            }
            _ => String::new(),
        };
        let checked =
            number.and_then(|number| quantity.check(number).map_err(|cause| cause + &cure(number)));
        Some(checked.map_err(|cause| self.fault(column, cause)).unwrap_or(f64::NAN))
    }

    /// None after a fault too.
    #[inline]
    pub(crate) fn whole(&self, column: Option<Column>, range: RangeInclusive<u32>) -> Option<u32> {
        let (least, most) = range.into_inner();
        let number = self.number(column, Quantity::ANY).filter(|number| !number.is_nan())?;
        // Among ages and years, a dash is as likely to mean none as 0.
        if number == 0.0 && self.text(column).is_some_and(|text| is_dash(&text)) {
            self.fault(column, "a dash may mean 0 or none; write 0, or leave the cell blank");
            return None;
        }
        let fits = f64::from(number as u32) == number && (least..=most).contains(&(number as u32));
        if !fits {
            self.fault(column, format!("{number} is not a whole number from {least} to {most}"));
        }
        fits.then_some(number as u32)
    }

    /// None after a fault too.
    pub(crate) fn date(&self, column: Option<Column>) -> Option<Date> {
        let Column(at) = column?;
        let stored = self.record.date(at).filter(|date| date.year() >= dates::FIRST_YEAR);
        if stored.is_some() && self.table.codes[at].is_none() {
            return stored;
        }
        let text = self.value(column)?;
        self.table.read_date(at, &text).map_err(|cause| self.fault(column, cause)).ok()
    }
}
