//! `c3 check`.

use std::path::PathBuf;

use super::Output;
use crate::{Error, Valuation};

#[derive(clap::Args)]
pub(super) struct Check {
    /// The valuation file
    file: PathBuf,
    #[command(flatten)]
    machine: super::machine::Machine,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Check {
    pub(super) fn run(self) -> Result<Output, Error> {
        self.machine.with_engine(|_| {
            // The process is about to end, and freeing a million contracts takes a while.
            let found = std::mem::ManuallyDrop::new(Valuation::read(&self.file)?).check();
            let result = if self.json { found.json() } else { found.to_string() };
            Ok(Output { result, warnings: found.warnings().to_vec() })
        })
    }
}
