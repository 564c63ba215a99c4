//! What the engine gives back: a summary, a text, tables, and perhaps files.

use std::path::PathBuf;

use c3::{Check, Explanation, Greeks, Rbc, Results, Table, Warning};
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde_json::json;

use crate::unlocked;

/// What can give more tables, or write files.
enum Source {
    Run(Box<Results>),
    Rbc(Box<Rbc>),
    Explanation(Box<Explanation>),
    None,
}

#[pyclass(frozen, module = "c3_engine._native")]
pub(crate) struct Output {
    #[pyo3(get)]
    summary: String,
    #[pyo3(get)]
    text: String,
    tables: Vec<(&'static str, Table)>,
    source: Source,
}

impl From<Results> for Output {
    fn from(results: Results) -> Self {
        let (summary, text) = (results.summary_json(), results.to_string());
        Self { summary, text, tables: Vec::new(), source: Source::Run(results.into()) }
    }
}

impl From<Rbc> for Output {
    fn from(rbc: Rbc) -> Self {
        let tables = Vec::from_iter(rbc.by_holding().map(|table| ("by_holding", table.clone())));
        Self {
            summary: rbc.summary_json(),
            text: rbc.to_string(),
            tables,
            source: Source::Rbc(rbc.into()),
        }
    }
}

impl From<Greeks> for Output {
    fn from(greeks: Greeks) -> Self {
        let tables =
            [("by_product", Some(greeks.by_product())), ("by_contract", greeks.by_contract())];
        let tables =
            tables.into_iter().filter_map(|(name, table)| Some((name, table?.clone()))).collect();
        Self { summary: greeks.json(), text: greeks.to_string(), tables, source: Source::None }
    }
}

impl From<Check> for Output {
    fn from(check: Check) -> Self {
        Self {
            summary: check.json(),
            text: check.to_string(),
            tables: Vec::new(),
            source: Source::None,
        }
    }
}

impl From<(Explanation, Vec<Warning>)> for Output {
    fn from((explanation, warnings): (Explanation, Vec<Warning>)) -> Self {
        let scenario = explanation.scenario();
        Self {
            summary: json!({ "scenario": scenario, "warnings": warnings }).to_string(),
            text: format!("Scenario {scenario}, month by month\n"),
            tables: vec![("by_month", explanation.table())],
            source: Source::Explanation(explanation.into()),
        }
    }
}

#[pymethods]
impl Output {
    fn table_names(&self) -> Vec<&'static str> {
        match &self.source {
            Source::Run(results) => results.table_names(),
            _ => self.tables.iter().map(|&(name, _)| name).collect(),
        }
    }

    /// As the bytes of a Parquet file.
    fn table<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyBytes>> {
        let bytes = unlocked(py, || match &self.source {
            Source::Run(results) => results.table(name).map(|table| table.to_parquet()).transpose(),
            _ => self
                .tables
                .iter()
                .find(|(known, _)| *known == name)
                .map(|(_, table)| table.to_parquet())
                .transpose(),
        })?;
        Ok(PyBytes::new(py, &bytes.ok_or_else(|| PyKeyError::new_err(name.to_owned()))?))
    }

    fn write(&self, py: Python<'_>, path: PathBuf, with_parquet: bool) -> PyResult<()> {
        match &self.source {
            Source::Run(results) if with_parquet => {
                unlocked(py, || results.write_with_parquet(path))
            }
            Source::Run(results) => unlocked(py, || results.write(path)),
            Source::Rbc(rbc) => unlocked(py, || rbc.write(path)),
            Source::Explanation(explanation) => unlocked(py, || explanation.write(path)),
            Source::None => Err(pyo3::exceptions::PyTypeError::new_err("it has no files to write")),
        }
    }
}
