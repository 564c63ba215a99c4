//! The scenario set: numbered paths, held in memory or made on demand.

use std::collections::HashMap;
use std::fmt::Debug;
use std::sync::Arc;

use ndarray::{Array2, CowArray, Ix2, s};
use rayon::prelude::*;
use serde::Serialize;

use crate::forwards::filled;
use crate::{Curve, Series, Tenor};

/// One scenario: a row for each month from 0, and a column for each series of its set.
pub type Path<'a> = CowArray<'a, f64, Ix2>;

/// A generator that can make any one scenario without the others.
pub trait Model: Debug + Send + Sync {
    /// The columns of every path.
    fn series(&self) -> Vec<Series>;

    /// The scenario of this number, from month 0 to `months`.
    fn generate(&self, number: u32, months: usize) -> Array2<f64>;
}

/// How a set's scenarios were drawn, which decides whether sampling errors apply.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Sampling {
    /// Independent and equally likely.
    Random,
    /// Picked or stratified from a larger set.
    Picked,
    /// Stated paths, which have no probabilities.
    Stated,
    /// Read from a file that does not say.
    Unknown,
}

/// A generator that the NAIC has prescribed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Generator {
    /// The Academy's, to 2025.
    Academy,
    /// The Generator of Economic Scenarios, from 2026.
    Goes,
}

/// Where a set came from.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Origin {
    /// The source, in a line.
    pub description: String,
    /// How the scenarios were drawn.
    pub sampling: Sampling,
    /// The model that made it, as a valuation file names it; none for imported scenarios.
    pub model: Option<String>,
    /// Whether these are the Academy's own scenarios; none where that cannot be told.
    pub prescribed: Option<bool>,
    /// The generator that it appears to come from, if that is one of the NAIC's.
    pub generator: Option<Generator>,
    /// Whether it is known to be risk-neutral.
    pub risk_neutral: bool,
}

impl Origin {
    /// An origin with this description.
    pub fn new(description: impl Into<String>, sampling: Sampling) -> Self {
        Self {
            description: description.into(),
            sampling,
            model: None,
            prescribed: None,
            generator: None,
            risk_neutral: false,
        }
    }
}

#[derive(Debug, Clone)]
enum Source {
    Stored(Vec<Arc<Array2<f64>>>),
    // Not stored, since 10,000 scenarios of 30 years take 550 MB and are quick to make again.
    Generated(Arc<dyn Model>),
}

type Change = Box<dyn Fn(&mut Array2<f64>) + Send + Sync>;

struct Changed {
    set: ScenarioSet,
    positions: HashMap<u32, usize>,
    change: Change,
}

impl Debug for Changed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Changed").field(&self.set).finish()
    }
}

impl Model for Changed {
    fn series(&self) -> Vec<Series> {
        self.set.series.clone()
    }

    fn generate(&self, number: u32, _: usize) -> Array2<f64> {
        let mut path = self.set.path(self.positions[&number]).into_owned();
        (self.change)(&mut path);
        path
    }
}

/// Scenarios of equal length and the same series.
#[derive(Debug, Clone)]
pub struct ScenarioSet {
    numbers: Vec<u32>,
    series: Vec<Series>,
    months: usize,
    source: Source,
    /// Where the set came from.
    pub origin: Origin,
}

impl ScenarioSet {
    /// The scenarios of a model that have these numbers.
    pub fn generated(
        model: Arc<dyn Model>,
        numbers: Vec<u32>,
        months: usize,
        origin: Origin,
    ) -> Self {
        Self { numbers, series: model.series(), months, source: Source::Generated(model), origin }
    }

    /// Numbered paths, each with a column a series and rows for at least months 0 to `months`.
    pub fn stored(
        series: Vec<Series>,
        paths: impl IntoIterator<Item = (u32, Array2<f64>)>,
        months: usize,
        origin: Origin,
    ) -> Self {
        let (numbers, paths): (_, Vec<_>) =
            paths.into_iter().map(|(k, p)| (k, Arc::new(p))).unzip();
        assert!(paths.iter().all(|path| path.nrows() > months && path.ncols() == series.len()));
        Self { numbers, series, months, source: Source::Stored(paths), origin }
    }

    /// The scenarios' numbers, in the set's order.
    pub fn numbers(&self) -> &[u32] {
        &self.numbers
    }

    /// The number of scenarios.
    pub fn count(&self) -> usize {
        self.numbers.len()
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        match &self.source {
            Source::Stored(paths) => paths.iter().map(|path| path.len() * size_of::<f64>()).sum(),
            Source::Generated(_) => 0,
        }
    }

    /// The last month.
    pub fn months(&self) -> usize {
        self.months
    }

    /// The columns of every path.
    pub fn series(&self) -> &[Series] {
        &self.series
    }

    /// The column that holds this series.
    pub fn column(&self, series: &Series) -> Option<usize> {
        self.series.iter().position(|held| held == series)
    }

    /// The par curve in one month of one of its paths, filled in between the yields that it has. It must have one.
    pub fn curve(&self, path: &Path<'_>, month: usize) -> Curve {
        let point = |tenor| Some((tenor, path[[month, self.column(&Series::Yield(tenor))?]]));
        filled(&Vec::from_iter(Tenor::ALL.into_iter().filter_map(point)))
    }

    /// The index that stands for the stock market: `us`, or else the first.
    pub fn equity(&self) -> Option<usize> {
        let first = || self.series.iter().position(|series| matches!(series, Series::Index(_)));
        self.column(&Series::named("us")).or_else(first)
    }

    /// The scenario at this place in the set, from 0.
    pub fn path(&self, position: usize) -> Path<'_> {
        match &self.source {
            Source::Stored(paths) => paths[position].slice(s![..=self.months, ..]).into(),
            Source::Generated(model) => model.generate(self.numbers[position], self.months).into(),
        }
    }

    /// The same scenarios, all generated now and held in memory.
    pub fn in_memory(&self) -> Self {
        let paths =
            (0..self.count()).into_par_iter().map(|at| Arc::new(self.path(at).into_owned()));
        Self { source: Source::Stored(paths.collect()), ..self.clone() }
    }

    /// The same scenarios, each changed as it is asked for.
    pub fn changed(&self, change: impl Fn(&mut Array2<f64>) + Send + Sync + 'static) -> Self {
        let positions = self.numbers.iter().copied().zip(0..).collect();
        let changed = Changed { set: self.clone(), positions, change: Box::new(change) };
        Self { source: Source::Generated(Arc::new(changed)), ..self.clone() }
    }

    /// The scenarios at these places, in the order given.
    pub fn select(&self, positions: &[usize]) -> Self {
        let source = match &self.source {
            Source::Stored(paths) => {
                Source::Stored(positions.iter().map(|&at| Arc::clone(&paths[at])).collect())
            }
            Source::Generated(model) => Source::Generated(Arc::clone(model)),
        };
        Self {
            numbers: positions.iter().map(|&at| self.numbers[at]).collect(),
            series: self.series.clone(),
            months: self.months,
            source,
            origin: self.origin.clone(),
        }
    }
}
