//! A GLWB or GMWB: a yearly allowance that is paid even from an empty account
//! (`docs/features.md`, "Withdrawal benefits").

use super::withdrawals::automatic_amount;
use crate::number::{Number, Scalar};
use crate::va::model::WithdrawalTerms;
use crate::va::policy::{Policy, Start};
use crate::va::schedule::When;
use crate::va::shape::Shape;
use crate::va::state::{Cut, Guarantee, State, share_left};

/// The share of its allowance that is taken at this age, unless that is all or a stated amount.
pub(in crate::va) fn utilization<R: Scalar>(policy: &Policy<'_>, age: u32) -> Option<R> {
    let shares = &policy.assumed.utilization;
    let is_assumed =
        policy.contract.details().automatic_withdrawal.is_none() && !shares.is_level_at(1.0);
    is_assumed.then(|| R::step("utilization", shares, age))
}

#[derive(Clone, Copy)]
pub(in crate::va) struct Allowance<'a, N: Number> {
    terms: &'a WithdrawalTerms,
    reduces_base: bool,
    pub(in crate::va) pays_when_empty: bool,
    /// The yearly amount that the policyholder has asked for, and a period's.
    automatic: Option<[N::Scalar; 2]>,
    /// The rate for a year, and for one payment.
    rate: N,
    payment_rate: N,
    /// This policy year's other withdrawals that were within the allowance.
    used: N,
    /// What the rate applies to, where that can be more than the guarantee.
    pub(in crate::va) base: Option<N>,
    /// What a GMWB still has to pay.
    pub(in crate::va) balance: Option<N>,
}

impl<'a, N: Number> Allowance<'a, N> {
    #[inline(always)]
    pub(in crate::va) fn open(zero: N, policy: &Policy<'a>, start: Start) -> Option<Self> {
        let (terms, contract) = (policy.withdrawal_terms()?, policy.contract);
        let age = if terms.pays_when_empty {
            start.first_age.min(contract.age(1))
        } else {
            start.first_age
        };
        let rate: N::Scalar = policy.term("withdrawal_rates", &terms.rates, age);
        let per_year = N::Scalar::from(terms.every.per_year());
        let stated = policy.detail("withdrawal_base", |its| its.withdrawal_base);
        let base = stated.unwrap_or(0.0.into());
        let balance =
            policy.each(|one| N::Scalar::input("withdrawal_balance", one.withdrawal_balance));
        Some(Self {
            terms,
            reduces_base: terms.reduce_base,
            pays_when_empty: terms.pays_when_empty && policy.assumed.guarantees_pay,
            automatic: automatic_amount(policy)
                .map(|yearly: N::Scalar| [yearly, yearly / per_year]),
            rate: zero.splat(rate),
            payment_rate: zero.splat(rate / per_year),
            used: zero,
            base: (terms.reduce_base || stated.is_some() || !terms.lifetime)
                .then_some(zero.splat(base)),
            balance: (!terms.lifetime).then_some(zero.splat(balance)),
        })
    }

    /// A cohort that leaves the trunk takes the rate of its own first withdrawal.
    #[inline(always)]
    pub(in crate::va) fn branch_off(&mut self, policy: &Policy<'_>, start: Start) {
        if !self.terms.pays_when_empty {
            let rate: N::Scalar =
                policy.term("withdrawal_rates", &self.terms.rates, start.first_age);
            let payment_rate = rate / self.terms.every.per_year().into();
            (self.rate, self.payment_rate) = (self.rate.splat(rate), self.rate.splat(payment_rate));
        }
    }

    pub(in crate::va) fn shape(&self) -> Shape {
        let is_rare = self.automatic.is_some() || self.base.is_some() || self.balance.is_some();
        Shape::ALLOWANCE
            .with(Shape::PARTIAL_USE.when(self.pays_when_empty))
            .with(Shape::RARE.when(is_rare))
    }

    /// The yearly and the periodic amount that is asked for, or else the share of the allowance.
    #[inline(always)]
    fn asked(&self, when: &When<'_, N::Scalar>) -> (Option<[N::Scalar; 2]>, Option<N::Scalar>) {
        (
            when.shape.keeps(Shape::RARE, self.automatic),
            when.shape.keeps(Shape::PARTIAL_USE, when.schedule.utilization),
        )
    }

    #[inline(always)]
    fn basis(&self, living: &Guarantee<N>, shape: Shape) -> N {
        match shape.keeps(Shape::RARE, self.base) {
            Some(base) => base.max(living.amount()),
            None => living.amount(),
        }
    }

    /// A year's guaranteed withdrawals.
    #[inline(always)]
    pub(in crate::va) fn yearly(&self, living: &Guarantee<N>, shape: Shape) -> N {
        self.basis(living, shape) * self.rate
    }

    #[inline(always)]
    pub(in crate::va) fn start_policy_year(
        &mut self,
        policy: &Policy<'_>,
        when: &When<'_, N::Scalar>,
        account: N,
    ) {
        self.used = account.zero();
        let (terms, age) = (self.terms, when.schedule.age);
        if terms.pays_when_empty {
            // An empty account keeps the rate of the age at which it ran out, or waits for the first.
            let (now, held) =
                (account.splat(policy.term("withdrawal_rates", &terms.rates, age)), self.rate);
            let funded = if age > when.start.first_age { held } else { now };
            self.rate =
                N::select(account.is_positive(), funded, N::select(held.is_positive(), held, now));
            self.payment_rate = self.rate / account.constant(terms.every.per_year());
        }
    }

    /// Gives the part of a premium that counts, which is none once a GMWB is paid up.
    #[inline(always)]
    pub(in crate::va) fn add_premium(&mut self, living: &Guarantee<N>, mut premium: N) -> N {
        if let Some(balance) = &mut self.balance {
            premium = premium.only(balance.is_positive());
            *balance = *balance + premium;
        }
        if let Some(base) = &mut self.base {
            *base = base.max(living.amount()) + premium;
        }
        premium
    }

    #[inline(always)]
    pub(in crate::va) fn is_due(&self, when: &When<'_, N::Scalar>, account: N) -> bool {
        // Before the start age, a month with no empty account has nothing to work out.
        when.due.starts_withdrawal_period
            && (when.has_started()
                || when.shape.has(Shape::PARTIAL_USE, self.pays_when_empty)
                    && (when.shape.has(Shape::RARE, self.balance.is_some())
                        || N::any(account.constant(f64::MIN_POSITIVE).exceeds(account))))
    }

    /// The month's regular withdrawal, from the account or else from the insurer.
    #[inline(always)]
    pub(in crate::va) fn pay(&mut self, when: &When<'_, N::Scalar>, state: &mut State<N>) -> N {
        let (full, zero) =
            (self.basis(&state.living, when.shape) * self.payment_rate, state.account.zero());
        let is_funded = state.account.is_positive();
        let asked = match (when.due.starts_withdrawal_period, when.has_started()) {
            (true, true) => match self.asked(when) {
                (Some([_, payment]), _) => {
                    N::select(is_funded, full.min(full.splat(payment)), full)
                }
                (None, Some(share)) => N::select(is_funded, full.times(share), full),
                (None, None) => full,
            },
            (true, false) if when.shape.has(Shape::PARTIAL_USE, self.pays_when_empty) => {
                N::select(is_funded, zero, full)
            }
            _ => zero,
        };
        let Some(balance) = when.shape.keeps(Shape::RARE, self.balance.as_mut()) else {
            return asked;
        };
        let withdrawal = asked.min(*balance);
        let left = *balance - withdrawal;
        let is_paid_up = left.constant(0.005).exceeds(left);
        *balance = N::select(is_paid_up, zero, left);
        state.living = Guarantee::level(zero).or_else(is_paid_up, state.living);
        withdrawal
    }

    /// What the year's regular withdrawals and its earlier other ones leave of the allowance.
    #[inline(always)]
    pub(in crate::va) fn left(&self, when: &When<'_, N::Scalar>, living: &Guarantee<N>) -> N {
        let allowance = self.yearly(living, when.shape);
        let regular = match self.asked(when) {
            _ if !when.has_started() => allowance.zero(),
            (Some([yearly, _]), _) => allowance.splat(yearly),
            (None, Some(share)) => allowance.times(share),
            (None, None) => allowance,
        };
        allowance.excess_over(regular + self.used)
    }

    /// Takes these dollars, which the account has paid within the allowance.
    #[inline(always)]
    pub(in crate::va) fn draw(&mut self, living: &mut Guarantee<N>, dollars: N, shape: Shape) {
        if let Some(base) = shape.keeps(Shape::RARE, self.base.as_mut()) {
            *base = base.max(living.amount());
            if self.reduces_base {
                living.cut(&Cut { dollars: Some(dollars), factor: None });
            }
        }
    }

    /// Counts the part of another withdrawal that is `within` the allowance.
    #[inline(always)]
    pub(in crate::va) fn count(&mut self, within: N, shape: Shape) {
        self.used = self.used + within;
        if let Some(balance) = shape.keeps(Shape::RARE, self.balance.as_mut()) {
            *balance = balance.excess_over(within);
        }
    }

    /// Scales the benefit for an excess withdrawal from this account, and gives the factor.
    #[inline(always)]
    pub(in crate::va) fn exceed(
        &mut self,
        living: &mut Guarantee<N>,
        excess: N,
        account: N,
        shape: Shape,
    ) -> N {
        let factor = share_left(excess, account).named("left_after_excess");
        living.cut(&Cut { dollars: None, factor: Some(factor) });
        if let Some(balance) = shape.keeps(Shape::RARE, self.balance.as_mut()) {
            *balance = *balance * factor;
        }
        if let Some(base) = shape.keeps(Shape::RARE, self.base.as_mut()) {
            // After an excess, a year's allowance is at most the whole guarantee.
            let most = living.amount() / self.rate.max(factor.constant(1e-12));
            *base =
                N::select(factor.constant(1.0).exceeds(factor), (*base * factor).min(most), *base);
        }
        factor
    }

    /// A GMWB that is paid up stays so, and a ratchet to this amount lifts the balance of any other.
    #[inline(always)]
    pub(in crate::va) fn after_growth(
        &mut self,
        living: &mut Guarantee<N>,
        ratchet: Option<N>,
        shape: Shape,
    ) {
        let Some(balance) = shape.keeps(Shape::RARE, self.balance.as_mut()) else { return };
        *living = living.only(balance.is_positive());
        if let Some(high) = ratchet {
            *balance = balance.max(high).only(balance.is_positive());
        }
    }

    pub(in crate::va) fn name_balances(&mut self) {
        self.rate = self.rate.named("allowance_rate");
        self.payment_rate = self.payment_rate.named("payment_rate");
        self.used = self.used.named("allowance_used");
        self.base = self.base.map(|base| base.named("withdrawal_base"));
        self.balance = self.balance.map(|balance| balance.named("withdrawal_balance"));
    }
}

#[cfg(test)]
mod tests {
    use crate::va::flows::Flow;
    use crate::va::model::{Rider, WithdrawalTerms};
    use crate::va::testing::{Case, assert_near};

    #[test]
    fn the_insurer_pays_what_the_account_cannot() {
        let mut case =
            Case::glwb(Rider::default(), WithdrawalTerms::default()).returning(&[(1, -0.993)]);
        case.contract.withdrawal_start_age = 61;
        let claims =
            [12, 13, 14, 15].map(|month| case.months()[month].flow(Flow::WithdrawalClaims));
        assert_near(claims, [0.0, 0.0, 0.3, 0.5]);
    }

    /// Of 16 from an account of 46, the 10 over the allowance are a quarter of the 40 left.
    #[test]
    fn only_an_excess_reduces_the_base() {
        let case =
            Case::glwb(Rider::default(), WithdrawalTerms::default()).returning(&[(1, -0.54)]);
        let month = &case.with(2, 0.0, 16.0).months()[2];
        assert_near([month.living.amount(), month.allowance, month.account], [75.0, 4.5, 30.0]);
    }
}
