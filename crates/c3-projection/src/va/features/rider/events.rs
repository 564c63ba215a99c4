//! What a rider's feature can hear of, and what it is told.

use crate::number::{Number, Scalar};
use crate::va::model::{Contract, Rider, RiderDetails};
use crate::va::policy::Policy;
use crate::va::state::{Cut, Guarantee};

/// What an audit calls something of the death benefit's, and of the living benefit's.
pub(super) type Names = [&'static str; 2];

macro_rules! names {
    ($name:literal) => {
        [concat!("death_", $name), concat!("living_", $name)]
    };
}
pub(super) use names;

/// One of a contract's riders, as it is stated.
pub(super) struct ContractRider<'a> {
    pub(super) policy: &'a Policy<'a>,
    pub(super) rider: &'a Rider,
    pub(super) is_living: bool,
}

impl ContractRider<'_> {
    pub(super) fn input<R: Scalar>(&self, names: Names, value: f64) -> R {
        R::input(names[usize::from(self.is_living)], value)
    }

    /// What the in-force file states of this rider, if it does.
    pub(super) fn detail<R: Scalar>(&self, read: impl Fn(&RiderDetails) -> Option<R>) -> Option<R> {
        let of = |one: &Contract| {
            read(if self.is_living { &one.details().living } else { &one.details().death })
        };
        let first = of(self.policy.contract)?;
        Some(self.policy.each(|one| of(one).unwrap_or(first)))
    }

    pub(super) fn rollup_rate<R: Scalar>(&self) -> R {
        let name = names!("benefit.rollup")[usize::from(self.is_living)];
        self.policy.term(name, &self.rider.rollup, self.policy.contract.life.issue_age)
    }
}

pub(in crate::va) struct Premium<N: Number> {
    /// What was due, and what counts under each scenario.
    pub(in crate::va) due: N::Scalar,
    pub(in crate::va) paid: N,
    pub(in crate::va) policy_year: u32,
}

/// A quarter end or an anniversary, on which some guarantee of the contract may grow.
pub(super) struct Growth<'a, N> {
    pub(super) policy: &'a Policy<'a>,
    pub(super) policy_year: u32,
    pub(super) age: u32,
    pub(super) is_anniversary: bool,
    /// Whether the rider is under its age limit, and whether it ratchets now.
    pub(super) can_grow: bool,
    pub(super) ratchets: bool,
    /// Whether a withdrawal benefit's regular withdrawals have started, and whether any has been taken.
    pub(super) is_withdrawing: bool,
    pub(super) has_withdrawn: bool,
    /// What a ratchet rises to.
    pub(super) high: N,
    /// The guarantee just before the roll-up and the ratchet.
    pub(super) before: Guarantee<N>,
}

/// A rider term that has its own state. Each event does nothing unless the feature says otherwise.
/// Everything that the month calls must be `#[inline(always)]`.
pub(super) trait Feature<N: Number>: Sized {
    /// The feature at the valuation date, if the rider has it.
    fn open(zero: N, stated: &ContractRider<'_>, guarantee: &mut Guarantee<N>) -> Option<Self>;

    /// Its state, each part with the name of its column in an audit.
    fn balances(&mut self) -> Vec<(Names, &mut N)>;

    #[inline(always)]
    fn premium(&mut self, _premium: &Premium<N>) {}

    /// A withdrawal cuts the guarantee so.
    #[inline(always)]
    fn cut(&mut self, _cut: &Cut<N>) {}

    /// The account has paid these dollars within a withdrawal benefit's allowance.
    #[inline(always)]
    fn within_allowance(&mut self, dollars: N) {
        self.cut(&Cut { dollars: Some(dollars), factor: None });
    }

    /// An excess over that allowance has scaled the guarantee by this factor.
    #[inline(always)]
    fn beyond_allowance(&mut self, factor: N, _guarantee: &Guarantee<N>) {
        self.cut(&Cut { dollars: None, factor: Some(factor) });
    }

    /// The guarantee has been cut for this withdrawal from this account.
    #[inline(always)]
    fn after_withdrawal(&mut self, _guarantee: &mut Guarantee<N>, _withdrawal: N, _account: N) {}

    #[inline(always)]
    fn before_growth(&mut self, _guarantee: &mut Guarantee<N>, _growth: &mut Growth<'_, N>) {}

    #[inline(always)]
    fn after_growth(&mut self, _guarantee: &mut Guarantee<N>, _growth: &Growth<'_, N>) {}

    /// The rider has ended, except where the mask says yes.
    #[inline(always)]
    fn keep_only(&mut self, _goes_on: N::Mask) {}

    /// What a death costs the insurer, given what it would without this feature.
    #[inline(always)]
    fn death_claim(&self, claim: N, _account: N) -> N {
        claim
    }
}
