//! What the projections have shown, as the rule sets read it.

use c3_aggregate::{Cte, Estimate, Floored, Level, Ranking, TailError};
use c3_projection::va::Block;
use serde::{Deserialize, Serialize};

use super::{Blend, Hedging};
use crate::reinsurance::share_reserved;
use crate::standard_projection::Inspection;
use crate::{
    Basis, Detail, Rule, RuleFigures, ScenarioResult, SegmentResult, Settings, Side, Statement,
};

/// What follows a rule set's name in the column of its amounts with future hedging.
pub(crate) const BEST_EFFORTS: &str = "best_efforts";

/// The totals of one of the old standard scenarios.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StandardAmounts {
    /// The standard scenario amount of each model segment, or of the whole for C-3 Phase II.
    pub by_segment: Vec<f64>,
    /// The basic adjusted reserves for AG 43, and the working reserves for C-3 Phase II.
    pub base: f64,
    /// The greatest present values of negative accumulated net revenue.
    pub net_revenue_shortfall: f64,
    /// The credit for hedges and aggregate reinsurance.
    pub credit: f64,
    /// AG 43: the basic reserve that belongs to the separate account.
    pub separate_account: f64,
    /// C-3 Phase II: the share of contracts that have left by the worst year.
    pub share_gone: f64,
}

/// The parts of a valuation besides its stochastic run. Each pair is after and before reinsurance.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Parts {
    /// The cash value that is held in the separate account.
    pub separate_cash_value: [f64; 2],
    /// The AG 43 standard scenario.
    pub ag43: Option<[StandardAmounts; 2]>,
    /// The C-3 Phase II standard scenario.
    pub c3p2: Option<[StandardAmounts; 2]>,
    /// The scenarios again, on VM-21's prescribed assumptions.
    pub standard_projection: Option<Vec<ScenarioResult>>,
    /// The scenarios again, with the gains of future hedge trades.
    pub best_efforts: Option<Vec<ScenarioResult>>,
    /// What a closer look at that projection shows.
    pub inspection: [Option<Inspection>; 2],
}

impl Parts {
    /// The parts of a block on which nothing further has been run.
    pub fn new(block: &Block, settings: &Settings) -> Self {
        let mut separate_cash_value = [0.0; 2];
        for contract in &block.contracts {
            let held =
                contract.count * block.cash_value(contract) * contract.separate_share(&block.funds);
            separate_cash_value[0] += held * share_reserved(&settings.treaties, contract.product);
            separate_cash_value[1] += held;
        }
        Self { separate_cash_value, ..Self::default() }
    }
}

/// The results of one side of reinsurance.
pub(crate) struct RuleInputs<'a> {
    pub(crate) results: &'a [ScenarioResult],
    pub(crate) parts: &'a Parts,
    pub(crate) settings: &'a Settings,
    pub(crate) side: Side,
}

impl<'a> RuleInputs<'a> {
    pub(super) fn segments(&self, result: &'a ScenarioResult) -> &'a [SegmentResult] {
        result.segments(self.side)
    }

    pub(super) fn side<'b, T>(&self, pair: &'b [T; 2]) -> &'b T {
        &pair[self.side as usize]
    }

    pub(crate) fn cash_value(&self) -> f64 {
        self.segments(&self.results[0]).iter().map(|segment| segment.cash_value).sum()
    }

    pub(super) fn is_after_2019(&self) -> bool {
        self.settings.filing_month.year_after(0) > 2019
    }

    /// A ranking for each model segment. Equal amounts go by what they are on this basis, with no floor.
    pub(super) fn rank_segments(
        &self,
        (results, basis): (&'a [ScenarioResult], Basis),
        amount: impl Fn(&SegmentResult) -> f64,
    ) -> Result<Vec<Ranking>, TailError> {
        let floored = |segment: &SegmentResult| Floored {
            amount: amount(segment),
            floor: segment.cash_value,
            unfloored: segment.amount(basis),
        };
        let rank = |at: usize| {
            Ranking::of_floored(
                results.iter().map(|r| (r.scenario, floored(&self.segments(r)[at]))),
            )
        };
        (0..self.segments(&results[0]).len()).map(rank).collect()
    }

    /// Each scenario's amount, added over the segments.
    pub(super) fn totals(
        &self,
        results: &'a [ScenarioResult],
        amount: impl Fn(&SegmentResult) -> f64,
    ) -> Vec<f64> {
        results.iter().map(|result| self.segments(result).iter().map(&amount).sum()).collect()
    }

    /// The older rules' amounts are never below the cash value, so their ties too go by VM-21's before its floor.
    pub(super) fn rank(&self, amounts: &[f64]) -> Result<Ranking, TailError> {
        let floors = self.totals(self.results, |segment| segment.cash_value);
        let unfloored = self.totals(self.results, |segment| segment.amount(Basis::Of(Rule::Vm21)));
        Ranking::of_floored(self.results.iter().enumerate().map(|(at, result)| {
            let one = Floored { amount: amounts[at], floor: floors[at], unfloored: unfloored[at] };
            (result.scenario, one)
        }))
    }

    /// The result with future hedging: the one that is modeled, which `tail` takes at this level, or else any that is stated.
    pub(super) fn blend(
        &self,
        (rule, level): (Rule, Level),
        stated: Option<Hedging>,
        tail: impl FnOnce(&'a [ScenarioResult]) -> Result<Estimate, TailError>,
    ) -> Result<Option<Blend>, TailError> {
        let Some((results, (_, factors))) =
            self.parts.best_efforts.as_ref().zip(self.settings.future_hedging())
        else {
            return Ok(stated.map(Blend::from));
        };
        Ok(Some(Blend {
            best_efforts: tail(results)?,
            factor: factors.of(rule),
            detail: Detail::Level(level),
        }))
    }

    /// The same for a rule set that adds its segments scenario by scenario.
    pub(super) fn blend_of_totals(
        &self,
        rule: Rule,
        level: Level,
        stated: Option<Hedging>,
    ) -> Result<Option<Blend>, TailError> {
        self.blend((rule, level), stated, |results| {
            Ok(self
                .rank(&self.totals(results, |segment| segment.amount(Basis::Of(rule))))?
                .estimate(level))
        })
    }

    /// The column of each scenario's amount on best efforts, where those are modeled.
    pub(super) fn best_efforts_column(
        &self,
        amount: impl Fn(&SegmentResult) -> f64,
    ) -> Vec<(&'static str, Vec<f64>)> {
        self.parts
            .best_efforts
            .iter()
            .map(|results| (BEST_EFFORTS, self.totals(results, &amount)))
            .collect()
    }

    /// Over a tail, the mean share of contracts that have left by the worst year.
    pub(super) fn share_gone(&self, tail: &Cte, basis: Basis) -> f64 {
        let left = |position: usize| {
            let segments = self.segments(&self.results[position]);
            let at_start: f64 = segments.iter().map(|segment| segment.in_force).sum();
            if at_start > 0.0 {
                segments.iter().map(|s| s.in_force_at_worst(basis)).sum::<f64>() / at_start
            } else {
                1.0
            }
        };
        1.0 - tail
            .scenarios
            .iter()
            .map(|scenario| scenario.weight * left(scenario.position))
            .sum::<f64>()
    }

    /// A rule set's figures, with the measures of the rankings whose CTEs are added.
    pub(super) fn figures(
        &self,
        statement: Statement,
        rankings: &[Ranking],
        amounts: Vec<f64>,
        level: Level,
    ) -> Result<RuleFigures, TailError> {
        let whole = self.rank(&amounts)?;
        Ok(RuleFigures {
            statement,
            edition: "",
            superseded: false,
            missing: Vec::new(),
            not_applied: Vec::new(),
            aggregation_scenario: None,
            other_amounts: Vec::new(),
            zero_because: None,
            cte: Cte::of_sum(rankings, level),
            capital_cte: None,
            other_ctes: self
                .settings
                .cte_levels
                .iter()
                .map(|&level| Cte::of_sum(rankings, level))
                .collect(),
            percentiles: self
                .settings
                .percentiles
                .iter()
                .map(|&level| whole.percentile(level))
                .collect(),
            worst_first: whole.positions(),
            amounts,
        })
    }
}
