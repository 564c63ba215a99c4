//! Figures as a person reads them: one line for each step.

use c3_aggregate::Estimate;
use serde::ser::{Serialize, SerializeMap, Serializer};

/// One step toward a filed figure.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// Its field in `summary.json`.
    pub key: &'static str,
    /// What the amount is.
    pub label: String,
    /// The amount.
    pub amount: f64,
    /// Its sampling error, where it has one.
    pub standard_error: Option<f64>,
    /// Whether it is a figure to file, and not a step on the way.
    pub is_filed: bool,
}

/// The steps of one rule set. As JSON, it is each line's key and amount.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Statement {
    /// The heading.
    pub title: String,
    /// The steps, in order.
    pub lines: Vec<Line>,
}

impl Statement {
    /// A statement with no lines yet.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), lines: Vec::new() }
    }

    /// Adds a step, and gives its amount back.
    pub fn step(
        &mut self,
        key: &'static str,
        label: impl Into<String>,
        amount: impl Into<Estimate>,
    ) -> Estimate {
        let estimate = amount.into();
        let (amount, standard_error) = (estimate.value + 0.0, estimate.standard_error());
        self.lines.push(Line { key, label: label.into(), amount, standard_error, is_filed: false });
        estimate
    }

    /// Adds a step for an amount that the user may have stated, and gives it or else 0.
    pub fn stated(&mut self, key: &'static str, label: &str, amount: Option<f64>) -> f64 {
        amount.map_or(0.0, |amount| self.step(key, label, amount).value)
    }

    /// Adds a figure to file, and gives it back.
    pub fn filed(
        &mut self,
        key: &'static str,
        label: impl Into<String>,
        amount: impl Into<Estimate>,
    ) -> Estimate {
        let estimate = self.step(key, label, amount);
        self.lines.last_mut().into_iter().for_each(|line| line.is_filed = true);
        estimate
    }

    /// The amount of the line with this key.
    pub fn amount(&self, key: &str) -> Option<f64> {
        self.lines.iter().find(|line| line.key == key).map(|line| line.amount)
    }
}

impl Serialize for Statement {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for line in self.lines.iter().filter(|line| !line.key.is_empty()) {
            map.serialize_entry(line.key, &line.amount)?;
            if line.is_filed {
                map.serialize_entry(&format!("{}_standard_error", line.key), &line.standard_error)?;
            }
        }
        map.end()
    }
}
