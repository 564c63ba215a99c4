//! What a run gives.

use std::io::{self, Write};
use std::path::Path;

use c3_report::manifest::Manifest;
use c3_report::valuation::Run;
use c3_report::{
    Document, Staged, Summary, WriteError, by_contract_csv, by_scenario_csv, phase1_by_year_csv,
    write_by_year,
};
use c3_statutory::{ScenarioResult, Warning};

use crate::Error;
use crate::calculation::Outcome;

/// The CSV files that a run may write.
pub(crate) const TABLES: [&str; 4] =
    ["by_scenario.csv", "by_year.csv", "by_contract.csv", "c3p1_by_year.csv"];

/// The results of a run.
#[derive(Debug, Clone)]
pub struct Results {
    pub(crate) summary: Summary,
    tables: Tables,
    manifest: Manifest,
    report: Document,
}

/// The content of [`TABLES`].
#[derive(Debug, Clone)]
pub(crate) struct Tables {
    by_scenario: String,
    by_year: Vec<ScenarioResult>,
    by_contract: Option<String>,
    phase1_by_year: Option<String>,
}

impl Tables {
    pub(crate) fn new(inputs: &c3_input::Valuation, outcome: Outcome) -> Self {
        let (by_year, columns) =
            outcome.annuities.map(|one| (one.by_scenario, one.by_contract)).unwrap_or_default();
        let allocated = inputs.annuities.as_ref().filter(|_| !columns.is_empty());
        let phase1_by_year = inputs.phase1.as_ref().map(|phase1| {
            let names: Vec<&str> =
                phase1.book.portfolios.iter().map(|one| one.name.as_str()).collect();
            phase1_by_year_csv(&outcome.phase1, &names)
        });
        Self {
            by_scenario: by_scenario_csv(inputs.scenarios.numbers(), &outcome.summary, &by_year),
            by_contract: allocated.map(|annuities| by_contract_csv(&annuities.block, &columns)),
            by_year,
            phase1_by_year,
        }
    }

    /// Those of [`TABLES`] that this run has.
    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> {
        let present = [
            true,
            !self.by_year.is_empty(),
            self.by_contract.is_some(),
            self.phase1_by_year.is_some(),
        ];
        TABLES.into_iter().zip(present).filter(|&(_, is_there)| is_there).map(|(name, _)| name)
    }

    pub(crate) fn write(&self, name: &str, out: &mut dyn Write) -> io::Result<()> {
        let text = match name {
            "by_year.csv" => return write_by_year(&self.by_year, out),
            "by_contract.csv" => self.by_contract.as_deref(),
            "c3p1_by_year.csv" => self.phase1_by_year.as_deref(),
            _ => Some(&*self.by_scenario),
        };
        out.write_all(text.unwrap_or_default().as_bytes())
    }
}

impl Results {
    pub(crate) fn new(inputs: &c3_input::Valuation, manifest: Manifest, outcome: Outcome) -> Self {
        let annuities = outcome.annuities.as_ref();
        let run = Run {
            inputs,
            manifest: &manifest,
            summary: &outcome.summary,
            annuities: annuities.map_or(&[], |one| &one.by_scenario),
            by_contract: annuities.map_or(&[], |one| &one.by_contract),
            in_the_worst: annuities
                .map_or((0, &[]), |one| (one.in_the_worst.0, &one.in_the_worst.1)),
            phase1: &outcome.phase1,
        };
        Self {
            report: run.report(),
            summary: outcome.summary.clone(),
            tables: Tables::new(inputs, outcome),
            manifest,
        }
    }

    /// The text of `summary.json`.
    pub fn summary_json(&self) -> String {
        c3_report::json(&self.summary)
    }

    /// The text of `by_scenario.csv`.
    pub fn by_scenario_csv(&self) -> String {
        self.tables.by_scenario.clone()
    }

    /// A number of `summary.json` by its path, such as `ag43.cte.value`.
    pub fn figure(&self, path: &str) -> Option<f64> {
        crate::stored::figure(&serde_json::to_value(&self.summary).ok()?, path)
    }

    /// What a reader must know before relying on the figures.
    pub fn warnings(&self) -> &[Warning] {
        &self.summary.warnings
    }

    /// Fails if a file of an earlier run is held open, so that nobody waits hours to hear of it.
    pub(crate) fn check_replaceable(folder: &Path) -> Result<(), Error> {
        let others = ["results.xlsx", "report.html", "summary.json", c3_report::manifest::NAME];
        let check = |name: &&str| c3_report::check_replaceable(&folder.join(name));
        TABLES.iter().chain(&others).try_for_each(check).map_err(Error::other)
    }

    /// Writes the result files into a folder. A failure leaves its earlier results whole.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let write = || -> Result<(), WriteError> {
            let mut staged = Staged::new(folder.as_ref())?;
            for name in self.tables.names() {
                staged.add_with(name, |file| self.tables.write(name, file))?;
            }
            self.report.stage(&mut staged)?;
            staged.add("summary.json", self.summary_json())?;
            self.manifest.stage(&mut staged)?;
            staged.replace(&TABLES)
        };
        write().map_err(Error::other)
    }
}
