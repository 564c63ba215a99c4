//! The files of `c3-work`: pieces, whose names say who wrote them, and locks.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufReader, BufWriter};
use std::path::{Path, PathBuf};

use c3_store::pieces::{self, Header};
use c3_store::{Encoded, ReadError, disk};

use super::Shard;
use crate::Error;

const NAME: &str = "c3-work";

/// A shard, or else a whole run or a merge.
pub(super) type Owner = Option<Shard>;

fn tag(owner: Owner) -> String {
    owner.map_or("run".into(), |shard| format!("shard-{}-of-{}", shard.number, shard.of))
}

/// A file named OWNER.PASS.FIRST_PLACE.bin.
pub(super) struct Piece {
    pub(super) path: PathBuf,
    pub(super) owner: Owner,
    pub(super) pass: String,
}

impl Piece {
    fn at(path: PathBuf) -> Option<Self> {
        let [owner, pass, _, "bin"] =
            path.file_name()?.to_str()?.split('.').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let owner = match owner {
            "run" => None,
            shard => Some(shard.strip_prefix("shard-")?.replace("-of-", "/").parse().ok()?),
        };
        Some(Self { owner, pass: pass.to_owned(), path })
    }

    pub(super) fn read(
        &self,
        each: impl FnMut(usize, Encoded) -> Option<()>,
    ) -> Result<Header, ReadError> {
        let header = pieces::read(BufReader::new(File::open(&self.path)?), each)?;
        if header.pass == self.pass {
            Ok(header)
        } else {
            Err(ReadError::Foreign("piece of the pass that its name says"))
        }
    }
}

/// Every piece in a result folder, in the order of their names.
pub(super) fn pieces_in(results: &Path) -> Vec<Piece> {
    let entries = fs::read_dir(results.join(NAME)).into_iter().flatten().flatten();
    let mut pieces: Vec<Piece> = entries.filter_map(|entry| Piece::at(entry.path())).collect();
    pieces.sort_by(|a, b| a.path.cmp(&b.path));
    pieces
}

/// One owner's part of the folder. The system releases the lock however the process ends.
pub(super) struct Part {
    folder: PathBuf,
    pub(super) owner: Owner,
    lock: Option<File>,
}

impl Part {
    pub(super) fn lock(results: &Path, owner: Owner, warn: &dyn Fn(String)) -> Result<Self, Error> {
        let folder = results.join(NAME);
        let path = folder.join(tag(owner) + ".lock");
        let failed = |error| Error::other(format!("cannot write {}: {error}", path.display()));
        // Windows locks no file that is open only to append.
        let file = fs::create_dir_all(&folder)
            .and_then(|()| File::options().create(true).read(true).append(true).open(&path))
            .map_err(failed)?;
        let part = owner.map_or("the results".into(), |shard| format!("shard {shard}"));
        match file.try_lock() {
            // The file has gone if its holder was just finishing.
            Ok(()) if path.exists() => {}
            Ok(()) | Err(TryLockError::WouldBlock) => {
                return Err(Error::other(format!(
                    "another run is writing {part} in {}",
                    results.display()
                )));
            }
            Err(TryLockError::Error(error)) => warn(format!(
                "{} cannot be locked, so start no other run of {part}: {error}",
                path.display()
            )),
        }
        Ok(Self { folder, owner, lock: Some(file) })
    }

    /// Writes a piece, whole or not at all.
    pub(super) fn write<'a>(
        &self,
        header: &Header,
        results: impl IntoIterator<Item = &'a Encoded>,
    ) -> Result<(), String> {
        let (owner, first) = (tag(self.owner), header.places.first().unwrap_or(&0));
        let (draft, path) = (
            self.folder.join(format!("{owner}.draft")),
            self.folder.join(format!("{owner}.{}.{first}.bin", header.pass)),
        );
        let write = || -> io::Result<()> {
            let mut file = BufWriter::new(File::create(&draft)?);
            pieces::write(&mut file, header, results)?;
            disk::sync(&file.into_inner()?)?;
            fs::rename(&draft, &path)?;
            disk::sync_folder(&self.folder)
        };
        write().map_err(|error| {
            let _ = fs::remove_file(&draft);
            format!("cannot write {}: {error}", path.display())
        })
    }
}

impl Drop for Part {
    /// Leaves nothing behind where there are no pieces. Shards keep their locks, as others may be starting.
    fn drop(&mut self) {
        if self.owner.is_none() {
            let _ = ["run.draft", "run.lock"].map(|name| fs::remove_file(self.folder.join(name)));
            // On Windows, a removed file may stay in its folder until it is closed.
            self.lock = None;
            let _ = fs::remove_dir(&self.folder);
        }
    }
}
