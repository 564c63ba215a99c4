//! Scenario amounts in order, worst first.

use serde::Serialize;

/// Why a tail cannot be measured.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TailError {
    /// There is nothing to rank.
    #[error("there are no amounts to rank")]
    Empty,
    /// An amount is NaN or infinite, or so large that its square is.
    #[error("the amount of scenario {0} is not a finite number, or is too large to measure")]
    NotFinite(u32),
    /// A figure that is worked out from the tail is NaN or infinite.
    #[error("the figure `{0}` is not a finite number")]
    FigureNotFinite(String),
    /// The level is not a percentage.
    #[error("the level {0} is not at least 0 and below 100")]
    LevelOutOfRange(f64),
    /// The level was probably typed as a fraction.
    #[error("the level {0} looks like a fraction; levels are in percent, so write 90 for 90%")]
    LevelIsFraction(f64),
}

/// A level in percent: the 70 of CTE 70.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Serialize)]
pub struct Level(f64);

impl Level {
    /// Checks a level that a user gave.
    pub fn new(percent: f64) -> Result<Self, TailError> {
        if !(0.0..100.0).contains(&percent) {
            Err(TailError::LevelOutOfRange(percent))
        } else if percent > 0.0 && percent < 1.0 {
            Err(TailError::LevelIsFraction(percent))
        } else {
            Ok(Self(percent))
        }
    }

    /// A level that a rule prescribes.
    pub const fn whole(percent: u8) -> Self {
        assert!(percent < 100);
        Self(percent as f64)
    }

    /// The level in percent.
    pub fn percent(self) -> f64 {
        self.0
    }

    /// How many of `count` scenarios lie beyond this level.
    pub(crate) fn tail_size(self, count: usize) -> f64 {
        let size = count as f64 * (100.0 - self.0) / 100.0;
        // 99.9 has no exact binary form, and must still leave one whole scenario in 1,000.
        if (size - size.round()).abs() < 1e-9 * size { size.round() } else { size }
    }
}

impl std::fmt::Display for Level {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

/// Which end of the amounts is the tail.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Worse {
    /// Losses, reserves, asset requirements.
    Larger,
    /// Surplus, profit.
    Smaller,
}

/// A scenario's share in a tail measure.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Weight {
    /// The scenario's number.
    pub scenario: u32,
    /// Its share. The shares of one measure add up to 1.
    pub weight: f64,
    /// Its place among the amounts as they were given, from 0.
    #[serde(skip)]
    pub position: usize,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Ranked {
    pub(crate) scenario: u32,
    pub(crate) position: usize,
    pub(crate) amount: f64,
    /// None if the amounts have no floor.
    pub(crate) is_at_floor: Option<bool>,
}

/// An amount that is never below a floor, so that many scenarios may tie there.
#[derive(Debug, Clone, Copy)]
pub struct Floored {
    /// The amount.
    pub amount: f64,
    /// The floor.
    pub floor: f64,
    /// What ranks it among equal amounts: the larger, the worse.
    pub unfloored: f64,
}

impl Ranked {
    pub(crate) fn weighted(&self, weight: f64) -> Weight {
        Weight { scenario: self.scenario, weight, position: self.position }
    }
}

/// Equally likely scenarios, worst first. Ties that nothing breaks keep the order in which they were given.
#[derive(Debug, Clone)]
pub struct Ranking {
    pub(crate) worst_first: Vec<Ranked>,
}

impl Ranking {
    /// Ranks pairs of scenario number and amount.
    pub fn new(
        amounts: impl IntoIterator<Item = (u32, f64)>,
        worse: Worse,
    ) -> Result<Self, TailError> {
        let mut worst_first = Vec::new();
        for (position, (scenario, amount)) in amounts.into_iter().enumerate() {
            if amount.is_nan() || amount.abs() > 1e100 {
                return Err(TailError::NotFinite(scenario));
            }
            // Adding zero turns -0 into 0, which would otherwise rank apart from it.
            worst_first.push(Ranked {
                scenario,
                position,
                amount: amount + 0.0,
                is_at_floor: None,
            });
        }
        if worst_first.is_empty() {
            return Err(TailError::Empty);
        }
        worst_first.sort_by(|a, b| match worse {
            Worse::Larger => b.amount.total_cmp(&a.amount),
            Worse::Smaller => a.amount.total_cmp(&b.amount),
        });
        Ok(Self { worst_first })
    }

    /// Ranks the largest amounts as the worst, and equal ones by what they were before their floor.
    pub fn of_floored(
        amounts: impl IntoIterator<Item = (u32, Floored)>,
    ) -> Result<Self, TailError> {
        let given = Vec::from_iter(amounts);
        let amounts = given.iter().map(|&(scenario, one)| (scenario, one.amount));
        let Self { mut worst_first } = Self::new(amounts, Worse::Larger)?;
        let unfloored = |ranked: &Ranked| given[ranked.position].1.unfloored + 0.0;
        for tied in worst_first.chunk_by_mut(|a, b| a.amount == b.amount) {
            tied.sort_by(|a, b| unfloored(b).total_cmp(&unfloored(a)));
        }
        for ranked in &mut worst_first {
            ranked.is_at_floor = Some(ranked.amount <= given[ranked.position].1.floor);
        }
        Ok(Self { worst_first })
    }

    /// The scenarios' places among the amounts as they were given, worst first.
    pub fn positions(&self) -> Vec<usize> {
        self.worst_first.iter().map(|ranked| ranked.position).collect()
    }

    /// The sum of the amounts from `first_rank` on times these weights, and the scenarios behind it.
    pub fn weighted(&self, first_rank: usize, weights: &[f64]) -> (f64, Vec<Weight>) {
        let ranked = || self.worst_first.iter().skip(first_rank - 1).zip(weights);
        (
            ranked().map(|(ranked, weight)| ranked.amount * weight).sum(),
            ranked().map(|(ranked, &weight)| ranked.weighted(weight)).collect(),
        )
    }

    /// The number of scenarios.
    pub fn count(&self) -> usize {
        self.worst_first.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_are_percentages() {
        assert_eq!(Level::new(0.9), Err(TailError::LevelIsFraction(0.9)));
        assert_eq!(Level::new(100.0), Err(TailError::LevelOutOfRange(100.0)));
        assert!(Level::new(f64::NAN).is_err());
        assert_eq!(Level::new(99.9).unwrap().tail_size(1000), 1.0);
    }

    #[test]
    fn ties_at_a_floor_go_by_the_unfloored_amount_and_are_counted() {
        let floored =
            |unfloored: f64| Floored { amount: unfloored.max(100.0), floor: 100.0, unfloored };
        let ranking =
            Ranking::of_floored((1..).zip([70.0, 130.0, 80.0, 95.0, 95.0, 60.0].map(floored)))
                .unwrap();
        assert_eq!(ranking.positions(), [1, 3, 4, 2, 0, 5]);
        let cte = ranking.cte(Level::whole(50));
        assert_eq!((cte.value, cte.at_floor), (110.0, Some(2)));

        // Scenario 4 is in both tails, and above the floor in the second.
        let other =
            Ranking::of_floored((1..).zip([99.0, 10.0, 20.0, 160.0, 98.0, 30.0].map(floored)))
                .unwrap();
        let sum = crate::Cte::of_sum(&[ranking, other], Level::whole(50));
        assert_eq!((sum.value, sum.scenarios.len(), sum.at_floor), (230.0, 4, Some(2)));
    }

    #[test]
    fn nan_and_nothing_are_refused() {
        let nan = Ranking::new([(1, 2.0), (7, f64::NAN)], Worse::Larger);
        assert_eq!(nan.unwrap_err(), TailError::NotFinite(7));
        assert_eq!(Ranking::new([], Worse::Larger).unwrap_err(), TailError::Empty);
    }
}
