//! The totals of imported holdings that are sold and reported together.

use std::sync::Arc;

use c3_projection::assets::{Asset, Imported, RunOff, Terms};

use super::Group;
use crate::assets::Held;

/// What a file states, where it would otherwise be worked out.
#[derive(Clone, Copy)]
pub(super) struct Stated {
    pub(super) scenarios: bool,
    pub(super) market_values: bool,
    pub(super) yields: bool,
    pub(super) terms: bool,
}

/// Until it is finished, its `income` is that at the stated book yields.
pub(super) struct Pool<'a> {
    pub(super) name: &'a str,
    pub(super) first: &'a Group,
    count: usize,
    opening: RunOff,
    /// Whether all its groups state a yield, and a term, for month 0.
    opens_with: [bool; 2],
    /// By the scenario's place, and then by month from 0.
    months: Vec<Vec<RunOff>>,
}

/// A month's income at the yield of these months.
fn at_mean_yield<'a>(months: impl Iterator<Item = &'a [RunOff]>, book: f64) -> Option<f64> {
    let (income, invested) =
        months.fold((0.0, 0.0), |sums, pair| (sums.0 + pair[1].income, sums.1 + pair[0].book));
    (invested > 0.0).then(|| book * income / invested)
}

impl<'a> Pool<'a> {
    pub(super) fn new(name: &'a str, first: &'a Group, scenarios: usize) -> Self {
        let months = vec![vec![RunOff::default()]; scenarios];
        Self { name, first, count: 0, opening: RunOff::default(), opens_with: [true; 2], months }
    }

    pub(super) fn add(&mut self, scenario: usize, month: usize, amounts: &RunOff) {
        let months = &mut self.months[scenario];
        if months.len() <= month {
            months.resize(month + 1, RunOff::default());
        }
        months[month].add(amounts);
    }

    /// Adds a group's month 0, and whether that states its yield and its term.
    pub(super) fn open(&mut self, group: &Group, amounts: &RunOff, stated: [bool; 2]) {
        self.count += group.count;
        self.opening.add(amounts);
        self.opens_with = [0, 1].map(|at| self.opens_with[at] && stated[at]);
    }

    /// Takes income from the balances, so that the accounts close however the file was rounded.
    fn settle(&mut self, stated: Stated) {
        let firsts = self.months.iter().filter_map(|months| months.get(1));
        let at_first_yields =
            firsts.map(|month| month.income).sum::<f64>() / self.months.len() as f64;
        for months in &mut self.months {
            months[0] = self.opening;
            for at in 1..months.len() {
                let (before, now) = (months[at - 1].book, months[at]);
                months[at].income = now.cash + now.book - before - now.call_gains;
                // Coupons that are not accrued would make one month's yield six months'.
                let year = months[at.saturating_sub(12)..=at].windows(2);
                let steady =
                    if stated.yields { Some(now.income) } else { at_mean_yield(year, before) };
                months[at].uneven = steady.map_or(0.0, |steady| months[at].income - steady);
            }
            let mut later = 0.0;
            for (at, month) in months.iter_mut().enumerate().rev() {
                if !stated.terms || at == 0 && !self.opens_with[1] {
                    month.book_months = month.book + later;
                }
                later = month.book_months;
            }
        }
        if !self.opens_with[0] {
            let first_year = self.months.iter().flat_map(|months| months.windows(2).take(12));
            let income = match stated.yields {
                true => at_first_yields,
                false => at_mean_yield(first_year, self.opening.book).unwrap_or(0.0),
            };
            self.months.iter_mut().for_each(|months| months[0].income = income);
        }
    }

    pub(super) fn finish(mut self, stated: Stated, numbers: &[u32]) -> Held {
        self.settle(stated);
        let mut expected =
            vec![RunOff::default(); self.months.iter().map(Vec::len).max().unwrap_or(1)];
        let share = 1.0 / self.months.len() as f64;
        for months in &self.months {
            expected.iter_mut().zip(months).for_each(|(mean, month)| mean.add(&month.times(share)));
        }
        let scenarios = numbers.iter().copied().zip(self.months).filter(|_| stated.scenarios);
        let flows = Imported {
            count: self.count,
            expected,
            by_scenario: scenarios.collect(),
            has_market_values: stated.market_values,
        };
        let Group { kind, sale_order, line, .. } = *self.first;
        let asset = Asset {
            id: self.name.to_owned(),
            kind,
            sale_order,
            terms: Terms::Imported(Arc::new(flows)),
        };
        Held {
            portfolio: self.first.portfolio.clone(),
            asset: Some(asset),
            book_value: self.opening.book,
            line,
        }
    }
}
