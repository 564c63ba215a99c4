//! A result folder that an earlier run has written.

use std::fs;
use std::path::{Path, PathBuf};

use c3_input::{BadInput, Input};
use c3_report::manifest::{self, Hashed, Manifest, sha256_of};
use serde_json::Value;

use crate::{Error, Valuation};

pub(crate) struct Stored {
    pub(crate) folder: PathBuf,
    pub(crate) manifest: Manifest,
    is_manifest_whole: bool,
    /// Where its valuation file should be now.
    pub(crate) valuation: PathBuf,
    /// Whether that is the run's own copy.
    is_kept: bool,
}

fn change(path: &Path, file: &Hashed) -> Option<String> {
    match sha256_of(path) {
        Ok(hash) if hash == file.sha256 => None,
        Ok(_) => Some(format!("{} has changed since the run", path.display())),
        Err(error) => Some(format!("{} cannot be read: {error}", path.display())),
    }
}

fn bad_file(path: &Path, cause: impl ToString) -> Error {
    Error::files(BadInput::in_file(path, cause.to_string()))
}

impl Stored {
    pub(crate) fn open(folder: &Path) -> Result<Self, Error> {
        let path = folder.join(manifest::NAME);
        let bytes =
            fs::read(&path).map_err(|error| bad_file(&path, format!("cannot be read: {error}")))?;
        let (manifest, is_manifest_whole) =
            Manifest::parse(&bytes).map_err(|cause| bad_file(&path, cause))?;
        Ok(Self {
            valuation: folder.join(&manifest.valuation.path),
            is_kept: manifest.inputs_kept,
            folder: folder.into(),
            manifest,
            is_manifest_whole,
        })
    }

    /// Looks for the inputs beside this valuation file instead.
    pub(crate) fn move_to(&mut self, valuation: &Path) {
        (self.valuation, self.is_kept) = (valuation.into(), false);
    }

    /// Where one of its inputs should be now.
    pub(crate) fn input(&self, stated: &str) -> PathBuf {
        match self.is_kept {
            true => self.valuation.with_file_name(c3_input::kept_path(stated)),
            false => self.valuation.with_file_name(stated.replace('\\', "/")),
        }
    }

    /// Its valuation, from the files as they are now.
    pub(crate) fn read(&self) -> Result<Valuation, Error> {
        Valuation::of(Input { is_kept: self.is_kept, ..Input::from(&self.valuation) })
    }

    /// A sentence for each result file that is not as it was written.
    pub(crate) fn changed_results(&self) -> Vec<String> {
        self.changed_among(|_| true)
    }

    /// Fails unless the summary is as it was written. A report or workbook may have been saved again.
    pub(crate) fn check_summary(&self) -> Result<(), Error> {
        let changes = self.changed_among(|name| name == "summary.json");
        changes.first().map_or(Ok(()), |change| Err(Error::request(change)))
    }

    fn changed_among(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
        let own =
            format!("{} has changed since the run", self.folder.join(manifest::NAME).display());
        let outputs = self
            .manifest
            .outputs
            .iter()
            .filter(|file| is_wanted(&file.path))
            .filter_map(|file| change(&self.folder.join(&file.path), file));
        outputs.chain(Some(own).filter(|_| !self.is_manifest_whole)).collect()
    }

    /// The same for the files that the valuation file names.
    pub(crate) fn changed_inputs(&self) -> Vec<String> {
        self.manifest
            .inputs
            .iter()
            .filter_map(|file| change(&self.input(&file.path), file))
            .collect()
    }

    /// The same for the valuation file.
    pub(crate) fn changed_valuation(&self) -> Option<String> {
        let hint =
            if self.valuation.exists() { "" } else { "; if it has moved, give --valuation FILE" };
        change(&self.valuation, &self.manifest.valuation).map(|change| change + hint)
    }

    pub(crate) fn summary(&self) -> Result<Value, Error> {
        let path = self.folder.join("summary.json");
        let bytes =
            fs::read(&path).map_err(|error| bad_file(&path, format!("cannot be read: {error}")))?;
        serde_json::from_slice(&bytes).map_err(|error| bad_file(&path, error))
    }

    pub(crate) fn other_build(&self) -> String {
        let theirs = self.manifest.engine();
        format!(
            "The builds differ: the run was made by c3 {theirs}, and this is {}.",
            crate::ENGINE
        )
    }

    /// Whether this build wrote it.
    pub(crate) fn is_of_this_build(&self) -> bool {
        self.manifest.engine() == crate::ENGINE
    }
}

/// A number of a summary by its path, such as `vm21.reserve`.
pub(crate) fn figure(summary: &Value, path: &str) -> Option<f64> {
    summary.pointer(&format!("/{}", path.replace('.', "/")))?.as_f64()
}
