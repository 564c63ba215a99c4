//! Cash flows that another system has projected, along scenarios.

use std::sync::Arc;

use super::Imported;
use super::market::{Market, RunOff, Spread, Step};
use crate::simd::Lanes;

/// Imported flows, with the spread at which those expected have the opening market value.
#[derive(Debug, Clone)]
pub(super) struct PlannedImport {
    pub(super) flows: Arc<Imported>,
    spread: Spread,
}

impl Imported {
    pub(super) fn last_month(&self) -> usize {
        self.expected.len() - 1
    }

    /// The value of the expected cash, and of any book value that it leaves.
    #[inline(always)]
    fn value<N: Lanes>(&self, market: &Market<'_, N>, spread: &Spread) -> N {
        let last = self.last_month();
        let mut value = spread.discount(market, last, self.expected[last].book);
        for due in market.month + 1..=last {
            value = value + spread.discount(market, due, self.expected[due].cash);
        }
        spread.today(market, value)
    }
}

impl PlannedImport {
    pub(super) fn new(flows: &Arc<Imported>, opening: &Market<'_, f64>) -> Self {
        let value = |spread: &Spread| flows.value(opening, spread);
        let spread = Spread::giving(flows.expected[0].market, flows.last_month(), value);
        Self { flows: flows.clone(), spread }
    }

    #[inline(always)]
    pub(super) fn value<N: Lanes>(&self, market: &Market<'_, N>) -> N {
        self.flows.value(market, &self.spread)
    }

    #[inline(always)]
    pub(super) fn month<N: Lanes>(&self, market: &Market<'_, N>) -> Step<N> {
        let mut amounts = [market.zero(); 7];
        for (lane, scenario) in market.scenarios.iter().enumerate() {
            let months = self.flows.by_scenario.get(&scenario.number);
            let stated = months.unwrap_or(&self.flows.expected).get(market.month);
            for (all, own) in amounts.iter_mut().zip(stated.copied().unwrap_or_default().amounts())
            {
                *all.lane_mut(lane) = own;
            }
        }
        let mut step = Step { totals: RunOff::of(amounts), ..Step::all(market.zero()) };
        if !self.flows.has_market_values && market.month > 0 {
            step.totals.market = self.value(market);
        }
        step
    }
}
