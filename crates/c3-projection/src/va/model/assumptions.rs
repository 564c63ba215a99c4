//! What the company expects of its policyholders and its costs. Rates are annual.

use std::sync::Arc;

use serde::Serialize;

use super::moneyness::MoneynessTable;
use super::prescribed::Prescribed;
use crate::Steps;
use crate::mortality::{BySex, Mortality};

/// The assumptions for one product.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Assumptions {
    /// Mortality.
    pub mortality: Mortality,
    /// Its multiples by age: with a living benefit, with only a growing death benefit, and for others.
    pub mortality_factors: Option<[Arc<BySex<Steps>>; 3]>,
    /// The table that prices annuities, with any improvement. It has no multiple.
    pub annuity_table: Mortality,
    /// Base lapse rates by policy year.
    pub lapse: Steps,
    /// Their multiple in a policy year with guaranteed withdrawals.
    pub lapse_while_withdrawing: f64,
    /// How lapses fall as guarantees come into the money.
    pub dynamic_lapse: Option<DynamicLapse>,
    /// The share of the account that is withdrawn, by age, where there is no withdrawal benefit.
    pub partial_withdrawal: Steps,
    /// The share of the guaranteed withdrawal that is taken while the account lasts, by age.
    #[serde(rename = "utilisation")] // As the first release's manifest spells it.
    pub utilization: Steps,
    /// The share of the account that is withdrawn on top of guaranteed withdrawals.
    pub excess_withdrawal: f64,
    /// The share who take an income benefit on an anniversary when it is worth taking.
    pub income_election: f64,
    /// The expense for each contract in the first projection year.
    pub expense_per_contract: f64,
    /// Its growth in each later year.
    pub expense_inflation: f64,
    /// The expense as a share of the account.
    pub expense_on_account: f64,
    /// Lapses and elections that a rule prescribes in place of these.
    #[serde(skip)]
    pub prescribed: Option<Arc<Prescribed>>,
    /// False for a reserve that counts the riders' fees and leaves out their benefits.
    #[serde(skip)]
    pub guarantees_pay: bool,
}

impl Default for Assumptions {
    fn default() -> Self {
        Self {
            mortality: Mortality::default(),
            mortality_factors: None,
            annuity_table: Mortality::default(),
            lapse: Steps::default(),
            lapse_while_withdrawing: 1.0,
            dynamic_lapse: None,
            partial_withdrawal: Steps::default(),
            utilization: Steps::level(1.0),
            excess_withdrawal: 0.0,
            income_election: 0.0,
            expense_per_contract: 0.0,
            expense_inflation: 0.0,
            expense_on_account: 0.0,
            prescribed: None,
            guarantees_pay: true,
        }
    }
}

/// A multiplier on the base lapse rate, by moneyness: the guarantee over the account.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum DynamicLapse<R = f64> {
    /// The Academy's formula.
    Formula(LapseFormula<R>),
    /// The company's own table.
    Table(MoneynessTable<R>),
    /// One for the surrender charge period, one for the year after it, and one for later.
    ByPeriod([MoneynessTable<R>; 3]),
}

/// 1 - slope x (moneyness - trigger), held between `lower` and `upper` (the Academy's C-3 Phase II
/// report, June 2005, table 8-9).
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see the formula")]
pub struct LapseFormula<R = f64> {
    pub upper: R,
    pub lower: R,
    pub slope: R,
    pub trigger: R,
}
