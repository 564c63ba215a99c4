//! `c3 init`.

use std::path::{Path, PathBuf};

use c3_report::manifest::path_from;
use c3_statutory::Warning;

use super::sample::Size;
use super::{Form, Output};
use crate::Error;

const EXAMPLE: &str = include_str!("../../example/valuation.toml");

#[derive(clap::Args)]
pub(super) struct Init {
    /// The folder to write valuation.toml into, and the example's inforce.csv
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    size: Size,
    /// Draft the file from the header and the codes of this in-force extract
    #[arg(long, value_name = "EXTRACT", conflicts_with_all = ["contracts", "seed"])]
    from: Option<PathBuf>,
    #[command(flatten)]
    form: Form,
}

impl Init {
    pub(super) fn run(self) -> Result<Output, Error> {
        let [valuation, inforce] =
            ["valuation.toml", "inforce.csv"].map(|name| self.folder.join(name));
        let written = [Some(&valuation), self.from.is_none().then_some(&inforce)];
        if let Some(existing) = written.into_iter().flatten().find(|path| path.exists()) {
            return Err(Error::request(format!(
                "{} exists already; choose another folder",
                existing.display()
            )));
        }
        if let Some(extract) = &self.from {
            return self.draft(extract, &valuation);
        } else if self.form != Form::default() {
            return Err(Error::request("--sheet and --decimal need --from"));
        }
        c3_report::write_file(&valuation, |file| file.write_all(EXAMPLE.as_bytes()))
            .map_err(Error::other)?;
        self.size.write(&valuation, &inforce)?;
        let (file, out) = (quoted(&valuation), quoted(&self.folder.join("results")));
        Ok(format!("Wrote an example valuation. To run it:\n\n    c3 run {file} --out {out}\n")
            .into())
    }

    fn draft(&self, extract: &Path, valuation: &Path) -> Result<Output, Error> {
        let draft = c3_input::draft(extract, &self.form.get()).map_err(Error::files)?;
        let path =
            std::fs::create_dir_all(&self.folder).and_then(|()| path_from(&self.folder, extract));
        let text = draft.text(&path.map_err(|error| {
            Error::other(format!("cannot write {}: {error}", valuation.display()))
        })?);
        c3_report::write_file(valuation, |file| file.write_all(text.as_bytes()))
            .map_err(Error::other)?;
        let count = |mark: &str| {
            text.lines().filter(|line| !line.starts_with('#') && line.contains(mark)).count()
        };
        Ok(Output {
            result: format!(
                "Wrote a draft. Once you have finished it:\n\n    c3 check {}\n",
                quoted(valuation)
            ),
            warnings: vec![
                Warning::new(
                    "guessed",
                    format!(
                        "{} line(s) are guesses, marked `# GUESS`. Check each.",
                        count("# GUESS")
                    ),
                ),
                Warning::new(
                    "to_do",
                    format!(
                        "{} line(s) could not be guessed, and have \"TODO\".",
                        count("\"TODO\"")
                    ),
                ),
            ],
        })
    }
}

/// A path as a shell would need it typed.
fn quoted(path: &Path) -> String {
    let text = path.display().to_string();
    let text = if text.starts_with('-') { format!("./{text}") } else { text };
    match text.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c)) {
        true => text,
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
