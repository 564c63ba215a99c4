//! A death or living benefit's guarantee: its fee, roll-up and ratchet, and the features that it may add.

mod bonus;
mod deferred_cuts;
mod earnings;
mod events;
mod highest_quarter;
mod late_floor;
mod premium_floor;
mod rollup_cap;
mod stacking;
mod withdrawal_limit;

pub(in crate::va) use events::Premium;
use events::{ContractRider, Feature, Growth, names};

use crate::number::{Number, Scalar};
use crate::va::model::{Contract, FeeBasis, Ratchet, Reduction};
use crate::va::policy::Policy;
use crate::va::schedule::When;
use crate::va::shape::Shape;
use crate::va::state::{Cut, Guarantee, share_left};

/// Declares the features, and `each!`, which tells those that a rider has of an event.
macro_rules! features {
    ($($name:ident: $kind:ty,)*) => {
        #[derive(Clone)]
        struct Features<N: Number> {
            $($name: Option<$kind>,)*
        }

        impl<N: Number> Features<N> {
            #[inline(always)]
            fn open(zero: N, stated: &ContractRider<'_>, guarantee: &mut Guarantee<N>) -> Option<Box<Self>> {
                $(let $name = <$kind as Feature<N>>::open(zero, stated, guarantee);)*
                if $($name.is_none())&&* { None } else { Some(Box::new(Self { $($name,)* })) }
            }
        }

        macro_rules! each {
            ($features:expr, |$feature:ident| $event:expr) => {
                if let Some(features) = $features {
                    $(if let Some($feature) = &mut features.$name { $event; })*
                }
            };
        }
    };
}

// They hear of each event in this order.
features! {
    deferred_cuts: deferred_cuts::DeferredCuts<N>,
    premium_floor: premium_floor::PremiumFloor<N>,
    bonus: bonus::Bonus<N>,
    highest_quarter: highest_quarter::HighestQuarter<N>,
    rollup_cap: rollup_cap::RollupCap<N>,
    stacking: stacking::Stacking,
    withdrawal_limit: withdrawal_limit::WithdrawalLimit<N>,
    late_floor: late_floor::LateFloor<N>,
    earnings: earnings::Earnings<N>,
}

/// What the value of a guarantee's future growth depends on.
#[derive(Clone, Copy)]
pub(in crate::va) struct Standing<N> {
    pub(in crate::va) guarantee: Guarantee<N>,
    pub(in crate::va) bonus_base: Option<N>,
    pub(in crate::va) rollup_cap: Option<N>,
}

/// One contract's rider under some scenarios. Its guarantee is in the contract's state.
#[derive(Clone)]
pub(in crate::va) struct Rider<N: Number, const IS_LIVING: bool> {
    fee_on: FeeBasis,
    withdrawals: Reduction,
    ratchet: Ratchet,
    ends_with_account: bool,
    /// Whether the roll-up base can never pass the base, and so need not be kept up.
    is_base_alone: bool,
    rollup_factor: N::Scalar,
    rollup_years: u32,
    growth_stops_at_age: u32,
    features: Option<Box<Features<N>>>,
}

impl<N: Number, const IS_LIVING: bool> Rider<N, IS_LIVING> {
    const FEATURES: Shape = if IS_LIVING { Shape::LIVING_FEATURES } else { Shape::RARE };

    pub(in crate::va) fn shape(&self) -> Shape {
        Self::FEATURES.when(self.features.is_some()).with(Shape::RARE.when(self.ends_with_account))
    }

    #[inline(always)]
    fn features(&mut self, shape: Shape) -> Option<&mut Features<N>> {
        shape.keeps(Self::FEATURES, self.features.as_deref_mut())
    }

    /// A contract's death benefit or its living benefit, if it has one, and sets its guarantee.
    #[inline(always)]
    pub(in crate::va) fn open(policy: &Policy<'_>, guarantee: &mut Guarantee<N>) -> Option<Self> {
        let (contract, zero) = (policy.contract, guarantee.base.zero());
        let rider = match IS_LIVING {
            true => policy.living_rider(1)?,
            false => policy.product.death_benefit.as_ref()?,
        };
        let stated = ContractRider { policy, rider, is_living: IS_LIVING };
        let of = |one: &Contract| if IS_LIVING { one.living } else { one.death };
        let bases = of(contract);
        guarantee.base = zero.splat(policy.each(|one| stated.input(names!("base"), of(one).base)));
        guarantee.rollup_base =
            zero.splat(policy.each(|one| stated.input(names!("rollup_base"), of(one).rollup_base)));
        let rollup: N::Scalar = stated.rollup_rate();
        Some(Self {
            fee_on: rider.fee_on,
            withdrawals: rider.withdrawals,
            ratchet: rider.ratchet,
            ends_with_account: rider.ends_with_account,
            is_base_alone: !N::Scalar::IS_RECORDED
                && policy.others.is_empty()
                && rollup.value() == 0.0
                && bases.rollup_base <= bases.base,
            rollup_factor: N::Scalar::from(1.0) + rollup,
            rollup_years: rider.rollup_years.unwrap_or(u32::MAX),
            growth_stops_at_age: rider.growth_stops_at_age.unwrap_or(u32::MAX),
            features: Features::open(zero, &stated, guarantee),
        })
    }

    #[inline(always)]
    pub(in crate::va) fn add_premium(
        &mut self,
        guarantee: &mut Guarantee<N>,
        premium: &Premium<N>,
    ) {
        guarantee.base = guarantee.base + premium.paid;
        guarantee.rollup_base = guarantee.rollup_base + premium.paid;
        each!(&mut self.features, |feature| feature.premium(premium));
    }

    /// Reduces the guarantee for a withdrawal from this account.
    #[inline(always)]
    pub(in crate::va) fn reduce(
        &mut self,
        guarantee: &mut Guarantee<N>,
        withdrawal: N,
        account: N,
        shape: Shape,
    ) {
        if let Some(Features { withdrawal_limit: Some(limit), .. }) = self.features(shape) {
            let cut = limit.split(withdrawal, account);
            self.cut(guarantee, &cut, shape);
        } else if self.withdrawals == Reduction::Dollar {
            self.cut(guarantee, &Cut { dollars: Some(withdrawal), factor: None }, shape);
        } else {
            self.cut(
                guarantee,
                &Cut { dollars: None, factor: Some(share_left(withdrawal, account)) },
                shape,
            );
        }
        each!(self.features(shape), |feature| feature
            .after_withdrawal(guarantee, withdrawal, account));
    }

    #[inline(always)]
    fn cut(&mut self, guarantee: &mut Guarantee<N>, cut: &Cut<N>, shape: Shape) {
        each!(self.features(shape), |feature| feature.cut(cut));
        if let Some(Features { deferred_cuts: Some(deferred), .. }) = self.features(shape) {
            deferred.defer(cut);
        } else if self.is_base_alone {
            *guarantee =
                Guarantee { base: cut.of(guarantee.base), rollup_base: guarantee.base.zero() };
        } else {
            guarantee.cut(cut);
        }
    }

    #[inline(always)]
    pub(in crate::va) fn within_allowance(&mut self, dollars: N, shape: Shape) {
        each!(self.features(shape), |feature| feature.within_allowance(dollars));
    }

    #[inline(always)]
    pub(in crate::va) fn beyond_allowance(
        &mut self,
        factor: N,
        guarantee: &Guarantee<N>,
        shape: Shape,
    ) {
        each!(self.features(shape), |feature| feature.beyond_allowance(factor, guarantee));
    }

    /// What is left of this year's dollar-for-dollar limit, if it has one.
    #[inline(always)]
    pub(in crate::va) fn limit_left(&self) -> Option<N> {
        Some(self.features.as_ref()?.withdrawal_limit.as_ref()?.left)
    }

    #[inline(always)]
    pub(in crate::va) fn fee(&self, guarantee: &Guarantee<N>, rate: N::Scalar, account: N) -> N {
        match self.fee_on {
            FeeBasis::Guarantee => guarantee.amount().times(rate),
            FeeBasis::Account => account.times(rate),
        }
    }

    /// The guarantee's growth at a quarter end or an anniversary. Gives what it ratchets to, if it does.
    #[inline(always)]
    pub(in crate::va) fn grow(
        &mut self,
        guarantee: &mut Guarantee<N>,
        account: N,
        policy: &Policy<'_>,
        when: &When<'_, N::Scalar>,
    ) -> Option<N> {
        let (policy_year, age) = (when.schedule.policy_year, when.schedule.age);
        let (is_anniversary, can_grow) = (when.is_anniversary(), age < self.growth_stops_at_age);
        let has_allowance = IS_LIVING && policy.withdrawal_terms().is_some();
        let mut growth = Growth {
            policy,
            policy_year,
            age,
            is_anniversary,
            can_grow,
            ratchets: can_grow
                && match self.ratchet {
                    Ratchet::Never => false,
                    Ratchet::Quarterly => true,
                    Ratchet::Yearly | Ratchet::HighestQuarter => is_anniversary,
                },
            is_withdrawing: has_allowance && when.has_started(),
            has_withdrawn: has_allowance && age >= when.start.first_age,
            high: account,
            before: *guarantee,
        };
        each!(self.features(when.shape), |feature| feature.before_growth(guarantee, &mut growth));
        growth.before = *guarantee;
        if is_anniversary && can_grow && policy_year <= self.rollup_years && !growth.has_withdrawn {
            guarantee.rollup_base = guarantee.rollup_base.times(self.rollup_factor);
        }
        if growth.ratchets {
            guarantee.base = guarantee.base.max(growth.high);
        }
        each!(self.features(when.shape), |feature| feature.after_growth(guarantee, &growth));
        growth.ratchets.then_some(growth.high)
    }

    #[inline(always)]
    pub(in crate::va) fn end_if_empty(
        &mut self,
        guarantee: &mut Guarantee<N>,
        account: N,
        shape: Shape,
    ) {
        if shape.has(Shape::RARE, self.ends_with_account) {
            *guarantee = guarantee.only(account.is_positive());
            each!(&mut self.features, |feature| Feature::<N>::keep_only(
                feature,
                account.is_positive()
            ));
        }
    }

    /// What each death costs the insurer.
    #[inline(always)]
    pub(in crate::va) fn death_claim(
        &mut self,
        guarantee: &Guarantee<N>,
        account: N,
        shape: Shape,
    ) -> N {
        let mut claim = guarantee.amount().excess_over(account);
        each!(self.features(shape), |feature| claim = feature.death_claim(claim, account));
        claim
    }

    #[inline(always)]
    pub(in crate::va) fn standing(rider: Option<&Self>, guarantee: Guarantee<N>) -> Standing<N> {
        let features = rider.and_then(|rider| rider.features.as_deref());
        Standing {
            guarantee,
            bonus_base: features.and_then(|all| Some(all.bonus.as_ref()?.base)),
            rollup_cap: features.and_then(|all| Some(all.rollup_cap.as_ref()?.cap)),
        }
    }

    pub(in crate::va) fn name_balances(&mut self) {
        let side = usize::from(IS_LIVING);
        each!(
            &mut self.features,
            |feature| for (names, balance) in Feature::<N>::balances(feature) {
                *balance = balance.named(names[side]);
            }
        );
    }
}
