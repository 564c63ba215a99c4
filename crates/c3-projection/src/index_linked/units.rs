//! The different segments of some contracts, and what each month of a scenario does to a dollar of each.

use std::collections::HashMap;
use std::sync::Arc;

use c3_scenarios::Series;

use super::interim::{Running, Setting, Valued, columns, floored};
use super::terms::{Segment, Strategy, Term};
use crate::audit::{Sheet, enter};
use crate::number::Scalar;

/// What a month does to a dollar of interim value.
#[derive(Clone, Copy)]
pub(crate) struct UnitMonth<N> {
    pub(crate) growth: N,
    /// The part of it that is not in options at the month's start, which the insurer invests.
    pub(crate) invested: N,
    /// What its growth costs the insurer beyond the gain on those options.
    pub(crate) credited: N,
}

/// A strategy by its address, the month in which the first term ends, and the bits of what is that term's own.
type Key = (usize, usize, Option<[u64; 7]>);

/// A first term, or all the renewals that follow one.
struct Unit {
    strategy: Arc<Strategy>,
    columns: (usize, [usize; 10]),
    term: Term,
    is_first: bool,
}

/// Segments with the same terms and dates share a first term, and those that renew together share their renewals.
#[derive(Default)]
pub(crate) struct Units {
    all: Vec<Unit>,
    places: HashMap<Key, usize>,
}

fn keys(Segment { strategy, term, .. }: &Segment) -> [Key; 2] {
    let Term { months_left, rates, ratio, locked, option_cost, opening_yield } = *term;
    let [cap, cost, rate] =
        [rates.cap, option_cost, opening_yield].map(|own| own.unwrap_or(f64::NAN));
    let own =
        [cap, rates.participation, rates.trigger, ratio, locked, cost, rate].map(f64::to_bits);
    [Some(own), None].map(|own| (Arc::as_ptr(strategy).addr(), months_left, own))
}

impl Units {
    /// The series must hold all that the segments' strategies read.
    pub(crate) fn new<'a>(segments: impl Iterator<Item = &'a Segment>, series: &[Series]) -> Self {
        let mut units = Self::default();
        for segment in segments {
            for key in keys(segment) {
                units.places.entry(key).or_insert_with(|| {
                    let (strategy, term) = (Arc::clone(&segment.strategy), segment.term);
                    units.all.push(Unit {
                        columns: columns(&strategy, series),
                        strategy,
                        term,
                        is_first: key.2.is_some(),
                    });
                    units.all.len() - 1
                });
            }
        }
        units
    }

    /// The places of a segment's first term, and of its renewals.
    pub(crate) fn of(&self, segment: &Segment) -> [usize; 2] {
        keys(segment).map(|key| self.places[&key])
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Each one's months, within a horizon.
    pub(crate) fn lengths(&self, horizon: usize) -> impl Iterator<Item = usize> {
        self.all.iter().map(move |unit| {
            let first = unit.term.months_left.min(horizon);
            if unit.is_first { first } else { horizon - first }
        })
    }

    /// Hands `store` each month of each, with the unit's place and the months that it has had before.
    pub(crate) fn fill<R: Scalar>(
        &self,
        horizon: usize,
        read: &dyn Fn(usize, usize) -> R,
        mut store: impl FnMut(usize, usize, UnitMonth<R>),
    ) {
        let in_row = |month| R::IS_RECORDED.then(|| enter(Sheet::Scenario, month));
        for (place, (unit, length)) in self.all.iter().zip(self.lengths(horizon)).enumerate() {
            let setting = Setting {
                strategy: &unit.strategy,
                key: place as u32 + 1,
                columns: &unit.columns,
                read,
            };
            let start = if unit.is_first { 0 } else { unit.term.months_left };
            in_row(0);
            let mut now: Option<(Running<R>, Valued<R>)> = unit.is_first.then(|| {
                let term = setting.open(&unit.term);
                (term, setting.opening_value(&unit.term, &term))
            });
            for (done, month) in (start + 1..=start + length).enumerate() {
                in_row(month);
                let (mut term, before) = now.unwrap_or_else(|| {
                    let term = setting.renew(month - 1);
                    (term, Setting::at_start(&term))
                });
                let credit = setting.advance(&mut term, month);
                let (after, margin) = match credit {
                    Some(credit) => (
                        Valued { interim_value: floored(R::from(1.0) + credit), options: credit },
                        setting.margin(credit),
                    ),
                    None => (setting.value(&term, month), 0.0.into()),
                };
                now = credit.is_none().then_some((term, after));
                let [invested, then] = [before, after].map(|one| one.interim_value - one.options);
                let [growth, invested, credited] = [
                    ("segment_growth", after.interim_value),
                    ("segment_invested", invested),
                    ("segment_credited", then - invested + margin),
                ]
                .map(|(name, amount)| {
                    (amount / before.interim_value).named_for(name, setting.key as usize)
                });
                store(place, done, UnitMonth { growth, invested, credited });
            }
        }
    }
}
