//! A contract's funds, fixed accounts and rebalancing (`docs/features.md`, "Funds").
//!
//! Whatever enters or leaves the account is spread over the funds pro rata, so it never changes
//! their mix. Each fund is therefore carried as if nothing had been taken out, and the account is
//! a multiple of their sum. That spares rescaling every fund after every fee and withdrawal, lets
//! the funds be grown apart from the month, and lets a contract's cohorts share them.

use crate::number::{Number, Scalar};
use crate::simd::prefetch;
use crate::va::flows::{Flow, Movement, Observer};
use crate::va::market::Market;
use crate::va::model::Holding;
use crate::va::policy::Policy;
use crate::va::schedule::Due;
use crate::va::shape::Shape;
use crate::va::state::State;

#[derive(Clone, Copy)]
struct HeldFund<R> {
    /// Its place in the market's growth factors.
    fund: usize,
    opening_value: R,
    /// The insurer's monthly share of its value, and any more that is not guaranteed.
    revenue_share: R,
    expected_revenue_share: Option<R>,
    target_weight: R,
    is_fixed: bool,
}

/// The funds that a contract holds, and then any others that its targets name.
pub(in crate::va) struct Funds<R> {
    held: Vec<HeldFund<R>>,
    has_fixed: bool,
    has_expected_revenue: bool,
    /// Whether premiums follow the target weights, and not the funds' present ones.
    has_targets: bool,
    /// The opening value of each index-linked segment.
    segments: Vec<R>,
    pub(in crate::va) opening_account: R,
}

/// So many funds' values fit in the registers.
const GROUP: usize = 4;

/// A contract's untouched funds under some scenarios, and 1 over their sum.
pub(in crate::va) struct Mix<N> {
    values: Vec<N>,
    /// Each index-linked segment, with its places in the market.
    segments: Vec<(N, [usize; 2])>,
    per_dollar: N,
}

impl<N: Number> Mix<N> {
    /// One of the contract's funds, as a share of its account.
    #[inline(always)]
    pub(in crate::va) fn share(&self, held: usize) -> N {
        self.values[held] * self.per_dollar
    }
}

/// What a month does to the untouched funds.
#[derive(Clone, Copy)]
pub(in crate::va) struct FundMonth<N> {
    /// 1 over their sum at its start, and their sum at its end.
    per_dollar: N,
    sum: N,
    revenue: N,
    expected_revenue: N,
    /// The fixed accounts at its start and its end.
    fixed: [N; 2],
    /// What the insurer invests of the index-linked segments, and what it credits them beyond its options' gains.
    indexed: [N; 2],
    /// Their sum at its start and their gain, worked out fund by fund as a check.
    checked: [N; 2],
}

/// Some months: each fund's growth in them, what falls due, and room for what becomes of the funds.
pub(in crate::va) struct Months<'a, N> {
    pub(in crate::va) growth: (&'a [N], usize),
    pub(in crate::va) due: &'a [Due],
    pub(in crate::va) funds: &'a mut [FundMonth<N>],
}

impl<N: Copy> FundMonth<N> {
    pub(in crate::va) fn level(at: N) -> Self {
        Self {
            per_dollar: at,
            sum: at,
            revenue: at,
            expected_revenue: at,
            fixed: [at; 2],
            indexed: [at; 2],
            checked: [at; 2],
        }
    }
}

#[inline(always)]
fn per_dollar<N: Number>(untouched: N) -> N {
    // Where the funds are worth nothing so is the account, and 0 / 0 must give 0.
    untouched.constant(1.0) / untouched.max(untouched.constant(1e-300))
}

impl<R: Scalar> Funds<R> {
    pub(in crate::va) fn new(policy: &Policy<'_>) -> Self {
        let targets = &policy.product.target_weights;
        let mut all = Vec::from_iter(policy.contract.holdings.iter().map(|held| held.fund));
        for Holding { fund, .. } in policy.others.iter().flat_map(|other| &other.holdings) {
            if !all.contains(fund) {
                all.insert(all.partition_point(|held| held < fund), *fund);
            }
        }
        for (fund, _) in targets {
            all.extend((!all.contains(fund)).then_some(fund));
        }
        let mut funds = Self {
            held: Vec::with_capacity(all.len()),
            has_fixed: false,
            has_expected_revenue: false,
            has_targets: !targets.is_empty(),
            segments: Vec::new(),
            opening_account: 0.0.into(),
        };
        for fund in all {
            let (terms, key) = (&policy.block.funds[fund], fund as u32);
            let monthly = |name, annual| R::entry(name, key, annual) / 12.0.into();
            let target = targets.iter().find(|target| target.0 == fund);
            let opening_value = policy.each(|one| {
                let held = one.holdings.iter().find(|held| held.fund == fund);
                R::entry("fund_value", key, held.map_or(0.0, |held| held.value))
            });
            funds.opening_account = funds.opening_account + opening_value;
            funds.held.push(HeldFund {
                fund,
                opening_value,
                revenue_share: monthly("revenue_share", terms.revenue_share),
                expected_revenue_share: (terms.expected_revenue_share > 0.0)
                    .then(|| monthly("expected_revenue_share", terms.expected_revenue_share)),
                target_weight: target
                    .map_or(0.0.into(), |target| R::entry("target_weights", key, target.1)),
                is_fixed: terms.is_fixed(),
            });
            funds.has_fixed |= terms.is_fixed();
            funds.has_expected_revenue |= terms.expected_revenue_share > 0.0;
        }
        for (key, segment) in (1..).zip(policy.contract.index_segments()) {
            let value = R::entry("segment_value", key, segment.value);
            funds.opening_account = funds.opening_account + value;
            funds.segments.push(value);
        }
        for fund in funds.held.iter_mut().filter(|_| targets.is_empty()) {
            fund.target_weight = fund.opening_value / funds.opening_account;
        }
        funds
    }

    pub(in crate::va) fn shape(&self) -> Shape {
        Shape::FUND_TERMS.when(self.has_terms()).with(Shape::RARE.when(!self.segments.is_empty()))
    }

    #[inline(always)]
    fn has_terms(&self) -> bool {
        self.has_fixed || self.has_expected_revenue
    }

    /// The untouched funds at the valuation date.
    #[inline(always)]
    pub(in crate::va) fn open<N: Number<Scalar = R>>(
        &self,
        zero: N,
        policy: &Policy<'_>,
        market: &Market<N>,
    ) -> Mix<N> {
        let mut values = Vec::with_capacity(self.held.len());
        for fund in &self.held {
            values.push(zero.splat(fund.opening_value));
        }
        let mut segments = Vec::with_capacity(self.segments.len());
        for (&value, segment) in self.segments.iter().zip(policy.contract.index_segments()) {
            segments.push((zero.splat(value), market.units_of(segment)));
        }
        Mix { values, segments, per_dollar: zero.splat(per_dollar(self.opening_account)) }
    }

    #[inline(always)]
    pub(in crate::va) fn pay_in<N: Number<Scalar = R>>(
        &self,
        state: &mut State<N>,
        mix: &mut Mix<N>,
        premium: N,
    ) {
        if self.has_targets {
            let share = state.account * mix.per_dollar;
            for (value, fund) in mix.values.iter_mut().zip(&self.held) {
                *value = *value * share + premium.times(fund.target_weight);
            }
            mix.per_dollar = per_dollar(state.account + premium);
        }
        state.account = state.account + premium;
    }

    /// The place of each fund in the block, in the order of [`Mix::share`].
    pub(in crate::va) fn places(&self) -> impl Iterator<Item = usize> {
        self.held.iter().map(|held| held.fund)
    }

    #[inline(always)]
    pub(in crate::va) fn prefetch<N>(&self, mix: &Mix<N>) {
        prefetch(&self.held);
        prefetch(&mix.values);
    }

    /// Takes the untouched funds through some months from `first`. `is_checked` asks for their gain as well.
    #[inline(always)]
    pub(in crate::va) fn advance<N: Number<Scalar = R>>(
        &self,
        mix: &mut Mix<N>,
        Months { growth, due, funds }: Months<'_, N>,
        (market, first): (&Market<N>, usize),
        is_checked: bool,
    ) {
        let opening = mix.per_dollar;
        self.advance_funds(mix, Months { growth, due, funds }, is_checked);
        if !self.segments.is_empty() {
            Self::add_segments(mix, funds, (market, first), opening, is_checked);
        }
    }

    /// Adds the index-linked segments to the funds of each month. A contract that has any is never rebalanced.
    #[inline(never)]
    fn add_segments<N: Number<Scalar = R>>(
        mix: &mut Mix<N>,
        months: &mut [FundMonth<N>],
        (market, first): (&Market<N>, usize),
        mut inverse: N,
        is_checked: bool,
    ) {
        inverse.vectorized(
            #[inline(always)]
            || {
                for month in months.iter_mut() {
                    month.indexed = [inverse.zero(); 2];
                }
                for (at, (value, units)) in mix.segments.iter_mut().enumerate() {
                    for (month, unit) in months.iter_mut().zip(market.segment(*units, first)) {
                        let (before, [invested, credited]) = (*value, month.indexed);
                        *value = (before * unit.growth).named_for("untouched_segment", at + 1);
                        month.sum = month.sum + *value;
                        month.indexed =
                            [invested + before * unit.invested, credited + before * unit.credited];
                        if is_checked {
                            let gain = before * (unit.growth - before.constant(1.0));
                            month.checked = [month.checked[0] + before, month.checked[1] + gain];
                        }
                    }
                }
                for month in months {
                    (month.sum, month.per_dollar) = (month.sum.named("all_untouched"), inverse);
                    inverse = per_dollar(month.sum);
                }
                mix.per_dollar = inverse;
            },
        );
    }

    #[inline(never)]
    fn advance_funds<N: Number<Scalar = R>>(
        &self,
        mix: &mut Mix<N>,
        mut months: Months<'_, N>,
        is_checked: bool,
    ) {
        mix.per_dollar.vectorized(
            #[inline(always)]
            || {
                // A vector on the stack aligns it, so that no spilled register straddles a cache line.
                std::hint::black_box(&{ mix.per_dollar });
                if self.held.is_empty() {
                    months.funds.fill(FundMonth::level(mix.per_dollar.zero()));
                }
                for first in (0..self.held.len()).step_by(GROUP) {
                    match self.held.len() - first {
                        1 => self.any_group::<N, 1>(first, mix, &mut months, is_checked),
                        2 => self.any_group::<N, 2>(first, mix, &mut months, is_checked),
                        3 => self.any_group::<N, 3>(first, mix, &mut months, is_checked),
                        _ => self.any_group::<N, GROUP>(first, mix, &mut months, is_checked),
                    }
                }
            },
        );
    }

    /// The usual cases are given as constants, so that their loops ask nothing.
    #[inline(always)]
    fn any_group<N: Number<Scalar = R>, const SIZE: usize>(
        &self,
        first: usize,
        mix: &mut Mix<N>,
        months: &mut Months<'_, N>,
        is_checked: bool,
    ) {
        let (is_last, has_terms) = (first + SIZE == self.held.len(), self.has_terms());
        match (first == 0 && is_last && !is_checked, has_terms) {
            (true, false) => self.group::<N, SIZE>(0, mix, months, [true, false, false]),
            (true, true) => self.group::<N, SIZE>(0, mix, months, [true, true, false]),
            (false, _) => {
                self.group::<N, SIZE>(first, mix, months, [is_last, has_terms, is_checked])
            }
        }
    }

    /// Grows a group of funds month by month, adds them to those before, and rebalances them when that is due.
    #[inline(always)]
    fn group<N: Number<Scalar = R>, const SIZE: usize>(
        &self,
        first: usize,
        mix: &mut Mix<N>,
        months: &mut Months<'_, N>,
        [is_last, has_terms, is_checked]: [bool; 3],
    ) {
        // Adding to -0 changes no number, so the compiler leaves it out.
        let (mut inverse, nothing) = (mix.per_dollar, mix.per_dollar.constant(-0.0));
        let (mut held, mut values) = ([self.held[first]; SIZE], [nothing; SIZE]);
        held.copy_from_slice(&self.held[first..first + SIZE]);
        values.copy_from_slice(&mix.values[first..first + SIZE]);
        let ((growth, width), mut done) = (months.growth, 0);
        assert!(held.iter().all(|fund| fund.fund < width));
        while done < months.funds.len() {
            let due = done + usize::from(months.due[done].months_to_rebalancing);
            let end = due.min(months.funds.len());
            for (month, growth_now) in
                months.funds[done..end].iter_mut().zip(growth[done * width..].chunks_exact(width))
            {
                let mut all = if first == 0 { FundMonth::level(nothing) } else { *month };
                for (value, fund) in values.iter_mut().zip(&held) {
                    let (before, factor) = (*value, growth_now[fund.fund]);
                    *value = (before * factor).named_for("untouched", fund.fund);
                    all.sum = all.sum + *value;
                    all.revenue = all.revenue.plus_product(*value, value.splat(fund.revenue_share));
                    if has_terms && fund.is_fixed {
                        all.fixed = [all.fixed[0] + before, all.fixed[1] + *value];
                    }
                    if has_terms && let Some(rate) = fund.expected_revenue_share {
                        all.expected_revenue =
                            all.expected_revenue.plus_product(*value, value.splat(rate));
                    }
                    if is_checked {
                        let gain = before * (factor - factor.constant(1.0));
                        all.checked = [all.checked[0] + before, all.checked[1] + gain];
                    }
                }
                (month.sum, month.revenue) = (all.sum, all.revenue);
                if has_terms {
                    (month.fixed, month.expected_revenue) = (all.fixed, all.expected_revenue);
                }
                if is_checked {
                    month.checked = all.checked;
                }
                if is_last {
                    (month.sum, month.per_dollar) = (all.sum.named("funds_untouched"), inverse);
                    inverse = per_dollar(month.sum);
                }
            }
            if end == due {
                // Only their proportions matter, so they start again from a dollar.
                inverse = inverse.constant(1.0);
                for (value, fund) in values.iter_mut().zip(&held) {
                    *value = value.splat(fund.target_weight);
                }
            }
            done = end;
        }
        mix.values[first..first + SIZE].copy_from_slice(&values);
        if is_last {
            mix.per_dollar = inverse;
        }
    }

    /// Grows the account with the funds. Gives the part of it that is in the separate account.
    #[inline(always)]
    pub(in crate::va) fn grow<N: Number<Scalar = R>, O: Observer<N>>(
        &self,
        state: &mut State<N>,
        month: &FundMonth<N>,
        shape: Shape,
        observer: &mut O,
    ) -> N {
        if O::ROLLS_FORWARD {
            let checked_return = month.checked[1] * per_dollar(month.checked[0]);
            observer.moved(Movement::Growth, state.in_force * state.account * checked_return);
        }
        let share = (state.account * month.per_dollar).named("share_of_funds_left");
        let in_all = state.in_force * share;
        state.account = (share * month.sum).named("account_after_growth");
        observer.record_each(Flow::RevenueShare, in_all, month.revenue);
        if shape.has(Shape::FUND_TERMS, self.has_expected_revenue) {
            observer.record_each(Flow::ExpectedRevenueShare, in_all, month.expected_revenue);
        }
        if shape.has(Shape::RARE, !self.segments.is_empty()) {
            observer.record_each(Flow::FixedInvested, in_all, month.indexed[0]);
            observer.record_each(Flow::InterestCredited, in_all, month.indexed[1]);
        }
        if !shape.has(Shape::FUND_TERMS, self.has_fixed) {
            return state.account;
        }
        let [before, after] = month.fixed;
        observer.record_each(Flow::FixedInvested, in_all, before);
        observer.record_each(Flow::InterestCredited, in_all, after - before);
        state.account.excess_over((share * after).named("fixed_account"))
    }
}

#[cfg(test)]
mod tests {
    use crate::Frequency;
    use crate::va::model::{Crediting, Fund, FundKind, Holding};
    use crate::va::testing::{Case, assert_near};

    /// Half doubles twice: 50 + 200, or else 75 + 150 once the 150 has been split again.
    #[test]
    fn rebalancing_restores_the_opening_mix() {
        let account = |every| {
            let mut case = Case::new().returning(&[(1, 1.0), (4, 1.0)]);
            let idle = Crediting { guaranteed_rate: 0.0, declared_rate: 0.0, renewal_spread: None };
            case.funds.push(Fund { kind: FundKind::Fixed(idle), ..case.funds[0].clone() });
            case.contract.holdings = [0, 1].map(|fund| Holding { fund, value: 50.0 }).into();
            case.product.rebalance_every = every;
            case.months()[4].account
        };
        assert_near([account(None), account(Some(Frequency::Quarter))], [250.0, 225.0]);
    }
}
