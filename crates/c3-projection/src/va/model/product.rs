//! Contract terms, as plain data. Rates are annual.

use serde::Serialize;

use super::assumptions::Assumptions;
use super::contract::Contract;
use super::rider::{Benefit, LivingBenefit, Rider, Wait};
use super::term::Term;
use crate::Frequency;

/// A variable annuity product.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct Product {
    /// The name, as in the in-force column `product`.
    pub name: String,
    /// If it was put together for its contracts: the names of its plan, its death rider and its living rider.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parts: Option<[String; 3]>,
    /// The mortality and expense charge on the separate account, by policy year.
    pub me_charge: Term,
    /// How often it is taken.
    pub me_every: Frequency,
    /// The amount taken on each anniversary, by policy year.
    pub contract_fee: Term,
    /// The account from which that is waived.
    pub contract_fee_waived_from: Option<f64>,
    /// What a lapse leaves behind.
    pub surrender_charges: SurrenderCharges,
    /// The age at which a contract with no maturity date of its own ends.
    pub maturity_age: Option<u32>,
    /// The last policy year in which annual premiums are paid.
    pub premium_years: Option<u32>,
    /// How often the funds are put back to their target weights.
    pub rebalance_every: Option<Frequency>,
    /// Funds and their weights. If empty, the targets are the contract's weights at the valuation date.
    pub target_weights: Vec<(usize, f64)>,
    /// The guaranteed minimum death benefit.
    pub death_benefit: Option<Rider>,
    /// The guaranteed living benefit.
    pub living_benefit: Option<LivingBenefit>,
    /// The assumptions for its contracts.
    pub assumptions: Assumptions,
}

impl Product {
    /// The name of its plan (0), its death rider (1) or its living rider (2). A product is its own plan.
    pub fn part(&self, at: usize) -> &str {
        let has_it = [true, self.death_benefit.is_some(), self.living_benefit.is_some()][at];
        self.parts.as_ref().map_or(if has_it { &self.name } else { "" }, |parts| &parts[at])
    }

    /// What the living benefit pays, if there is one.
    pub fn benefit(&self) -> Option<&Benefit> {
        self.living_benefit.as_ref().map(|living| &living.benefit)
    }

    /// The living benefit's fee and growth, if there is one.
    pub fn living_rider(&self) -> Option<&Rider> {
        self.living_benefit.as_ref().map(|living| &living.rider)
    }

    /// Whether its contracts are immediate annuities.
    pub fn is_payout(&self) -> bool {
        matches!(self.benefit(), Some(Benefit::Payout { .. }))
    }

    /// The projection month in which a contract matures, if it does.
    pub fn maturity_month(&self, contract: &Contract) -> Option<usize> {
        let by_age = |age: u32| {
            12 * age.saturating_sub(contract.life.issue_age).max(contract.policy_year(1))
        };
        // Such a contract's date ends its first term, and not the contract.
        let renews = matches!(
            self.benefit(),
            Some(Benefit::Accumulation { term: Wait::Maturity, renews: true })
        );
        let duration =
            contract.months_to_maturity.filter(|_| !renews).or(self.maturity_age.map(by_age));
        duration
            .filter(|_| self.matures())
            .map(|duration| (duration - contract.months_in_force) as usize)
    }

    /// The months from the valuation date until the premiums paid so far bear no surrender charge.
    pub fn months_of_charges(&self, contract: &Contract) -> u32 {
        let latest = contract.details().past_premiums.iter().map(|&(paid, _)| paid).max();
        (latest.unwrap_or(0) + 12 * self.surrender_charges.years())
            .saturating_sub(contract.months_in_force)
    }

    /// The months from issue after which a GMIB can no longer be taken, if it has such an age.
    pub fn last_exercise(&self, contract: &Contract) -> Option<u32> {
        let &Benefit::Income { last_exercise_age, .. } = self.benefit()? else {
            return None;
        };
        Some(12 * last_exercise_age?.saturating_sub(contract.life.issue_age))
    }

    /// Whether its contracts end at a maturity age or date, and do not pay for life.
    pub fn matures(&self) -> bool {
        match self.benefit() {
            Some(Benefit::Withdrawal(terms)) => !terms.lifetime,
            Some(Benefit::Payout { .. }) => false,
            _ => true,
        }
    }
}

/// A surrender charge schedule.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct SurrenderCharges {
    /// For policy years 1, 2, ..., and 0 afterward.
    pub rates: Vec<f64>,
    /// What the rates apply to.
    pub basis: ChargeBasis,
    /// The share of that basis which is free of charge.
    pub free_withdrawal: f64,
}

impl SurrenderCharges {
    /// The last policy year with a charge.
    pub fn years(&self) -> u32 {
        self.rates.iter().rposition(|&rate| rate > 0.0).map_or(0, |at| at as u32 + 1)
    }

    /// 0 for a policy year in the charge period, 1 for the shock year after it, and 2 for any other.
    pub fn period(&self, policy_year: u32) -> usize {
        match self.years() {
            0 => 2,
            years => policy_year.saturating_sub(years).min(2) as usize,
        }
    }
}

/// What a surrender charge is a share of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "the names say it")]
pub enum ChargeBasis {
    #[default]
    Premium,
    Account,
    /// Each premium, at the rate for its own age.
    EachPremium,
}
