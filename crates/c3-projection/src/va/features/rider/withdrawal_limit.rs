//! Withdrawals that come off dollar for dollar up to a yearly limit, and pro rata beyond (`docs/features.md`).

use super::events::{ContractRider, Feature, Growth, Names, names};
use crate::number::Number;
use crate::va::model::Reduction;
use crate::va::state::{Cut, Guarantee, share_left};

#[derive(Clone)]
pub(super) struct WithdrawalLimit<N: Number> {
    /// Of the guarantee at the start of the policy year.
    share: N::Scalar,
    pub(super) left: N,
}

impl<N: Number> WithdrawalLimit<N> {
    #[inline(always)]
    pub(super) fn split(&mut self, withdrawal: N, account: N) -> Cut<N> {
        let dollars = withdrawal.min(self.left);
        self.left = self.left - dollars;
        Cut {
            dollars: Some(dollars),
            factor: Some(share_left(withdrawal - dollars, account - dollars)),
        }
    }
}

impl<N: Number> Feature<N> for WithdrawalLimit<N> {
    #[inline(always)]
    fn open(_: N, stated: &ContractRider<'_>, guarantee: &mut Guarantee<N>) -> Option<Self> {
        let share = match (stated.rider.withdrawals, stated.rider.withdrawal_limit) {
            (Reduction::DollarToLimit, Some(share)) => {
                stated.input(names!("benefit.withdrawal_limit"), share)
            }
            (Reduction::DollarToLimit, None) => stated.rollup_rate(),
            _ => return None,
        };
        Some(Self { share, left: guarantee.amount().times(share) })
    }

    fn balances(&mut self) -> Vec<(Names, &mut N)> {
        vec![(names!("limit_left"), &mut self.left)]
    }

    #[inline(always)]
    fn after_growth(&mut self, guarantee: &mut Guarantee<N>, growth: &Growth<'_, N>) {
        if growth.is_anniversary {
            self.left = guarantee.amount().times(self.share);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::va::model::{Reduction, Rider};
    use crate::va::testing::{Case, assert_near};

    /// Of 20 from an account of 50, the first 10 are dollars, and the rest a quarter of the 40 left.
    #[test]
    fn dollars_up_to_the_limit_and_pro_rata_beyond() {
        let rider = Rider {
            withdrawals: Reduction::DollarToLimit,
            withdrawal_limit: Some(0.1),
            ..Rider::default()
        };
        let case = Case::death(rider).returning(&[(1, -0.5)]).with(2, 0.0, 20.0).with(13, 0.0, 6.0);
        assert_near(case.death_amounts([2, 13]), [67.5, 61.5]);
    }
}
