//! Sets of scenarios, as arrays.

mod evidence;
mod subset;

use std::path::{Path, PathBuf};

pub(crate) use evidence::Evidence;
pub(crate) use subset::Significance;

use c3_input::{Import, Needs, Numbers, Read, limits};
use c3_scenarios::{Origin, Sampling, ScenarioSet, Series};
use ndarray::{Array3, ArrayView3, Axis};

use crate::{Error, Model, Warning};

/// A set of scenarios.
///
/// A series is a Treasury yield from `ust_3m` to `ust_30y`, or else an index's return over the month.
#[derive(Debug, Clone)]
pub struct Scenarios {
    pub(crate) set: ScenarioSet,
    pub(crate) warnings: Vec<Warning>,
    /// What it was read from.
    pub(crate) files: Vec<PathBuf>,
}

impl Scenarios {
    fn of(Read { value, warnings, sources }: Read<ScenarioSet>) -> Self {
        Self { set: value, warnings, files: sources.paths() }
    }

    /// Scenario files, with no model to name them.
    pub(crate) fn import(import: Import, needs: &Needs) -> Result<Self, Error> {
        let files = import.paths.clone();
        let (set, warnings) = import.read(needs).map_err(Error::files)?;
        Ok(Self { set, warnings, files })
    }

    /// Those that have these numbers.
    pub(crate) fn only(self, numbers: &Numbers) -> Result<Self, Error> {
        Ok(Self { set: numbers.cut(&self.set).map_err(Error::request)?, ..self })
    }

    /// The column of a series that cannot be done without.
    pub(crate) fn column(&self, series: &Series) -> Result<usize, Error> {
        self.set.column(series).ok_or_else(|| {
            let held = self.series().join(", ");
            Error::request(format!("the set has no series `{series}`; it has {held}"))
        })
    }

    /// The set that a model's `[scenarios]` generates or imports. To generate, it needs `horizon_years` or a whole valuation.
    pub fn new(model: &Model) -> Result<Self, Error> {
        model.read_with(c3_input::read_scenario_file).map(Self::of)
    }

    /// The same for a TOML file.
    pub fn read(file: impl AsRef<Path>) -> Result<Self, Error> {
        c3_input::read_scenario_file(&file).map(Self::of).map_err(Error::files)
    }

    /// Your own values by scenario, month from 0, and series. The scenarios are numbered from 1, and the returns of month 0 are ignored.
    ///
    /// The values are checked as those of a file are, when a valuation uses them.
    pub fn from_array(series: &[&str], values: ArrayView3<'_, f64>) -> Result<Self, Error> {
        let ((count, rows, columns), series) =
            (values.dim(), Vec::from_iter(series.iter().map(|name| Series::named(name))));
        if let Some((_, twice)) =
            series.iter().enumerate().find(|(at, one)| series[..*at].contains(one))
        {
            return Err(Error::request(format!("the series `{twice}` is named twice")));
        }
        if columns != series.len()
            || columns == 0
            || rows < 2
            || !(1..=limits::SCENARIOS as usize).contains(&count)
        {
            return Err(Error::request(format!(
                "the array is {count} x {rows} x {columns}; it needs 1 to {} scenarios, by months from 0, by the {} series that are named",
                limits::SCENARIOS,
                series.len()
            )));
        }
        let paths = (1..).zip(values.outer_iter()).map(|(number, path)| {
            let mut path = path.to_owned();
            let returns =
                series.iter().enumerate().filter(|(_, one)| matches!(one, Series::Index(_)));
            returns.for_each(|(at, _)| path[[0, at]] = 0.0);
            (number, path)
        });
        let origin = Origin::new("given as an array", Sampling::Unknown);
        Ok(Self {
            set: ScenarioSet::stored(series.clone(), paths, rows - 1, origin),
            warnings: Vec::new(),
            files: Vec::new(),
        })
    }

    /// The values by scenario, month from 0, and series.
    pub fn to_array(&self) -> Array3<f64> {
        let set = self.set.in_memory();
        let mut values = Array3::zeros((set.count(), set.months() + 1, set.series().len()));
        values
            .axis_iter_mut(Axis(0))
            .enumerate()
            .for_each(|(at, mut path)| path.assign(&set.path(at)));
        values
    }

    /// The scenarios' numbers, in the array's order.
    pub fn numbers(&self) -> &[u32] {
        self.set.numbers()
    }

    /// The names of the series, in the array's order.
    pub fn series(&self) -> Vec<String> {
        self.set.series().iter().map(Series::to_string).collect()
    }

    /// Doubts about the inputs.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
