//! A floor under a withdrawal benefit's base, given once to a contract that has taken nothing (`docs/features.md`).

use super::events::{ContractRider, Feature, Growth, Names, Premium};
use crate::number::{Number, Scalar};
use crate::va::state::Guarantee;

#[derive(Clone)]
pub(super) struct LateFloor<N: Number> {
    multiple: N::Scalar,
    floor: N::Scalar,
    policy_year: u32,
}

impl<N: Number> Feature<N> for LateFloor<N> {
    #[inline(always)]
    fn open(_: N, stated: &ContractRider<'_>, _: &mut Guarantee<N>) -> Option<Self> {
        let (policy, input) = (stated.policy, N::Scalar::input);
        let terms = policy.withdrawal_terms().filter(|_| stated.is_living)?.late_floor?;
        let multiple = input("late_floor.multiple", terms.multiple);
        let own = policy.detail("late_floor", |its| its.late_floor);
        Some(Self {
            multiple,
            floor: own.unwrap_or(multiple * policy.premium()),
            policy_year: terms.years.max(terms.age.saturating_sub(policy.contract.life.issue_age)),
        })
    }

    fn balances(&mut self) -> Vec<(Names, &mut N)> {
        Vec::new()
    }

    #[inline(always)]
    fn premium(&mut self, premium: &Premium<N>) {
        self.floor = self.floor
            + if premium.policy_year == 1 { premium.due * self.multiple } else { premium.due };
    }

    #[inline(always)]
    fn after_growth(&mut self, guarantee: &mut Guarantee<N>, growth: &Growth<'_, N>) {
        if growth.is_anniversary && growth.policy_year == self.policy_year && !growth.has_withdrawn
        {
            guarantee.base = guarantee.base.max(guarantee.base.splat(self.floor));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::va::model::{LateFloor, Rider, WithdrawalTerms};
    use crate::va::testing::{Case, assert_near};

    #[test]
    fn it_comes_at_the_later_date_even_after_growth_stops_and_only_with_no_withdrawal() {
        let late_floor = Some(LateFloor { multiple: 2.0, years: 1, age: 62 });
        let case = || {
            Case::glwb(
                Rider { growth_stops_at_age: Some(60), ..Rider::default() },
                WithdrawalTerms { late_floor, ..WithdrawalTerms::default() },
            )
        };
        let amounts = |case: Case| [12, 24].map(|month| case.months()[month].living.amount());
        assert_near(amounts(case()), [100.0, 200.0]);
        assert_near(amounts(case().with(3, 0.0, 1.0)), [100.0, 100.0]);
    }
}
