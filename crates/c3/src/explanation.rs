//! One scenario, month by month, as the library gives it.

use std::path::Path;

use crate::{Error, RunOptions, Table, Valuation};

/// What is wanted of [`Valuation::explain`]. The default is the whole block under its worst scenario.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ExplainOptions {
    /// One contract's identifier.
    pub contract: Option<String>,
    /// The scenario's number.
    pub scenario: Option<u32>,
    /// The rule set whose worst scenario it is: `ag43`, `c3p2`, `vm21` or `c3p1`.
    pub rule: Option<String>,
    /// Whether to follow VM-21's standard projection.
    pub standard_projection: bool,
    /// The start age of one of the contract's cohorts, or `never`.
    pub cohort: Option<String>,
}

/// A contract or a block under one scenario.
#[derive(Debug)]
pub struct Explanation(pub(crate) c3_report::audit::Explanation);

impl Valuation {
    /// Projects one scenario again, and keeps every step.
    pub fn explain(
        &self,
        wanted: &ExplainOptions,
        options: &RunOptions,
    ) -> Result<Explanation, Error> {
        let progress = options.progress.clone().unwrap_or_default();
        options.with_engine(|engine| {
            let engine = engine.stopped_by(progress.canceled());
            let found = wanted.explain(self.inputs.clone(), engine);
            if engine.is_stopped() { Err(Error::canceled()) } else { found.map(Explanation) }
        })
    }
}

/// Whether a file to explain in is a workbook, and not CSV.
pub(crate) fn is_workbook(file: &Path) -> Result<bool, Error> {
    match file.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some(ending @ ("xlsx" | "csv")) => Ok(ending == "xlsx"),
        _ => Err(Error::request(format!("{} must end in .xlsx or .csv", file.display()))),
    }
}

impl Explanation {
    /// The scenario's number.
    pub fn scenario(&self) -> u32 {
        self.0.scenario
    }

    /// A row for each month, with NaN where a month has no such amount.
    pub fn table(&self) -> Table {
        Table(self.0.frame())
    }

    /// Writes a `.xlsx` workbook with live formulas, or a `.csv` file.
    pub fn write(&self, file: impl AsRef<Path>) -> Result<(), Error> {
        let unmade = |error| Error::other(format!("cannot make the workbook: {error}"));
        let bytes = match is_workbook(file.as_ref())? {
            true => self.0.workbook().map_err(unmade)?,
            false => self.0.csv().into_bytes(),
        };
        c3_report::write_file(file.as_ref(), |out| out.write_all(&bytes)).map_err(Error::other)
    }
}
