//! All that does not depend on the scenario, worked out once for a contract so that the month
//! has no dates, no tables and no powers. Its cohorts share it.

use super::features::behavior::{Behavior, CohortReviews};
use super::features::charges::{self, surrender_charge};
use super::features::funds::Funds;
use super::features::gapv::Valuer;
use super::features::income::Income;
use super::features::lapse::Lapses;
use super::features::payout::Payout;
use super::features::withdrawals::{self, OtherWithdrawals};
use super::features::{accumulation, allowance, premiums};
use super::model::lives::{Held, death_rates};
use super::model::{Benefit, Block, Contract, Ratchet, Rider};
use super::policy::{Policy, Start, a_month_of};
use super::schedule::{Charge, Due, Monthly, Schedule};
use super::shape::Shape;
use crate::Frequency;
use crate::number::Scalar;

/// What a living benefit pays, apart from an allowance.
pub(super) enum Pays<R> {
    Nothing,
    Accumulation { renews: bool },
    Income(Income<R>),
    Payout(Payout<R>),
}

/// Those of a contract who start their withdrawals at one age.
pub(super) struct Cohort {
    pub(super) start: Start,
    /// The month in which it leaves the trunk, and the shares of the trunk that go and that stay.
    pub(super) month: usize,
    pub(super) shares: [f64; 2],
    pub(super) reviews: CohortReviews,
    /// Those of the contracts that share the plan, where a review depends on the mix of funds.
    pub(super) others_reviews: Vec<CohortReviews>,
}

/// A contract that is ready to be projected.
pub(super) struct Plan<'a, R> {
    pub(super) policy: Policy<'a>,
    pub(super) funds: Funds<R>,
    pub(super) other_withdrawals: OtherWithdrawals<R>,
    pub(super) expense_on_account: R,
    pub(super) lapses: Lapses<R>,
    pub(super) pays: Pays<R>,
    pub(super) behavior: Option<Behavior<'a>>,
    pub(super) opening_charge: Charge<R>,
    /// Apart from what its riders and its allowance add.
    pub(super) shape: Shape,
    /// By month of the policy year.
    pub(super) due: [Due; 12],
    /// Both run from month 1 until the contract ends.
    pub(super) schedules: Vec<Schedule<R>>,
    pub(super) months: Vec<Monthly<R>>,
    /// The last cohort, with which the others are projected until they start.
    pub(super) trunk: Cohort,
    /// Those others that start before the contract ends, in order.
    pub(super) branches: Vec<Cohort>,
}

fn due(policy: &Policy<'_>, months_gone: u32) -> Due {
    let product = policy.product;
    let falls = |every: Frequency| every.falls_at(months_gone + 1);
    let (death, living) = (product.death_benefit.as_ref(), product.living_rider());
    let is_quarterly =
        |rider: &Rider| matches!(rider.ratchet, Ratchet::Quarterly | Ratchet::HighestQuarter);
    Due {
        months_gone: months_gone as u8,
        starts_withdrawal_period: policy
            .withdrawal_terms()
            .is_none_or(|terms| terms.every.falls_at(months_gone)),
        me_charge: falls(product.me_every),
        death_fee: death.is_none_or(|rider| falls(rider.fee_every)),
        living_fee: living.is_none_or(|rider| falls(rider.fee_every)),
        months_to_rebalancing: product
            .rebalance_every
            .and_then(|every| {
                (1..=12).find(|&months| every.falls_at(months_gone + u32::from(months)))
            })
            .unwrap_or(u8::MAX),
        growth: falls(Frequency::Year)
            || falls(Frequency::Quarter) && death.into_iter().chain(living).any(is_quarterly),
    }
}

impl<'a, R: Scalar> Plan<'a, R> {
    pub(super) fn new(block: &'a Block, contract: &'a Contract, horizon: usize) -> Self {
        Self::of(Policy::new(block, contract), horizon)
    }

    pub(super) fn of(policy: Policy<'a>, horizon: usize) -> Self {
        let Policy { block, contract, .. } = policy;
        let last = block.last_month(contract, horizon);
        let stated = policy.detail("opening_charge", |its| its.opening_charge).map(Charge::Amount);
        let (mut lapses, mut opening_charge) =
            (Lapses::new(&policy), stated.unwrap_or_else(|| charges::opening_charge(&policy)));
        let pays = match policy.benefit {
            Some(&Benefit::Accumulation { renews, .. }) => Pays::Accumulation { renews },
            Some(&Benefit::Income { certain_years, .. }) => {
                Pays::Income(Income::new(&policy, certain_years, contract.age(last)))
            }
            Some(&Benefit::Payout { assumed_rate, valuation_rate }) => {
                let payout = Payout::new(&policy, assumed_rate, valuation_rate);
                (lapses, opening_charge) = (Lapses::Level, payout.unearned(0));
                Pays::Payout(payout)
            }
            Some(Benefit::Withdrawal(_)) | None => Pays::Nothing,
        };
        let rules = policy.assumed.prescribed.as_deref();
        let valuer = rules.map(|rules| Valuer::new(&policy, &rules.basis));
        let behavior =
            valuer.as_ref().zip(rules).map(|(valuer, rules)| Behavior::new(valuer, rules, last));
        let cohort = |age: u32, month: usize, shares: [f64; 2]| {
            let (start, both) = (policy.starting_at(age), behavior.as_ref().zip(valuer.as_ref()));
            let reviews = both.map(|(behavior, valuer)| behavior.of_cohort(valuer, start, month));
            let others = both.map(|(behavior, _)| behavior.of_others(&policy, start, month));
            let (reviews, others_reviews) = reviews.zip(others).unwrap_or_default();
            Cohort { start, month, shares, reviews, others_reviews }
        };
        let (mut branches, mut later) = (Vec::new(), 0.0);
        for &(age, share) in contract.details().cohorts.as_deref().unwrap_or_default().iter().rev()
        {
            let start = 12 * age.saturating_sub(contract.life.issue_age);
            let month = 1 + start.saturating_sub(contract.months_in_force) as usize;
            if later > 0.0 && month <= last {
                branches.push(cohort(
                    age,
                    month,
                    [share / (later + share), later / (later + share)],
                ));
            }
            later += share;
        }
        branches.reverse();
        let mut plan = Self {
            funds: Funds::new(&policy),
            other_withdrawals: OtherWithdrawals::new(&policy),
            expense_on_account: a_month_of("expense_on_account", policy.assumed.expense_on_account),
            due: std::array::from_fn(|months_gone| due(&policy, months_gone as u32)),
            shape: Shape::ALL,
            schedules: Vec::new(),
            months: Vec::new(),
            trunk: cohort(contract.withdrawal_start_age, 1, [1.0, 0.0]),
            branches,
            lapses,
            pays,
            behavior,
            opening_charge,
            policy,
        };
        (plan.schedules, plan.months) = (plan.schedules(last, horizon), plan.monthly(last));
        let any = |has: fn(&Schedule<R>) -> bool| plan.schedules.iter().any(has);
        plan.shape = (plan.funds.shape().with(plan.other_withdrawals.shape()))
            .with(if plan.behavior.is_some() {
                Shape::PRESCRIBED_LAPSES
            } else {
                Shape::COMPANY_LAPSES
            })
            .with(Shape::QUARTERS.when(plan.due.iter().any(|&due| {
                Due { months_to_rebalancing: u8::MAX, ..due } != Due::monthly(due.months_gone)
            })))
            .with(Shape::PARTIAL_USE.when(any(|month| month.utilization.is_some())))
            .with(Shape::RARE.when(any(|month| month.annuitizes_if_empty)))
            .with(Shape::RARE.when(matches!(plan.pays, Pays::Payout(_))));
        plan
    }

    pub(super) fn last_month(&self) -> usize {
        self.months.len()
    }

    /// The last month of the schedule that starts in this one.
    fn end_of_schedule(&self, month: usize, last: usize) -> usize {
        let Policy { block, contract, .. } = self.policy;
        if R::IS_RECORDED || self.policy.is_watched || matches!(self.pays, Pays::Payout(_)) {
            return month;
        }
        let duration = u64::from(contract.duration(month));
        let next =
            |period: u32| month + (duration.next_multiple_of(period.into()) - duration) as usize;
        let end_of_term = match self.policy.product.benefit() {
            Some(&Benefit::Accumulation { term, .. }) => next(block.months_of(term, contract)),
            _ => last,
        };
        // A transaction's month stands alone.
        let transactions = contract.details().transactions.iter().filter(|t| t.month >= month);
        transactions
            .map(|t| month.max(t.month - 1))
            .chain(charges::next_step(&self.policy, month))
            .fold(next(12).min(end_of_term).min(last), usize::min)
    }

    /// The schedule of a month, as far as it changes only with the policy year.
    fn of_policy_year(&self, month: usize) -> Schedule<R> {
        let (policy @ Policy { contract, product, .. }, zero) = (&self.policy, R::from(0.0));
        let (policy_year, age) = (contract.policy_year(month), contract.age(month));
        let fee = |name, rider: Option<&Rider>| {
            let yearly: R = policy.term(name, &rider?.fee, policy_year);
            (yearly.value() > 0.0).then_some(yearly / rider?.fee_every.per_year().into())
        };
        let (is_payout, has_allowance) =
            (matches!(self.pays, Pays::Payout(_)), policy.withdrawal_terms().is_some());
        Schedule {
            month: 0,
            length: 0,
            months_gone: 0,
            policy_year,
            age,
            premium: None,
            scheduled_withdrawal: None,
            partial_withdrawal: if is_payout || has_allowance {
                None
            } else {
                withdrawals::partial_rate(policy, month)
            },
            free_amount: None,
            utilization: if has_allowance { allowance::utilization(policy, age) } else { None },
            me_charge: policy.term::<R>("me_charge", &product.me_charge, policy_year)
                / product.me_every.per_year().into(),
            contract_fee: policy.term("contract_fee", &product.contract_fee, policy_year),
            death_fee: fee("death_benefit.fee", product.death_benefit.as_ref()),
            living_fee: fee("living_benefit.fee", product.living_rider()),
            lapse_rates: if is_payout {
                [self.lapses.on(zero); 2]
            } else {
                self.lapses.of_year(policy, policy_year)
            },
            charge: Charge::None,
            closing_charge: Charge::None,
            benefit_rate: match (&self.pays, policy.benefit) {
                // The standard projection annuitizes an empty account in any month.
                (Pays::Income(income), Some(Benefit::Income { payout_rates, waiting, .. }))
                    if policy.by_type.is_some()
                        || 12 * policy_year >= policy.block.months_of(*waiting, contract) =>
                {
                    income.payout_rate(policy, payout_rates, age)
                }
                _ => zero,
            },
            has_living_rider: false,
            annuitizes_if_empty: false,
            benefit_due: false,
            matures: false,
            horizon: false,
        }
    }

    fn monthly(&self, last: usize) -> Vec<Monthly<R>> {
        let Policy { block, contract, assumed, .. } = &self.policy;
        let mortality = block.mortality(contract);
        let mut death_rate = death_rates(
            block.valuation_month,
            contract,
            &mortality,
            ["mortality", "mortality_second_life"],
        );
        let mut expense: R = a_month_of("expense_per_contract", assumed.expense_per_contract);
        let inflation = R::from(1.0) + R::input("expense_inflation", assumed.expense_inflation);
        let rates = |month: usize| {
            if month > 1 && month % 12 == 1 {
                expense = expense * inflation;
            }
            let is_over = matches!(&self.pays, Pays::Payout(payout) if payout.ends_in(month));
            let death_rate = if is_over { 1.0.into() } else { death_rate(month) };
            Monthly { death_rate, expense, ends_year: month.is_multiple_of(12) }
        };
        (1..=last).map(rates).collect()
    }

    fn schedules(&self, last: usize, horizon: usize) -> Vec<Schedule<R>> {
        let policy @ Policy { block, contract, assumed, .. } = &self.policy;
        let maturity = block.maturity_month(contract);
        let annuitizes = matches!(self.pays, Pays::Income(_))
            && assumed.prescribed.as_ref().is_some_and(|rules| rules.elections.all_when_empty);
        let (mut of_year, mut paid) = (Held(None), policy.premium::<R>());
        let (mut months, mut month) = (Vec::with_capacity(last / 12 + 2), 1);
        while month <= last {
            let end = self.end_of_schedule(month, last);
            let (duration, policy_year) = (contract.duration(end), contract.policy_year(month));
            let yearly = of_year.get(policy_year, || self.of_policy_year(month));
            let premium = premiums::due::<R>(policy, month);
            paid = premium.map_or(paid, |premium| paid + premium);
            let (has_living_rider, matures) =
                (policy.living_rider(month).is_some(), maturity == Some(end));
            let is_due = match policy.benefit {
                Some(&Benefit::Accumulation { term, renews }) => {
                    accumulation::is_due(block.months_of(term, contract), renews, duration)
                }
                Some(&Benefit::Income { waiting, .. }) => {
                    (duration.is_multiple_of(12) || matures)
                        && has_living_rider
                        && duration >= block.months_of(waiting, contract)
                }
                _ => false,
            };
            let mut schedule = Schedule {
                month: month as u16,
                length: (end + 1 - month) as u8,
                months_gone: ((contract.duration(month) - 1) % 12) as u8,
                premium,
                scheduled_withdrawal: policy
                    .transaction("withdrawal_by_month", month, |t| t.withdrawal),
                free_amount: withdrawals::free_amount(policy, policy_year, paid),
                living_fee: yearly.living_fee.filter(|_| has_living_rider),
                charge: surrender_charge(policy, month, (month, paid)),
                closing_charge: surrender_charge(policy, end + 1, (end, paid)),
                has_living_rider,
                // One that runs out before its first rated age waits for that age.
                annuitizes_if_empty: annuitizes
                    && has_living_rider
                    && yearly.benefit_rate.value() > 0.0,
                benefit_due: is_due && assumed.guarantees_pay,
                matures,
                horizon: end == horizon,
                ..yearly
            };
            if let Pays::Payout(payout) = &self.pays {
                payout.plan(&mut schedule);
            }
            month = end + 1;
            months.push(schedule);
        }
        months
    }
}

impl Block {
    /// One contract's cash value at the valuation date: the company's own, if it reports one.
    pub fn cash_value(&self, contract: &Contract) -> f64 {
        let stated = |charge: f64| (contract.account() - charge).max(0.0);
        contract.details().opening_charge.map_or_else(|| self.cash_value_by_terms(contract), stated)
    }

    /// The cash value that its product gives it, or an immediate annuity's working reserve.
    pub fn cash_value_by_terms(&self, contract: &Contract) -> f64 {
        let policy = Policy::new(self, contract);
        let charge = match policy.benefit {
            Some(Benefit::Payout { .. }) => Plan::<f64>::new(self, contract, 1).opening_charge,
            _ => charges::opening_charge(&policy),
        };
        contract.account() - charge.on(contract.account()).unwrap_or(0.0)
    }
}
