//! The life risk-based capital formula: from a company's exposures to its ratio.

mod assets;
mod capital;
mod factors;
mod liabilities;
mod unclaimed;

use std::collections::BTreeMap;

use serde::Serialize;

pub use assets::{Assets, Breakpoints, Holding, Rated, Security, mortgage_category};
pub use capital::{CAPITAL_PARTS, Capital, TrendTest};
pub use factors::{Factor, Factors, Status};
pub use liabilities::{Business, Insurance, InterestAndMarket};
pub use unclaimed::{Sample, UNCLAIMED_FACTORS, Unclaimed, UnclaimedEstimate};

use crate::{Statement, Subject, Warning};

/// A kind of risk.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[expect(missing_docs, reason = "see docs/rbc.md")]
pub enum Component {
    C0,
    C1o,
    C1cs,
    C2,
    C3a,
    C3b,
    C3c,
    C4a,
    C4b,
}

impl Component {
    /// Each by its name.
    pub const NAMED: [(&str, Self); 9] = {
        use Component::*;
        [
            ("c0", C0),
            ("c1o", C1o),
            ("c1cs", C1cs),
            ("c2", C2),
            ("c3a", C3a),
            ("c3b", C3b),
            ("c3c", C3c),
            ("c4a", C4a),
            ("c4b", C4b),
        ]
    };
}

/// What a charge is for. `c3-report` has the labels.
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "see docs/rbc.md")]
pub enum Risk {
    /// These two by their [`Rated::category`].
    Bonds(String),
    OtherAssets(String),
    SizeFactor(f64),
    Concentration,
    StockConcentration,
    /// One of [`Insurance::CATEGORIES`].
    Mortality(&'static str),
    Longevity,
    LongevityCorrelation,
    InterestByFactors,
    /// These three with the date of their run.
    Phase1Testing(String),
    VariableAnnuityInterest(String),
    VariableAnnuityMarket(String),
    LifePremiums,
    AnnuityConsiderations,
    HealthPremiums,
    SeparateAccounts,
    /// An exposure that the company names.
    Stated(String),
}

/// One line of a component.
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Charge {
    pub component: Component,
    pub risk: Risk,
    pub exposure: Option<f64>,
    pub before_tax: f64,
    pub after_tax: f64,
}

impl Charge {
    /// A charge that this share of is taken off for tax.
    pub fn new(
        component: Component,
        risk: Risk,
        exposure: Option<f64>,
        before_tax: f64,
        tax_factor: f64,
    ) -> Self {
        Self { component, risk, exposure, before_tax, after_tax: before_tax * (1.0 - tax_factor) }
    }
}

/// What the ratio is computed from.
#[derive(Debug, Clone)]
#[expect(missing_docs, reason = "see docs/rbc.md")]
pub struct Company {
    pub name: Option<String>,
    pub factors: Factors,
    pub capital: Capital,
    /// Each component after tax, where the company states it.
    pub stated: [Option<f64>; 9],
    pub assets: Option<Assets>,
    pub insurance: Option<Insurance>,
    pub interest_and_market: Option<InterestAndMarket>,
    pub business: Option<Business>,
    pub other_charges: Vec<Charge>,
    pub subsidiaries_c4a: f64,
    pub ag48_shortfall: f64,
    /// With a stated C-3a, LR027's line 17.
    pub line_17: Option<f64>,
    /// Capital less the authorized control level, one and three years ago.
    pub prior_margins: [Option<f64>; 2],
    pub unclaimed: Vec<Unclaimed>,
}

/// A component after tax, and what it does to the authorized control level.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/rbc.md")]
pub struct Share {
    pub after_tax: f64,
    pub marginal: f64,
    pub share: f64,
}

/// The two tests that make Phase I compulsory.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/rbc.md")]
pub struct Phase1Tests {
    pub significance: f64,
    pub stress_ratio: Option<f64>,
    pub compulsory: Option<bool>,
}

/// The ratio, and the steps to it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
#[expect(missing_docs, reason = "see docs/rbc.md")]
pub struct Ratio {
    pub edition: i32,
    #[serde(flatten)]
    pub statement: Statement,
    pub ratio: f64,
    pub company_action_ratio: f64,
    pub action_level: &'static str,
    pub trend_test: Option<TrendTest>,
    pub phase1_tests: Phase1Tests,
    pub components: BTreeMap<Component, Share>,
    pub size_factor: Option<f64>,
    #[serde(skip)]
    pub charges: Vec<Charge>,
    pub unclaimed_benefits: Vec<UnclaimedEstimate>,
    pub factors: BTreeMap<String, Factor>,
    #[serde(skip)]
    pub rated: Vec<Rated>,
    #[serde(skip)]
    pub warnings: Vec<Warning>,
}

/// C-0 + C-4a + sqrt((C-1o + C-3a)^2 + (C-1cs + C-3c)^2 + C-2^2 + C-3b^2 + C-4b^2), and its slope in each.
fn after_covariance([c0, c1o, c1cs, c2, c3a, c3b, c3c, c4a, c4b]: [f64; 9]) -> (f64, [f64; 9]) {
    let terms = [c1o + c3a, c1cs + c3c, c2, c3b, c4b];
    let root = terms.iter().map(|term| term * term).sum::<f64>().sqrt();
    let [assets, stock, c2, c3b, c4b] =
        terms.map(|term| if root > 0.0 { term / root } else { 1.0 });
    (c0 + c4a + root, [1.0, assets, stock, c2, assets, c3b, stock, 1.0, c4b])
}

impl Company {
    /// Both tests use the C-3a that the factors give, whatever testing has made of it.
    fn phase1_tests(&self, mut amounts: [f64; 9], capital: f64) -> Phase1Tests {
        let (c3a, kept) = (Component::C3a as usize, || 1.0 - self.factors.get("tax_c3"));
        let computed = self.interest_and_market.as_ref().filter(|_| self.stated[c3a].is_none());
        if let Some(InterestAndMarket { by_factors, tested, .. }) = computed {
            amounts[c3a] += kept()
                * (by_factors.total() - by_factors.with_test(tested.as_ref().map(|run| run.0)));
        }
        let significance = amounts[c3a] / amounts.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let line_17 = computed
            .map(|c3| c3.by_factors.tested)
            .or(self.line_17)
            .or((amounts[c3a] == 0.0).then_some(0.0));
        // The stress can only add to the requirement.
        let fails_unstressed = capital != 0.0 && capital < after_covariance(amounts).0;
        let stress_ratio = line_17.map(|line_17| {
            amounts[c3a] += self.factors.get("stress_multiple") * kept() * line_17;
            capital / after_covariance(amounts).0
        });
        let is_significant = significance > self.factors.get("significance");
        let compulsory = if is_significant || fails_unstressed {
            Some(true)
        } else {
            stress_ratio.map(|ratio| ratio < 1.0 && ratio != 0.0)
        };
        Phase1Tests { significance, stress_ratio, compulsory }
    }

    /// The ratio. Fails if a component is negative or there is no risk at all.
    pub fn ratio(&self) -> Result<Ratio, String> {
        let factors = &self.factors;
        let rated = self.assets.as_ref().map(|assets| assets.rate(factors)).unwrap_or_default();
        let (mut charges, size_factor) =
            self.assets.as_ref().map(|assets| assets.charges(&rated, factors)).unwrap_or_default();
        charges.extend(self.insurance.iter().flat_map(|insurance| insurance.charges(factors)));
        charges.extend(self.interest_and_market.iter().flat_map(|c3| c3.charges(factors)));
        charges.extend(
            self.business
                .iter()
                .flat_map(|business| business.charges(factors))
                .chain(self.other_charges.clone()),
        );
        charges.sort_by_key(|charge| charge.component);

        let (mut s, mut amounts) = (Statement::new(Subject::Rbc), [0.0; 9]);
        for (name, component) in Component::NAMED {
            let own = || charges.iter().filter(|charge| charge.component == component);
            let stated = self.stated[component as usize];
            if stated.is_some() && own().next().is_some() {
                return Err(format!(
                    "`{name}` is stated under [after_tax] and also computed from another section; give one or the other"
                ));
            }
            amounts[component as usize] =
                stated.unwrap_or(own().fold(0.0, |sum, charge| sum + charge.after_tax));
            if s.part(name, amounts[component as usize]) < 0.0 {
                return Err(format!("`{name}` adds up to less than 0"));
            }
        }
        let (covered, mut slopes) = after_covariance(amounts);
        s.step("after_covariance", covered);
        let (rate, c4a) = (factors.get("operational_risk"), Component::C4a as usize);
        let operational = s
            .step(
                "operational_risk",
                (rate * covered - amounts[c4a] - self.subsidiaries_c4a).max(0.0),
            )
            .value;
        if operational > 0.0 {
            slopes = slopes.map(|slope| slope * (1.0 + rate));
            slopes[c4a] -= 1.0;
        }
        let shortfall = if self.ag48_shortfall > 0.0 {
            s.part("ag48_shortfall", 2.0 * self.ag48_shortfall)
        } else {
            0.0
        };
        let control_level = 0.5 * (covered + operational + shortfall);
        if control_level <= 0.0 {
            return Err("there is no risk to hold capital for, and so no ratio; give [after_tax] or some exposures".into());
        }
        s.step("company_action_level", factors.get("company_action") * control_level);
        s.step("authorized_control_level", control_level);
        let capital = self.capital.add_to(&mut s);

        let level =
            |capital| capital::action_level(capital, control_level, self.prior_margins, factors);
        let (action_level, trend_test, lacks_history) = level(capital);
        let share = |(_, component): (&str, Component)| {
            let (after_tax, marginal) =
                (amounts[component as usize], 0.5 * slopes[component as usize]);
            (component, Share { after_tax, marginal, share: marginal * after_tax / control_level })
        };
        let estimate = |(method, amount, confidence_interval)| {
            let left = capital - amount;
            UnclaimedEstimate {
                method,
                amount,
                confidence_interval,
                total_adjusted_capital: left,
                ratio: left / control_level,
                action_level: level(left).0,
            }
        };
        let (unclaimed_benefits, phase1_tests) = (
            self.unclaimed.iter().flat_map(Unclaimed::estimates).map(estimate).collect(),
            self.phase1_tests(amounts, capital),
        );
        let (used, mut warnings) = (factors.used(), Vec::new());
        let doubted: Vec<&str> = used
            .iter()
            .filter(|(_, factor)| factor.status == Status::Unconfirmed)
            .map(|(name, _)| name.as_str())
            .collect();
        if !doubted.is_empty() {
            warnings.push(Warning::new(
                "unconfirmed",
                format!(
                    "These factors are unconfirmed, and can be set under [factors]: {}.",
                    doubted.join(", ")
                ),
            ));
        }
        if lacks_history {
            warnings.push(Warning::new(
                "missing_part",
                "The trend test applies at this ratio, and needs both earlier years under [prior].",
            ));
        }
        Ok(Ratio {
            edition: factors.edition,
            statement: s,
            ratio: capital / control_level,
            company_action_ratio: capital / (factors.get("company_action") * control_level),
            action_level,
            trend_test,
            phase1_tests,
            components: Component::NAMED.into_iter().map(share).collect(),
            size_factor,
            charges,
            unclaimed_benefits,
            factors: used,
            rated,
            warnings,
        })
    }
}
