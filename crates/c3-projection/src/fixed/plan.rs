//! All that does not depend on the scenario, worked out for a contract one projection year at a time.

use super::carvm::{Guaranteed, Leg};
use super::cash_value::{Balances, CashValue};
use super::month::{Reserving, Schedule, State, YearRates};
use super::{Adjustment, BaseLapse, Book, Contract, ExcessLapse, Kind, Limit, Product};
use crate::mortality::Mortality;
use crate::number::Scalar;
use crate::va::MoneynessTable;

/// One projection year of one contract. It has fewer than twelve months if the contract ends in it.
pub(super) struct YearPlan<R> {
    pub(super) terms: YearRates<R>,
    pub(super) months: Vec<Schedule<R>>,
    pub(super) reserving: Reserving<R>,
}

#[derive(Clone, Copy)]
pub(super) struct Planner<'a> {
    pub(super) book: &'a Book,
    pub(super) contract: &'a Contract,
    pub(super) product: &'a Product,
}

impl<'a> Planner<'a> {
    pub(super) fn new(book: &'a Book, contract: &'a Contract) -> Self {
        Self { book, contract, product: &book.products[contract.product] }
    }

    pub(super) fn duration(&self, month: usize) -> u32 {
        self.contract.months_in_force + month as u32
    }

    fn death_rate<R: Scalar>(&self, name: &'static str, mortality: &Mortality, month: usize) -> R {
        let (life, year) = (self.contract.life, self.book.valuation_month.year_after(month));
        mortality.rate(name, life.sex, life.issue_age, self.contract.policy_year(month), year)
    }

    /// The month in which it matures.
    pub(super) fn last_month(&self) -> usize {
        let Kind::Deferred(terms, _) = &self.product.kind else { return usize::MAX };
        let years = terms
            .maturity_age
            .saturating_sub(self.contract.life.issue_age)
            .max(self.contract.policy_year(1));
        (12 * years - self.contract.months_in_force) as usize
    }

    /// A life policy's net single premium after a month: paid at the end of the policy year of death,
    /// in straight lines between anniversaries, and the face where the table ends.
    pub(super) fn single_premium<R: Scalar>(
        &self,
        month: usize,
        rate: R,
    ) -> impl Fn(usize) -> R + use<R> {
        let (life, first) = (self.contract.life, self.duration(month) / 12);
        let q = |year: u32| {
            let ends = (12 * year - self.contract.months_in_force) as usize;
            let (table, calendar_year) =
                (&self.product.valuation_mortality, self.book.valuation_month.year_after(ends));
            table.rate::<R>("valuation_mortality", life.sex, life.issue_age, year, calendar_year)
        };
        let rates: Vec<R> = (first + 1..).map(q).take_while(|q| q.value() < 1.0).collect();
        let one = R::from(1.0);
        let mut values = vec![one; rates.len() + 3];
        for (at, &q) in rates.iter().enumerate().rev() {
            values[at] =
                ((q + (one - q) * values[at + 1]) / (one + rate)).worked("net_single_premium");
        }
        let (face, gone) = (self.contract.amount, self.contract.months_in_force);
        move |month| {
            let at = ((gone + month as u32) / 12 - first) as usize;
            let along = R::from(f64::from((gone + month as u32) % 12)) / 12.0.into();
            R::input("face", face) * (values[at] + along * (values[at + 1] - values[at]))
        }
    }

    pub(super) fn opening<R: Scalar>(&self) -> State<R> {
        let (contract, one) = (self.contract, R::from(1.0));
        let credited = R::input("credited_rate", contract.rate);
        State {
            in_force: R::input("count", contract.count),
            account: R::input("account", contract.amount),
            credited,
            growth: (one + credited).pow(one / 12.0.into()),
            reference_yield: R::input("reference_yield", contract.reference_yield),
        }
    }

    /// The terms of its cash value, unless it is a plain contract.
    pub(super) fn cash_value<R: Scalar>(&self) -> Option<CashValue<R>> {
        let terms = self.product.with_balances()?;
        let monthly = |rate: R| (R::from(1.0) + rate).pow(R::from(1.0) / 12.0.into());
        let limit = |name, limit| match limit {
            Limit::Share(share) => Limit::Share(R::input(name, share)),
            Limit::Charge => Limit::Charge,
            Limit::MinimumRate => Limit::MinimumRate,
        };
        let adjustment = |terms: Adjustment| Adjustment {
            is_geometric: terms.is_geometric,
            follows_declared_rates: terms.follows_declared_rates,
            spread: R::input("market_value_adjustment.spread", terms.spread),
            gain_limit: terms.gain_limit.map(|one| limit("market_value_adjustment.limit", one)),
            loss_limit: terms
                .loss_limit
                .map(|one| limit("market_value_adjustment.loss_limit", one)),
            spares_free_amount: terms.spares_free_amount,
        };
        let minimum_rate = R::input("minimum_rate", self.contract.minimum_rate);
        Some(CashValue {
            free_withdrawal: R::input("free_withdrawal", terms.free_withdrawal),
            is_free_on_anniversary: terms.is_free_on_anniversary,
            window_lapse: R::input("window_lapse", terms.window_lapse.unwrap_or(0.0)),
            nonforfeiture_growth: terms.nonforfeiture.map(|_| monthly(self.nonforfeiture_rate())),
            minimum_rate,
            minimum_growth: monthly(minimum_rate),
            adjustment: terms.adjustment.map(adjustment),
        })
    }

    fn nonforfeiture_rate<R: Scalar>(&self) -> R {
        R::input("nonforfeiture_rate", self.contract.nonforfeiture.1)
    }

    /// What it has beside its account at the valuation date, unless it is a plain contract.
    pub(super) fn balances<R: Scalar>(&self) -> Option<Balances<R>> {
        let (terms, contract) = (self.product.with_balances()?, self.contract);
        let grown = |name, rate, months: u32| {
            (R::from(1.0) + R::input(name, rate)).pow((f64::from(months) / 12.0).into())
        };
        Some(Balances {
            nonforfeiture: R::input("nonforfeiture_value", contract.nonforfeiture.0),
            premium_at_minimum_rate: R::input("premium", contract.premium)
                * grown("minimum_rate", contract.minimum_rate, contract.months_in_force),
            free: R::input("free_withdrawal", terms.free_withdrawal)
                * R::input("account", contract.amount)
                / grown("credited_rate", contract.rate, contract.months_in_force % 12),
        })
    }

    /// The reserve of the whole row at the valuation date, before reinsurance.
    pub(super) fn opening_reserve(&self) -> f64 {
        self.opening::<f64>().reserve(&self.reserving(0), self.balances().as_ref())
    }

    /// How the reserve is set after this month.
    pub(super) fn reserving<R: Scalar>(&self, month: usize) -> Reserving<R> {
        let Kind::Deferred(terms, _) = &self.product.kind else {
            let [reserve, cash_value] = [
                R::input("valuation_rate", self.contract.valuation_rate),
                R::input("credited_rate", self.contract.rate),
            ]
            .map(|rate| self.single_premium::<R>(month, rate)(month));
            return Reserving::Each(reserve.max(cash_value));
        };
        let (one, next_year) = (R::from(1.0), self.contract.policy_year(month + 1));
        // On an anniversary, the state still has the rate of the year that has just ended.
        let guaranteed_to = terms
            .period_of(if month == 0 { next_year } else { self.contract.policy_year(month) })
            .1;
        let (minimum, valuation) = (
            one + R::input("minimum_rate", self.contract.minimum_rate),
            one + R::input("valuation_rate", self.contract.valuation_rate),
        );
        let floor = terms.nonforfeiture.map(|_| one + self.nonforfeiture_rate());
        // Once the guarantee and the charges are over, staying gains only if a minimum beats the valuation rate.
        let matures = self.contract.policy_year(self.last_month());
        let last = if floor
            .into_iter()
            .chain([minimum])
            .any(|growth| growth.value() > valuation.value())
        {
            matures
        } else {
            matures.min(guaranteed_to.max(terms.charged_years(1) + 1))
        };
        let leaving = |policy_year: u32| {
            let is_free = policy_year == matures || terms.ends_free(policy_year);
            let charge: R = if is_free {
                0.0.into()
            } else {
                terms.charge(policy_year + u32::from(terms.continuous_carvm))
            };
            (one - charge).max(R::input("annuitization_value", terms.annuitization_value))
        };
        let leg = |policy_year: u32| {
            let months = (12 * policy_year - self.duration(month)).min(12);
            let over = |factor: R| {
                if months == 12 { factor } else { factor.pow((f64::from(months) / 12.0).into()) }
            };
            let ends = (12 * policy_year - self.contract.months_in_force) as usize;
            let death_rate = one
                - over(
                    one - self.death_rate(
                        "valuation_mortality",
                        &self.product.valuation_mortality,
                        ends,
                    ),
                );
            Leg {
                months,
                growth: (policy_year > guaranteed_to).then(|| over(minimum)),
                floor_growth: floor.map_or(one, over),
                discount: one / over(valuation),
                death_rate,
                leaving: leaving(policy_year),
            }
        };
        let in_window = self.duration(month).is_multiple_of(12) && terms.opens_free(next_year);
        let cash_value = if in_window { one } else { one - terms.charge(next_year) };
        Reserving::Carvm(Guaranteed {
            cash_value: cash_value.max(R::input("annuitization_value", terms.annuitization_value)),
            free_withdrawal: R::input("free_withdrawal", terms.free_withdrawal),
            has_floor: floor.is_some(),
            legs: (next_year..=last).map(leg).collect(),
        })
    }

    fn terms<R: Scalar>(&self, year: usize) -> YearRates<R> {
        let (product, one, zero) = (self.product, R::from(1.0), R::from(0.0));
        let inflation = (one + R::input("expense_inflation", product.expense_inflation))
            .pow((year as f64).into());
        let excess = match product
            .surrenders()
            .map_or(&ExcessLapse::None, |surrenders| &surrenders.excess)
        {
            ExcessLapse::None => ExcessLapse::None,
            ExcessLapse::Vm22 => ExcessLapse::Vm22,
            ExcessLapse::NewYork => ExcessLapse::NewYork,
            ExcessLapse::Table(table) => {
                let point = |(at, &(gap, rate))| {
                    (R::entry("excess_lapse.gap", at, gap), R::entry("excess_lapse.rate", at, rate))
                };
                ExcessLapse::Table(MoneynessTable {
                    points: (1..).zip(&table.points).map(point).collect(),
                    interpolate: true,
                })
            }
        };
        let expense = R::input("expense_per_contract", product.expense_per_contract) / 12.0.into()
            * inflation;
        let for_life = YearRates {
            minimum_rate: zero,
            minimum_growth: one,
            partial_withdrawal: zero,
            adjustment_limit: zero,
            expense,
            face: None,
            excess,
            excess_multiple: product.surrenders().map_or(1.0, |terms| terms.excess_multiple).into(),
        };
        let Kind::Deferred(terms, _) = &product.kind else {
            return YearRates {
                minimum_rate: R::input("credited_rate", self.contract.rate),
                face: Some(R::input("face", self.contract.amount)),
                ..for_life
            };
        };
        let minimum_rate = R::input("minimum_rate", self.contract.minimum_rate);
        YearRates {
            minimum_rate,
            minimum_growth: (one + minimum_rate).pow(one / 12.0.into()),
            partial_withdrawal: R::input("partial_withdrawal", terms.partial_withdrawal)
                / 12.0.into(),
            adjustment_limit: terms
                .adjustment
                .and_then(|terms| terms.plain_limit())
                .map_or(zero, |limit| R::input("market_value_adjustment", limit)),
            ..for_life
        }
    }

    /// The projection year after `year` whole ones; none once the contract has matured.
    pub(super) fn year<R: Scalar>(&self, year: usize) -> Option<YearPlan<R>> {
        let (first, last, surrenders) =
            (12 * year + 1, self.last_month(), self.product.surrenders()?);
        let cash_values = matches!(self.product.kind, Kind::Life(_)).then(|| {
            self.single_premium::<R>(first - 1, R::input("credited_rate", self.contract.rate))
        });
        let mut months: Vec<Schedule<R>> = Vec::with_capacity(12);
        for month in first..=last.min(first + 11) {
            let (policy_year, duration) = (self.contract.policy_year(month), self.duration(month));
            let starts_policy_year = (duration - 1).is_multiple_of(12);
            let is_january = self.book.valuation_month.year_after(month)
                != self.book.valuation_month.year_after(month - 1);
            let unchanged = months
                .last()
                .filter(|_| !starts_policy_year && !is_january)
                .map(|before| before.death_rate);
            let mut schedule = Schedule {
                death_rate: unchanged.unwrap_or_else(|| {
                    self.death_rate::<R>("mortality", &self.product.mortality, month).monthly()
                }),
                base_lapse: match (&surrenders.base, &self.product.kind) {
                    (BaseLapse::Stated(rates), _) => R::step("lapse", rates, policy_year),
                    (BaseLapse::Vm22(multiple), Kind::Deferred(terms, _)) => R::entry(
                        "lapse",
                        policy_year,
                        (multiple * terms.vm22_base(policy_year)).min(1.0),
                    ),
                    (BaseLapse::Vm22(_), _) => 0.0.into(),
                },
                charge: 0.0.into(),
                charge_rate: 0.0.into(),
                adjusted_years: None,
                cash_value: cash_values.as_ref().map(|value| value(month)),
                period: 0,
                starts_policy_year,
                renews: false,
                is_window: false,
                matures: month == last,
            };
            if let Kind::Deferred(terms, _) = &self.product.kind {
                let (from, to) = terms.period_of(policy_year);
                // The in-force file has the rate of a period that starts at the valuation date.
                (schedule.period, schedule.renews) =
                    (usize::from(from > 1), starts_policy_year && from == policy_year && month > 1);
                schedule.is_window = terms.window_lapse.is_some()
                    && starts_policy_year
                    && terms.opens_free(policy_year);
                if !(schedule.is_window || terms.is_free_throughout(policy_year)) {
                    (schedule.charge, schedule.charge_rate) = terms.charges(policy_year);
                    schedule.adjusted_years = terms
                        .is_adjusted(policy_year)
                        .then(|| (f64::from(12 * to - duration) / 12.0).into());
                }
            }
            months.push(schedule);
        }
        (!months.is_empty()).then(|| YearPlan {
            terms: self.terms(year),
            months,
            reserving: self.reserving(first + 11),
        })
    }
}
