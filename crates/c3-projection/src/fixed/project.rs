//! Assets and liabilities together.
//!
//! Credited rates follow the portfolio's yield, which follows every contract's cash flow. So time runs
//! outermost: all contracts move on a year at the yield that the portfolio had at its start, and then
//! the assets meet that year's flows.

use std::ops::Range;

use c3_scenarios::ScenarioSet;
use rayon::prelude::*;

use super::cash_value::{Balances, CashValue};
use super::market::Market;
use super::month::State;
use super::plan::{Planner, YearPlan};
use super::{BalanceSheet, Contract, Prepared};
use crate::assets::{Account, Activity, Yields};
use crate::simd::{Kernel, Lanes};
use crate::work::Engine;

/// Contracts in a chunk. Changing it changes the order of the sums, and so the last bits.
const CHUNK: usize = 256;
/// Scenarios that are projected at once. Each takes 40 bytes a contract, and 24 more if it is not plain.
const WAVE: usize = 64;

/// One portfolio under one scenario, by year from 0.
pub type Accounts = (Vec<BalanceSheet>, Vec<Activity>);

impl Prepared<'_> {
    /// Its accounts under each of the set's scenarios.
    pub fn project(&self, set: &ScenarioSet, engine: Engine<'_>) -> Vec<Accounts> {
        let wave = |first: usize| {
            let positions = first..set.count().min(first + WAVE);
            engine.run(Wave { prepared: self, set, positions, engine })
        };
        (0..set.count()).step_by(WAVE).flat_map(wave).collect()
    }
}

struct Wave<'a> {
    prepared: &'a Prepared<'a>,
    set: &'a ScenarioSet,
    positions: Range<usize>,
    engine: Engine<'a>,
}

/// One year's totals under one vector of scenarios: each month's outgo, and the closing reserve.
type Totals<L> = ([[L; 4]; 12], L);

/// Moves one contract on a year under one vector of scenarios, and adds the shares of it that are kept.
#[inline(always)]
fn add_year<L: Lanes>(
    (plan, markets): (&YearPlan<f64>, &[Market<L>; 12]),
    state: &mut State<L>,
    mut more: Option<(&CashValue<f64>, &mut Balances<L>)>,
    retained: Option<[f64; 4]>,
    (outgo, reserve): &mut Totals<L>,
) {
    let kept = |amount: L, at: usize| retained.map_or(amount, |shares| amount.times(shares[at]));
    for ((schedule, market), totals) in plan.months.iter().zip(markets).zip(outgo) {
        let more = more.as_mut().map(|(terms, balances)| (*terms, &mut **balances));
        for (at, amount) in
            state.project(&plan.terms, schedule, market, more).into_iter().enumerate()
        {
            totals[at] = totals[at] + kept(amount, at);
        }
    }
    *reserve = *reserve + kept(state.reserve(&plan.reserving, more.map(|more| &*more.1)), 0);
}

/// Some contracts' states, each for every vector. Only those that are not plain have balances.
struct Chunk<'a, L> {
    contracts: &'a [&'a Contract],
    states: Vec<State<L>>,
    balances: Vec<Balances<L>>,
}

impl Wave<'_> {
    fn chunk<'a, L: Lanes>(
        &self,
        zero: L,
        contracts: &'a [&'a Contract],
        vectors: usize,
    ) -> Chunk<'a, L> {
        let (mut states, mut balances) =
            (Vec::with_capacity(contracts.len() * vectors), Vec::new());
        for planner in contracts.iter().map(|contract| Planner::new(self.prepared.book, contract)) {
            states.extend(std::iter::repeat_n(State::splat(zero, &planner.opening()), vectors));
            if let Some(own) = planner.balances() {
                balances.extend(std::iter::repeat_n(Balances::splat(zero, &own), vectors));
            }
        }
        Chunk { contracts, states, balances }
    }

    /// Moves a chunk's contracts on a year. `markets` is by vector, then by product.
    #[inline(always)]
    fn year<L: Lanes>(
        &self,
        zero: L,
        year: usize,
        chunk: &mut Chunk<'_, L>,
        markets: &[Vec<[Market<L>; 12]>],
    ) -> Vec<Totals<L>> {
        let mut totals = vec![([[zero; 4]; 12], zero); markets.len()];
        let mut balances = chunk.balances.chunks_mut(markets.len());
        for (contract, states) in chunk.contracts.iter().zip(chunk.states.chunks_mut(markets.len()))
        {
            let planner = Planner::new(self.prepared.book, contract);
            let mut more = planner.cash_value().and_then(|terms| Some((terms, balances.next()?)));
            let Some(plan) = planner.year::<f64>(year) else { continue };
            let retained = (planner.product.ceded > 0.0).then(|| planner.product.retained());
            for (at, (state, totals)) in states.iter_mut().zip(&mut totals).enumerate() {
                let rates = (&plan, &markets[at][contract.product]);
                let more = more.as_mut().map(|(terms, balances)| (&*terms, &mut balances[at]));
                // The first call is compiled without any of the terms that most contracts lack.
                match (more, retained) {
                    (None, None) => add_year(rates, state, None, None, totals),
                    (more, _) => add_year(rates, state, more, retained, totals),
                }
            }
        }
        totals
    }

    fn markets<L: Lanes>(
        &self,
        zero: L,
        year: usize,
        yields: &[Yields],
        accounts: &[Accounts],
    ) -> Vec<[Market<L>; 12]> {
        let book = self.prepared.book;
        let market = |product, month| {
            let of_lane = |(yields, (sheets, _)): (_, &Accounts)| {
                Market::new(
                    product,
                    yields,
                    &book.strategy.credit,
                    month,
                    sheets[year].portfolio_yield,
                )
            };
            let lanes: Vec<Market<f64>> = yields.iter().zip(accounts).map(of_lane).collect();
            Market::of_values(std::array::from_fn(|field| {
                zero.gather(lanes.iter().map(|lane| lane.values()[field]))
            }))
        };
        book.products
            .iter()
            .map(|product| std::array::from_fn(|at| market(product, 12 * year + at + 1)))
            .collect()
    }
}

impl Kernel for Wave<'_> {
    type Output = Vec<Accounts>;

    fn run<L: Lanes>(self, zero: L) -> Self::Output {
        let Prepared { book, moving, certain, holdings, .. } = self.prepared;
        let yields: Vec<Yields> =
            self.positions.clone().into_par_iter().map(|at| book.yields(self.set, at)).collect();
        let run_offs = holdings.run_off(&yields, book.months, self.engine);
        let reserves = self.prepared.reserves();
        let opened = yields.iter().zip(&run_offs).map(|(yields, run_offs)| {
            let (mut account, sheet) = self.prepared.open(reserves, yields, run_offs);
            let accounts = (vec![sheet], vec![account.take_activity()]);
            (account, accounts)
        });
        let (mut accounts, mut sheets): (Vec<Account<'_>>, Vec<Accounts>) = opened.unzip();
        let vectors = yields.len().div_ceil(L::COUNT);
        let mut chunks: Vec<Chunk<'_, L>> = moving
            .par_chunks(CHUNK)
            .map(|contracts| self.chunk(zero, contracts, vectors))
            .collect();

        let years = book.months / 12;
        for year in 0..years {
            let of_vector = |(yields, sheets)| self.markets(zero, year, yields, sheets);
            let markets: Vec<_> = yields
                .par_chunks(L::COUNT)
                .zip(sheets.par_chunks(L::COUNT))
                .map(of_vector)
                .collect();
            let chunk = |chunk: &mut Chunk<'_, L>| {
                zero.vectorized(
                    #[inline(always)]
                    || self.year(zero, year, chunk, &markets),
                )
            };
            let totals: Vec<Vec<Totals<L>>> = chunks.par_iter_mut().map(chunk).collect();
            accounts.par_iter_mut().zip(&mut sheets).enumerate().for_each(
                |(at, (account, (sheets, activity)))| {
                    let (mut outgo, mut reserves) = (
                        std::array::from_fn(|month| certain.outgo[12 * year + month + 1]),
                        certain.reserves[year + 1],
                    );
                    for (more, reserve) in totals.iter().map(|chunk| &chunk[at / L::COUNT]) {
                        let outgo: &mut [[f64; 4]; 12] = &mut outgo;
                        outgo
                            .as_flattened_mut()
                            .iter_mut()
                            .zip(more.as_flattened())
                            .for_each(|(total, more)| *total += more.lane(at % L::COUNT));
                        reserves += reserve.lane(at % L::COUNT);
                    }
                    let is_last = year + 1 == years;
                    sheets.push(self.prepared.meet(
                        account,
                        &sheets[year],
                        outgo,
                        reserves,
                        is_last,
                    ));
                    activity.push(account.take_activity());
                },
            );
            let done_by =
                |years_done: usize| (moving.len() * yields.len() * years_done / years) as u64;
            (self.engine.progress)(done_by(year + 1) - done_by(year));
            if self.engine.is_stopped() {
                break;
            }
        }
        sheets
    }
}
