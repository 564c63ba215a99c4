//! One contract's value and delta in one month, as a least-squares function of its state.

/// The terms of the value, and then those of the delta.
const OF_VALUE: usize = 5;
const TERMS: usize = OF_VALUE + 4;
/// The products of any two among the terms and the cost.
const PRODUCTS: usize = (TERMS + 1) * (TERMS + 2) / 2;
/// Each term at each knot is drawn toward its neighbors' as by this many paths, and toward 0 as by this many.
/// Without that the higher terms swing at the outer knots, where ratcheted contracts are largest.
const SMOOTHING: [f64; TERMS] = [0.001, 3.0, 10.0, 100.0, 30.0, 1.0, 10.0, 50.0, 50.0];
const RIDGE: [f64; TERMS] = [1e-9, 1e-6, 1e-6, 10.0, 3.0, 0.1, 0.1, 1.0, 3.0];
/// A path's weight in a delta is at least that of an account with a volatility of about 10%. A calmer account's
/// returns say too little, so its delta is drawn toward 0 and is not left to noise.
const LEAST_GAIN: f64 = 2.5e-4;
/// The paths for each knot, and the most knots.
const PATHS_A_KNOT: usize = 160;
const MOST_KNOTS: usize = 32;

/// What a contract's value is taken to depend on, for each dollar of its account plus its guarantee.
#[derive(Debug, Clone, Copy)]
pub(super) struct State {
    pub(super) account: f64,
    /// Its death benefit, beside a living benefit.
    pub(super) other_guarantee: f64,
    /// How far rates are above the opening forwards, in standard deviations of the fitting paths'.
    pub(super) rates: f64,
}

/// One path's month.
pub(super) struct Observation {
    pub(super) state: State,
    /// The account's return over cash in the coming month, discounted.
    pub(super) excess: f64,
    /// The present value of all that is still to come.
    pub(super) cost: f64,
}

/// Straight between knots in the account and level outside them, with a polynomial in the rest at each.
#[derive(Debug, Clone, Default)]
pub(super) struct Surface {
    knots: Vec<f64>,
    /// The least, the mean and the greatest other guarantee.
    other: [f64; 3],
    terms: Vec<[f64; TERMS]>,
}

/// What a surface gives for one state.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Fitted {
    pub(super) value: f64,
    /// The slopes in the log of the account, and in [`State::rates`].
    pub(super) delta: f64,
    pub(super) rho: f64,
}

/// Knots at the ends, and at even steps of rank between.
fn knots(observations: &[Observation]) -> Vec<f64> {
    let accounts = || observations.iter().map(|one| one.state.account);
    let count = (observations.len() / PATHS_A_KNOT).clamp(2, MOST_KNOTS);
    let mut some = Vec::from_iter(accounts().step_by(8).filter(|&account| account > 0.0));
    some.sort_unstable_by(f64::total_cmp);
    let (least, most) = (accounts().fold(1.0, f64::min), accounts().fold(0.0, f64::max));
    // The outer steps are halved, as the tails are where paths lie far apart.
    let inner = (0..count).filter_map(|step| some.get((2 * step + 1) * some.len() / (2 * count)));
    let mut knots = Vec::from_iter([least].into_iter().chain(inner.copied()).chain([most]));
    knots.dedup_by(|later, earlier| *later - *earlier < 1e-4);
    knots
}

/// Solves a positive definite system, given each row's entries from the diagonal leftward.
fn solve(mut rows: Vec<[f64; 2 * TERMS]>, values: &mut [f64]) {
    let reach = |row: usize| row.min(2 * TERMS - 1);
    for row in 0..rows.len() {
        for back in (0..=reach(row)).rev() {
            let (own, above) = (&rows[row], &rows[row - back]);
            let known: f64 = (back + 1..=reach(row)).map(|k| own[k] * above[k - back]).sum();
            let left = own[back] - known;
            // Rounding can leave nothing of a term that repeats others.
            rows[row][back] =
                if back == 0 { left.max(1e-13 * own[0]).sqrt() } else { left / above[0] };
        }
        let known: f64 = (1..=reach(row)).map(|back| rows[row][back] * values[row - back]).sum();
        values[row] = (values[row] - known) / rows[row][0];
    }
    for row in (0..rows.len()).rev() {
        values[row] /= rows[row][0];
        (1..=reach(row)).for_each(|back| values[row - back] -= rows[row][back] * values[row]);
    }
}

impl Surface {
    /// The knot at or below an account, and how far it is toward the next.
    #[inline]
    fn place(&self, account: f64) -> (usize, f64) {
        let inner = self.knots.get(1..self.knots.len() - 1).unwrap_or_default();
        let at = inner.iter().filter(|&&knot| knot <= account).count();
        let along = |next: &f64| (account - self.knots[at]) / (next - self.knots[at]);
        (at, self.knots.get(at + 1).map_or(0.0, along).clamp(0.0, 1.0))
    }

    #[inline]
    fn other(&self, state: &State) -> f64 {
        state.other_guarantee.max(self.other[0]).min(self.other[2]) - self.other[1]
    }

    /// The value and the delta that together best explain the costs. So the delta is the hedge that leaves the
    /// least variance, and what it explains is no noise to the value.
    pub(super) fn fit(observations: &[Observation]) -> Self {
        if observations.is_empty() {
            return Self::default();
        }
        let (others, count) =
            (observations.iter().map(|one| one.state.other_guarantee), observations.len() as f64);
        let other = [
            others.clone().fold(f64::MAX, f64::min),
            others.clone().sum::<f64>() / count,
            others.fold(0.0, f64::max),
        ];
        let mut surface = Self { knots: knots(observations), other, terms: Vec::new() };
        let spans = surface.knots.len().max(2) - 1;

        // For each span, the products times the weights of its two knots: low x low, low x high, high x high.
        let mut sums = vec![[[0.0; PRODUCTS]; 3]; spans];
        for Observation { state, excess, cost } in observations {
            let ((span, high), y, z) =
                (surface.place(state.account), state.rates, surface.other(state));
            let gain = state.account * excess;
            let terms =
                [1.0, y, y * y, y * y * y, z, gain, gain * y, gain * y * y, gain * z, *cost];
            let (mut products, mut at) = ([0.0; PRODUCTS], 0);
            for (i, a) in terms.iter().enumerate() {
                products[at..=at + i]
                    .iter_mut()
                    .zip(&terms)
                    .for_each(|(product, b)| *product = a * b);
                at += i + 1;
            }
            let low = 1.0 - high;
            for (sums, weight) in sums[span].iter_mut().zip([low * low, low * high, high * high]) {
                sums.iter_mut().zip(&products).for_each(|(sum, product)| *sum += weight * product);
            }
        }

        let pair = |i: usize, j: usize| i.max(j) * (i.max(j) + 1) / 2 + i.min(j);
        let mut rows = vec![[0.0; 2 * TERMS]; (spans + 1) * TERMS];
        let mut values = vec![0.0; rows.len()];
        let of_a_path = |i: usize| {
            sums.iter()
                .map(|[a, b, c]| a[pair(i, i)] + 2.0 * b[pair(i, i)] + c[pair(i, i)])
                .sum::<f64>()
                / count
        };
        let (of_value, of_gain) = (of_a_path(0), of_a_path(OF_VALUE).max(LEAST_GAIN));
        for (span, [lows, mixed, highs]) in sums.iter().enumerate() {
            for i in 0..TERMS {
                let (low, high) = (span * TERMS + i, (span + 1) * TERMS + i);
                for j in 0..TERMS {
                    rows[high][TERMS + i - j] += mixed[pair(i, j)];
                    if j <= i {
                        rows[low][i - j] += lows[pair(i, j)];
                        rows[high][i - j] += highs[pair(i, j)];
                    }
                }
                values[low] += lows[pair(TERMS, i)] + mixed[pair(TERMS, i)];
                values[high] += mixed[pair(TERMS, i)] + highs[pair(TERMS, i)];
                // The other guarantee varies by about a tenth, and the other factors by about 1.
                let is_other = i == OF_VALUE - 1 || i == TERMS - 1;
                let path = if i < OF_VALUE { of_value } else { of_gain }
                    * if is_other { 0.01 } else { 1.0 };
                rows[low][0] += path * (SMOOTHING[i] + RIDGE[i]);
                rows[high][0] += path * (SMOOTHING[i] + RIDGE[i]);
                rows[high][TERMS] -= path * SMOOTHING[i];
            }
        }
        solve(rows, &mut values);
        surface.terms = values.as_chunks().0.to_vec();
        surface
    }

    /// Whether the fitting paths reached this account.
    pub(super) fn covers(&self, account: f64) -> bool {
        let ends = self.knots.first().zip(self.knots.last());
        ends.is_some_and(|(least, most)| (least - 1e-3..=most + 1e-3).contains(&account))
    }

    /// All 0 where no fitting path had the contract in force.
    #[inline]
    pub(super) fn at(&self, state: &State) -> Fitted {
        if self.knots.is_empty() {
            return Fitted::default();
        }
        let ((span, along), y, z) = (self.place(state.account), state.rates, self.other(state));
        let (low, high) = (&self.terms[span], &self.terms[span + 1]);
        let t: [f64; TERMS] = std::array::from_fn(|i| low[i] + along * (high[i] - low[i]));
        Fitted {
            value: t[0] + y * (t[1] + y * (t[2] + y * t[3])) + z * t[4],
            delta: state.account * (t[5] + y * (t[6] + y * t[7]) + z * t[8]),
            rho: t[1] + y * (2.0 * t[2] + 3.0 * y * t[3]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_function_of_its_own_form_is_found_again() {
        let spread = |n: u32, step: f64| (f64::from(n) * step).fract();
        let observation = |n: u32| {
            let (account, rates) = (spread(n, 0.618_034), 4.0 * spread(n, 0.414_214) - 2.0);
            let excess = 0.2 * spread(n, 0.732_051) - 0.1;
            let cost =
                0.3 - 0.2 * account - 0.05 * rates + 0.01 * rates * rates - 0.6 * account * excess;
            Observation { state: State { account, other_guarantee: 0.0, rates }, excess, cost }
        };
        // So many that the ridge, which weighs as a few paths, moves nothing.
        let surface = Surface::fit(&Vec::from_iter((0..1_000_000).map(observation)));
        let fitted = surface.at(&State { account: 0.5, other_guarantee: 0.0, rates: 1.0 });
        let gaps = [fitted.value - 0.16, fitted.delta + 0.3, fitted.rho + 0.03];
        assert!(gaps.iter().all(|gap| gap.abs() < 1e-5), "{fitted:?}");
        assert!(surface.covers(0.5) && !surface.covers(1.1));
    }
}
