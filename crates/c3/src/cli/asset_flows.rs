//! `c3 asset-flows`.

use std::path::PathBuf;

use super::Output;
use super::machine::Machine;
use super::overwriting::spare;
use crate::{Error, Valuation};

#[derive(clap::Args)]
pub(super) struct AssetFlows {
    /// The valuation file
    file: PathBuf,
    /// The CSV file to write, which is packed if its name ends in .gz
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Write those of the variable annuities' general account, where there is a Phase I too
    #[arg(long)]
    general_account: bool,
    #[command(flatten)]
    machine: Machine,
}

impl AssetFlows {
    pub(super) fn run(self) -> Result<Output, Error> {
        self.machine.with_engine(|_| {
            let Valuation { inputs, sources, .. } = Valuation::read(&self.file)?;
            spare(&sources.paths(), Some(&self.out))?;
            let is_backed = inputs.annuities.iter().any(|one| one.settings.backing.is_some());
            if !is_backed && (self.general_account || inputs.phase1.is_none()) {
                return Err(Error::request(
                    "the valuation has no `[general_account]` whose flows could be written",
                ));
            }
            c3_report::write_table(&self.out, |file| {
                crate::asset_flows::write(&inputs, self.general_account, file)
            })
            .map_err(Error::other)?;
            Ok(Output {
                result: format!("Wrote {}.\n", self.out.display()),
                warnings: inputs.warnings,
            })
        })
    }
}
