//! Tail measures of any amounts.

use c3_aggregate::{Cte, Level, Percentile, Ranking, Weight, Worse};

use crate::Error;

/// One amount for each scenario, ranked.
#[derive(Debug, Clone)]
pub struct Tail(pub(crate) Ranking);

/// A CTE or a percentile, and the scenarios behind it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TailMeasure {
    /// The level, in percent.
    pub level: f64,
    /// The measure.
    pub value: f64,
    /// A CTE's standard error, if the scenarios are independent and the tail has two or more.
    pub standard_error: Option<f64>,
    /// A 95% interval for independent scenarios, where there are enough of them.
    pub confidence_interval: Option<[f64; 2]>,
    /// Each scenario's number and weight, worst first. The weights add up to 1.
    pub scenarios: Vec<(u32, f64)>,
}

fn pairs(weights: &[Weight]) -> Vec<(u32, f64)> {
    weights.iter().map(|one| (one.scenario, one.weight)).collect()
}

impl TailMeasure {
    pub(crate) fn of(cte: &Cte) -> Self {
        let &Cte { level, value, standard_error, confidence_interval, .. } = cte;
        Self {
            level: level.percent(),
            value,
            standard_error,
            confidence_interval,
            scenarios: pairs(&cte.scenarios),
        }
    }
}

impl Tail {
    /// Ranks pairs of a scenario's number and its amount. None may be NaN.
    pub fn new(amounts: impl IntoIterator<Item = (u32, f64)>, worse: Worse) -> Result<Self, Error> {
        Ranking::new(amounts, worse).map(Self).map_err(Error::request)
    }

    /// The mean of the worst amounts. The level is in percent, so 70 takes the worst 30%.
    pub fn cte(&self, level: f64) -> Result<TailMeasure, Error> {
        Ok(TailMeasure::of(&self.0.cte(Level::new(level).map_err(Error::request)?)))
    }

    /// The amount that this percent of the scenarios is no worse than, as Excel's `PERCENTILE.INC` interpolates it.
    pub fn percentile(&self, level: f64) -> Result<TailMeasure, Error> {
        let Percentile { value, confidence_interval, scenarios, .. } =
            self.0.percentile(Level::new(level).map_err(Error::request)?);
        Ok(TailMeasure {
            level,
            value,
            standard_error: None,
            confidence_interval,
            scenarios: pairs(&scenarios),
        })
    }
}
