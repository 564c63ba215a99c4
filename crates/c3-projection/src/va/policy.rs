//! One contract with its product, from which each feature reads its terms.

use super::model::{
    Assumptions, Benefit, BenefitType, Block, Contract, Details, PrescribedWithdrawals, Product,
    Rider, Term, Transaction, WithdrawalTerms,
};
use crate::number::Scalar;

pub(super) struct Policy<'a> {
    pub(super) block: &'a Block,
    pub(super) contract: &'a Contract,
    /// Those like it that share its plan, where the lanes are contracts.
    pub(super) others: &'a [&'a Contract],
    /// Whether it is looked at after every month, so that each has a schedule of its own.
    pub(super) is_watched: bool,
    pub(super) product: &'a Product,
    pub(super) assumed: &'a Assumptions,
    /// In the standard projection: the prescribed withdrawals, and the type that picks among them.
    pub(super) by_type: Option<(&'a PrescribedWithdrawals, BenefitType)>,
    /// The product's living benefit, unless that type says that the contract has none.
    pub(super) benefit: Option<&'a Benefit>,
}

/// When one of a contract's cohorts withdraws. Nothing else tells it from the others.
#[derive(Debug, Clone, Copy)]
pub(super) struct Start {
    /// The attained age from which it takes regular withdrawals.
    pub(super) age: u32,
    /// That of its first withdrawal of any kind, which fixes the rate.
    pub(super) first_age: u32,
}

pub(super) fn a_month_of<R: Scalar>(name: &'static str, annual: f64) -> R {
    R::input(name, annual) / 12.0.into()
}

impl<'a> Policy<'a> {
    pub(super) fn new(block: &'a Block, contract: &'a Contract) -> Self {
        let product = &block.products[contract.product];
        let assumed = &product.assumptions;
        let withdrawals = assumed.prescribed.as_ref().and_then(|rules| rules.withdrawals.as_ref());
        let by_type = withdrawals.map(|rules| (rules, block.benefit_type(contract)));
        let benefit =
            product.benefit().filter(|_| by_type.is_none_or(|(_, kind)| kind.is_living()));
        Self { block, contract, others: &[], is_watched: false, product, assumed, by_type, benefit }
    }

    /// An amount in which contracts that are alike may differ.
    pub(super) fn each<R: Scalar>(&self, read: impl Fn(&Contract) -> R) -> R {
        R::of_each(&self.contract, self.others, |contract| read(contract))
    }

    /// The same for an input among the details, which they all have or all lack.
    pub(super) fn detail<R: Scalar>(
        &self,
        name: &'static str,
        read: impl Fn(&Details) -> Option<f64>,
    ) -> Option<R> {
        let first = read(self.contract.details())?;
        Some(self.each(|one| R::input(name, read(one.details()).unwrap_or(first))))
    }

    /// The premium or the withdrawal that is stated for this month, if one is.
    pub(super) fn transaction<R: Scalar>(
        &self,
        name: &'static str,
        month: usize,
        amount: fn(&Transaction) -> f64,
    ) -> Option<R> {
        let all = &self.contract.details.as_ref()?.transactions;
        let at = all.iter().position(|t| t.month == month && amount(t) > 0.0)?;
        Some(self.each(|one| R::entry(name, month as u32, amount(&one.details().transactions[at]))))
    }

    pub(super) fn starting_at(&self, age: u32) -> Start {
        Start { age, first_age: self.contract.first_withdrawal_age(age) }
    }

    pub(super) fn is_hybrid(&self) -> bool {
        matches!(self.by_type, Some((_, BenefitType::HybridIncome)))
    }

    pub(super) fn withdrawal_terms(&self) -> Option<&'a WithdrawalTerms> {
        match self.benefit {
            Some(Benefit::Withdrawal(terms)) => Some(terms),
            _ => None,
        }
    }

    /// A term at this age or policy year: the contract's own, or else its product's.
    pub(super) fn term<R: Scalar>(&self, name: &'static str, term: &Term, point: u32) -> R {
        self.contract
            .own(term)
            .map_or_else(|| R::step(name, &term.steps, point), |own| R::input(name, own))
    }

    /// The premiums paid before the valuation date.
    pub(super) fn premium<R: Scalar>(&self) -> R {
        self.each(|one| R::input("premium", one.premium))
    }

    /// The living benefit, unless it has ended before this month under every scenario.
    pub(super) fn living_rider(&self, month: usize) -> Option<&'a Rider> {
        let living = self.product.living_benefit.as_ref()?;
        let ended = match &living.benefit {
            Benefit::Accumulation { term, renews: false } => {
                self.contract.duration(month) > self.block.months_of(*term, self.contract)
            }
            Benefit::Withdrawal(terms) => {
                !terms.lifetime && self.contract.withdrawal_balance == 0.0
            }
            _ => self
                .product
                .last_exercise(self.contract)
                .is_some_and(|last| self.contract.duration(month) > last),
        };
        (!ended).then_some(&living.rider)
    }

    pub(super) fn withdraws_by_schedule_in(&self, policy_year: u32) -> bool {
        let contract = self.contract;
        contract.scheduled_withdrawals().any(|t| contract.policy_year(t.month) == policy_year)
    }
}
