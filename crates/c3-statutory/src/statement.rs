//! The steps to a rule set's figures. `c3-report` has their labels.

use c3_aggregate::{Estimate, Level};
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::phase1::Measure;

/// What a statement is of.
#[derive(Debug, Clone, Copy, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Subject {
    Ag43 { superseded: bool },
    C3p2 { superseded: bool },
    Vm21 { edition: &'static str },
    Phase1,
    Rbc,
}

/// What a reader must know of a step besides its amount.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Detail {
    /// Nothing.
    #[default]
    None,
    /// The level of a CTE.
    Level(Level),
    /// The levels of a difference between two.
    Levels(Level, Level),
    /// A blend's E, or a charge's share of the reserves.
    Factor(f64),
    /// The scenario that it is measured in.
    Scenario(u32),
    /// Phase I's measure, and the number of scenarios.
    Measure(Measure, usize),
    /// A code for what happened to the amount, such as `smoothing`.
    Because(&'static str),
}

/// One step toward a filed figure.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// Its name, which is its field in `summary.json`.
    pub key: &'static str,
    /// What else its label says.
    pub detail: Detail,
    /// The amount.
    pub amount: f64,
    /// Its sampling error, where it has one.
    pub standard_error: Option<f64>,
    /// Whether it is a figure to file, and not a step on the way.
    pub is_filed: bool,
    is_in_summary: bool,
}

/// The steps of one rule set. As JSON, it is each line's key and amount.
#[derive(Debug, Clone, PartialEq)]
pub struct Statement {
    /// The rule set.
    pub subject: Subject,
    /// The steps, in order.
    pub lines: Vec<Line>,
    next_detail: Detail,
}

impl Statement {
    pub(crate) fn new(subject: Subject) -> Self {
        Self { subject, lines: Vec::new(), next_detail: Detail::None }
    }

    /// Gives the next step a detail.
    pub(crate) fn with(&mut self, detail: Detail) -> &mut Self {
        self.next_detail = detail;
        self
    }

    fn add(
        &mut self,
        key: &'static str,
        estimate: Estimate,
        [is_filed, is_in_summary]: [bool; 2],
    ) -> Estimate {
        let (amount, standard_error) = (estimate.value + 0.0, estimate.standard_error());
        let detail = std::mem::take(&mut self.next_detail);
        self.lines.push(Line { key, detail, amount, standard_error, is_filed, is_in_summary });
        estimate
    }

    /// Adds a step, and gives its amount back.
    pub(crate) fn step(&mut self, key: &'static str, amount: impl Into<Estimate>) -> Estimate {
        self.add(key, amount.into(), [false, true])
    }

    /// The same, for a figure to file.
    pub(crate) fn filed(&mut self, key: &'static str, amount: impl Into<Estimate>) -> Estimate {
        self.add(key, amount.into(), [true, true])
    }

    /// The same, for a part of a total that is shown but is no field of `summary.json`.
    pub(crate) fn part(&mut self, key: &'static str, amount: f64) -> f64 {
        self.add(key, amount.into(), [false, false]).value
    }

    /// Adds a step for an amount that the user may have stated, and gives it or else 0.
    pub(crate) fn stated(&mut self, key: &'static str, amount: Option<f64>) -> f64 {
        let amount = amount.map_or(0.0, |amount| self.step(key, amount).value);
        self.next_detail = Detail::None;
        amount
    }

    /// The line with this key.
    pub fn line(&self, key: &str) -> Option<&Line> {
        self.lines.iter().find(|line| line.key == key)
    }

    /// Its amount.
    pub fn amount(&self, key: &str) -> Option<f64> {
        self.line(key).map(|line| line.amount)
    }
}

impl Serialize for Statement {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for line in self.lines.iter().filter(|line| line.is_in_summary) {
            map.serialize_entry(line.key, &line.amount)?;
            if line.is_filed {
                map.serialize_entry(&format!("{}_standard_error", line.key), &line.standard_error)?;
            }
        }
        map.end()
    }
}
