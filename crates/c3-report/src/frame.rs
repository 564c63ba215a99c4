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
        self.add_rows(csv, |_| false);
    }

    fn add_rows(&self, csv: &mut Csv, is_blank: fn(f64) -> bool) {
        for row in 0..self.rows() {
            for (_, column) in &self.0 {
                match column {
                    Column::Numbers(cells) if is_blank(cells[row]) => csv.blank(),
                    Column::Numbers(cells) => csv.number(cells[row]),
                    Column::Texts(cells) => csv.text(&cells[row]),
                };
            }
            csv.end_row();
        }
    }

    /// The table as a result file.
    pub fn csv(&self) -> String {
        self.csv_with_blanks(|_| false)
    }

    /// The same, for a table in which some number stands for no value.
    pub(crate) fn csv_with_blanks(&self, is_blank: fn(f64) -> bool) -> String {
        let mut csv = Csv::with_header(self.0.iter().map(|(name, _)| name));
        self.add_rows(&mut csv, is_blank);
        csv.finish()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_result_that_is_no_number_is_not_hidden_as_a_blank() {
        let mut frame = super::Frame::default();
        frame.numbers("month", [1, 2]);
        frame.numbers("reserve", [0.5, f64::NAN]);
        assert_eq!(frame.csv(), "month,reserve\n1,0.5\n2,NaN\n");
        assert_eq!(frame.csv_with_blanks(f64::is_nan), "month,reserve\n1,0.5\n2,\n");
    }
}
