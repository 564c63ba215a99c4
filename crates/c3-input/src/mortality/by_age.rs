//! A company's own table of rates, with ages down: a column or a row for each sex, and perhaps years across.

use c3_projection::mortality::{BySex, Consecutive, Sex};

use super::{Rates, Sexes};
use crate::findings::Findings;
use crate::limits;
use crate::people::read_sex;
use crate::quantity::Quantity;
use crate::table::{Column, Row, Table, TableFile};

/// Wide enough for rates in any unit, so that the unit is named once and not in every row.
const IN_ANY_UNIT: Quantity = Quantity::rate(0.0, 1e5);

/// Which cells of a row are rates.
struct Layout {
    age: Option<Column>,
    sex: Option<Column>,
    /// For each table that a row adds to: its sex if the header tells, and its columns.
    rates: Vec<(Option<Sex>, Vec<Column>)>,
    /// The year of the first of those columns, where years run across.
    first_year: Option<u32>,
}

/// One age's rates in one table.
struct Entry {
    age: u32,
    /// Whether it stands for all younger ages too, or for all older ones.
    is_open: [bool; 2],
    line: u64,
    rates: Vec<f64>,
}

fn years_across(table: &mut Table<'_>) -> Option<(u32, Vec<Column>)> {
    let year = |name: &str| {
        name.trim_end_matches(['+', '_']).parse().ok().filter(|year| (1900..=2300).contains(year))
    };
    let named = table.unused().filter_map(|name| Some((year(name)?, name.to_owned())));
    let mut years: Vec<(u32, String)> = named.collect();
    years.sort();
    for pair in years.windows(2).filter(|pair| pair[1].0 != pair[0].0 + 1) {
        let cause = format!("{} follows {}; every year needs one column", pair[1].0, pair[0].0);
        table.header_fault(&pair[1].1, cause);
    }
    Some((years.first()?.0, years.iter().filter_map(|(_, name)| table.column(name)).collect()))
}

impl Layout {
    fn find<T: Rates>(table: &mut Table<'_>) -> Self {
        let mut age = table.column("age");
        let [male, female] = ["male", "female"].map(|name| table.column(name));
        let mut layout = Self { age, sex: None, rates: Vec::new(), first_year: None };
        if male.or(female).is_some() {
            for (sex, name, column) in [(Sex::Male, "male", male), (Sex::Female, "female", female)]
            {
                match column {
                    Some(column) => layout.rates.push((Some(sex), vec![column])),
                    None if table.unused().next().is_some() => table.missing(name, ""),
                    None => {}
                }
            }
        } else {
            layout.sex = table.column("sex").or_else(|| table.control("gender"));
            if let Some((first, columns)) = T::HAS_YEARS.then(|| years_across(table)).flatten() {
                age = age.or_else(|| table.labels_before(*columns.first()?, "age"));
                (layout.first_year, layout.rates) = (Some(first), vec![(None, columns)]);
            } else {
                let only_other = |table: &mut Table<'_>| match &table.unused_columns()[..] {
                    [(_, name)] => table.column(name),
                    _ => None,
                };
                match table.column("rate").or_else(|| only_other(table)) {
                    Some(rate) => layout.rates.push((None, vec![rate])),
                    None if layout.sex.is_some() => table.missing("rate", ""),
                    None => ["male", "female"].iter().for_each(|name| table.missing(name, "")),
                }
            }
        }
        if age.is_none() {
            table.missing("age", "");
        }
        table.report_unused();
        Self { age, ..layout }
    }

    /// An age, which in a scale may be `<= 20` or `90+`.
    fn age<T: Rates>(&self, row: &Row<'_>) -> Option<(u32, [bool; 2])> {
        let text = row.text(self.age).filter(|_| T::HAS_YEARS).unwrap_or_default();
        let age = |text: &str| text.trim().parse().ok().filter(|&age| age <= limits::AGE);
        let younger = ["<=", "\u{2264}"].iter().find_map(|sign| age(text.strip_prefix(sign)?));
        let older = || age(text.strip_suffix('+').or(text.strip_prefix(">="))?);
        (younger.map(|age| (age, [true, false])))
            .or_else(|| Some((older()?, [false, true])))
            .or_else(|| {
                Some((row.needed(self.age, row.whole(self.age, 0..=limits::AGE))?, [false; 2]))
            })
    }
}

/// Rates of death above 1: one fault for their unit, or one each if they are too few to show it.
fn check_unit(table: &Table<'_>, above: &[(f64, u64, Column)]) {
    let largest = above.iter().fold(0.0, |most: f64, cell| most.max(cell.0));
    let fault =
        |&(_, line, column): &(f64, u64, Column), cause| table.cell_fault(line, column, cause);
    if above.len() > 4 || largest == 1000.0 {
        let other = if largest <= 100.0 { ", or `percent` if they are percentages" } else { "" };
        let cause = format!(
            "{} is above 1, and the rates reach {largest}, so they look like deaths per 1,000; \
             write {{ file = ..., units = \"per_1000\" }}{other}",
            above[0].0
        );
        fault(&above[0], cause);
    } else {
        above.iter().for_each(|cell| fault(cell, format!("{} is outside 0 to 1", cell.0)));
    }
}

fn consecutive(table: &Table<'_>, mut entries: Vec<Entry>) -> Option<Consecutive<Vec<f64>>> {
    entries.sort_by_key(|entry| entry.age);
    for pair in entries.windows(2) {
        let [this, next] = [pair[0].age, pair[1].age];
        if next != this + 1 || pair[0].is_open[1] || pair[1].is_open[0] {
            let cause = format!("age {next} follows age {this}; every age needs one row");
            table.findings.fault(&table.file, Some(pair[1].line), Some("age"), cause);
        }
    }
    let (youngest, oldest) = (entries.first()?, entries.last()?);
    let first = if youngest.is_open[0] { 0 } else { youngest.age };
    let last = if oldest.is_open[1] { limits::AGE } else { oldest.age };
    let rates = |age: u32| {
        let at = (age.saturating_sub(youngest.age) as usize).min(entries.len() - 1);
        entries[at].rates.clone()
    };
    Some(Consecutive { first, values: (first..=last).map(rates).collect() })
}

pub(super) fn read<T: Rates>(file: &TableFile, findings: &Findings) -> Option<Sexes<T>> {
    let faults_before = findings.fault_count();
    let mut table = file.open(&["age", "male", "female", "sex"], findings)?;
    let layout = Layout::find::<T>(&mut table);
    let quantity = if T::HAS_YEARS { T::QUANTITY } else { IN_ANY_UNIT };
    // Those for men, for women, and for neither by name.
    let (mut entries, mut above) = (<[Vec<Entry>; 3]>::default(), Vec::new());
    while let Some(row) = table.next_row() {
        let (age, own_sex) = (layout.age::<T>(&row), read_sex(&row, layout.sex));
        for (sex, columns) in &layout.rates {
            let mut rate = |&column: &Column| {
                let rate = row.needed(Some(column), row.number(Some(column), quantity));
                above
                    .extend(rate.filter(|&rate| rate > 1.0).map(|rate| (rate, row.line(), column)));
                rate.unwrap_or(f64::NAN)
            };
            let rates = columns.iter().map(&mut rate).collect();
            let entries =
                &mut entries[sex.or(own_sex).map_or(2, |sex| usize::from(sex == Sex::Female))];
            entries.extend(age.map(|(age, is_open)| Entry {
                age,
                is_open,
                line: row.line(),
                rates,
            }));
        }
        if entries.iter().any(|entries| entries.len() > 10 * limits::AGE as usize) {
            row.fault(layout.age, "there are far more rows than ages; every age needs one row");
            break;
        }
    }
    check_unit(&table, &above);
    if findings.fault_count() > faults_before {
        return None;
    }
    let [male, female, either] = entries.map(|entries| {
        consecutive(&table, entries).map(|rows| T::from_rows(rows, layout.first_year))
    });
    if either.is_none() && male.is_none() && female.is_none() {
        findings.file_fault(&table.file, "has no rows");
        return None;
    }
    Some(either.map_or(Sexes::Named(BySex { male, female }), |rates| Sexes::One(rates, None)))
}
