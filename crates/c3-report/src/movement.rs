//! Why the figures moved between two runs, as a table, a page and a workbook.

use std::path::Path;

use crate::document::{Headline, Part};
use crate::waterfall::Waterfall;
use crate::{Cell, Document, Staged, Table, WriteError};

/// What one step does to each figure.
#[derive(Debug, Clone)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Step {
    pub name: String,
    pub amounts: Vec<f64>,
    pub parts: Vec<Step>,
}

/// The way from run A to run B.
#[derive(Debug, Clone)]
pub struct Bridge {
    /// Each figure's path, and its amount in the two runs.
    pub figures: Vec<(String, [f64; 2])>,
    /// In their order.
    pub steps: Vec<Step>,
}

const ORDER: &str = "Each step is valued with those above it already made, so another order would split the same total differently.";

impl Bridge {
    /// A row for each step, with its parts indented under it.
    pub fn table(&self) -> Table {
        let row = |name: String, amounts: &[f64]| {
            Vec::from_iter(
                [name.into()].into_iter().chain(amounts.iter().map(|&amount| Cell::money(amount))),
            )
        };
        let end = |at: usize| {
            row(
                ["A", "B"][at].into(),
                &Vec::from_iter(self.figures.iter().map(|figure| figure.1[at])),
            )
        };
        let mut rows = vec![end(0)];
        for step in &self.steps {
            rows.push(row(step.name.clone(), &step.amounts));
            rows.extend(
                step.parts.iter().map(|part| row(format!("  {}", part.name), &part.amounts)),
            );
        }
        rows.push(end(1));
        let header = [""].into_iter().chain(self.figures.iter().map(|figure| &*figure.0));
        Table { strong: vec![0, rows.len() - 1], ..Table::new("From A to B", header, rows) }
    }

    fn waterfall(&self, at: usize) -> Waterfall {
        let steps = self.steps.iter().flat_map(|step| {
            if step.parts.is_empty() { std::slice::from_ref(step) } else { &step.parts }
        });
        let (title, ends) = self.figures[at].clone();
        Waterfall {
            title,
            ends,
            steps: steps.map(|step| (step.name.clone(), step.amounts[at])).collect(),
        }
    }

    /// Writes `attribution.html` and `attribution.xlsx`, for runs of these dates.
    pub fn write(&self, [from, to]: [&str; 2], folder: &Path) -> Result<(), WriteError> {
        let change = |(name, [a, b]): &(String, [f64; 2])| {
            Headline::new(name, Cell::money((100.0 * (b - a)).round() / 100.0), "B less A")
        };
        let mut document = Document {
            title: "Why the figures moved".into(),
            subtitle: format!("From run A at {from} to run B at {to}"),
            headlines: self.figures.iter().map(change).collect(),
            warnings: Vec::new(),
            chapters: Vec::new(),
        };
        document.add("Steps", [Part::Table(self.table().with_note(ORDER))]);
        document.add(
            "Waterfalls",
            (0..self.figures.len()).map(|at| Part::Waterfall(self.waterfall(at))),
        );
        let mut staged = Staged::new(folder)?;
        document.stage_as(["attribution.html", "attribution.xlsx"], &mut staged)?;
        staged.commit()
    }
}
