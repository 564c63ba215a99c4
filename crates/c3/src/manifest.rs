//! The manifest of a run that has yet to start.

use std::path::Path;

use c3_input::{FlatToml, Sources};
use c3_report::Summary;
use c3_report::manifest::{Hashed, Manifest};
use serde_json::Value;

use crate::Error;

/// Has the inputs' hashes from when they were read, and no outputs. A valuation has no `command`.
pub(crate) fn of(
    command: Option<&str>,
    sources: &Sources,
    resolved: Value,
) -> Result<Manifest, Error> {
    let hashed = |key: String, stated: String, path: &Path| match sources.sha256_of(path) {
        Ok(sha256) => Ok(Hashed { key, path: stated, sha256 }),
        Err(error) => {
            Err(Error::other(format!("cannot read {} again to hash it: {error}", path.display())))
        }
    };
    let inputs = sources.files().into_iter().map(|file| hashed(file.key, file.stated, &file.path));
    Ok(Manifest {
        format: Summary::FORMAT,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        build: Some(crate::BUILD.to_owned()),
        command: command.map(str::to_owned),
        valuation: hashed(
            String::new(),
            sources.file.to_string_lossy().into_owned(),
            &sources.file,
        )?,
        inputs: inputs.collect::<Result<_, _>>()?,
        inputs_kept: false,
        outputs: Vec::new(),
        valuation_text: sources.text.clone(),
        resolved,
        stated: FlatToml::parse(&sources.text).unwrap_or_default().keys(),
        sha256: String::new(),
    })
}
