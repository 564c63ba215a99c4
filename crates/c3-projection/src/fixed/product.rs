//! Fixed liabilities and their portfolios, as plain data. Rates are annual effective.

use serde::{Serialize, Serializer};

use super::{BaseLapse, ExcessLapse};
use crate::assets::{Asset, Prepayment, Strategy};
use crate::mortality::Mortality;
use crate::va::Life;
use crate::{CalendarMonth, Frequency};

/// The rate that a policyholder could get elsewhere: a Treasury yield plus a spread.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Competitor {
    pub years: f64,
    pub spread: f64,
}

/// How a product's contracts are surrendered.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/phase1.md")]
pub struct Surrenders {
    pub base: BaseLapse,
    pub excess: ExcessLapse,
    /// The multiple of what that adds, under a sensitivity test.
    #[serde(skip)]
    pub excess_multiple: f64,
    pub competitor: Competitor,
}

/// The most that a market value adjustment can be.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Limit<R = f64> {
    /// This share of what it falls on.
    Share(R),
    /// The surrender charge.
    Charge,
    /// The account's excess over the premium at the minimum rate.
    MinimumRate,
}

/// A market value adjustment.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Default)]
#[expect(missing_docs, reason = "see docs/phase1.md")]
pub struct Adjustment<R = f64> {
    pub is_geometric: bool,
    pub follows_declared_rates: bool,
    pub spread: R,
    pub gain_limit: Option<Limit<R>>,
    pub loss_limit: Option<Limit<R>>,
    pub spares_free_amount: bool,
}

impl Adjustment {
    /// The linear one on the whole account, within this share of it.
    pub fn within(share: f64) -> Self {
        let limit = Some(Limit::Share(share));
        Self { gain_limit: limit, loss_limit: limit, ..Self::default() }
    }

    /// That share, if this is such a one.
    pub(super) fn plain_limit(&self) -> Option<f64> {
        let Some(Limit::Share(share)) = self.gain_limit else { return None };
        (*self == Self::within(share)).then_some(share)
    }

    /// A plain one is a number in the manifest, as it is in the valuation file.
    fn serialize_plainly<S: Serializer>(terms: &Option<Self>, to: S) -> Result<S::Ok, S::Error> {
        match terms.as_ref().and_then(Self::plain_limit) {
            Some(share) => to.serialize_f64(share),
            None => terms.serialize(to),
        }
    }
}

/// The least value that the law allows: a share of the premium, at a rate.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Nonforfeiture {
    pub share: f64,
    pub rate: f64,
}

/// A fixed deferred annuity.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/phase1.md")]
pub struct Deferred {
    pub guarantee_years: u32,
    pub renewal_years: u32,
    pub minimum_rate: f64,
    pub surrender_charges: Vec<f64>,
    pub renewal_charges: Option<Vec<f64>>,
    pub charges_restart: bool,
    /// The share who leave in a free window of 30 days; none if the window is a year.
    pub window_lapse: Option<f64>,
    pub free_withdrawal: f64,
    pub is_free_on_anniversary: bool,
    pub partial_withdrawal: f64,
    #[serde(rename = "adjustment_limit", serialize_with = "Adjustment::serialize_plainly")]
    pub adjustment: Option<Adjustment>,
    pub nonforfeiture: Option<Nonforfeiture>,
    pub portfolio_weight: f64,
    pub crediting_spread: f64,
    pub maturity_age: u32,
    pub annuitization_value: f64,
    pub continuous_carvm: bool,
}

/// A payout annuity or structured settlement.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/phase1.md")]
pub struct Payout {
    pub every: Frequency,
    pub in_advance: bool,
    /// Whether payments go on for life after any certain period.
    pub for_life: bool,
    pub increase: f64,
    pub survivor_share: f64,
    pub reduces_on_first_death: bool,
    pub cash_refund: bool,
    pub certain_once_started: bool,
}

/// What a product is. A contract's `amount` is named with each.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// The amount is the account.
    Deferred(Deferred, Surrenders),
    /// Single premium whole life. The amount is the face, and the rate that of its cash values.
    Life(Surrenders),
    /// The amount is a year's payments.
    Payout(Payout),
    /// A GIC or funding agreement. The amount is the balance.
    Deposit {
        /// How often interest is paid; none if it compounds.
        interest_every: Option<Frequency>,
    },
}

/// A product.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Product {
    /// The name, as in the in-force column `product`.
    pub name: String,
    /// What it is.
    pub kind: Kind,
    /// Expected mortality.
    pub mortality: Mortality,
    /// That of its reserves.
    pub valuation_mortality: Mortality,
    /// The yearly expense for each contract.
    pub expense_per_contract: f64,
    /// Its growth in each later projection year.
    pub expense_inflation: f64,
    /// The share of its benefits and reserves that is coinsured.
    pub ceded: f64,
    /// The share of its expenses that reinsurers repay.
    pub ceded_expenses: f64,
    /// The company's own figure for its reserves, before reinsurance.
    pub statement_reserve: Option<f64>,
}

impl Product {
    /// The share of each [`super::Outgo`] that the company keeps.
    pub(super) fn retained(&self) -> [f64; 4] {
        [self.ceded, self.ceded, self.ceded, self.ceded_expenses].map(|ceded| 1.0 - ceded)
    }

    /// How its contracts are surrendered, if they can be.
    pub fn surrenders(&self) -> Option<&Surrenders> {
        match &self.kind {
            Kind::Deferred(_, surrenders) | Kind::Life(surrenders) => Some(surrenders),
            _ => None,
        }
    }
}

/// One row of the in-force file.
#[derive(Debug, Clone, PartialEq)]
pub struct Contract {
    /// The company's own identifier.
    pub id: String,
    /// The product's place in [`Book::products`].
    pub product: usize,
    /// The life. It means nothing where nothing depends on one.
    pub life: Life,
    /// Calendar months from issue to the valuation date.
    pub months_in_force: u32,
    /// Months from issue to a deposit's maturity, or to the end of a payout's certain period.
    pub months_certain: u32,
    /// How many contracts the row stands for.
    pub count: f64,
    /// See [`Kind`].
    pub amount: f64,
    /// The rate that it is credited now.
    pub rate: f64,
    /// The interest rate of its reserve.
    pub valuation_rate: f64,
    /// The Treasury yield at the start of its guarantee period, for a market value adjustment.
    pub reference_yield: f64,
    /// A deferred annuity's least renewal rate.
    pub minimum_rate: f64,
    /// Its single premium, where any of its terms needs that.
    pub premium: f64,
    /// Its nonforfeiture value now, and the rate at which that grows.
    pub nonforfeiture: (f64, f64),
    /// What a payout annuity has of its own.
    pub annuitant: Annuitant,
    /// The company's own reserve for one contract.
    pub stated_reserve: Option<f64>,
}

/// The terms of one payout annuity.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Annuitant {
    /// Months from issue to the first payment.
    pub first_payment: u32,
    /// Whether that falls on the valuation date, and has not been made.
    pub is_first_due: bool,
    /// The second life, and the share of the payment that a survivor gets.
    pub joint: Option<(Life, f64)>,
    /// What is left of a cash refund, if that is stated.
    pub refund_balance: Option<f64>,
}

impl Contract {
    /// The policy year of a projection month, counted from 1.
    pub fn policy_year(&self, month: usize) -> u32 {
        (self.months_in_force + month as u32 - 1) / 12 + 1
    }
}

/// Payments that the company states.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct StatedFlows {
    /// By month from 0.
    pub payments: Vec<f64>,
    /// The interest rate of their reserve.
    pub valuation_rate: f64,
}

/// Liabilities with their own assets.
#[derive(Debug, Clone, PartialEq, Default)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Portfolio {
    pub name: String,
    pub contracts: Vec<Contract>,
    pub stated: StatedFlows,
    pub assets: Vec<Asset>,
    pub cash: f64,
    pub maintenance_reserve: f64,
    /// What that releases in each year, if it is not to be even.
    pub maintenance_schedule: Vec<f64>,
}

/// Everything that Phase I projects.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Book {
    pub valuation_month: CalendarMonth,
    pub months: usize,
    pub tax_rate: f64,
    pub products: Vec<Product>,
    #[serde(skip)]
    pub portfolios: Vec<Portfolio>,
    pub strategy: Strategy,
    pub prepayment: Prepayment,
    /// The years over which the opening interest maintenance reserve is released.
    pub maintenance_years: u32,
}
