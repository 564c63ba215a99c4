//! `c3 sample`.

use std::path::{Path, PathBuf};

use c3_input::{BadInput, limits};

use super::Output;
use super::overwriting::back_up;
use crate::Error;

#[derive(clap::Args)]
pub(super) struct Sample {
    /// The valuation file whose date, products and funds to use
    file: PathBuf,
    /// The in-force file to write
    #[arg(long, value_name = "X.csv")]
    out: PathBuf,
    #[command(flatten)]
    size: Size,
}

#[derive(clap::Args)]
pub(super) struct Size {
    /// The number of contracts
    #[arg(long, value_name = "N", default_value_t = 1000)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=limits::CONTRACTS as i64))]
    contracts: u32,
    /// The same seed gives the same contracts
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

impl Size {
    /// Writes a made-up in-force file for the products of a valuation file, and says where any earlier one is kept.
    pub(super) fn write(&self, file: &Path, out: &Path) -> Result<Option<PathBuf>, Error> {
        let (date, block, own_columns) = c3_input::read_products(file).map_err(Error::files)?;
        if block.products.is_empty() || block.funds.is_empty() {
            return Err(Error::files(BadInput::in_file(
                file,
                "a sample needs a fund, and a product under [products]",
            )));
        }
        if let Some(own) = own_columns.iter().find(|own| !own.has_default) {
            let cause = format!(
                "a sample cannot make up the column `{}`; give its rate a `default`, or leave out the `base` or `rollup_base` that names it",
                own.name
            );
            return Err(Error::files(BadInput::in_file(file, cause)));
        }
        let csv = crate::sample::inforce_csv(&block, date, self.contracts, self.seed);
        let earlier = back_up(out)?;
        c3_report::write_table(out, |file| file.write_all(csv.as_bytes())).map_err(Error::other)?;
        Ok(earlier)
    }
}

impl Sample {
    pub(super) fn run(self) -> Result<Output, Error> {
        let earlier = self.size.write(&self.file, &self.out)?;
        let kept = earlier.map(|copy| format!("The earlier file is kept as {}\n", copy.display()));
        let (count, out) = (self.size.contracts, self.out.display());
        Ok(format!("Wrote {count} made-up contracts to {out}\n{}", kept.unwrap_or_default()).into())
    }
}
