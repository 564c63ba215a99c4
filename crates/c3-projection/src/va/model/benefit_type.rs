//! What a contract has in force at the valuation date, which picks its prescribed assumptions
//! (VM-21 section 6.C.1).

use std::borrow::Cow;

use super::block::Block;
use super::contract::{Bases, Contract, RiderDetails};
use super::rider::{Benefit, Ratchet, Reduction, Rider};
use crate::mortality::Mortality;

/// A roll-up base within this share of its cap has reached it.
const AT_THE_CAP: f64 = 1.0 - 1e-9;

/// A contract's guaranteed benefit type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BenefitType {
    /// No living benefit, and no death benefit that still grows.
    Level,
    /// No living benefit, and a death benefit with guaranteed growth still to come.
    GrowingDeath,
    /// A GMAB.
    Accumulation,
    /// A traditional GMIB with no guaranteed growth left.
    LevelIncome,
    /// One with some.
    GrowingIncome,
    /// A GMIB issued with guaranteed growth and dollar-for-dollar withdrawals up to a limit.
    HybridIncome,
    /// A GMWB, for life or for a term.
    Withdrawal,
    /// A payout annuity with a floor.
    PayoutFloor,
}

impl BenefitType {
    /// Its column of the Fx tables: with a living benefit, with a roll-up death benefit, or other.
    pub(in crate::va) fn mortality_group(self) -> usize {
        match self {
            Self::GrowingDeath => 1,
            Self::Level => 2,
            _ => 0,
        }
    }

    /// Whether it is one of the living benefits.
    pub(in crate::va) fn is_living(self) -> bool {
        self.mortality_group() == 0
    }

    /// Whether it has a yearly limit of withdrawals, which start at some age.
    pub fn has_allowance(self) -> bool {
        matches!(self, Self::Withdrawal | Self::HybridIncome)
    }
}

impl Rider {
    fn years_to_stop(&self, contract: &Contract) -> u32 {
        self.growth_stops_at_age.map_or(u32::MAX, |age| age.saturating_sub(contract.life.issue_age))
    }

    /// The anniversaries from issue on which the roll-up and the bonus are credited, with no
    /// withdrawal or step-up. `u32::MAX` stands for no end.
    pub fn years_of_growth(&self, contract: &Contract) -> [u32; 2] {
        let (rate, stop) =
            (contract.term(&self.rollup, contract.life.issue_age), self.years_to_stop(contract));
        let grown = std::iter::successors(Some(1.0), |base| Some(base * (1.0 + rate)));
        let to_cap = |cap: f64| grown.take(200).position(|base| base >= AT_THE_CAP * cap);
        let ends = [self.rollup_years, self.rollup_cap.and_then(to_cap).map(|years| years as u32)];
        [
            if rate > 0.0 { ends.into_iter().flatten().fold(stop, u32::min) } else { 0 },
            self.bonus.filter(|bonus| bonus.rate > 0.0).map_or(0, |bonus| bonus.years.min(stop)),
        ]
    }

    /// Whether the next anniversary brings growth that does not depend on the account.
    fn still_grows(&self, contract: &Contract, bases: Bases, details: &RiderDetails) -> bool {
        let year = contract.policy_year(1);
        let cap = self.rollup_cap.map(|cap| details.rollup_cap.unwrap_or(cap * contract.premium));
        let rolls_up = contract.term(&self.rollup, contract.life.issue_age) > 0.0
            && self.rollup_years.is_none_or(|years| year <= years)
            && (bases.rollup_base > 0.0 || self.stacked)
            && cap.is_none_or(|cap| bases.rollup_base < AT_THE_CAP * cap);
        let has_bonus = self.bonus.is_some_and(|bonus| {
            bonus.rate > 0.0 && year <= details.bonus_end_year.unwrap_or(bonus.years)
        });
        (rolls_up || has_bonus) && year <= self.years_to_stop(contract)
    }
}

impl Block {
    /// A living benefit that has matured, is paid up, or guarantees nothing, is not in force.
    fn living_type(&self, contract: &Contract) -> Option<BenefitType> {
        let living = self.products[contract.product].living_benefit.as_ref()?;
        let (rider, details) = (&living.rider, contract.details());
        let amounts =
            [details.withdrawal_base, details.living.bonus_base.filter(|_| rider.bonus.is_some())];
        let guarantees = contract.living.amount() > 0.0
            || rider.ratchet != Ratchet::Never
            || amounts.into_iter().flatten().any(|amount| amount > 0.0);
        let has_ended = self.products[contract.product]
            .last_exercise(contract)
            .is_some_and(|last| last <= contract.months_in_force);
        match &living.benefit {
            Benefit::Accumulation { renews: true, .. } => Some(BenefitType::Accumulation),
            Benefit::Accumulation { term, .. } => {
                let is_running = contract.months_in_force < self.months_of(*term, contract);
                (guarantees && is_running).then_some(BenefitType::Accumulation)
            }
            Benefit::Withdrawal(terms) if !terms.lifetime && contract.withdrawal_balance == 0.0 => {
                None
            }
            Benefit::Withdrawal(terms) => {
                (guarantees || terms.late_floor.is_some()).then_some(BenefitType::Withdrawal)
            }
            _ if !guarantees || has_ended => None,
            Benefit::Payout { .. } => Some(BenefitType::PayoutFloor),
            // The cohorts have a hybrid withdraw just after its growth ends, so it stays one.
            Benefit::Income { .. }
                if rider.withdrawals == Reduction::DollarToLimit
                    && rider.years_of_growth(contract) != [0, 0] =>
            {
                Some(BenefitType::HybridIncome)
            }
            Benefit::Income { .. } => {
                Some(match rider.still_grows(contract, contract.living, &details.living) {
                    true => BenefitType::GrowingIncome,
                    false => BenefitType::LevelIncome,
                })
            }
        }
    }

    /// A contract's type at the valuation date.
    pub fn benefit_type(&self, contract: &Contract) -> BenefitType {
        let grows =
            |rider: &Rider| rider.still_grows(contract, contract.death, &contract.details().death);
        self.living_type(contract).unwrap_or_else(|| {
            match self.products[contract.product].death_benefit.as_ref().is_some_and(grows) {
                true => BenefitType::GrowingDeath,
                false => BenefitType::Level,
            }
        })
    }

    /// A contract's mortality, with the factors of its type if there are any.
    pub(in crate::va) fn mortality(&self, contract: &Contract) -> Cow<'_, Mortality> {
        let assumed = &self.products[contract.product].assumptions;
        let Some(by_type) = &assumed.mortality_factors else {
            return Cow::Borrowed(&assumed.mortality);
        };
        let factors = by_type[self.benefit_type(contract).mortality_group()].clone();
        Cow::Owned(Mortality { factors: Some(factors), ..assumed.mortality.clone() })
    }
}
