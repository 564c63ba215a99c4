//! Writing results so that a failure leaves the earlier ones whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::TempDir;

const STAGING: &str = ".c3-writing-";

/// A file could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
pub struct WriteError {
    path: PathBuf,
    cause: io::Error,
}

fn at(path: &Path) -> impl FnOnce(io::Error) -> WriteError + use<'_> {
    move |cause| WriteError { path: path.to_owned(), cause }
}

/// Files that are written beside a folder's present ones, and replace them only when all are safe
/// on the disk. Dropping it leaves the folder's files as they were.
#[derive(Debug)]
pub struct Staged {
    folder: PathBuf,
    staging: TempDir,
    names: Vec<PathBuf>,
}

impl Staged {
    /// Makes the folder if need be, and so finds out early whether it can be written to.
    pub fn new(folder: &Path) -> Result<Self, WriteError> {
        let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        fs::create_dir_all(folder).map_err(at(folder))?;
        let staging = tempfile::Builder::new().prefix(STAGING).tempdir_in(folder);
        Ok(Self { folder: folder.into(), staging: staging.map_err(at(folder))?, names: Vec::new() })
    }

    /// Removes what a run that was killed has left half written.
    pub fn clear_leftovers(folder: &Path) {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(STAGING) {
                // They only take up room.
                let _ = fs::remove_dir_all(entry.path());
            }
        }
    }

    /// The folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The name of each file that has been staged, and where it is for now.
    pub fn files(&self) -> Vec<(String, PathBuf)> {
        let file =
            |name: &PathBuf| (name.to_string_lossy().into_owned(), self.staging.path().join(name));
        self.names.iter().map(file).collect()
    }

    /// Stages a file.
    pub fn add(
        &mut self,
        name: impl AsRef<Path>,
        content: impl AsRef<[u8]>,
    ) -> Result<(), WriteError> {
        self.add_with(name, |file| file.write_all(content.as_ref()))
    }

    /// Stages a file that `write` streams out.
    pub fn add_with(
        &mut self,
        name: impl AsRef<Path>,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), WriteError> {
        self.add_together(&[name], |files| write(&mut files[0]))
    }

    /// Stages several files that `write` streams out side by side.
    pub(crate) fn add_together(
        &mut self,
        names: &[impl AsRef<Path>],
        write: impl FnOnce(&mut [BufWriter<File>]) -> io::Result<()>,
    ) -> Result<(), WriteError> {
        let mut files = Vec::new();
        for name in names {
            let target = self.folder.join(name);
            // A rename would fail on a folder, and would replace a device such as /dev/null.
            if fs::metadata(&target).is_ok_and(|existing| !existing.is_file()) {
                return Err(at(&target)(io::Error::other("it exists and is not a plain file")));
            }
            files.push(BufWriter::new(
                File::create(self.staging.path().join(name)).map_err(at(&target))?,
            ));
        }
        let written = write(&mut files)
            .and_then(|()| files.into_iter().try_for_each(|file| file.into_inner()?.sync_all()));
        written.map_err(at(&match names {
            [name] => self.folder.join(name),
            _ => self.folder.clone(),
        }))?;
        self.names.extend(names.iter().map(|name| name.as_ref().to_owned()));
        Ok(())
    }

    /// Commits, and then removes those of `others` that were not staged, which are of an earlier run.
    pub fn replace(self, others: &[&str]) -> Result<(), WriteError> {
        let is_stale = |name: &&&str| !self.names.iter().any(|staged| staged == Path::new(name));
        let stale: Vec<PathBuf> =
            others.iter().filter(is_stale).map(|name| self.folder.join(name)).collect();
        self.commit()?;
        stale
            .iter()
            .filter(|path| path.is_file())
            .try_for_each(|path| fs::remove_file(path).map_err(at(path)))
    }

    /// Moves the staged files into place, in the order in which they were added.
    pub(crate) fn commit(self) -> Result<(), WriteError> {
        for name in &self.names {
            let target = self.folder.join(name);
            fs::rename(self.staging.path().join(name), &target).map_err(at(&target))?;
        }
        // Makes the renames survive a power cut. Not every system can open a folder.
        File::open(&self.folder)
            .map_or(Ok(()), |folder| folder.sync_all())
            .map_err(at(&self.folder))
    }
}

/// Writes one file, whole or not at all.
pub fn write_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), WriteError> {
    let name =
        path.file_name().ok_or_else(|| at(path)(io::Error::other("it is not a file's name")))?;
    let mut staged = Staged::new(path.parent().unwrap_or(Path::new("")))?;
    staged.add_with(name, write)?;
    staged.commit()
}

/// The same, and packed if the name ends in `.gz`.
pub fn write_table(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), WriteError> {
    write_file(path, |file| {
        if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz")) {
            return write(file);
        }
        let mut packed = GzEncoder::new(file, Compression::fast());
        write(&mut packed)?;
        packed.try_finish()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_part_way_leaves_the_earlier_files() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a"), "old").unwrap();
        let mut staged = Staged::new(folder.path()).unwrap();
        staged.add("a", "new").unwrap();
        let error = staged.add_with("b", |_| Err(io::ErrorKind::StorageFull.into())).unwrap_err();
        assert!(error.to_string().contains("no storage space"), "{error}");
        drop(staged);
        assert_eq!(fs::read_to_string(folder.path().join("a")).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
