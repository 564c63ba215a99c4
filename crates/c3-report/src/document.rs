//! A report, before it becomes a page or a workbook.

use c3_statutory::Warning;

use crate::chart::Chart;
use crate::manifest::Manifest;
use crate::{Cell, Staged, Table, WriteError};

/// A report.
#[derive(Debug, Clone)]
pub struct Document {
    pub(crate) title: String,
    pub(crate) subtitle: String,
    pub(crate) headlines: Vec<Headline>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) chapters: Vec<Chapter>,
}

/// A figure that the first page shows large.
#[derive(Debug, Clone)]
pub(crate) struct Headline {
    pub(crate) label: String,
    pub(crate) value: Cell,
    pub(crate) standard_error: Option<f64>,
    pub(crate) note: String,
}

impl Headline {
    pub(crate) fn new(label: impl Into<String>, value: Cell, note: impl Into<String>) -> Self {
        Self { label: label.into(), value, standard_error: None, note: note.into() }
    }
}

/// A section of a page.
#[derive(Debug, Clone)]
pub(crate) struct Chapter {
    pub(crate) title: &'static str,
    pub(crate) parts: Vec<Part>,
}

#[derive(Debug, Clone)]
pub(crate) enum Part {
    Text(String),
    Table(Table),
    Chart(Chart),
    Waterfall(crate::waterfall::Waterfall),
}

impl Document {
    /// Adds a chapter, unless it would be empty.
    pub(crate) fn add(&mut self, title: &'static str, parts: impl IntoIterator<Item = Part>) {
        let has_content = |part: &Part| !matches!(part, Part::Table(table) if table.is_empty());
        let parts: Vec<Part> = parts.into_iter().filter(has_content).collect();
        if !parts.is_empty() {
            self.chapters.push(Chapter { title, parts });
        }
    }

    /// Stages `report.html` and `results.xlsx`.
    pub fn stage(&self, staged: &mut Staged) -> Result<(), WriteError> {
        self.stage_as(["report.html", "results.xlsx"], staged)
    }

    pub(crate) fn stage_as(
        &self,
        [page, workbook]: [&str; 2],
        staged: &mut Staged,
    ) -> Result<(), WriteError> {
        staged.add_with(page, |file| file.write_all(self.html()?.as_bytes()))?;
        staged.add_with(workbook, |file| {
            file.write_all(&self.workbook().map_err(std::io::Error::other)?)
        })
    }
}

/// The input files, and every key of the TOML file.
pub(crate) fn inputs(manifest: &Manifest) -> [Part; 2] {
    let name = std::path::Path::new(&manifest.valuation.path)
        .file_name()
        .unwrap_or_default()
        .to_string_lossy();
    let files = [(&*name, &manifest.valuation)]
        .into_iter()
        .chain(manifest.inputs.iter().map(|file| (&*file.path, file)));
    // Several keys may read one workbook.
    let mut listed = std::collections::HashSet::new();
    let files = files
        .filter(|(name, _)| listed.insert(*name))
        .map(|(name, file)| vec![name.into(), file.sha256.as_str().into()]);
    let stated = |text: &str| {
        let number = text.parse::<f64>().ok().filter(|number| number.abs() < 1e15);
        number.map_or(text.into(), Cell::Stated)
    };
    let keys = manifest.stated.iter().map(|(key, value)| vec![key.as_str().into(), stated(value)]);
    let note = format!(
        "Run by c3 {}. Other keys have their defaults; manifest.json has every resolved value.",
        manifest.engine()
    );
    [
        Table::new("Input files", ["File", "SHA-256"], files),
        Table::new("Terms and assumptions as stated", ["Key", "Value"], keys).with_note(note),
    ]
    .map(Part::Table)
}
