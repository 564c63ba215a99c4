//! The contracts in force, with all that is needed to project them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use c3_scenarios::{Series, Tenor};
use rayon::prelude::*;

use super::contract::{Contract, Life};
use super::fund::Fund;
use super::lives::annuitant_deaths;
use super::product::Product;
use super::rider::{Benefit, Wait};
use crate::CalendarMonth;
use crate::index_linked::Strategy;

/// The contracts of one product in one model segment. Flows are totaled by cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Cell {
    pub segment: usize,
    pub product: usize,
}

impl Contract {
    /// The cell that it belongs to.
    pub fn cell(&self) -> Cell {
        Cell { segment: self.segment, product: self.product }
    }
}

/// Contracts with their products and funds.
#[derive(Debug, Clone, PartialEq)]
pub struct Block {
    /// The month of the valuation date.
    pub valuation_month: CalendarMonth,
    /// The funds.
    pub funds: Vec<Fund>,
    /// The products.
    pub products: Vec<Product>,
    /// The names of the model segments, each of which has contracts.
    pub segments: Vec<String>,
    /// The contracts, in the order of the in-force file.
    pub contracts: Vec<Contract>,
}

impl Block {
    /// The same products and funds, with other contracts.
    pub fn with_contracts(&self, contracts: Vec<Contract>) -> Self {
        let Self { valuation_month, funds, products, segments, .. } = self;
        Self {
            valuation_month: *valuation_month,
            funds: funds.clone(),
            products: products.clone(),
            segments: segments.clone(),
            contracts,
        }
    }

    /// The same block with a row for each cohort, each contract's in the order of their start ages.
    pub fn by_cohort(&self) -> Self {
        let mut rows = Vec::from_iter(self.contracts.iter().flat_map(Contract::each_cohort));
        for cohorts in rows.chunk_by_mut(|a, b| a.id == b.id) {
            cohorts.sort_by_key(|row| row.withdrawal_start_age);
        }
        self.with_contracts(rows)
    }

    /// The calendar year in which a contract was issued.
    pub fn issue_year(&self, contract: &Contract) -> u32 {
        (self.valuation_month.since(CalendarMonth::new(0, 1)) - contract.months_in_force as i32)
            as u32
            / 12
    }

    /// The cells that have contracts, in order.
    pub fn cells(&self) -> Vec<Cell> {
        self.contracts.iter().map(Contract::cell).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The index-linked strategies that have segments, by name.
    pub fn strategies(&self) -> Vec<&Strategy> {
        let segments = self.contracts.iter().flat_map(Contract::index_segments);
        let by_name = segments.map(|segment| (&segment.strategy.name, &*segment.strategy));
        let mut known = BTreeMap::new();
        known.extend(by_name);
        known.into_values().collect()
    }

    /// The series that a projection of these contracts reads.
    pub fn series(&self) -> Vec<Series> {
        let held =
            self.funds.iter().zip(self.funds_held(&self.contracts)).filter(|&(_, held)| held);
        let mut series: BTreeSet<Series> = held.flat_map(|(fund, _)| fund.series()).collect();
        series.extend(self.strategies().into_iter().flat_map(Strategy::series));
        if self.has_income_benefits(&self.contracts) {
            series.insert(Series::Yield(Tenor::Years10));
        }
        series.into_iter().collect()
    }

    pub(in crate::va) fn funds_held(&self, contracts: &[Contract]) -> Vec<bool> {
        let mut held = vec![false; self.funds.len()];
        for contract in contracts {
            contract.holdings.iter().for_each(|holding| held[holding.fund] = true);
            self.products[contract.product]
                .target_weights
                .iter()
                .for_each(|&(fund, _)| held[fund] = true);
        }
        held
    }

    pub(in crate::va) fn has_income_benefits(&self, contracts: &[Contract]) -> bool {
        let benefit = |contract: &Contract| self.products[contract.product].benefit();
        contracts.iter().any(|contract| matches!(benefit(contract), Some(Benefit::Income { .. })))
    }

    pub(crate) fn maturity_month(&self, contract: &Contract) -> Option<usize> {
        self.products[contract.product].maturity_month(contract)
    }

    /// The months from issue until a benefit is first due.
    pub(crate) fn months_of(&self, wait: Wait, contract: &Contract) -> u32 {
        let by_age =
            || self.maturity_month(contract).map_or(u32::MAX, |month| contract.duration(month));
        match wait {
            Wait::Years(years) => 12 * years,
            Wait::Maturity => contract.months_to_maturity.unwrap_or_else(by_age),
        }
    }

    /// Each contract's [`Self::last_month`], worked out once for those that are alike.
    pub fn last_months(&self, limit: usize) -> Vec<usize> {
        let of_chunk = |contracts: &[Contract]| -> Vec<usize> {
            let mut known = HashMap::new();
            let last = |one: &Contract| {
                // Only the month of the policy year and the attained age matter to an ultimate table.
                let assumed = &self.products[one.product].assumptions;
                let is_select = [&assumed.mortality.table, &assumed.annuity_table.table]
                    .iter()
                    .any(|table| !table.of(one.life.sex).select.values.is_empty());
                if is_select || one.details().joint.is_some() {
                    return self.last_month(one, limit);
                }
                let key = (
                    one.product,
                    one.life.sex,
                    one.age(1),
                    one.months_in_force % 12,
                    self.maturity_month(one),
                    assumed
                        .mortality_factors
                        .as_ref()
                        .map(|_| self.benefit_type(one).mortality_group()),
                );
                *known.entry(key).or_insert_with(|| self.last_month(one, limit))
            };
            contracts.iter().map(last).collect()
        };
        self.contracts.par_chunks(1 << 17).flat_map_iter(of_chunk).collect()
    }

    /// The month in which a contract ends, by maturity or certain death, or else `limit`.
    pub fn last_month(&self, contract: &Contract, limit: usize) -> usize {
        let mut limit = self.maturity_month(contract).map_or(limit, |month| month.min(limit));
        let product = &self.products[contract.product];
        if product.is_payout() {
            limit =
                limit.min(annuitant_deaths::<f64>(self.valuation_month, product, contract).len());
        }
        let mortality = self.mortality(contract);
        // A rate can change only in the first month of a policy year or of a calendar year.
        let first_of =
            |months_gone: i32| (1 + (-months_gone).rem_euclid(12) as usize..=limit).step_by(12);
        let month_of_year = self.valuation_month.since(CalendarMonth::new(0, 1)) + 1;
        let certain_death = |life: Life| {
            let all_die = |&month: &usize| {
                let year = self.valuation_month.year_after(month);
                mortality.is_certain(life.sex, life.issue_age, contract.policy_year(month), year)
            };
            let starts = [contract.months_in_force as i32, month_of_year]
                .map(|gone| first_of(gone).find(all_die));
            starts.into_iter().chain([Some(1).filter(all_die)]).flatten().min().unwrap_or(limit)
        };
        contract.lives().map(certain_death).max().unwrap_or(limit)
    }
}
