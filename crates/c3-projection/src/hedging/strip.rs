//! The swaps that hedge rho, on one day's curve.

use c3_scenarios::Curve;
use c3_scenarios::forwards::Forwards;

/// The terms of the swaps. Each also ends a band of forward rates, which starts at the term before.
pub const SWAP_YEARS: [usize; 6] = [1, 2, 5, 10, 20, 30];

/// An amount for each swap, or for each band.
pub type Swaps = [f64; SWAP_YEARS.len()];

/// The months that a band starts after, and the one that it ends with.
pub(super) fn band(at: usize) -> [usize; 2] {
    [at.checked_sub(1).map_or(0, |before| SWAP_YEARS[before]), SWAP_YEARS[at]]
        .map(|years| 12 * years)
}

/// One day's curve.
pub struct Strip {
    pub(super) forwards: Forwards,
}

impl Strip {
    /// That of these par yields.
    pub fn new(curve: &Curve) -> Self {
        Self { forwards: Forwards::new(curve, 0, 0) }
    }

    /// For each band, the value of 1 a year, paid half-yearly and this many months sooner.
    fn annuities(&self, sooner: usize) -> Swaps {
        std::array::from_fn(|at| {
            let [start, end] = band(at);
            (start + 6..=end)
                .step_by(6)
                .map(|month| self.forwards.discount(month - sooner) / 2.0)
                .sum()
        })
    }

    /// What each band's forward rates cost a swap that receives fixed on 1, for a rise of 1.
    pub fn durations(&self) -> Swaps {
        self.annuities(0)
    }

    /// What each swap that is struck today on 1 gains in a month, if it receives fixed and the curve becomes `next`.
    /// Its fixed leg is a par bond, and its floating leg is cash at today's shortest rate.
    pub fn gains(&self, next: &Self) -> Swaps {
        let (now, then, mut annuities) = (self.annuities(0), next.annuities(1), [0.0; 2]);
        std::array::from_fn(|at| {
            annuities = [annuities[0] + now[at], annuities[1] + then[at]];
            let end = band(at)[1];
            let coupon = (1.0 - self.forwards.discount(end)) / annuities[0];
            coupon * annuities[1] + next.forwards.discount(end - 1)
                - 1.0 / self.forwards.discount(1)
        })
    }

    /// The share of the first so many years that lies in each band.
    pub fn shares_of(years: f64) -> Swaps {
        let within = Self::within(years);
        std::array::from_fn(|at| within[at] * (band(at)[1] - band(at)[0]) as f64 / 12.0 / years)
    }

    /// The share of each band that lies within so many years.
    pub fn within(years: f64) -> Swaps {
        std::array::from_fn(|at| {
            let [start, end] = band(at).map(|month| month as f64 / 12.0);
            ((years - start) / (end - start)).clamp(0.0, 1.0)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A par bond at 4% is worth its coupons and principal at the new yield, a month nearer to each.
    #[test]
    fn a_swap_gains_what_its_bond_does_over_cash() {
        let [before, after] = [0.04, 0.03].map(|rate| Strip::new(&[rate; 10]));
        assert!(before.gains(&before).iter().all(|gain| gain.abs() < 1e-14));
        let v = libm::pow(1.015, -20.0);
        let bond = (0.02 * (1.0 - v) / 0.015 + v) * libm::pow(1.015, 1.0 / 6.0);
        assert!((before.gains(&after)[3] - (bond - libm::pow(1.02, 1.0 / 6.0))).abs() < 1e-14);
    }
}
