//! The report of a valuation.

mod accounts;
mod basis;
mod block;
mod filing;
mod hedging;
mod paths;
mod tails;

use c3_model::Valuation;
use c3_statutory::phase1::Phase1Scenario;
use c3_statutory::{Figures, ScenarioResult, dollars, grouped};

pub use accounts::{holdings_table, reserves_table};
pub use basis::opening_table;
pub use block::{cash_value_table, inforce_table};

pub(crate) use hedging::hedging_tables;

use crate::document::{Part, steps};
use crate::manifest::Manifest;
use crate::{Cell, ContractColumn, Document, Summary};

/// Everything that a run has found.
#[derive(Debug, Clone, Copy)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Run<'a> {
    pub inputs: &'a Valuation,
    pub manifest: &'a Manifest,
    pub summary: &'a Summary,
    pub annuities: &'a [ScenarioResult],
    /// Empty without future hedging.
    pub hedging: &'a [c3_statutory::hedging::HedgingResult],
    /// The columns of `by_contract.csv`.
    pub by_contract: &'a [ContractColumn],
    /// The worst scenario's number, and in it each row's present value of fees and of claims.
    pub in_the_worst: (u32, &'a [[f64; 2]]),
    pub phase1: &'a [Phase1Scenario],
    /// The general account's trades by scenario and year, if it has real assets.
    pub general_account: &'a [Vec<c3_projection::assets::Activity>],
}

impl Run<'_> {
    /// The report.
    pub fn report(&self) -> Document {
        let summary = self.summary;
        let headline = |filed: crate::summary::Filed<'_>| {
            let error =
                filed.line.standard_error.map(|error| format!("standard error {}", dollars(error)));
            (filed.label, Cell::money(filed.line.amount), error.unwrap_or_default())
        };
        let cash_value = summary.figures.iter().map(|figures| {
            ("Cash value".to_owned(), Cell::money(figures.cash_value), String::new())
        });
        let [contracts, scenarios] =
            [summary.contracts, summary.scenarios].map(|count| grouped(count as f64, 0));
        let mut document = Document {
            title: summary.name.clone().unwrap_or("Valuation".into()),
            subtitle: format!(
                "At {}: {contracts} contracts, {scenarios} scenarios, {} years. Amounts are in dollars.",
                summary.valuation_date, summary.horizon_years
            ),
            headlines: cash_value.chain(summary.filed().into_iter().map(headline)).collect(),
            warnings: summary.warnings.clone(),
            chapters: Vec::new(),
        };
        document.add("Scenario results", self.tails());
        document.add("Filed figures", self.steps());
        document.add("Future hedging", self.future_hedging());
        document.add("VM-31 and LR027", self.filing());
        document.add("Sensitivities", summary.sensitivity_tables().into_iter().map(Part::Table));
        document.add("Over time", self.fans());
        document.add("Products and moneyness", self.products());
        document.add("Reserves and assets", self.accounts());
        document.add("Calibration", self.calibration());
        document.add("Data, methods and assumptions", self.basis());
        document
    }

    fn steps(&self) -> Vec<Part> {
        let figures = self.summary.figures.as_ref();
        let gross = || {
            figures
                .and_then(|figures| figures.gross.as_deref())
                .into_iter()
                .flat_map(Figures::rules)
        };
        let mut tables = Vec::new();
        for (rule, one) in figures.into_iter().flat_map(Figures::rules) {
            let beside =
                gross().find(|&(other, _)| other == rule).map(|(_, gross)| &gross.statement);
            tables.insert(0, steps(&one.statement, beside));
        }
        tables.extend(self.summary.c3p1.iter().map(|phase1| steps(&phase1.statement, None)));
        tables.into_iter().map(Part::Table).collect()
    }
}
