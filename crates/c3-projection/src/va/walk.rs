//! One contract on its way through some scenarios, with its cohorts branching from one trunk.

use super::features::allowance::Allowance;
use super::features::funds::{FundMonth, Mix, Months};
use super::features::gapv::Valuer;
use super::features::rider::Rider;
use super::flows::{Flow, Observer, Sink};
use super::market::Market;
use super::model::{Block, Contract, GuaranteeBasis};
use super::month::{Features, Month, record_balances};
use super::plan::{Cohort, Plan};
use super::schedule::{Due, Monthly, Schedule, When};
use super::shape::Shape;
use super::state::{Guarantee, State};
use crate::number::{Number, Scalar};
use crate::simd::prefetch;

const BASIC: Shape = Shape::COMPANY_LAPSES.with(Shape::NO_ALLOWANCE);
const BASIC_GLWB: Shape = Shape::COMPANY_LAPSES.with(Shape::ALLOWANCE);
const FEATURED_GLWB: Shape = Shape::ALLOWANCE
    .with(Shape::LIVING_FEATURES)
    .with(Shape::QUARTERS)
    .with(Shape::FUND_TERMS)
    .with(Shape::PARTIAL_USE);
const COMPANY_GLWB: Shape = FEATURED_GLWB.with(Shape::COMPANY_LAPSES).with(Shape::EXCESS);
const PRESCRIBED_GLWB: Shape = FEATURED_GLWB.with(Shape::PRESCRIBED_LAPSES);
const GLWB_WITH_FEATURES: Shape = BASIC_GLWB.with(Shape::LIVING_FEATURES);

/// One cohort, and any later ones that are still with it.
#[derive(Clone)]
pub(super) struct Branch<'a, N: Number> {
    pub(super) state: State<N>,
    pub(super) features: Features<'a, N>,
    cohort: &'a Cohort,
    shape: Shape,
}

/// The months of one schedule, as every cohort of a contract meets them.
struct Stretch<'s, 'a, N: Number> {
    plan: &'s Plan<'a, N::Scalar>,
    schedule: &'s Schedule<N::Scalar>,
    market: &'s Market<N>,
    funds: &'s [FundMonth<N>],
    /// The contract's place in the sink.
    place: usize,
}

/// Room for the funds of a schedule's months.
pub(super) struct Scratch<N>([FundMonth<N>; 12]);

impl<N: Copy> Scratch<N> {
    pub(super) fn new(zero: N) -> Self {
        Self([FundMonth::level(zero); 12])
    }
}

impl<'a, N: Number> Branch<'a, N> {
    #[inline(always)]
    fn open(zero: N, plan: &'a Plan<'a, N::Scalar>) -> Self {
        let (policy, account) = (&plan.policy, plan.funds.opening_account);
        let mut state = State {
            in_force: zero.splat(policy.each(|one| N::Scalar::input("count", one.count))),
            account: zero.splat(account),
            death: Guarantee::level(zero),
            living: Guarantee::level(zero),
        };
        let features = Features {
            death: Rider::open(policy, &mut state.death),
            living: Rider::open(policy, &mut state.living),
            allowance: Allowance::open(zero, policy, plan.trunk.start),
            lapse_rate: zero,
        };
        Self { state, shape: plan.shape.with(features.shape()), features, cohort: &plan.trunk }
    }

    /// Projects the months of one schedule.
    #[inline(always)]
    fn project<S: Sink<N>>(&mut self, stretch: &Stretch<'_, 'a, N>, sink: &mut S) {
        macro_rules! first_that_covers {
            ($($shape:expr),*) => {
                $(if S::IS_HOT && $shape.covers(self.shape) {
                    self.months::<{ $shape.0 }>(stretch, sink);
                } else)* {
                    self.months::<{ Shape::ALL.0 }>(stretch, sink);
                }
            };
        }
        first_that_covers!(BASIC_GLWB, BASIC, GLWB_WITH_FEATURES, COMPANY_GLWB, PRESCRIBED_GLWB);
    }

    /// A function of its own, so that each loop has the registers to itself.
    #[inline(never)]
    fn months<const SHAPE: u16>(&mut self, stretch: &Stretch<'_, 'a, N>, sink: &mut impl Sink<N>) {
        self.state.account.vectorized(
            #[inline(always)]
            move || {
                // A vector on the stack aligns it, so that no spilled register straddles a cache line.
                std::hint::black_box(&{ self.state.account });
                let &Stretch { plan, schedule, market, funds, place } = stretch;
                // Copies, which the compiler knows that no store can change.
                let (mut state, schedule, cohort) = (self.state, &{ *schedule }, self.cohort);
                let (start, dues) = (cohort.start, &plan.due[usize::from(schedule.months_gone)..]);
                let (first, length) = (schedule.months().start, schedule.months().len());
                let (dues, funds, rates) =
                    (&dues[..length], &funds[..length], &plan.months[first - 1..][..length]);
                let mut sink = sink.up_to(first + length);
                macro_rules! project {
                    ($at:expr, $is_last:expr) => {{
                        let (at, is_last) = ($at, $is_last);
                        let due = match Shape(SHAPE).covers(Shape::QUARTERS) {
                            true => dues[at],
                            false => Due::monthly(if is_last { dues[at].months_gone } else { 0 }),
                        };
                        let (month, rates, shape) = (first + at, &rates[at], Shape(SHAPE));
                        Month {
                            state: &mut state,
                            features: &mut self.features,
                            plan,
                            cohort,
                            when: When { month, schedule, rates, due, is_last, start, shape },
                            market,
                            observer: sink.at(place, month),
                        }
                        .project(&funds[at]);
                    }};
                }
                if SHAPE == Shape::ALL.0 {
                    for at in 0..length {
                        project!(at, at + 1 == length);
                    }
                } else {
                    for at in 0..length - 1 {
                        project!(at, false);
                    }
                    project!(length - 1, true);
                }
                self.state = state;
            },
        );
    }
}

pub(super) struct Walk<'a, N: Number> {
    plan: &'a Plan<'a, N::Scalar>,
    /// Those that are still to come.
    schedules: &'a [Schedule<N::Scalar>],
    months: &'a [Monthly<N::Scalar>],
    pub(super) mix: Mix<N>,
    /// The trunk, and then the cohorts that have left it.
    pub(super) branches: Vec<Branch<'a, N>>,
}

impl<'a, N: Number> Walk<'a, N> {
    /// The contract at the valuation date, whose balances go to the observer of month 0.
    #[inline(always)]
    pub(super) fn open(
        zero: N,
        plan: &'a Plan<'a, N::Scalar>,
        market: &Market<N>,
        mut observer: impl Observer<N>,
    ) -> Self {
        let (trunk, mut branches) =
            (Branch::open(zero, plan), Vec::with_capacity(1 + plan.branches.len()));
        record_balances(&trunk.state, plan.opening_charge, &mut observer);
        observer.record(Flow::InForce, trunk.state.in_force);
        trunk.features.show(&trunk.state, &mut observer);
        branches.push(trunk);
        Self {
            plan,
            schedules: &plan.schedules,
            months: &plan.months,
            mix: plan.funds.open(zero, &plan.policy, market),
            branches,
        }
    }

    /// Projects every cohort through the schedules that start by this month.
    #[inline(always)]
    pub(super) fn advance<S: Sink<N>>(
        &mut self,
        last: usize,
        market: &Market<N>,
        Scratch(funds): &mut Scratch<N>,
        (sink, place): (&mut S, usize),
    ) {
        let plan = self.plan;
        while plan.last_month() - self.months.len() < last
            && let Some((schedule, later)) = self.schedules.split_first()
        {
            let (month, dues) =
                (usize::from(schedule.month), &plan.due[usize::from(schedule.months_gone)..]);
            (self.schedules, self.months) = (later, &self.months[schedule.months().len()..]);
            if schedule.months_gone == 0 || month == 1 || schedule.premium.is_some() {
                self.branch_off(month);
                for Branch { state, features, cohort, .. } in &mut self.branches {
                    let when = When {
                        month,
                        schedule,
                        rates: &plan.months[month - 1],
                        due: dues[0],
                        is_last: false,
                        start: cohort.start,
                        shape: Shape::ALL,
                    };
                    let observer = sink.at(place, month);
                    Month { state, features, plan, cohort, when, market, observer }
                        .begin(&mut self.mix);
                }
            }
            let funds = &mut funds[..schedule.months().len()];
            let months = Months { growth: market.growth(schedule.months()), due: dues, funds };
            plan.funds.advance(&mut self.mix, months, (market, month), S::ROLLS_FORWARD);
            for branch in &mut self.branches {
                branch.project(&Stretch { plan, schedule, market, funds, place }, sink);
            }
        }
    }

    /// Fetches what its next year starts with.
    #[inline(always)]
    pub(super) fn prefetch(&self) {
        prefetch(&self.schedules[..self.schedules.len().min(1)]);
        prefetch(&self.months[..self.months.len().min(12)]);
        self.plan.funds.prefetch(&self.mix);
    }

    /// Takes from the trunk the cohort that starts in this month, if one does.
    #[inline(always)]
    fn branch_off(&mut self, month: usize) {
        let next = self.plan.branches.get(self.branches.len() - 1);
        let Some(cohort) = next.filter(|cohort| cohort.month == month) else { return };
        let trunk = &mut self.branches[0];
        let (mut branch, in_force) = (Branch { cohort, ..trunk.clone() }, trunk.state.in_force);
        branch.state.in_force = in_force * in_force.constant(cohort.shares[0]);
        trunk.state.in_force = in_force * in_force.constant(cohort.shares[1]);
        if let Some(allowance) = &mut branch.features.allowance {
            allowance.branch_off(&self.plan.policy, cohort.start);
        }
        self.branches.push(branch);
    }
}

impl Block {
    /// Whether a contract takes one of the shortest loops; its months; and those of all its cohorts.
    pub fn work(&self, contract: &Contract, horizon: usize) -> (bool, usize, usize) {
        let plan = Plan::<f64>::new(self, contract, horizon);
        let (shape, last) = (Branch::open(0.0, &plan).shape, plan.last_month());
        let branched: usize = plan.branches.iter().map(|cohort| last + 1 - cohort.month).sum();
        (BASIC.covers(shape) || BASIC_GLWB.covers(shape), last, last + branched)
    }

    /// For a contract that has just been issued, the present value of its guaranteed withdrawals
    /// if they start after 0, 1, 2, ... years, up to the age of 120.
    pub fn withdrawal_values(&self, contract: &Contract, basis: &GuaranteeBasis) -> Vec<f64> {
        let plan = Plan::<f64>::new(self, contract, 1);
        let Some(rider) = plan.policy.product.living_rider() else { return Vec::new() };
        let (valuer, issued) = (Valuer::new(&plan.policy, basis), Branch::open(0.0, &plan));
        let value =
            |wait| valuer.starting_after(rider, wait, issued.features.balances(&issued.state));
        (0..=120_u32.saturating_sub(contract.life.issue_age) as usize).map(value).collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::Steps;
    use crate::va::flows::{CashFlows, Flow};
    use crate::va::model::{Benefit, Contract, Ratchet, Rider, WithdrawalTerms};
    use crate::va::testing::{Case, assert_near};

    #[test]
    fn cohorts_on_one_trunk_add_up_to_their_own_projections() {
        [true, false].into_iter().for_each(check_cohorts);
    }

    fn check_cohorts(pays_when_empty: bool) {
        let rider = Rider {
            rollup: 0.05.into(),
            fee: 0.01.into(),
            ratchet: Ratchet::HighestQuarter,
            ..Rider::default()
        };
        let terms = WithdrawalTerms { pays_when_empty, ..WithdrawalTerms::default() };
        let mut case = Case::glwb(rider, terms).returning(&[(2, 0.3), (20, -0.95)]);
        (case.contract.months_in_force, case.product.assumptions.lapse) = (5, Steps::level(0.05));
        if let Some(Benefit::Withdrawal(terms)) =
            case.product.living_benefit.as_mut().map(|one| &mut one.benefit)
        {
            terms.rates = Steps::new(vec![(60, 0.04), (62, 0.06), (80, 0.09)]).into();
        }
        case.product.assumptions.lapse_while_withdrawing = 0.5;
        let cohorts = [(60, 0.1), (61, 0.2), (63, 0.3), (90, 0.15), (150, 0.25)];
        case.contract.details.get_or_insert_default().cohorts = Some(cohorts.into());
        let (block, scenario) = (case.block(), case.scenario());
        let total = |rows: &[Contract]| {
            let mut flows = CashFlows::none(60);
            rows.iter().for_each(|row| flows.add_traced(&block.tracer(&scenario, 0).trace(row)));
            flows
        };
        let (branched, apart) = (total(&block.contracts), total(&case.contract.each_cohort()));
        assert!(apart.get(Flow::WithdrawalClaims, 59) > 0.1);
        for month in 0..=60 {
            let flows = [Flow::Fees, Flow::WithdrawalClaims, Flow::Account, Flow::InForce];
            assert_near(
                flows.map(|flow| branched.get(flow, month)),
                flows.map(|flow| apart.get(flow, month)),
            );
        }
    }
}
