//! A holding of any kind, ready to be run off.

use super::bond::PlannedBond;
use super::imported::PlannedImport;
use super::market::{Market, Step};
use super::{Derivative, Equity, Terms};
use crate::credit::Credit;
use crate::simd::Lanes;

#[derive(Debug, Clone)]
pub(super) enum Planned {
    Bond(PlannedBond),
    Equity(Equity),
    Derivative(Derivative),
    Imported(PlannedImport),
}

impl Terms {
    /// The last month whose Treasury price its value needs.
    pub(super) fn longest(&self) -> usize {
        match self {
            Self::Bond(bond) => bond.maturity,
            Self::Imported(flows) => flows.last_month(),
            Self::Equity(_) | Self::Derivative(_) => 0,
        }
    }
}

impl Planned {
    pub(super) fn new(terms: &Terms, credit: &Credit, opening: &Market<'_, f64>) -> Self {
        match terms {
            Terms::Bond(bond) => Self::Bond(PlannedBond::new(bond, credit, opening)),
            Terms::Equity(equity) => Self::Equity(equity.clone()),
            Terms::Derivative(derivative) => Self::Derivative(derivative.clone()),
            Terms::Imported(flows) => Self::Imported(PlannedImport::new(flows, opening)),
        }
    }

    #[inline(always)]
    pub(super) fn last_month(&self) -> usize {
        match self {
            Self::Bond(planned) => planned.bond().maturity,
            Self::Equity(equity) => equity.maturity.unwrap_or(usize::MAX),
            Self::Derivative(derivative) => derivative.maturity,
            Self::Imported(planned) => planned.flows.last_month(),
        }
    }

    /// What it carries from month to month, before month 0.
    pub(super) fn state(&self) -> [f64; 2] {
        match self {
            Self::Bond(planned) => [1.0, planned.bond().coupon],
            Self::Equity(equity) => [equity.book_value, 0.0],
            Self::Derivative(_) | Self::Imported(_) => [0.0; 2],
        }
    }

    /// Its part in a month from 0 to its last.
    #[inline(always)]
    pub(super) fn month<N: Lanes>(&self, state: &mut [N; 2], market: &Market<'_, N>) -> Step<N> {
        match self {
            Self::Bond(planned) => planned.month(state, market),
            Self::Equity(equity) => equity.month(&mut state[0], market),
            Self::Derivative(derivative) => derivative.month(&mut state[0], market),
            Self::Imported(planned) => planned.month(market),
        }
    }

    /// Its value at the valuation date on any curve; none if that is not modeled.
    pub(super) fn value_on(&self, market: &Market<'_, f64>) -> Option<f64> {
        match self {
            Self::Bond(_) => Some(self.month(&mut self.state(), market).totals.market),
            Self::Imported(planned) => Some(planned.value(market)),
            Self::Equity(_) | Self::Derivative(_) => None,
        }
    }
}
