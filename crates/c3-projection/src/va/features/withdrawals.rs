//! Withdrawals that no guarantee sets: partial, excess, scheduled and automatic ones
//! (`docs/features.md`; VM-21 section 6.C.4).

use crate::number::{Number, Scalar};
use crate::va::model::{Automatic, BenefitType, ChargeBasis};
use crate::va::policy::{Policy, a_month_of};
use crate::va::schedule::When;
use crate::va::shape::Shape;

/// The yearly amount of an automatic withdrawal.
pub(in crate::va) fn automatic_amount<R: Scalar>(policy: &Policy<'_>) -> Option<R> {
    policy.detail("automatic_withdrawal", |its| match its.automatic_withdrawal? {
        Automatic::Amount(amount) => Some(amount),
        Automatic::Maximum => None,
    })
}

/// Whether prescribed withdrawals in this policy year stop at the free amount, given that
/// surrender charges are on this basis (section 6.C.4, second paragraph).
fn stops_at_free_amount(policy: &Policy<'_>, policy_year: u32, basis: ChargeBasis) -> bool {
    let charges = &policy.product.surrender_charges;
    let rate = charges.rates.get(policy_year as usize - 1);
    policy.by_type.is_some()
        && (charges.basis == ChargeBasis::Account) == (basis == ChargeBasis::Account)
        && rate.is_some_and(|&rate| rate > 0.0)
}

/// A month's share of the account, where there is no withdrawal benefit.
pub(in crate::va) fn partial_rate<R: Scalar>(policy: &Policy<'_>, month: usize) -> Option<R> {
    let contract = policy.contract;
    if contract.details().automatic_withdrawal.is_some()
        || policy.by_type.is_some() && contract.has_withdrawal_program()
    {
        return None;
    }
    // Section 6.C.4.b to e, and k.
    let by_type = policy.by_type.and_then(|(rules, kind)| {
        let [level, growing_death, level_living, growing_income] = rules.partial?;
        Some(match kind {
            BenefitType::Level => level,
            BenefitType::GrowingDeath => growing_death,
            BenefitType::Accumulation | BenefitType::LevelIncome => level_living,
            BenefitType::GrowingIncome => growing_income,
            BenefitType::HybridIncome | BenefitType::Withdrawal | BenefitType::PayoutFloor => 0.0,
        })
    });
    let mut rate: R = match by_type {
        Some(rate) => R::input("partial_withdrawal", rate),
        None => {
            R::step("partial_withdrawal", &policy.assumed.partial_withdrawal, contract.age(month))
        }
    };
    if stops_at_free_amount(policy, contract.policy_year(month), ChargeBasis::Account) {
        rate = rate.min(policy.product.surrender_charges.free_withdrawal.into());
    }
    (rate.value() > 0.0).then(|| rate / 12.0.into())
}

/// A month's free amount, where that is a share of these premiums.
pub(in crate::va) fn free_amount<R: Scalar>(
    policy: &Policy<'_>,
    policy_year: u32,
    premiums: R,
) -> Option<R> {
    let free = policy.product.surrender_charges.free_withdrawal;
    stops_at_free_amount(policy, policy_year, ChargeBasis::Premium)
        .then(|| a_month_of::<R>("free_withdrawal", free) * premiums)
}

/// What a contract takes as a habit, beyond its regular or partial withdrawal.
#[derive(Clone, Copy)]
enum Habit<R> {
    None,
    /// A monthly share of the account, once guaranteed withdrawals have started.
    Excess(R),
    /// A payment each period, of which the regular withdrawal is a part.
    BeyondRegular(R),
    /// With no withdrawal benefit: a monthly amount, or else the whole dollar-for-dollar limit.
    Program(Option<R>),
    /// A hybrid's yearly share of that limit, from its start age (section 6.C.4.g and h).
    ShareOfLimit(R),
}

pub(in crate::va) struct OtherWithdrawals<R> {
    habit: Habit<R>,
    /// Whether they stop at the allowance or the limit (section 6.C.4, first paragraph).
    is_cut: bool,
}

impl<R: Scalar> OtherWithdrawals<R> {
    pub(in crate::va) fn new(policy: &Policy<'_>) -> Self {
        let is_cut = policy.by_type.is_some_and(|(_, kind)| kind.has_allowance());
        let (yearly, excess) = (automatic_amount::<R>(policy), policy.assumed.excess_withdrawal);
        let habit =
            match (policy.withdrawal_terms(), policy.contract.details().automatic_withdrawal) {
                (Some(terms), Some(_)) => yearly
                    .filter(|_| !is_cut)
                    .map(|yearly| Habit::BeyondRegular(yearly / terms.every.per_year().into())),
                (Some(_), None) => {
                    (excess > 0.0).then(|| Habit::Excess(a_month_of("excess_withdrawal", excess)))
                }
                (None, Some(_)) => Some(Habit::Program(yearly.map(|yearly| yearly / 12.0.into()))),
                (None, None) => {
                    let hybrid = policy.by_type.filter(|_| policy.is_hybrid());
                    hybrid.map(|(rules, _)| Habit::ShareOfLimit(rules.hybrid_utilization.into()))
                }
            };
        Self { habit: habit.unwrap_or(Habit::None), is_cut }
    }

    pub(in crate::va) fn shape(&self) -> Shape {
        match self.habit {
            Habit::None => Shape(0),
            Habit::Excess(_) => Shape::EXCESS,
            _ => Shape::RARE,
        }
    }

    #[inline(always)]
    fn habit_in(&self, when: &When<'_, R>) -> Habit<R> {
        let habit = match self.habit {
            habit if when.shape.covers(Shape::RARE) => habit,
            Habit::Excess(share) if when.shape.covers(Shape::EXCESS) => Habit::Excess(share),
            _ => Habit::None,
        };
        let is_due = match habit {
            Habit::None | Habit::Program(_) => true,
            Habit::Excess(_) => when.has_started(),
            Habit::BeyondRegular(_) => when.due.starts_withdrawal_period,
            Habit::ShareOfLimit(_) => when.has_started() && when.due.months_gone == 0,
        };
        if is_due { habit } else { Habit::None }
    }

    #[inline(always)]
    pub(in crate::va) fn are_due(&self, when: &When<'_, R>) -> bool {
        when.scheduled_withdrawal().is_some() || !matches!(self.habit_in(when), Habit::None)
    }

    /// What is withdrawn on top of the `regular` amount, when this much is `left` of the year's
    /// allowance or limit. The account must pay for all of it.
    #[inline(always)]
    pub(in crate::va) fn amount<N: Number<Scalar = R>>(
        &self,
        when: &When<'_, R>,
        account: N,
        regular: N,
        left: N,
    ) -> N {
        let (mut most, scheduled) = (left, when.scheduled_withdrawal());
        let mut asked = match self.habit_in(when) {
            Habit::None => account.zero(),
            Habit::Excess(share) => account.times(share),
            Habit::BeyondRegular(payment) => account.splat(payment).excess_over(regular),
            Habit::ShareOfLimit(share) => left.times(share),
            Habit::Program(amount) => {
                // A twelfth of the year's limit, as a share of what the earlier twelfths have left.
                let to_come = 12 - usize::from(when.due.months_gone).min(when.month - 1);
                let twelfth = left.times(R::from(1.0) / (to_come as f64).into());
                most = if scheduled.is_some() { left } else { twelfth };
                match amount {
                    Some(amount) => account.splat(amount),
                    None => twelfth,
                }
            }
        };
        if let Some(amount) = scheduled {
            asked = account.splat(amount) + asked;
        }
        if self.is_cut {
            asked = asked.min(most);
        }
        asked.min(account.excess_over(regular)).named("other_withdrawal")
    }
}

/// Both withdrawals. Where they take the whole account, their sum could fall a last bit short of it,
/// and the contract would go on as one that has money.
#[inline(always)]
pub(in crate::va) fn total<N: Number>(account: N, regular: N, other: N) -> N {
    N::select(account.excess_over(regular).exceeds(other), regular + other, regular.max(account))
}

#[cfg(test)]
mod tests {
    use crate::Steps;
    use crate::va::flows::Flow;
    use crate::va::model::{Automatic, Rider, WithdrawalTerms};
    use crate::va::testing::{Case, assert_near};

    #[test]
    fn withdrawals_that_take_the_account_leave_no_crumb() {
        for cents in 1..200 {
            let mut partial = Case::new();
            partial.product.assumptions.partial_withdrawal = Steps::level(0.97);
            let mut guaranteed = Case::glwb(Rider::default(), WithdrawalTerms::default());
            (guaranteed.contract.withdrawal_start_age, guaranteed.contract.living.base) =
                (60, 1234.5);
            for case in [partial, guaranteed] {
                let case = case.returning(&[(1, f64::from(cents) / 77.0)]).with(2, 0.0, 1e6);
                assert_eq!(case.months()[2].account, 0.0);
            }
        }
    }

    #[test]
    fn an_automatic_withdrawal_replaces_the_assumed_one_and_stops_with_the_account() {
        let mut case = Case::new().with(2, 0.0, 9.0);
        case.product.assumptions.partial_withdrawal = Steps::level(0.12);
        assert_near(case.flows(Flow::Account, [1, 2]), [99.0, 99.0 * 0.99 - 9.0]);
        case.contract.details.get_or_insert_default().automatic_withdrawal =
            Some(Automatic::Amount(360.0));
        assert_near(
            [1, 2, 3, 4, 5].map(|at| case.months()[at].withdrawals()),
            [30.0, 39.0, 30.0, 1.0, 0.0],
        );
    }
}
