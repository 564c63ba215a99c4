//! Reading a TOML file key by key.
//!
//! serde stops at the first fault, and a user should see them all at once. Here each key is asked
//! for by name, and whatever nobody asked for is reported as unknown when its section is dropped.

pub(crate) mod declare;
mod item;
mod reference;
mod schema;
mod section;
#[cfg(test)]
mod tests;

use std::path::Path;

use toml::de::DeTable;

pub(crate) use declare::{Spec, keys};
pub(crate) use item::Item;
pub use reference::key_reference;
pub use schema::schema;
pub(crate) use section::Section;

use crate::findings::{Fault, Findings, quoted};
use crate::numbers::Decimal;
use crate::{BadInput, Input, Read, Sources, text};

/// The version of the TOML files that this release reads.
const FORMAT: u32 = 1;

/// What every file may start with.
pub(crate) const HEADING: Spec = keys! {
    "format": Whole(1, FORMAT), Required, "The version of the file's layout";
    "name": Text, Else("none"), "A title for the results";
};

/// The kinds of TOML file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    /// What `c3 run` reads.
    Valuation,
    /// A set of scenarios alone.
    Scenarios,
    /// What `c3 rbc` reads.
    Rbc,
    /// What `c3 profit` reads.
    Profit,
}

impl FileKind {
    /// Each with its name.
    pub const NAMED: [(&str, Self); 4] = [
        ("valuation", Self::Valuation),
        ("scenarios", Self::Scenarios),
        ("rbc", Self::Rbc),
        ("profit", Self::Profit),
    ];

    pub(crate) fn keys(self) -> &'static Spec {
        match self {
            Self::Valuation => &crate::valuation::KEYS,
            Self::Scenarios => &crate::scenarios::FILE_KEYS,
            Self::Rbc => &crate::rbc::KEYS,
            Self::Profit => &crate::profit::KEYS,
        }
    }
}

struct Document<'a> {
    file: &'a Path,
    text: &'a str,
    findings: &'a Findings,
}

impl Document<'_> {
    fn line_and_column(&self, offset: usize) -> (u64, usize) {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let line = before.bytes().filter(|&byte| byte == b'\n').count() as u64 + 1;
        (line, before.chars().rev().take_while(|&c| c != '\n').count() + 1)
    }

    fn fault(&self, offset: usize, key: &str, cause: String) {
        let (line, column) = self.line_and_column(offset);
        self.findings.add(Fault {
            line: Some(line),
            column: Some(column.to_string()),
            key: (!key.is_empty()).then(|| key.to_owned()),
            ..Fault::new(self.file, cause)
        });
    }
}

/// Opens a TOML file, checks its `format` if it has one, and hands its top level to `read`.
pub(crate) fn read_toml<T>(
    file: &Path,
    keys: &'static Spec,
    findings: &Findings,
    read: impl FnOnce(&Section<'_>) -> Option<T>,
) -> Option<T> {
    findings.sources.borrow_mut().hashed = Some(Vec::new());
    let text = with_forward_slashes(&text::read(file, findings)?);
    let value = read_toml_text(file, &text, keys, findings, read);
    findings.sources.borrow().check_unchanged(findings);
    value
}

/// The keys of a TOML file, which is checked only for being TOML.
pub fn read_keys(input: Input) -> Result<toml::Table, BadInput> {
    let read = Read::from_toml(input, &Spec::Named(&Spec::Text), |top| {
        let parsed = top.findings().sources.borrow().text.parse::<toml::Table>();
        parsed.map_err(|error| top.fault(error.message())).inspect(|_| top.skip_the_rest()).ok()
    });
    Ok(read?.value)
}

/// TOML takes the `\t` of `"data\table.csv"` for a tab, so paths that are typed so are mended first.
fn with_forward_slashes(text: &str) -> String {
    const ENDINGS: [&str; 10] =
        [".csv", ".tsv", ".txt", ".psv", ".dat", ".gz", ".xml", ".bin", ".xls", ".xlsx"];
    let mend = |line: &str| {
        let key = line.split('=').next().unwrap_or_default().trim_end();
        let names_paths = ["file", "files", "folder"].iter().any(|name| key.ends_with(name));
        let piece = |(at, piece): (usize, &str)| {
            let is_path =
                names_paths || ENDINGS.iter().any(|ending| piece.to_lowercase().ends_with(ending));
            // Doubled backslashes are TOML's own way, unless they only start a network path.
            let is_escaped = piece.contains(r"\\") && !piece.replace(r"\\", "").contains('\\');
            if at % 2 == 1 && is_path && !is_escaped {
                piece.replace('\\', "/")
            } else {
                piece.to_owned()
            }
        };
        line.split('"').enumerate().map(piece).collect::<Vec<_>>().join("\"")
    };
    text.split('\n').map(mend).collect::<Vec<_>>().join("\n")
}

/// The same, for a file whose text is in hand.
pub(crate) fn read_toml_text<T>(
    file: &Path,
    text: &str,
    keys: &'static Spec,
    findings: &Findings,
    read: impl FnOnce(&Section<'_>) -> Option<T>,
) -> Option<T> {
    let earlier = findings.sources.take();
    findings.sources.replace(Sources {
        file: file.into(),
        text: text.into(),
        opened: Vec::new(),
        ..earlier
    });
    let document = Document { file, text, findings };
    let (table, errors) = DeTable::parse_recoverable(text);
    for error in errors.iter().take(50) {
        let offset = error.span().map_or(0, |span| span.start);
        let cause = mended_number(text, offset).unwrap_or_else(|| error.message().to_owned());
        document.fault(offset, "", format!("this is not valid TOML: {cause}"));
    }
    if !errors.is_empty() {
        return None;
    }
    let top = Section::new(&document, String::new(), 0, Some(table.get_ref()), keys);
    if let Some(format) = top.get("format")
        && format.whole_in(1..=u32::MAX) > FORMAT
    {
        format.fault(format!("this release reads format {FORMAT}; the file needs a later one"));
        top.skip_the_rest();
        return None;
    }
    read(&top)
}

/// How to write the number at this place, if it is one as a spreadsheet has it.
fn mended_number(text: &str, offset: usize) -> Option<String> {
    let is_edge = |c: char| c.is_whitespace() || "=[]{},#".contains(c);
    let (before, after) = text.split_at_checked(offset)?;
    let word = [before.rsplit(is_edge).next()?, after.split(is_edge).next()?].concat();
    let number = Decimal::Point.read(&word)?;
    Some(format!("write {number} for {}", quoted(&word)))
}
