//! Values by in-the-moneyness.

use serde::Serialize;

use crate::number::{Number, Scalar};

/// Values by moneyness. The first holds below its point too, and the last above.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct MoneynessTable<R = f64> {
    /// Pairs of moneyness and value, in rising order of moneyness. There is at least one.
    pub points: Vec<(R, R)>,
    /// Whether values run in straight lines between the points, or else step at each.
    pub interpolate: bool,
}

impl<R: Scalar> MoneynessTable<R> {
    /// From each point to the next.
    pub(crate) fn slopes(&self) -> impl Iterator<Item = R> {
        self.points.windows(2).map(|pair| (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0))
    }

    #[inline(always)]
    pub(crate) fn at<N: Number<Scalar = R>>(&self, moneyness: N) -> N {
        self.along(moneyness, self.slopes())
    }

    /// The same, for a caller that keeps the slopes. A boundary belongs to the band above.
    #[inline(always)]
    pub(crate) fn along<N: Number<Scalar = R>>(
        &self,
        moneyness: N,
        slopes: impl Iterator<Item = R>,
    ) -> N {
        if !self.interpolate {
            return self.step(moneyness, |value| value);
        }
        let mut value = moneyness.splat(self.points[0].1);
        for (pair, slope) in self.points.windows(2).zip(slopes) {
            let (from, to) = (value.splat(pair[0].0), value.splat(pair[1].0));
            value = value.plus_product(moneyness.min(to).excess_over(from), value.splat(slope));
        }
        value
    }

    #[inline(always)]
    pub(crate) fn step<N: Number>(&self, moneyness: N, scalar: impl Fn(R) -> N::Scalar) -> N {
        let mut value = moneyness.splat(scalar(self.points[0].1));
        for &(from, next) in &self.points[1..] {
            let is_below = value.splat(scalar(from)).exceeds(moneyness);
            value = N::select(is_below, value, value.splat(scalar(next)));
        }
        value
    }
}

#[cfg(test)]
mod tests {
    use super::MoneynessTable;

    #[test]
    fn a_table_steps_or_interpolates() {
        let at = |interpolate| {
            let table =
                MoneynessTable { points: vec![(1.0, 1.0), (1.5, 0.5), (2.0, 0.25)], interpolate };
            [0.5, 1.25, 1.5, 1.75, 9.0].map(|moneyness| table.at(moneyness))
        };
        assert_eq!(at(false), [1.0, 1.0, 0.5, 0.5, 0.25]);
        assert_eq!(at(true), [1.0, 0.75, 0.5, 0.375, 0.25]);
    }
}
