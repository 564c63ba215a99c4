//! C-3 Phase I: from each scenario's surplus to the charge, and page LR027.

mod explain;
mod lr027;
mod reserves;
mod scoring;

use c3_aggregate::{TailError, Weight};
use c3_projection::assets::Activity;
use c3_projection::fixed::{BalanceSheet, Book, Prepared};
use c3_scenarios::{Origin, Sampling};
use serde::{Deserialize, Serialize};

pub use lr027::{FactorCharges, Lr027, Risk};
pub use reserves::ProductReserves;
pub use scoring::{Adding, Measure, Scoring, SurplusPaths};

use crate::{Detail, Statement, Subject, Warning, whole_dollars};

/// The share of the opening reserves that may be left at the horizon without a warning.
const IMMATERIAL: f64 = 0.01;

/// One scenario of Phase I.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Phase1Scenario {
    /// Its number.
    pub scenario: u32,
    /// The one-year yield at the end of each year from 0.
    pub one_year: Vec<f64>,
    /// For each portfolio, its balance sheets from year 0.
    pub portfolios: Vec<Vec<BalanceSheet>>,
    /// Likewise its trades. They are stored beside the rest, since the first release's shards lack them.
    #[serde(skip)]
    pub activity: Vec<Vec<Activity>>,
}

impl Phase1Scenario {
    /// Its surplus and rates alone.
    pub fn paths(&self) -> SurplusPaths {
        let surplus = self
            .portfolios
            .iter()
            .map(|years| years.iter().map(BalanceSheet::surplus).collect())
            .collect();
        SurplusPaths { scenario: self.scenario, one_year: self.one_year.clone(), surplus }
    }

    /// The present value of the reserves at the end of a year.
    fn reserves(&self, year: usize, scoring: &Scoring) -> f64 {
        let held: f64 = self.portfolios.iter().map(|years| years[year].reserves).sum();
        held * scoring.discounts::<f64>(&self.one_year)[year]
    }
}

/// The Phase I figures.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
#[expect(missing_docs, reason = "see docs/phase1.md")]
pub struct Phase1Figures {
    #[serde(flatten)]
    pub statement: Statement,
    pub measure: &'static str,
    pub tested: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share_of_reserves: Option<f64>,
    pub scenarios: Vec<Weight>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reserves_by_product: Vec<ProductReserves>,
    #[serde(skip)]
    pub scores: Vec<f64>,
    #[serde(skip)]
    pub warnings: Vec<Warning>,
}

impl Phase1Figures {
    /// The charge from surplus paths, which any system may have projected.
    pub fn of_paths(
        paths: &[SurplusPaths],
        scoring: &Scoring,
        origin: &Origin,
    ) -> Result<Self, TailError> {
        let measure = scoring.measure.unwrap_or(Measure::for_count(paths.len()));
        let mut statement = Statement::new(Subject::Phase1);
        let measured = |adding| scoring.charge(paths, adding, measure);
        if paths[0].surplus.len() > 1 {
            statement.step("charge_adding_surplus", measured(Adding::Surplus)?.0);
            statement.step("charge_adding_scores", measured(Adding::Scores)?.0);
        }
        let (mut charge, scenarios, scores) = measured(scoring.adding)?;
        if let Some(deferred) = scoring.not_phased_in {
            charge = statement.step("charge_unadjusted", charge);
            statement.step("phase_in", deferred);
            charge = (charge - deferred).floored();
        }
        statement.with(Detail::Measure(measure, paths.len())).filed("charge", charge);

        let mut warnings = Vec::new();
        if matches!(measure, Measure::Weights | Measure::Twelve)
            && paths.len() <= 50
            && (origin.sampling == Sampling::Random || origin.model.is_some())
        {
            let message = "The rank weights and the 12-scenario rule are made for the NAIC's adverse scenarios, chosen from 200. \
                           On so few random ones they fall well short of the 95th percentile, so the charge is too low. Use 200.";
            warnings.push(Warning::new("weights_on_random_scenarios", message));
        }
        if scoring.measure.is_none() && matches!(measure, Measure::Cte(_)) {
            warnings.push(Warning::new(
                "not_prescribed",
                format!(
                    "No Phase I rule is made for {} scenarios, so the charge is their CTE 90.",
                    paths.len()
                ),
            ));
        }
        Ok(Self {
            statement,
            measure: measure.key(),
            tested: true,
            share_of_reserves: None,
            scenarios,
            reserves_by_product: Vec::new(),
            scores,
            warnings,
        })
    }

    /// The scenarios' places in the set, from the worst to the best.
    pub fn worst_first(&self) -> Vec<usize> {
        let mut places = Vec::from_iter(0..self.scores.len());
        places.sort_by(|&a, &b| self.scores[b].total_cmp(&self.scores[a]));
        places
    }

    /// Warns if the block still matters when the projection stops.
    pub fn check_horizon(&mut self, scenarios: &[Phase1Scenario], scoring: &Scoring) {
        let years = scenarios[0].one_year.len() - 1;
        let left = scenarios.iter().map(|one| one.reserves(years, scoring)).sum::<f64>()
            / scenarios.len() as f64;
        if left > IMMATERIAL * scenarios[0].reserves(0, scoring) {
            let message = format!(
                "Phase I stops at year {years}, when the reserves left have a mean present value of {}. Lengthen `horizon_years`.",
                whole_dollars(left)
            );
            self.warnings.push(Warning::new("horizon_cuts_liabilities", message));
        }
    }

    /// Adds the reserves, and the lines of page LR027.
    pub fn with_page(mut self, page: &Lr027, book: &Book, portfolios: &[Prepared<'_>]) -> Self {
        let charge = self.statement.amount("charge").unwrap_or(0.0);
        let charges = page.factor_charges(book, portfolios);
        let reserves: f64 = portfolios.iter().map(Prepared::reserves).sum();
        let share = if reserves > 0.0 { charge / reserves } else { 0.0 };
        self.share_of_reserves = Some(share);
        self.statement.with(Detail::Factor(share)).step("reserves", reserves);
        charges.add_lines(&mut self.statement, Some(charge / (1.0 - book.tax_rate)));
        let message = "On page LR027, which of lines 16 and 17 is which, the gross-up of line 33 for tax, and the factors before 2018 are unconfirmed.";
        self.warnings.push(Warning::new("unconfirmed", message));
        self
    }
}
