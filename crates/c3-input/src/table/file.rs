//! A table as a valuation file names it: where it is, and how the company's extract is laid out.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::{Decimal, Table, normalized, squashed};
use crate::findings::Findings;
use crate::keys::{Item, Section, Spec, keys};

/// For one column, what its codes mean.
pub(super) type Codes = HashMap<String, String>;

/// What the user says of a file, where the file itself may not tell.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Form {
    /// A workbook's sheet.
    pub sheet: Option<String>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// A pattern such as `%d/%m/%Y`, or `excel`.
    pub date_format: Option<String>,
}

impl Form {
    pub(crate) const KEYS: Spec = keys! {
        "sheet": Text, Else("the only sheet in use"), "The sheet to read in an Excel workbook";
        "decimal": Words(&Decimal::NAMED), Else("found from the file"), "The decimal mark of the file's numbers: `point` for 1,234.50, or `comma` for 1.234,50";
        "date_format": Text, Else("found from the file"), "The format of the file's dates: a pattern such as `%d/%m/%Y`, or `excel` for Excel's day numbers. Dates with two-digit years need a pattern, in which `%y` covers 1969 to 2068";
    };

    pub(crate) fn from_keys(section: &Section<'_>) -> Self {
        Self {
            sheet: section.text("sheet").map(str::to_owned),
            decimal: section.optional_choice("decimal"),
            date_format: section.text("date_format").map(str::to_owned),
        }
    }
}

/// How many places to the left a column's decimal point belongs.
#[derive(Debug, Clone, Copy)]
pub(super) struct Unit(u8);

impl Unit {
    const NAMED: [(&str, Self); 4] = [
        ("decimal", Self(0)),
        ("percent", Self(2)),
        ("per_1000", Self(3)),
        ("basis_points", Self(4)),
    ];

    /// The point is moved in the digits, so that 0.95 percent has the bits of 0.0095.
    pub(super) fn as_decimal(self, number: f64) -> f64 {
        format!("{number}e-{}", self.0).parse().unwrap_or(number)
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct TableFile {
    pub(crate) path: PathBuf,
    pub(crate) form: Form,
    /// Our name for a column, and the file's.
    pub(super) columns: Vec<(String, String)>,
    /// By our name for the column.
    pub(super) values: Vec<(String, Codes)>,
    /// By either name for the column; or else one for all that hold rates.
    pub(super) units: Vec<(String, Unit)>,
    pub(super) unit_of_rates: Option<Unit>,
    /// Columns that are knowingly unused. A name may end in `*`.
    ignored: Vec<String>,
}

impl TableFile {
    pub(crate) const KEYS: Spec = keys! {
        # "A table's file", "These keys say where an [input table](input-tables.md) is, and how it is laid out.";
        "file": Path, Required, "The path of the file";
        "columns": Named(&List(&Text)), Else("the standard column names"), "The file's own name for each standard column, as in `{ contract_id = \"PolicyNo\" }`. A fund may list several columns, which are added up";
        "values": Named(&Named(&Text)), Else("none"), "The meaning of the codes in each named column, as in `{ sex = { 1 = \"M\", 2 = \"F\" } }`";
        "units": Either(&[Words(&Unit::NAMED), Named(&Words(&Unit::NAMED))]), Else("decimals"), "The unit in which the file gives rates: one word for all its columns of rates, or a unit for each named column, as in `{ fee_pct = \"percent\" }`";
        "ignore": List(&Text), Else("none"), "Columns that you know to be unused, so that they draw no warning. A name may end in the wildcard `*`";
        ..: Form::KEYS;
    };

    /// What [`Self::from_item`] reads.
    pub(crate) const PATH_OR_KEYS: Spec = Spec::Either(&[Spec::Path, Self::KEYS]);

    /// A file that has our own names for its columns.
    pub(crate) fn new(path: &Path, form: &Form) -> Self {
        Self { path: path.into(), form: form.clone(), ..Self::default() }
    }

    /// Reads [`Self::KEYS`].
    pub(crate) fn from_keys(section: &Section<'_>) -> Option<Self> {
        let pairs = |section: Section<'_>| -> Vec<(String, String)> {
            let pair =
                |(key, item): &(&str, Item<'_>)| Some(((*key).to_owned(), item.text()?.to_owned()));
            section.entries().iter().filter_map(pair).collect()
        };
        let mapped = |(ours, item): &(&str, Item<'_>)| {
            let theirs = item.list().into_iter().filter_map(|name| name.text());
            Vec::from_iter(theirs.map(|theirs| (normalized(ours), theirs.to_owned())))
        };
        let codes = |(name, item): (&str, Item<'_>)| {
            (normalized(name), pairs(item.section()).into_iter().collect())
        };
        let unit = |(name, item): (&str, Item<'_>)| Some((normalized(name), item.choice()?));
        let (units, unit_of_rates) = match section.get("units") {
            Some(item) if item.is_table() => {
                (item.section().entries().into_iter().filter_map(unit).collect(), None)
            }
            item => (Vec::new(), item.and_then(|item| item.choice())),
        };
        let ignored = section.list("ignore");
        Some(Self {
            units,
            unit_of_rates,
            ignored: ignored.iter().filter_map(|item| item.text().map(squashed)).collect(),
            columns: section.section("columns").entries().iter().flat_map(mapped).collect(),
            values: section.section("values").entries().into_iter().map(codes).collect(),
            form: Form::from_keys(section),
            path: section.get("file")?.path()?,
        })
    }

    /// A path to a file of this form, or a table of [`Self::KEYS`].
    pub(crate) fn from_item(item: &Item<'_>, form: &Form) -> Option<Self> {
        if item.is_table() {
            Self::from_keys(&item.section())
        } else {
            Some(Self::new(&item.path()?, form))
        }
    }

    pub(super) fn ignores(&self, key: &str) -> bool {
        let matches = |name: &String| {
            name.strip_suffix('*').map_or(name == key, |start| key.starts_with(start))
        };
        !key.is_empty() && self.ignored.iter().any(matches)
    }

    /// Opens it at its header, which should have some of the `expected` columns.
    pub(crate) fn open<'a>(&self, expected: &[&str], findings: &'a Findings) -> Option<Table<'a>> {
        let theirs = self.columns.iter().map(|(_, theirs)| theirs.as_str());
        Table::open(self, &expected.iter().copied().chain(theirs).collect::<Vec<_>>(), findings)
    }
}
