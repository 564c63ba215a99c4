//! Mortality tables and improvement scales: built in, in a CSV file, or as the SOA gives them.

mod by_age;
mod soa;
mod soa_csv;
mod xtbml;

use std::path::Path;
use std::sync::Arc;

use c3_projection::mortality::{
    self, BySex, Consecutive, Improvement, LifeTable, Mortality, Scale, Sex,
};

use crate::findings::{BadInput, Findings, quoted, suggestion};
use crate::keys::{Item, Section, Spec, keys};
use crate::quantity::Quantity;
use crate::table::{Form, TableFile};
use soa::SoaFile;

const SEXES: Spec = keys! {
    # "A file for each sex", "Use this form where each [mortality file](input-tables.md#mortality-files) holds one sex.";
    "male female": TableFile::PATH_OR_KEYS, Required, "The file of rates for this sex";
};

/// A built-in name, a file, or a file for each sex.
pub(crate) const TABLE: Spec = Spec::Either(&[Spec::Text, TableFile::KEYS, SEXES]);

const IMPROVED: Spec = keys! {
    # "An improved table", "This is a mortality table with an optional improvement scale. Give a [built-in table](valuation-file.md#mortality-tables) by its name.";
    "table": TABLE, Required, "The mortality table: a built-in name such as `2012-iam-basic`, or a file of rates";
    "improvement": TABLE, Else("none"), "The mortality improvement scale: `g2` for Projection Scale G2, or a file";
    "base_year": Whole(1900, 2200), Else("2012 for `g2`; required for a file"), "The calendar year of the table's unimproved rates, from which improvement is counted";
};

pub(crate) const ANNUITY_TABLE: Spec = Spec::Either(&[TABLE, IMPROVED]);

pub(crate) const MORTALITY: Spec = keys! {
    # "A mortality assumption", "For example, `{ table = \"2012-iam-basic\", improvement = \"g2\", multiple = 0.9 }`.";
    ..: IMPROVED;
    "multiple": Number(Q::MULTIPLE), Is(1.0), "A multiplier on the mortality rates after improvement. 0.9 is 90% of the table";
};

/// What a file of rates is read as.
trait Rates: Clone {
    const QUANTITY: Quantity;
    /// Whether its rates may differ by calendar year.
    const HAS_YEARS: bool;
    /// From each age's one rate, or its rates from this year on.
    fn from_rows(rows: Consecutive<Vec<f64>>, first_year: Option<u32>) -> Self;
    /// Warns of what is allowed, but is more likely a slip.
    fn review(_: &BySex<Self>, _: &Item<'_>) {}
    fn from_soa(file: SoaFile) -> Result<Self, String>;
}

/// What one file holds.
enum Sexes<T> {
    /// Rates under the name of each sex, or of only one.
    Named(BySex<Option<T>>),
    /// One table, and the sex in its title.
    One(T, Option<Sex>),
}

fn by_age(rows: Consecutive<Vec<f64>>) -> Consecutive<f64> {
    Consecutive { first: rows.first, values: rows.values.concat() }
}

impl Rates for LifeTable {
    const QUANTITY: Quantity = Quantity::SHARE;

    const HAS_YEARS: bool = false;

    fn from_rows(rows: Consecutive<Vec<f64>>, _: Option<u32>) -> Self {
        Self::ultimate(by_age(rows))
    }

    fn review(tables: &BySex<Self>, item: &Item<'_>) {
        let [male, female] = [&tables.male.ultimate, &tables.female.ultimate];
        let last =
            |rates: &Consecutive<f64>| Some((rates.end().checked_sub(1)?, *rates.values.last()?));
        // Whole tables end at 0.4 or more, or at an age that hardly anyone reaches.
        if let Some((age, rate)) =
            [male, female].into_iter().filter_map(last).find(|&(age, rate)| age < 110 && rate < 0.3)
        {
            let message = format!(
                "the table stops at age {age}, with a rate of {rate}, so everyone dies in the first \
                 month of age {}; add the older ages, or end it with a rate of 1 if that is meant",
                age + 1
            );
            item.warn("table_ends_early", &message);
        }
        let pairs = Vec::from_iter((50..=85).filter_map(|age| male.get(age).zip(female.get(age))));
        if pairs.len() >= 10 && pairs.iter().all(|(male, female)| male < female) {
            let message = "the rates for men are below those for women at every age from 50 to 85; \
                           check that `male` and `female` are not swapped";
            item.warn("wrong_sex", message);
        }
    }

    fn from_soa(file: SoaFile) -> Result<Self, String> {
        file.life_table()
    }
}

impl Rates for Scale {
    const QUANTITY: Quantity = Quantity::rate(-0.5, 0.5);

    const HAS_YEARS: bool = true;

    fn from_rows(rows: Consecutive<Vec<f64>>, first_year: Option<u32>) -> Self {
        let Some(first) = first_year else { return Self::ByAge(by_age(rows)) };
        let years = rows.values.into_iter().map(|values| Consecutive { first, values });
        Self::ByAgeAndYear(Consecutive { first: rows.first, values: years.collect() })
    }

    fn from_soa(file: SoaFile) -> Result<Self, String> {
        file.scale()
    }
}

/// The key `mortality`.
pub(crate) fn read_mortality(item: &Item<'_>) -> Mortality {
    read_mortality_keys(&item.section())
}

/// The same, for a section that may have further keys.
pub(crate) fn read_mortality_keys(section: &Section<'_>) -> Mortality {
    Mortality { multiple: section.number("multiple"), ..read_improved(section) }
}

/// The key `annuity_table`: a table, or a `table` with its `improvement`.
pub(crate) fn read_annuity_table(item: &Item<'_>) -> Mortality {
    if item.has_key("table") || item.has_key("improvement") {
        read_improved(&item.section())
    } else {
        read_table(item)
    }
}

/// A table, which has its own improvement if it is generational.
fn read_table(item: &Item<'_>) -> Mortality {
    let built_in = || if item.is_table() { None } else { Mortality::built_in(item.text()?) };
    let names = [&mortality::built_in_names()[..], &[mortality::IAR]].concat();
    built_in().unwrap_or_else(|| {
        Mortality::of_table(read_files(item, &names).map(Arc::new).unwrap_or_default())
    })
}

fn read_improved(section: &Section<'_>) -> Mortality {
    let table = section.get("table").map(|table| read_table(&table)).unwrap_or_default();
    if let Some(item) = section.get("improvement").filter(|_| table.improvement.is_some()) {
        item.fault("this table has its own improvement; for another scale, use `2012-iam-period`");
    }
    let base_year = section.get("base_year");
    let improvement = section.get("improvement").and_then(|item| {
        let year = base_year.as_ref().map(|year| year.whole() as i32);
        if !item.is_table()
            && let Some(built_in) = Improvement::built_in(item.text()?)
        {
            return Some(Improvement { base_year: year.unwrap_or(built_in.base_year), ..built_in });
        }
        let scale = Arc::new(read_files(&item, &["g2"])?);
        if year.is_none() {
            item.fault("a scale from a file needs `base_year`, the year of the table's own rates");
        }
        Some(Improvement { scale, base_year: year?, is_rounded: false })
    });
    if let Some(year) = base_year.filter(|_| section.get("improvement").is_none()) {
        year.fault("has no use without `improvement`");
    }
    Mortality { improvement: improvement.or(table.improvement), ..table }
}

/// One of the SOA's files, or a table by age, as a mortality table.
pub fn read_table_file(path: &Path) -> Result<BySex<LifeTable>, BadInput> {
    read_alone(path)
}

/// The same, as an improvement scale.
pub fn read_scale_file(path: &Path) -> Result<BySex<Scale>, BadInput> {
    read_alone(path)
}

fn read_alone<T: Rates>(path: &Path) -> Result<BySex<T>, BadInput> {
    let findings = Findings::default();
    let sexes = read_file(&TableFile::new(path, &Form::default()), &findings);
    let both =
        sexes.and_then(|sexes| sexes.both().map_err(|cause| findings.file_fault(path, cause)).ok());
    Ok(findings.finish(both)?.0)
}

/// A table with no improvement: a built-in name, a file, or a file for each sex. The stand-in is empty.
pub(crate) fn read_life_table(item: &Item<'_>) -> Arc<BySex<LifeTable>> {
    let Mortality { table, improvement, .. } = read_table(item);
    if improvement.is_some() {
        item.fault("this must be a table with no improvement");
    }
    table
}

fn read_files<T: Rates>(item: &Item<'_>, built_in: &[&str]) -> Option<BySex<T>> {
    let one_file = |item: &Item<'_>| {
        let file = TableFile::from_item(item, &Form::default())?;
        if !item.is_table()
            && !file.path.is_file()
            && item.findings().supplied(&file.path).is_none()
        {
            let (name, hint) = (item.text()?, suggestion(item.text()?, built_in.iter().copied()));
            item.fault(format!("{} is neither a file nor a built-in name; {hint}", quoted(name)));
            return None;
        }
        read_file::<T>(&file, item.findings())
    };
    let rates = if item.is_table() && !item.has_key("file") {
        let section = item.section();
        let [male, female] = [Sex::Male, Sex::Female].map(|sex| {
            let item = section.get(word(sex))?;
            let sexes = one_file(&item)?;
            if let Sexes::One(_, Some(own)) = sexes
                && own != sex
            {
                let message = format!("this file calls itself a {} table; check that `male` and `female` are not swapped", word(own));
                item.warn("wrong_sex", &message);
            }
            sexes.of(sex).map_err(|cause| item.fault(cause)).ok()
        });
        BySex { male: male?, female: female? }
    } else {
        let sexes = one_file(item)?;
        if matches!(sexes, Sexes::One(..)) {
            item.warn("one_table_for_both_sexes", "this file's one table is used for both sexes; write { male = ..., female = ... } to give two");
        }
        sexes.both().map_err(|cause| item.fault(cause)).ok()?
    };
    T::review(&rates, item);
    Some(rates)
}

fn word(sex: Sex) -> &'static str {
    if sex == Sex::Male { "male" } else { "female" }
}

impl<T: Clone> Sexes<T> {
    fn of(&self, sex: Sex) -> Result<T, String> {
        match self {
            Self::One(rates, _) => Ok(rates.clone()),
            Self::Named(rates) => rates
                .of(sex)
                .clone()
                .ok_or_else(|| format!("the file has no `{}` rates", word(sex))),
        }
    }

    fn both(&self) -> Result<BySex<T>, String> {
        Ok(BySex { male: self.of(Sex::Male)?, female: self.of(Sex::Female)? })
    }
}

fn read_file<T: Rates>(table: &TableFile, findings: &Findings) -> Option<Sexes<T>> {
    let Some(file) = SoaFile::read(&table.path, findings) else {
        return by_age::read(table, findings);
    };
    let sex = file.as_ref()?.sex();
    let rates = T::from_soa(file?).map_err(|cause| findings.file_fault(&table.path, cause));
    Some(Sexes::One(rates.ok()?, sex))
}
