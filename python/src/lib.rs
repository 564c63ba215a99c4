//! The native part of `c3_engine`: the `c3` library, with JSON, Parquet and raw numbers crossing to Python.
//!
//! Whatever takes time runs without the interpreter's lock. `_native.pyi` has the signatures.

mod inputs;
mod outputs;

use std::ffi::OsString;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use serde_json::json;

pyo3::create_exception!(_native, Failure, PyException, "Its argument is the failure as JSON.");

fn failure(error: c3::Error) -> PyErr {
    let fault = |fault: &c3::Fault| {
        let c3::Fault { file, sheet, cell, line, column, key, cause, .. } = fault;
        let file = file.to_string_lossy();
        json!({ "file": file, "sheet": sheet, "cell": cell, "line": line, "column": column, "key": key, "cause": cause })
    };
    let faults = Vec::from_iter(error.faults().iter().map(fault));
    let all = json!({ "message": error.to_string(), "is_bad_input": error.is_bad_input(), "faults": faults });
    Failure::new_err(all.to_string())
}

/// Does `work` while other Python threads run.
fn unlocked<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, c3::Error> + Send,
) -> PyResult<T> {
    py.detach(work).map_err(failure)
}

#[pyfunction]
fn program(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| c3::program_with(arguments))
}

#[pyfunction]
fn cte(amounts: Vec<(u32, f64)>, level: f64, is_smaller_worse: bool) -> PyResult<String> {
    let worse = if is_smaller_worse { c3::Worse::Smaller } else { c3::Worse::Larger };
    let found = c3::Tail::new(amounts, worse).and_then(|tail| tail.cte(level)).map_err(failure)?;
    let c3::TailMeasure { level, value, standard_error, confidence_interval, scenarios, .. } =
        found;
    Ok(json!([level, value, standard_error, confidence_interval, scenarios]).to_string())
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("Failure", module.py().get_type::<Failure>())?;
    module.add_function(wrap_pyfunction!(program, module)?)?;
    module.add_function(wrap_pyfunction!(cte, module)?)?;
    module.add_class::<inputs::Inputs>()?;
    module.add_class::<inputs::Job>()?;
    module.add_class::<inputs::Scenarios>()?;
    module.add_class::<outputs::Output>()
}
