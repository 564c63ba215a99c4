//! AG 43's basic and basic adjusted reserves: CARVM with the guarantees left out (appendix 3).

use c3_projection::mortality::Mortality;
use c3_projection::va::{
    Assumptions, Block, ChargeBasis, Contract, Flow, FundKind, SurrenderCharges, TracedMonth,
    Tracer, Transaction,
};
use c3_scenarios::{Path, Series};
use libm::pow;
use ndarray::Array2;

use super::StandardScenario;

/// One in-force row's reserves.
#[derive(Debug, Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(super) struct BasicReserves {
    pub(super) basic: f64,
    pub(super) adjusted: f64,
    /// The surrender charge amortization period.
    pub(super) amortization_months: usize,
}

impl StandardScenario {
    /// The company's contracts with charges but no guarantees, no lapses, and funds that earn what
    /// their indices do and no less.
    pub(super) fn basic_block(&self, company: &Block) -> Block {
        let mut block = company.clone();
        for fund in &mut block.funds {
            fund.expense = 0.0;
            if let FundKind::Fixed(crediting) = &mut fund.kind {
                (crediting.declared_rate, crediting.renewal_spread) =
                    (crediting.guaranteed_rate, None);
            }
        }
        for product in &mut block.products {
            let (mortality, annuity_table) = (
                Mortality::of_table(self.annuity_table.clone()),
                product.assumptions.annuity_table.clone(),
            );
            product.assumptions = Assumptions {
                mortality,
                annuity_table,
                guarantees_pay: false,
                ..Assumptions::default()
            };
        }
        block
    }
}

/// A market in which every index earns the valuation rate.
pub(super) fn path(series: &[Series], months: usize, rate: f64) -> Path<'static> {
    Array2::from_elem((months + 1, series.len()), pow(1.0 + rate, 1.0 / 12.0) - 1.0).into()
}

/// The best stream: its present value, its last month, and the charge on each contract then.
fn greatest(
    months: &[TracedMonth],
    contract: &Contract,
    rate: f64,
    charge_multiple: f64,
) -> (f64, usize, f64) {
    let (mut discount, mut paid, monthly) = (1.0, 0.0, pow(1.0 + rate, -1.0 / 12.0));
    let mut best = (f64::NEG_INFINITY, 0, 0.0);
    for (month, now) in months.iter().enumerate() {
        paid += discount * now.withdrawals();
        discount *= if month > 0 { monthly } else { 1.0 };
        paid += discount * now.accounts_at_death();
        let ends_a_year_of = |paid: u32| (contract.duration(month) - paid).is_multiple_of(12);
        let is_a_step = ends_a_year_of(0)
            || contract.details().past_premiums.iter().any(|&(paid, _)| ends_a_year_of(paid));
        if month == 0 || is_a_step || month + 1 == months.len() {
            let account = now.in_force * now.account;
            let charge = (now.flow(Flow::UnearnedCharges) * charge_multiple).min(account);
            let value = paid + discount * (account - charge);
            if value > best.0 {
                best = (value, month, if now.in_force > 0.0 { charge / now.in_force } else { 0.0 });
            }
        }
    }
    best
}

/// A contract that pays no more premiums, and withdraws only this.
fn stream(contract: &Contract, transactions: Vec<Transaction>) -> Contract {
    let mut contract = contract.starting_at(u32::MAX);
    let details = contract.details.get_or_insert_default();
    (details.annual_premium, details.transactions) = (0.0, transactions);
    details.automatic_withdrawal = None;
    contract
}

/// The free amount of each policy year, given the months of a contract that withdraws nothing.
fn free_withdrawals(
    charges: &SurrenderCharges,
    contract: &Contract,
    plain: &[TracedMonth],
) -> Vec<Transaction> {
    let free = charges.free_withdrawal;
    let starts = (1..plain.len())
        .filter(|&month| month == 1 || (contract.duration(month) - 1).is_multiple_of(12));
    let withdrawal = |(month, earlier): (usize, i32)| {
        let basis = match charges.basis {
            ChargeBasis::Premium | ChargeBasis::EachPremium => contract.premium,
            ChargeBasis::Account => plain[month - 1].account * pow(1.0 - free, earlier.into()),
        };
        Transaction { month, premium: 0.0, withdrawal: free * basis }
    };
    starts.zip(0..).map(withdrawal).collect()
}

/// `tracer` is of the basic block, in the market of the contracts' valuation rate.
pub(super) fn reserves(
    block: &Block,
    tracer: &Tracer<'_>,
    contracts: &[&Contract],
    rate: f64,
) -> Vec<BasicReserves> {
    let terms = |one: &Contract| {
        let charged = block.products[one.product].months_of_charges(one) as usize;
        // Once the charges are over, waiting only loses fees, unless a fixed account outruns the valuation rate.
        let wanted = if one.separate_share(&block.funds) < 1.0 { usize::MAX } else { charged };
        (one.product, charged, wanted)
    };
    let of_run = |contracts: &[&Contract]| {
        let (product, charged, wanted) = terms(contracts[0]);
        let charges = &block.products[product].surrender_charges;
        if block.products[product].is_payout() {
            let reserves = contracts.iter().map(|one| one.count * block.cash_value(one));
            let both = |basic| BasicReserves { basic, adjusted: basic, amortization_months: 0 };
            return reserves.map(both).collect();
        }
        let (free, mut all, mut withdrawing) = (charges.free_withdrawal, Vec::new(), Vec::new());
        let streams = Vec::from_iter(contracts.iter().map(|one| stream(one, Vec::new())));
        for (contract, plain) in contracts.iter().zip(tracer.trace_each(&streams, wanted)) {
            let (adjusted, month, charge) =
                greatest(&plain, contract, rate, if free < 1.0 { 1.0 / (1.0 - free) } else { 0.0 });
            // The charge is taken to be earned back at 1% of the account a year.
            let years_to_earn =
                if contract.account() > 0.0 { 100.0 * charge / contract.account() } else { 0.0 };
            all.push(BasicReserves {
                basic: greatest(&plain, contract, rate, 1.0).0,
                adjusted,
                amortization_months: month + (12.0 * years_to_earn).round() as usize,
            });
            if free > 0.0 && charged > 0 {
                withdrawing.push(stream(contract, free_withdrawals(charges, contract, &plain)));
            }
        }
        for (at, months) in tracer.trace_each(&withdrawing, wanted).enumerate() {
            all[at].basic = all[at].basic.max(greatest(&months, contracts[at], rate, 1.0).0);
        }
        all
    };
    contracts.chunk_by(|a, b| terms(a) == terms(b)).flat_map(of_run).collect()
}
