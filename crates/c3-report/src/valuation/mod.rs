//! The report of a valuation.

mod accounts;
mod basis;
mod block;
mod filing;
mod hedging;
mod paths;
mod tails;
mod worst;

use c3_model::Valuation;
use c3_statutory::phase1::Phase1Scenario;
use c3_statutory::{ScenarioResult, whole_dollars};

pub use accounts::{holdings_table, reserves_table};
pub use basis::opening_table;
pub use block::{cash_value_table, inforce_table};

pub(crate) use hedging::hedging_tables;

use crate::document::{Headline, Part};
use crate::manifest::Manifest;
use crate::summary::Filed;
use crate::{Cell, ContractColumn, Document, Summary, steps};

const ONE_METHOD: &str =
    "Since 2020, the AG 43 reserve and C-3 Phase II capital are both computed by VM-21's method.";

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
        let cash_value = summary.figures.as_ref().map(|figures| figures.cash_value);
        let headline = |Filed { path, label, line, alternative }: Filed<'_>| {
            // The cash value is only that of the contracts that were projected.
            let excess = cash_value.filter(|_| path.ends_with(".reserve") && alternative == 0.0);
            let note = excess
                .map(|floor| format!("{} over the cash value", whole_dollars(line.amount - floor)));
            let headline = Headline::new(label, Cell::money(line.amount), note.unwrap_or_default());
            Headline { standard_error: line.standard_error, ..headline }
        };
        let floor =
            cash_value.map(|amount| Headline::new("Cash surrender value", Cell::money(amount), ""));
        let mut document = Document {
            title: summary.name.clone().unwrap_or("Valuation".into()),
            subtitle: format!(
                "At {}: {}. Amounts are in dollars.",
                summary.valuation_date,
                summary.size()
            ),
            headlines: summary.filed().into_iter().map(headline).chain(floor).collect(),
            warnings: summary.warnings.clone(),
            chapters: Vec::new(),
        };
        document.add("Scenario results", self.tails());
        document.add("Filed figures", self.steps());
        document.add("Future hedging", self.future_hedging());
        document.add("VM-31 and LR027", self.filing());
        document.add("Sensitivities", summary.sensitivity_tables().into_iter().map(Part::Table));
        document.add("Over time", self.fans());
        document.add("Products and in-the-moneyness", self.products());
        document.add("Reserves and assets", self.accounts());
        document.add("Calibration", self.calibration());
        document.add("Data, methods and assumptions", self.basis());
        document
    }

    fn steps(&self) -> Vec<Part> {
        let gross = self.summary.figures.as_ref().and_then(|figures| figures.gross.as_deref());
        let annuities = self.summary.rules().into_iter().map(|(rule, one)| {
            let beside = gross.and_then(|gross| gross.rules().find(|&(other, _)| other == rule));
            steps::table(&one.statement, beside.map(|(_, gross)| &gross.statement))
        });
        let phase1 = self.summary.c3p1.iter().map(|phase1| steps::table(&phase1.statement, None));
        let has_vm21 = self.summary.figures.iter().any(|figures| figures.vm21.is_some());
        let method = has_vm21.then(|| Part::Text(ONE_METHOD.into()));
        method.into_iter().chain(annuities.chain(phase1).map(Part::Table)).collect()
    }
}
