//! A run's own copy of its inputs.

use std::fs;
use std::path::Path;

use c3_input::{Sources, kept_path};
use c3_report::manifest::{Manifest, sha256, sha256_of};

use crate::Error;

/// Copies the inputs into the result folder, and points the manifest to the copy. That is named by
/// its content, so it replaces nothing that an earlier run or the user has put there.
pub(crate) fn keep_inputs(
    sources: &Sources,
    manifest: &mut Manifest,
    results: &Path,
) -> Result<(), Error> {
    let hashes = Vec::from_iter(
        [&manifest.valuation].into_iter().chain(&manifest.inputs).map(|file| &*file.sha256),
    );
    let folder = results.join(format!("inputs-{}", &sha256(hashes.concat())[..12]));
    let valuation = folder.join(sources.file.file_name().unwrap_or_default());
    let named =
        sources.files().into_iter().map(|file| (file.path, folder.join(kept_path(&file.stated))));
    for ((from, to), hash) in
        [(sources.file.clone(), valuation.clone())].into_iter().chain(named).zip(hashes)
    {
        let is_kept = || sha256_of(&to).is_ok_and(|now| now == hash);
        if !is_kept() {
            let copy = |file: &mut dyn std::io::Write| {
                std::io::copy(&mut fs::File::open(&from)?, file).map(drop)
            };
            c3_report::write_file(&to, copy).map_err(Error::other)?;
            if !is_kept() {
                return Err(Error::other(format!(
                    "{} changed before it could be kept",
                    from.display()
                )));
            }
        }
    }
    (manifest.valuation.path, manifest.inputs_kept) =
        (valuation.to_string_lossy().into_owned(), true);
    Ok(())
}
