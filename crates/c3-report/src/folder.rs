//! Writing results so that a failure leaves the earlier ones whole.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use c3_store::disk;

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::TempDir;

use crate::manifest::{self, Manifest};

const STAGING: &str = ".c3-writing-";
/// Within the staging folder, where the earlier files wait until the new ones are all in place.
const EARLIER: &str = ".earlier";

static COMMITTING: Mutex<()> = Mutex::new(());

/// A rename or a sync, which tests make fail.
fn step(act: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    #[cfg(test)]
    tests::next_step()?;
    act()
}

fn rename(from: &Path, to: &Path) -> io::Result<()> {
    step(|| fs::rename(from, to))
}

fn held_open(path: &Path, cause: &io::Error) -> WriteError {
    let name = path.file_name().unwrap_or_default().display();
    at(path)(io::Error::other(format!("{cause}; if it is open in another program, close {name}")))
}

/// Fails if a file cannot be replaced, as on Windows while Excel has it open.
pub fn check_replaceable(path: &Path) -> Result<(), WriteError> {
    if !path.is_file() {
        return Ok(());
    }
    // Elsewhere, a file that may not be written can still be replaced, unless it is immutable (EPERM).
    let blocks = |error: &io::Error| {
        cfg!(windows)
            || error.raw_os_error() == Some(1)
            || matches!(
                error.kind(),
                io::ErrorKind::ResourceBusy | io::ErrorKind::ExecutableFileBusy
            )
    };
    let error = File::options().write(true).open(path).err().filter(blocks);
    error.map_or(Ok(()), |error| Err(held_open(path, &error)))
}

/// A file could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
pub struct WriteError {
    path: PathBuf,
    cause: io::Error,
}

/// The names of the result files that a folder's manifest lists.
fn outputs(folder: &Path) -> Vec<OsString> {
    let read =
        fs::read(folder.join(manifest::NAME)).ok().and_then(|bytes| Manifest::parse(&bytes).ok());
    let files = read.into_iter().flat_map(|(manifest, _)| manifest.outputs);
    files.filter_map(|file| Some(Path::new(&file.path).file_name()?.to_owned())).collect()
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

    /// Finishes a replacement that a kill or a power cut broke off, and removes what was half written.
    pub fn recover(folder: &Path) {
        let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
        for staging in
            entries(folder).filter(|entry| entry.file_name().to_string_lossy().starts_with(STAGING))
        {
            let staging = staging.path();
            // The manifest is the first to leave and the last to arrive.
            let is_broken_off = staging.join(EARLIER).is_dir()
                && staging.join(manifest::NAME).is_file()
                && !folder.join(manifest::NAME).exists();
            if is_broken_off {
                let (earlier, later) = (outputs(&staging.join(EARLIER)), outputs(&staging));
                let stale = earlier.iter().filter(|name| !later.contains(name));
                stale.for_each(|name| _ = fs::remove_file(folder.join(name)));
            }
            let mut names = Vec::from_iter(entries(&staging).map(|entry| entry.file_name()));
            names.retain(|name| is_broken_off && name != EARLIER);
            names.sort_by_key(|name| name == manifest::NAME);
            if names.iter().all(|name| fs::rename(staging.join(name), folder.join(name)).is_ok()) {
                // They only take up room.
                let _ = fs::remove_dir_all(&staging);
            }
        }
    }

    /// Waits until no files are being moved, and keeps it so.
    pub fn between_commits() -> MutexGuard<'static, ()> {
        COMMITTING.lock().unwrap_or_else(PoisonError::into_inner)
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
        let written = write(&mut files).and_then(|()| {
            files.into_iter().try_for_each(|file| step(|| disk::sync(&file.into_inner()?)))
        });
        written.map_err(at(&match names {
            [name] => self.folder.join(name),
            _ => self.folder.clone(),
        }))?;
        self.names.extend(names.iter().map(|name| name.as_ref().to_owned()));
        Ok(())
    }

    /// Moves the staged files into place, in the order in which they were added, and removes those of
    /// `others` that were not staged, which are of an earlier run. The folder never has files of both.
    pub fn replace(self, others: &[&str]) -> Result<(), WriteError> {
        let (folder, staging) = (self.folder.as_path(), self.staging.path());
        let stale = others
            .iter()
            .map(Path::new)
            .filter(|name| !self.names.iter().any(|staged| staged == name));
        let mut earlier: Vec<&Path> =
            self.names.iter().rev().map(PathBuf::as_path).chain(stale).collect();
        earlier.retain(|name| folder.join(name).is_file());
        // One file is replaced in one step.
        if self.names.len() == 1 && others.is_empty() {
            earlier.clear();
        }
        earlier.iter().try_for_each(|name| check_replaceable(&folder.join(name)))?;
        let aside = staging.join(EARLIER);
        fs::create_dir(&aside).map_err(at(folder))?;
        let leaving = earlier.iter().map(|&name| (name, folder, aside.as_path()));
        let arriving = self.names.iter().map(|name| (name.as_path(), staging, folder));
        let moves: Vec<_> = leaving.chain(arriving).collect();

        let _one_at_a_time = Self::between_commits();
        for (done, (name, from, to)) in moves.iter().enumerate() {
            let Err(cause) = rename(&from.join(name), &to.join(name)) else { continue };
            let undo =
                |(name, from, to): &(&Path, &Path, &Path)| rename(&to.join(name), &from.join(name));
            if moves[..done].iter().rev().try_for_each(undo).is_ok() {
                return Err(held_open(&folder.join(name), &cause));
            }
            let words = format!(
                "{cause}; the earlier files could not all be put back from {}",
                aside.display()
            );
            let error = at(&folder.join(name))(io::Error::other(words));
            let _ = self.staging.keep();
            return Err(error);
        }
        step(|| disk::sync_folder(folder)).map_err(at(folder))
    }

    pub(crate) fn commit(self) -> Result<(), WriteError> {
        self.replace(&[])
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
    use std::cell::RefCell;
    use std::collections::BTreeMap;
    use std::ops::Range;

    use super::*;

    thread_local! {
        /// The steps so far, and those that fail.
        static STEPS: RefCell<(usize, Range<usize>)> = RefCell::default();
    }

    pub(super) fn next_step() -> io::Result<()> {
        STEPS.with_borrow_mut(|(count, failing)| {
            *count += 1;
            if failing.contains(count) { Err(io::Error::other("no")) } else { Ok(()) }
        })
    }

    fn contents(folder: &Path) -> BTreeMap<String, String> {
        let files = fs::read_dir(folder).unwrap().flatten().filter(|entry| entry.path().is_file());
        let read = |entry: fs::DirEntry| {
            (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap())
        };
        files.map(read).collect()
    }

    #[test]
    fn whichever_rename_or_sync_fails_the_folder_is_of_one_run() {
        let run = |names: [&str; 3], text: &str| {
            let files = names.map(|name| (name.to_owned(), text.to_owned()));
            BTreeMap::from_iter(files.into_iter().chain([("notes".into(), "mine".into())]))
        };
        let (names, earlier) = (["a", "added", manifest::NAME], ["a", "stale", manifest::NAME]);
        let (old, new) = (run(earlier, "old"), run(names, "new"));
        // Three files to sync, three to move aside, three to move in, and the folder to sync.
        for (first, stays_broken) in (1..=11).flat_map(|first| [(first, false), (first, true)]) {
            let folder = tempfile::tempdir().unwrap();
            let folder = folder.path();
            old.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
            STEPS.set((0, first..if stays_broken { usize::MAX } else { first + 1 }));
            let mut staged = Staged::new(folder).unwrap();
            let added = names.iter().try_for_each(|name| staged.add(name, "new"));
            assert_eq!(added.and_then(|()| staged.replace(&["stale"])).is_ok(), first == 11);
            let mut found = contents(folder);
            if stays_broken && (5..10).contains(&first) {
                // As after a kill: not two runs' files, and no manifest until the next run mends it.
                assert!(!found.contains_key(manifest::NAME));
                assert!(
                    [&old, &new]
                        .iter()
                        .any(|run| found.iter().all(|(name, text)| run.get(name) == Some(text)))
                );
                Staged::recover(folder);
                found = contents(folder);
                found.remove("stale");
                assert_eq!(found, new);
            } else {
                assert_eq!(&found, if first < 10 { &old } else { &new }, "{first}");
            }
            assert_eq!(fs::read_dir(folder).unwrap().count(), contents(folder).len());
        }
    }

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
