//! The prescribed figures of the two standard scenarios. **All are unconfirmed**: they are recalled,
//! since the rules' text was not to be had, and so every one can be overridden.

use std::sync::Arc;

use c3_projection::Steps;
use c3_projection::mortality::{self, BySex, LifeTable, Mortality};
use c3_projection::va::{MoneynessTable, Term};
use c3_scenarios::Series;
use serde::Serialize;

/// A class of fund.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "the names say it")]
pub enum Class {
    Equity,
    Bond,
    Balanced,
}

impl Class {
    /// Each by its name.
    pub const NAMED: [(&str, Self); 3] =
        [("equity", Self::Equity), ("bond", Self::Bond), ("balanced", Self::Balanced)];
}

/// A class's gross returns.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Returns {
    /// At the valuation date.
    pub at_once: f64,
    /// Annual effective, by projection year.
    pub yearly: Steps,
}

/// The margins that count as revenue, as yearly shares of the account.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/standard-scenarios.md")]
pub struct Margins {
    pub base: f64,
    pub least_for_guarantee: f64,
    pub share_of_excess: f64,
    pub excess_cap: f64,
    pub fixed_excess_cap: f64,
}

/// One standard scenario.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/standard-scenarios.md")]
pub struct StandardScenario {
    /// By year of issue. For C-3 Phase II, none follows the 10-year Treasury yield.
    pub discount_rate: Option<Term>,
    pub classes: Vec<(Series, Class)>,
    pub returns: [Returns; 3],
    pub fixed_rate: f64,
    pub margins: Margins,
    pub mortality: Mortality,
    pub annuity_table: Arc<BySex<LifeTable>>,
    /// The moneyness at which the three in-the-money bands start.
    pub bands: [f64; 3],
    /// In the charge period, then after it in each band: out of the money, for an accumulation
    /// benefit, and for other living benefits.
    pub lapses: [[f64; 4]; 3],
    pub elections: [f64; 3],
    #[serde(rename = "utilisation")] // As the first release's manifest spells it.
    pub utilization: Steps,
}

fn returns(at_once: f64, yearly: &[f64]) -> Returns {
    Returns { at_once, yearly: Steps::by_policy_year(yearly.iter().copied()) }
}

/// The 1994 VA MGDB table at this multiple, which rises by a point a year to 1 at age 115.
fn graded(percent: u32) -> Mortality {
    let factors = Steps::new(
        (percent..=100)
            .map(|at| (if at == percent { 0 } else { at + 15 }, f64::from(at) / 100.0))
            .collect(),
    );
    let table = mortality::built_in("1994-va-mgdb").expect("the table is built in");
    Mortality {
        factors: Some(Arc::new(BySex { male: factors.clone(), female: factors })),
        ..Mortality::of_table(table)
    }
}

impl StandardScenario {
    /// That of AG 43.
    pub fn ag43() -> Self {
        let classes = [
            (["us", "int", "small", "aggr"].as_slice(), Class::Equity),
            (&["money", "intgov", "ltcorp", "fixed"], Class::Bond),
            (&["balanced"], Class::Balanced),
        ];
        Self {
            discount_rate: None,
            classes: classes
                .iter()
                .flat_map(|&(names, class)| {
                    names.iter().map(move |name| (Series::named(name), class))
                })
                .collect(),
            returns: [
                returns(-0.135, &[0.0, 0.04, 0.04, 0.04, 0.04, 0.055]),
                returns(0.0, &[0.0, 0.0485]),
                returns(-0.081, &[0.0, 0.0434, 0.0434, 0.0434, 0.0434, 0.0524]),
            ],
            fixed_rate: 0.04,
            margins: Margins {
                base: 0.002,
                least_for_guarantee: 0.002,
                share_of_excess: 0.5,
                excess_cap: 1.0,
                fixed_excess_cap: 0.004,
            },
            mortality: graded(70),
            annuity_table: mortality::built_in("annuity-2000").expect("the table is built in"),
            bands: [0.0, 0.1, 0.2],
            lapses: [[0.05, 0.1, 0.1, 0.1], [0.02, 0.02, 0.0, 0.0], [0.03, 0.07, 0.05, 0.02]],
            elections: [0.05, 0.15, 0.25],
            utilization: Steps::new(vec![(0, 0.5), (50, 0.75), (60, 1.0)]),
        }
    }

    /// That of C-3 Phase II.
    pub fn c3p2() -> Self {
        let ag43 = Self::ag43();
        Self {
            returns: [
                returns(-0.2, &[0.0, 0.03]),
                returns(0.0, &[0.0, 0.0485]),
                returns(-0.12, &[0.0, 0.0374]),
            ],
            fixed_rate: 0.035,
            margins: Margins { base: 0.001, excess_cap: 0.0065, ..ag43.margins },
            mortality: graded(80),
            lapses: [ag43.lapses[0], [0.0; 4], ag43.lapses[2]],
            elections: [0.15; 3],
            ..ag43
        }
    }

    /// The returns of an index's class. The last class given for it holds.
    pub fn returns_of(&self, index: &Series) -> Option<&Returns> {
        self.classes
            .iter()
            .rfind(|(known, _)| known == index)
            .map(|&(_, class)| &self.returns[class as usize])
    }

    /// A table by value over account, from the rate out of the money and that in each band. Looking
    /// ahead, moneyness is 1 - account / value, and otherwise value / account - 1.
    pub(super) fn table(
        &self,
        looks_ahead: bool,
        out_of_the_money: f64,
        rates: [f64; 3],
    ) -> MoneynessTable {
        let ratio = |band: f64| if looks_ahead { 1.0 / (1.0 - band) } else { 1.0 + band };
        // A value just equal to the account is out of the money.
        let points = self
            .bands
            .iter()
            .zip(rates)
            .map(|(&band, rate)| (ratio(band).max(1.0_f64.next_up()), rate));
        MoneynessTable {
            points: [(0.0, out_of_the_money)].into_iter().chain(points).collect(),
            interpolate: false,
        }
    }
}
