//! A ratchet that lifts the roll-up base too (`docs/features.md`).

use super::events::{ContractRider, Feature, Growth, Names};
use crate::number::Number;
use crate::va::state::Guarantee;

#[derive(Clone)]
pub(super) struct Stacking;

impl<N: Number> Feature<N> for Stacking {
    #[inline(always)]
    fn open(_: N, stated: &ContractRider<'_>, _: &mut Guarantee<N>) -> Option<Self> {
        stated.rider.stacked.then_some(Self)
    }

    fn balances(&mut self) -> Vec<(Names, &mut N)> {
        Vec::new()
    }

    #[inline(always)]
    fn after_growth(&mut self, guarantee: &mut Guarantee<N>, growth: &Growth<'_, N>) {
        if growth.ratchets {
            guarantee.rollup_base = guarantee.rollup_base.max(growth.high);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::va::model::{Ratchet, Rider};
    use crate::va::testing::{Case, assert_near};

    #[test]
    fn the_roll_up_goes_on_from_the_ratchet() {
        let amounts = |stacked| {
            let rider =
                Rider { rollup: 0.1.into(), ratchet: Ratchet::Yearly, stacked, ..Rider::default() };
            Case::death(rider).returning(&[(1, 1.0)]).death_amounts([12, 24])
        };
        assert_near(amounts(true), [200.0, 220.0]);
        assert_near(amounts(false), [200.0, 200.0]);
    }
}
