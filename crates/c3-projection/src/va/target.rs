//! What a hedge or a fair value counts of a contract's flows.

use super::flows::Flow;
use crate::number::Number;

/// A cost to the insurer: for each flow of a month, the multiple of it that is paid at the month's start and at its end.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Target([[f64; 2]; Flow::COUNT]);

impl Target {
    /// The same, with this multiple of a flow added.
    pub fn plus(mut self, flow: Flow, multiple: f64) -> Self {
        let [at_start, at_end] = &mut self.0[flow as usize];
        match flow {
            Flow::WithdrawalClaims => *at_start += multiple,
            // What counts of the fixed accounts is the interest that they earn in the month.
            Flow::FixedInvested => {
                (*at_start, *at_end) = (*at_start + multiple, *at_end - multiple)
            }
            _ => *at_end += multiple,
        }
        self
    }

    /// A multiple of all of it.
    pub fn times(self, multiple: f64) -> Self {
        Self(self.0.map(|both| both.map(|weight| weight * multiple)))
    }

    #[inline(always)]
    pub(super) fn of(&self, flow: Flow) -> [f64; 2] {
        self.0[flow as usize]
    }

    /// The present value of a month's flows, given the discount factors of its start and its end.
    #[inline(always)]
    pub(super) fn value<N: Number<Scalar = f64>>(&self, flows: &[N], discounts: &[N]) -> N {
        let mut value = discounts[0].zero();
        for (&flow, &[at_start, at_end]) in flows.iter().zip(&self.0) {
            value = value + flow * (discounts[0].times(at_start) + discounts[1].times(at_end));
        }
        value
    }
}
