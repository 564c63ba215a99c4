//! Paths that are stated, not drawn.

use libm::pow;
use ndarray::Array2;

use crate::{Curve, Model, Series, Tenor};

/// One stated scenario.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct DeterministicPath {
    /// The parallel shift of the curve, as pairs of month and shift in order of month. It runs in
    /// straight lines from 0 at month 0, and the last continues.
    pub shifts: Vec<(usize, f64)>,
    /// For each index, its annual effective return in years 1, 2, ... The last continues.
    pub returns: Vec<Vec<f64>>,
}

impl DeterministicPath {
    fn shift(&self, month: usize) -> f64 {
        let mut before = (0, 0.0);
        for &(at, shift) in &self.shifts {
            if month < at {
                return before.1
                    + (shift - before.1) * (month - before.0) as f64 / (at - before.0) as f64;
            }
            before = (at, shift);
        }
        before.1
    }
}

/// The seven rate scenarios of New York's Regulation 126: level; up 5 points over ten years; up 5
/// over five years and back over five; up 3 at once; and the same three downward.
pub fn new_york_seven() -> Vec<Vec<(usize, f64)>> {
    let moves = |sign: f64| {
        [vec![(120, sign * 0.05)], vec![(60, sign * 0.05), (120, 0.0)], vec![(1, sign * 0.03)]]
    };
    [Vec::new()].into_iter().chain(moves(1.0)).chain(moves(-1.0)).collect()
}

/// DeterministicPath scenarios, numbered from 1.
#[derive(Debug, Clone)]
pub struct Deterministic {
    /// The curve at month 0.
    pub curve: Curve,
    /// The indices, for which every path has returns.
    pub indices: Vec<Series>,
    /// The scenarios.
    pub paths: Vec<DeterministicPath>,
    /// The furthest that the curve falls.
    pub lowest_shift: f64,
    /// The lowest that any yield falls to.
    pub floor: f64,
}

impl Model for Deterministic {
    fn series(&self) -> Vec<Series> {
        Tenor::ALL.map(Series::Yield).into_iter().chain(self.indices.iter().cloned()).collect()
    }

    fn generate(&self, number: u32, months: usize) -> Array2<f64> {
        let path = &self.paths[number as usize - 1];
        Array2::from_shape_fn((months + 1, 10 + self.indices.len()), |(month, column)| {
            if let Some(&start) = self.curve.get(column) {
                return (start + path.shift(month).max(self.lowest_shift))
                    .max(self.floor.min(start));
            }
            let yearly = &path.returns[column - 10];
            let annual =
                month.checked_sub(1).map_or(0.0, |m| yearly[(m / 12).min(yearly.len() - 1)]);
            pow(1.0 + annual, 1.0 / 12.0) - 1.0
        })
    }
}
