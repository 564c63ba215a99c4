//! Page LR027: the factor-based charges, and how a tested result replaces part of them. Amounts are before tax.

use c3_projection::fixed::{Book, Contract, Kind, Prepared};
use serde::Serialize;

use crate::Statement;

/// A class of reserves.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "the names say it")]
pub enum Risk {
    Low,
    Medium,
    High,
    /// Life insurance, which takes the low factor.
    Life,
}

impl Risk {
    /// Each by its name.
    pub const NAMED: [(&str, Self); 4] =
        [("low", Self::Low), ("medium", Self::Medium), ("high", Self::High), ("life", Self::Life)];
}

/// The page's inputs.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Lr027 {
    /// The low, medium and high factors.
    pub factors: [f64; 3],
    /// For each product, its class where that is not to follow from its terms.
    pub product_risks: Vec<Option<Risk>>,
    /// The class of the stated cash flows.
    pub stated_risk: Risk,
    /// Reserves that are not tested, by class.
    pub untested: [f64; 4],
    /// The callable-asset charge on other assets.
    pub untested_callable: f64,
}

/// The factor-based charges.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct FactorCharges {
    /// On all reserves, by class.
    pub by_class: [f64; 4],
    /// Line 16: the callable-asset charge on the tested reserves' assets.
    pub tested_callable: f64,
    /// Line 17: the part of `by_class` that is on the tested reserves.
    pub tested: f64,
    /// Line 31.
    pub untested_callable: f64,
}

impl Lr027 {
    /// The factors of a year. Source: the 2024 instructions. Those before 2018 are unconfirmed.
    pub fn prescribed_factors(year: i32, has_unqualified_opinion: bool) -> [f64; 3] {
        match (year >= 2018, has_unqualified_opinion) {
            (true, false) => [0.0095, 0.0190, 0.0380],
            (true, true) => [0.0063, 0.0127, 0.0253],
            (false, false) => [0.0115, 0.0231, 0.0462],
            (false, true) => [0.0077, 0.0154, 0.0308],
        }
    }

    /// The charge on reserves of each class.
    pub fn on(factors: [f64; 3], reserves: [f64; 4]) -> [f64; 4] {
        std::array::from_fn(|class| factors[class % 3] * reserves[class])
    }

    fn risk(&self, book: &Book, contract: &Contract) -> Risk {
        self.product_risks[contract.product].unwrap_or_else(|| {
            match &book.products[contract.product].kind {
                Kind::Deferred(terms, _) if terms.is_adjusted(contract.policy_year(1)) => Risk::Low,
                Kind::Deferred(terms, _) if terms.charge_rate(contract.policy_year(1)) >= 0.05 => {
                    Risk::Medium
                }
                Kind::Deferred(..) => Risk::High,
                Kind::Life(_) => Risk::Life,
                Kind::Deposit { .. } if contract.months_certain > contract.months_in_force + 12 => {
                    Risk::Medium
                }
                Kind::Payout(_) | Kind::Deposit { .. } => Risk::Low,
            }
        })
    }

    pub(super) fn factor_charges(&self, book: &Book, portfolios: &[Prepared<'_>]) -> FactorCharges {
        let (mut reserves, mut above_call_price) = ([0.0; 4], 0.0);
        for prepared in portfolios {
            reserves[self.stated_risk as usize] += prepared.stated_reserve;
            for (contract, [_, net]) in prepared.opening_reserves() {
                reserves[self.risk(book, contract) as usize] += net;
            }
            above_call_price += prepared.scale() * prepared.holdings.book_above_call_price();
        }
        FactorCharges {
            by_class: Self::on(
                self.factors,
                std::array::from_fn(|class| reserves[class] + self.untested[class]),
            ),
            // The charge is half the excess, after tax.
            tested_callable: 0.5 * above_call_price / (1.0 - book.tax_rate),
            tested: Self::on(self.factors, reserves).iter().sum(),
            untested_callable: self.untested_callable,
        }
    }
}

impl FactorCharges {
    /// Line 32.
    pub fn total(&self) -> f64 {
        self.by_class.iter().sum::<f64>() + self.tested_callable + self.untested_callable
    }

    /// Line 34, given line 33 if the reserves were tested. A result of 0 is a result.
    pub(crate) fn with_test(&self, tested: Option<f64>) -> f64 {
        tested.map_or(self.total(), |tested| {
            (self.total() + tested - self.tested_callable - self.tested).max(0.5 * self.total())
        })
    }

    pub(super) fn add_lines(&self, s: &mut Statement, tested: Option<f64>) {
        let classes = ["factor_low", "factor_medium", "factor_high", "factor_life"];
        for (key, charge) in classes.into_iter().zip(self.by_class) {
            s.step(key, charge);
        }
        s.step("line_16", self.tested_callable);
        s.step("line_31", self.untested_callable);
        s.step("line_32", self.total());
        s.step("line_17", self.tested);
        s.stated("line_33", tested);
        s.filed("line_34", self.with_test(tested));
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_tested_result_is_floored_at_half_the_factor_charge() {
        let charges = super::FactorCharges {
            by_class: [80.0, 20.0, 0.0, 0.0],
            tested: 80.0,
            ..Default::default()
        };
        assert_eq!(
            [Some(10.0), Some(60.0), None, Some(0.0)].map(|tested| charges.with_test(tested)),
            [50.0, 80.0, 100.0, 50.0]
        );
    }
}
