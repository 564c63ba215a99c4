//! What an investment strategy earns on universal life, after credit losses and capital.
//! Source: Tayal, Yang and Dunn, Columbia University, 2013.

mod bonds;
mod measures;
mod policy;

use serde::Serialize;

pub use bonds::{ByGrade, Credit, GRADE_NAMES, GRADES};
use bonds::{Lot, dot};
pub use measures::Measures;
pub use policy::{Policy, PolicyYear};

use crate::Warning;

/// One part of each purchase.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Purchase {
    pub grade: usize,
    pub share: f64,
    pub gross_yield: f64,
}

/// A way of investing.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Strategy {
    pub name: String,
    pub purchases: Vec<Purchase>,
    pub term_years: u32,
}

/// Years in which defaults and losses are a multiple of the usual.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Recession {
    pub name: String,
    pub years: Vec<u32>,
    pub multiple: f64,
}

/// What a profit test is computed from.
#[derive(Debug, Clone, Serialize)]
#[expect(missing_docs, reason = "see docs/profit.md")]
pub struct ProfitTest {
    pub name: Option<String>,
    pub policy: Policy,
    pub credit: Credit,
    pub capital_multiple: f64,
    pub discount_rate: Option<f64>,
    pub strategies: Vec<Strategy>,
    pub recessions: Vec<Recession>,
}

/// Whether losses, and then capital, are left out, follow the purchase grade, or follow the current one.
type Basis = [Option<bool>; 2];

/// The attribution table's rows: each one's key and its basis. The last is the baseline.
const STEPS: [(&str, Basis); 6] = [
    ("no_losses", [None, None]),
    ("static_losses", [Some(false), None]),
    ("migrating_losses", [Some(true), None]),
    ("static", [Some(false), Some(false)]),
    ("static_capital", [Some(true), Some(false)]),
    ("baseline", [Some(true), Some(true)]),
];

/// One year of one strategy.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/profit.md")]
pub struct Year {
    #[serde(flatten)]
    pub policies: PolicyYear,
    pub investment_income: f64,
    pub credit_losses: f64,
    pub capital: f64,
    pub earnings: f64,
}

/// The measures on one basis, or under one recession.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Step {
    pub name: String,
    #[serde(flatten)]
    pub measures: Measures,
}

/// What one strategy earns.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/profit.md")]
pub struct Earned {
    pub name: String,
    pub net_yield: f64,
    #[serde(flatten)]
    pub baseline: Measures,
    pub attribution: Vec<Step>,
    pub recessions: Vec<Step>,
    /// What is left in each grade, at the end, of 1 bought at the start, with defaults reinvested.
    pub left_of_one: ByGrade,
    #[serde(skip)]
    pub years: Vec<Year>,
}

impl Strategy {
    fn mix(&self) -> ByGrade {
        let mut mix = [0.0; GRADES];
        self.purchases.iter().for_each(|purchase| mix[purchase.grade] += purchase.share);
        mix
    }
}

impl ProfitTest {
    /// Buys or sells so that the bonds equal the reserve times 1 plus their own capital factor.
    fn rebalance(
        &self,
        lots: &mut Vec<Lot>,
        strategy: &Strategy,
        reserve: f64,
        capital: Option<bool>,
    ) -> f64 {
        let held: f64 = lots.iter().map(Lot::amount).sum();
        let on_held: f64 = lots
            .iter()
            .map(|lot| capital.map_or(0.0, |migrates| lot.at(self.credit.capital, migrates)))
            .sum();
        let on_new = capital.map_or(0.0, |_| dot(strategy.mix(), self.credit.capital));
        let multiple = self.capital_multiple;
        let if_selling =
            reserve * (1.0 + multiple * if held > 0.0 { on_held / held } else { on_new });
        if if_selling <= held {
            lots.iter_mut().for_each(|lot| {
                lot.held = lot.held.map(|amount| amount * if_selling / held.max(f64::MIN_POSITIVE))
            });
            return if_selling;
        }
        // V = reserve x (1 + multiple x (on_held + (V - held) x on_new) / V), solved for V.
        let half = 0.5 * reserve * (1.0 + multiple * on_new);
        let assets =
            half + (half * half + reserve * multiple * (on_held - held * on_new)).max(0.0).sqrt();
        lots.extend(strategy.purchases.iter().map(|&Purchase { grade, share, gross_yield }| Lot {
            bought_at: grade,
            gross_yield,
            years_left: strategy.term_years,
            held: std::array::from_fn(|at| if at == grade { share * (assets - held) } else { 0.0 }),
        }));
        assets
    }

    fn project(
        &self,
        policies: &[PolicyYear],
        strategy: &Strategy,
        [losses, capital]: Basis,
        recession: Option<&Recession>,
    ) -> Vec<Year> {
        let (mut lots, mut assets): (Vec<Lot>, f64) = (Vec::new(), 0.0);
        let year = |(year, &policies): (u32, &PolicyYear)| {
            let stress = recession
                .filter(|recession| recession.years.contains(&year))
                .map_or(1.0, |recession| recession.multiple);
            let rates = self.credit.losses.map(|loss| (stress * loss).min(1.0));
            let investment_income =
                lots.iter().fold(0.0, |sum, lot| sum + lot.amount() * lot.gross_yield);
            let credit_losses = lots
                .iter()
                .fold(0.0, |sum, lot| sum + losses.map_or(0.0, |migrates| lot.at(rates, migrates)));
            // What defaults or matures leaves the lots, and so is bought again with the new money.
            // Without migration a default is replaced in kind, which keeps the mix as it was bought.
            for lot in &mut lots {
                lot.years_left -= 1;
                if losses == Some(true) {
                    lot.held = self.credit.a_year_on(lot.held, stress);
                }
            }
            lots.retain(|lot| lot.years_left > 0);
            let opening = std::mem::replace(
                &mut assets,
                self.rebalance(&mut lots, strategy, policies.reserve, capital),
            );
            let operating =
                policies.premiums - policies.expenses - policies.deaths - policies.surrenders;
            let earnings = operating + investment_income - credit_losses - (assets - opening);
            Year {
                policies,
                investment_income,
                credit_losses,
                capital: assets - policies.reserve,
                earnings,
            }
        };
        (1..).zip(policies).map(year).collect()
    }

    fn left_of_one(&self, mix: ByGrade) -> ByGrade {
        (0..self.policy.years).fold(mix, |held, _| {
            let (left, recovered) = (
                self.credit.a_year_on(held, 1.0),
                dot(held, self.credit.defaults) - dot(held, self.credit.losses),
            );
            std::array::from_fn(|grade| left[grade] + recovered * mix[grade])
        })
    }

    /// Each strategy's results, and the warnings.
    pub fn run(&self) -> Result<(Vec<Earned>, Vec<Warning>), String> {
        let (policies, mut warnings) = (self.policy.project()?, Vec::new());
        let premiums: Vec<f64> = policies.iter().map(|year| year.premiums).collect();
        let earned = |strategy: &Strategy| {
            let gross: f64 = strategy
                .purchases
                .iter()
                .map(|purchase| purchase.share * purchase.gross_yield)
                .sum();
            let (net_yield, baseline) =
                (gross - dot(strategy.mix(), self.credit.losses), STEPS[5].1);
            let mut step = |name: &str, basis, recession| {
                let earnings: Vec<f64> = self
                    .project(&policies, strategy, basis, recession)
                    .iter()
                    .map(|year| year.earnings)
                    .collect();
                let (measures, doubt) =
                    Measures::of(&earnings, &premiums, self.discount_rate.unwrap_or(net_yield));
                warnings.extend(doubt.map(|doubt| {
                    Warning::new(
                        "irr",
                        format!("`{}` ({name}) {doubt}.", strategy.name.escape_debug()),
                    )
                }));
                Step { name: name.to_owned(), measures }
            };
            let attribution: Vec<Step> =
                STEPS.iter().map(|&(name, basis)| step(name, basis, None)).collect();
            Earned {
                name: strategy.name.clone(),
                net_yield,
                baseline: attribution[5].measures,
                attribution,
                recessions: self
                    .recessions
                    .iter()
                    .map(|one| step(&one.name, baseline, Some(one)))
                    .collect(),
                left_of_one: self.left_of_one(strategy.mix()),
                years: self.project(&policies, strategy, baseline, None),
            }
        };
        Ok((self.strategies.iter().map(earned).collect(), warnings))
    }
}
