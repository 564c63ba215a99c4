//! The standard scenarios of AG 43 (appendix 3) and C-3 Phase II (step 3 of LR027's line 37). Each traces
//! every contract through the production month, on prescribed assumptions. Neither text could be read.

mod basic_reserve;
mod credit;
mod net_revenue;
mod setting;
mod terms;

use std::collections::{BTreeMap, HashMap};

use c3_projection::Engine;
use c3_projection::va::{Block, CashFlows, Cell, Contract, Flow, Pools, Term, TracedMonth, Tracer};
use c3_scenarios::{ScenarioSet, Tenor};
use ndarray::Array2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use terms::{Class, Margins, Returns, StandardScenario};

use crate::reinsurance::{share_kept, share_reserved};
use crate::rules::StandardAmounts;
use crate::{Rule, Settings};
use basic_reserve::BasicReserves;
use credit::{Credit, CreditRates, is_aggregate, opening_yield, reinsurance_credits, share_out};
use net_revenue::{NetRevenue, greatest_shortfall};

/// Contracts traced by one thread at a time. It sets the order of the sums.
const CHUNK: usize = 256;

/// One in-force row under AG 43's standard scenario.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "see docs/results.md")]
pub struct ContractStandard {
    pub basic_reserve: f64,
    pub basic_adjusted_reserve: f64,
    pub net_revenue_shortfall: f64,
    pub standard_scenario_reserve: f64,
}

fn annual_effective(bond_equivalent: f64) -> f64 {
    (1.0 + bond_equivalent / 2.0) * (1.0 + bond_equivalent / 2.0) - 1.0
}

/// What the traces of some in-force rows come to. Shards store it.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct TracedRows {
    /// For AG 43, each row's basic reserves; if it has a guarantee, its shortfall after and before reinsurance; and its place.
    rows: Vec<(BasicReserves, Option<[f64; 2]>, usize)>,
    /// For C-3 Phase II, their net revenue by year, after and before reinsurance.
    revenue: [Vec<f64>; 2],
    by_pool: BTreeMap<usize, CashFlows>,
}

impl TracedRows {
    fn add_revenue(&mut self, more: &[Vec<f64>; 2]) {
        for (total, more) in self.revenue.iter_mut().zip(more) {
            total.resize(total.len().max(more.len()), 0.0);
            total.iter_mut().zip(more).for_each(|(sum, revenue)| *sum += revenue);
        }
    }

    /// These rows, and then those.
    fn followed_by(mut self, later: Self) -> Self {
        self.add_revenue(&later.revenue);
        self.rows.extend(later.rows);
        for (pool, flows) in later.by_pool {
            self.by_pool.entry(pool).and_modify(|total| total.add(&flows)).or_insert(flows);
        }
        self
    }
}

/// One standard scenario, set up for one valuation.
pub struct StandardRun<'a> {
    rule: Rule,
    /// For AG 43, the block whose CARVM reserves are the basic ones.
    basic_block: Option<Block>,
    terms: &'a StandardScenario,
    company: &'a Block,
    block: Block,
    pools: Pools,
    set: &'a ScenarioSet,
    opening: Vec<f64>,
    settings: &'a Settings,
    discount_rate: Term,
}

impl<'a> StandardRun<'a> {
    /// That of AG 43 or of C-3 Phase II.
    pub fn new(
        terms: &'a StandardScenario,
        rule: Rule,
        company: &'a Block,
        set: &'a ScenarioSet,
        settings: &'a Settings,
    ) -> Self {
        let opening = set.path(0).row(0).to_vec();
        let by_treasury = || {
            (annual_effective(opening_yield(set.series(), &opening, Tenor::Years10)) + 0.005)
                .clamp(0.03, 0.09)
                .into()
        };
        let discount_rate = terms.discount_rate.clone().unwrap_or_else(by_treasury);
        let block = terms.block(company, &discount_rate, rule == Rule::C3p2);
        Self {
            rule,
            basic_block: (rule == Rule::Ag43).then(|| terms.basic_block(company)),
            terms,
            company,
            pools: settings.pools(&block),
            block,
            set,
            opening,
            settings,
            discount_rate,
        }
    }

    fn rate(&self, contract: &Contract) -> f64 {
        contract.term(&self.discount_rate, self.company.issue_year(contract))
    }

    /// Traces these in-force rows on all threads.
    pub fn trace(&self, rows: &[usize], engine: Engine<'_>) -> TracedRows {
        let any = self.block.tracer(self.set, 0).with(engine);
        let basic = self.basic_block.as_ref().map(|block| block.tracer(self.set, 0).with(engine));
        let trace = |rows| self.trace_chunk(rows, &any, basic.as_ref());
        let chunks: Vec<_> = rows.par_chunks(CHUNK).map(trace).collect();
        chunks.into_iter().fold(TracedRows::default(), TracedRows::followed_by)
    }

    /// Given a tracer of each block in any market.
    fn trace_chunk(
        &self,
        rows: &[usize],
        any: &Tracer<'_>,
        basic: Option<&Tracer<'_>>,
    ) -> TracedRows {
        let (series, months) = (self.set.series(), self.set.months());
        let (mut tracers, mut all) = (HashMap::new(), TracedRows::default());
        let rate_of = |row: &usize| self.rate(&self.company.contracts[*row]);
        for rows in rows.chunk_by(|a, b| rate_of(a) == rate_of(b)) {
            let rate = rate_of(&rows[0]);
            let [contracts, prescribed] = [self.company, &self.block]
                .map(|block| Vec::from_iter(rows.iter().map(|&row| &block.contracts[row])));
            let (tracer, basic_tracer) = tracers.entry(rate.to_bits()).or_insert_with(|| {
                let basic = basic.map(|any| any.on(&basic_reserve::path(series, months, rate)));
                (any.on(&self.terms.path(series, &self.opening, months, rate)), basic)
            });
            let basic = self.basic_block.as_ref().zip(basic_tracer.as_ref());
            let reserves = basic
                .map(|(block, tracer)| basic_reserve::reserves(block, tracer, &contracts, rate));
            for (at, traced) in tracer.trace_each(&prescribed, months).enumerate() {
                let (contract, product) =
                    (contracts[at], &self.company.products[contracts[at].product]);
                let pool = all.by_pool.entry(self.pools.place(contract.cell()));
                pool.or_insert_with(|| CashFlows::none(months)).add_traced(&traced);
                if let Some(reserves) = reserves.as_ref().map(|each| each[at]) {
                    let revenue =
                        self.net_revenue(contract, &traced, rate, reserves.amortization_months);
                    let is_guaranteed =
                        product.death_benefit.is_some() || traced[0].living.amount() > 0.0;
                    let shortfalls = revenue.map(|by_year| greatest_shortfall(&by_year, rate).0);
                    all.rows.push((reserves, is_guaranteed.then_some(shortfalls), rows[at]));
                } else {
                    let charged = product.months_of_charges(contract);
                    let after_tax = rate * (1.0 - self.settings.tax_rate);
                    all.add_revenue(&self.net_revenue(
                        contract,
                        &traced,
                        after_tax,
                        charged as usize,
                    ));
                }
            }
        }
        all
    }

    /// All the rows, and their flows by pool.
    fn joined(traced: Vec<TracedRows>) -> (TracedRows, Vec<CashFlows>) {
        let mut all = traced.into_iter().fold(TracedRows::default(), TracedRows::followed_by);
        all.rows.sort_by_key(|row| row.2);
        let totals = std::mem::take(&mut all.by_pool).into_values().collect();
        (all, totals)
    }

    fn net_revenue(
        &self,
        contract: &Contract,
        traced: &[TracedMonth],
        rate: f64,
        first_months: usize,
    ) -> [Vec<f64>; 2] {
        let has_death_benefit = self.block.products[contract.product].death_benefit.is_some();
        let revenue = NetRevenue {
            rule: self.rule,
            margins: &self.terms.margins,
            rate,
            first_months,
            has_death_benefit,
        };
        revenue.by_year(
            traced,
            contract.product,
            self.settings.treaties.iter().filter(|treaty| !is_aggregate(treaty)),
        )
    }

    /// The credits after and before reinsurance.
    fn credits(
        &self,
        totals: &[CashFlows],
        reinsurance_rate: f64,
        rates: impl Fn() -> CreditRates,
    ) -> [Vec<Credit<'a>>; 2] {
        let segments = self.block.segments.len();
        let mut hedges: Vec<Credit<'a>> =
            (0..segments).map(|segment| Credit { amount: 0.0, segment, products: None }).collect();
        if !self.settings.hedges.is_empty() {
            let (series, rates) = (self.set.series(), rates());
            let mut market: Array2<f64> =
                self.terms.path(series, &self.opening, 12, 0.0).into_owned();
            if let Some(at) = self.set.column(&c3_scenarios::Series::Yield(Tenor::Years10)) {
                market.column_mut(at).fill(self.opening[at]);
            }
            for hedge in &self.settings.hedges {
                hedges[hedge.segment].amount +=
                    self.terms.hedge_credit(hedge, series, &market.view().into(), &rates);
            }
        }
        let treaties = &self.settings.treaties;
        let ceded =
            reinsurance_credits(treaties, (self.pools.cells(), segments), totals, reinsurance_rate);
        [[hedges.clone(), ceded].concat(), hedges]
    }

    fn yield_at(&self, tenor: Tenor) -> f64 {
        opening_yield(self.set.series(), &self.opening, tenor)
    }

    /// The share of a product that is held: after reinsurance on side 0, and before it on side 1.
    fn held(&self, product: usize, side: usize) -> f64 {
        if side == 0 { share_kept(&self.settings.treaties, product) } else { 1.0 }
    }

    /// A row's modco reserve.
    fn modco_reserve(&self, contract: &Contract, side: usize) -> f64 {
        let reserved =
            if side == 0 { share_reserved(&self.settings.treaties, contract.product) } else { 1.0 };
        (reserved - self.held(contract.product, side))
            * contract.count
            * self.company.cash_value(contract)
    }

    /// AG 43's amount and each contract's part in it, after and before reinsurance.
    pub fn ag43(
        &self,
        traced: Vec<TracedRows>,
    ) -> ([StandardAmounts; 2], [Vec<ContractStandard>; 2]) {
        let (company, (TracedRows { rows, .. }, totals)) = (self.company, Self::joined(traced));

        let weight = |contract: &Contract| contract.count * contract.account();
        let total_weight: f64 = company.contracts.iter().map(weight).sum();
        let mean_rate = company
            .contracts
            .iter()
            .map(|contract| weight(contract) * self.rate(contract))
            .sum::<f64>()
            / total_weight.max(1e-9);
        let rates = || CreditRates {
            hedge_discount: annual_effective(self.yield_at(Tenor::Years1)),
            sale: self.yield_at(Tenor::Years5),
            tax_rate: 0.0,
        };
        let credits = self.credits(&totals, mean_rate, rates);
        let [(net, net_rows), (gross, gross_rows)] = [0, 1].map(|side| {
            let shortfalls: Vec<f64> =
                rows.iter().map(|row| row.1.map_or(0.0, |both| both[side])).collect();
            let shares = share_out(&credits[side], &company.contracts, &shortfalls);
            let mut amounts = StandardAmounts {
                by_segment: vec![0.0; company.segments.len()],
                ..StandardAmounts::default()
            };
            let one = |(at, contract): (usize, &Contract)| {
                let (reserves, is_guaranteed) = (&rows[at].0, rows[at].1.is_some());
                let (held, segment) = (self.held(contract.product, side), contract.segment);
                let modco = self.modco_reserve(contract, side);
                let (basic, own, credit) =
                    (held * reserves.basic + modco, shortfalls[at], shares[at]);
                let base = if is_guaranteed { held * reserves.adjusted + modco } else { basic };
                let reserve = (base + own - credit)
                    .max(held * contract.count * company.cash_value(contract) + modco);
                amounts.by_segment[segment] += reserve;
                amounts.base += base;
                amounts.net_revenue_shortfall += own;
                amounts.credit += credit;
                amounts.separate_account += basic * contract.separate_share(&company.funds);
                ContractStandard {
                    basic_reserve: basic,
                    basic_adjusted_reserve: base,
                    net_revenue_shortfall: own,
                    standard_scenario_reserve: reserve,
                }
            };
            let contracts: Vec<ContractStandard> =
                company.contracts.iter().enumerate().map(one).collect();
            (amounts, contracts)
        });
        ([net, gross], [net_rows, gross_rows])
    }

    /// C-3 Phase II's amount before its tax adjustment, after and before reinsurance.
    pub fn c3p2(&self, traced: Vec<TracedRows>) -> [StandardAmounts; 2] {
        let (Self { company, settings, .. }, (TracedRows { revenue, .. }, totals)) =
            (self, Self::joined(traced));
        let (rate, after_tax) = (self.discount_rate.steps.at(0), 1.0 - settings.tax_rate);

        let rates = || CreditRates {
            hedge_discount: rate * after_tax,
            sale: 2.0 * ((1.0 + rate).sqrt() - 1.0),
            tax_rate: settings.tax_rate,
        };
        let credits = self.credits(&totals, rate * after_tax, rates);
        [0, 1].map(|side| {
            let in_force = |year: usize| {
                let held = |(cell, flows): (&Cell, &CashFlows)| {
                    self.held(cell.product, side) * flows.get(Flow::InForce, 12 * year)
                };
                self.pools.cells().iter().zip(&totals).map(held).sum::<f64>()
            };
            let base: f64 = company
                .contracts
                .iter()
                .map(|c| {
                    self.held(c.product, side) * c.count * company.cash_value(c)
                        + self.modco_reserve(c, side)
                })
                .sum();
            let ((shortfall, year), credit) = (
                greatest_shortfall(&revenue[side], rate * after_tax),
                credits[side].iter().map(|credit| credit.amount).sum::<f64>(),
            );
            StandardAmounts {
                by_segment: vec![base + after_tax * shortfall - credit],
                base,
                net_revenue_shortfall: after_tax * shortfall,
                credit,
                separate_account: 0.0,
                share_gone: if in_force(0) > 0.0 {
                    1.0 - in_force(year) / in_force(0)
                } else {
                    0.0
                },
            }
        })
    }
}
