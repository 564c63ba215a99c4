//! Scoring and ranking scenarios. Source: the Academy's C-3 Phase I report, October 1999.

use c3_aggregate::{Estimate, Level, Ranking, TailError, Weight, Worse};
use c3_projection::audit::Scalar;
use serde::Serialize;

/// The weights of ranks 5 to 17.
const WEIGHTS: [f64; 13] =
    [0.02, 0.04, 0.06, 0.08, 0.10, 0.12, 0.16, 0.12, 0.10, 0.08, 0.06, 0.04, 0.02];

/// One scenario's surplus and one-year yield at the end of each year from 0.
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct SurplusPaths {
    pub scenario: u32,
    pub one_year: Vec<f64>,
    /// By portfolio, then by year.
    pub surplus: Vec<Vec<f64>>,
}

/// How the ranked scores become a charge.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    /// The weighted mean of ranks 5 to 17.
    Weights,
    /// The mean of ranks 2 and 3, but at least half of rank 1.
    Twelve,
    /// A CTE.
    Cte(Level),
}

impl Measure {
    /// Each by its name.
    pub const NAMED: [(&str, Self); 3] = [
        ("weights", Self::Weights),
        ("twelve", Self::Twelve),
        ("cte", Self::Cte(Level::whole(90))),
    ];

    pub(super) fn for_count(count: usize) -> Self {
        Self::NAMED[match count {
            50 | 200 => 0,
            12 => 1,
            _ => 2,
        }]
        .1
    }

    pub(super) fn key(self) -> &'static str {
        Self::NAMED
            .iter()
            .find(|(_, known)| std::mem::discriminant(known) == std::mem::discriminant(&self))
            .map_or("", |named| named.0)
    }

    /// Why it cannot be used on this many scenarios, if it cannot.
    pub fn refusal(self, count: usize) -> Option<String> {
        match self {
            Self::Weights if ![50, 200].contains(&count) => {
                Some(format!("the rank weights need 50 or 200 scenarios, and there are {count}"))
            }
            Self::Twelve if count != 12 => {
                Some(format!("the 12-scenario rule needs 12 scenarios, and there are {count}"))
            }
            _ => None,
        }
    }
}

/// How portfolios are added.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Adding {
    /// Their surplus in each year, before scoring.
    #[default]
    Surplus,
    /// Their scores in each scenario.
    Scores,
}

impl Adding {
    /// Each by its name.
    pub const NAMED: [(&str, Self); 2] = [("surplus", Self::Surplus), ("scores", Self::Scores)];
}

/// How scenarios are scored, with the points that the rule leaves open.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Scoring {
    /// The federal income tax rate.
    pub tax_rate: f64,
    /// None for the one that suits the number of scenarios.
    pub measure: Option<Measure>,
    /// How portfolios are added.
    pub adding: Adding,
    /// Whether year 0 is left out of the minimum, so that a score can be negative.
    pub skips_year_zero: bool,
    /// Whether a year is discounted at its closing yield, and not its opening one.
    pub closing_rates: bool,
    /// Whether yields are first made annual effective.
    pub annual_effective: bool,
    /// What a phase-in still takes off the charge, after tax.
    pub not_phased_in: Option<f64>,
}

impl Scoring {
    /// The factor of each year from 0, at 105% of the one-year yield after tax.
    pub fn discounts<R: Scalar>(&self, one_year: &[f64]) -> Vec<R> {
        let one = R::from(1.0);
        let after_tax = R::from(1.05) * (one - R::input("tax_rate", self.tax_rate));
        let mut discounts = vec![one.named_in("discount", 0)];
        for year in 1..one_year.len() {
            let at = year - usize::from(!self.closing_rates);
            let rate = R::given("ust_1y", 12 * at, one_year[at]);
            let rate = if self.annual_effective { rate + rate * rate / 4.0.into() } else { rate };
            discounts.push(
                (discounts[year - 1] / (one + after_tax * rate)).named_in("discount", 12 * year),
            );
        }
        discounts
    }

    /// Minus the least present value of surplus. NaN anywhere gives NaN.
    fn score(&self, surplus: impl Iterator<Item = f64>, discounts: &[f64]) -> f64 {
        let values = surplus
            .zip(discounts)
            .skip(usize::from(self.skips_year_zero))
            .map(|(surplus, discount)| -surplus * discount);
        values.fold(
            f64::NEG_INFINITY,
            |worst, value| if value > worst || value.is_nan() { value } else { worst },
        )
    }

    /// The first year in which the portfolios' surplus together has its least present value.
    pub fn worst_year(&self, paths: &SurplusPaths) -> usize {
        let discounts: Vec<f64> = self.discounts(&paths.one_year);
        let value = |year: usize| {
            discounts[year] * paths.surplus.iter().map(|years| years[year]).sum::<f64>()
        };
        let years = usize::from(self.skips_year_zero)..discounts.len();
        years.min_by(|&a, &b| value(a).total_cmp(&value(b))).unwrap_or(0)
    }

    /// The charge, the scenarios behind it, and every scenario's score.
    pub(super) fn charge(
        &self,
        paths: &[SurplusPaths],
        adding: Adding,
        measure: Measure,
    ) -> Result<(Estimate, Vec<Weight>, Vec<f64>), TailError> {
        let score = |path: &SurplusPaths| {
            let discounts: Vec<f64> = self.discounts(&path.one_year);
            match adding {
                Adding::Surplus => self.score(
                    (0..discounts.len())
                        .map(|year| path.surplus.iter().map(|years| years[year]).sum()),
                    &discounts,
                ),
                Adding::Scores => path
                    .surplus
                    .iter()
                    .map(|years| self.score(years.iter().copied(), &discounts))
                    .sum(),
            }
        };
        let scores: Vec<f64> = paths.iter().map(score).collect();
        let ranking = Ranking::new(
            paths.iter().map(|path| path.scenario).zip(scores.iter().copied()),
            Worse::Larger,
        )?;
        let (charge, behind) = match measure {
            Measure::Cte(level) => {
                return Ok((ranking.estimate(level), ranking.cte(level).scenarios, scores));
            }
            Measure::Weights => ranking.weighted(5, &WEIGHTS),
            Measure::Twelve => std::cmp::max_by(
                ranking.weighted(1, &[0.5]),
                ranking.weighted(2, &[0.5, 0.5]),
                |a, b| a.0.total_cmp(&b.0),
            ),
        };
        Ok((charge.into(), behind, scores))
    }
}
