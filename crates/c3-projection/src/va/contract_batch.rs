//! A few contracts moving through time together, so that they share the cached market and totals.

use std::borrow::Borrow;

use super::flows::{Flow, Observer, Sink};
use super::market::Market;
use super::model::Contract;
use super::plan::Plan;
use super::walk::{Scratch, Walk};
use crate::simd::Lanes;

/// About how many cohorts a batch has.
pub(super) const BATCH_SIZE: usize = 64;

/// Months that one of them moves before the next has its turn.
const STAGE: usize = 12;

/// One month's amounts under one vector of scenarios.
pub(super) type Row<L> = [L; Flow::COUNT];

/// Totals by month, and whether the riders' fees are wanted among them.
pub(super) struct Totals<'a, L>(pub(super) &'a mut [Row<L>], pub(super) bool);

impl<L: Lanes> Sink<L> for Totals<'_, L> {
    const IS_HOT: bool = L::COUNT > 1;

    #[inline(always)]
    fn at(&mut self, _: usize, month: usize) -> impl Observer<L> {
        MonthTotals(&mut self.0[month], self.1)
    }

    #[inline(always)]
    fn up_to(&mut self, months: usize) -> impl Sink<L> {
        Totals(&mut self.0[..months], self.1)
    }
}

struct MonthTotals<'a, L>(&'a mut Row<L>, bool);

impl<L: Lanes> Observer<L> for MonthTotals<'_, L> {
    #[inline(always)]
    fn wants_rider_fees(&self) -> bool {
        self.1
    }

    #[inline(always)]
    fn record(&mut self, flow: Flow, amount: L) {
        self.0[flow as usize] = self.0[flow as usize] + amount;
    }

    #[inline(always)]
    fn record_each(&mut self, flow: Flow, count: L, amount: L) {
        self.0[flow as usize] = self.0[flow as usize].plus_product(count, amount);
    }
}

/// Cuts contracts into runs of about so many projections each. A cohort is, on average, a quarter of one.
pub(super) fn runs_of<T: Borrow<Contract>>(size: usize, mut rest: &[T]) -> Vec<&[T]> {
    let mut runs = Vec::new();
    while !rest.is_empty() {
        let mut taken = 0;
        let has_room = |one: &&T| {
            let cohorts =
                T::borrow(one).details().cohorts.as_ref().map_or(0, |cohorts| cohorts.len());
            let next = taken + 1 + cohorts / 4;
            std::mem::replace(&mut taken, next) < size
        };
        let (run, later) = rest.split_at(rest.iter().take_while(has_room).count());
        runs.push(run);
        rest = later;
    }
    runs
}

/// Projects the contracts under one vector of scenarios.
#[inline(always)]
pub(super) fn project<L: Lanes>(
    zero: L,
    plans: &[Plan<'_, f64>],
    market: &Market<L>,
    sink: &mut impl Sink<L>,
) {
    let mut walks = Vec::with_capacity(plans.len());
    for (place, plan) in plans.iter().enumerate() {
        walks.push(Walk::open(zero, plan, market, sink.at(place, 0)));
    }
    let longest = plans.iter().map(Plan::last_month).max().unwrap_or(0);
    let mut scratch = Scratch::new(zero);
    for stage in 1..=longest.div_ceil(STAGE) {
        for place in 0..walks.len() {
            // A batch's plans are larger than the cache.
            if let Some(next) = walks.get(place + 1) {
                next.prefetch();
            }
            walks[place].advance(stage * STAGE, market, &mut scratch, (sink, place));
        }
    }
}
