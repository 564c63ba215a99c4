//! What changes along a scenario for every contract. Amounts are for each.

use crate::number::Number;

#[derive(Clone, Copy)]
pub(super) struct State<N> {
    pub(super) in_force: N,
    pub(super) account: N,
    pub(super) death: Guarantee<N>,
    pub(super) living: Guarantee<N>,
}

/// A rider's two amounts.
#[derive(Clone, Copy)]
pub(super) struct Guarantee<N> {
    pub(super) base: N,
    pub(super) rollup_base: N,
}

/// What a withdrawal does to an amount: it takes dollars off, stopping at 0, and then scales the rest.
#[derive(Clone, Copy)]
pub(super) struct Cut<N> {
    pub(super) dollars: Option<N>,
    pub(super) factor: Option<N>,
}

impl<N: Number> Cut<N> {
    #[inline(always)]
    pub(super) fn of(&self, mut amount: N) -> N {
        if let Some(dollars) = self.dollars {
            amount = amount.excess_over(dollars);
        }
        if let Some(factor) = self.factor {
            amount = amount * factor;
        }
        amount
    }
}

/// The share of this account that a withdrawal leaves: all of it if there is no withdrawal.
#[inline(always)]
pub(super) fn share_left<N: Number>(withdrawal: N, account: N) -> N {
    let one = account.constant(1.0);
    let left = (one - withdrawal / account).only(account.exceeds(withdrawal));
    N::select(withdrawal.is_positive(), left, one)
}

impl<N: Number> Guarantee<N> {
    #[inline(always)]
    pub(super) fn level(amount: N) -> Self {
        Self { base: amount, rollup_base: amount }
    }

    #[inline(always)]
    pub(super) fn amount(&self) -> N {
        self.base.max(self.rollup_base)
    }

    #[inline(always)]
    pub(super) fn cut(&mut self, cut: &Cut<N>) {
        *self = Self { base: cut.of(self.base), rollup_base: cut.of(self.rollup_base) };
    }

    /// These amounts where the mask says yes, and the others elsewhere.
    #[inline(always)]
    pub(super) fn or_else(self, mask: N::Mask, other: Self) -> Self {
        Self {
            base: N::select(mask, self.base, other.base),
            rollup_base: N::select(mask, self.rollup_base, other.rollup_base),
        }
    }

    /// These amounts where the mask says yes, and 0 elsewhere.
    #[inline(always)]
    pub(super) fn only(self, mask: N::Mask) -> Self {
        self.or_else(mask, Self::level(self.base.zero()))
    }
}
