//! The arguments that name a scenario set.

use std::path::{Path, PathBuf};

use c3_input::{Import, Layout, Needs, Numbers, limits};
use c3_scenarios::Series;

use crate::cli::overwriting::spare;
use crate::{Error, Scenarios};

#[derive(clap::Args)]
pub(super) struct Source {
    /// A TOML file with [scenarios], or scenario files and folders
    #[arg(required = true, value_name = "SOURCE")]
    paths: Vec<PathBuf>,
    /// Keep only these scenarios, such as 1-100,250
    #[arg(long)]
    numbers: Option<Numbers>,
    #[command(flatten)]
    files: Files,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Reading files")]
struct Files {
    /// What a folder holds: `airg` (cumulative wealth) or `prepackaged` (monthly factors)
    #[arg(long, value_name = "LAYOUT", value_parser = crate::cli::one_of(&Layout::NAMED))]
    from: Option<Layout>,
    /// What follows the name of each file in a folder
    #[arg(long, value_name = "TEXT")]
    from_suffix: Option<String>,
    /// The column, or sum of columns, that holds a series, the scenario or the month
    #[arg(long = "column", value_name = "NAME=COLUMN[+COLUMN]", value_parser = mapping)]
    columns: Vec<(String, Vec<String>)>,
    /// Keep only these series
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    series: Vec<String>,
    /// Keep only this many years
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=i64::from(limits::YEARS)))]
    years: Option<u32>,
    #[command(flatten)]
    form: crate::cli::Form,
}

fn mapping(text: &str) -> Result<(String, Vec<String>), &'static str> {
    let (name, columns) = text.split_once('=').ok_or("expected NAME=COLUMN")?;
    Ok((name.trim().to_lowercase(), columns.split('+').map(String::from).collect()))
}

impl Source {
    /// Reads the set, unless writing to `out` would replace it.
    pub(super) fn read(self, out: Option<&Path>) -> Result<Scenarios, Error> {
        let Self { paths, numbers, files } = self;
        if let [file] = &paths[..]
            && file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        {
            if files != Files::default() {
                return Err(Error::request(
                    "the flags for reading files do not apply to a TOML file; use its keys",
                ));
            }
            let scenarios = Scenarios::read(file)?;
            spare(&scenarios.files, out)?;
            return numbers.iter().try_fold(scenarios, Scenarios::only);
        }
        spare(&paths, out)?;
        let needs = Needs {
            series: (!files.series.is_empty())
                .then(|| files.series.iter().map(|name| Series::named(name)).collect()),
            optional: Vec::new(),
            months: files.years.map(|years| 12 * years as usize),
        };
        let suffix = files.from_suffix.unwrap_or_default();
        let import = Import {
            generator: None,
            paths,
            layout: files.from,
            suffix,
            columns: files.columns,
            form: files.form.get(),
            numbers,
            sampling: None,
        };
        Scenarios::import(import, &needs)
    }
}

/// A set in two lines.
pub(super) fn describe(Scenarios { set, .. }: &Scenarios) -> String {
    let label = if set.origin.prescribed == Some(false) { " (not the prescribed set)" } else { "" };
    let (count, months, series) = (set.count(), set.months(), set.series().len());
    let description = c3_report::text::printable(&set.origin.description);
    format!(
        "Scenarios: {description}{label}\n{count} scenarios, {months} months, {series} series\n"
    )
}
