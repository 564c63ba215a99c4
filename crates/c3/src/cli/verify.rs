//! `c3 verify`.

use std::path::PathBuf;

use c3_report::text::printable;
use c3_statutory::Warning;
use serde::Serialize;

use super::machine::Machine;
use super::{Output, print};
use crate::Error;
use crate::stored::Stored;
use crate::verify::{distance, project_again};

#[derive(clap::Args)]
pub(super) struct Verify {
    /// The result folder
    folder: PathBuf,
    /// The number of scenarios to project again; 0 checks only the hashes
    #[arg(long, value_name = "N", default_value_t = 16)]
    sample: usize,
    /// Run the whole valuation again
    #[arg(long, conflicts_with = "sample")]
    all: bool,
    /// The valuation file, if it has moved
    #[arg(long, value_name = "FILE")]
    valuation: Option<PathBuf>,
    #[command(flatten)]
    machine: Machine,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Verified {
    verified: bool,
    files: usize,
    scenarios: usize,
    differences: Vec<String>,
    same_build: bool,
    /// Among the numbers that were computed again.
    greatest_difference: f64,
}

impl Verify {
    pub(super) fn run(self) -> Result<Output, Error> {
        let mut stored = Stored::open(&self.folder)?;
        self.valuation.iter().for_each(|file| stored.move_to(file));
        let inputs = stored.changed_valuation().into_iter().chain(stored.changed_inputs());
        let (mut scenarios, mut differences) =
            (0, Vec::from_iter(inputs.chain(stored.changed_results())));
        let (same_build, mut greatest_difference) = (stored.is_of_this_build(), 0.0);
        if differences.is_empty() && self.sample > 0 && stored.manifest.command.is_none() {
            let count = (!self.all).then_some(self.sample);
            let again = self.machine.with_engine(|engine| project_again(&stored, count, engine))?;
            (scenarios, differences, greatest_difference) =
                (again.scenarios, again.differences, again.greatest);
            if !differences.is_empty() && !same_build {
                differences.push(format!(
                    "{} Every file is unchanged, and the numbers are at most {} apart. The changelog says \
                     which figures each release moves.",
                    stored.other_build(),
                    distance(greatest_difference)
                ));
            }
        }
        let files = 2 + stored.manifest.inputs.len() + stored.manifest.outputs.len();
        let verified = differences.is_empty();
        let found =
            Verified { verified, files, scenarios, differences, same_build, greatest_difference };
        let mut output = Output::from(match (self.json, found.verified) {
            (true, _) => c3_report::json(&found),
            (_, true) if scenarios == 0 => format!("Verified: {files} files are unchanged.\n"),
            (_, true) => format!(
                "Verified: {files} files are unchanged, and {scenarios} scenarios, projected again, give the same bits.\n"
            ),
            _ => String::new(),
        });
        if found.verified {
            output
                .warnings
                .extend((!same_build).then(|| Warning::new("other_build", stored.other_build())));
            return Ok(output);
        }
        print(&output)?;
        Err(Error::other(
            found.differences.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n"),
        ))
    }
}
