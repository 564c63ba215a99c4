//! Scenario sets as files. Each is streamed, so a set of any size takes little memory.

use std::io::{self, Write};
use std::path::Path;

use c3_scenarios::curve::spot_rates;
use c3_scenarios::{Curve, ScenarioSet, Series, Tenor};
use c3_store::Writer;
use c3_store::scenarios::{CACHE, Header};
use rayon::prelude::*;

use crate::{Csv, Staged, WriteError, write_file, write_table};

/// Renders scenarios on all threads, and hands them on in order.
fn each_scenario<T: Send>(
    set: &ScenarioSet,
    render: impl Fn(usize) -> T + Sync,
    mut write: impl FnMut(T) -> io::Result<()>,
) -> io::Result<()> {
    const AT_ONCE: usize = 128;
    for first in (0..set.count()).step_by(AT_ONCE) {
        let rendered: Vec<T> =
            (first..set.count().min(first + AT_ONCE)).into_par_iter().map(&render).collect();
        rendered.into_iter().try_for_each(&mut write)?;
    }
    Ok(())
}

/// The long layout, with every bit of every value.
pub fn write_long(set: &ScenarioSet, path: &Path) -> Result<(), WriteError> {
    let names = ["scenario".to_owned(), "month".to_owned()]
        .into_iter()
        .chain(set.series().iter().map(Series::to_string));
    let render = |position: usize| {
        let mut csv = Csv::default();
        for (month, row) in (0_u32..).zip(set.path(position).rows()) {
            csv.number(set.numbers()[position])
                .number(month)
                .numbers(row.iter().copied())
                .end_row();
        }
        csv.finish()
    };
    write_table(path, |file| {
        file.write_all(Csv::with_header(names).finish().as_bytes())?;
        each_scenario(set, render, |text| file.write_all(text.as_bytes()))
    })
}

/// The binary cache.
pub fn write_binary(set: &ScenarioSet, path: &Path) -> Result<(), WriteError> {
    write_file(path, |file| write_cache(set, file))
}

/// The same, to any stream.
pub fn write_cache(set: &ScenarioSet, out: impl Write) -> io::Result<()> {
    let mut writer = Writer::new(out, CACHE)?;
    writer.write(&Header::of(set))?;
    each_scenario(
        set,
        |at| Vec::from_iter(set.path(at).iter().copied()),
        |values| writer.write(&values),
    )
}

/// The options of the Academy's workbook for its output files.
#[derive(Debug, Clone)]
pub struct AcademyLayout {
    /// Months between two columns: 1, 3, 6 or 12.
    pub step: usize,
    /// The decimals to round to.
    pub decimals: usize,
    /// Spot rates in place of par yields. The set must have all ten yields.
    pub spot: bool,
    /// One file for all yields. The set must have all ten.
    pub single_rate_file: bool,
    /// What follows each file's name.
    pub suffix: String,
}

impl AcademyLayout {
    /// Writes a file for each series into a folder. Indices are given as cumulative wealth.
    pub fn write(&self, set: &ScenarioSet, folder: &Path) -> Result<(), WriteError> {
        let own_file =
            |series: &Series| !self.single_rate_file || matches!(series, Series::Index(_));
        let columns: Vec<usize> =
            (0..set.series().len()).filter(|&at| own_file(&set.series()[at])).collect();
        let stems = columns.iter().map(|&at| set.series()[at].academy_name());
        let stems = stems.chain(self.single_rate_file.then(|| "UST".to_owned()));
        let names: Vec<String> = stems.map(|stem| format!("{stem}{}.csv", self.suffix)).collect();
        let yields: Option<Vec<usize>> =
            Tenor::ALL.iter().map(|&t| set.column(&Series::Yield(t))).collect();

        let render = |position: usize| {
            let rows = self.sampled(set, position, yields.as_deref());
            let mut texts: Vec<String> =
                columns.iter().map(|&at| self.line(rows.iter().map(|row| row[at]))).collect();
            if let Some(yields) = yields.as_ref().filter(|_| self.single_rate_file) {
                let line = |(step, row): (usize, &Vec<f64>)| {
                    format!(
                        "{},{step},{}",
                        position + 1,
                        self.line(yields.iter().map(|&at| row[at]))
                    )
                };
                texts.push(rows.iter().enumerate().map(line).collect());
            }
            texts
        };
        let mut staged = Staged::new(folder)?;
        staged.add_together(&names, |files| {
            if let Some(file) = files.last_mut().filter(|_| self.single_rate_file) {
                let word = ["Month", "Quarter", "HalfYear", "Year"]
                    [[1, 3, 6].partition_point(|&months| months < self.step)];
                writeln!(file, "\"// Scenario\",\"{word}\",.25,.5,1,2,3,5,7,10,20,30")?;
            }
            each_scenario(set, render, |texts| {
                files.iter_mut().zip(texts).try_for_each(|(f, text)| f.write_all(text.as_bytes()))
            })
        })?;
        staged.commit()
    }

    /// The rows of the months that are kept, with wealth for returns.
    fn sampled(
        &self,
        set: &ScenarioSet,
        position: usize,
        yields: Option<&[usize]>,
    ) -> Vec<Vec<f64>> {
        let (mut now, mut rows) = (vec![1.0; set.series().len()], Vec::new());
        for (month, values) in set.path(position).rows().into_iter().enumerate() {
            for ((now, value), series) in now.iter_mut().zip(values).zip(set.series()) {
                *now =
                    if matches!(series, Series::Index(_)) { *now * (1.0 + value) } else { *value };
            }
            if month % self.step == 0 {
                if let Some(yields) = yields.filter(|_| self.spot) {
                    let curve: Curve = std::array::from_fn(|tenor| now[yields[tenor]]);
                    yields.iter().zip(spot_rates(&curve)).for_each(|(&at, spot)| now[at] = spot);
                }
                rows.push(now.clone());
            }
        }
        rows
    }

    /// Numbers as the workbook prints them, without leading or trailing zeros.
    fn line(&self, values: impl Iterator<Item = f64>) -> String {
        let cell = |value: f64| {
            let digits = format!("{:.*}", self.decimals, value.abs());
            match digits.trim_matches('0').trim_end_matches('.') {
                "" => "0".to_owned(),
                digits => [if value < 0.0 { "-" } else { "" }, digits].concat(),
            }
        };
        values.map(cell).collect::<Vec<_>>().join(",") + "\n"
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_are_printed_as_the_workbook_prints_them() {
        let layout = super::AcademyLayout {
            step: 1,
            decimals: 5,
            spot: false,
            single_rate_file: false,
            suffix: String::new(),
        };
        let line = layout.line([1.0, 0.984_021, 1.076_1, 10.0, -0.000_001, -0.002].into_iter());
        assert_eq!(line, "1,.98402,1.0761,10,0,-.002\n");
    }
}
