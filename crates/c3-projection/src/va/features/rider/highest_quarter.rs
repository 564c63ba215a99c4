//! A yearly ratchet to the highest of the year's four quarter ends (`docs/features.md`).

use super::events::{ContractRider, Feature, Growth, Names, Premium, names};
use crate::number::Number;
use crate::va::model::Ratchet;
use crate::va::state::{Cut, Guarantee};

#[derive(Clone)]
pub(super) struct HighestQuarter<N>(N);

impl<N: Number> Feature<N> for HighestQuarter<N> {
    #[inline(always)]
    fn open(zero: N, stated: &ContractRider<'_>, _: &mut Guarantee<N>) -> Option<Self> {
        let so_far = stated.detail(|its| its.highest_quarter.map(Into::into));
        let so_far = zero.splat(so_far.unwrap_or(0.0.into()));
        (stated.rider.ratchet == Ratchet::HighestQuarter).then_some(Self(so_far))
    }

    fn balances(&mut self) -> Vec<(Names, &mut N)> {
        vec![(names!("highest_quarter"), &mut self.0)]
    }

    #[inline(always)]
    fn premium(&mut self, premium: &Premium<N>) {
        self.0 = self.0 + premium.paid;
    }

    #[inline(always)]
    fn cut(&mut self, cut: &Cut<N>) {
        self.0 = cut.of(self.0);
    }

    #[inline(always)]
    fn before_growth(&mut self, _: &mut Guarantee<N>, growth: &mut Growth<'_, N>) {
        growth.high = self.0.max(growth.high);
        self.0 = if growth.is_anniversary { self.0.zero() } else { growth.high };
    }
}

#[cfg(test)]
mod tests {
    use crate::va::model::{Ratchet, Rider};
    use crate::va::testing::{Case, assert_near};

    #[test]
    fn a_quarter_ends_high_counts_on_the_anniversary_and_a_months_does_not() {
        let case = Case::death(Rider { ratchet: Ratchet::HighestQuarter, ..Rider::default() });
        let case = case.returning(&[(3, 0.5), (4, 1.0), (5, -0.8)]);
        assert_near(case.death_amounts([11, 12]), [100.0, 150.0]);
    }
}
