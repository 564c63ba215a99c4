//! Withdrawals that reduce the guarantee only on the next anniversary (`docs/features.md`).

use super::events::{ContractRider, Feature, Growth, Names, names};
use crate::number::Number;
use crate::va::state::{Cut, Guarantee};

#[derive(Clone)]
pub(super) struct DeferredCuts<N> {
    dollars: N,
    factor: N,
}

impl<N: Number> DeferredCuts<N> {
    #[inline(always)]
    pub(super) fn defer(&mut self, cut: &Cut<N>) {
        if let Some(dollars) = cut.dollars {
            self.dollars = self.dollars + dollars;
        }
        self.factor = Cut { dollars: None, ..*cut }.of(self.factor);
    }
}

impl<N: Number> Feature<N> for DeferredCuts<N> {
    #[inline(always)]
    fn open(zero: N, stated: &ContractRider<'_>, _: &mut Guarantee<N>) -> Option<Self> {
        stated
            .rider
            .reduces_on_anniversary
            .then_some(Self { dollars: zero, factor: zero.constant(1.0) })
    }

    fn balances(&mut self) -> Vec<(Names, &mut N)> {
        vec![
            (names!("reduction_owed"), &mut self.dollars),
            (names!("factor_owed"), &mut self.factor),
        ]
    }

    #[inline(always)]
    fn before_growth(&mut self, guarantee: &mut Guarantee<N>, growth: &mut Growth<'_, N>) {
        if growth.is_anniversary {
            guarantee.cut(&Cut { dollars: Some(self.dollars), factor: Some(self.factor) });
            *self = Self { dollars: self.dollars.zero(), factor: self.factor.constant(1.0) };
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::va::model::Rider;
    use crate::va::testing::{Case, assert_near};

    #[test]
    fn a_years_withdrawals_come_off_on_the_anniversary() {
        let case = Case::death(Rider { reduces_on_anniversary: true, ..Rider::default() });
        assert_near(
            case.with(2, 0.0, 20.0).with(5, 0.0, 40.0).death_amounts([11, 12, 24]),
            [100.0, 40.0, 40.0],
        );
    }
}
