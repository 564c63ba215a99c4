//! One row of the in-force file. Amounts are for each contract, at the valuation date.

use std::sync::Arc;

use super::fund::Fund;
use super::term::Term;
use crate::index_linked::Segment;
use crate::mortality::Sex;

/// A withdrawal start age that nobody reaches.
pub const NEVER: u32 = 1000;

/// These rising start ages and their shares, with all up to `age` joined into one that starts at it.
pub fn none_before(age: u32, cohorts: &[(u32, f64)]) -> Vec<(u32, f64)> {
    let (past, later) = cohorts.split_at(cohorts.partition_point(|cohort| cohort.0 <= age));
    let now = (!past.is_empty()).then(|| (age, past.iter().map(|cohort| cohort.1).sum()));
    now.into_iter().chain(later.iter().copied()).collect()
}

/// A contract's value in one fund.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Holding {
    /// The fund's place in [`crate::va::Block::funds`].
    pub fund: usize,
    /// The value.
    pub value: f64,
}

/// A rider's two amounts.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Bases {
    /// The level or ratcheting base.
    pub base: f64,
    /// The roll-up base.
    pub rollup_base: f64,
}

impl Bases {
    /// The guaranteed amount.
    pub fn amount(&self) -> f64 {
        self.base.max(self.rollup_base)
    }
}

/// A life that a contract depends on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Life {
    pub sex: Sex,
    pub issue_age: u32,
}

/// Money that is known to enter or leave a contract at the start of a projection month.
#[derive(Debug, Clone, Copy, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Transaction {
    pub month: usize,
    pub premium: f64,
    pub withdrawal: f64,
}

/// A program of systematic withdrawals that is running at the valuation date.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Automatic {
    /// This much a year.
    Amount(f64),
    /// The living benefit's whole allowance, or its dollar-for-dollar limit.
    Maximum,
}

/// The state of a rider's less usual features. Each has a default that follows from the rest.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct RiderDetails {
    /// What the bonus is a share of.
    pub bonus_base: Option<f64>,
    /// The last policy year of the bonus period.
    pub bonus_end_year: Option<u32>,
    /// The highest quarter-end account of this policy year so far.
    pub highest_quarter: Option<f64>,
    /// The most that the roll-up base grows to.
    pub rollup_cap: Option<f64>,
}

/// What most contracts do without.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Details {
    /// Its index-linked segments, which are part of its account.
    pub index_segments: Vec<Segment>,
    /// A second life. The contract goes on until both have died.
    pub joint: Option<Life>,
    /// Its own fees and rates, by [`Term::own`].
    pub own: Vec<Option<f64>>,
    /// The premium at the start of each policy year.
    pub annual_premium: f64,
    /// The premiums paid so far, each with its months from issue. If there are none, all were paid at issue.
    pub past_premiums: Vec<(u32, f64)>,
    /// The account's excess over the cash value that the company reports for it.
    pub opening_charge: Option<f64>,
    /// Other premiums and withdrawals.
    pub transactions: Vec<Transaction>,
    /// Its systematic withdrawals, which replace those that are assumed.
    pub automatic_withdrawal: Option<Automatic>,
    /// Whether it withdrew, and within its limit, in the last whole policy year.
    pub withdrew_last_year: Option<bool>,
    /// The age of a past withdrawal that fixed the rate, where regular ones are to start later.
    pub first_withdrawal_age: Option<u32>,
    /// Several start ages in rising order, each with its share of the row. The last is the row's own.
    /// Until a cohort starts, it must be projected just as the later ones are; and since they share one
    /// mix of funds, no premium may go to target weights.
    pub cohorts: Option<Arc<[(u32, f64)]>>,
    /// Of the death benefit.
    pub death: RiderDetails,
    /// Of the living benefit.
    pub living: RiderDetails,
    /// What the withdrawal rate applies to, where withdrawals have taken the base below it.
    pub withdrawal_base: Option<f64>,
    /// The amount of the floor for late starters.
    pub late_floor: Option<f64>,
    /// Its tax status, if the file gives one.
    pub tax_qualified: Option<bool>,
}

/// One row of the in-force file.
#[derive(Debug, Clone, PartialEq)]
pub struct Contract {
    /// The company's own identifier.
    pub id: String,
    /// The product's place in [`crate::va::Block::products`].
    pub product: usize,
    /// The model segment's place in [`crate::va::Block::segments`].
    pub segment: usize,
    /// The annuitant, whose age is the one that the contract's terms refer to.
    pub life: Life,
    /// The annuitant's year of birth, if the file gives the date.
    pub birth_year: Option<i16>,
    /// Calendar months from issue to the valuation date.
    pub months_in_force: u32,
    /// Calendar months from issue to its own maturity date.
    pub months_to_maturity: Option<u32>,
    /// How many contracts the row stands for.
    pub count: f64,
    /// The premiums paid so far.
    pub premium: f64,
    /// The funds that it holds.
    pub holdings: Box<[Holding]>,
    /// The death benefit's amounts.
    pub death: Bases,
    /// The living benefit's amounts.
    pub living: Bases,
    /// What a non-lifetime withdrawal benefit still has to pay.
    pub withdrawal_balance: f64,
    /// The attained age from which guaranteed withdrawals are taken.
    pub withdrawal_start_age: u32,
    /// Whether that age is the company's assumption, the file giving none.
    pub is_start_assumed: bool,
    /// Anything less usual.
    pub details: Option<Box<Details>>,
}

impl Contract {
    /// Its details, which may all be absent.
    pub fn details(&self) -> &Details {
        static NONE: std::sync::LazyLock<Details> = std::sync::LazyLock::new(Details::default);
        self.details.as_deref().unwrap_or(&NONE)
    }

    /// The account value.
    pub fn account(&self) -> f64 {
        let funds = self.holdings.iter().fold(0.0, |sum, holding| sum + holding.value);
        self.index_segments().iter().fold(funds, |sum, segment| sum + segment.value)
    }

    /// Its index-linked segments.
    pub fn index_segments(&self) -> &[Segment] {
        self.details.as_ref().map_or(&[], |details| &details.index_segments)
    }

    /// The share of the account that is in the separate account.
    pub fn separate_share(&self, funds: &[Fund]) -> f64 {
        let fixed = self
            .holdings
            .iter()
            .filter(|holding| funds[holding.fund].is_fixed())
            .fold(0.0, |sum, holding| sum + holding.value);
        if fixed > 0.0 { 1.0 - fixed / self.account() } else { 1.0 }
    }

    /// Months from issue to the end of a projection month.
    pub fn duration(&self, month: usize) -> u32 {
        self.months_in_force + month as u32
    }

    /// The policy year of a projection month, counted from 1.
    pub fn policy_year(&self, month: usize) -> u32 {
        (self.duration(month) - 1) / 12 + 1
    }

    /// The attained age in a projection month, counted from 1.
    pub fn age(&self, month: usize) -> u32 {
        self.life.issue_age + self.policy_year(month) - 1
    }

    /// The one or two lives.
    pub fn lives(&self) -> impl Iterator<Item = Life> + use<> {
        [self.life].into_iter().chain(self.details().joint)
    }

    /// Its own value of a term, if it has one.
    pub fn own(&self, term: &Term) -> Option<f64> {
        *self.details().own.get(term.own?)?
    }

    /// A term at this age or policy year.
    pub fn term(&self, term: &Term, point: u32) -> f64 {
        self.own(term).unwrap_or_else(|| term.steps.at(point))
    }

    /// Its withdrawals that are known in advance.
    pub fn scheduled_withdrawals(&self) -> impl Iterator<Item = &Transaction> {
        self.details().transactions.iter().filter(|t| t.withdrawal > 0.0)
    }

    /// Whether it has elected a series of withdrawals (VM-21 section 6.C.4, first paragraph).
    pub fn has_withdrawal_program(&self) -> bool {
        self.details().automatic_withdrawal.is_some()
            || self.scheduled_withdrawals().nth(1).is_some()
    }

    /// The attained age at the first withdrawal of any kind, which fixes the withdrawal rate, if
    /// regular ones start at this age.
    pub fn first_withdrawal_age(&self, start_age: u32) -> u32 {
        let ages = self.scheduled_withdrawals().map(|t| self.age(t.month));
        ages.chain(self.details().first_withdrawal_age).fold(start_age, u32::min)
    }

    /// The same contract, all of it starting its withdrawals at this age.
    pub fn starting_at(&self, withdrawal_start_age: u32) -> Self {
        let mut changed = Self { withdrawal_start_age, ..self.clone() };
        changed.details.iter_mut().for_each(|details| details.cohorts = None);
        changed
    }

    /// The row as one for each of its cohorts.
    pub fn each_cohort(&self) -> Vec<Self> {
        let Some(cohorts) = &self.details().cohorts else { return vec![self.clone()] };
        cohorts
            .iter()
            .map(|&(age, share)| Self { count: self.count * share, ..self.starting_at(age) })
            .collect()
    }
}
