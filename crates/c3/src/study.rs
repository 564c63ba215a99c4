//! What an RBC ratio and a profit test each leave in a result folder.

use std::path::Path;

use c3_report::manifest::Manifest;
use c3_report::{Document, Staged, Summary, WriteError};
use serde::Serialize;

use crate::stored::Stored;
use crate::{Error, Warning};

#[derive(Debug, Clone)]
pub(crate) struct Study {
    pub(crate) manifest: Manifest,
    pub(crate) report: Document,
    pub(crate) summary: String,
    /// Its CSV file's name and text.
    pub(crate) table: (&'static str, Option<String>),
    /// For the screen.
    pub(crate) text: String,
    pub(crate) warnings: Vec<Warning>,
}

/// The text of `summary.json`.
pub(crate) fn summary(name: Option<&str>, figures: impl Serialize, warnings: &[Warning]) -> String {
    #[derive(Serialize)]
    struct Found<'a, T> {
        format: u32,
        name: Option<&'a str>,
        #[serde(flatten)]
        figures: T,
        warnings: &'a [Warning],
    }
    c3_report::json(&Found { format: Summary::FORMAT, name, figures, warnings })
}

impl Study {
    pub(crate) fn write(&self, folder: &Path) -> Result<(), Error> {
        if Stored::open(folder)
            .is_ok_and(|earlier| earlier.manifest.command != self.manifest.command)
        {
            return Err(Error::request(format!(
                "{} holds the results of another command; choose another --out",
                folder.display()
            )));
        }
        let write = || -> Result<(), WriteError> {
            let (mut staged, (name, table)) = (Staged::new(folder)?, &self.table);
            table.iter().try_for_each(|table| staged.add(name, table))?;
            self.report.stage(&mut staged)?;
            staged.add("summary.json", &self.summary)?;
            self.manifest.stage(&mut staged)?;
            staged.replace(&[name])
        };
        write().map_err(Error::other)
    }
}
