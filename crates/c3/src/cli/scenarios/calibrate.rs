//! `c3 scenarios calibrate`.

use c3_report::calibration::{goes, statistics, tests};
use c3_scenarios::Series;

use super::source::{Source, describe};
use crate::Error;
use crate::cli::{Output, print};
use crate::scenarios::Evidence;

#[derive(clap::Args)]
pub(in crate::cli) struct Calibrate {
    /// The index to hold to the points for diversified US equity
    #[arg(long, value_name = "NAME", default_value = "us")]
    index: String,
    /// Take the set as risk-neutral, and run the martingale test in place of the points
    #[arg(long)]
    risk_neutral: bool,
    /// Exit with 1 if any point or test is not met
    #[arg(long)]
    strict: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: Source,
}

impl Calibrate {
    pub(super) fn run(self) -> Result<Output, Error> {
        let scenarios = self.source.read(None)?;
        let evidence = scenarios.evidence(&Series::named(&self.index), self.risk_neutral)?;
        let Evidence { misses, tests: total, ref calibration, ref goes_criteria, .. } = evidence;
        let result = if self.json {
            c3_report::json(&evidence)
        } else {
            let criteria = goes(goes_criteria).into_iter().collect();
            let tables = [tests(calibration), criteria, statistics(calibration)].concat();
            let tables: String = tables.iter().map(|table| format!("\n{table}")).collect();
            format!("{}{tables}\n{} of {total} met\n", describe(&scenarios), total - misses)
        };
        let output = Output { result, warnings: evidence.warnings };
        if self.strict && misses > 0 {
            print(&output)?;
            return Err(Error::other(format!("{misses} of {total} are not met")));
        }
        Ok(output)
    }
}
