//! The RBC ratio, from end to end.

use std::path::Path;

use c3_input::{BadInput, Read};
use c3_report::rbc;
use c3_statutory::rbc::{Company, Ratio};
use serde_json::json;

use crate::stored::{Stored, figure};
use crate::study::{self, Study};
use crate::{Error, Model, Table, Warning, manifest};

/// A life company's risk-based capital and its ratio.
#[derive(Debug, Clone)]
pub struct Rbc {
    ratio: Ratio,
    by_holding: Option<Table>,
    pub(crate) study: Study,
}

/// The figures as `c3 rbc` prints them.
impl std::fmt::Display for Rbc {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.study.text)
    }
}

impl Rbc {
    /// Computes it from a model with the keys of an RBC file.
    pub fn new(model: &Model) -> Result<Self, Error> {
        Self::of(model.read_with(c3_input::read_company)?)
    }

    /// The same for the file itself.
    pub fn read(file: impl AsRef<Path>) -> Result<Self, Error> {
        Self::of(c3_input::read_company(&file).map_err(Error::files)?)
    }

    fn of(Read { value: company, sources, mut warnings }: Read<Company>) -> Result<Self, Error> {
        for file in sources.files().iter().filter(|file| file.key.starts_with("c3.phase")) {
            Stored::open(&file.path.with_file_name(""))?.check_summary()?;
        }
        let ratio = company
            .ratio()
            .map_err(|cause| Error::files(BadInput::in_file(&sources.file, cause)))?;
        warnings.extend(ratio.warnings.clone());
        let resolved = json!({ "edition": ratio.edition, "factors": ratio.factors });
        let (manifest, by_holding) =
            (manifest::of(Some("rbc"), &sources, resolved)?, rbc::by_holding(&company, &ratio));
        let study = Study {
            report: rbc::report(&company, &ratio, &manifest, &warnings),
            summary: study::summary(company.name.as_deref(), rbc::figures(&ratio), &warnings),
            table: ("by_holding.csv", by_holding.as_ref().map(|table| table.csv())),
            text: rbc::text(&ratio),
            manifest,
            warnings,
        };
        Ok(Self { ratio, by_holding: by_holding.map(Table), study })
    }

    /// Total adjusted capital over the authorized control level, as a decimal.
    pub fn ratio(&self) -> f64 {
        self.ratio.ratio
    }

    /// Total adjusted capital.
    pub fn total_adjusted_capital(&self) -> f64 {
        self.ratio.statement.amount("total_adjusted_capital").expect("every ratio has this step")
    }

    /// The authorized control level.
    pub fn authorized_control_level(&self) -> f64 {
        self.ratio.statement.amount("authorized_control_level").expect("every ratio has this step")
    }

    /// `none`, `company_action`, `regulatory_action`, `authorized_control` or `mandatory_control`.
    pub fn action_level(&self) -> &str {
        self.ratio.action_level
    }

    /// Any other number of `summary.json` by its path, such as `components.c3a.after_tax`.
    pub fn figure(&self, path: &str) -> Option<f64> {
        figure(&serde_json::to_value(rbc::figures(&self.ratio)).ok()?, path)
    }

    /// The text of `summary.json`.
    pub fn summary_json(&self) -> String {
        self.study.summary.clone()
    }

    /// The columns of `by_holding.csv`, if there are holdings.
    pub fn by_holding(&self) -> Option<&Table> {
        self.by_holding.as_ref()
    }

    /// What a reader must know before relying on the figures.
    pub fn warnings(&self) -> &[Warning] {
        &self.study.warnings
    }

    /// Writes the result files into a folder. A failure leaves its earlier results whole.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        self.study.write(folder.as_ref())
    }
}
