//! A share of the contract's earnings, paid at death on top of any guarantee (`docs/features.md`).

use super::events::{ContractRider, Feature, Names, Premium};
use crate::number::{Number, Scalar};
use crate::va::state::{Guarantee, share_left};

#[derive(Clone)]
pub(super) struct Earnings<N: Number> {
    share: N::Scalar,
    /// A multiple of the net premium.
    cap: Option<N::Scalar>,
    /// Premiums, reduced pro rata by withdrawals.
    net_premium: N,
}

impl<N: Number> Feature<N> for Earnings<N> {
    #[inline(always)]
    fn open(zero: N, stated: &ContractRider<'_>, _: &mut Guarantee<N>) -> Option<Self> {
        let (terms, policy) = (stated.rider.earnings.as_ref()?, stated.policy);
        Some(Self {
            share: policy.term("earnings.share", &terms.share, policy.contract.life.issue_age),
            cap: terms.cap.map(|cap| N::Scalar::input("earnings.cap", cap)),
            net_premium: zero.splat(policy.premium()),
        })
    }

    fn balances(&mut self) -> Vec<(Names, &mut N)> {
        vec![(["net_premium"; 2], &mut self.net_premium)]
    }

    #[inline(always)]
    fn premium(&mut self, premium: &Premium<N>) {
        self.net_premium = self.net_premium + premium.paid;
    }

    #[inline(always)]
    fn after_withdrawal(&mut self, _: &mut Guarantee<N>, withdrawal: N, account: N) {
        self.net_premium = self.net_premium * share_left(withdrawal, account);
    }

    #[inline(always)]
    fn death_claim(&self, claim: N, account: N) -> N {
        let mut earnings = account.excess_over(self.net_premium);
        if let Some(cap) = self.cap {
            earnings = earnings.min(self.net_premium.times(cap));
        }
        claim + earnings.times(self.share).named("earnings_benefit")
    }
}

#[cfg(test)]
mod tests {
    use crate::va::flows::Flow;
    use crate::va::model::{Earnings, Rider};
    use crate::va::testing::{Case, assert_near};

    #[test]
    fn a_death_is_paid_a_share_of_the_capped_gain() {
        let earnings = Some(Earnings { share: 0.4.into(), cap: Some(1.0) });
        let mut case =
            Case::death(Rider { earnings, ..Rider::default() }).returning(&[(1, 0.5), (2, 1.0)]);
        case.product.assumptions.mortality.multiple = 1.0;
        let months = case.months();
        let each = |at: usize| {
            months[at].flow(Flow::DeathClaims) / (months[at - 1].in_force - months[at].in_force)
        };
        assert_near([each(1), each(2)], [20.0, 40.0]);
    }
}
