//! A portfolio at the valuation date, and how its assets meet a year's outgo.

use c3_scenarios::ScenarioSet;
use rayon::prelude::*;

use super::certain::Certain;
use super::plan::Planner;
use super::{BalanceSheet, Book, Contract, Portfolio};
use crate::assets::{Account, Holdings, RunOffs, Yields};

/// Contracts whose opening reserves one thread finds. Changing it changes the last bits.
const CHUNK: usize = 4096;
/// The rule holds rates level after this month.
const LAST_RATES: usize = 360;

/// One portfolio, with all that is the same under every scenario.
#[derive(Debug, Clone)]
pub struct Prepared<'a> {
    pub(super) book: &'a Book,
    /// Its contracts and assets.
    pub portfolio: &'a Portfolio,
    /// The contracts that depend on the scenario.
    pub(super) moving: Vec<&'a Contract>,
    pub(super) certain: Certain,
    /// Its holdings, before they are scaled.
    pub holdings: Holdings<'a>,
    /// Each in-force row's reserve at the valuation date, before reinsurance.
    gross_reserves: Vec<f64>,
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
        Yields::new(set, position, LAST_RATES)
    }

    /// A portfolio's holdings, priced on the set's opening curve.
    pub fn holdings<'a>(&self, portfolio: &'a Portfolio, set: &ScenarioSet) -> Holdings<'a> {
        let assets = (&portfolio.assets[..], portfolio.cash);
        Holdings::new(assets, &self.strategy, self.prepayment, self.yields(set, 0))
    }

    /// Makes a portfolio ready to be projected from the set's opening curve.
    pub fn prepare<'a>(&'a self, portfolio: &'a Portfolio, set: &ScenarioSet) -> Prepared<'a> {
        let chunk = |contracts: &[Contract]| {
            let mut certain = Certain::none(self.months);
            let reserve = |contract| {
                let planner = Planner::new(self, contract);
                if planner.product.surrenders().is_some() {
                    return planner.opening_reserve();
                }
                let mut own = Certain::none(self.months);
                own.add_contract(&planner);
                let gross = own.reserves[0];
                own.cede(planner.product);
                certain.add(&own);
                gross
            };
            (contracts.iter().map(reserve).collect::<Vec<f64>>(), certain)
        };
        let (mut certain, mut gross_reserves) = (Certain::none(self.months), Vec::new());
        certain.add_stated(&portfolio.stated);
        let stated_reserve = certain.reserves[0];
        for (reserves, more) in portfolio.contracts.par_chunks(CHUNK).map(chunk).collect::<Vec<_>>()
        {
            gross_reserves.extend(reserves);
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
            holdings: self.holdings(portfolio, set),
            gross_reserves,
            stated_reserve,
        }
    }
}

impl Prepared<'_> {
    /// Each in-force row, with its reserve at the valuation date before and after reinsurance.
    pub fn opening_reserves(&self) -> impl Iterator<Item = (&Contract, [f64; 2])> {
        self.portfolio.contracts.iter().zip(&self.gross_reserves).map(|(contract, &gross)| {
            (contract, [gross, gross * (1.0 - self.book.products[contract.product].ceded)])
        })
    }

    /// The reserves at the valuation date, after reinsurance.
    pub fn reserves(&self) -> f64 {
        self.opening_reserves().fold(self.stated_reserve, |sum, (_, [_, net])| sum + net)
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

    /// Its account under one scenario, with assets for these reserves, and its opening balance sheet.
    pub(super) fn open<'s>(
        &'s self,
        reserves: f64,
        yields: &'s Yields,
        run_offs: &'s RunOffs,
    ) -> (Account<'s>, BalanceSheet) {
        let (book, maintenance_reserve) = (self.book, self.portfolio.maintenance_reserve);
        let assets = reserves + maintenance_reserve;
        let mut account =
            Account::open(assets, &self.holdings, run_offs, yields, &book.strategy, book.tax_rate);
        let schedule = &self.portfolio.maintenance_schedule;
        if schedule.is_empty() {
            account.defer(maintenance_reserve, 0, f64::from(12 * book.maintenance_years));
        }
        (0..)
            .step_by(12)
            .zip(schedule)
            .for_each(|(wait, &amount)| account.defer(amount, wait, 12.0));
        let portfolio_yield = account.net_yield();
        let sheet = BalanceSheet {
            assets,
            reserves,
            maintenance_reserve,
            portfolio_yield,
            ..BalanceSheet::default()
        };
        (account, sheet)
    }

    /// Meets one year's outgo, and draws up the accounts. Tax is paid at the year end, and a loss earns its credit then.
    pub(super) fn meet(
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
