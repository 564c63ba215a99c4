//! Behavior that a regulator prescribes: lapses and elections that follow the present value of a
//! guarantee, reviewed at the start of each policy year (VM-21 sections 6.C.6 and 6.C.7).

use super::gapv::{Balances, GapvTerm, LivingGapv, Valuer};
use crate::number::{Number, Scalar};
use crate::va::model::{Benefit, MoneynessTable, Prescribed};
use crate::va::policy::{Policy, Start};

/// What is reviewed at the start of one policy year, whenever withdrawals start.
struct Review {
    death: Vec<GapvTerm>,
    /// A hybrid income benefit's withdrawals.
    withdrawals: Option<LivingGapv>,
    /// Which of the three lapse tables holds.
    period: usize,
    /// The least and the most that the monthly lapse rate can be.
    lapse_limits: [f64; 2],
    /// Whether the anniversary just reached is an income benefit's first chance, or one of its last three.
    is_first_chance: bool,
    is_late_chance: bool,
    is_past_last_exercise: bool,
}

/// One contract's prescribed behavior, from the policy year of month 1.
pub(in crate::va) struct Behavior<'a> {
    rules: &'a Prescribed,
    reviews: Vec<Review>,
}

/// What depends on a cohort's start, for each of the last so many reviews: its living benefit's
/// value, and whether it withdraws.
#[derive(Default)]
pub(in crate::va) struct CohortReviews(Vec<(Option<LivingGapv>, bool)>);

impl Review {
    fn new(valuer: &Valuer<'_>, rules: &Prescribed, year: usize) -> Self {
        let policy @ Policy { block, contract, product, .. } = valuer.policy;
        let (policy_year, lapses) = (contract.policy_year(1) + year as u32, &rules.lapses);
        // Table 6.4 has no first years for a contract without charges, as Table 6.3 does.
        let (charges, last_exercise) =
            (&product.surrender_charges, product.last_exercise(contract));
        let of_403b = charges.period(policy_year);
        let period = if charges.years() == 0 && policy_year <= lapses.years_without_charges {
            0
        } else {
            of_403b
        };
        let cap = lapses.caps.as_ref().map(|caps| caps[of_403b].at(valuer.age(year)).monthly());
        let (mut lapse_limits, mut first_chance, now) =
            ([0.0, cap.unwrap_or(1.0)], 0, valuer.duration(year));
        match (product.benefit(), lapses.after_accumulation) {
            (Some(&Benefit::Accumulation { term, renews: false }), Some(rate))
                if block.months_of(term, contract).div_ceil(12) + 1 == policy_year =>
            {
                lapse_limits = [rate.monthly(); 2];
            }
            (Some(&Benefit::Income { waiting, .. }), _) => {
                first_chance = block.months_of(waiting, contract).max(12)
            }
            _ => {}
        }
        // Section 6.C.6.f.
        let is_bare = policy.benefit.is_none() && !contract.index_segments().is_empty();
        if let Some(rates) = lapses.index_linked.filter(|_| is_bare) {
            lapse_limits = [rates[period].monthly().min(lapse_limits[1]); 2];
        }
        let death = product.death_benefit.as_ref().filter(|_| lapses.death_weight.is_some());
        let hybrid = product.living_rider().filter(|_| policy.is_hybrid());
        Self {
            death: death.map(|rider| valuer.death(rider, year)).unwrap_or_default(),
            withdrawals: hybrid.map(|rider| valuer.hybrid_withdrawals(rider, year, 0)),
            period,
            lapse_limits,
            is_first_chance: now == first_chance,
            is_late_chance: (block
                .maturity_month(contract)
                .map(|month| contract.duration(month))
                .into_iter())
            .chain(last_exercise)
            .any(|end| end < now + 36),
            is_past_last_exercise: last_exercise.is_some_and(|last| last <= now),
        }
    }

    #[inline(always)]
    fn death_value<N: Number>(&self, now: &Balances<N>) -> N {
        let mut value = now.account.zero();
        for weighted in &self.death {
            value = value + weighted.value(&now.death, now.account);
        }
        value
    }
}

#[inline(always)]
fn band<N: Number>(table: &MoneynessTable, moneyness: N) -> N {
    table.step(moneyness, N::Scalar::from)
}

/// The lower of the two riders' rates, or that of no guarantee.
#[inline(always)]
fn lower_of<N: Number>(table: &MoneynessTable, moneyness: [Option<N>; 2], any: N) -> N {
    match moneyness {
        [Some(living), Some(death)] => band(table, living).min(band(table, death)),
        [Some(one), None] | [None, Some(one)] => band(table, one),
        [None, None] => band(table, any.zero()),
    }
}

impl<'a> Behavior<'a> {
    pub(in crate::va) fn new(
        valuer: &Valuer<'_>,
        rules: &'a Prescribed,
        last_month: usize,
    ) -> Self {
        let contract = valuer.policy.contract;
        let years = (contract.policy_year(last_month) - contract.policy_year(1)) as usize;
        Self {
            rules,
            reviews: (0..=years + 1).map(|year| Review::new(valuer, rules, year)).collect(),
        }
    }

    /// For a cohort that is projected from this month.
    pub(in crate::va) fn of_cohort(
        &self,
        valuer: &Valuer<'_>,
        start: Start,
        month: usize,
    ) -> CohortReviews {
        let (policy, first) = (valuer.policy, valuer.policy.contract.policy_year(1));
        let withdraws = policy.is_hybrid() || policy.withdrawal_terms().is_some();
        let review = |year: usize| {
            let has_started = valuer.age(year) >= start.age
                || policy.withdraws_by_schedule_in(first + year as u32);
            (valuer.living(year, start), withdraws && has_started)
        };
        let from = (policy.contract.policy_year(month) - first) as usize;
        CohortReviews((from..self.reviews.len()).map(review).collect())
    }

    /// The same for the contracts that share a plan with this one, unless theirs are the same.
    pub(in crate::va) fn of_others(
        &self,
        policy: &Policy<'_>,
        start: Start,
        month: usize,
    ) -> Vec<CohortReviews> {
        let basis = &self.rules.basis;
        let differ = policy.others.iter().filter(|_| basis.look_ahead.is_some());
        let own = |one| Policy::new(policy.block, one);
        differ.map(|one| self.of_cohort(&Valuer::new(&own(one), basis), start, month)).collect()
    }

    #[inline(always)]
    fn review<'b>(
        &'b self,
        own: &'b CohortReviews,
        year: usize,
    ) -> (&'b Review, Option<&'b LivingGapv>, bool) {
        let (living, is_withdrawing) = &own.0[year + own.0.len() - self.reviews.len()];
        (&self.reviews[year], living.as_ref(), *is_withdrawing)
    }

    /// The monthly lapse rate of the policy year that is so many after that of month 1.
    #[inline(always)]
    pub(in crate::va) fn lapse_rate<N: Number>(
        &self,
        own: &CohortReviews,
        year: usize,
        now: &Balances<N>,
    ) -> N {
        let (review, living, is_withdrawing) = self.review(own, year);
        let (living, is_withdrawing) =
            if review.is_past_last_exercise { (None, false) } else { (living, is_withdrawing) };
        let (rules, account) = (&self.rules.lapses, now.account);
        // Section 6.C.6.a to d.
        let mut moneyness = [None; 2];
        if let Some(living) = living {
            let mut value = living.value(now).named("living_gapv");
            if let Some(withdrawals) = &review.withdrawals {
                value = value.max(withdrawals.value(now).named("withdrawal_gapv"));
            }
            moneyness[0] = Some(value * account.constant(rules.living_weight) / account);
        }
        if let Some(weight) = rules.death_weight
            && !review.death.is_empty()
        {
            let value = review.death_value(now).named("death_gapv");
            moneyness[1] = Some(value * account.constant(weight) / account);
        }
        let tables = &self.rules.monthly;
        let mut rate =
            lower_of(&tables[usize::from(is_withdrawing)][review.period], moneyness, account);
        if let Some(balance) = now.balance
            && is_withdrawing
            && living.is_some()
        {
            // A benefit that is paid up has no more withdrawals.
            rate = N::select(
                balance.is_positive(),
                rate,
                lower_of(&tables[0][review.period], moneyness, account),
            );
        }
        rate.max(account.constant(review.lapse_limits[0]))
            .min(account.constant(review.lapse_limits[1]))
    }

    /// The share who take an income benefit on the anniversary just before this year.
    #[inline(always)]
    pub(in crate::va) fn election<N: Number>(
        &self,
        own: &CohortReviews,
        year: usize,
        now: &Balances<N>,
    ) -> N {
        let (rules, account) = (&self.rules.elections, now.account);
        let (review, Some(living), _) = self.review(own, year) else { return account.zero() };
        let value = living.value(now);
        let moneyness = value / account;
        // Section 6.C.7.b and c.
        let mut share = match (&rules.hybrid, &review.withdrawals) {
            (Some(hybrid), Some(_)) if review.is_late_chance => band(&hybrid.late, moneyness),
            (Some(hybrid), Some(withdrawals)) => {
                let low = account
                    .constant(hybrid.while_withdrawals_are_better)
                    .only(value.exceeds(account));
                N::select(
                    withdrawals.value(now).exceeds(value),
                    low,
                    band(&hybrid.usual, moneyness),
                )
            }
            _ if review.is_first_chance => band(&rules.first, moneyness),
            _ => band(&rules.later, moneyness),
        };
        // Section 6.C.7.d.
        if let Some((multiple, cap)) = rules.outranked {
            let halved = (share * account.constant(multiple)).min(account.constant(cap));
            share = N::select(review.death_value(now).exceeds(value), halved, share);
        }
        // Empty accounts then have a step of their own.
        if rules.all_when_empty { share.only(account.is_positive()) } else { share }
    }
}

#[cfg(test)]
mod tests {
    use crate::va::model::*;
    use crate::va::testing::{Case, assert_near, bands, table_from_60};

    #[test]
    fn a_years_lapses_follow_the_gapv_at_its_start() {
        let benefit = Benefit::Accumulation { term: Wait::Years(3), renews: false };
        let mut case = Case::living(Rider::default(), benefit).returning(&[(6, -0.5)]);
        let (lives, none) = (table_from_60(&[0.0; 9]), || bands(&[(0.0, 0.0)]));
        let basis = GuaranteeBasis {
            discount_rate: 0.25.into(),
            before: lives.clone(),
            after: lives,
            look_ahead: None,
        };
        let lapses = PrescribedLapses {
            tables: [(); 3].map(|()| bands(&[(0.0, 0.2), (1.25, 0.1), (1.5, 0.05)])),
            death_weight: None,
            living_weight: 1.0,
            while_withdrawing: 1.0,
            years_without_charges: 0,
            after_accumulation: Some(0.5),
            index_linked: None,
            caps: None,
        };
        let elections = PrescribedElections {
            first: none(),
            later: none(),
            hybrid: None,
            outranked: None,
            all_when_empty: false,
        };
        case.product.assumptions.prescribed =
            Some(Prescribed::new(basis, lapses, elections, None).into());
        let months = case.months();
        // The GAPV over the account is 0.512, 1.28 and 1.6; then the GMAB has matured.
        let stayed =
            [1, 2, 3, 4].map(|year| months[12 * year].in_force / months[12 * year - 12].in_force);
        assert_near(stayed, [0.8, 0.9, 0.95, 0.5]);
    }
}
