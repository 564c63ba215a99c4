//! `c3 table`.

use std::path::PathBuf;

use c3_report::write_file;
use c3_statutory::built_in_tables;

use super::Output;
use super::overwriting::back_up;
use crate::Error;

#[derive(clap::Args)]
pub(super) struct BuiltIn {
    /// The table [default: list them]
    #[arg(value_parser = clap::builder::PossibleValuesParser::new(built_in_tables().map(|table| table.0)))]
    name: Option<String>,
    /// The CSV file to write [default: standard output]
    #[arg(long, value_name = "X.csv", requires = "name")]
    out: Option<PathBuf>,
}

/// A table's line of description, and the rest.
fn split(text: &str) -> (&str, &str) {
    text.trim_start_matches("# ").split_once('\n').unwrap_or_default()
}

impl BuiltIn {
    pub(super) fn run(self) -> Result<Output, Error> {
        let Some((_, text)) = built_in_tables().find(|table| Some(table.0) == self.name.as_deref())
        else {
            let lines =
                built_in_tables().map(|(name, text)| format!("{name:24}{}\n", split(text).0));
            return Ok(lines.collect::<String>().into());
        };
        let ((about, rows), Some(out)) = (split(text), &self.out) else {
            return Ok(split(text).1.to_owned().into());
        };
        let kept = back_up(out)?.map_or(String::new(), |copy| {
            format!(" The earlier file is kept as {}.", copy.display())
        });
        write_file(out, |file| file.write_all(rows.as_bytes())).map_err(Error::other)?;
        Ok(format!("{about}\nIt is in {}.{kept}\n", out.display()).into())
    }
}
