//! `c3 scenarios pick`.

use std::path::PathBuf;

use c3_report::Csv;
use c3_scenarios::Series;

use super::export::Target;
use super::source::Source;
use crate::Error;
use crate::cli::Output;
use crate::scenarios::Significance;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Measure {
    /// The Academy's measure of the 20-year yield over 30 years
    Rates,
    /// The prepackaged scenarios' measure of an index's wealth over 15 years
    Equity,
}

#[derive(clap::Args)]
pub(in crate::cli) struct Pick {
    /// The number of scenarios to pick
    #[arg(long, value_name = "N")]
    size: usize,
    /// What to rank the scenarios by
    #[arg(long, default_value = "rates")]
    measure: Measure,
    /// The index of the equity measure
    #[arg(long, value_name = "NAME", default_value = "us")]
    index: String,
    /// Write the picked scenarios here
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// Print JSON in place of CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    source: Source,
}

impl Pick {
    pub(super) fn run(self) -> Result<Output, Error> {
        let scenarios = self.source.read(self.out.as_deref())?;
        let count = scenarios.numbers().len();
        if !(1..=count).contains(&self.size) {
            return Err(Error::request(format!(
                "--size must be from 1 to the set's {count} scenarios"
            )));
        }
        let by = match self.measure {
            Measure::Rates => Significance::Rates,
            Measure::Equity => Significance::Equity(Series::named(&self.index)),
        };
        let (subset, picked) = scenarios.pick(self.size, by)?;
        let mut warnings = subset.warnings().to_vec();
        if let Some(out) = &self.out {
            warnings.extend(self.target.write(&subset, out)?);
        }
        let result = if self.json {
            c3_report::json(&serde_json::json!({ "scenarios": picked, "warnings": warnings }))
        } else {
            let mut csv = Csv::with_header(["scenario", "rank", "significance"]);
            picked.iter().for_each(|p| {
                csv.number(p.scenario).number(p.rank).number(p.significance).end_row()
            });
            csv.finish()
        };
        Ok(Output { result, warnings })
    }
}
