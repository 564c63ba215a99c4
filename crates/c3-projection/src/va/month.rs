//! One month of one contract. The scalar path, every vector path, the trace and the workbook's
//! formulas are this code. `docs/method.md` gives the same steps in words.

use super::features::accumulation::top_up;
use super::features::allowance::Allowance;
use super::features::charges::unless_waived;
use super::features::funds::{FundMonth, Mix};
use super::features::gapv::Balances;
use super::features::payout::Payout;
use super::features::rider::{Premium, Rider};
use super::features::withdrawals;
use super::flows::{Exit, Flow, Movement, Observer};
use super::market::Market;
use super::plan::{Cohort, Pays, Plan};
use super::schedule::{Charge, When};
use super::shape::Shape;
use super::state::{Guarantee, State};
use crate::number::Number;

/// The state of a contract's features.
#[derive(Clone)]
pub(super) struct Features<'a, N: Number> {
    pub(super) death: Option<Rider<N, false>>,
    pub(super) living: Option<Rider<N, true>>,
    pub(super) allowance: Option<Allowance<'a, N>>,
    /// The prescribed monthly rate of this policy year.
    pub(super) lapse_rate: N,
}

impl<N: Number> Features<'_, N> {
    /// What a GMWB still has to pay.
    #[inline(always)]
    pub(super) fn balance(&self, shape: Shape) -> Option<N> {
        shape.keeps(Shape::RARE, self.allowance.as_ref()?.balance)
    }

    pub(super) fn shape(&self) -> Shape {
        let riders =
            [self.death.as_ref().map(Rider::shape), self.living.as_ref().map(Rider::shape)];
        let withdrawals = self.allowance.as_ref().map_or(Shape::NO_ALLOWANCE, Allowance::shape);
        riders.into_iter().flatten().fold(withdrawals, Shape::with)
    }

    #[inline(always)]
    pub(super) fn balances(&self, state: &State<N>) -> Balances<N> {
        Balances {
            account: state.account,
            death: Rider::standing(self.death.as_ref(), state.death),
            living: Rider::standing(self.living.as_ref(), state.living),
            withdrawal_base: self.allowance.as_ref().and_then(|allowance| allowance.base),
            balance: self.balance(Shape::ALL),
        }
    }

    #[inline(always)]
    pub(super) fn show<O: Observer<N>>(&self, state: &State<N>, observer: &mut O) {
        observer.benefits_paid(state);
        if O::ROLLS_FORWARD {
            let allowance = self
                .allowance
                .as_ref()
                .map(|allowance| allowance.yearly(&state.living, Shape::ALL));
            observer.living_amounts(
                Rider::standing(self.living.as_ref(), state.living).bonus_base,
                allowance,
            );
        }
    }
}

#[inline(always)]
pub(super) fn record_balances<N: Number>(
    state: &State<N>,
    charge: Charge<N::Scalar>,
    observer: &mut impl Observer<N>,
) {
    observer.record_each(Flow::Account, state.in_force, state.account);
    if let Some(charge) = charge.on(state.account) {
        observer.record_each(Flow::UnearnedCharges, state.in_force, charge);
    }
}

/// A month that is about to be projected.
pub(super) struct Month<'a, 'b, N: Number, O> {
    pub(super) state: &'a mut State<N>,
    pub(super) features: &'a mut Features<'b, N>,
    pub(super) plan: &'a Plan<'b, N::Scalar>,
    pub(super) cohort: &'a Cohort,
    pub(super) when: When<'a, N::Scalar>,
    pub(super) market: &'a Market<N>,
    pub(super) observer: O,
}

impl<'a, N: Number, O: Observer<N>> Month<'a, '_, N, O> {
    /// The events that come only as the first month of a schedule starts.
    #[inline(always)]
    pub(super) fn begin(mut self, mix: &mut Mix<N>) {
        let starts_policy_year = self.when.due.months_gone == 0;
        // A GMIB that is past its last exercise age leaves no guarantee to hold lapses down.
        if !self.when.schedule.has_living_rider && matches!(self.plan.pays, Pays::Income(_)) {
            self.state.living = Guarantee::level(self.state.account.zero());
        }
        if let Some(behavior) = &self.plan.behavior
            && (starts_policy_year || self.when.month == 1)
        {
            let now = self.features.balances(self.state);
            self.features.lapse_rate = N::of_each(
                &self.cohort.reviews,
                &self.cohort.others_reviews,
                #[inline(always)]
                |reviews| behavior.lapse_rate(reviews, self.years_gone(), &now),
            );
        }
        if let Some(allowance) = &mut self.features.allowance
            && starts_policy_year
        {
            allowance.start_policy_year(&self.plan.policy, &self.when, self.state.account);
        }
        if let Some(due) = self.when.schedule.premium {
            self.premium(due, mix);
        }
    }

    #[inline(always)]
    pub(super) fn project(mut self, funds: &FundMonth<N>) {
        let (When { schedule, due, shape, is_last, .. }, opening_account) =
            (self.when, self.state.account);
        self.withdrawals();
        let separate_account = self.plan.funds.grow(self.state, funds, shape, &mut self.observer);
        self.expenses();
        self.fees(separate_account);
        if due.growth {
            self.guarantees_grow(opening_account);
        }

        if let Some(rider) = &mut self.features.death {
            rider.end_if_empty(&mut self.state.death, self.state.account, shape);
        }
        // The lapse rate starts with a division, which can be under way while deaths are worked out.
        let lapse_rate = self.lapse_rate();
        self.deaths();
        self.lapses(lapse_rate);
        if is_last && schedule.benefit_due {
            self.benefit();
        }
        if shape.has(Shape::RARE, schedule.annuitizes_if_empty) {
            self.annuitize_empty_accounts();
        }
        self.features.show(self.state, &mut self.observer);

        if is_last && (schedule.matures || schedule.horizon) {
            return self.end();
        }
        let charge = if is_last { schedule.closing_charge } else { schedule.charge };
        record_balances(self.state, charge, &mut self.observer);
        if self.when.rates.ends_year {
            self.observer.record(Flow::InForce, self.state.in_force);
        }
    }

    #[inline(always)]
    fn payout(&self) -> Option<&'a Payout<N::Scalar>> {
        let Pays::Payout(payout) = &self.plan.pays else { return None };
        self.when.shape.keeps(Shape::RARE, Some(payout))
    }

    /// The policy years since that of month 1.
    #[inline(always)]
    fn years_gone(&self) -> usize {
        (self.when.schedule.policy_year - self.plan.schedules[0].policy_year) as usize
    }

    /// Records an amount that every contract in force has.
    #[inline(always)]
    fn record_each(&mut self, flow: Flow, amount: N) {
        self.observer.record_each(flow, self.state.in_force, amount);
    }

    /// This many leave, with their accounts.
    #[inline(always)]
    fn leave(&mut self, exit: Exit, count: N) {
        self.observer.left(exit, count, self.state.account);
        self.state.in_force = self.state.in_force - count;
    }

    /// The greater of the two riders' guarantees.
    #[inline(always)]
    fn at_stake(&self) -> N {
        self.state
            .death
            .amount()
            .max(self.features.balance(self.when.shape).unwrap_or(self.state.living.amount()))
    }

    /// A contract whose account is empty pays no more premiums.
    #[inline(always)]
    fn premium(&mut self, due: N::Scalar, mix: &mut Mix<N>) {
        let (state, features, schedule) =
            (&mut *self.state, &mut *self.features, self.when.schedule);
        let paid = state.account.splat(due).only(state.account.is_positive()).named("premium_paid");
        self.observer.moved(Movement::Premiums, state.in_force * paid);
        self.plan.funds.pay_in(state, mix, paid);
        let mut premium = Premium { due, paid, policy_year: schedule.policy_year };
        if let Some(rider) = &mut features.death {
            rider.add_premium(&mut state.death, &premium);
        }
        if let Some(rider) = &mut features.living
            && schedule.has_living_rider
        {
            if let Some(allowance) = &mut features.allowance {
                premium.paid = allowance.add_premium(&state.living, paid);
            }
            rider.add_premium(&mut state.living, &premium);
        }
    }

    #[inline(always)]
    fn withdrawals(&mut self) {
        let (account, shape) = (self.state.account, self.when.shape);
        let taken = match shape.has(Shape::NO_ALLOWANCE, self.features.allowance.is_none()) {
            true => self.ordinary_withdrawals(),
            false => self.guaranteed_withdrawals(),
        };
        let Some(withdrawal) = taken else { return };
        if let Some(rider) = &mut self.features.death {
            rider.reduce(&mut self.state.death, withdrawal, account, shape);
        }
        let paid = withdrawal.min(account);
        self.observer.moved(Movement::Withdrawals, self.state.in_force * paid);
        self.state.account = (account - paid).named("account_after_withdrawal");
    }

    /// The regular withdrawal, and any other. That is within the allowance as far as the year's
    /// regular ones leave room, and an excess beyond.
    #[inline(always)]
    fn guaranteed_withdrawals(&mut self) -> Option<N> {
        let (state, when, others) = (&mut *self.state, &self.when, &self.plan.other_withdrawals);
        let allowance = when.shape.keeps(Shape::ALLOWANCE, self.features.allowance.as_mut())?;
        let (rider, account, shape) = (&mut self.features.living, state.account, when.shape);
        let has_other = others.are_due(when);
        if !has_other && !allowance.is_due(when, account) {
            return None;
        }
        let regular = allowance.pay(when, state).named("withdrawal");
        let from_account = regular.min(account);
        self.observer.record_each(Flow::WithdrawalClaims, state.in_force, regular - from_account);
        if !has_other {
            allowance.draw(&mut state.living, from_account, shape);
            if let Some(rider) = rider {
                rider.within_allowance(from_account, shape);
            }
            return Some(regular);
        }
        let left = allowance.left(when, &state.living);
        let other = others.amount(when, account, regular, left);
        let within = other.min(left);
        allowance.count(within, shape);
        allowance.draw(&mut state.living, from_account + within, shape);
        if let Some(rider) = rider {
            rider.within_allowance(from_account + within, shape);
        }
        if N::any(other.exceeds(within)) {
            let factor = allowance.exceed(
                &mut state.living,
                other - within,
                account.excess_over(regular) - within,
                shape,
            );
            if let Some(rider) = rider {
                rider.beyond_allowance(factor, &state.living, shape);
            }
        }
        Some(withdrawals::total(account, regular, other))
    }

    /// An immediate annuity's payment, or else a partial withdrawal; and any other.
    #[inline(always)]
    fn ordinary_withdrawals(&mut self) -> Option<N> {
        let (schedule, account) = (self.when.schedule, self.state.account);
        let has_other = self.plan.other_withdrawals.are_due(&self.when);
        let is_payout = self.payout().is_some();
        let regular = match (schedule.partial_withdrawal, schedule.free_amount) {
            (Some(rate), Some(free)) => account.times(rate).min(account.splat(free)),
            (Some(rate), None) => account.times(rate),
            (None, _) if is_payout => {
                let (payment, claim) = Payout::payment(self.state, schedule);
                self.record_each(Flow::WithdrawalClaims, claim);
                payment
            }
            (None, _) if has_other => account.zero(),
            (None, _) => return None,
        };
        let mut withdrawal = regular.named("withdrawal");
        if has_other {
            let left =
                self.features.living.as_ref().and_then(Rider::limit_left).unwrap_or(account.zero());
            let other = self.plan.other_withdrawals.amount(&self.when, account, withdrawal, left);
            withdrawal = withdrawals::total(account, withdrawal, other);
        }
        if let Some(rider) = &mut self.features.living
            && !is_payout
        {
            rider.reduce(&mut self.state.living, withdrawal, account, self.when.shape);
        }
        Some(withdrawal)
    }

    #[inline(always)]
    fn expenses(&mut self) {
        let account = self.state.account;
        let (flat, rate) = (self.when.rates.expense, self.plan.expense_on_account);
        self.record_each(
            Flow::Expenses,
            account.splat(flat).plus_product(account, account.splat(rate)),
        );
    }

    #[inline(always)]
    fn fees(&mut self, separate_account: N) {
        let (state, When { schedule, due, .. }, account) =
            (&*self.state, self.when, self.state.account);
        let mut fees =
            separate_account.times(if due.me_charge { schedule.me_charge } else { 0.0.into() });
        let base_fees = fees;
        if let (true, Some(rate), Some(rider)) =
            (due.death_fee, schedule.death_fee, &self.features.death)
        {
            let fee = rider.fee(&state.death, rate, account).named("death_benefit_fee");
            self.observer.moved(Movement::DeathBenefitFees, state.in_force * fee);
            fees = fees + fee;
        }
        if let (true, Some(rate), Some(rider)) =
            (due.living_fee, schedule.living_fee, &self.features.living)
        {
            let mut fee = rider.fee(&state.living, rate, account);
            if let Some(balance) = self.features.balance(self.when.shape) {
                fee = fee.only(balance.is_positive());
            }
            let fee = fee.named("living_benefit_fee");
            self.observer.moved(Movement::LivingBenefitFees, state.in_force * fee);
            fees = fees + fee;
        }
        if self.observer.wants_rider_fees() {
            self.record_each(Flow::RiderFees, (fees - base_fees).min(account));
        }
        if self.when.is_anniversary() {
            fees = fees
                + unless_waived(
                    &self.plan.policy,
                    fees.splat(schedule.contract_fee),
                    account - fees,
                );
        }
        let fees = fees.min(account).named("fees_taken");
        self.record_each(Flow::Fees, fees);
        self.state.account = (account - fees).named("account_after_fees");
    }

    #[inline(always)]
    fn guarantees_grow(&mut self, opening_account: N) {
        let (state, policy, when) = (&mut *self.state, &self.plan.policy, &self.when);
        if let Some(rider) = &mut self.features.death {
            rider.grow(&mut state.death, state.account, policy, when);
        }
        let (Some(rider), true) = (&mut self.features.living, when.schedule.has_living_rider)
        else {
            return;
        };
        let before = state.living;
        let ratchet = rider.grow(&mut state.living, state.account, policy, when);
        if let Some(allowance) = &mut self.features.allowance {
            if allowance.pays_when_empty {
                state.living = state.living.or_else(opening_account.is_positive(), before);
            }
            allowance.after_growth(&mut state.living, ratchet, when.shape);
        }
    }

    #[inline(always)]
    fn deaths(&mut self) {
        let account = self.state.account;
        let deaths = self.state.in_force.times(self.when.rates.death_rate).named("deaths");
        if let Some(rider) = &mut self.features.death {
            let claim = rider.death_claim(&self.state.death, account, self.when.shape);
            self.observer.record_each(Flow::DeathClaims, deaths, claim);
        }
        self.leave(Exit::Death, deaths);
        if let Some(payout) = self.payout() {
            // The insurer keeps the accounts of those who die, and pays the survivors' credit.
            let credit =
                account.times(payout.survivorship(self.when.month)).named("survivorship_credit");
            self.observer
                .record(Flow::DeathClaims, self.state.in_force * credit - deaths * account);
            self.pay_in(credit);
        }
    }

    #[inline(always)]
    fn pay_in(&mut self, amount: N) {
        self.observer.moved(Movement::PaidIn, self.state.in_force * amount);
        self.state.account = self.state.account + amount;
    }

    #[inline(always)]
    fn lapse_rate(&self) -> N {
        let (account, base) = (self.state.account, &self.when.schedule.lapse_rates);
        let (shape, is_prescribed) = (self.when.shape, self.plan.behavior.is_some());
        match shape.has(Shape::PRESCRIBED_LAPSES, is_prescribed)
            || !shape.covers(Shape::COMPANY_LAPSES)
        {
            true => self.features.lapse_rate,
            false => self.plan.lapses.rate(
                &base[usize::from(self.when.has_started())],
                self.at_stake(),
                account,
            ),
        }
        .only(account.is_positive())
        .named("lapse_rate")
    }

    #[inline(always)]
    fn lapses(&mut self, rate: N) {
        let lapses = (self.state.in_force * rate).named("lapses");
        if let Some(charge) = self.when.schedule.charge.on(self.state.account) {
            self.observer.record_each(Flow::SurrenderCharges, lapses, charge);
        }
        self.leave(Exit::Lapse, lapses);
    }

    #[inline(always)]
    fn benefit(&mut self) {
        let (account, schedule) = (self.state.account, self.when.schedule);
        match &self.plan.pays {
            Pays::Nothing | Pays::Payout(_) => {}
            &Pays::Accumulation { renews } => {
                let amount = top_up(self.state, renews);
                self.record_each(Flow::OtherClaims, amount);
                // An empty account has no funds to pay into, so it is paid in cash.
                self.pay_in(amount.only(account.is_positive()));
            }
            Pays::Income(income) => {
                let value = income.value(
                    self.state.living.amount(),
                    schedule,
                    *self.market.annuity_discount(self.when.month),
                );
                let cost = value.excess_over(account).named("income_cost");
                let share = match &self.plan.behavior {
                    _ if schedule.matures => cost.constant(1.0).only(cost.is_positive()),
                    Some(behavior) => {
                        let now = self.features.balances(self.state);
                        N::of_each(
                            &self.cohort.reviews,
                            &self.cohort.others_reviews,
                            #[inline(always)]
                            |reviews| behavior.election(reviews, self.years_gone() + 1, &now),
                        )
                    }
                    None => cost.splat(income.election).only(cost.is_positive()),
                };
                let electing = (self.state.in_force * share).named("electing");
                self.observer.record_each(Flow::OtherClaims, electing, cost);
                self.leave(Exit::Annuitization, electing);
            }
        }
    }

    /// VM-21 sections 6.C.7.e and 6.C.10.b.
    #[inline(always)]
    fn annuitize_empty_accounts(&mut self) {
        let State { account, in_force, living, .. } = *self.state;
        let electing = N::select(account.is_positive(), account.zero(), in_force);
        if let Pays::Income(income) = &self.plan.pays
            && N::any(electing.is_positive())
        {
            let value = income.value(
                living.amount(),
                self.when.schedule,
                *self.market.annuity_discount(self.when.month),
            );
            let electing = electing.named("electing_when_empty");
            self.observer.record_each(Flow::OtherClaims, electing, value);
            self.leave(Exit::Annuitization, electing);
        }
    }

    /// Everyone leaves, at maturity or else at the horizon.
    #[inline(always)]
    fn end(&mut self) {
        let (account, schedule) = (self.state.account, self.when.schedule);
        if !schedule.matures {
            if self.when.rates.ends_year {
                self.observer.record(Flow::InForce, self.state.in_force);
            }
            if let Some(charge) = schedule.closing_charge.on(account) {
                self.record_each(Flow::SurrenderCharges, charge);
            }
            self.record_each(Flow::GuaranteesCutOff, self.at_stake().excess_over(account));
        } else if let Some(balance) = self.features.balance(self.when.shape) {
            self.record_each(Flow::OtherClaims, balance.excess_over(account));
        }
        self.leave(Exit::End, self.state.in_force);
    }
}
