//! A guarantee's actuarial present value, or GAPV (VM-21 section 6.C.3), as far as it can be known in advance.

use libm::pow;

use super::income::Income;
use super::rider::Standing;
use crate::mortality::Mortality;
use crate::number::Number;
use crate::va::model::lives::LastSurvivor;
use crate::va::model::{Benefit, GuaranteeBasis, LateFloor, Ratchet, Rider};
use crate::va::policy::{Policy, Start};

/// What a contract has when its guarantees are valued.
pub(in crate::va) struct Balances<N> {
    pub(in crate::va) account: N,
    pub(in crate::va) death: Standing<N>,
    pub(in crate::va) living: Standing<N>,
    pub(in crate::va) withdrawal_base: Option<N>,
    /// What a GMWB still has to pay.
    pub(in crate::va) balance: Option<N>,
}

/// One term of the sum: the guarantee as it will stand at a future date, if the account stays level, and its weight.
#[derive(Debug, Clone, Copy)]
pub(super) struct GapvTerm {
    weight: f64,
    rollup: f64,
    /// Bonuses to come, as a multiple of the bonus base.
    bonuses: f64,
    at_least_account: bool,
}

impl GapvTerm {
    const fn now(weight: f64) -> Self {
        Self { weight, rollup: 1.0, bonuses: 0.0, at_least_account: false }
    }

    #[inline(always)]
    pub(super) fn value<N: Number>(&self, now: &Standing<N>, account: N) -> N {
        let (mut base, rollup_base) = (now.guarantee.base, now.guarantee.rollup_base);
        let mut rolled = rollup_base * account.constant(self.rollup);
        if let Some(cap) = now.rollup_cap {
            rolled = rolled.min(cap.max(rollup_base));
        }
        if let Some(bonus_base) = now.bonus_base {
            base = base + bonus_base * account.constant(self.bonuses);
        }
        let amount = base.max(rolled);
        account.constant(self.weight)
            * if self.at_least_account { amount.max(account) } else { amount }
    }
}

pub(super) enum LivingGapv {
    /// A lump sum or an annuity, whose price is in the weight.
    Amount(GapvTerm),
    /// A yearly allowance, whose rate is the weight; with the value of 1 in every year of life,
    ForLife(GapvTerm, f64),
    /// or in each year until the balance is paid.
    ForATerm(GapvTerm, Vec<f64>),
}

impl LivingGapv {
    #[inline(always)]
    pub(super) fn value<N: Number>(&self, now: &Balances<N>) -> N {
        let (Self::Amount(weighted) | Self::ForLife(weighted, _) | Self::ForATerm(weighted, _)) =
            self;
        let (account, mut amount) = (now.account, weighted.value(&now.living, now.account));
        if let Some(base) = now.withdrawal_base {
            amount = amount.max(base * account.constant(weighted.weight));
        }
        match self {
            Self::Amount(_) => amount,
            Self::ForLife(_, annuity) => amount * account.constant(*annuity),
            Self::ForATerm(_, years) => {
                let (mut value, mut left) = (account.zero(), now.balance.unwrap_or(account.zero()));
                for &year in years {
                    let payment = amount.min(left);
                    (value, left) = (value + payment * account.constant(year), left - payment);
                }
                value
            }
        }
    }
}

/// No life outlasts this many years.
const LIFETIME: usize = 151;

/// Values one contract's guarantees at the start of its policy years. Years are counted from the
/// policy year of month 1, of which a part may have gone.
pub(in crate::va) struct Valuer<'a> {
    pub(super) policy: &'a Policy<'a>,
    basis: &'a GuaranteeBasis,
    discount: f64,
    /// The chance of outliving each year, before and after a benefit has started.
    before: Vec<f64>,
    after: Vec<f64>,
    /// A yearly life annuity-due from each year.
    annuities: Vec<f64>,
    income: Option<Income<f64>>,
}

impl<'a> Valuer<'a> {
    pub(in crate::va) fn new(policy: &'a Policy<'a>, basis: &'a GuaranteeBasis) -> Self {
        let contract = policy.contract;
        let chances = |mortality: &Mortality| -> Vec<f64> {
            let mut pair = LastSurvivor::new();
            let chance = |year: u32| {
                let mut each = contract
                    .lives()
                    .map(|life| 1.0 - mortality.rate::<f64>("", life.sex, life.issue_age, year, 0));
                let first = each.next().unwrap_or(0.0);
                each.next().map_or(first, |second| pair.survive([first, second]))
            };
            (contract.policy_year(1)..)
                .take(LIFETIME)
                .map(chance)
                .take_while(|&chance| chance > 0.0)
                .collect()
        };
        let discount =
            1.0 / (1.0 + contract.term(&basis.discount_rate, policy.block.issue_year(contract)));
        let after = chances(&basis.after);
        let annuities = vec![1.0; after.len() + 1];
        let income = match policy.benefit {
            Some(Benefit::Income { certain_years, .. }) => {
                Some(Income::new(policy, *certain_years, contract.age(1) + LIFETIME as u32))
            }
            _ => None,
        };
        let mut valuer = Self {
            policy,
            basis,
            discount,
            before: chances(&basis.before),
            after,
            annuities,
            income,
        };
        for year in (0..valuer.after.len()).rev() {
            valuer.annuities[year] =
                1.0 + valuer.to_next_payment(year) * valuer.annuities[year + 1];
        }
        valuer
    }

    /// The discount and survival from the start of a year to its end, once a benefit has started.
    fn to_next_payment(&self, year: usize) -> f64 {
        self.over(year, self.discount * self.after[year])
    }

    pub(super) fn age(&self, year: usize) -> u32 {
        self.policy.contract.age(1) + year as u32
    }

    /// Months from issue to the start of a year, or to the valuation date if that is later.
    pub(super) fn duration(&self, year: usize) -> u32 {
        let contract = self.policy.contract;
        contract.months_in_force.max(12 * (contract.policy_year(1) - 1 + year as u32))
    }

    /// The part of a year that is still to come.
    fn length(&self, year: usize) -> f64 {
        f64::from(self.duration(year + 1) - self.duration(year)) / 12.0
    }

    /// A yearly factor, over that part.
    fn over(&self, year: usize, factor: f64) -> f64 {
        if year == 0 { pow(factor, self.length(0)) } else { factor }
    }

    /// The value at the start of `year` of 1 to those alive `wait` anniversaries later.
    fn deferral(&self, year: usize, wait: usize) -> f64 {
        let Some(returns) = &self.basis.look_ahead else {
            return (year..year + wait)
                .map(|y| self.over(y, self.discount * self.before.get(y).unwrap_or(&0.0)))
                .product();
        };
        let Policy { contract, product, .. } = *self.policy;
        let growth = |y: usize| {
            let policy_year = contract.policy_year(1) + y as u32;
            let fees: f64 = product
                .death_benefit
                .iter()
                .chain(product.living_rider())
                .map(|r| contract.term(&r.fee, policy_year))
                .sum();
            let gain: f64 = contract
                .holdings
                .iter()
                .map(|holding| holding.value * returns[holding.fund].at(y as u32 + 1))
                .sum();
            let kept = 1.0 - contract.term(&product.me_charge, policy_year) - fees;
            self.over(y, (1.0 + gain / contract.account().max(1e-9)) * kept.max(1e-9))
        };
        1.0 / (year..year + wait).map(growth).product::<f64>()
    }

    /// A rider's guaranteed growth on one more anniversary, at the end of `year`.
    fn grow(&self, weighted: &mut GapvTerm, rider: &Rider, year: usize, bonus_end: Option<u32>) {
        let contract = self.policy.contract;
        let policy_year = contract.policy_year(1) + year as u32;
        if rider.growth_stops_at_age.is_some_and(|stop| self.age(year) >= stop) {
            return;
        }
        if rider.rollup_years.is_none_or(|years| policy_year <= years) {
            weighted.rollup *= 1.0 + contract.term(&rider.rollup, contract.life.issue_age);
        }
        weighted.bonuses += rider
            .bonus
            .filter(|bonus| policy_year <= bonus_end.unwrap_or(bonus.years))
            .map_or(0.0, |bonus| bonus.rate);
        weighted.at_least_account |= rider.ratchet != Ratchet::Never;
    }

    /// The living benefit's guarantee `wait` anniversaries after the start of `year`.
    fn living_term(&self, rider: &Rider, year: usize, wait: usize, weight: f64) -> GapvTerm {
        let mut weighted = GapvTerm::now(weight);
        (year..year + wait).for_each(|y| {
            self.grow(&mut weighted, rider, y, self.policy.contract.details().living.bonus_end_year)
        });
        weighted
    }

    /// Deaths are paid at the end of their year. Years in which the guarantee is the same are merged.
    pub(super) fn death(&self, rider: &Rider, year: usize) -> Vec<GapvTerm> {
        let mut guarantees = vec![GapvTerm { at_least_account: true, ..GapvTerm::now(0.0) }];
        let (mut reached, mut next) = (1.0, guarantees[0]);
        for y in year..=self.before.len().max(year) {
            let last = guarantees.len() - 1;
            if (next.rollup, next.bonuses) != (guarantees[last].rollup, guarantees[last].bonuses) {
                guarantees.push(next);
            }
            let (last, survives) =
                (guarantees.len() - 1, self.over(y, self.before.get(y).copied().unwrap_or(0.0)));
            reached *= self.over(y, self.discount);
            guarantees[last].weight += reached * (1.0 - survives);
            reached *= survives;
            self.grow(&mut next, rider, y, self.policy.contract.details().death.bonus_end_year);
        }
        guarantees
    }

    /// The values of 1 a year from the start of `year` for life, one by one.
    fn payments(&self, year: usize) -> impl Iterator<Item = f64> {
        let later = (year..self.after.len()).scan(1.0, |value, year| {
            *value *= self.to_next_payment(year);
            Some(*value)
        });
        [1.0].into_iter().chain(later)
    }

    fn withdrawals(
        &self,
        rider: &Rider,
        year: usize,
        wait: usize,
        rate: f64,
        has_balance: bool,
    ) -> LivingGapv {
        let (deferral, allowance) =
            (self.deferral(year, wait), self.living_term(rider, year, wait, rate));
        if !has_balance {
            return LivingGapv::ForLife(
                allowance,
                deferral * self.annuities.get(year + wait).unwrap_or(&1.0),
            );
        }
        // A ratchet can lift the balance above the guarantee's first term, but not to twice it.
        let payments =
            self.payments(year + wait).take((2.0 / rate).min(LIFETIME as f64) as usize + 1);
        LivingGapv::ForATerm(allowance, payments.map(|value| deferral * value).collect())
    }

    /// The anniversaries from the start of `year` until `due` months from issue have passed.
    fn wait_until(&self, year: usize, due: u32) -> usize {
        (due.div_ceil(12).saturating_sub(self.duration(year) / 12) as usize).min(LIFETIME)
    }

    /// Taken now, or as early as is allowed (VM-21 section 6.C.3.a to e).
    pub(super) fn living(&self, year: usize, start: Start) -> Option<LivingGapv> {
        let Policy { block, contract, benefit, .. } = *self.policy;
        let now = self.duration(year);
        // A GMIB is also valued for the election on the anniversary just reached, which may be its last.
        let is_elected = year > 0 && matches!(benefit, Some(Benefit::Income { .. }));
        let rider = self
            .policy
            .living_rider((now + u32::from(!is_elected) - contract.months_in_force) as usize)?;
        match benefit? {
            &Benefit::Accumulation { term, .. } => {
                let term = block.months_of(term, contract);
                let wait = self.wait_until(year, (now / term + 1).saturating_mul(term));
                Some(LivingGapv::Amount(self.living_term(
                    rider,
                    year,
                    wait,
                    self.deferral(year, wait),
                )))
            }
            Benefit::Income { waiting, payout_rates, certain_years, .. } => {
                // One that ends before its wait is over can never be taken.
                if self
                    .policy
                    .product
                    .last_exercise(contract)
                    .is_some_and(|last| last < block.months_of(*waiting, contract))
                {
                    return None;
                }
                let wait = self.wait_until(
                    year,
                    block.months_of(*waiting, contract).max(contract.months_in_force + 1),
                );
                let certain = (0..*certain_years).map(|paid| pow(self.discount, paid.into()));
                let annuity: f64 =
                    certain.chain(self.payments(year + wait).skip(*certain_years as usize)).sum();
                let age = self.age((year + wait).min(LIFETIME)) - 1;
                let income = self.income.as_ref()?.payout_rate(self.policy, payout_rates, age);
                Some(LivingGapv::Amount(self.living_term(
                    rider,
                    year,
                    wait,
                    self.deferral(year, wait) * income * annuity,
                )))
            }
            Benefit::Withdrawal(terms) => {
                let rate = |wait: usize| {
                    contract.term(&terms.rates, self.age(year + wait).min(start.first_age))
                };
                let wait = (0..LIFETIME).find(|&wait| rate(wait) > 0.0).unwrap_or(0);
                let mut gapv = self.withdrawals(rider, year, wait, rate(wait), !terms.lifetime);
                let first = match &mut gapv {
                    LivingGapv::ForLife(_, annuity) => Some(annuity),
                    LivingGapv::ForATerm(_, years) => years.first_mut(),
                    LivingGapv::Amount(_) => None,
                };
                if let Some(first) = first.filter(|_| wait == 0 && contract.age(1) >= start.age) {
                    // The payments that this policy year has had already.
                    let per_year = terms.every.per_year();
                    *first -= (f64::from(now % 12) / 12.0 * per_year).ceil() / per_year;
                }
                Some(gapv)
            }
            Benefit::Payout { .. } => None,
        }
    }

    /// A hybrid income benefit's dollar-for-dollar limit, for life.
    pub(super) fn hybrid_withdrawals(&self, rider: &Rider, year: usize, wait: usize) -> LivingGapv {
        let contract = self.policy.contract;
        let limit =
            rider.withdrawal_limit.unwrap_or(contract.term(&rider.rollup, contract.life.issue_age));
        self.withdrawals(rider, year, wait, limit, false)
    }

    /// For a contract that has just been issued, the value of its guaranteed withdrawals if they
    /// start after `wait` years (section 6.C.5.a).
    pub(in crate::va) fn starting_after(
        &self,
        rider: &Rider,
        wait: usize,
        mut now: Balances<f64>,
    ) -> f64 {
        let (contract, age) = (self.policy.contract, self.age(wait));
        let Some(Benefit::Withdrawal(terms)) = self.policy.product.benefit() else {
            return self.hybrid_withdrawals(rider, 0, wait).value(&now);
        };
        let has_floor = |late: &LateFloor| wait as u32 >= late.years && age >= late.age;
        let floor =
            terms.late_floor.filter(has_floor).map_or(0.0, |late| late.multiple * contract.premium);
        let rollup_base = &mut now.living.guarantee.rollup_base;
        *rollup_base = rollup_base.max(floor / self.living_term(rider, 0, wait, 1.0).rollup);
        self.withdrawals(rider, 0, wait, contract.term(&terms.rates, age), !terms.lifetime)
            .value(&now)
    }
}

#[cfg(test)]
mod tests {
    use crate::va::model::{GuaranteeBasis, Rider, WithdrawalTerms};
    use crate::va::testing::{Case, assert_near, table_from_60};

    #[test]
    fn waiting_trades_a_payment_for_a_roll_up() {
        let case = Case::glwb(
            Rider { rollup: 0.1.into(), ..Rider::default() },
            WithdrawalTerms::default(),
        );
        let table = table_from_60(&[0.0, 0.5, 1.0]);
        let basis = GuaranteeBasis {
            discount_rate: 0.25.into(),
            before: table.clone(),
            after: table,
            look_ahead: None,
        };
        let values = case.block().withdrawal_values(&case.contract, &basis);
        // The payments at 60, 61 and 62 are each worth 1, 0.8 and 0.5 x 0.64 of themselves.
        assert_near(
            [0, 1, 2, 3].map(|wait| values[wait]),
            [6.0 * 2.12, 6.6 * 1.12, 7.26 * 0.32, 0.0],
        );
    }
}
