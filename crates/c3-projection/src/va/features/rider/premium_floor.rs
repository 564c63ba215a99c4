//! A floor under the death benefit of the premiums paid, which withdrawals do not reduce (`docs/features.md`).

use super::events::{ContractRider, Feature, Growth, Names, Premium};
use crate::number::Number;
use crate::va::state::Guarantee;

#[derive(Clone)]
pub(super) struct PremiumFloor<N>(N);

impl<N: Number> Feature<N> for PremiumFloor<N> {
    #[inline(always)]
    fn open(zero: N, stated: &ContractRider<'_>, guarantee: &mut Guarantee<N>) -> Option<Self> {
        let paid = stated.rider.premium_floor.then_some(zero.splat(stated.policy.premium()))?;
        guarantee.base = guarantee.base.max(paid);
        Some(Self(paid))
    }

    fn balances(&mut self) -> Vec<(Names, &mut N)> {
        vec![(["premiums_paid"; 2], &mut self.0)]
    }

    #[inline(always)]
    fn premium(&mut self, premium: &Premium<N>) {
        self.0 = self.0 + premium.paid;
    }

    #[inline(always)]
    fn after_withdrawal(&mut self, guarantee: &mut Guarantee<N>, _: N, _: N) {
        guarantee.base = guarantee.base.max(self.0);
    }

    /// A reduction may have waited for the anniversary.
    #[inline(always)]
    fn before_growth(&mut self, guarantee: &mut Guarantee<N>, _: &mut Growth<'_, N>) {
        guarantee.base = guarantee.base.max(self.0);
    }

    #[inline(always)]
    fn keep_only(&mut self, goes_on: N::Mask) {
        self.0 = self.0.only(goes_on);
    }
}

#[cfg(test)]
mod tests {
    use crate::va::model::{Ratchet, Rider};
    use crate::va::testing::{Case, assert_near};

    #[test]
    fn withdrawals_take_a_ratchet_down_only_to_the_premiums() {
        let amounts = |rider: Rider| {
            let case =
                Case::death(Rider { premium_floor: true, ratchet: Ratchet::Yearly, ..rider });
            let case = case.returning(&[(1, 1.0)]).with(13, 0.0, 50.0).with(14, 0.0, 120.0);
            case.with(15, 10.0, 0.0).with(25, 0.0, 40.0).death_amounts([12, 13, 14, 15, 24, 25])
        };
        assert_near(amounts(Rider::default()), [200.0, 150.0, 100.0, 110.0, 110.0, 110.0]);
        let deferred = Rider { reduces_on_anniversary: true, ..Rider::default() };
        assert_near(amounts(deferred), [200.0, 200.0, 200.0, 210.0, 110.0, 110.0]);
        assert_near([amounts(Rider { ends_with_account: true, ..Rider::default() })[5]], [0.0]);
    }
}
