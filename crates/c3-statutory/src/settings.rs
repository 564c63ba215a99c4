//! What a valuation asks for.

use std::collections::BTreeMap;

use c3_aggregate::Level;
use c3_projection::assets::Yields;
use c3_projection::{CalendarMonth, Steps};
use c3_scenarios::{Series, Tenor};
use serde::Serialize;

use crate::hedging::HedgingProgram;
use crate::rules::{Ag43Terms, C3p2Terms, Vm21Terms};
use crate::{Backing, Hedge, RiskMeasure, StandardProjection, StandardScenario, Treaty, YearEnd};

/// A set of rules for variable annuities.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    /// Actuarial Guideline 43, 2009 to 2019.
    Ag43,
    /// C-3 Phase II, 2005 to 2019.
    C3p2,
    /// VM-21 and its C-3 charge, from 2020.
    Vm21,
}

impl Rule {
    /// Every rule set.
    pub const ALL: [Self; 3] = [Self::Ag43, Self::C3p2, Self::Vm21];

    /// Its name in files.
    pub fn key(self) -> &'static str {
        ["ag43", "c3p2", "vm21"][self as usize]
    }

    /// Its name for people.
    pub fn title(self) -> &'static str {
        ["AG 43", "C-3 Phase II", "VM-21"][self as usize]
    }
}

/// How much of the revenue sharing that is not guaranteed a rule set lets count.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct RevenueSharing {
    /// The share that counts, by projection year.
    pub factors: Steps,
    /// From this projection year, the most that counts, as a yearly share of the separate account.
    pub cap: Option<(u32, f64)>,
}

/// The choices that turn cash flows into figures.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Settings {
    /// The rule sets to report.
    pub rules: Vec<Rule>,
    /// The month for which figures are filed: that of the valuation date, or the year end after it.
    pub filing_month: CalendarMonth,
    /// For an early run, how the block has been moved to the year end.
    pub year_end: Option<YearEnd>,
    /// The federal income tax rate.
    pub tax_rate: f64,
    /// What the general account earns over the one-year Treasury yield.
    pub earned_spread: f64,
    /// The assets that take the place of that spread, if any do.
    pub backing: Option<Backing>,
    /// CTE levels to report besides the prescribed ones.
    pub cte_levels: Vec<Level>,
    /// Percentiles to report.
    pub percentiles: Vec<Level>,
    /// Reinsurance ceded.
    pub treaties: Vec<Treaty>,
    /// Hedges held at the valuation date.
    pub hedges: Vec<Hedge>,
    /// The strategy for future hedging.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hedging: Option<HedgingProgram>,
    /// Whether the evidence on that strategy's fit is wanted.
    #[serde(skip)]
    pub checks_hedging: bool,
    /// The terms of AG 43.
    pub ag43: Ag43Terms,
    /// The terms of C-3 Phase II.
    pub c3p2: C3p2Terms,
    /// The terms of VM-21.
    pub vm21: Vm21Terms,
    /// For each rule set, the amounts that are also stated before reinsurance, by their keys.
    pub gross_amounts: [BTreeMap<&'static str, f64>; 3],
    /// The standard scenarios of AG 43 and of C-3 Phase II, where they are to be run.
    pub standard_scenarios: [Option<StandardScenario>; 2],
    /// VM-21's standard projection, where it is to be run.
    pub standard_projection: Option<StandardProjection>,
    /// How reserves are shared among contracts, where they are to be.
    pub allocation: Option<RiskMeasure>,
}

impl Settings {
    /// Whether this rule set is reported.
    pub fn asks(&self, rule: Rule) -> bool {
        self.rules.contains(&rule)
    }

    /// Leaves out the work that no filed amount depends on.
    pub fn for_figures_only(&mut self) {
        self.backing.iter_mut().for_each(|backing| backing.shows_activity = false);
        (self.allocation, self.checks_hedging) = (None, false);
        self.standard_projection.iter_mut().for_each(|terms| terms.is_inspected = false);
    }

    /// The series that these settings read, besides those of the contracts.
    pub fn series(&self) -> Vec<Series> {
        let hedged = self
            .hedges
            .iter()
            .flat_map(Hedge::series)
            .chain(self.hedging.iter().flat_map(HedgingProgram::series))
            .chain(self.backing.iter().flat_map(|backing| Yields::series_for(&backing.assets)));
        let [ag43, c3p2] = &self.standard_scenarios;
        let discounts_at_ten_years = c3p2
            .as_ref()
            .is_some_and(|terms| terms.discount_rate.is_none())
            || self.standard_projection.as_ref().is_some_and(|terms| terms.discount_rate.is_none());
        let yields = [
            (Tenor::Years1, true),
            (Tenor::Years5, ag43.is_some() && !self.hedges.is_empty()),
            (Tenor::Years10, discounts_at_ten_years),
        ];
        hedged
            .chain(
                yields
                    .into_iter()
                    .filter(|&(_, is_read)| is_read)
                    .map(|(tenor, _)| Series::Yield(tenor)),
            )
            .collect()
    }
}
