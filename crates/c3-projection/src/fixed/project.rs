//! Assets and liabilities together.
//!
//! Credited rates follow the portfolio's yield, which follows every contract's cash flow. So time runs
//! outermost: all contracts move on a year at the yield that the portfolio had at its start, and then
//! the assets meet that year's flows.

use std::ops::Range;

use c3_scenarios::ScenarioSet;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::certain::Certain;
use super::market::Market;
use super::month::State;
use super::plan::Planner;
use super::{Book, Contract, Portfolio};
use crate::assets::{Account, Holdings, Yields};

use crate::simd::{Kernel, Lanes};
use crate::va::NotClosed;
use crate::work::Engine;

/// Contracts in a chunk. Changing it changes the order of the sums, and so the last bits.
const CHUNK: usize = 256;
/// Scenarios that are projected at once. Each takes 40 bytes a contract.
const WAVE: usize = 64;
/// The rule holds rates level after this month.
const LAST_RATES: usize = 360;

/// One portfolio at the end of one year, and the flows of that year.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct BalanceSheet {
    pub assets: f64,
    pub reserves: f64,
    pub maintenance_reserve: f64,
    pub outgo: [f64; 4],
    /// After tax, with releases of the interest maintenance reserve.
    pub investment_income: f64,
    pub tax: f64,
    /// From the income statement, and not from the balances.
    pub net_income: f64,
    pub portfolio_yield: f64,
}

impl BalanceSheet {
    /// Statutory assets less liabilities.
    pub fn surplus(&self) -> f64 {
        self.assets - self.reserves - self.maintenance_reserve
    }

    /// Holds each year's change in surplus to its income.
    pub fn check(years: &[Self], portfolio: &str) -> Result<(), NotClosed> {
        (1..).zip(years.windows(2)).try_for_each(|(year, pair)| {
            let size = pair[0].assets.abs() + pair[1].assets.abs() + years[0].assets.abs();
            NotClosed::check(
                || format!("the surplus of portfolio `{portfolio}`"),
                12 * year,
                pair[0].surplus() + pair[1].net_income,
                pair[1].surplus(),
                size,
            )
        })
    }
}

/// One portfolio, with all that is the same under every scenario.
#[derive(Debug, Clone)]
pub struct Prepared<'a> {
    book: &'a Book,
    portfolio: &'a Portfolio,
    /// The contracts that depend on the scenario.
    moving: Vec<&'a Contract>,
    certain: Certain,
    /// Its holdings, before they are scaled.
    pub holdings: Holdings,
    /// Each in-force row's reserve at the valuation date.
    pub opening_reserves: Vec<f64>,
    /// That of the stated cash flows.
    pub stated_reserve: f64,
}

impl Book {
    /// The last month of a scenario that is read.
    pub fn months_of_rates(&self) -> usize {
        self.months.min(LAST_RATES)
    }

    /// The curves of the scenario at this place in the set.
    pub fn yields(&self, set: &ScenarioSet, position: usize) -> Yields {
        Yields::new(set, &set.path(position), LAST_RATES)
    }

    /// Makes a portfolio ready to be projected from the set's opening curve.
    pub fn prepare<'a>(&'a self, portfolio: &'a Portfolio, set: &ScenarioSet) -> Prepared<'a> {
        let chunk = |contracts: &[Contract]| {
            let mut certain = Certain::none(self.months);
            let reserve = |contract| {
                let planner = Planner::new(self, contract);
                if planner.product.surrenders().is_some() {
                    return planner.opening::<f64>().reserve(&planner.reserving(0));
                }
                let mut own = Certain::none(self.months);
                own.add_contract(&planner);
                certain.add(&own);
                own.reserves[0]
            };
            (contracts.iter().map(reserve).collect::<Vec<f64>>(), certain)
        };
        let (mut certain, mut opening_reserves) = (Certain::none(self.months), Vec::new());
        certain.add_stated(&portfolio.stated);
        let stated_reserve = certain.reserves[0];
        for (reserves, more) in
            portfolio.contracts.par_chunks(16 * CHUNK).map(chunk).collect::<Vec<_>>()
        {
            opening_reserves.extend(reserves);
            certain.add(&more);
        }
        Prepared {
            book: self,
            portfolio,
            moving: portfolio
                .contracts
                .iter()
                .filter(|contract| self.products[contract.product].surrenders().is_some())
                .collect(),
            certain,
            holdings: Holdings::new(
                &portfolio.assets,
                portfolio.cash,
                &self.strategy.credit,
                self.prepayment,
                &self.yields(set, 0),
            ),
            opening_reserves,
            stated_reserve,
        }
    }
}

impl Prepared<'_> {
    /// The reserves at the valuation date.
    pub fn reserves(&self) -> f64 {
        self.opening_reserves.iter().fold(self.stated_reserve, |sum, reserve| sum + reserve)
    }

    /// The multiple of the holdings that makes assets equal liabilities at the valuation date.
    pub fn scale(&self) -> f64 {
        (self.reserves() + self.portfolio.maintenance_reserve) / self.holdings.book_value()
    }

    /// The contract-months and bond-months of one scenario.
    pub fn steps(&self) -> usize {
        let months = |contract: &&Contract| {
            Planner::new(self.book, contract).last_month().min(self.book.months)
        };
        self.moving.iter().map(months).sum::<usize>() + self.holdings.steps(self.book.months)
    }

    /// The contract-scenarios that a projection of each scenario reports as its progress.
    pub fn work(&self) -> usize {
        self.moving.len()
    }

    /// For each of the set's scenarios, the balance sheets of years 0 on.
    pub fn project(&self, set: &ScenarioSet, engine: Engine<'_>) -> Vec<Vec<BalanceSheet>> {
        let wave = |first: usize| {
            engine.run(Wave {
                prepared: self,
                set,
                positions: first..set.count().min(first + WAVE),
                engine,
            })
        };
        (0..set.count()).step_by(WAVE).flat_map(wave).collect()
    }

    /// Meets one year's outgo, and draws up the accounts. Tax is paid at the year end, and a loss earns its credit then.
    fn meet(
        &self,
        account: &mut Account<'_>,
        before: &BalanceSheet,
        outgo: [[f64; 4]; 12],
        reserves: f64,
        is_last: bool,
    ) -> BalanceSheet {
        let mut total = [0.0; 4];
        for month in outgo {
            account.collect();
            account.receive(-month.iter().sum::<f64>());
            account.trade();
            total.iter_mut().zip(month).for_each(|(total, amount)| *total += amount);
        }
        // Losses that are still deferred would otherwise never reach the score.
        if is_last {
            account.write_off_deferred_losses();
        }
        let (earned, tax_rate) = (account.close_books(), self.book.tax_rate);
        let cost = total.iter().sum::<f64>() + reserves - before.reserves;
        let tax = tax_rate * (earned.taxable - cost);
        account.receive(-tax);
        BalanceSheet {
            assets: account.assets(),
            reserves,
            maintenance_reserve: account.maintenance_reserve(),
            outgo: total,
            investment_income: earned.after_tax,
            tax,
            net_income: earned.after_tax - (1.0 - tax_rate) * cost,
            portfolio_yield: account.net_yield(),
        }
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

impl Wave<'_> {
    /// Moves a chunk's contracts on a year. `markets` is by vector, then by product.
    #[inline(always)]
    fn year<L: Lanes>(
        &self,
        zero: L,
        year: usize,
        contracts: &[&Contract],
        states: &mut [State<L>],
        markets: &[Vec<[Market<L>; 12]>],
    ) -> Vec<Totals<L>> {
        let mut totals = vec![([[zero; 4]; 12], zero); markets.len()];
        for (contract, states) in contracts.iter().zip(states.chunks_mut(markets.len())) {
            let Some(plan) = Planner::new(self.prepared.book, contract).year::<f64>(year) else {
                continue;
            };
            for ((state, (outgo, reserve)), markets) in
                states.iter_mut().zip(&mut totals).zip(markets)
            {
                for ((schedule, market), totals) in
                    plan.months.iter().zip(&markets[contract.product]).zip(outgo)
                {
                    for (total, amount) in
                        totals.iter_mut().zip(state.project(&plan.terms, schedule, market))
                    {
                        *total = *total + amount;
                    }
                }
                *reserve = *reserve + state.reserve(&plan.reserving);
            }
        }
        totals
    }

    fn markets<L: Lanes>(
        &self,
        zero: L,
        year: usize,
        yields: &[Yields],
        sheets: &[Vec<BalanceSheet>],
    ) -> Vec<[Market<L>; 12]> {
        let book = self.prepared.book;
        let market = |product, month| {
            let of_lane = |(yields, sheets): (_, &Vec<BalanceSheet>)| {
                Market::new(
                    product,
                    yields,
                    &book.strategy.credit,
                    month,
                    sheets[year].portfolio_yield,
                )
            };
            let lanes: Vec<Market<f64>> = yields.iter().zip(sheets).map(of_lane).collect();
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
    type Output = Vec<Vec<BalanceSheet>>;

    fn run<L: Lanes>(self, zero: L) -> Self::Output {
        let Prepared { book, portfolio, moving, certain, holdings, .. } = self.prepared;
        let yields: Vec<Yields> =
            self.positions.clone().into_par_iter().map(|at| book.yields(self.set, at)).collect();
        let run_offs = holdings.run_off(&yields, book.months, self.engine);
        let (reserves, maintenance_reserve) =
            (self.prepared.reserves(), portfolio.maintenance_reserve);
        let opened = yields.iter().zip(&run_offs).map(|(yields, run_off)| {
            let mut account = Account::open(
                reserves + maintenance_reserve,
                holdings,
                run_off,
                yields,
                &book.strategy,
                book.tax_rate,
            );
            account.defer(maintenance_reserve, f64::from(12 * book.maintenance_years));
            let sheet = BalanceSheet {
                assets: reserves + maintenance_reserve,
                reserves,
                maintenance_reserve,
                portfolio_yield: account.net_yield(),
                ..BalanceSheet::default()
            };
            (account, vec![sheet])
        });
        let (mut accounts, mut sheets): (Vec<Account<'_>>, Vec<Vec<BalanceSheet>>) = opened.unzip();
        let vectors = yields.len().div_ceil(L::COUNT);
        let opening = |contract: &&Contract| {
            std::iter::repeat_n(
                State::splat(zero, &Planner::new(book, contract).opening()),
                vectors,
            )
        };
        let mut states: Vec<State<L>> = Vec::with_capacity(moving.len() * vectors);
        states.extend(moving.iter().flat_map(opening));

        let years = book.months / 12;
        for year in 0..years {
            let of_vector = |(yields, sheets)| self.markets(zero, year, yields, sheets);
            let markets: Vec<_> = yields
                .par_chunks(L::COUNT)
                .zip(sheets.par_chunks(L::COUNT))
                .map(of_vector)
                .collect();
            let chunks = moving.par_chunks(CHUNK).zip(states.par_chunks_mut(CHUNK * vectors));
            let chunk = |(contracts, states)| {
                zero.vectorized(
                    #[inline(always)]
                    || self.year(zero, year, contracts, states, &markets),
                )
            };
            let totals: Vec<Vec<Totals<L>>> = chunks.map(chunk).collect();
            accounts.par_iter_mut().zip(&mut sheets).enumerate().for_each(
                |(at, (account, sheets))| {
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
