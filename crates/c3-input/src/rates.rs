//! Rates by year or age: typed into the valuation file, or in a column of the company's own table.

use c3_projection::Steps;
use c3_projection::va::NEVER;

use crate::findings::quoted;
use crate::keys::declare::By;
use crate::keys::{Item, Section, Spec, keys};
use crate::quantity::Quantity;
use crate::table::{Column, Row, TableFile};

/// The keys of [`RateTable::read`].
pub(crate) const SOURCE: Spec = keys! {
    ..: TableFile::KEYS;
    "by": Text, Else("the first column"), "The name of the column that holds the years, ages or in-the-moneyness by which the rates are looked up";
};

/// What any rate by year or age may be given as.
pub(crate) const COLUMN: Spec = keys! {
    # "A column of rates", "Any rate by year or age may come from a [sheet or a CSV file](input-tables.md#tables-of-rates). Each row's rate applies until the year or age of the next row.";
    "rates": Text, Required, "The name of the column that holds the rates";
    ..: SOURCE;
};

/// What a table's rows go by.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Points {
    /// Years from 1.
    Years,
    /// Ages or calendar years.
    Ages,
    /// Ages, of which the last may be `never`.
    StartAges,
    Moneyness,
}

impl Points {
    fn read(self, row: &Row<'_>, column: Option<Column>) -> Option<f64> {
        let text = row.needed(column, row.text(column))?;
        match (self, text.strip_suffix('+').and_then(|from| from.trim().parse::<u16>().ok())) {
            (Self::Moneyness, _) => {
                row.needed(column, row.number(column, Quantity::between(-100.0, 100.0)))
            }
            (Self::StartAges, _) if text.eq_ignore_ascii_case("never") => Some(NEVER.into()),
            (_, Some(from)) => Some(from.into()),
            _ => row.needed(column, row.whole(column, 0..=2200)).map(f64::from),
        }
    }
}

/// A table with a column of points, and columns of rates.
pub(crate) struct RateTable {
    file: TableFile,
    by: Option<String>,
}

impl RateTable {
    pub(crate) fn read(section: &Section<'_>) -> Option<Self> {
        Some(Self {
            by: section.text("by").map(String::from),
            file: TableFile::from_keys(section)?,
        })
    }

    /// The rising points, each with its rate in the column that `item` names. None after a fault.
    pub(crate) fn column(
        &self,
        item: &Item<'_>,
        quantity: Quantity,
        points: Points,
    ) -> Option<Vec<(f64, f64)>> {
        let (name, findings) = (item.text()?, item.findings());
        let faults = findings.fault_count();
        let mut table = self
            .file
            .open(&Vec::from_iter(self.by.as_deref().into_iter().chain([name])), findings)?;
        let by = match &self.by {
            Some(by) => table.required(by),
            None => table
                .all_columns()
                .first()
                .map(|&first| table.name_of(first).to_owned())
                .and_then(|by| table.column(&by)),
        };
        let (by, rates) = by.zip(table.required(name))?;
        if by == rates {
            item.fault(format!(
                "{} is also the column that the rows go by; name that with `by`",
                quoted(name)
            ));
        }
        let (mut rows, mut lines, mut is_whole) = (Vec::<(f64, f64)>::new(), Vec::new(), true);
        while let Some(row) = table.next_row() {
            let (point, rate) = (
                points.read(&row, Some(by)),
                row.needed(Some(rates), row.rate(Some(rates), quantity)),
            );
            if point.zip(rows.last()).is_some_and(|(point, last)| point <= last.0) {
                row.fault(Some(by), "the rows must rise, with none repeated");
            }
            is_whole &= point.is_some();
            rows.extend(point.map(|point| (point, rate.unwrap_or(f64::NAN))));
            lines.extend(point.map(|_| row.line()));
        }
        let step = |at: usize| Some(rows.get(at + 1)?.0 - rows[at].0);
        let is_by_ones = |at: usize| step(at) == Some(1.0);
        // A table may go by ones and then by fives, but one that goes on by ones after a gap has lost a row.
        let gaps = (1..rows.len())
            .filter(|&at| is_by_ones(at - 1) && step(at) > Some(1.0) && is_by_ones(at + 1));
        for at in gaps.filter(|_| is_whole && matches!(points, Points::Years | Points::Ages)) {
            table.cell_fault(
                lines[at + 1],
                by,
                format!("there is no row for {}", rows[at].0 + 1.0),
            );
        }
        match rows.first() {
            None if is_whole => findings.file_fault(&table.file, "has no rows"),
            Some(&(first, _)) if is_whole && points == Points::Years && first > 1.0 => {
                table.cell_fault(
                    lines[0],
                    by,
                    format!("the table starts at year {first}, and has no rate before it"),
                );
            }
            _ => {}
        }
        (findings.fault_count() == faults && is_whole && rows.iter().all(|row| !row.1.is_nan()))
            .then_some(rows)
    }

    /// For what is wrong with the whole of the column that has just been read.
    pub(crate) fn column_fault(&self, item: &Item<'_>, cause: String) {
        item.findings().fault(&self.file.path, None, item.text(), cause);
    }

    /// A column as steps. The stand-in has none.
    pub(crate) fn steps(&self, item: &Item<'_>, quantity: Quantity, by: Option<By>) -> Steps {
        let rows = self.column(
            item,
            quantity,
            if by == Some(By::Year) { Points::Years } else { Points::Ages },
        );
        Steps::new(rows.into_iter().flatten().map(|(from, rate)| (from as u32, rate)).collect())
    }
}

impl Item<'_> {
    /// The rows of the column that its keys name, by [`COLUMN`].
    pub(crate) fn column_of_rates(&self, points: Points) -> Vec<(f64, f64)> {
        let section = self.section_as(&COLUMN);
        let rows = section.get("rates").zip(RateTable::read(&section));
        rows.and_then(|(name, table)| table.column(&name, self.quantity_and_by().0, points))
            .unwrap_or_default()
    }

    /// One number, a table such as `{ 55 = 0.04, 65 = 0.05 }`, a column of a file, or for years a list.
    pub(crate) fn steps(&self) -> Steps {
        let (mut steps, is_by_year) =
            (Vec::<(u32, f64)>::new(), self.quantity_and_by().1 == Some(By::Year));
        if self.has_key("file") || self.has_key("rates") {
            let rows = self.column_of_rates(if is_by_year { Points::Years } else { Points::Ages });
            return Steps::new(rows.into_iter().map(|(from, rate)| (from as u32, rate)).collect());
        } else if self.is_table() {
            for (from, rate) in self.section().entries() {
                match from.parse() {
                    Ok(from) if steps.iter().any(|step| step.0 == from) => {
                        rate.fault("this is given twice")
                    }
                    Ok(from @ 0..=2200) => steps.push((from, rate.number())),
                    _ => {
                        rate.fault("the key must be a whole age or year");
                        return Steps::default();
                    }
                }
            }
        } else if is_by_year && self.is_list() {
            steps.extend((1..).zip(self.numbers()));
        } else {
            steps.push((0, self.number()));
        }
        if steps.is_empty() {
            self.fault("needs at least one rate");
        }
        Steps::new(steps)
    }
}

/// Scales shares that miss 1 only as their last digits were rounded. Gives what they added up to, unless that
/// was 1 within a millionth; as an error if they are further off.
pub(crate) fn scale_to_one<T>(shares: &mut [(T, f64)]) -> Result<Option<f64>, f64> {
    let total = crate::findings::tidy(shares.iter().fold(0.0, |sum, share| sum + share.1));
    let units = [1e2, 1e3, 1e4, 1e5];
    let is_rounded_to = |unit: &f64| {
        shares.iter().all(|(_, share)| (share * unit - (share * unit).round()).abs() < 1e-9)
    };
    let unit = units.into_iter().find(is_rounded_to).unwrap_or(1e6);
    let held = shares.iter().filter(|share| share.1 > 0.0).count();
    if (total - 1.0).abs() <= 1e-6 || total.is_nan() {
        Ok(None)
    } else if (total - 1.0).abs() + 1e-10 < (0.5 * held as f64 / unit).min(0.0201) {
        shares.iter_mut().for_each(|share| share.1 /= total);
        Ok(Some(total))
    } else {
        Err(total)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_rounding_is_scaled_away() {
        let scaled = |shares: &[f64]| {
            super::scale_to_one(&mut Vec::from_iter(shares.iter().map(|&share| ((), share))))
        };
        assert_eq!(
            [scaled(&[0.3333; 3]), scaled(&[0.33; 3]), scaled(&[0.6, 0.4])],
            [Ok(Some(0.9999)), Ok(Some(0.99)), Ok(None)]
        );
        assert_eq!(
            [scaled(&[0.5, 0.49]), scaled(&[0.333, 0.333, 0.33]), scaled(&[0.99])],
            [Err(0.99), Err(0.996), Err(0.99)]
        );
    }
}
