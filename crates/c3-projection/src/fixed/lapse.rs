//! Surrenders: a base rate, and an excess that follows the gap to a competitor's rate.

use serde::Serialize;

use crate::Steps;
use crate::number::{Number, Scalar};
use crate::va::MoneynessTable;

/// The annual rate when rates give no reason to leave.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum BaseLapse {
    /// By policy year.
    Stated(Steps),
    /// This multiple of VM-22's for fixed annuities.
    Vm22(f64),
}

/// Source: VM-22 table 6.5, 2026 edition. By years from 1 before the surrender charges end to 3
/// after: with a guarantee of a year or less; with a longer one; and in the year after that expires.
const VM22_BASE: [[f64; 3]; 5] = [
    [0.025, 0.01, 0.70],
    [0.25, 0.06, 0.75],
    [0.10, 0.02, 0.75],
    [0.075, 0.02, 0.65],
    [0.03, 0.02, 0.55],
];

/// `since_charges` is 0 in the first year without a charge.
pub(super) fn vm22_base(since_charges: i32, guarantee_years: u32, has_just_expired: bool) -> f64 {
    VM22_BASE[(since_charges.clamp(-1, 3) + 1) as usize]
        [if has_just_expired { 2 } else { usize::from(guarantee_years > 1) }]
}

/// How the gap to the competitor's rate changes the annual rate.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ExcessLapse<R = f64> {
    /// It does not.
    None,
    /// VM-22 section 6.C.5.
    Vm22,
    /// The New York Department of Financial Services' letter for year-end 2025.
    NewYork,
    /// An addition by the gap, in straight lines between points.
    Table(MoneynessTable<R>),
}

/// What the lapse rate depends on in one month.
pub(super) struct Situation<N: Number> {
    pub(super) base: N::Scalar,
    pub(super) excess_multiple: N::Scalar,
    pub(super) charge: N::Scalar,
    pub(super) minimum_rate: N::Scalar,
    pub(super) is_adjusted: bool,
    pub(super) credited: N,
    pub(super) competitor: N,
}

impl<R> ExcessLapse<R> {
    /// The annual lapse rate, at most 99%.
    #[inline(always)]
    pub(super) fn rate<N: Number<Scalar = R>>(&self, now: &Situation<N>) -> N
    where
        R: Scalar,
    {
        let gap = now.competitor - now.credited;
        let (base, number) = (gap.splat(now.base), |value: f64| R::from(value));
        let rate = match self {
            Self::None => base,
            Self::Vm22 => {
                let minimum = now.minimum_rate.value();
                let base = base.times(number(if minimum <= 0.01 {
                    1.25
                } else if minimum <= 0.025 {
                    1.0
                } else {
                    0.7
                }));
                // The formula is in percentage points, with a buffer of half a point.
                let (behind, ahead) = (
                    gap.excess_over(gap.constant(0.005)).times(number(100.0)),
                    gap.zero().excess_over(gap).times(number(100.0)),
                );
                let (up, down) = (behind * behind, ahead * ahead);
                let market = if now.charge.value() > 0.0 {
                    up - down
                } else {
                    up * behind.sqrt() - down * ahead.sqrt()
                };
                let undeterred = if now.is_adjusted {
                    number(0.0)
                } else {
                    number(1.0).excess_over(now.charge * number(5.0))
                };
                (base + market.times(number(0.0125) * undeterred * now.excess_multiple))
                    .max(gap.constant(0.005))
                    .min(gap.constant(0.9))
            }
            Self::NewYork => {
                let shielded =
                    now.charge / number(3.0) + (now.minimum_rate - number(0.01)) / number(2.0);
                let dynamic =
                    gap.excess_over(gap.splat(shielded)).times(number(20.0)).min(gap.constant(0.8));
                let is_locked_in = now.minimum_rate.value() >= 0.03;
                let low = if is_locked_in {
                    N::select(
                        gap.splat(now.minimum_rate).exceeds(now.competitor),
                        base.min(gap.constant(0.02)),
                        base,
                    )
                } else {
                    base
                };
                low.max(dynamic.times(now.excess_multiple))
            }
            Self::Table(table) => (base + table.at(gap).times(now.excess_multiple)).max(gap.zero()),
        };
        rate.min(gap.constant(0.99))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rate(
        excess: &ExcessLapse,
        credited: f64,
        competitor: f64,
        charge: f64,
        minimum_rate: f64,
    ) -> f64 {
        excess.rate(&Situation {
            base: 0.025,
            excess_multiple: 1.0,
            charge,
            minimum_rate,
            is_adjusted: false,
            credited,
            competitor,
        })
    }

    /// Market 6%, credited 4% and a charge of 5%: 2.5% + 1.25 x 1.5² x 0.75 points.
    #[test]
    fn vm22s_formula() {
        assert!((rate(&ExcessLapse::Vm22, 0.04, 0.06, 0.05, 0.02) - 0.04609375).abs() < 1e-15);
        assert!(
            (rate(&ExcessLapse::Vm22, 0.04, 0.085, 0.0, 0.02) - (0.025 + 0.0125 * 32.0)).abs()
                < 1e-14
        );
        assert_eq!(rate(&ExcessLapse::Vm22, 0.07, 0.03, 0.0, 0.02), 0.005);
    }

    /// Source: the Department's letter, which gives 20, 40, 60 and 80% at spreads of 1 to 4%.
    #[test]
    fn new_yorks_formula() {
        for (spread, expected) in
            [(0.0, 0.025), (0.01, 0.2), (0.025, 0.5), (0.04, 0.8), (0.09, 0.8)]
        {
            assert!(
                (rate(&ExcessLapse::NewYork, 0.03, 0.055 + spread, 0.06, 0.02) - expected).abs()
                    < 1e-14
            );
        }
        assert_eq!(rate(&ExcessLapse::NewYork, 0.03, 0.01, 0.0, 0.03), 0.02);
    }
}
