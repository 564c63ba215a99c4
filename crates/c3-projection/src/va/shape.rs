//! Which of the terms that act every month a loop has code for.
//!
//! The month is written once. It is compiled for a few shapes, and a contract takes the first that
//! covers its own. A shape changes no result: it only spares asking each month about what is absent.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape(pub(super) u16);

impl Shape {
    pub(super) const ALLOWANCE: Self = Self(1);
    pub(super) const NO_ALLOWANCE: Self = Self(1 << 1);
    pub(super) const COMPANY_LAPSES: Self = Self(1 << 2);
    pub(super) const PRESCRIBED_LAPSES: Self = Self(1 << 3);
    pub(super) const LIVING_FEATURES: Self = Self(1 << 4);
    /// Growth between anniversaries, or a fee or withdrawal that is not monthly.
    pub(super) const QUARTERS: Self = Self(1 << 5);
    /// Fixed accounts and expected revenue sharing.
    pub(super) const FUND_TERMS: Self = Self(1 << 6);
    /// An allowance that is taken in part, or early from an empty account.
    pub(super) const PARTIAL_USE: Self = Self(1 << 7);
    pub(super) const EXCESS: Self = Self(1 << 8);
    /// All other terms.
    pub(super) const RARE: Self = Self(1 << 9);
    pub(super) const ALL: Self = Self((1 << 10) - 1);

    pub(super) const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// These terms if a contract has them, and otherwise none.
    pub(super) const fn when(self, is_present: bool) -> Self {
        Self(if is_present { self.0 } else { 0 })
    }

    #[inline(always)]
    pub(super) const fn covers(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// `is_present`, as a constant where the shape rules it out.
    #[inline(always)]
    pub(super) fn has(self, terms: Self, is_present: bool) -> bool {
        debug_assert!(
            self.covers(terms) || !is_present,
            "{terms:?} is missing from a contract's shape"
        );
        self.covers(terms) && is_present
    }

    #[inline(always)]
    pub(super) fn keeps<T>(self, terms: Self, term: Option<T>) -> Option<T> {
        if self.has(terms, term.is_some()) { term } else { None }
    }
}
