//! C-2, C-3 and C-4a: the charges on a company's business.

use super::{Charge, Component, Factors, Risk};
use crate::phase1::FactorCharges;

/// What C-2 is computed from.
#[derive(Debug, Clone, PartialEq)]
pub struct Insurance {
    /// The net amount at risk in each of [`Self::CATEGORIES`].
    pub at_risk: [f64; 5],
    /// Reserves for life-contingent payouts.
    pub longevity_reserves: f64,
}

impl Insurance {
    /// Three of individual life, then two of group.
    pub const CATEGORIES: [&str; 5] = [
        "individual_flexible",
        "individual_term",
        "individual_permanent",
        "group_short",
        "group_long",
    ];

    pub(super) fn charges(&self, factors: &Factors) -> Vec<Charge> {
        let charge = |risk, exposure, amount| {
            Charge::new(Component::C2, risk, exposure, amount, factors.get("tax_c2"))
        };
        let mut charges = Vec::new();
        for (at, &amount) in self.at_risk.iter().enumerate().filter(|&(_, &amount)| amount > 0.0) {
            // The bands apply to the individual total, and to the group total.
            let (name, total) =
                (Self::CATEGORIES[at], self.at_risk[if at < 3 { 0..3 } else { 3..5 }].iter().sum());
            charges.push(charge(
                Risk::Mortality(name),
                Some(amount),
                factors.banded("mortality", name, total) * amount / total,
            ));
        }
        let mortality: f64 = charges.iter().map(|charge| charge.before_tax).sum();
        let longevity = factors.banded("longevity", "longevity", self.longevity_reserves);
        if longevity > 0.0 {
            let squares = mortality * mortality
                + longevity * longevity
                + 2.0 * factors.get("longevity_correlation") * mortality * longevity;
            let together = squares
                .max(0.0)
                .sqrt()
                .max(factors.get("longevity_guardrail") * mortality.max(longevity));
            charges.push(charge(Risk::Longevity, Some(self.longevity_reserves), longevity));
            charges.push(charge(
                Risk::LongevityCorrelation,
                None,
                together - mortality - longevity,
            ));
        }
        charges
    }
}

/// What C-3a and C-3c are computed from. Amounts are before tax.
#[derive(Debug, Clone, PartialEq)]
pub struct InterestAndMarket {
    /// Page LR027's factor charges.
    pub by_factors: FactorCharges,
    /// Its line 33, if Phase I was run, and the date of that run.
    pub tested: Option<(f64, String)>,
    /// The interest rate risk and the market risk of variable annuities, and the date of their run.
    pub variable_annuities: Option<([f64; 2], String)>,
}

impl InterestAndMarket {
    pub(super) fn charges(&self, factors: &Factors) -> Vec<Charge> {
        let charge = |component, risk, amount| {
            Charge::new(component, risk, None, amount, factors.get("tax_c3"))
        };
        let (total, mut charges) = (self.by_factors.total(), Vec::new());
        charges
            .extend((total > 0.0).then(|| charge(Component::C3a, Risk::InterestByFactors, total)));
        charges.extend(self.tested.as_ref().map(|(line_33, date)| {
            charge(
                Component::C3a,
                Risk::Phase1Testing(date.clone()),
                self.by_factors.with_test(Some(*line_33)) - total,
            )
        }));
        if let Some(([interest, market], date)) = &self.variable_annuities {
            charges.push(charge(
                Component::C3a,
                Risk::VariableAnnuityInterest(date.clone()),
                *interest,
            ));
            charges.push(charge(
                Component::C3c,
                Risk::VariableAnnuityMarket(date.clone()),
                *market,
            ));
        }
        charges
    }
}

/// What C-4a is computed from.
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Business {
    pub life_premiums: f64,
    pub annuity_considerations: f64,
    pub health_premiums: f64,
    pub separate_account_liabilities: f64,
}

impl Business {
    pub(super) fn charges(&self, factors: &Factors) -> Vec<Charge> {
        let lines = [
            (Risk::LifePremiums, self.life_premiums, "life_premiums"),
            (Risk::AnnuityConsiderations, self.annuity_considerations, "life_premiums"),
            (Risk::HealthPremiums, self.health_premiums, "health_premiums"),
            (Risk::SeparateAccounts, self.separate_account_liabilities, "separate_account"),
        ];
        let charge = |(risk, amount, factor): (Risk, f64, &str)| {
            Charge::new(
                Component::C4a,
                risk,
                Some(amount),
                amount * factors.get(factor),
                factors.get("tax_c4a"),
            )
        };
        lines.into_iter().filter(|line| line.1 > 0.0).map(charge).collect()
    }
}
