//! `c3 scenarios generate` and `convert`.

use std::path::{Path, PathBuf};

use c3_report::scenario_files::{AcademyLayout, write_binary, write_long};
use c3_scenarios::{Series, Tenor};
use c3_statutory::Warning;

use super::source::{Source, describe};
use crate::cli::Output;
use crate::{Error, Scenarios};

#[derive(clap::Args)]
pub(in crate::cli) struct Export {
    /// The file to write, or the folder for the Academy's layout
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    source: Source,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Layout {
    /// One CSV file, with a row for each scenario and month
    Long,
    /// The Academy's folder, with a file for each series
    Airg,
    /// A checksummed cache that is quick to read
    Binary,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Step {
    Month = 1,
    Quarter = 3,
    HalfYear = 6,
    Year = 12,
}

/// The flags that say how to write a set.
#[derive(clap::Args)]
pub(super) struct Target {
    /// The layout to write
    #[arg(long, default_value = "long")]
    layout: Layout,
    /// The Academy's layout: the time between two values [default: month]
    #[arg(long)]
    step: Option<Step>,
    /// The Academy's layout: the decimals to round to [default: 5]
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=17))]
    decimals: Option<u8>,
    /// The Academy's layout: annual effective spot rates in place of par yields
    #[arg(long)]
    spot: bool,
    /// The Academy's layout: all yields in one file, UST.csv
    #[arg(long)]
    single_rate_file: bool,
    /// The Academy's layout: text to follow each file's name
    #[arg(long, value_name = "TEXT")]
    suffix: Option<String>,
}

impl Target {
    pub(super) fn write(
        &self,
        scenarios: &Scenarios,
        out: &Path,
    ) -> Result<Option<Warning>, Error> {
        let set = &scenarios.set;
        let has_options = self.step.is_some() || self.decimals.is_some() || self.suffix.is_some();
        let written = match self.layout {
            Layout::Airg => self.academy(scenarios)?.write(set, out),
            _ if has_options || self.spot || self.single_rate_file => {
                return Err(Error::request(
                    "the options of the Academy's layout need --layout airg",
                ));
            }
            Layout::Long => write_long(set, out),
            Layout::Binary => write_binary(set, out),
        };
        written.map_err(Error::other)?;
        let moved = (1..).zip(set.numbers()).find(|&(row, &number)| row != number);
        Ok(moved.filter(|_| self.layout == Layout::Airg).map(|(row, number)| {
            let message = format!("The Academy's layout numbers scenarios by row, so scenario {number} becomes {row}, and so on.");
            Warning::new("renumbered", message)
        }))
    }

    fn academy(&self, scenarios: &Scenarios) -> Result<AcademyLayout, Error> {
        if self.spot || self.single_rate_file {
            Tenor::ALL
                .iter()
                .try_for_each(|&tenor| scenarios.column(&Series::Yield(tenor)).map(drop))?;
        }
        let suffix = self.suffix.clone().unwrap_or_default();
        let mut names = scenarios.set.series().iter().map(|series| series.academy_name() + &suffix);
        if let Some(name) =
            names.find(|name| !name.chars().all(|c| c.is_alphanumeric() || " _-.".contains(c)))
        {
            return Err(Error::request(format!("{name:?} cannot be the name of a file")));
        }
        Ok(AcademyLayout {
            step: self.step.unwrap_or(Step::Month) as usize,
            decimals: self.decimals.unwrap_or(5).into(),
            spot: self.spot,
            single_rate_file: self.single_rate_file,
            suffix,
        })
    }
}

impl Export {
    pub(super) fn run(self) -> Result<Output, Error> {
        let set = self.source.read(Some(&self.out))?;
        let mut warnings = set.warnings().to_vec();
        warnings.extend(self.target.write(&set, &self.out)?);
        Ok(Output { result: format!("{}Wrote {}\n", describe(&set), self.out.display()), warnings })
    }
}
