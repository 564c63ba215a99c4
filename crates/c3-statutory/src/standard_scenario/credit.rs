//! The credit for hedges, and for reinsurance that cannot be worked out contract by contract.

use c3_projection::va::{CashFlows, Cell, Contract, Flow};
use c3_scenarios::{Path, Series, Tenor};
use libm::pow;

use super::StandardScenario;
use crate::hedges::{HedgeFlows, Scenario};
use crate::reinsurance::Retained;
use crate::{Cession, Hedge, Instrument, Treaty};

/// The rates that a credit is valued at.
pub(super) struct CreditRates {
    /// Annual effective, for a hedge's cash flows.
    pub(super) hedge_discount: f64,
    /// Bond-equivalent, for selling it after a year.
    pub(super) sale: f64,
    pub(super) tax_rate: f64,
}

impl StandardScenario {
    /// A hedge's cash flows in the first year and its sale then, less its opening value. `market` is the
    /// scenario after the drop, with every yield at its opening value.
    pub(super) fn hedge_credit(
        &self,
        hedge: &Hedge,
        series: &[Series],
        market: &Path<'_>,
        rates: &CreditRates,
    ) -> f64 {
        let mut path = market.to_owned();
        for (at, one) in series.iter().enumerate() {
            if let Some(returns) = self.returns_of(one) {
                path[[1, at]] = (1.0 + path[[1, at]]) * (1.0 + returns.at_once) - 1.0;
            }
            if matches!(&hedge.instrument, Instrument::Option { on, .. } if *one == Series::Yield(on.rate))
            {
                path[[12, at]] = rates.sale;
            }
        }
        let mut flows = HedgeFlows::none(12);
        hedge.run_off(&Scenario { series, path: &path.into() }, &mut flows);
        let discount = |month: usize| pow(1.0 + rates.hedge_discount, -(month as f64) / 12.0);
        let received = (1..=12).map(|month| flows.cash[month] * discount(month)).sum::<f64>()
            + flows.value[12] * discount(12);
        (1.0 - rates.tax_rate) * (received - flows.value[0])
    }
}

/// Whether a treaty stays out of each contract's net revenue. Coinsurance goes in as if it had no cap.
pub(super) fn is_aggregate(treaty: &Treaty) -> bool {
    treaty.annual_claim_cap.is_some() && treaty.cession != Cession::Coinsurance
}

/// The value of some hedges, or of a capped treaty, and the contracts that it supports.
#[derive(Clone)]
pub(super) struct Credit<'a> {
    pub(super) amount: f64,
    pub(super) segment: usize,
    /// All of the segment's, if none.
    pub(super) products: Option<&'a [usize]>,
}

impl Credit<'_> {
    fn supports(&self, contract: &Contract) -> bool {
        contract.segment == self.segment
            && self.products.is_none_or(|products| products.contains(&contract.product))
    }
}

/// Each contract's share of the credits, which is at most its shortfall. Where no contract has a
/// shortfall a credit goes by account value, so that a cost is still counted.
pub(super) fn share_out(
    credits: &[Credit<'_>],
    contracts: &[Contract],
    shortfalls: &[f64],
) -> Vec<f64> {
    let mut shares = vec![0.0; contracts.len()];
    for credit in credits.iter().filter(|credit| credit.amount != 0.0) {
        let supported: Vec<usize> =
            (0..contracts.len()).filter(|&at| credit.supports(&contracts[at])).collect();
        let by_shortfall = supported.iter().any(|&at| shortfalls[at] > 0.0);
        let weight = |at: usize| match by_shortfall {
            true => shortfalls[at],
            false => contracts[at].count * contracts[at].account(),
        };
        let total: f64 = supported.iter().map(|&at| weight(at)).sum();
        for &at in supported.iter().filter(|_| total > 0.0) {
            shares[at] += credit.amount * weight(at) / total;
        }
    }
    shares.iter().zip(shortfalls).map(|(share, &shortfall)| share.min(shortfall)).collect()
}

/// What each capped treaty is worth to each segment, beyond what net revenue has counted.
pub(super) fn reinsurance_credits<'a>(
    treaties: &'a [Treaty],
    (cells, segments): (&[Cell], usize),
    gross: &[CashFlows],
    rate: f64,
) -> Vec<Credit<'a>> {
    let mut credits = Vec::new();
    for treaty in treaties.iter().filter(|treaty| treaty.annual_claim_cap.is_some()) {
        let mut amounts = vec![0.0; segments];
        let mut add = |treaty: &Treaty, sign: f64| {
            for (cell, value) in cells.iter().zip(treaty_values(treaty, cells, gross, rate)) {
                amounts[cell.segment] += sign * value;
            }
        };
        add(treaty, 1.0);
        if !is_aggregate(treaty) {
            add(&Treaty { annual_claim_cap: None, ..treaty.clone() }, -1.0);
        }
        let products = Some(treaty.products.as_slice());
        let credit = |(segment, amount)| Credit { amount, segment, products };
        credits.extend(amounts.into_iter().enumerate().map(credit));
    }
    credits
}

/// For each cell, the present value of a treaty's recoveries less its premiums.
fn treaty_values(treaty: &Treaty, cells: &[Cell], gross: &[CashFlows], rate: f64) -> Vec<f64> {
    let mut net: Vec<Retained> = gross.iter().cloned().map(Retained::all_of).collect();
    treaty.cede(cells, gross, &mut net);
    let value = |(gross, net): (&CashFlows, &Retained)| {
        let recovered = |flow, month| gross.get(flow, month) - net.flows.get(flow, month);
        let discount = |month: usize| pow(1.0 + rate, -(month as f64) / 12.0);
        let at_end = |month| {
            recovered(Flow::DeathClaims, month) + recovered(Flow::OtherClaims, month)
                - net.premiums[month]
        };
        (1..=gross.months())
            .map(|m| {
                recovered(Flow::WithdrawalClaims, m) * discount(m - 1) + at_end(m) * discount(m)
            })
            .sum()
    };
    gross.iter().zip(&net).map(value).collect()
}

/// An opening yield, which the set must have.
pub(super) fn opening_yield(series: &[Series], opening: &[f64], tenor: Tenor) -> f64 {
    series
        .iter()
        .zip(opening)
        .find(|(one, _)| **one == Series::Yield(tenor))
        .map(|(_, &rate)| rate)
        .expect("series are checked on loading")
}
