//! `summary.json`. It holds nothing that differs between two runs of the same inputs.

use std::collections::BTreeMap;

use c3_scenarios::Origin;
use c3_statutory::phase1::Phase1Figures;
use c3_statutory::{Figures, Line, Rule, RuleFigures, Warning, counted};
use jiff::civil::Date;
use serde::Serialize;

use crate::steps::Screen;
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
    /// Its rule set's reserve for contracts that were not projected.
    pub(crate) alternative: f64,
}

impl Summary {
    /// The version of a result folder.
    pub const FORMAT: u32 = 1;

    /// The variable annuities' rule sets, with those in force at the valuation date first.
    pub(crate) fn rules(&self) -> Vec<(Rule, &RuleFigures)> {
        let mut rules = Vec::from_iter(self.figures.iter().flat_map(Figures::rules));
        rules.sort_by_key(|(_, one)| one.superseded);
        rules
    }

    /// Each rule set's reserve and capital come before its total asset requirement.
    pub(crate) fn filed(&self) -> Vec<Filed<'_>> {
        let annuities = self.rules().into_iter().map(|(rule, one)| (rule.key(), &one.statement));
        let mut filed = Vec::new();
        for (key, statement) in
            annuities.chain(self.c3p1.iter().map(|one| ("c3p1", &one.statement)))
        {
            let mut lines = Vec::from_iter(statement.lines.iter().filter(|line| line.is_filed));
            lines.sort_by_key(|line| line.key == "total_asset_requirement");
            filed.extend(lines.into_iter().map(|line| Filed {
                path: format!("{key}.{}", line.key),
                label: labels::filed(statement.subject, line.key, self.valuation_date.year()),
                alternative: statement.amount("alternative_reserve").unwrap_or(0.0),
                line,
            }));
        }
        filed
    }

    /// The figures to file, by their paths in `summary.json`.
    pub fn filed_amounts(&self) -> BTreeMap<String, f64> {
        self.filed().into_iter().map(|filed| (filed.path, filed.line.amount)).collect()
    }

    /// For each filed figure, what each sensitivity test does to it.
    pub(crate) fn sensitivity_tables(&self) -> Vec<Table> {
        let table = |Filed { path, label, line, .. }: Filed<'_>| {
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
                format!("Sensitivity tests: {label}"),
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

    /// The place in the set of a rule set's worst scenario, given its key.
    pub fn worst(&self, key: &str) -> Option<usize> {
        let mut annuities = self.figures.iter().flat_map(Figures::rules);
        let own = annuities.find(|(rule, _)| rule.key() == key).map(|(_, one)| one.worst_first[0]);
        own.or(self.c3p1.as_ref().filter(|_| key == "c3p1").map(|one| one.worst_first()[0]))
    }

    pub(crate) fn size(&self) -> String {
        let counts = [
            (self.contracts, "contract"),
            (self.scenarios, "scenario"),
            (self.horizon_years, "year"),
        ];
        counts.map(|(count, noun)| counted(count, noun)).join(", ")
    }

    /// The figures for the screen: those to file, and then the steps to them.
    pub fn table(&self) -> String {
        let mut steps = Screen::new();
        for Filed { label, line, .. } in self.filed() {
            steps.add(label, line.amount, line.standard_error);
        }
        self.figures.iter().for_each(|figures| steps.add_cash_value(figures));
        self.rules().into_iter().for_each(|(_, one)| steps.add_rule(one));
        self.figures.iter().flat_map(|one| &one.gross).for_each(|gross| steps.add_gross(gross));
        self.c3p1.iter().for_each(|phase1| steps.add_statement(&phase1.statement));
        let hedging = self.hedging.iter().flat_map(crate::valuation::hedging_tables);
        let tables = hedging.chain(self.sensitivity_tables());
        let tables: String =
            tables.map(|table| format!("\n{}", table.in_whole_dollars())).collect();
        format!(
            "{}, at {}\n{}\nScenarios: {}\n\n{}{tables}",
            text::printable(self.name.as_deref().unwrap_or("Valuation")),
            self.valuation_date,
            self.size(),
            text::printable(&self.scenario_set.description),
            steps.finish(),
        )
    }
}

/// A value as indented JSON, with a final newline.
pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("results have only text keys") + "\n"
}
