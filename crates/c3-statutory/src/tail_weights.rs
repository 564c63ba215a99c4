//! How each of a contract's flows adds to the deficiency of some scenarios.
//!
//! Before tax, a present value of surplus is linear in the flows. So weighing one contract's flows gives
//! its own part in the deficiency, with starting assets equal to its cash value and no hedges.

use std::collections::BTreeMap;

use c3_aggregate::{Ranking, TailError, Worse};
use c3_projection::Engine;
use c3_projection::va::{Block, CashFlows, Contract, Flow, Weights};
use c3_scenarios::{Path, ScenarioSet, Tenor};

use crate::hedges::Scenario;
use crate::reinsurance::Ceded;
use crate::rules::vm21::ScenarioReserves;
use crate::surplus::{AT_END, discount_factors, earned_rates};
use crate::{Basis, Rule, ScenarioResult, SegmentResult, Settings, Side};

/// One model segment's part in one scenario.
#[derive(Debug, Clone, Default)]
struct Part {
    weight: f64,
    worst_month: usize,
    /// The discount factor of each year end, where that is not to follow `earned_spread`.
    discounts: Vec<f64>,
}

/// Some scenarios, each weighed to its worst year.
#[derive(Debug)]
pub struct TailWeights<'a> {
    rule: Rule,
    settings: &'a Settings,
    /// Each scenario's place in the set, and its segments.
    tail: Vec<(usize, Vec<Part>)>,
    /// The different ways in which products are reinsured, and each product's place among them.
    cessions: Vec<Ceded>,
    by_product: Vec<usize>,
}

impl<'a> TailWeights<'a> {
    fn of(
        rule: Rule,
        side: Side,
        block: &Block,
        settings: &'a Settings,
        tail: Vec<(usize, Vec<Part>)>,
    ) -> Self {
        let mut cessions = Vec::new();
        let place = |product| {
            let ceded = Ceded::of(settings.treaties_on(side), product);
            cessions.iter().position(|known| *known == ceded).unwrap_or_else(|| {
                cessions.push(ceded);
                cessions.len() - 1
            })
        };
        let by_product = (0..block.products.len()).map(place).collect();
        Self { rule, settings, tail, cessions, by_product }
    }

    /// The tail of `ag43` or `vm21`. Scenarios that need no more than the cash value are left out.
    pub fn new(
        rule: Rule,
        side: Side,
        block: &Block,
        results: &[ScenarioResult],
        settings: &'a Settings,
    ) -> Result<Self, TailError> {
        let (basis, segments) = (Basis::Of(rule), block.segments.len());
        let reserves = ScenarioReserves::new(&settings.vm21, results[0].segments(side));
        let mut tail = BTreeMap::new();
        for at in 0..segments {
            let level =
                if rule == Rule::Vm21 { settings.vm21.cte_level } else { settings.ag43.cte_level };
            let amount = |segments: &[SegmentResult]| match rule {
                Rule::Vm21 => reserves.floored(&segments[at], basis),
                _ => segments.iter().map(|segment| segment.amount(basis)).sum(),
            };
            let amounts =
                results.iter().map(|result| (result.scenario, amount(result.segments(side))));
            for scenario in Ranking::new(amounts, Worse::Larger)?.cte(level).scenarios {
                let all = results[scenario.position].segments(side);
                if all[at].amount(basis).min(amount(all)) > all[at].cash_value {
                    tail.entry(scenario.position).or_insert(vec![Part::default(); segments])[at] =
                        Part {
                            weight: scenario.weight,
                            worst_month: all[at].worst_month(basis),
                            discounts: Vec::new(),
                        };
                }
            }
        }
        Ok(Self::of(rule, side, block, settings, tail.into_iter().collect()))
    }

    /// One scenario of VM-21, at its net asset earned rate.
    pub(crate) fn of_one(
        position: usize,
        side: Side,
        block: &Block,
        result: &ScenarioResult,
        settings: &'a Settings,
    ) -> Self {
        let basis = Basis::Of(Rule::Vm21);
        let part = |segment: &SegmentResult| Part {
            weight: 1.0,
            worst_month: segment.worst_month(basis),
            discounts: segment.backed[basis.place()]
                .iter()
                .map(|&[_, discount]| discount)
                .collect(),
        };
        let tail = vec![(position, result.segments(side).iter().map(part).collect())];
        Self::of(Rule::Vm21, side, block, settings, tail)
    }

    /// At most this many of its scenarios, evenly spaced, which take on the weight of the others.
    pub(crate) fn thinned(mut self, most: usize) -> Self {
        let total = |tail: &[(usize, Vec<Part>)]| -> f64 {
            tail.iter().flat_map(|(_, parts)| parts).map(|part| part.weight).sum()
        };
        let (whole, step) = (total(&self.tail), self.tail.len().div_ceil(most).max(1));
        self.tail = self.tail.into_iter().step_by(step).collect();
        let multiple = whole / total(&self.tail);
        self.tail.iter_mut().flat_map(|(_, parts)| parts).for_each(|part| part.weight *= multiple);
        self
    }

    /// The number of its scenarios.
    pub fn count(&self) -> usize {
        self.tail.len()
    }

    /// Each contract's part in the deficiency of some of its scenarios, before any coinsurance.
    pub fn tail_contributions(
        &self,
        scenarios: std::ops::Range<usize>,
        block: &Block,
        contracts: &[Contract],
        set: &ScenarioSet,
        engine: Engine<'_>,
    ) -> Vec<f64> {
        let tail = &self.tail[scenarios];
        let positions: Vec<usize> = tail.iter().map(|&(position, _)| position).collect();
        block.tail_contributions(
            contracts,
            &set.select(&positions),
            engine,
            &Batch { weights: self, tail, set },
        )
    }

    /// The changes in unearned charges cancel against the interest on them, except at the two ends.
    fn of_part(&self, part: &Part, ceded: &Ceded, earned: &[f64]) -> CashFlows {
        let by_month = |years: &[f64]| [libm::pow(years[0] / years[1], 1.0 / 12.0) - 1.0; 12];
        let backed: Vec<f64> = part.discounts.windows(2).flat_map(by_month).collect();
        let earned = if backed.is_empty() { earned } else { &backed };
        let (discount, is_vm21) = (discount_factors(earned, 0.0), self.rule == Rule::Vm21);
        let Settings { ag43, vm21, .. } = self.settings;
        let sharing = if is_vm21 { &vm21.revenue_sharing } else { &ag43.revenue_sharing };
        let mut weights = CashFlows::none(earned.len());
        let mut set =
            |flow, month, value: f64| *weights.get_mut(flow, month) += part.weight * value;
        for month in 1..=part.worst_month {
            let (at_start, at_end) = (discount[month - 1], discount[month]);
            AT_END.iter().for_each(|&(flow, sign)| set(flow, month, -sign * at_end));
            set(Flow::WithdrawalClaims, month, at_start * (1.0 - ceded.living_claims));
            set(Flow::FixedInvested, month, -at_end * earned[month - 1]);
            set(
                Flow::ExpectedRevenueShare,
                month,
                -at_end * sharing.factors.at(month.div_ceil(12) as u32),
            );
            set(Flow::DeathClaims, month, -at_end * ceded.death_claims);
            set(Flow::OtherClaims, month, -at_end * ceded.living_claims);
            set(Flow::Fees, month, at_end * ceded.premium_of_fees);
            set(Flow::Account, month - 1, at_end * ceded.premium_on_account / 12.0);
        }
        set(Flow::UnearnedCharges, 0, 1.0);
        let held = if is_vm21 { Flow::Account } else { Flow::UnearnedCharges };
        set(held, part.worst_month, -discount[part.worst_month]);
        weights
    }
}

/// The scenarios that are weighed at once.
struct Batch<'a> {
    weights: &'a TailWeights<'a>,
    tail: &'a [(usize, Vec<Part>)],
    set: &'a ScenarioSet,
}

impl Weights for Batch<'_> {
    fn class(&self, contract: &Contract) -> usize {
        contract.segment * self.weights.cessions.len() + self.weights.by_product[contract.product]
    }

    fn of(&self, position: usize, path: &Path<'_>) -> Vec<CashFlows> {
        let one_year = Scenario { series: self.set.series(), path }.yields(Tenor::Years1);
        let earned: &[f64] = &earned_rates(&one_year, self.weights.settings.earned_spread);
        let of_part = |part| {
            self.weights.cessions.iter().map(move |ceded| self.weights.of_part(part, ceded, earned))
        };
        self.tail[position].1.iter().flat_map(of_part).collect()
    }
}
