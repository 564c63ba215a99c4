//! `c3 explain`.

use std::path::{Path, PathBuf};

use super::Output;
use super::machine::Machine;
use super::overwriting::spare;
use crate::explanation::is_workbook;
use crate::stored::Stored;
use crate::{Error, ExplainOptions, Explanation, Valuation};

fn valuation(given: &Path) -> Result<Valuation, Error> {
    if !given.is_dir() {
        return Valuation::read(given);
    }
    let stored = Stored::open(given)?;
    let changed = stored
        .changed_valuation()
        .map(|_| format!("{} has moved or changed since the run", stored.valuation.display()));
    if let Some(change) = changed.into_iter().chain(stored.changed_inputs()).next() {
        return Err(Error::request(format!(
            "{change}; give the valuation file in place of the folder"
        )));
    }
    if !stored.is_of_this_build() {
        super::log::warning("other_build", &stored.other_build());
    }
    stored.read()
}

#[derive(clap::Args)]
pub(super) struct Explain {
    /// The valuation file, or a result folder whose inputs are unchanged
    file: PathBuf,
    /// The contract [default: the whole block]
    #[arg(long, value_name = "ID", allow_hyphen_values = true)]
    contract: Option<String>,
    /// The scenario's number, or `worst`
    #[arg(long, value_name = "N")]
    scenario: String,
    /// The rule set whose worst scenario it is [default: the last of ag43, c3p2 and vm21 in the file]
    #[arg(long, value_parser = ["ag43", "c3p2", "vm21", "c3p1"])]
    rule: Option<String>,
    /// Follow VM-21's standard projection, and list the contract's withdrawal cohorts
    #[arg(long, conflicts_with = "rule")]
    standard_projection: bool,
    /// The cohort that starts at this age, or `never` [default: the one with the most weight]
    #[arg(long, value_name = "AGE", requires = "contract")]
    cohort: Option<String>,
    /// A .xlsx workbook with live formulas, or a .csv file [default: CSV on standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    machine: Machine,
}

impl Explain {
    pub(super) fn run(self) -> Result<Output, Error> {
        self.out.as_deref().map(is_workbook).transpose()?;
        let scenario =
            (!self.scenario.eq_ignore_ascii_case("worst")).then(|| self.scenario.parse());
        let scenario = scenario
            .transpose()
            .map_err(|_| Error::request("--scenario must be a scenario's number, or `worst`"))?;
        let Self { contract, rule, standard_projection, cohort, .. } = self;
        let wanted = ExplainOptions { contract, scenario, rule, standard_projection, cohort };
        let explanation = self.machine.with_engine(|engine| {
            let Valuation { inputs, sources } = valuation(&self.file)?;
            spare(&sources.paths(), self.out.as_deref())?;
            wanted.explain(inputs, engine)
        })?;
        let cohorts =
            explanation.cohort_table().map_or(String::new(), |table| format!("{table}\n"));
        let Some(out) = &self.out else {
            eprint!("{cohorts}");
            return Ok(explanation.csv().into());
        };
        let said = format!(
            "{cohorts}Scenario {} is explained in {}\n",
            explanation.scenario,
            out.display()
        );
        Explanation(explanation).write(out).map(|()| said.into())
    }
}
