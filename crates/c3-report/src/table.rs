//! A titled table, for the screen, a page or a workbook.

use std::fmt;

use c3_statutory::grouped;

use crate::text::{columns, printable};

/// One cell. A workbook gets the whole number, however it is shown.
#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    /// Nothing.
    Blank,
    /// Text, which stays text.
    Text(String),
    /// An amount in dollars, shown to the cent.
    Money(f64),
    /// A number, with this many decimals.
    Number(f64, usize),
    /// A number as a user wrote it.
    Stated(f64),
    /// A decimal that is shown as a percentage, with this many decimals.
    Percent(f64, usize),
    /// A number that names something, such as a scenario.
    Whole(u32),
    /// On a page, a bar from the middle of the cell: -1 is its left edge and 1 its right.
    Bar(f64),
}

impl Cell {
    /// An amount to the cent, if there is one.
    pub fn money(amount: impl Into<Option<f64>>) -> Self {
        amount.into().filter(|amount| amount.is_finite()).map_or(Self::Blank, Self::Money)
    }

    /// The same cell, with an amount shown to the dollar.
    pub(crate) fn in_whole_dollars(self) -> Self {
        match self {
            Self::Money(amount) => Self::Number(amount, 0),
            other => other,
        }
    }

    /// A number, if there is one.
    pub fn number(value: impl Into<Option<f64>>, decimals: usize) -> Self {
        value
            .into()
            .filter(|value| value.is_finite())
            .map_or(Self::Blank, |value| Self::Number(value, decimals))
    }

    /// A percentage, if there is one.
    pub fn percent(value: impl Into<Option<f64>>, decimals: usize) -> Self {
        value
            .into()
            .filter(|value| value.is_finite())
            .map_or(Self::Blank, |value| Self::Percent(value, decimals))
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Blank | Self::Bar(_) => Ok(()),
            Self::Text(text) => f.write_str(&printable(text)),
            Self::Money(amount) => f.write_str(&grouped(*amount, 2)),
            Self::Stated(value) => write!(f, "{value}"),
            Self::Number(value, decimals) => f.write_str(&grouped(*value, *decimals)),
            Self::Percent(value, decimals) => write!(f, "{}%", grouped(100.0 * value, *decimals)),
            Self::Whole(number) => write!(f, "{number}"),
        }
    }
}

/// A titled table.
#[derive(Debug, Clone)]
pub struct Table {
    pub(crate) title: String,
    pub(crate) note: String,
    pub(crate) header: Vec<String>,
    pub(crate) rows: Vec<Vec<Cell>>,
    /// The places of the rows that are totals, or figures to file.
    pub(crate) strong: Vec<usize>,
    /// The places of the rows that head those below them.
    pub(crate) headings: Vec<usize>,
}

impl Table {
    /// A table of these rows.
    pub fn new<S: Into<String>>(
        title: impl Into<String>,
        header: impl IntoIterator<Item = S>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        let (header, rows) =
            (header.into_iter().map(Into::into).collect(), rows.into_iter().collect());
        Self {
            title: title.into(),
            note: String::new(),
            header,
            rows,
            strong: Vec::new(),
            headings: Vec::new(),
        }
    }

    /// Adds what a reader needs to know of it.
    pub(crate) fn with_note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    /// Adds a row that stands out.
    pub(crate) fn with_total(mut self, row: Vec<Cell>) -> Self {
        self.strong.push(self.rows.len());
        self.rows.push(row);
        self
    }

    /// For the screen, where cents would only be in the way.
    pub(crate) fn in_whole_dollars(mut self) -> Self {
        self.rows.iter_mut().flatten().for_each(|cell| *cell = cell.clone().in_whole_dollars());
        self
    }

    /// Drops the columns that have nothing in any row.
    pub(crate) fn without_blank_columns(mut self) -> Self {
        for at in (0..self.header.len()).rev() {
            if self.rows.iter().all(|row| row[at] == Cell::Blank) {
                self.header.remove(at);
                self.rows.iter_mut().for_each(|row| drop(row.remove(at)));
            }
        }
        self
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub(crate) fn is_text(&self, column: usize) -> bool {
        self.rows.iter().all(|row| {
            matches!(row.get(column), None | Some(Cell::Text(_) | Cell::Stated(_) | Cell::Blank))
        })
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.rows.iter().map(|row| row.iter().map(Cell::to_string).collect());
        let rows: Vec<Vec<String>> = [self.header.clone()]
            .into_iter()
            .filter(|header| !header.is_empty())
            .chain(rows)
            .collect();
        write!(f, "{}\n{}", printable(&self.title), columns(&rows))
    }
}
