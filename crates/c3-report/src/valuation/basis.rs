//! What another actuary needs in order to appraise the work.

use c3_model::Opening;

use super::Run;
use crate::document::{Part, inputs};
use crate::{Cell, Table};

const ANNUITIES: &str = "Each variable annuity is projected on its own, month by month, under every scenario: premiums and \
    withdrawals, fund growth, expenses, fees, growth of guarantees, deaths, lapses, then living benefits. No contracts are grouped. \
    Surplus starts at 0 with assets equal to the cash value. A scenario's amount is the cash value plus the greatest present value \
    of the deficiency at any year end. AG 43 and C-3 Phase II hold the cash value as a working reserve, and only Phase II is after \
    tax; VM-21 holds none, and floors each amount at the cash value. A CTE is the mean of the worst amounts.";
const PHASE_1: &str = "Fixed liabilities are projected contract by contract with the assets behind them, which are scaled so that \
    surplus starts at 0. A scenario's score is minus the least present value of its year-end surplus, at 105% of the one-year \
    yield after tax. The change in surplus was checked against income in every scenario and year.";
const LIMITS: &str = "Standard errors measure only the sampling of scenarios, and not doubt about the data or the assumptions. The \
    data were checked for form and range, but not audited. The Alternative Methodology's factors and New York's \
    Regulation 213 are not computed. No regulator has approved this software. The actuary who signs these figures is responsible \
    for them, and must add the purpose, the intended users and the sources of the assumptions.";

/// The yields that the scenarios start from, beside any that they were held against.
pub fn opening_table(opening: &Opening) -> Table {
    let tenors = opening.yields.iter().map(|(tenor, _)| tenor.label());
    let row = |name: &str, yields: Vec<f64>| {
        [name.into()]
            .into_iter()
            .chain(yields.into_iter().map(|rate| Cell::percent(rate, 2)))
            .collect()
    };
    let own = row("Scenarios", opening.yields.iter().map(|&(_, rate)| rate).collect());
    let name = if opening.held_against == Some("curve") { "Stated curve" } else { "Treasury" };
    let other = opening.curve.map(|curve| {
        row(name, opening.yields.iter().map(|&(tenor, _)| curve[tenor as usize]).collect())
    });
    let table = Table::new(
        "Opening yields",
        [""].into_iter().chain(tenors),
        [own].into_iter().chain(other),
    );
    match opening.held_against {
        Some("nothing") => table.with_note("There is no curve to hold them against."),
        _ => table,
    }
}

impl Run<'_> {
    pub(super) fn basis(&self) -> Vec<Part> {
        let mut texts = vec![format!("Scenarios: {}.", self.summary.scenario_set.description)];
        if let Some(settings) = self.inputs.annuities.as_ref().map(|annuities| &annuities.settings)
        {
            let earns = match settings.backing {
                Some(_) => "holds the stated assets, and deficiencies are discounted at its net earned rate".to_owned(),
                None => format!("earns and discounts at the one-year Treasury yield plus {:.2}%", 100.0 * settings.earned_spread),
            };
            texts.push(ANNUITIES.into());
            texts.push(format!(
                "The general account {earns}. Tax is {:.1}%. Reinsurance treaties: {}. Hedges held: {}. Future hedge trades are {}. Every contract's \
                 roll-forward of account value and of numbers in force was checked in scenario {}.",
                100.0 * settings.tax_rate,
                settings.treaties.len(),
                settings.hedges.len(),
                if settings.future_hedging().is_some() { "modeled in each scenario" } else { "not modeled" },
                self.in_the_worst.0,
            ));
        }
        texts.extend(self.inputs.phase1.iter().map(|_| PHASE_1.into()).chain([LIMITS.into()]));
        let opening = Part::Table(opening_table(&self.summary.opening_curve));
        texts.into_iter().map(Part::Text).chain([opening]).chain(inputs(self.manifest)).collect()
    }
}
