//! The most that the roll-up base grows to, as a multiple of premium (`docs/features.md`).

use super::events::{ContractRider, Feature, Growth, Names, Premium, names};
use crate::number::Number;
use crate::va::state::{Cut, Guarantee};

#[derive(Clone)]
pub(super) struct RollupCap<N: Number> {
    multiple: N::Scalar,
    pub(super) cap: N,
}

impl<N: Number> Feature<N> for RollupCap<N> {
    #[inline(always)]
    fn open(zero: N, stated: &ContractRider<'_>, _: &mut Guarantee<N>) -> Option<Self> {
        let multiple: N::Scalar =
            stated.input(names!("benefit.rollup_cap"), stated.rider.rollup_cap?);
        let cap = stated.detail(|its| its.rollup_cap.map(Into::into));
        let cap = cap.unwrap_or(multiple * stated.policy.premium());
        Some(Self { multiple, cap: zero.splat(cap) })
    }

    fn balances(&mut self) -> Vec<(Names, &mut N)> {
        vec![(names!("rollup_cap"), &mut self.cap)]
    }

    #[inline(always)]
    fn premium(&mut self, premium: &Premium<N>) {
        self.cap = self.cap + premium.paid.times(self.multiple);
    }

    #[inline(always)]
    fn cut(&mut self, cut: &Cut<N>) {
        self.cap = cut.of(self.cap);
    }

    /// A base that is over the cap already stays where it is.
    #[inline(always)]
    fn after_growth(&mut self, guarantee: &mut Guarantee<N>, growth: &Growth<'_, N>) {
        if growth.is_anniversary {
            guarantee.rollup_base =
                guarantee.rollup_base.min(self.cap.max(growth.before.rollup_base));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::va::model::Rider;
    use crate::va::testing::{Case, assert_near};

    #[test]
    fn the_cap_stops_the_roll_up_and_rises_with_a_premium() {
        let case =
            Case::death(Rider { rollup: 0.1.into(), rollup_cap: Some(1.15), ..Rider::default() });
        assert_near(case.with(25, 100.0, 0.0).death_amounts([12, 24, 36]), [110.0, 115.0, 230.0]);
    }
}
