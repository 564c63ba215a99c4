//! `summary.json`. It holds nothing that differs between two runs of the same inputs.

use std::collections::BTreeMap;

use c3_scenarios::Origin;
use c3_statutory::phase1::Phase1Figures;
use c3_statutory::{Figures, Line, Warning, grouped};
use jiff::civil::Date;
use serde::Serialize;

use crate::{Cell, Table, labels, text};

/// A run's figures, and what they were computed on.
#[derive(Debug, Clone, Serialize)]
#[expect(missing_docs, reason = "see docs/results.md")]
pub struct Summary {
    pub format: u32,
    pub name: Option<String>,
    pub valuation_date: Date,
    pub contracts: usize,
    pub scenarios: usize,
    pub horizon_years: usize,
    pub scenario_set: Origin,
    pub opening_curve: c3_model::Opening,
    #[serde(flatten)]
    pub figures: Option<Figures>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hedging: Option<c3_statutory::hedging::Evidence>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub c3p1: Option<Phase1Figures>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub holdings: Vec<c3_model::AccountHoldings>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sensitivities: Vec<Sensitivity>,
    pub warnings: Vec<Warning>,
}

/// The filed figures under one sensitivity test.
#[derive(Debug, Clone, Serialize)]
pub struct Sensitivity {
    /// The test's name.
    pub name: String,
    /// By their paths in `summary.json`.
    pub figures: BTreeMap<String, f64>,
}

/// A figure to file.
pub(crate) struct Filed<'a> {
    /// Its path in `summary.json`.
    pub(crate) path: String,
    pub(crate) label: String,
    pub(crate) line: &'a Line,
}

impl Summary {
    /// The version of a result folder.
    pub const FORMAT: u32 = 1;

    pub(crate) fn filed(&self) -> Vec<Filed<'_>> {
        let annuities = self.figures.iter().flat_map(Figures::rules);
        let annuities = annuities.map(|(rule, one)| (rule.key(), rule.title(), &one.statement));
        let mut filed = Vec::new();
        for (key, title, statement) in
            annuities.chain(self.c3p1.iter().map(|one| ("c3p1", "C-3 Phase I", &one.statement)))
        {
            for line in statement.lines.iter().filter(|line| line.is_filed) {
                let what = match line.key {
                    "rbc" | "c3" => "capital, after tax".to_owned(),
                    "charge" => "charge, after tax".to_owned(),
                    "line_34" => "line 34, before tax".to_owned(),
                    other => other.replace('_', " "),
                };
                filed.push(Filed {
                    path: format!("{key}.{}", line.key),
                    label: format!("{title} {what}"),
                    line,
                });
            }
        }
        filed
    }

    /// The figures to file, by their paths in `summary.json`.
    pub fn filed_amounts(&self) -> BTreeMap<String, f64> {
        self.filed().into_iter().map(|filed| (filed.path, filed.line.amount)).collect()
    }

    /// For each filed figure, what each sensitivity test does to it.
    pub(crate) fn sensitivity_tables(&self) -> Vec<Table> {
        let table = |Filed { path, label, line }: Filed<'_>| {
            let change = |test: &Sensitivity| test.figures[&path] - line.amount;
            let greatest =
                self.sensitivities.iter().map(|test| change(test).abs()).fold(0.005, f64::max);
            let row = |test: &Sensitivity| {
                let amounts = [test.figures[&path], change(test)].map(Cell::money);
                let shares = [
                    Cell::percent(change(test) / line.amount, 2),
                    Cell::Bar(change(test) / greatest),
                ];
                [test.name.as_str().into()].into_iter().chain(amounts).chain(shares).collect()
            };
            Table::new(
                label,
                ["Test", "Amount", "Change", "Share", ""],
                self.sensitivities.iter().map(row),
            )
        };
        self.filed().into_iter().map(table).filter(|table| !table.is_empty()).collect()
    }

    /// Each rule set's key, and its amount under each scenario.
    pub fn amounts(&self) -> Vec<(&'static str, &[f64])> {
        let annuities = self
            .figures
            .iter()
            .flat_map(Figures::rules)
            .map(|(rule, one)| (rule.key(), &one.amounts[..]));
        annuities.chain(self.c3p1.iter().map(|phase1| ("c3p1", &phase1.scores[..]))).collect()
    }

    /// The figures as a short table.
    pub fn table(&self) -> String {
        let [contracts, scenarios] = [self.contracts, self.scenarios].map(|n| grouped(n as f64, 0));
        let tests: String = self
            .sensitivity_tables()
            .iter()
            .map(|table| format!("\nSensitivity of the {table}"))
            .collect();
        let hedging = self.hedging.iter().flat_map(crate::valuation::hedging_tables);
        let hedging: String = hedging.map(|table| format!("\n{table}")).collect();
        let annuities = self.figures.iter().flat_map(labels::annuities);
        let steps = annuities.chain(self.c3p1.iter().map(|phase1| (&phase1.statement).into()));
        format!(
            "{}, at {}\n{contracts} contracts, {scenarios} scenarios, {} years\nScenarios: {}\n\n{}{hedging}{tests}",
            text::printable(self.name.as_deref().unwrap_or("Valuation")),
            self.valuation_date,
            self.horizon_years,
            text::printable(&self.scenario_set.description),
            text::statements(steps),
        )
    }
}

/// A value as indented JSON, with a final newline.
pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("results have only text keys") + "\n"
}
