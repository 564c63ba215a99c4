//! Which files a valuation was read from.

use std::path::{Path, PathBuf};

use c3_statutory::Warning;

use crate::findings::{BadInput, Findings, short_name};
use crate::keys::{Section, read_toml};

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
        }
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
        file: &Path,
        read: impl FnOnce(&Section<'_>) -> Option<T>,
    ) -> Result<Self, BadInput> {
        let findings = Findings::default();
        let (value, sources) = (read_toml(file, &findings, read), findings.sources.take());
        findings.finish(value).map(|(value, warnings)| Self { value, sources, warnings })
    }
}
