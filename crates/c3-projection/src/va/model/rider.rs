//! The terms of death and living benefits, as plain data. Rates are annual.

use serde::Serialize;

use super::term::Term;
use crate::Frequency;

/// What a rider's fee is a share of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "the names say it")]
pub enum FeeBasis {
    #[default]
    Guarantee,
    Account,
}

/// How a withdrawal reduces a guarantee.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Reduction {
    /// By the share of the account that it takes.
    #[default]
    ProRata,
    /// By its amount.
    Dollar,
    /// By its amount up to a yearly limit, and pro rata beyond.
    DollarToLimit,
}

/// When the base rises to the account.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Ratchet {
    /// It does not.
    #[default]
    Never,
    /// On each anniversary.
    Yearly,
    /// At the end of each policy quarter.
    Quarterly,
    /// On each anniversary, to the highest of the year's four quarter ends.
    HighestQuarter,
}

/// Simple interest on a bonus base, added to the base on anniversaries.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Bonus {
    /// The rate.
    pub rate: f64,
    /// The length of the bonus period.
    pub years: u32,
    /// A step-up above the bonus base restarts the period, on anniversaries up to this age.
    pub restarts_to_age: Option<u32>,
}

/// A share of the contract's earnings, paid at death on top of any guarantee.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Earnings {
    /// The share, by issue age.
    pub share: Term,
    /// The most earnings that count, as a multiple of net premium.
    pub cap: Option<f64>,
}

/// The terms that death and living benefits share.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct Rider {
    /// The fee rate, by policy year.
    pub fee: Term,
    /// What the fee is charged on.
    pub fee_on: FeeBasis,
    /// How often it is taken.
    pub fee_every: Frequency,
    /// The growth of the roll-up base on each anniversary, by issue age.
    pub rollup: Term,
    /// The last policy year with that growth.
    pub rollup_years: Option<u32>,
    /// The most that it grows to, as a multiple of premium.
    pub rollup_cap: Option<f64>,
    /// Whether a ratchet lifts the roll-up base too.
    pub stacked: bool,
    /// When the base rises to the account.
    pub ratchet: Ratchet,
    /// A simple-interest bonus.
    pub bonus: Option<Bonus>,
    /// The attained age from which nothing grows.
    pub growth_stops_at_age: Option<u32>,
    /// How withdrawals reduce the bases.
    pub withdrawals: Reduction,
    /// The yearly limit of [`Reduction::DollarToLimit`], as a share of the guarantee. If none, the roll-up rate.
    pub withdrawal_limit: Option<f64>,
    /// Whether those reductions wait for the anniversary.
    pub reduces_on_anniversary: bool,
    /// A death benefit only: whether it ends when the account is empty.
    pub ends_with_account: bool,
    /// A death benefit only: a share of earnings on top.
    pub earnings: Option<Earnings>,
    /// A death benefit only: whether its base is never less than the premiums paid.
    pub premium_floor: bool,
}

impl Rider {
    /// Whether it needs a contract's premiums paid, unless the contract states its roll-up cap.
    pub fn needs_premium(&self, has_stated_cap: bool) -> bool {
        self.earnings.is_some()
            || self.premium_floor
            || self.rollup_cap.is_some() && !has_stated_cap
    }
}

/// A guaranteed living benefit.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct LivingBenefit {
    /// Its fee and growth.
    pub rider: Rider,
    /// What it pays.
    pub benefit: Benefit,
}

/// The time from issue until a benefit is first due.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Wait {
    /// Whole years.
    Years(u32),
    /// Until the contract's maturity.
    Maturity,
}

/// The yearly income for each dollar of guarantee.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum PayoutRates {
    /// Stated, by age.
    Stated(Term),
    /// What the annuity costs at this annual effective rate.
    AtInterest(f64),
}

/// A floor under the base, given once to a contract that has taken no withdrawal.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct LateFloor {
    /// The floor, as a multiple of premium.
    pub multiple: f64,
    /// It comes at the later of this anniversary
    pub years: u32,
    /// and the one at this age.
    pub age: u32,
}

/// The terms of a withdrawal benefit.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct WithdrawalTerms {
    /// For life, or else until the balance is paid.
    pub lifetime: bool,
    /// The yearly share of the guarantee, by the age at the first withdrawal.
    pub rates: Term,
    /// How often they are paid.
    pub every: Frequency,
    /// Whether withdrawals within the allowance come off the base, while the allowance stays.
    pub reduce_base: bool,
    /// Whether payments start, and growth stops, as soon as the account is empty.
    pub pays_when_empty: bool,
    /// A floor for those who start late.
    pub late_floor: Option<LateFloor>,
}

/// What a living benefit pays.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Benefit {
    /// The account is made up to the guarantee at the end of a term.
    Accumulation {
        /// The term.
        term: Wait,
        /// Whether a new term of the same length then starts, guaranteeing the account.
        renews: bool,
    },
    /// The guarantee can be turned into a life annuity.
    Income {
        /// The wait for the first anniversary on which it can.
        waiting: Wait,
        /// The income.
        payout_rates: PayoutRates,
        /// The number of yearly payments that are certain.
        certain_years: u32,
        /// The age at the last anniversary on which it can be taken, and with which it ends.
        #[serde(skip_serializing_if = "Option::is_none")]
        last_exercise_age: Option<u32>,
    },
    /// Withdrawals go on when the account is empty.
    Withdrawal(WithdrawalTerms),
    /// A variable immediate annuity, paid monthly for life. The guarantee is a floor on its yearly income.
    Payout {
        /// The return at which its payments stay level.
        assumed_rate: f64,
        /// The interest rate of its working reserve.
        valuation_rate: f64,
    },
}
