//! A reserve for every contract.

use c3_aggregate::{Ranking, TailError, Worse};
use c3_projection::va::{Benefit, Block, CashFlows, Contract, Flow, Term};
use c3_scenarios::{Path, ScenarioSet, Tenor};
use serde::Serialize;

use crate::hedges::Scenario;
use crate::reinsurance::share_kept;
use crate::rules::vm21::ScenarioReserves;
use crate::surplus::{AT_END, discount_factors, earned_rates};
use crate::{Basis, ContractStandard, Rule, RuleFigures, ScenarioResult, Settings};

/// What sets a contract's share of the reserve above the cash value.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum RiskMeasure {
    /// Its own part in the deficiency of the tail scenarios.
    Tail,
    /// Its greater guarantee.
    Guarantee,
    /// An amount of the company's own for each contract.
    Own(Term),
}

/// Each floor plus a share of what the total has beyond them, in proportion to the positive weights.
/// Where there are none, the floors serve as weights, and failing that the shares are equal.
fn spread(total: f64, floors: &[f64], weights: &[f64]) -> Vec<f64> {
    let positive = |values: &[f64]| values.iter().map(|value| value.max(0.0)).collect::<Vec<f64>>();
    let has_any = |weights: &Vec<f64>| weights.iter().any(|&weight| weight > 0.0);
    let weights = [positive(weights), positive(floors)]
        .into_iter()
        .find(has_any)
        .unwrap_or(vec![1.0; floors.len()]);
    let per_weight = (total - floors.iter().sum::<f64>()) / weights.iter().sum::<f64>();
    floors.iter().zip(weights).map(|(floor, weight)| floor + per_weight * weight).collect()
}

/// The scenarios in any segment's tail, and how each flow adds to the tail's deficiency.
#[derive(Debug)]
pub struct TailWeights<'a> {
    rule: Rule,
    settings: &'a Settings,
    /// For each such scenario, its place, and for each segment its weight and worst month.
    tail: Vec<(usize, Vec<(f64, usize)>)>,
}

impl<'a> TailWeights<'a> {
    /// For `ag43` or `vm21`. Scenarios that need no more than the cash value are left out.
    pub fn new(
        rule: Rule,
        results: &[ScenarioResult],
        settings: &'a Settings,
    ) -> Result<Self, TailError> {
        let (basis, segments) = (Basis::Of(rule), results[0].net.len());
        let reserves = ScenarioReserves::new(&settings.vm21, &results[0].net);
        let mut tail = std::collections::BTreeMap::new();
        for at in 0..segments {
            let (level, amount): (_, &dyn Fn(&ScenarioResult) -> f64) = match rule {
                Rule::Vm21 => {
                    (settings.vm21.cte_level, &|result| reserves.floored(&result.net[at], basis))
                }
                _ => (settings.ag43.cte_level, &|result| {
                    result.net.iter().map(|segment| segment.amount(basis)).sum()
                }),
            };
            let cte = Ranking::new(
                results.iter().map(|result| (result.scenario, amount(result))),
                Worse::Larger,
            )?
            .cte(level);
            for scenario in cte.scenarios {
                let (result, segment) =
                    (&results[scenario.position], &results[scenario.position].net[at]);
                if segment.amount(basis).min(amount(result)) > segment.cash_value {
                    tail.entry(scenario.position).or_insert(vec![(0.0, 0); segments])[at] =
                        (scenario.weight, segment.worst_month(basis));
                }
            }
        }
        Ok(Self { rule, settings, tail: tail.into_iter().collect() })
    }

    /// The places of the scenarios.
    pub fn positions(&self) -> Vec<usize> {
        self.tail.iter().map(|&(position, _)| position).collect()
    }

    /// The weights of the flows of the scenario at this place among [`Self::positions`].
    ///
    /// Before tax, a present value of surplus is linear in the flows. The changes in unearned charges
    /// cancel against the interest on them, except at the two ends.
    pub fn of(&self, at: usize, set: &ScenarioSet, path: &Path<'_>) -> Vec<CashFlows> {
        let earned: Vec<f64> = earned_rates(
            &Scenario { series: set.series(), path }.yields(Tenor::Years1),
            self.settings.earned_spread,
        );
        let discount = discount_factors(&earned, 0.0);
        let sharing = if self.rule == Rule::Vm21 {
            &self.settings.vm21.revenue_sharing
        } else {
            &self.settings.ag43.revenue_sharing
        };
        let of_segment = |&(weight, worst): &(f64, usize)| {
            let mut weights = CashFlows::none(set.months());
            let mut set = |flow, month, value: f64| *weights.get_mut(flow, month) += weight * value;
            for month in 1..=worst {
                AT_END.iter().for_each(|&(flow, sign)| set(flow, month, -sign * discount[month]));
                set(Flow::WithdrawalClaims, month, discount[month - 1]);
                set(Flow::FixedInvested, month, -discount[month] * earned[month - 1]);
                set(
                    Flow::ExpectedRevenueShare,
                    month,
                    -discount[month] * sharing.factors.at(month.div_ceil(12) as u32),
                );
            }
            set(Flow::UnearnedCharges, 0, 1.0);
            set(
                if self.rule == Rule::Vm21 { Flow::Account } else { Flow::UnearnedCharges },
                worst,
                -discount[worst],
            );
            weights
        };
        self.tail[at].1.iter().map(of_segment).collect()
    }
}

/// Shares out reserves among a block's contracts.
#[derive(Debug)]
pub struct Allocator<'a> {
    block: &'a Block,
    settings: &'a Settings,
    /// Each row's cash value after coinsurance, at the date of filing.
    pub cash_values: Vec<f64>,
    to_year_end: f64,
}

impl<'a> Allocator<'a> {
    /// An allocator for this block.
    pub fn new(block: &'a Block, settings: &'a Settings) -> Self {
        let held = |contract| settings.cash_value_kept(block, contract);
        let cash_values: Vec<f64> = block.contracts.iter().map(held).collect();
        let to_year_end = settings
            .year_end_cash_value
            .map_or(1.0, |year_end| year_end / cash_values.iter().sum::<f64>());
        Self {
            block,
            settings,
            cash_values: cash_values.iter().map(|value| value * to_year_end).collect(),
            to_year_end,
        }
    }

    /// Each row's risk measure less its cash value, before reinsurance; none for the tail measure.
    pub fn stated_excesses(&self, measure: &RiskMeasure) -> Option<Vec<f64>> {
        let excess = |contract: &Contract| {
            let amount = match (measure, self.block.products[contract.product].benefit()) {
                (RiskMeasure::Tail, _) => return None,
                (RiskMeasure::Own(term), _) => contract.term(term, 0),
                (_, Some(Benefit::Withdrawal(terms))) if !terms.lifetime => {
                    contract.death.amount().max(contract.withdrawal_balance)
                }
                _ => contract.death.amount().max(contract.living.amount()),
            };
            Some(contract.count * (amount - self.block.cash_value(contract)))
        };
        self.block.contracts.iter().map(excess).collect()
    }

    /// The reserve of the contracts that were projected.
    fn total(figures: &RuleFigures) -> f64 {
        let amount = |key| figures.statement.amount(key).unwrap_or(0.0);
        amount("reserve") - amount("alternative_reserve")
    }

    /// The cash value, plus a share of the rest by the risk measure's excess over it (VM-21 section 13).
    pub fn by_risk(&self, figures: &RuleFigures, excesses: &[f64]) -> Vec<f64> {
        let kept = |(contract, excess): (&Contract, &f64)| {
            excess * share_kept(&self.settings.treaties, contract.product)
        };
        spread(
            Self::total(figures),
            &self.cash_values,
            &self.block.contracts.iter().zip(excesses).map(kept).collect::<Vec<_>>(),
        )
    }

    /// AG 43's: the standard scenario reserve, plus a share of the rest. That goes to the segments whose
    /// own CTE exceeds their standard scenario amount, then by each contract's excess over its cash value.
    pub fn by_standard_scenario(
        &self,
        figures: &RuleFigures,
        standard: &[ContractStandard],
        results: &[ScenarioResult],
    ) -> Result<Vec<f64>, TailError> {
        let mut reserves: Vec<f64> =
            standard.iter().map(|one| one.standard_scenario_reserve * self.to_year_end).collect();
        let mut members = vec![Vec::new(); self.block.segments.len()];
        self.block
            .contracts
            .iter()
            .enumerate()
            .for_each(|(at, contract)| members[contract.segment].push(at));
        let amounts: Vec<f64> =
            members.iter().map(|members| members.iter().map(|&at| reserves[at]).sum()).collect();
        let mut excesses = Vec::new();
        for (segment, amount) in amounts.iter().enumerate() {
            let ranking = Ranking::new(
                results.iter().map(|r| (r.scenario, r.net[segment].amount(Basis::Of(Rule::Ag43)))),
                Worse::Larger,
            )?;
            excesses
                .push(ranking.cte(self.settings.ag43.cte_level).value * self.to_year_end - amount);
        }
        for (total, members) in
            spread(Self::total(figures), &amounts, &excesses).into_iter().zip(&members)
        {
            let (floors, weights): (Vec<f64>, Vec<f64>) = members
                .iter()
                .map(|&at| (reserves[at], reserves[at] - self.cash_values[at]))
                .unzip();
            members
                .iter()
                .zip(spread(total, &floors, &weights))
                .for_each(|(&at, reserve)| reserves[at] = reserve);
        }
        Ok(reserves)
    }
}

#[cfg(test)]
mod tests {
    fn to_cents(reserves: Vec<f64>) -> Vec<f64> {
        reserves.iter().map(|reserve| (reserve * 100.0).round() / 100.0).collect()
    }

    /// Source: VM-21 section 13, 2024 edition.
    #[test]
    fn vm21s_example() {
        assert_eq!(
            to_cents(super::spread(
                140.0,
                &[28.0, 40.0, 52.0],
                &[38.0 - 28.0, 52.0 - 40.0, 50.0 - 52.0]
            )),
            [37.09, 50.91, 52.0]
        );
    }

    /// AG 43's example of three sub-groupings, as recalled.
    #[test]
    fn ag43s_example() {
        assert_eq!(
            to_cents(super::spread(
                120.0,
                &[20.0, 45.0, 30.0],
                &[28.0 - 20.0, 40.0 - 45.0, 52.0 - 30.0]
            )),
            [26.67, 45.0, 48.33]
        );
    }
}
