//! `c3 rbc` and `c3 profit`, which each read one file and write a report.

use std::path::PathBuf;

use c3_input::{BadInput, Read};
use c3_report::profit;
use serde_json::json;

use super::Output;
use crate::{Error, Rbc, manifest, study};

#[derive(clap::Args)]
pub(super) struct Study {
    /// The TOML file
    file: PathBuf,
    /// The folder for the results [default: rbc-results or profit-results]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print summary.json in place of the tables
    #[arg(long)]
    json: bool,
}

impl Study {
    pub(super) fn rbc(self) -> Result<Output, Error> {
        let rbc = Rbc::read(&self.file)?;
        self.write(rbc.study, "rbc-results")
    }

    pub(super) fn profit(self) -> Result<Output, Error> {
        let Read { value: test, sources, mut warnings } =
            c3_input::read_profit_test(&self.file).map_err(Error::files)?;
        let (earned, raised) =
            test.run().map_err(|cause| Error::files(BadInput::in_file(&self.file, cause)))?;
        warnings.extend(raised);
        let manifest = manifest::of(Some("profit"), &sources, json!(test))?;
        let study = study::Study {
            report: profit::report(&test, &earned, &manifest, &warnings),
            summary: study::summary(
                test.name.as_deref(),
                json!({ "strategies": earned }),
                &warnings,
            ),
            table: ("by_year.csv", Some(profit::by_year_csv(&earned))),
            text: profit::text(&earned),
            manifest,
            warnings,
        };
        self.write(study, "profit-results")
    }

    fn write(self, study: study::Study, usual_folder: &str) -> Result<Output, Error> {
        let out = self.out.unwrap_or(usual_folder.into());
        study.write(&out)?;
        let study::Study { summary, text, warnings, .. } = study;
        let result = if self.json {
            summary
        } else {
            format!("{text}\nResults are in {}; open report.html first.\n", out.display())
        };
        Ok(Output { result, warnings })
    }
}
