//! Faults and warnings, gathered while reading so that they can be reported together.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use c3_statutory::Warning;

use crate::{Sources, Supplied};

/// Faults shown for one column of one file. A wrong column can have a million.
const SHOWN: usize = 50;

/// One thing that is wrong with an input.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The file.
    pub file: PathBuf,
    /// The sheet, for a fault in a workbook.
    pub sheet: Option<String>,
    /// The cell there, such as `C7`.
    pub cell: Option<String>,
    /// The line, from 1, unless the fault concerns the whole file.
    pub line: Option<u64>,
    /// A table's column by name, or a place in a line by number.
    pub column: Option<String>,
    /// The dotted key, for a fault in a TOML file.
    pub key: Option<String>,
    /// What is wrong.
    pub cause: String,
}

impl Fault {
    /// One that has no place within its file.
    pub(crate) fn new(file: &Path, cause: impl Into<String>) -> Self {
        Self {
            file: file.into(),
            sheet: None,
            cell: None,
            line: None,
            column: None,
            key: None,
            cause: cause.into(),
        }
    }
}

/// A column's letters in a workbook, from its place.
pub(crate) fn letters(at: usize) -> String {
    let last = char::from(b'A' + (at % 26) as u8);
    if at < 26 { last.into() } else { format!("{}{last}", letters(at / 26 - 1)) }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file.display())?;
        if let Some(sheet) = &self.sheet {
            write!(f, ", sheet {}", printable(sheet))?;
        }
        if let Some(cell) = &self.cell {
            write!(f, ", cell {cell}")?;
        }
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        if let Some(column) = &self.column {
            write!(f, ", column {}", printable(column))?;
        }
        write!(f, ": {}", printable(&self.cause))
    }
}

/// Users' text must not be able to drive the terminal.
fn printable(text: &str) -> String {
    let shown =
        |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(shown).collect()
}

/// Everything that is wrong with the inputs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BadInput(Vec<Fault>);

impl BadInput {
    /// A single fault that concerns a whole file.
    pub fn in_file(file: &Path, cause: impl Into<String>) -> Self {
        Self(vec![Fault::new(file, cause)])
    }

    /// Adds the keys that a model could not take, and drops the places in its text, which nobody has seen.
    pub fn of_model<T>(
        file: &Path,
        refused: &BTreeMap<String, String>,
        read: Result<T, Self>,
    ) -> Result<T, Self> {
        let fault = |(key, cause): (&String, &String)| Fault {
            key: Some(key.clone()),
            ..Fault::new(file, format!("{key}: {cause}"))
        };
        let mut faults = Vec::from_iter(refused.iter().map(fault));
        match read {
            Ok(value) if faults.is_empty() => return Ok(value),
            read => faults.extend(read.err().into_iter().flat_map(|bad| bad.0)),
        }
        let own = faults.iter_mut().filter(|fault| fault.file == file);
        own.for_each(|fault| (fault.line, fault.column) = (None, None));
        Err(Self(faults))
    }

    /// The faults, file by file and line by line.
    pub fn faults(&self) -> &[Fault] {
        &self.0
    }
}

impl fmt::Display for BadInput {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(Fault::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for BadInput {}

/// What reading has found so far.
///
/// A reader that meets a fault records it here and goes on with a stand-in value. No stand-in
/// gets out, because [`Findings::finish`] gives a value only where there was no fault.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    faults: RefCell<Vec<Fault>>,
    counts: RefCell<BTreeMap<(PathBuf, Option<String>), usize>>,
    warnings: RefCell<Vec<Warning>>,
    pub(crate) sources: RefCell<Sources>,
    /// For each workbook, the name and the header of the sheet that is being read.
    pub(crate) sheets: RefCell<BTreeMap<PathBuf, (String, Vec<String>)>>,
}

impl Findings {
    pub(crate) fn with(supplied: Supplied) -> Self {
        Self { sources: Sources { supplied, ..Sources::default() }.into(), ..Self::default() }
    }

    pub(crate) fn all_supplied(&self) -> Supplied {
        Arc::clone(&self.sources.borrow().supplied)
    }

    /// The bytes that stand in for this file, if any do.
    pub(crate) fn supplied(&self, path: &Path) -> Option<Arc<[u8]>> {
        self.sources.borrow().supplied.get(path).cloned()
    }

    pub(crate) fn fault(
        &self,
        file: &Path,
        line: Option<u64>,
        column: Option<&str>,
        cause: impl Into<String>,
    ) {
        let (sheets, column) = (self.sheets.borrow(), column.map(str::to_owned));
        let (sheet, header) = sheets.get(file).map(|(name, header)| (name.clone(), header)).unzip();
        let place =
            header.and_then(|header| header.iter().position(|name| Some(name) == column.as_ref()));
        let cell = place.zip(line).map(|(at, line)| format!("{}{line}", letters(at)));
        self.add(Fault { sheet, cell, line, column, ..Fault::new(file, cause) });
    }

    pub(crate) fn add(&self, fault: Fault) {
        let mut counts = self.counts.borrow_mut();
        let count = counts.entry((fault.file.clone(), fault.column.clone())).or_default();
        // A file that two products name is read twice.
        if *count < SHOWN && self.faults.borrow().contains(&fault) {
            return;
        }
        *count += 1;
        if *count <= SHOWN {
            self.faults.borrow_mut().push(fault);
        }
    }

    pub(crate) fn file_fault(&self, file: &Path, cause: impl Into<String>) {
        self.fault(file, None, None, cause);
    }

    pub(crate) fn fault_count(&self) -> usize {
        self.counts.borrow().values().sum()
    }

    pub(crate) fn warn(&self, code: &'static str, message: impl Into<String>) {
        let warning = Warning::new(code, printable(&message.into()));
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// The value that was read and its warnings, or else the faults.
    pub(crate) fn finish<T>(self, value: Option<T>) -> Result<(T, Vec<Warning>), BadInput> {
        let mut faults = self.faults.into_inner();
        for ((file, column), count) in self.counts.into_inner() {
            if count > SHOWN {
                let cause = format!("{} more faults are not shown", count - SHOWN);
                faults.push(Fault { column, ..Fault::new(&file, cause) });
            }
        }
        let files: Vec<PathBuf> = faults.iter().map(|fault| fault.file.clone()).collect();
        let first_seen = |fault: &Fault| files.iter().position(|file| *file == fault.file);
        faults.sort_by_cached_key(|fault| {
            (first_seen(fault), fault.sheet.clone(), fault.line.unwrap_or(u64::MAX))
        });
        match value {
            Some(value) if faults.is_empty() => Ok((value, self.warnings.into_inner())),
            _ => Err(BadInput(faults)),
        }
    }
}

/// A file's name without its folder, for warnings: they are stored with the results, which must
/// not depend on where the run was started.
pub(crate) fn short_name(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The known name that `given` was most likely meant to be.
pub(crate) fn nearest<'a>(
    given: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let given = given.to_lowercase();
    let allowed = if given.len() <= 4 { 1 } else { 2 };
    let near = known.into_iter().filter(|name| name.len().abs_diff(given.len()) <= allowed);
    let scored = near.map(|name| (strsim::osa_distance(&given, &name.to_lowercase()), name));
    scored.min().filter(|&(distance, _)| distance <= allowed).map(|(_, name)| name)
}

/// The end of a message about an unknown name: the nearest known one, or else all of them.
pub(crate) fn suggestion<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    // A name that is as near to two is a guess at neither.
    let distance = |name: &str| strsim::osa_distance(&given.to_lowercase(), &name.to_lowercase());
    let is_alone = |near: &&str| {
        known.len() > 40 || known.iter().all(|name| name == near || distance(name) > distance(near))
    };
    match nearest(given, known.iter().copied()).filter(is_alone) {
        Some(name) => format!("did you mean `{name}`?"),
        None if known.is_empty() => "there are none".to_owned(),
        None => {
            let (shown, more) = known.split_at(known.len().min(80));
            let more =
                if more.is_empty() { String::new() } else { format!(", and {} more", more.len()) };
            format!("expected one of: {}{more}", shown.join(", "))
        }
    }
}

/// Users' text in a message, cut short where it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// A sum in a message, without the noise of its rounding.
pub(crate) fn tidy(sum: f64) -> f64 {
    (sum * 1e9).round() / 1e9
}
