//! The opening holdings, run off along scenarios.

use std::ops::Range;

use rayon::prelude::*;

use super::market::{Market, RunOff, Step};
use super::{Holdings, Yields};
use crate::simd::{Kernel, Lanes};
use crate::work::Engine;

/// One scenario's totals: for each sale order, then what is kept, and then the derivatives; by month from 0.
pub type RunOffs = Vec<Vec<RunOff>>;

impl Holdings<'_> {
    /// For each scenario, the totals of months 0 to `months`.
    pub fn run_off(&self, scenarios: &[Yields], months: usize, engine: Engine<'_>) -> Vec<RunOffs> {
        engine.run(Running { holdings: self, scenarios, months })
    }

    /// Each of some holdings under one scenario, from month 0 until it ends.
    pub fn each(&self, places: Range<usize>, scenario: &Yields, months: usize) -> Vec<Vec<Step>> {
        let held = &self.held[places];
        let mut each = Vec::from_iter(held.iter().map(|held| (held.planned.state(), Vec::new())));
        self.through(0.0, std::slice::from_ref(scenario), months, |market| {
            for (held, (state, steps)) in held.iter().zip(&mut each) {
                if market.month <= held.planned.last_month() {
                    steps.push(held.planned.month(state, market));
                }
            }
        });
        each.into_iter().map(|(_, steps)| steps).collect()
    }

    /// Shows `each` the market of every month in which anything is held.
    fn through<L: Lanes>(
        &self,
        zero: L,
        scenarios: &[Yields],
        months: usize,
        mut each: impl FnMut(&Market<'_, L>),
    ) {
        let last = self.held.iter().map(|held| held.planned.last_month()).max().unwrap_or(0);
        let mut prices = vec![zero.constant(1.0); self.longest + 1];
        for month in 0..=months.min(last) {
            for (lane, yields) in scenarios.iter().enumerate() {
                let ahead = prices[1..].iter_mut().take(self.longest.saturating_sub(month));
                ahead.zip(yields.prices(month)).for_each(|(all, own)| *all.lane_mut(lane) = own);
            }
            let at = |years| zero.gather(scenarios.iter().map(|yields| yields.at(month, years)));
            each(&Market {
                month,
                prices: &prices,
                three_month: at(0.25),
                ten_year: at(10.0),
                scenarios,
                options: &self.options,
            });
        }
    }
}

struct Running<'a> {
    holdings: &'a Holdings<'a>,
    scenarios: &'a [Yields],
    months: usize,
}

impl Running<'_> {
    fn vector<L: Lanes>(&self, zero: L, scenarios: &[Yields]) -> Vec<RunOffs> {
        let (held, orders) = (&self.holdings.held, self.holdings.sale_orders.len() + 2);
        let mut states: Vec<[L; 2]> = held
            .iter()
            .map(|held| held.planned.state().map(|value| zero.constant(value)))
            .collect();
        let mut lanes =
            vec![vec![vec![RunOff::default(); self.months + 1]; orders]; scenarios.len()];
        self.holdings.through(zero, scenarios, self.months, |market| {
            let mut totals = vec![RunOff::all(zero); orders];
            zero.vectorized(
                #[inline(always)]
                || {
                    for (held, state) in held.iter().zip(&mut states) {
                        if market.month <= held.planned.last_month() {
                            totals[held.order].add(&held.planned.month(state, market).totals);
                        }
                    }
                },
            );
            for (lane, run_offs) in lanes.iter_mut().enumerate() {
                for (months, totals) in run_offs.iter_mut().zip(&totals) {
                    months[market.month] = RunOff::of(totals.amounts().map(|all| all.lane(lane)));
                }
            }
        });
        lanes
    }
}

impl Kernel for Running<'_> {
    type Output = Vec<RunOffs>;

    fn run<L: Lanes>(self, zero: L) -> Self::Output {
        self.scenarios
            .par_chunks(L::COUNT)
            .flat_map_iter(|scenarios| self.vector(zero, scenarios))
            .collect()
    }
}
