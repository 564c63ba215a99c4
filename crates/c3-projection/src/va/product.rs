//! Funds and contract terms, as plain data. Rates are annual.

use c3_scenarios::{Series, Tenor};
use serde::Serialize;

use super::{Assumptions, Benefit, Contract, LivingBenefit, Rider, Wait};
use crate::{Frequency, Steps};

/// Somewhere that a contract's money can be held.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Fund {
    /// The name, as in the in-force column `fund_NAME`.
    pub name: String,
    /// What it earns.
    pub kind: FundKind,
    /// The fund's own expense ratio.
    pub expense: f64,
    /// The guaranteed share of the fund's value that the insurer receives.
    pub revenue_share: f64,
    /// The further share that it expects, with no guarantee.
    pub expected_revenue_share: f64,
}

/// What a fund earns.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum FundKind {
    /// A separate account fund: the indices that it follows, with weights that add up to 1.
    Variable(Vec<(Series, f64)>),
    /// A fixed account, held in the general account.
    Fixed(Crediting),
}

/// The annual effective rate that a fixed account is credited.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Crediting {
    /// The least that it can be.
    pub guaranteed_rate: f64,
    /// The rate at the valuation date.
    pub declared_rate: f64,
    /// If given, it is reset after each projection year to the one-year yield plus this.
    pub renewal_spread: Option<f64>,
}

impl Fund {
    /// The series that its growth depends on.
    pub fn series(&self) -> Vec<Series> {
        match &self.kind {
            FundKind::Variable(mix) => mix.iter().map(|(index, _)| index.clone()).collect(),
            FundKind::Fixed(crediting) => {
                crediting.renewal_spread.map(|_| Series::Yield(Tenor::Years1)).into_iter().collect()
            }
        }
    }

    /// Whether it is a fixed account.
    pub fn is_fixed(&self) -> bool {
        matches!(self.kind, FundKind::Fixed(_))
    }
}

/// A fee or rate that may step with policy year or age, and that a contract may have its own of.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct Term {
    /// The product's.
    pub steps: Steps,
    /// The place of a contract's own in [`super::Details::own`].
    pub own: Option<usize>,
}

impl Term {
    /// Whether the product's rate is 0 throughout, and no contract has its own.
    pub fn is_nil(&self) -> bool {
        self.own.is_none() && self.steps.is_level_at(0.0)
    }
}

impl From<Steps> for Term {
    fn from(steps: Steps) -> Self {
        Self { steps, own: None }
    }
}

impl From<f64> for Term {
    fn from(rate: f64) -> Self {
        Self { steps: Steps::level(rate), own: None }
    }
}

/// A variable annuity product.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct Product {
    /// The name, as in the in-force column `product`.
    pub name: String,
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
    /// For policy years 1, 2, ..., and 0 afterwards.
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
}

/// What a surrender charge is a share of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "the names say it")]
pub enum ChargeBasis {
    #[default]
    Premium,
    Account,
}
