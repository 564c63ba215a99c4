//! Contracts under one scenario, month by month, from the production month.

use std::borrow::Borrow;
use std::sync::{Arc, OnceLock};

use c3_scenarios::{Path, ScenarioSet};

use super::flows::{CashFlows, Exit, Flow, Movement, Observer, Sink};
use super::market::{Columns, Market};
use super::model::{Bases, Block, Contract};
use super::plan::Plan;
use super::policy::Policy;
use super::state::{Guarantee, State};
use super::walk::{Scratch, Walk};
use crate::Engine;
use crate::abreast::{Abreast, ByContract};

/// Fewer contracts than this are quicker one by one.
const WORTH_A_VECTOR: usize = 3;

/// One month of one in-force row. The state is for each contract, after the month's benefits.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct TracedMonth {
    /// The number of contracts in force.
    pub in_force: f64,
    /// The account.
    pub account: f64,
    /// The death benefit's amounts.
    pub death: Bases,
    /// The living benefit's amounts.
    pub living: Bases,
    /// The living benefit's bonus base.
    pub bonus_base: f64,
    /// A year's guaranteed withdrawals.
    pub allowance: f64,
    pub(super) flows: [f64; Flow::COUNT],
    pub(super) movements: [f64; Movement::COUNT],
    /// For each way out, the number who took it and their accounts.
    pub(super) exits: [(f64, f64); Exit::COUNT],
}

impl TracedMonth {
    /// Without a roll-up base that can never count, which only some loops keep up.
    fn telling(&self) -> Self {
        let level = |of: Bases| Bases { base: of.amount(), rollup_base: 0.0 };
        Self { death: level(self.death), living: level(self.living), ..self.clone() }
    }

    /// A flow of the whole row.
    pub fn flow(&self, flow: Flow) -> f64 {
        self.flows[flow as usize]
    }

    /// What the row's accounts paid in withdrawals.
    pub fn withdrawals(&self) -> f64 {
        self.movements[Movement::Withdrawals as usize]
    }

    /// The accounts of those who died.
    pub fn accounts_at_death(&self) -> f64 {
        self.exits[Exit::Death as usize].1
    }

    /// The row's death and living benefit fees, before the account limits them.
    pub fn rider_fees(&self) -> [f64; 2] {
        [Movement::DeathBenefitFees, Movement::LivingBenefitFees]
            .map(|fees| self.movements[fees as usize])
    }
}

/// The traces of the contracts that are a number's lanes, and one month of them.
struct Traces<'a>(&'a mut [Vec<TracedMonth>], usize);

impl Traces<'_> {
    #[inline(always)]
    fn each(&mut self, mut write: impl FnMut(&mut TracedMonth, usize)) {
        for (lane, months) in self.0.iter_mut().enumerate() {
            write(&mut months[self.1], lane);
        }
    }
}

impl<N: ByContract> Sink<N> for Traces<'_> {
    const ROLLS_FORWARD: bool = true;

    #[inline(always)]
    fn at(&mut self, _: usize, month: usize) -> impl Observer<N> {
        Traces(self.0, month)
    }

    #[inline(always)]
    fn up_to(&mut self, _: usize) -> impl Sink<N> {
        Traces(self.0, 0)
    }
}

impl<N: ByContract> Observer<N> for Traces<'_> {
    const ROLLS_FORWARD: bool = true;

    #[inline(always)]
    fn record(&mut self, flow: Flow, amount: N) {
        self.each(|month, at| month.flows[flow as usize] += amount.of(at));
    }

    #[inline(always)]
    fn moved(&mut self, movement: Movement, amount: N) {
        self.each(|month, at| month.movements[movement as usize] += amount.of(at));
    }

    #[inline(always)]
    fn left(&mut self, exit: Exit, count: N, account: N) {
        let released = count * account;
        self.each(|month, at| {
            let (earlier, accounts) = month.exits[exit as usize];
            month.exits[exit as usize] = (earlier + count.of(at), accounts + released.of(at));
        });
    }

    #[inline(always)]
    fn benefits_paid(&mut self, state: &State<N>) {
        self.each(|month, at| {
            let bases = |its: &Guarantee<N>| Bases {
                base: its.base.of(at),
                rollup_base: its.rollup_base.of(at),
            };
            (month.in_force, month.account) = (state.in_force.of(at), state.account.of(at));
            (month.death, month.living) = (bases(&state.death), bases(&state.living));
        });
    }

    #[inline(always)]
    fn living_amounts(&mut self, bonus_base: Option<N>, allowance: Option<N>) {
        let [bonus_base, allowance] = [bonus_base, allowance].map(Option::unwrap_or_default);
        self.each(|month, at| {
            (month.bonus_base, month.allowance) = (bonus_base.of(at), allowance.of(at))
        });
    }
}

impl CashFlows {
    /// Adds one contract's trace to these.
    pub fn add_traced(&mut self, months: &[TracedMonth]) {
        for (totals, month) in self.0.iter_mut().zip(months) {
            totals.iter_mut().zip(month.flows).for_each(|(total, amount)| *total += amount);
        }
    }
}

/// Traces any of a block's contracts under one scenario.
pub struct Tracer<'a> {
    pub(super) block: &'a Block,
    columns: Arc<Columns>,
    market: Market<f64>,
    /// None if it is to use no vectors.
    market_abreast: Option<OnceLock<Market<Abreast>>>,
    pub(super) horizon: usize,
}

impl Block {
    /// A tracer for the scenario at this place in the set.
    pub fn tracer(&self, set: &ScenarioSet, position: usize) -> Tracer<'_> {
        let columns = Arc::new(Columns::new(self, &self.contracts, set.series()));
        Tracer {
            block: self,
            market: Market::new(0.0, &columns, &[set.path(position)]),
            market_abreast: None,
            columns,
            horizon: set.months(),
        }
    }
}

impl Tracer<'_> {
    /// The same, with this engine's vectors for contracts that are alike.
    pub fn with(self, engine: Engine<'_>) -> Self {
        Self { market_abreast: engine.has_vectors().then(OnceLock::new), ..self }
    }

    /// A tracer for another scenario with the same series and months.
    pub fn on(&self, path: &Path<'_>) -> Self {
        Self {
            market: Market::new(0.0, &self.columns, &[path.view().into()]),
            market_abreast: self.market_abreast.as_ref().map(|_| OnceLock::new()),
            columns: Arc::clone(&self.columns),
            ..*self
        }
    }

    /// Months 0 to the contract's last. With several cohorts, only the flows are of them all.
    pub fn trace(&self, contract: &Contract) -> Vec<TracedMonth> {
        self.months(Policy::new(self.block, contract), &self.market, self.horizon).remove(0)
    }

    /// The same for each of these, stopping after `last` if that is sooner. Neighbors that are alike share a vector.
    pub fn trace_each<C: Borrow<Contract>>(
        &self,
        contracts: &[C],
        last: usize,
    ) -> impl Iterator<Item = Vec<TracedMonth>> {
        let are_alike = |a: &C, b: &C| {
            self.market_abreast.is_some() && self.block.are_alike(a.borrow(), b.borrow())
        };
        let vectors = contracts.chunk_by(are_alike).flat_map(|alike| alike.chunks(Abreast::COUNT));
        vectors.flat_map(move |alike| {
            self.trace_alike(&Vec::from_iter(alike.iter().map(C::borrow)), last)
        })
    }

    fn trace_alike(&self, contracts: &[&Contract], last: usize) -> Vec<Vec<TracedMonth>> {
        let alone = |one: &&Contract| self.months(Policy::new(self.block, one), &self.market, last);
        let Some(market) =
            self.market_abreast.as_ref().filter(|_| contracts.len() >= WORTH_A_VECTOR)
        else {
            return contracts.iter().flat_map(alone).collect();
        };
        let policy = Policy { others: &contracts[1..], ..Policy::new(self.block, contracts[0]) };
        let each = self.months(policy, market.get_or_init(|| self.market.abreast()), last);
        debug_assert!(
            each.iter().flatten().map(TracedMonth::telling).eq(contracts
                .iter()
                .flat_map(alone)
                .flatten()
                .map(|month| month.telling())),
            "{contracts:?} are not alike"
        );
        each
    }

    fn months<N: ByContract>(
        &self,
        policy: Policy<'_>,
        market: &Market<N>,
        last: usize,
    ) -> Vec<Vec<TracedMonth>> {
        let (plan, zero) =
            (Plan::of(policy, self.horizon.min(last.saturating_add(1))), N::default());
        let blank = |_| vec![TracedMonth::default(); plan.last_month() + 1];
        let mut traced = Vec::from_iter((0..=plan.policy.others.len()).map(blank));
        zero.vectorized(
            #[inline(always)]
            || {
                let mut walk = Walk::open(zero, &plan, market, Traces(&mut traced, 0));
                walk.advance(
                    last,
                    market,
                    &mut Scratch::new(zero),
                    (&mut Traces(&mut traced, 0), 0),
                );
            },
        );
        traced.iter_mut().for_each(|months| months.truncate(last.saturating_add(1)));
        traced
    }
}

#[cfg(test)]
mod tests {
    use crate::Engine;
    use crate::va::model::{Contract, Holding, Ratchet, Rider, WithdrawalTerms};
    use crate::va::testing::Case;

    #[test]
    fn contracts_that_share_a_vector_have_the_bits_of_their_own_traces() {
        let rider = Rider {
            rollup: 0.05.into(),
            rollup_cap: Some(1.1),
            fee: 0.01.into(),
            ratchet: Ratchet::HighestQuarter,
            ..Rider::default()
        };
        let mut case = Case::glwb(rider, WithdrawalTerms::default())
            .returning(&[(2, 0.3), (20, -0.9)])
            .with(7, 20.0, 5.0);
        case.funds.push(case.funds[0].clone());
        (case.funds[1].expense, case.contract.withdrawal_start_age) = (0.02, 61);
        let like = |n: usize| {
            let (mut one, size) = (case.contract.clone(), 1.0 + n as f64);
            (one.count, one.premium, one.living.base) = (size, 90.0 * size, 70.0 * size);
            one.holdings = [Holding { fund: n % 2, value: 30.0 * size * size }].into();
            one.details.as_mut().unwrap().transactions[0].premium *= size;
            one
        };
        let block = case.block().with_contracts((0..11).map(like).collect());
        let [first, second] = [&block.contracts[0], &block.contracts[1]];
        assert!(block.are_alike(first, second));
        assert!(!block.are_alike(first, &Contract { months_in_force: 1, ..second.clone() }));
        let tracer = block.tracer(&case.scenario(), 0).with(Engine::default());
        let alone = block.contracts.iter().map(|one| tracer.trace(one));
        assert!(tracer.trace_each(&block.contracts, 60).eq(alone));
    }
}
