//! Which files a valuation was read from.

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use c3_statutory::Warning;
use c3_store::disk::{sha256, sha256_of};

use crate::findings::{BadInput, Findings, short_name};
use crate::keys::{Section, Spec, read_toml};

/// Bytes that a caller holds in memory, by the paths that they are read under.
pub type Supplied = Arc<BTreeMap<PathBuf, Arc<[u8]>>>;

/// A TOML file to read. It, and any table that it names, may be supplied in place of a file.
#[derive(Debug, Clone)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Input {
    pub file: PathBuf,
    pub supplied: Supplied,
    /// Whether it is a run's copy, whose files are each at their [`kept_path`].
    pub is_kept: bool,
}

/// Where a run's copy of its inputs has a file, from the copy of the TOML file. It never leads out of that folder.
pub fn kept_path(stated: &str) -> PathBuf {
    let stated = stated.replace('\\', "/");
    let name = |part: Component<'_>| match part {
        Component::Normal(name) => Some(name.to_owned()),
        Component::CurDir => None,
        Component::ParentDir => Some("_up".into()),
        Component::RootDir => Some("_root".into()),
        Component::Prefix(drive) => Some(
            drive.as_os_str().to_string_lossy().replace(|c: char| !c.is_alphanumeric(), "_").into(),
        ),
    };
    Path::new(&stated).components().filter_map(name).collect()
}

impl<P: AsRef<Path> + ?Sized> From<&P> for Input {
    fn from(file: &P) -> Self {
        Self { file: file.as_ref().into(), supplied: Supplied::default(), is_kept: false }
    }
}

/// The text of a TOML file, and the files that it led to.
#[derive(Debug, Clone, Default)]
pub struct Sources {
    /// The TOML file.
    pub file: PathBuf,
    /// Its text.
    pub text: String,
    /// Each key that names a file or folder, with its value and the path that this stands for.
    pub(crate) named: Vec<(String, String, PathBuf)>,
    pub(crate) opened: Vec<PathBuf>,
    pub(crate) supplied: Supplied,
    pub(crate) is_kept: bool,
    /// Each file as it was before it was read; none where no manifest can follow.
    pub(crate) hashed: Option<Vec<Hashed>>,
}

#[derive(Debug, Clone)]
pub(crate) struct Hashed {
    path: PathBuf,
    stamp: Stamp,
    sha256: String,
}

/// What changes when a file is written or replaced: its length, its times, and its place on the disk.
type Stamp = (u64, [Option<SystemTime>; 2], [i64; 3]);

/// None for a pipe, which cannot be read twice.
fn stamp(path: &Path) -> Option<Stamp> {
    let file = path.metadata().ok().filter(|file| file.is_file())?;
    #[cfg(unix)]
    let node = {
        use std::os::unix::fs::MetadataExt;
        [file.ino() as i64, file.ctime(), file.ctime_nsec()]
    };
    #[cfg(not(unix))]
    let node = [0; 3];
    Some((file.len(), [file.modified().ok(), file.created().ok()], node))
}

impl Hashed {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        Some(Self { path: path.into(), stamp: stamp(path)?, sha256: sha256_of(path).ok()? })
    }

    /// A file that was only touched has its hash still.
    fn has_changed(&self) -> bool {
        stamp(&self.path) != Some(self.stamp)
            && !sha256_of(&self.path).is_ok_and(|now| now == self.sha256)
    }
}

/// A file that was read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Source {
    /// The key that names it; for one of a folder's files, with its name after a slash.
    pub key: String,
    /// Its path from the TOML file's folder.
    pub stated: String,
    /// Its path from here.
    pub path: PathBuf,
}

impl Sources {
    pub(crate) fn open(&mut self, path: &Path) {
        if !self.opened.iter().any(|earlier| earlier == path) {
            self.opened.push(path.to_owned());
            self.hashed.iter_mut().for_each(|hashed| hashed.extend(Hashed::of(path)));
        }
    }

    /// Refuses a file whose hash may not be that of the bytes that were read.
    pub(crate) fn check_unchanged(&self, findings: &Findings) {
        for file in self.hashed.iter().flatten().filter(|file| file.has_changed()) {
            findings.file_fault(
                &file.path,
                "changed while it was being read; run again once it is complete",
            );
        }
    }

    /// A file's SHA-256 as it was read.
    pub fn sha256_of(&self, path: &Path) -> io::Result<String> {
        if let Some(bytes) = self.supplied.get(path) {
            return Ok(sha256(bytes));
        }
        let known = self.hashed.iter().flatten().find(|file| file.path == path);
        known.map_or_else(|| sha256_of(path), |file| Ok(file.sha256.clone()))
    }

    /// The TOML file, and the files and folders that it names.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.named.iter().map(|(.., path)| path).chain([&self.file]).cloned().collect()
    }

    /// Every file but the TOML file itself, once for each key that names it.
    pub fn files(&self) -> Vec<Source> {
        let mut files = Vec::new();
        for (key, stated, named) in &self.named {
            for path in
                self.opened.iter().filter(|&path| path == named || path.parent() == Some(named))
            {
                let name =
                    if path == named { String::new() } else { format!("/{}", short_name(path)) };
                let stated = stated.replace('\\', "/") + &name;
                let source = Source { key: format!("{key}{name}"), stated, path: path.clone() };
                if !files.contains(&source) && *path != self.file {
                    files.push(source);
                }
            }
        }
        files
    }
}

/// What a TOML file describes, with where it came from.
#[derive(Debug, Clone)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Read<T> {
    pub value: T,
    pub sources: Sources,
    pub warnings: Vec<Warning>,
}

impl<T> Read<T> {
    pub(crate) fn from_toml(
        input: impl Into<Input>,
        keys: &'static Spec,
        read: impl FnOnce(&Section<'_>) -> Option<T>,
    ) -> Result<Self, BadInput> {
        let Input { file, supplied, is_kept } = input.into();
        let findings = Findings::with(supplied);
        findings.sources.borrow_mut().is_kept = is_kept;
        let (value, sources) = (read_toml(&file, keys, &findings, read), findings.sources.take());
        findings.finish(value).map(|(value, warnings)| Self { value, sources, warnings })
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_hash_is_of_the_bytes_that_were_read() {
        let folder = tempfile::tempdir().unwrap();
        let [toml, table] = ["a.toml", "a.csv"].map(|name| folder.path().join(name));
        fs::write(&toml, "file = 'a.csv'").unwrap();
        let read = |meanwhile: &str| {
            fs::write(&table, "abc").unwrap();
            Read::from_toml(&toml, &Spec::Named(&Spec::Path), |top| {
                let item = top.need("file")?;
                let text = crate::text::read(&item.path()?, item.findings());
                fs::write(&table, meanwhile).unwrap();
                text
            })
        };
        assert!(read("abcd").unwrap_err().to_string().contains("changed while it was being read"));
        let sources = read("abc").unwrap().sources;
        fs::write(&table, "later").unwrap();
        // FIPS 180-2's example.
        assert!(sources.sha256_of(&table).unwrap().starts_with("ba7816bf8f01cfea"));
    }
}
