//! The value of a callable bond, on a trinomial lattice (Hull and White, 1994).
//!
//! Amounts are discounted on the scenario's curve before they enter it. What is left of fitting the
//! lattice to that curve is then the same for every curve, and is worked out once.

use libm::exp;
use serde::Serialize;

use crate::number::Number;

/// The months in a step.
pub(super) const STEP: usize = 6;
/// The nodes on each side of the middle one.
const REACH: usize = 6;
const NODES: usize = 2 * REACH + 1;

/// The short rate's movements, as issuers see them when they choose whether to call.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/assets.md")]
pub struct CallModel {
    pub volatility: f64,
    pub reversion: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Lattice {
    /// For each node, the chances of moving down, staying and moving up, times its discount.
    weights: [[f64; 3]; NODES],
    /// By the months in the first step, and then by step: what undoes those discounts on average.
    fits: [Vec<f64>; STEP],
}

/// The first step's chances, which have its share of a whole step's variance.
fn opening(months: usize) -> [f64; 3] {
    let moving = months as f64 / (6 * STEP) as f64;
    [moving, 1.0 - 2.0 * moving, moving]
}

impl Lattice {
    pub(super) fn new(model: CallModel, longest: usize) -> Self {
        let years = STEP as f64 / 12.0;
        let weights: [[f64; 3]; NODES] = std::array::from_fn(|node| {
            let place = node as f64 - REACH as f64;
            let pull = place * model.reversion * years;
            let moving = |sign: f64, is_edge| {
                if is_edge { 0.0 } else { 1.0 / 6.0 + (pull + sign) * pull / 2.0 }
            };
            let (down, up) = (moving(1.0, node == 0), moving(-1.0, node == NODES - 1));
            let discount = exp(-place * model.volatility * (3.0 * years).sqrt() * years);
            [down, 1.0 - down - up, up].map(|chance| chance * discount)
        });
        let fits = std::array::from_fn(|first| {
            let mut prices = [0.0; NODES + 2];
            prices[REACH..REACH + 3].copy_from_slice(&opening(first + 1));
            let step = |_| {
                let before = std::mem::take(&mut prices);
                for (node, weights) in weights.iter().enumerate() {
                    (0..3).for_each(|to| prices[node + to] += before[node + 1] * weights[to]);
                }
                1.0 / before.iter().sum::<f64>()
            };
            (0..longest.div_ceil(STEP)).map(step).collect()
        });
        Self { weights, fits }
    }

    /// The value at the end of `month`. Given a step's first and last months and a factor, `step`
    /// gives that multiple of the present values of its payments and of a call at its end.
    #[inline(always)]
    pub(super) fn value<N: Number<Scalar = f64>>(
        &self,
        zero: N,
        (month, maturity): (usize, usize),
        step: impl Fn(usize, usize, f64) -> [N; 2],
    ) -> N {
        let later = (maturity - month - 1) / STEP;
        let first = maturity - month - STEP * later;
        // With one more at each edge, which has no weight.
        let mut nodes = [zero; NODES + 2];
        for at in (1..=later).rev() {
            let end = month + first + STEP * at;
            let [paid, call] = step(end + 1 - STEP, end, self.fits[first - 1][at]);
            let lowest = REACH - at.min(REACH);
            let (mut below, mut level) =
                (nodes[lowest].min(call) + paid, nodes[lowest + 1].min(call) + paid);
            for node in lowest..NODES - lowest {
                let (above, [down, stay, up]) =
                    (nodes[node + 2].min(call) + paid, self.weights[node]);
                nodes[node + 1] = below.times(down) + level.times(stay) + above.times(up);
                (below, level) = (level, above);
            }
        }
        let [mut value, call] = step(month + 1, month + first, 1.0);
        for (node, chance) in nodes[REACH..].iter().zip(opening(first)) {
            value = value + node.min(call).times(chance);
        }
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn with_no_call_it_gives_the_curves_value_back() {
        let lattice = Lattice::new(CallModel { volatility: 0.02, reversion: 0.1 }, 240);
        for month in [0, 1, 5, 100, 239] {
            let step = |first, last: usize, fit| [fit * (last + 1 - first) as f64, f64::INFINITY];
            let value = lattice.value(0.0, (month, 240), step);
            assert!((value - (240 - month) as f64).abs() < 1e-11, "{month}: {value}");
        }
    }
}
