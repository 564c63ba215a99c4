//! `c3 greeks`.

use std::path::PathBuf;

use c3_report::write_file;

use super::Output;
use super::log::Meter;
use super::machine::Machine;
use super::overwriting::spare;
use super::watch::showing;
use crate::{Error, GreeksOptions, Valuation};

#[derive(clap::Args)]
pub(super) struct Greeks {
    /// The valuation file, with a [hedging] section
    file: PathBuf,
    /// The number of risk-neutral paths, which is rounded up to a multiple of 64
    #[arg(long, value_name = "N", default_value_t = GreeksOptions::default().paths, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    paths: u32,
    /// Write each product's figures to this CSV file
    #[arg(long, value_name = "FILE")]
    by_product: Option<PathBuf>,
    /// Write each contract's figures to this CSV file
    #[arg(long, value_name = "FILE")]
    by_contract: Option<PathBuf>,
    /// Print JSON in place of the tables
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    machine: Machine,
}

impl Greeks {
    pub(super) fn run(self) -> Result<Output, Error> {
        if self.by_product.is_some() && self.by_product == self.by_contract {
            return Err(Error::request("--by-product and --by-contract name the same file"));
        }
        let (meter, files) = (Meter::new(), [&self.by_product, &self.by_contract]);
        let is_csv = |out: &PathBuf| {
            out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"))
        };
        if !files.into_iter().flatten().all(is_csv) {
            return Err(Error::request("--by-product and --by-contract must end in .csv"));
        }
        let wanted = GreeksOptions { paths: self.paths, by_contract: self.by_contract.is_some() };
        let greeks = self.machine.with_engine(|engine| {
            let valuation = Valuation::read(&self.file)?;
            files.iter().try_for_each(|out| spare(&valuation.sources.paths(), out.as_deref()))?;
            showing(&meter, || valuation.greeks_on(&wanted, engine, &meter.1))
        });
        meter.clear();
        let greeks = greeks?;
        for (out, table) in files.into_iter().zip([Some(greeks.by_product()), greeks.by_contract()])
        {
            if let Some((out, table)) = out.as_ref().zip(table) {
                write_file(out, |file| file.write_all(table.0.csv().as_bytes()))
                    .map_err(Error::other)?;
            }
        }
        let warnings = greeks.warnings().to_vec();
        Ok(Output { result: if self.json { greeks.json() } else { greeks.text }, warnings })
    }
}
