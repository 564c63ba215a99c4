//! The cells of one row, as text, numbers and dates.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use jiff::civil::Date;

use super::{Column, Decimal, Optional, Table, numbers};
use crate::findings::{quoted, suggestion};
use crate::quantity::Quantity;
use crate::{month_of, text};

/// A table's current row. Each getter gives none for a blank cell or an absent column; after a
/// fault it gives a stand-in, so that the cell is not reported as blank as well.
pub(crate) struct Row<'a> {
    table: &'a Table<'a>,
    /// All its cells, where they are UTF-8.
    cells: Option<&'a str>,
}

impl<'a> Row<'a> {
    pub(super) fn of(table: &'a Table<'a>) -> Self {
        Self { table, cells: str::from_utf8(table.records.record.as_slice()).ok() }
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
        if value.is_none() && column.is_some() && self.text(column).is_none() {
            self.fault(column, "the cell is blank");
        }
        value
    }

    /// Reports a cell that this row needs, where it is blank or its column is absent.
    pub(crate) fn need(&self, optional: &Optional, why: impl FnOnce() -> String) {
        if optional.column.is_none() {
            self.table.needed.borrow_mut().insert((optional.name.clone(), why()));
        } else if self.text(optional.column).is_none() {
            self.fault(optional.column, format!("the cell is blank, and {}", why()));
        }
    }

    /// Notes something odd but allowed, in words that follow "3 rows".
    pub(crate) fn doubt(&self, doubt: &'static str) {
        self.table.doubts.borrow_mut().entry(doubt).or_insert((0, self.line())).0 += 1;
    }

    /// The cell, or what the user says that its code means.
    #[inline]
    pub(crate) fn text(&self, column: Option<Column>) -> Option<Cow<'a, str>> {
        let (table, Column(at)) = (self.table, column?);
        let is_bare = |byte: &u8| (b'#'..0x7f).contains(byte);
        let cell = self
            .cells
            .filter(|_| table.codes[at].is_none())
            .and_then(|cells| cells.get(table.records.record.range(at)?));
        match cell.map(|cell| (cell, cell.as_bytes())) {
            Some((_, [])) => None,
            Some((cell, bytes)) if is_bare(&bytes[0]) && is_bare(&bytes[bytes.len() - 1]) => {
                Some(cell.into())
            }
            _ => self.tidied(at),
        }
    }

    fn tidied(&self, at: usize) -> Option<Cow<'a, str>> {
        let (table, text) =
            (self.table, text::decode(self.table.records.record.get(at).unwrap_or_default()));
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
        if chosen.is_none() {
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
        let text = self.text(column)?;
        let words = [["true", "yes", "y", "1"], ["false", "no", "n", "0"]];
        let found = words
            .iter()
            .position(|words| words.iter().any(|word| word.eq_ignore_ascii_case(&text)));
        if found.is_none() {
            self.fault(column, format!("{} is not yes or no", quoted(&text)));
        }
        found.map(|at| at == 0)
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
        self.number(column, quantity).inspect(|&value| {
            if quantity.doubt(value).is_some() {
                self.doubt("have a rate that is unusually high; rates are decimals");
            }
        })
    }

    fn number_in(&self, Column(at): Column, quantity: Quantity) -> Option<f64> {
        let table = self.table;
        if table.codes[at].is_none() {
            let cell = table.records.record.get(at).filter(|cell| !cell.is_empty())?;
            let number = numbers::plain(cell, table.marks[at].get() == Some(Decimal::Point));
            if let Some(Ok(number)) = number.map(|number| quantity.check(number)) {
                return Some(number);
            }
        }
        self.typed_number(at, quantity)
    }

    #[inline(never)]
    fn typed_number(&self, at: usize, quantity: Quantity) -> Option<f64> {
        let column = Some(Column(at));
        let text = self.text(column)?;
        let number = match text.ends_with('%') && quantity.is_amount() {
            true => Err(format!("{} is a percentage, and not an amount", quoted(&text))),
            false => self.table.read_number(at, &text),
        };
        let checked = number.and_then(|number| quantity.check(number));
        Some(checked.map_err(|cause| self.fault(column, cause)).unwrap_or(f64::NAN))
    }

    /// None after a fault too.
    #[inline]
    pub(crate) fn whole(&self, column: Option<Column>, range: RangeInclusive<u32>) -> Option<u32> {
        let (least, most) = range.into_inner();
        let number = self.number(column, Quantity::ANY).filter(|number| !number.is_nan())?;
        let fits = f64::from(number as u32) == number && (least..=most).contains(&(number as u32));
        if !fits {
            self.fault(column, format!("{number} is not a whole number from {least} to {most}"));
        }
        fits.then_some(number as u32)
    }

    /// None after a fault too.
    pub(crate) fn date(&self, column: Option<Column>) -> Option<Date> {
        let text = self.text(column)?;
        self.table.read_date(column?.0, &text).map_err(|cause| self.fault(column, cause)).ok()
    }
}
