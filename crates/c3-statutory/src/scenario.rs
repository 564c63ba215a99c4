//! One scenario's amount under each rule set.

use c3_projection::va::{Block, CashFlows, Flow, NotClosed, Pools, Projected, Target, Totaling};
use c3_scenarios::{Path, ScenarioSet, Tenor};
use serde::{Deserialize, Serialize};

use crate::backing::Dealings;
use crate::hedges::{HedgeFlows, Scenario};
use crate::hedging::{Gains, HedgingResult};
use crate::reinsurance::Retained;
use crate::surplus::{Ledger, Surplus, discount_factors, earned_rates};
use crate::{Rule, Settings, Side, Treaty};

/// The ways in which a scenario's amount is measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    /// That of a rule set. VM-21's is here before its cash value floor.
    Of(Rule),
    /// VM-21's, with tax projected.
    Vm21AfterTax,
}

impl Basis {
    pub(crate) fn place(self) -> usize {
        match self {
            Self::Of(rule) => rule as usize,
            Self::Vm21AfterTax => 3,
        }
    }
}

/// The assets that one model segment needs under one scenario, on one basis.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Need {
    amount: f64,
    worst_month: u32,
    in_force_then: f64,
}

/// One model segment under one scenario.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SegmentResult {
    /// The cash value at the valuation date.
    pub cash_value: f64,
    /// The number of contracts then.
    pub in_force: f64,
    needs: [Need; 4],
    /// Kept only where real assets back the general account.
    pub(crate) dealings: Option<Dealings>,
    /// With real assets, for each basis: the surplus and the discount factor at each year end.
    pub(crate) backed: [Vec<[f64; 2]>; 4],
}

impl SegmentResult {
    pub(crate) fn set_need(
        &mut self,
        basis: Basis,
        amount: f64,
        worst_month: usize,
        in_force_then: f64,
    ) {
        self.needs[basis.place()] = Need { amount, worst_month: worst_month as u32, in_force_then };
    }

    /// The starting assets that are needed.
    pub fn amount(&self, basis: Basis) -> f64 {
        self.needs[basis.place()].amount
    }

    /// The month of the greatest deficiency.
    pub fn worst_month(&self, basis: Basis) -> usize {
        self.needs[basis.place()].worst_month as usize
    }

    /// The number of contracts in force in that month.
    pub(crate) fn in_force_at_worst(&self, basis: Basis) -> f64 {
        self.needs[basis.place()].in_force_then
    }
}

/// One projection year of the whole block, after reinsurance. Year 0 has only balances.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Year(pub [f64; 12]);

impl Year {
    /// What the numbers are. The surplus is before tax, and the last two are balances before reinsurance.
    pub const COLUMNS: [&str; 12] = [
        "fees",
        "revenue_share",
        "surrender_charges",
        "expenses",
        "death_claims",
        "living_claims",
        "reinsurance_premiums",
        "hedge_cash",
        "surplus",
        "cash_value",
        "account_value",
        "in_force",
    ];
    /// The place of the surplus.
    pub const SURPLUS: usize = 8;
    const ACCOUNT: usize = 10;
}

/// What is kept of a scenario once it has been projected. Present values are before tax.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScenarioResult {
    /// The scenario's number.
    pub scenario: u32,
    /// Each model segment, after reinsurance.
    pub net: Vec<SegmentResult>,
    /// The same before reinsurance; empty if there is none.
    pub gross: Vec<SegmentResult>,
    /// After reinsurance: fees, death claims, living claims, expenses, and reinsurance premiums.
    pub present_values: [f64; 5],
    /// For each product, before reinsurance: fees, death claims and living claims.
    pub by_product: Vec<[f64; 3]>,
    /// Guarantees beyond the account that the horizon cuts off.
    pub pv_guarantees_cut_off: f64,
    /// Each projection year from 0.
    pub years: Vec<Year>,
    /// At each year end from 0: the equity index's wealth and the one-year yield.
    pub market: Vec<[f64; 2]>,
}

impl ScenarioResult {
    /// Its model segments on one side of reinsurance.
    pub(crate) fn segments(&self, side: Side) -> &[SegmentResult] {
        if side == Side::Net { &self.net } else { &self.gross }
    }
    pub(crate) fn take_vm21_from(&mut self, other: &Self) {
        for (own, other) in
            self.net.iter_mut().chain(&mut self.gross).zip(other.net.iter().chain(&other.gross))
        {
            own.needs[Rule::Vm21 as usize..].copy_from_slice(&other.needs[Rule::Vm21 as usize..]);
            own.backed[Rule::Vm21 as usize..]
                .clone_from_slice(&other.backed[Rule::Vm21 as usize..]);
        }
    }

    /// Makes the yearly surplus that of the real assets, less what its starting amount has become.
    pub(crate) fn follow_assets(&mut self) {
        for (year, Year(amounts)) in self.years.iter_mut().enumerate() {
            let paths = self.net.iter().map(|segment| &segment.backed[Rule::Vm21 as usize]);
            amounts[Year::SURPLUS] =
                paths.map(|path| path[year][0] - path[0][0] / path[year][1]).sum();
        }
    }

    /// Holds the projection's year-end totals to flows that were traced contract by contract.
    pub fn check_against(&self, traced: &CashFlows) -> Result<(), NotClosed> {
        self.years.iter().zip((0..).step_by(12)).try_for_each(|(Year(year), month)| {
            let pairs = [
                ("account value", Flow::Account, year[Year::ACCOUNT]),
                ("number in force", Flow::InForce, year[Year::ACCOUNT + 1]),
            ];
            pairs.into_iter().try_for_each(|(name, flow, found)| {
                NotClosed::check(
                    || format!("the block's {name}"),
                    month,
                    traced.get(flow, month),
                    found,
                    found,
                )
            })
        })
    }
}

/// Turns a scenario's cash flows into its result.
#[derive(Debug)]
pub struct Reducer<'a> {
    pub(crate) block: &'a Block,
    pools: Pools,
    targets: Vec<Target>,
    pub(crate) set: &'a ScenarioSet,
    pub(crate) settings: &'a Settings,
}

impl Totaling for Reducer<'_> {
    fn pools(&self) -> &Pools {
        &self.pools
    }

    fn targets(&self) -> &[Target] {
        &self.targets
    }

    /// They are before tax.
    fn discounts(&self, path: &Path<'_>) -> Vec<f64> {
        discount_factors(&earned_rates(&self.one_year(path), self.settings.earned_spread), 0.0)
    }
}

impl<'a> Reducer<'a> {
    /// The set must hold [`Settings::series`].
    pub fn new(block: &'a Block, set: &'a ScenarioSet, settings: &'a Settings) -> Self {
        Self {
            block,
            pools: settings.pools(block),
            targets: settings.hedge_targets(block),
            set,
            settings,
        }
    }

    fn by_segment(&self, cells: &[Retained]) -> Vec<Retained> {
        let mut segments =
            vec![Retained::all_of(CashFlows::none(self.set.months())); self.block.segments.len()];
        self.pools
            .cells()
            .iter()
            .zip(cells)
            .for_each(|(cell, flows)| segments[cell.segment].add(flows));
        segments
    }

    /// A segment's needs, and its surplus before tax.
    fn measure(&self, ledger: &Ledger<'_>) -> (SegmentResult, Surplus) {
        let Settings { ag43, c3p2, vm21, tax_rate, .. } = self.settings;
        let flows = &ledger.retained.flows;
        let cash_value = flows.cash_value(0) + ledger.retained.modco_reserve;
        let need = |surplus: &Surplus, holds_reserve: bool| {
            // VM-21 holds no working reserve, so only negative assets are a deficiency.
            let (deficiency, month) = surplus
                .greatest_deficiency(|t| if holds_reserve { 0.0 } else { flows.cash_value(t) });
            Need {
                amount: cash_value + deficiency,
                worst_month: month as u32,
                in_force_then: flows.get(Flow::InForce, month),
            }
        };
        let before_tax = ledger.surplus(0.0, &vm21.revenue_sharing);
        let needs = [
            need(&ledger.surplus(0.0, &ag43.revenue_sharing), true),
            need(&ledger.surplus(*tax_rate, &c3p2.revenue_sharing), true),
            need(&before_tax, false),
            need(&ledger.surplus(*tax_rate, &vm21.revenue_sharing), false),
        ];
        let dealings = self.settings.backing.as_ref().map(|_| {
            ledger.dealings([&ag43.revenue_sharing, &c3p2.revenue_sharing, &vm21.revenue_sharing])
        });
        (
            SegmentResult {
                cash_value,
                in_force: flows.get(Flow::InForce, 0),
                needs,
                dealings,
                backed: Default::default(),
            },
            before_tax,
        )
    }

    pub(crate) fn one_year(&self, path: &Path<'_>) -> Vec<f64> {
        Scenario { series: self.set.series(), path }.yields(Tenor::Years1)
    }

    fn market(&self, path: &Path<'_>, one_year: &[f64]) -> Vec<[f64; 2]> {
        let (equity, mut wealth) = (self.set.equity(), 1.0);
        let month = |(month, &rate): (usize, &f64)| {
            wealth *= 1.0 + equity.map_or(0.0, |at| path[[month, at]]);
            month.is_multiple_of(12).then_some([wealth, rate])
        };
        one_year.iter().enumerate().filter_map(month).collect()
    }

    /// Each segment's hedges.
    pub(crate) fn hedges(&self, path: &Path<'_>) -> Vec<HedgeFlows> {
        let scenario = Scenario { series: self.set.series(), path };
        let mut hedges = vec![HedgeFlows::none(self.set.months()); self.block.segments.len()];
        self.settings
            .hedges
            .iter()
            .for_each(|hedge| hedge.run_off(&scenario, &mut hedges[hedge.segment]));
        hedges
    }

    /// Each segment's flows after these treaties.
    pub(crate) fn retained(&self, gross: &[CashFlows], treaties: &[Treaty]) -> Vec<Retained> {
        let mut cells: Vec<Retained> = gross.iter().cloned().map(Retained::all_of).collect();
        treaties.iter().for_each(|treaty| treaty.cede(self.pools.cells(), gross, &mut cells));
        self.by_segment(&cells)
    }

    /// Reduces the scenario at this place in the set, with no future hedge trades.
    pub fn reduce(&self, position: usize, projected: &Projected<'_>) -> ScenarioResult {
        self.reduce_with(position, projected, None)
    }

    /// The same on best efforts, given the gains of those trades.
    pub fn best_efforts(
        &self,
        position: usize,
        projected: &Projected<'_>,
        gains: &Gains,
    ) -> (ScenarioResult, HedgingResult) {
        let (discount, months) = (self.discounts(projected.path), self.set.months());
        let value =
            |amounts: &[f64]| amounts.iter().zip(&discount).map(|(a, b)| a * b).sum::<f64>();
        let held = |one: &HedgeFlows| {
            value(&one.cash) + one.value[months] * discount[months] - one.value[0]
        };
        let segments = || gains.by_side[Side::Net as usize].iter();
        let year =
            |end: usize| segments().flat_map(|months| &months[end.saturating_sub(11)..=end]).sum();
        let hedging = HedgingResult {
            pv_gains: segments().map(|months| value(months)).sum(),
            pv_costs: value(&gains.costs),
            pv_target: projected.target,
            pv_held: self.hedges(projected.path).iter().map(held).sum(),
            by_year: (0..=months).step_by(12).map(year).collect(),
            outside: gains.outside,
        };
        (self.reduce_with(position, projected, Some(gains)), hedging)
    }

    fn reduce_with(
        &self,
        position: usize,
        projected: &Projected<'_>,
        gains: Option<&Gains>,
    ) -> ScenarioResult {
        let (path, gross) = (projected.path, projected.cells);
        let (settings, months, one_year) = (self.settings, self.set.months(), self.one_year(path));
        let (earned, hedges) = (earned_rates(&one_year, settings.earned_spread), self.hedges(path));
        let measure = |side: Side, segments: &[Retained]| -> (Vec<SegmentResult>, Vec<Surplus>) {
            let measure = |(at, retained): (usize, _)| {
                let trading = gains.map_or(&[][..], |gains| &gains.by_side[side as usize][at]);
                self.measure(&Ledger { retained, hedges: &hedges[at], trading, earned: &earned })
            };
            segments.iter().enumerate().map(measure).unzip()
        };

        let before = if settings.treaties.is_empty() {
            Vec::new()
        } else {
            measure(Side::Gross, &self.retained(gross, &[])).0
        };
        let mut segments = self.retained(gross, &settings.treaties);
        let (net, surpluses) = measure(Side::Net, &segments);
        let mut total = segments.remove(0);
        segments.iter().for_each(|segment| total.add(segment));

        let discount = discount_factors(&earned, 0.0);
        let [fees, death_claims, living_claims] = fees_and_claims(&total.flows, &discount);
        let premiums =
            total.premiums.iter().zip(&discount).map(|(premium, factor)| premium * factor).sum();
        let year = |end: usize| {
            let over_year = |amount: &dyn Fn(usize) -> f64| {
                (end.saturating_sub(11)..=end).map(amount).sum::<f64>()
            };
            let flow = |flow| over_year(&|month| total.flows.get(flow, month));
            let balance = |flow| gross.iter().map(|flows| flows.get(flow, end)).sum();
            Year([
                flow(Flow::Fees),
                flow(Flow::RevenueShare) + flow(Flow::ExpectedRevenueShare),
                flow(Flow::SurrenderCharges),
                flow(Flow::Expenses),
                flow(Flow::DeathClaims),
                flow(Flow::WithdrawalClaims) + flow(Flow::OtherClaims),
                over_year(&|month| total.premiums[month]),
                over_year(&|month| hedges.iter().map(|hedges| hedges.cash[month]).sum()),
                surpluses.iter().map(|surplus| surplus.amount[end]).sum(),
                total.flows.cash_value(end),
                balance(Flow::Account),
                balance(Flow::InForce),
            ])
        };
        ScenarioResult {
            scenario: self.set.numbers()[position],
            net,
            gross: before,
            present_values: [
                fees,
                death_claims,
                living_claims,
                present_value(&total.flows, Flow::Expenses, &discount),
                premiums,
            ],
            by_product: projected.by_product.clone(),
            pv_guarantees_cut_off: present_value(&total.flows, Flow::GuaranteesCutOff, &discount),
            years: (0..=months).step_by(12).map(year).collect(),
            market: self.market(path, &one_year),
        }
    }
}

fn present_value(flows: &CashFlows, flow: Flow, discount: &[f64]) -> f64 {
    let months_early = usize::from(flow == Flow::WithdrawalClaims);
    (1..=flows.months()).map(|month| flows.get(flow, month) * discount[month - months_early]).sum()
}

fn fees_and_claims(flows: &CashFlows, discount: &[f64]) -> [f64; 3] {
    let value = |flow| present_value(flows, flow, discount);
    [
        value(Flow::Fees),
        value(Flow::DeathClaims),
        value(Flow::WithdrawalClaims) + value(Flow::OtherClaims),
    ]
}
