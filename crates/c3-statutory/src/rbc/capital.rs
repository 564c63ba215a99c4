//! Total adjusted capital, and the action level that it stands at.

use serde::Serialize;

use super::Factors;
use crate::Statement;

/// The parts of total adjusted capital: each one's key, and the share of it that counts.
pub const CAPITAL_PARTS: [(&str, f64); 9] = [
    ("capital_and_surplus", 1.0),
    ("asset_valuation_reserve", 1.0),
    ("dividend_liability", 0.5),
    ("subsidiaries_asset_valuation_reserve", 1.0),
    ("subsidiaries_dividend_liability", 0.5),
    ("hedging_adjustment", -1.0),
    ("non_admitted_affiliates", 1.0),
    ("non_tabular_discount", -1.0),
    ("xxx_shortfall", -1.0),
];

/// Total adjusted capital, as the company gives it.
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "see docs/rbc.md")]
pub enum Capital {
    Stated(f64),
    Parts { parts: [f64; 9], surplus_notes: f64, capital_notes: f64 },
}

impl Capital {
    pub(super) fn add_to(&self, s: &mut Statement) -> f64 {
        let total = match *self {
            Self::Stated(amount) => amount,
            Self::Parts { parts, surplus_notes, capital_notes } => {
                let given = CAPITAL_PARTS.iter().zip(parts).filter(|&(_, amount)| amount != 0.0);
                let total: f64 =
                    given.map(|(&(key, share), amount)| s.part(key, share * amount)).sum();
                // Both kinds of note together may be a third of the whole, which is half of the rest.
                let room = (0.5 * (total + parts[8] - surplus_notes) - surplus_notes).max(0.0);
                total
                    + if capital_notes > 0.0 {
                        s.part("capital_notes", capital_notes.min(room))
                    } else {
                        0.0
                    }
            }
        };
        s.step("total_adjusted_capital", total).value
    }
}

/// The trend test, where it applies.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/rbc.md")]
pub struct TrendTest {
    pub drop: f64,
    pub triggered: bool,
}

/// The action level; the trend test; and whether it applies but lacks the margins of one and three years ago.
pub(super) fn action_level(
    capital: f64,
    control_level: f64,
    margins: [Option<f64>; 2],
    factors: &Factors,
) -> (&'static str, Option<TrendTest>, bool) {
    // Rounding must not put capital that is exactly at a level below it.
    let is_below =
        |amount: f64, level: &str| amount < factors.get(level) * control_level * (1.0 - 1e-14);
    let levels = ["mandatory_control", "authorized_control", "regulatory_action", "company_action"];
    let level = levels.into_iter().find(|level| is_below(capital, level));
    if level.is_some() || !is_below(capital, "trend_test_below") {
        return (level.unwrap_or("none"), None, false);
    }
    let drops = margins
        .into_iter()
        .zip([1.0, 3.0])
        .filter_map(|(margin, years)| Some((margin? - (capital - control_level)) / years));
    let test = drops.reduce(f64::max).map(|drop| TrendTest {
        drop: drop.max(0.0),
        triggered: is_below(capital - drop.max(0.0), "trend_test_level"),
    });
    (
        if test.is_some_and(|test| test.triggered) { "company_action" } else { "none" },
        test,
        margins.contains(&None),
    )
}
