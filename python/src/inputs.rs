//! What Python hands to the engine, and the work that it can ask for.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use c3::ndarray::Array3;
use c3::{ExplainOptions, GreeksOptions, Model, Progress, Rbc, RunOptions, Valuation};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde_json::Value;

use crate::outputs::Output;
use crate::{failure, unlocked};

/// A TOML file, or keys, with any changes to them.
#[pyclass(module = "c3_engine._native")]
pub(crate) struct Inputs {
    model: Model,
    /// While nothing is changed. A run from the file itself can be verified later.
    file: Option<PathBuf>,
}

impl Inputs {
    fn change(&mut self) -> &mut Model {
        self.file = None;
        &mut self.model
    }

    fn valuation(&self) -> Result<Valuation, c3::Error> {
        self.file.as_ref().map_or_else(|| Valuation::new(&self.model), Valuation::read)
    }
}

#[pymethods]
impl Inputs {
    #[new]
    fn new(file: Option<PathBuf>) -> PyResult<Self> {
        let model = file.as_ref().map_or_else(|| Ok(Model::new()), Model::read).map_err(failure)?;
        Ok(Self { model, file })
    }

    fn has(&self, key: &str) -> bool {
        self.model.has(key)
    }

    fn set(&mut self, key: &str, json: &str) -> PyResult<()> {
        match serde_json::from_str(json)
            .map_err(|error| PyValueError::new_err(error.to_string()))?
        {
            Value::Null => self.change().unset(key),
            value => self.change().set(key, value),
        };
        Ok(())
    }

    fn set_parquet(&mut self, key: &str, bytes: &[u8]) {
        self.change().set_parquet(key, bytes.to_vec());
    }

    fn set_scenarios(&mut self, scenarios: &Scenarios) {
        self.change().set_scenarios(&scenarios.0);
    }

    fn scenarios(&self, py: Python<'_>) -> PyResult<Scenarios> {
        unlocked(py, || {
            self.file.as_ref().map_or_else(|| c3::Scenarios::new(&self.model), c3::Scenarios::read)
        })
        .map(Scenarios)
    }

    fn rbc(&self, py: Python<'_>) -> PyResult<Output> {
        unlocked(py, || self.file.as_ref().map_or_else(|| Rbc::new(&self.model), Rbc::read))
            .map(Output::from)
    }
}

/// One piece of work, which another thread may follow or cancel.
#[pyclass(frozen, module = "c3_engine._native")]
pub(crate) struct Job {
    options: RunOptions,
    progress: Progress,
}

impl Job {
    fn on<T: Into<Output>>(
        &self,
        inputs: &PyRef<'_, Inputs>,
        work: impl FnOnce(&Valuation, &RunOptions) -> Result<T, c3::Error> + Send,
    ) -> PyResult<Output> {
        let (py, inputs): (_, &Inputs) = (inputs.py(), inputs);
        unlocked(py, || work(&inputs.valuation()?, &self.options).map(Into::into))
    }
}

#[pymethods]
impl Job {
    #[new]
    fn new(threads: Option<NonZeroUsize>) -> Self {
        let (mut options, progress) = (RunOptions::default(), Progress::new());
        (options.threads, options.progress) = (threads, Some(progress.clone()));
        Self { options, progress }
    }

    fn fraction(&self) -> f64 {
        self.progress.fraction()
    }

    fn cancel(&self) {
        self.progress.cancel();
    }

    fn run(&self, inputs: PyRef<'_, Inputs>) -> PyResult<Output> {
        self.on(&inputs, Valuation::run)
    }

    fn check(&self, inputs: PyRef<'_, Inputs>) -> PyResult<Output> {
        self.on(&inputs, |valuation, _| Ok(valuation.check()))
    }

    fn greeks(&self, inputs: PyRef<'_, Inputs>, paths: u32, by_contract: bool) -> PyResult<Output> {
        let mut wanted = GreeksOptions::default();
        (wanted.paths, wanted.by_contract) = (paths, by_contract);
        self.on(&inputs, |valuation, options| valuation.greeks(&wanted, options))
    }

    fn explain(
        &self,
        inputs: PyRef<'_, Inputs>,
        contract: Option<String>,
        scenario: Option<u32>,
        rule: Option<String>,
        standard_projection: bool,
        cohort: Option<String>,
    ) -> PyResult<Output> {
        let mut wanted = ExplainOptions::default();
        (wanted.contract, wanted.scenario, wanted.rule) = (contract, scenario, rule);
        (wanted.standard_projection, wanted.cohort) = (standard_projection, cohort);
        self.on(&inputs, |valuation, options| {
            let warnings = valuation.warnings().to_vec();
            valuation.explain(&wanted, options).map(|explanation| (explanation, warnings))
        })
    }
}

#[pyclass(frozen, module = "c3_engine._native")]
pub(crate) struct Scenarios(c3::Scenarios);

#[pymethods]
impl Scenarios {
    /// `values` are the bytes of a NumPy array of this shape, in C order.
    #[new]
    fn new(series: Vec<String>, shape: [usize; 3], values: &[u8]) -> PyResult<Self> {
        let values = values.as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes)).collect();
        let values = Array3::from_shape_vec(shape, values)
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        let series = Vec::from_iter(series.iter().map(String::as_str));
        c3::Scenarios::from_array(&series, values.view()).map(Self).map_err(failure)
    }

    fn series(&self) -> Vec<String> {
        self.0.series()
    }

    fn numbers(&self) -> Vec<u32> {
        self.0.numbers().to_vec()
    }

    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let values = py.detach(|| self.0.to_array());
        PyBytes::new_with(py, 8 * values.len(), |bytes| {
            bytes
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(&values)
                .for_each(|(to, value)| *to = value.to_ne_bytes());
            Ok(())
        })
    }

    fn warnings(&self) -> Vec<(&'static str, String)> {
        self.0.warnings().iter().map(|warning| (warning.code, warning.message.clone())).collect()
    }
}
