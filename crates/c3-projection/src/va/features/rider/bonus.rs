//! Simple interest on a bonus base, for a period that a step-up may restart (`docs/features.md`).

use super::events::{ContractRider, Feature, Growth, Names, Premium, names};
use crate::number::Number;
use crate::va::state::{Cut, Guarantee};

#[derive(Clone)]
pub(super) struct Bonus<N: Number> {
    rate: N::Scalar,
    years: u32,
    restarts_to_age: u32,
    pub(super) base: N,
    end_year: N,
}

impl<N: Number> Feature<N> for Bonus<N> {
    #[inline(always)]
    fn open(zero: N, stated: &ContractRider<'_>, guarantee: &mut Guarantee<N>) -> Option<Self> {
        let terms = stated.rider.bonus?;
        let base = stated.detail(|its| Some(stated.input(names!("bonus_base"), its.bonus_base?)));
        let end_year = stated.detail(|its| Some(f64::from(its.bonus_end_year?).into()));
        Some(Self {
            rate: stated.input(names!("benefit.bonus.rate"), terms.rate),
            years: terms.years,
            restarts_to_age: terms.restarts_to_age.unwrap_or(0),
            base: base.map_or(guarantee.base, |base| zero.splat(base)),
            end_year: zero.splat(end_year.unwrap_or(f64::from(terms.years).into())),
        })
    }

    fn balances(&mut self) -> Vec<(Names, &mut N)> {
        vec![(names!("bonus_base"), &mut self.base), (names!("bonus_end_year"), &mut self.end_year)]
    }

    #[inline(always)]
    fn premium(&mut self, premium: &Premium<N>) {
        self.base = self.base + premium.paid;
    }

    #[inline(always)]
    fn cut(&mut self, cut: &Cut<N>) {
        self.base = cut.of(self.base);
    }

    #[inline(always)]
    fn within_allowance(&mut self, _: N) {}

    #[inline(always)]
    fn beyond_allowance(&mut self, factor: N, guarantee: &Guarantee<N>) {
        let is_excess = factor.constant(1.0).exceeds(factor);
        self.base = N::select(is_excess, self.base.min(guarantee.amount()), self.base);
    }

    #[inline(always)]
    fn before_growth(&mut self, guarantee: &mut Guarantee<N>, growth: &mut Growth<'_, N>) {
        let is_forfeited = growth.is_withdrawing
            || growth.has_withdrawn && growth.policy.withdraws_by_schedule_in(growth.policy_year);
        if growth.is_anniversary && growth.can_grow && !is_forfeited {
            let is_over = self.base.constant(growth.policy_year.into()).exceeds(self.end_year);
            let bonus = N::select(is_over, self.base.zero(), self.base.times(self.rate));
            guarantee.base = guarantee.base + bonus.named("bonus");
        }
    }

    #[inline(always)]
    fn after_growth(&mut self, _: &mut Guarantee<N>, growth: &Growth<'_, N>) {
        if growth.ratchets {
            let stepped_up = growth.high.only(growth.high.exceeds(growth.before.base));
            if growth.age < self.restarts_to_age {
                let later = stepped_up.constant((growth.policy_year + self.years).into());
                self.end_year = N::select(stepped_up.exceeds(self.base), later, self.end_year);
            }
            self.base = self.base.max(stepped_up);
        }
    }

    #[inline(always)]
    fn keep_only(&mut self, goes_on: N::Mask) {
        self.base = self.base.only(goes_on);
    }
}

#[cfg(test)]
mod tests {
    use crate::va::model::{Bonus, Ratchet, Rider};
    use crate::va::testing::{Case, assert_near};

    #[test]
    fn it_is_simple_interest_for_a_period_that_a_step_up_restarts() {
        let bonus = Some(Bonus { rate: 0.1, years: 2, restarts_to_age: Some(80) });
        let case = Case::death(Rider { bonus, ratchet: Ratchet::Yearly, ..Rider::default() });
        assert_near(case.death_amounts([12, 24, 36]), [110.0, 120.0, 120.0]);
        assert_near(
            case.returning(&[(13, 1.0)]).death_amounts([24, 36, 48, 60]),
            [200.0, 220.0, 240.0, 240.0],
        );
    }
}
