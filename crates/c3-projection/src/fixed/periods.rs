//! A deferred annuity's guarantee periods, and the charges and lapses that follow them.

use super::lapse::vm22_base;
use super::{Deferred, Kind, Product};
use crate::number::Scalar;

impl Product {
    /// A deferred annuity's terms, if its cash value takes more than a share of the account.
    pub(super) fn with_balances(&self) -> Option<&Deferred> {
        let Kind::Deferred(terms, _) = &self.kind else { return None };
        let is_plain = terms.adjustment.is_none_or(|terms| terms.plain_limit().is_some())
            && terms.nonforfeiture.is_none()
            && terms.window_lapse.is_none()
            && !terms.is_free_on_anniversary;
        (!is_plain).then_some(terms)
    }
}

impl Deferred {
    /// The first and the last policy year of the guarantee period that holds this one.
    pub(super) fn period_of(&self, policy_year: u32) -> (u32, u32) {
        match policy_year.checked_sub(self.guarantee_years + 1) {
            None => (1, self.guarantee_years),
            Some(later) => (
                policy_year - later % self.renewal_years,
                policy_year - later % self.renewal_years + self.renewal_years - 1,
            ),
        }
    }

    /// The place of a policy year in the schedule of charges, from 1.
    fn charge_year(&self, policy_year: u32) -> u32 {
        if self.charges_restart {
            policy_year + 1 - self.period_of(policy_year).0
        } else {
            policy_year
        }
    }

    /// The charges of the period that holds a policy year, with their key.
    fn schedule(&self, policy_year: u32) -> (&'static str, &[f64]) {
        match self.renewal_charges.as_deref().filter(|_| policy_year > self.guarantee_years) {
            Some(charges) => ("renewal_charges", charges),
            None => ("surrender_charges", &self.surrender_charges),
        }
    }

    /// The surrender charge rate of a policy year.
    pub fn charge_rate(&self, policy_year: u32) -> f64 {
        let charges = self.schedule(policy_year).1;
        charges.get(self.charge_year(policy_year) as usize - 1).copied().unwrap_or(0.0)
    }

    /// The share of the account that a surrender leaves in a policy year, and the rate behind it.
    pub(super) fn charges<R: Scalar>(&self, policy_year: u32) -> (R, R) {
        match self.charge_rate(policy_year) {
            0.0 => (0.0.into(), 0.0.into()),
            rate => {
                let rate =
                    R::entry(self.schedule(policy_year).0, self.charge_year(policy_year), rate);
                (rate * (R::from(1.0) - R::input("free_withdrawal", self.free_withdrawal)), rate)
            }
        }
    }

    pub(super) fn charge<R: Scalar>(&self, policy_year: u32) -> R {
        self.charges(policy_year).0
    }

    /// Whether a free window follows this policy year.
    pub(super) fn ends_free(&self, policy_year: u32) -> bool {
        self.charges_restart && self.period_of(policy_year).1 == policy_year
            || self.window_lapse.is_some() && self.has_just_expired(policy_year + 1)
    }

    /// Whether this policy year starts with a free window.
    pub(super) fn opens_free(&self, policy_year: u32) -> bool {
        policy_year > 1 && self.ends_free(policy_year - 1)
    }

    /// Whether all who leave in this policy year are taken to do so in its free window.
    pub(super) fn is_free_throughout(&self, policy_year: u32) -> bool {
        self.window_lapse.is_none() && self.charges_restart && self.has_just_expired(policy_year)
    }

    /// Whether a surrender in this policy year has a market value adjustment.
    pub fn is_adjusted(&self, policy_year: u32) -> bool {
        self.adjustment.is_some() && (self.charges_restart || policy_year <= self.guarantee_years)
    }

    /// The years of charges in the schedule that holds a policy year.
    pub(super) fn charged_years(&self, policy_year: u32) -> u32 {
        let charges = self.schedule(policy_year).1;
        charges.iter().rposition(|&rate| rate > 0.0).map_or(0, |at| at as u32 + 1)
    }

    /// Whether a guarantee of more than a year ended just before this policy year.
    fn has_just_expired(&self, policy_year: u32) -> bool {
        let (first, _) = self.period_of(policy_year);
        first == policy_year && first > 1 && first - self.period_of(first - 1).0 > 1
    }

    pub(super) fn vm22_base(&self, policy_year: u32) -> f64 {
        let ((first, last), has_just_expired) =
            (self.period_of(policy_year), self.has_just_expired(policy_year));
        let since = if self.charges_restart && has_just_expired {
            0
        } else {
            self.charge_year(policy_year) as i32 - 1 - self.charged_years(policy_year) as i32
        };
        vm22_base(since, last + 1 - first, has_just_expired)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn terms(charges_restart: bool) -> Deferred {
        Deferred {
            guarantee_years: 3,
            renewal_years: if charges_restart { 3 } else { 1 },
            minimum_rate: 0.01,
            surrender_charges: vec![0.05, 0.04, 0.03],
            renewal_charges: None,
            charges_restart,
            window_lapse: None,
            free_withdrawal: 0.0,
            is_free_on_anniversary: false,
            partial_withdrawal: 0.0,
            adjustment: None,
            nonforfeiture: None,
            portfolio_weight: 1.0,
            crediting_spread: 0.0,
            maturity_age: 95,
            annuitization_value: 0.0,
            continuous_carvm: false,
        }
    }

    /// Source: the first two examples under VM-22's table 6.5.
    #[test]
    fn vm22s_published_base_lapses() {
        let rates = |restarts| [1, 2, 3, 4, 5, 6, 7].map(|year| terms(restarts).vm22_base(year));
        assert_eq!(rates(false), [0.01, 0.01, 0.01, 0.75, 0.10, 0.075, 0.03]);
        assert_eq!(rates(true), [0.01, 0.01, 0.01, 0.75, 0.01, 0.01, 0.75]);
    }
}
