//! Strategies and segments, as plain data. Rates are for a whole term, unless they say otherwise.

use std::sync::Arc;

use c3_scenarios::{Series, Tenor};
use serde::Serialize;

/// An index, as its options are priced.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Index {
    /// Its total returns.
    pub series: Series,
    /// The continuous yield by which its price falls behind them.
    pub dividend_yield: f64,
    /// The yearly volatility of an option that is struck at a term's opening level.
    pub volatility: f64,
    /// What that rises by as the strike falls by 1.
    pub skew: f64,
}

/// What a term credits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "see docs/index-linked.md")]
pub enum Design {
    PointToPoint,
    Step,
    DualTrigger,
    DualDirection,
    AnnualLock,
}

impl Design {
    /// Whether it pays a set rate, and not a share of the index's gain.
    pub fn has_trigger(self) -> bool {
        matches!(self, Self::Step | Self::DualTrigger)
    }
}

/// The part of a fall that the insurer bears.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Protection<R = f64> {
    /// The first so much.
    Buffer(R),
    /// All beyond so much.
    Floor(R),
}

/// What the insurer declares for a term.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Rates<R = f64> {
    pub cap: Option<R>,
    pub participation: R,
    pub trigger: R,
}

/// How much a renewal spends on options. Rates are annual effective.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Budget {
    /// What the bonds earn, if that is fixed.
    pub earned_rate: Option<f64>,
    /// Otherwise, what they earn over the Treasury yield of the term.
    pub earned_spread: f64,
    /// What the insurer keeps.
    pub target_spread: f64,
}

/// How a segment is valued within its term.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "see docs/index-linked.md")]
pub enum InterimForm {
    RateAdjusted,
    StraightLine,
    DiscountedBase,
    ConstantYield,
    ProRata,
}

/// A way of crediting that contracts can choose, with all that is assumed of it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/keys.md")]
pub struct Strategy {
    pub name: String,
    pub index: Index,
    pub years: u32,
    pub design: Design,
    pub protection: Protection,
    /// Those of a renewal, but for the one that a budget sets.
    pub rates: Rates,
    pub minimum_rate: f64,
    pub budget: Option<Budget>,
    pub interim_form: InterimForm,
    pub trading_cost: f64,
    /// The yield that prices options; none for that of the time that is left.
    pub rate: Option<Tenor>,
    /// The yield of an interim value's bond; none for that of the whole term.
    pub reference_rate: Option<Tenor>,
    pub reference_spread: f64,
    pub hedge_margin: f64,
    pub margin_on_losses: bool,
}

impl Strategy {
    /// The months of a term.
    pub fn months(&self) -> usize {
        12 * self.years as usize
    }

    /// Whether an interim value follows the reference yield.
    pub fn follows_rates(&self) -> bool {
        matches!(self.interim_form, InterimForm::RateAdjusted | InterimForm::DiscountedBase)
    }

    /// The series that it reads.
    pub fn series(&self) -> Vec<Series> {
        let end = Tenor::ALL.partition_point(|tenor| tenor.years() < f64::from(self.years));
        let around = |tenor: usize| {
            tenor == end || tenor + 1 == end && Tenor::ALL[end].years() > f64::from(self.years)
        };
        let needs_term = self.follows_rates() && self.reference_rate.is_none()
            || self.budget.is_some_and(|budget| budget.earned_rate.is_none());
        let is_read = |&(at, tenor): &(usize, Tenor)| {
            self.rate.map_or(at <= end, |rate| rate == tenor)
                || needs_term && around(at)
                || self.follows_rates() && self.reference_rate == Some(tenor)
        };
        let yields = Tenor::ALL.into_iter().enumerate().filter(is_read);
        yields.map(|(_, tenor)| Series::Yield(tenor)).chain([self.index.series.clone()]).collect()
    }
}

/// The term that is running at the valuation date.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Term {
    /// The projection month at whose end it is credited.
    pub months_left: usize,
    /// Its own rates.
    pub rates: Rates,
    /// The index over its level at the term's start, or at the last anniversary of an annual lock.
    pub ratio: f64,
    /// What an annual lock's past years have made of 1.
    pub locked: f64,
    /// What its options cost at its start for each 1 of base, if that is known.
    pub option_cost: Option<f64>,
    /// The reference yield then, if that is known.
    pub opening_yield: Option<f64>,
}

/// One contract's money in one strategy.
#[derive(Debug, Clone, PartialEq)]
pub struct Segment {
    /// The strategy.
    pub strategy: Arc<Strategy>,
    /// Its present term.
    pub term: Term,
    /// What that term's credit applies to.
    pub base: f64,
    /// Its interim value at the valuation date.
    pub value: f64,
    /// The part of that which the cash value floor leaves out.
    pub rate_adjustment: f64,
}
