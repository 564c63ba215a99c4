//! Behavior that a regulator prescribes: lapses and elections that follow the present value of a
//! guarantee, reviewed at the start of each policy year.

use serde::Serialize;

use super::moneyness::MoneynessTable;
use super::term::Term;
use crate::Steps;
use crate::mortality::Mortality;
use crate::number::Scalar;

/// How guarantees are valued.
#[derive(Debug, Clone, PartialEq)]
pub struct GuaranteeBasis {
    /// The annual effective discount rate, by year of issue.
    pub discount_rate: Term,
    /// Mortality until a benefit starts. It must not improve.
    pub before: Mortality,
    /// Mortality once it has.
    pub after: Mortality,
    /// If given, a benefit is held against the account as it will be when the benefit can start,
    /// with no discount or deaths until then. For each fund, its net return by projection year.
    pub look_ahead: Option<Vec<Steps>>,
}

/// Annual lapse rates by moneyness: in the surrender charge period, the year after it, and later.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct PrescribedLapses {
    /// The tables. With both riders, the lower rate holds.
    pub tables: [MoneynessTable; 3],
    /// The multiple of a death benefit's value that counts as moneyness, if it counts.
    pub death_weight: Option<f64>,
    /// The same for a living benefit.
    pub living_weight: f64,
    /// The multiple of the rates in a year with guaranteed withdrawals.
    pub while_withdrawing: f64,
    /// The policy years for which a contract with no surrender charges takes the first table.
    pub years_without_charges: u32,
    /// The rate in the year after an accumulation benefit has ended.
    pub after_accumulation: Option<f64>,
    /// The three rates of an index-linked contract that has no living benefit, whatever its moneyness.
    pub index_linked: Option<[f64; 3]>,
    /// Caps on the three tables, by age.
    pub caps: Option<[Steps; 3]>,
}

/// The share who take an income benefit on an anniversary, by its value over the account.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct PrescribedElections {
    /// At the first chance.
    pub first: MoneynessTable,
    /// At later ones.
    pub later: MoneynessTable,
    /// What a hybrid benefit has in their place.
    pub hybrid: Option<HybridElections>,
    /// Where the death benefit is worth more: the multiple of the rate, and its cap.
    pub outranked: Option<(f64, f64)>,
    /// Whether everyone takes it in the month in which the account runs out.
    pub all_when_empty: bool,
}

/// A hybrid income benefit's elections (VM-21 section 6.C.7.c).
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct HybridElections {
    /// Table A.
    pub usual: MoneynessTable,
    /// Table B, for its last three chances.
    pub late: MoneynessTable,
    /// The rate when withdrawals are worth more than the annuity.
    pub while_withdrawals_are_better: f64,
}

/// Withdrawals by a contract's [`crate::va::BenefitType`] (VM-21 section 6.C.4). Those that it has
/// elected are cut to its limit, and the others to the free amount.
#[derive(Debug, Clone, PartialEq)]
pub struct PrescribedWithdrawals {
    /// Shares of the account: with no growing guarantee; a growing death benefit; a level living
    /// benefit; a growing income benefit. None where they go by age.
    pub partial: Option<[f64; 4]>,
    /// The share of its dollar-for-dollar limit that a hybrid takes from its start age.
    pub hybrid_utilization: f64,
}

/// The prescribed behavior for one product.
#[derive(Debug, Clone, PartialEq)]
pub struct Prescribed {
    pub(in crate::va) basis: GuaranteeBasis,
    pub(in crate::va) lapses: PrescribedLapses,
    /// The tables as monthly rates, without and then with withdrawals.
    pub(in crate::va) monthly: [[MoneynessTable; 3]; 2],
    pub(in crate::va) elections: PrescribedElections,
    pub(in crate::va) withdrawals: Option<PrescribedWithdrawals>,
}

impl Prescribed {
    /// Without `withdrawals`, they follow the product's assumptions.
    pub fn new(
        basis: GuaranteeBasis,
        lapses: PrescribedLapses,
        elections: PrescribedElections,
        withdrawals: Option<PrescribedWithdrawals>,
    ) -> Self {
        let monthly = [1.0, lapses.while_withdrawing].map(|multiple| {
            lapses.tables.each_ref().map(|table| MoneynessTable {
                points: table
                    .points
                    .iter()
                    .map(|&(moneyness, rate)| (moneyness, (rate * multiple).monthly()))
                    .collect(),
                interpolate: false,
            })
        });
        Self { basis, lapses, monthly, elections, withdrawals }
    }
}
