//! Keeping a slip in `--out` from destroying an input.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Error;

/// Fails if `out` is one of the inputs.
pub(super) fn spare(inputs: &[PathBuf], out: Option<&Path>) -> Result<(), Error> {
    let Some(out) = out else { return Ok(()) };
    let Ok(target) = out.canonicalize() else { return Ok(()) };
    match inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
        true => {
            Err(Error::request(format!("{} is an input; write to another path", out.display())))
        }
        false => Ok(()),
    }
}

/// Copies a file that is about to be replaced to the first free name, and gives that.
pub(super) fn back_up(file: &Path) -> Result<Option<PathBuf>, Error> {
    let mut names = (1..).map(|number| file.with_added_extension(format!("{number}.bak")));
    let Some(copy) = file.is_file().then(|| names.find(|name| !name.exists())).flatten() else {
        return Ok(None);
    };
    let failed = |error| Error::other(format!("cannot write {}: {error}", copy.display()));
    fs::copy(file, &copy).map_err(failed)?;
    Ok(Some(copy))
}
