//! The discount factors that a par curve implies for each later month.

use libm::{exp, log};

use crate::curve::half_year_prices;
use crate::{Curve, Tenor};

/// For each month from 0, minus the log of its discount factor. They run 30 years past the horizon.
#[derive(Debug, Clone)]
pub struct Forwards(Vec<f64>);

/// The months of the longest yield.
const BEYOND: usize = 360;

impl Forwards {
    /// Those of a curve that holds at the end of month `from`. Forward rates are level within each half year.
    pub fn new(curve: &Curve, from: usize, horizon: usize) -> Self {
        let (mut logs, mut rate) = (vec![0.0; from + 1], 0.0);
        for price in half_year_prices(curve).take((horizon - from + BEYOND).div_ceil(6)) {
            let start = logs[logs.len() - 1];
            // Par yields that rise too steeply imply no price, and the last forward rate then goes on.
            if price > 0.0 {
                rate = (-log(price) - start) / 6.0;
            }
            logs.extend((1..=6).map(|month| start + rate * f64::from(month)));
        }
        Self(logs)
    }

    /// The same, with `shift(years)` added to the continuous zero rate of each term from month `from`.
    pub fn shifted(&self, from: usize, shift: impl Fn(f64) -> f64) -> Self {
        let moved = |(month, total): (usize, &f64)| {
            let years = month.saturating_sub(from) as f64 / 12.0;
            total + shift(years) * years
        };
        Self(self.0.iter().enumerate().map(moved).collect())
    }

    /// The value at the start of 1 that is due at the end of this month.
    pub fn discount(&self, month: usize) -> f64 {
        exp(-self.0[month])
    }

    /// The log of what cash grows by from the end of one month to the end of another.
    pub fn growth(&self, from: usize, to: usize) -> f64 {
        self.0[to] - self.0[from]
    }

    /// The bond-equivalent par yield that they imply at the end of a month. They know no rate under 6 months'.
    pub fn par_yield(&self, month: usize, tenor: Tenor) -> f64 {
        let (mut annuity, mut price) = (0.0, 1.0);
        for half_years in 1..=(2.0 * tenor.years()).ceil() as usize {
            price = exp(-self.growth(month, month + 6 * half_years));
            annuity += price / 2.0;
        }
        (1.0 - price) / annuity
    }
}

/// A whole curve from some of its points, shortest first: straight between them, and level outside.
pub(crate) fn filled(points: &[(Tenor, f64)]) -> Curve {
    Tenor::ALL.map(|tenor| match points.iter().position(|point| point.0 >= tenor) {
        Some(at) if at == 0 || points[at].0 == tenor => points[at].1,
        Some(at) => {
            let [(short, low), (long, high)] = [points[at - 1], points[at]];
            low + (high - low) * (tenor.years() - short.years()) / (long.years() - short.years())
        }
        None => points[points.len() - 1].1,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_par_bond_of_the_curve_is_worth_par() {
        let curve =
            [0.0367, 0.0359, 0.0348, 0.0347, 0.0355, 0.0373, 0.0394, 0.0418, 0.0479, 0.0484];
        let forwards = Forwards::new(&curve, 7, 12);
        for tenor in &Tenor::ALL[1..] {
            assert!((forwards.par_yield(7, *tenor) - curve[*tenor as usize]).abs() < 1e-14);
        }
    }

    #[test]
    fn missing_yields_lie_between_their_neighbors() {
        let curve = filled(&[(Tenor::Years1, 0.01), (Tenor::Years5, 0.05)]);
        let expected = [0.01, 0.01, 0.01, 0.02, 0.03, 0.05, 0.05, 0.05, 0.05, 0.05];
        assert!(curve.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-15));
    }
}
