//! The conditional tail expectation and its standard error.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::ranking::Ranked;
use crate::{CONFIDENCE, Estimate, Level, Ranking, Weight};

/// The mean of the worst scenarios.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cte {
    /// The level, in percent.
    pub level: Level,
    /// The CTE.
    pub value: f64,
    /// Its standard error for independent scenarios; none with fewer than two in the tail.
    pub standard_error: Option<f64>,
    /// The 95% normal interval that follows from the standard error.
    pub confidence_interval: Option<[f64; 2]>,
    /// The number of scenarios in the tail, which need not be whole.
    pub tail_size: f64,
    /// How many of them are at the floor, if the amounts have one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at_floor: Option<usize>,
    /// The tail, worst first.
    pub scenarios: Vec<Weight>,
}

impl Cte {
    /// The sum of the CTEs of one or more rankings of the same scenarios. A scenario's weight is
    /// the mean of its weights in them, and it is at the floor if it is so in each tail that has it.
    pub fn of_sum(rankings: &[Ranking], level: Level) -> Self {
        let mut sum = rankings[0].cte(level);
        if rankings.len() > 1 {
            let estimate = rankings
                .iter()
                .fold(Estimate::default(), |sum, ranking| sum + ranking.estimate(level));
            (sum.value, sum.standard_error) = (estimate.value, estimate.standard_error());
            sum.confidence_interval = interval(sum.value, sum.standard_error);
            let mut weights = BTreeMap::new();
            for weight in rankings.iter().flat_map(|ranking| ranking.cte(level).scenarios) {
                weights
                    .entry(weight.position)
                    .or_insert(Weight { weight: 0.0, ..weight })
                    .weight += weight.weight / rankings.len() as f64;
            }
            let tails = rankings.iter().flat_map(|ranking| ranking.tail(level));
            let above: BTreeSet<usize> =
                tails.filter(|one| one.is_at_floor != Some(true)).map(|one| one.position).collect();
            sum.at_floor = sum.at_floor.map(|_| weights.len() - above.len());
            sum.scenarios = weights.into_values().collect();
            sum.scenarios.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        }
        sum
    }
}

fn interval(value: f64, standard_error: Option<f64>) -> Option<[f64; 2]> {
    let z = Normal::standard().inverse_cdf(0.5 + CONFIDENCE / 2.0);
    standard_error.map(|error| [value - z * error, value + z * error])
}

impl Ranking {
    /// The mean of the worst k = N (100 - level) / 100 amounts, the last counting with its fraction.
    ///
    /// SE² = (variance of the tail + level / 100 x (CTE - VaR)²) / k, with VaR the first amount
    /// outside the tail (Manistre and Hancock, North American Actuarial Journal 9(2), 2005).
    pub fn cte(&self, level: Level) -> Cte {
        let tail_size = level.tail_size(self.count());
        let tail = self.tail(level);
        let scenarios: Vec<Weight> = (tail.iter().enumerate())
            .map(|(rank, ranked)| ranked.weighted((tail_size - rank as f64).min(1.0) / tail_size))
            .collect();
        // Measured from the tail's edge, so that equal amounts give that amount to the bit.
        let edge = tail[tail.len() - 1].amount;
        let value = edge + tail.iter().map(|r| r.amount - edge).sum::<f64>() / tail_size;

        let standard_error = (tail_size >= 2.0).then(|| {
            let beyond_edge: Vec<f64> = tail.iter().map(|r| r.amount - edge).collect();
            let gap = value - self.value_at_risk(level);
            let variance = variance(&beyond_edge);
            ((variance + level.percent() / 100.0 * gap * gap) / tail_size).sqrt()
        });
        let confidence_interval = interval(value, standard_error);
        let at_floor = tail.iter().map(|ranked| ranked.is_at_floor.map(usize::from)).sum();
        Cte { level, value, standard_error, confidence_interval, tail_size, at_floor, scenarios }
    }

    fn tail(&self, level: Level) -> &[Ranked] {
        &self.worst_first[..level.tail_size(self.count()).ceil() as usize]
    }

    /// The CTE, for further arithmetic. A scenario's part in its error follows its excess over the
    /// VaR, which is the CTE's influence function.
    pub fn estimate(&self, level: Level) -> Estimate {
        let Cte { value, standard_error, .. } = self.cte(level);
        let mut parts = self.excesses(level);
        let mean = parts.iter().sum::<f64>() / parts.len() as f64;
        let length = parts.iter().map(|part| (part - mean) * (part - mean)).sum::<f64>().sqrt();
        let scale = standard_error.filter(|_| length > 0.0).map_or(0.0, |error| error / length);
        parts.iter_mut().for_each(|part| *part = (*part - mean) * scale);
        Estimate { value, parts, is_unmeasured: standard_error.is_none() }
    }

    fn value_at_risk(&self, level: Level) -> f64 {
        let outside = level.tail_size(self.count()).ceil() as usize;
        self.worst_first[outside.min(self.count() - 1)].amount
    }

    /// Each scenario's distance beyond the VaR, in the order given.
    fn excesses(&self, level: Level) -> Vec<f64> {
        let value_at_risk = self.value_at_risk(level);
        let mut excesses = vec![0.0; self.count()];
        for ranked in self.tail(level) {
            excesses[ranked.position] = (ranked.amount - value_at_risk).abs();
        }
        excesses
    }
}

fn variance(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|x| (x - mean) * (x - mean)).sum::<f64>() / (values.len() - 1) as f64
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};
    use rand_distr::StandardNormal;

    use crate::{Level, Ranking, Worse};

    fn ranking(amounts: &[f64], worse: Worse) -> Ranking {
        Ranking::new((1..).zip(amounts.iter().copied()), worse).unwrap()
    }

    fn normals(rng: &mut ChaCha8Rng) -> Vec<f64> {
        (0..1000).map(|_| rng.sample(StandardNormal)).collect()
    }

    fn mean(values: &[f64]) -> f64 {
        values.iter().sum::<f64>() / values.len() as f64
    }

    /// Source: the Academy's C-3 Phase II report, June 2005.
    #[test]
    fn the_published_example() {
        let mut results = vec![5.0; 90];
        results.extend([0.0, 0.0, 0.0, -3.0, -7.0, -12.0, -22.0, -38.0, -58.0, -100.0]);
        let surplus = ranking(&results, Worse::Smaller);
        assert_eq!(surplus.cte(Level::whole(90)).value, -24.0);
        assert_eq!(surplus.cte(Level::whole(95)).value, -46.0);
    }

    #[test]
    fn the_last_scenario_counts_with_its_fraction() {
        let cte = ranking(&[1.0, 10.0, 4.0, 2.0, 7.0], Worse::Larger).cte(Level::whole(50));
        assert!((cte.value - (10.0 + 7.0 + 0.5 * 4.0) / 2.5).abs() < 1e-14);
        let weights: Vec<_> = cte.scenarios.iter().map(|w| (w.scenario, w.weight)).collect();
        assert_eq!(weights, [(2, 0.4), (5, 0.4), (3, 0.2)]);
        // The variance of 10, 7, 4 is 9, and the VaR is 2.
        let expected = ((9.0 + 0.5 * 5.6 * 5.6) / 2.5_f64).sqrt();
        assert!((cte.standard_error.unwrap() - expected).abs() < 1e-14);
    }

    /// Source: the Academy's VM-21 practice note, question 4.3. A variance of 10,000 is an error
    /// of 5% on a CTE of 2,000, and of 40% on one of 250.
    #[test]
    fn the_published_relative_errors() {
        for (value, relative) in [(2000.0, 0.05), (250.0, 0.4)] {
            let cte = ranking(&[value - 100.0, value + 100.0], Worse::Larger).cte(Level::whole(0));
            assert_eq!(cte.standard_error.unwrap() / cte.value, relative);
        }
    }

    #[test]
    fn a_tail_under_two_scenarios_has_no_error() {
        let cte = ranking(&[1.0, 10.0, 4.0], Worse::Larger).cte(Level::whole(98));
        assert_eq!((cte.value, cte.standard_error), (10.0, None));
    }

    #[test]
    fn level_zero_is_the_mean_with_its_usual_error() {
        let cte = ranking(&[1.0, 2.0, 3.0, 6.0], Worse::Larger).cte(Level::whole(0));
        assert_eq!(cte.value, 3.0);
        assert!((cte.standard_error.unwrap() - (14.0 / 3.0 / 4.0_f64).sqrt()).abs() < 1e-14);
    }

    /// The formula's exact values for 1,000 standard normal losses. The mean of 300 estimates
    /// varies by under 1%, and a 20-scenario tail biases it by about as much.
    #[test]
    fn errors_match_the_normal_closed_form() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let samples: Vec<_> =
            (0..300).map(|_| ranking(&normals(&mut rng), Worse::Larger)).collect();
        for (level, exact) in [(70, 0.042678), (90, 0.060898), (95, 0.077968), (98, 0.110285)] {
            let error = |r: &Ranking| r.cte(Level::whole(level)).standard_error.unwrap();
            let estimate = mean(&samples.iter().map(error).collect::<Vec<_>>());
            assert!((estimate / exact - 1.0).abs() < 0.03, "CTE {level}: {estimate}");
        }
    }

    /// The spread of 600 repetitions is itself known to 3%; three times that is allowed.
    /// Treating the two CTEs as independent would be out by 80%.
    #[test]
    fn the_error_of_a_difference_matches_simulation() {
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        let (high, low) = (Level::whole(90), Level::whole(70));
        let (mut differences, mut errors) = (Vec::new(), Vec::new());
        for _ in 0..600 {
            let losses = normals(&mut rng);
            let noise = normals(&mut rng);
            let taxed: Vec<f64> =
                losses.iter().zip(noise).map(|(x, e)| 0.8 * x + 0.1 * e).collect();
            let (a, b) = (ranking(&taxed, Worse::Larger), ranking(&losses, Worse::Larger));
            differences.push(a.cte(high).value - b.cte(low).value);
            errors.push((a.estimate(high) - b.estimate(low)).standard_error().unwrap());
        }
        let simulated = super::variance(&differences).sqrt();
        assert!((mean(&errors) / simulated - 1.0).abs() < 0.09, "{} {simulated}", mean(&errors));
    }
}
