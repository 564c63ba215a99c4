//! Tables that a caller gives, and gets back.

use c3_report::{Column, Frame};
use ndarray::ArrayView1;

/// Named columns of numbers or text: an input in place of a file, or a table of results.
///
/// As an input it has the columns of the file, and passes the same checks. Dates are text, such as `2020-06-30`.
/// A blank is an empty text or NaN. In a fault, the first row is line 2, as it is under a file's header.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Table(pub(crate) Frame);

impl Table {
    /// A table with no columns yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column of numbers.
    #[must_use]
    pub fn with_numbers<N: Into<f64>>(
        mut self,
        name: &str,
        cells: impl IntoIterator<Item = N>,
    ) -> Self {
        self.0.numbers(name, cells);
        self
    }

    /// Adds a column of text.
    #[must_use]
    pub fn with_texts<T: Into<String>>(
        mut self,
        name: &str,
        cells: impl IntoIterator<Item = T>,
    ) -> Self {
        self.0.texts(name, cells);
        self
    }

    /// The columns' names, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.0.iter().map(|(name, _)| name.as_str())
    }

    fn column(&self, name: &str) -> Option<&Column> {
        self.0.0.iter().find(|(known, _)| known == name).map(|(_, column)| column)
    }

    /// The column of this name, if it holds numbers.
    pub fn numbers(&self, name: &str) -> Option<ArrayView1<'_, f64>> {
        if let Column::Numbers(cells) = self.column(name)? { Some(cells.into()) } else { None }
    }

    /// The column of this name, if it holds text.
    pub fn texts(&self, name: &str) -> Option<&[String]> {
        if let Column::Texts(cells) = self.column(name)? { Some(cells) } else { None }
    }

    /// The bytes of a Parquet file of it.
    pub fn to_parquet(&self) -> Result<Vec<u8>, crate::Error> {
        self.check_lengths().map_err(crate::Error::request)?;
        self.0.parquet().map_err(crate::Error::other)
    }

    fn check_lengths(&self) -> Result<(), String> {
        let (columns, rows) = (&self.0.0, self.0.rows());
        columns.iter().find(|(_, column)| column.rows() != rows).map_or(Ok(()), |(name, column)| {
            let (first, own) = (&columns[0].0, column.rows());
            Err(format!("the column `{name}` has {own} cells, but `{first}` has {rows}"))
        })
    }

    /// The table as the readers take it. Each number has the digits that give its bits back.
    pub(crate) fn as_input(&self) -> Result<Vec<u8>, String> {
        self.check_lengths()?;
        let (columns, rows) = (&self.0.0, self.0.rows());
        let mut csv = csv::Writer::from_writer(Vec::new());
        csv.write_record(self.names()).map_err(|error| error.to_string())?;
        for row in 0..rows {
            let cells = columns.iter().map(|(_, column)| match column {
                Column::Numbers(cells) if cells[row].is_nan() => String::new(),
                Column::Numbers(cells) => cells[row].to_string(),
                Column::Texts(cells) => cells[row].clone(),
            });
            csv.write_record(cells).map_err(|error| error.to_string())?;
        }
        csv.into_inner().map_err(|error| error.to_string())
    }
}
