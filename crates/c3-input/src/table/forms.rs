//! Deciding how a whole column writes its numbers and dates.
//!
//! The first cell that can be read only one way settles its column, and a later cell that disagrees
//! is a fault. Only a cell that could be read two ways before that costs a second pass over the file.

use jiff::ToSpan;
use jiff::civil::Date;

use super::dates::{self, DateForm};
use super::{Decimal, Table};
use crate::findings::quoted;
use crate::text;

/// Fewer serial numbers than this may all look like days of a year by chance.
const TELLING: usize = 8;

/// What all the cells of a column have shown.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Evidence {
    /// Whether any cell can only have a decimal point, and whether any can only have a comma.
    marks: [bool; 2],
    /// The same for the month first, and the day first.
    orders: [bool; 2],
    /// Cells of five digits, and those of them that could be a year and a day of it.
    serials: usize,
    like_julian: usize,
}

fn only<T>([first, second]: [Option<T>; 2]) -> [bool; 2] {
    [first.is_some() && second.is_none(), first.is_none() && second.is_some()]
}

impl Evidence {
    fn add(&mut self, text: &str) {
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            let serial = text.parse::<u32>().ok().filter(|_| text.len() == 5);
            self.serials += usize::from(serial.is_some());
            self.like_julian +=
                usize::from(serial.is_some_and(|serial| (1..=366).contains(&(serial % 1000))));
            return;
        }
        let add = |known: &mut [bool; 2], [first, second]: [bool; 2]| {
            *known = [known[0] | first, known[1] | second]
        };
        if self.marks == [false; 2] && text.contains(['.', ',']) {
            add(
                &mut self.marks,
                only([Decimal::Point, Decimal::Comma].map(|mark| mark.read(text))),
            );
        }
        if self.orders == [false; 2] {
            add(
                &mut self.orders,
                only([DateForm::MonthFirst, DateForm::DayFirst].map(|form| form.read(text))),
            );
        }
    }
}

impl Table<'_> {
    fn survey(&self) -> &[Evidence] {
        self.survey.get_or_init(|| {
            let mut columns = vec![Evidence::default(); self.names.len()];
            let Some(mut records) = self.records.again() else { return columns };
            while records.advance().unwrap_or(false) {
                for (evidence, cell) in columns.iter_mut().zip(records.record().iter()) {
                    evidence.add(text::decode(cell).trim());
                }
            }
            columns
        })
    }

    /// Which of two ways the column shows; failing that, the one that all other columns agree on.
    fn shown<T: Copy>(
        &self,
        at: usize,
        ways: [T; 2],
        of: impl Fn(&Evidence) -> [bool; 2],
    ) -> Option<T> {
        let anywhere = [0, 1].map(|way| self.survey().iter().any(|column| of(column)[way]));
        let shown =
            [of(&self.survey()[at]), anywhere].into_iter().find(|shown| shown[0] != shown[1]);
        shown.map(|shown| ways[usize::from(shown[1])])
    }

    /// Notes that the current cell can be read only this way.
    fn settled<T>(&self, at: usize, way: T) -> T {
        self.settled_at[at].set(Some(self.records.line));
        way
    }

    /// The odd one out may be the first cell, so a message names it.
    fn precedent(&self, at: usize) -> String {
        let line = self.settled_at[at].get();
        line.map_or("as this column's are".into(), |line| format!("as that of line {line} is"))
    }

    #[inline]
    pub(super) fn read_number(&self, at: usize, text: &str) -> Result<f64, String> {
        let is_plain = self.marks[at].get() == Some(Decimal::Point) || !text.contains('.');
        text.parse().ok().filter(|_| is_plain).map_or_else(|| self.read_typed_number(at, text), Ok)
    }

    fn read_typed_number(&self, at: usize, text: &str) -> Result<f64, String> {
        const KEY: &str = "set `decimal` (or --decimal) to `point` or `comma`";
        if let Some(number) = self.marks[at].get().and_then(|mark| mark.read(text)) {
            return Ok(number);
        }
        let marks = [Decimal::Point, Decimal::Comma];
        let mark = match (self.marks[at].get(), marks.map(|mark| mark.read(text))) {
            (_, [None, None]) => return Err(format!("{} is not a number", quoted(text))),
            (Some(mark), _) => {
                let mark = Decimal::NAMED[mark as usize].0;
                return Err(format!(
                    "{} is not a number with a decimal {mark}, {}; mend it, or {KEY}",
                    quoted(text),
                    self.precedent(at)
                ));
            }
            (None, [Some(first), Some(second)]) if first == second => return Ok(first),
            (None, [Some(first), Some(second)]) => {
                self.shown(at, marks, |column| column.marks).ok_or_else(|| {
                    format!("{} is ambiguous: it may be {first} or {second}; {KEY}", quoted(text))
                })?
            }
            (None, [_, with_comma]) => self.settled(at, marks[usize::from(with_comma.is_some())]),
        };
        self.marks[at].set(Some(mark));
        self.read_typed_number(at, text)
    }

    pub(super) fn read_date(&self, at: usize, text: &str) -> Result<Date, String> {
        const KEY: &str = "`date_format` (or --date-format)";
        // A workbook's own dates are in this form already, as are Parquet's.
        let is_typed = || {
            (self.records.is_workbook() || self.records.is_parquet())
                && self.date_forms[at].get().is_none_or(|form| form == DateForm::YearFirst)
        };
        match self.layout.form.date_format.as_deref() {
            None => {}
            Some(_) if is_typed() && DateForm::YearFirst.read(text).is_some() => {}
            Some("excel") => self.date_forms[at].set(Some(DateForm::Serial)),
            Some(format) => {
                let is_mixed = self.date_forms[at].replace(Some(DateForm::Compact))
                    == Some(DateForm::YearFirst);
                let date = dates::by_pattern(format, text)
                    .filter(|date| date.year() >= dates::FIRST_YEAR && !is_mixed);
                return date.ok_or_else(|| {
                    format!(
                        "{} is not a date such as {format}, or not like those above it",
                        quoted(text)
                    )
                });
            }
        }
        if let Some(form) = self.date_forms[at].get() {
            // 1904 began 1,462 days after the day that other workbooks count from.
            let is_late = form == DateForm::Serial
                && self.records.sheet().is_some_and(|sheet| sheet.counts_from_1904);
            let date = form.read(text).map(|date| if is_late { date + 1462.days() } else { date });
            return date.ok_or_else(|| {
                format!(
                    "{} is not a date such as {}, {}",
                    quoted(text),
                    form.example(),
                    self.precedent(at)
                )
            });
        }
        let readings: Vec<_> =
            DateForm::ALL.into_iter().filter_map(|form| Some((form, form.read(text)?))).collect();
        let ambiguous = |why: &str, settings: &str| {
            format!("{} is ambiguous: {why}; set {KEY} to {settings}", quoted(text))
        };
        let form = match readings[..] {
            [] => {
                return Err(format!(
                    "{} is not a date such as 2025-12-31; for a two-digit year or another form, set {KEY}",
                    quoted(text)
                ));
            }
            [(DateForm::Serial, _)] => match self.survey()[at] {
                Evidence { serials: 0, .. } => {
                    return Err(ambiguous(
                        "it may be a year, or a day as Excel counts them",
                        "`excel` for the latter",
                    ));
                }
                Evidence { serials, like_julian, .. }
                    if serials >= TELLING && like_julian == serials =>
                {
                    return Err(ambiguous(
                        "the column may hold years and days, or Excel's serial numbers",
                        "`%y%j` or `excel`",
                    ));
                }
                _ => DateForm::Serial,
            },
            [(form, _)] => self.settled(at, form),
            [(_, first), (_, second)] if first == second => return Ok(first),
            _ => self
                .shown(at, [DateForm::MonthFirst, DateForm::DayFirst], |column| column.orders)
                .ok_or_else(|| {
                    ambiguous(
                        "no date in the file shows whether the day or the month is first",
                        "a pattern such as `%m/%d/%Y` or `%d/%m/%Y`",
                    )
                })?,
        };
        self.date_forms[at].set(Some(form));
        self.read_date(at, text)
    }
}
