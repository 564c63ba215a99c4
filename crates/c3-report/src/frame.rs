//! A result table as named columns, which callers read as arrays and files get as CSV.

use crate::Csv;

/// One column's cells.
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Column {
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

impl Column {
    /// The number of its cells.
    pub fn rows(&self) -> usize {
        match self {
            Self::Numbers(cells) => cells.len(),
            Self::Texts(cells) => cells.len(),
        }
    }
}

/// Columns with their names.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Frame(pub Vec<(String, Column)>);

impl Frame {
    /// Adds a column of numbers.
    pub fn numbers<N: Into<f64>>(
        &mut self,
        name: impl Into<String>,
        cells: impl IntoIterator<Item = N>,
    ) {
        self.0.push((name.into(), Column::Numbers(cells.into_iter().map(Into::into).collect())));
    }

    /// Adds a column of text.
    pub fn texts<T: Into<String>>(
        &mut self,
        name: impl Into<String>,
        cells: impl IntoIterator<Item = T>,
    ) {
        self.0.push((name.into(), Column::Texts(cells.into_iter().map(Into::into).collect())));
    }

    /// The number of cells in the first column.
    pub fn rows(&self) -> usize {
        self.0.first().map_or(0, |(_, column)| column.rows())
    }

    pub(crate) fn add_rows_to(&self, csv: &mut Csv) {
        for row in 0..self.rows() {
            for (_, column) in &self.0 {
                match column {
                    Column::Numbers(cells) if cells[row].is_nan() => csv.blank(),
                    Column::Numbers(cells) => csv.number(cells[row]),
                    Column::Texts(cells) => csv.text(&cells[row]),
                };
            }
            csv.end_row();
        }
    }

    /// The table as a result file.
    pub fn csv(&self) -> String {
        let mut csv = Csv::with_header(self.0.iter().map(|(name, _)| name));
        self.add_rows_to(&mut csv);
        csv.finish()
    }
}
