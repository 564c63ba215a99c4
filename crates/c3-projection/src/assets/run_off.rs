//! The opening holdings, run off along scenarios.

use libm::{exp, pow};
use rayon::prelude::*;

use super::schedule::solve_falling;
use super::{Asset, AssetKind, Call, Prepayment, Schedule, Yields};
use crate::credit::Credit;
use crate::number::Number;
use crate::simd::{Kernel, Lanes};
use crate::work::Engine;

/// The totals of the opening holdings in one month of one scenario. Balances are at its end.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[expect(missing_docs, reason = "the names say it")]
pub struct RunOff<N = f64> {
    pub cash: N,
    /// Interest and amortization, less defaults.
    pub income: N,
    /// Call prices' excess over book value.
    pub call_gains: N,
    pub book: N,
    pub market: N,
    /// Book value times the months to the expected maturity.
    pub book_months: N,
}

/// One holding, with all that does not depend on the scenario.
#[derive(Debug, Clone)]
struct Planned {
    asset: Asset,
    schedule: Schedule,
    monthly_default: f64,
    /// The discount for its spread alone, to each month.
    spread_discounts: Vec<f64>,
    /// A floating-rate bond's market values, which do not follow rates.
    floating_values: Vec<f64>,
}

/// The market at the end of one month.
struct Market<'a, N> {
    month: usize,
    /// The Treasury prices of 1 due 0, 1, 2, ... months ahead.
    prices: &'a [N],
    three_month: N,
    ten_year: N,
}

impl Planned {
    fn set_spread(&mut self, spread: f64) {
        let monthly = exp(-spread / 12.0);
        self.spread_discounts =
            std::iter::successors(Some(1.0), |discount| Some(discount * monthly))
                .take(self.asset.maturity + 1)
                .collect();
    }

    fn accrued(&self, month: usize) -> f64 {
        let Asset { maturity, period, coupon, .. } = self.asset;
        self.schedule.par[month] * coupon * ((period - (maturity - month) % period) % period) as f64
            / 12.0
    }

    /// The value of the payments up to month `last`, with `redemption` more then.
    #[inline(always)]
    fn value_to<N: Number<Scalar = f64>>(
        &self,
        market: &Market<'_, N>,
        last: usize,
        redemption: f64,
    ) -> N {
        let mut value =
            market.prices[last - market.month].times(redemption * self.spread_discounts[last]);
        for due in (market.month + 1..=last).rev().step_by(self.asset.period) {
            value = value
                + market.prices[due - market.month]
                    .times(self.schedule.payments[due] * self.spread_discounts[due]);
        }
        value.times(1.0 / self.spread_discounts[market.month])
    }

    #[inline(always)]
    fn prepaying<N: Number<Scalar = f64>>(&self, market: &Market<'_, N>, terms: &Prepayment) -> N {
        let incentive =
            market.ten_year.constant(self.asset.coupon - terms.spread) - market.ten_year;
        let yearly = incentive.constant(terms.base) + incentive.times(terms.slope);
        yearly.max(yearly.constant(terms.least)).min(yearly.constant(terms.most)).by_month()
    }

    /// The market value of the whole holding. A callable bond is worth the less of being held to
    /// maturity and being called at the next chance, and a mortgage prepays at today's rate throughout.
    #[inline(always)]
    fn market_value<N: Number<Scalar = f64>>(
        &self,
        market: &Market<'_, N>,
        terms: &Prepayment,
    ) -> N {
        let maturity = self.asset.maturity;
        match self.asset.kind {
            AssetKind::Floating(_) => market.ten_year.constant(self.floating_values[market.month]),
            AssetKind::Mortgage => {
                let prepaying = self.prepaying(market, terms);
                let (staying, mut value) = (prepaying.constant(1.0) - prepaying, prepaying.zero());
                for due in (market.month + 1..=maturity).rev() {
                    let paid = value.constant(self.schedule.payments[due])
                        + prepaying.times(self.schedule.par[due]);
                    value = paid
                        * market.prices[due - market.month].times(self.spread_discounts[due])
                        + staying * value;
                }
                value.times(1.0 / self.spread_discounts[market.month])
            }
            AssetKind::Bullet(Some(call @ Call { price, .. })) if market.month < maturity => {
                let next = self.asset.next_call(call, market.month);
                self.value_to(market, maturity, 0.0).min(self.value_to(
                    market,
                    next,
                    price * self.schedule.par[next],
                ))
            }
            _ => self.value_to(market, maturity, 0.0),
        }
    }

    /// Moves the share that is left, and a floating coupon, on by the month that has just ended.
    #[inline(always)]
    fn month<N: Number<Scalar = f64>>(
        &self,
        [left, coupon]: &mut [N; 2],
        market: &Market<'_, N>,
        terms: &Prepayment,
        totals: &mut RunOff<N>,
    ) {
        let (Self { asset, schedule, .. }, month) = (self, market.month);
        let (book, par) = (schedule.book[month], schedule.par[month]);
        let is_payment_date = (asset.maturity - month).is_multiple_of(asset.period);
        if month > 0 {
            let lost = left.times(self.monthly_default);
            totals.income = totals.income
                + left.times(schedule.book[month - 1] * schedule.yield_in(month))
                - lost.times(book + schedule.payments[month]);
            *left = *left - lost;
            totals.cash = totals.cash + left.times(schedule.payments[month]);
            match asset.kind {
                AssetKind::Floating(margin) => {
                    // The schedule has the opening coupon, and the difference is settled monthly.
                    let difference =
                        *left * (*coupon - coupon.constant(asset.coupon)).times(asset.par / 12.0);
                    (totals.cash, totals.income) =
                        (totals.cash + difference, totals.income + difference);
                    if is_payment_date {
                        *coupon = (market.three_month + coupon.constant(margin)).max(coupon.zero());
                    }
                }
                AssetKind::Mortgage => {
                    let prepaid = *left * self.prepaying(market, terms);
                    (totals.cash, totals.income) = (
                        totals.cash + prepaid.times(par),
                        totals.income + prepaid.times(par - book),
                    );
                    *left = *left - prepaid;
                }
                AssetKind::Bullet(Some(Call { from, price }))
                    if is_payment_date && month >= from =>
                {
                    let called = left.only(
                        self.value_to(market, asset.maturity, 0.0)
                            .exceeds(left.constant(price * par)),
                    );
                    totals.cash = totals.cash + called.times(price * par);
                    totals.call_gains = totals.call_gains + called.times(price * par - book);
                    *left = *left - called;
                }
                _ => {}
            }
        }
        totals.book = totals.book + left.times(book);
        totals.book_months =
            totals.book_months + left.times(book * schedule.months_left(month) as f64);
        totals.market = totals.market + *left * self.market_value(market, terms);
    }
}

/// A portfolio's opening holdings, ready to be run off.
#[derive(Debug, Clone)]
pub struct Holdings {
    planned: Vec<Planned>,
    prepayment: Prepayment,
    /// Cash, which is invested in the first month.
    pub cash: f64,
}

impl Holdings {
    /// Each holding keeps the spread that gives its market price on the `opening` curve. One with no
    /// price takes its rating's current spread.
    pub fn new(
        assets: &[Asset],
        cash: f64,
        credit: &Credit,
        prepayment: Prepayment,
        opening: &Yields,
    ) -> Self {
        let longest = assets.iter().map(|asset| asset.maturity).max().unwrap_or(0);
        let prices: Vec<f64> = [1.0].into_iter().chain(opening.prices(0).take(longest)).collect();
        let market = Market {
            month: 0,
            prices: &prices,
            three_month: opening.at(0, 0.25),
            ten_year: opening.at(0, 10.0),
        };
        let plan = |asset: &Asset| {
            let schedule = Schedule::new(asset);
            let life = schedule.average_life();
            let monthly_default =
                1.0 - pow(1.0 - credit.default_costs.at(asset.rating, life), 1.0 / 12.0);
            let floating_values = match asset.kind {
                AssetKind::Floating(_) => {
                    schedule.values_at(schedule.yield_at(asset.market_price.unwrap_or(1.0)))
                }
                _ => Vec::new(),
            };
            let planned = std::cell::RefCell::new(Planned {
                asset: asset.clone(),
                schedule,
                monthly_default,
                spread_discounts: Vec::new(),
                floating_values,
            });
            let spread =
                asset.market_price.map_or(credit.current_spreads.at(asset.rating, life), |price| {
                    solve_falling(-1.0, 5.0, |spread| {
                        let mut planned = planned.borrow_mut();
                        planned.set_spread(spread);
                        planned.market_value(&market, &prepayment)
                            - price * asset.par
                            - planned.accrued(0)
                    })
                });
            let mut planned = planned.into_inner();
            planned.set_spread(spread);
            planned
        };
        Self { planned: assets.par_iter().map(plan).collect(), prepayment, cash }
    }

    /// The opening book value, with accrued interest and cash.
    pub fn book_value(&self) -> f64 {
        self.planned.iter().fold(self.cash, |sum, planned| sum + planned.schedule.book[0])
    }

    /// The book yield at the valuation date after defaults, as a month's income.
    pub(super) fn opening_income(&self) -> f64 {
        self.planned
            .iter()
            .map(|p| p.schedule.book[0] * (p.schedule.monthly_yield - p.monthly_default))
            .sum()
    }

    /// Over the holdings that can be called or prepaid now, book value's excess over the price.
    pub fn book_above_call_price(&self) -> f64 {
        let excess = |Planned { asset, .. }: &Planned| match asset.kind {
            AssetKind::Bullet(Some(Call { from: 0, price })) => {
                asset.par * (asset.book_price - price).max(0.0)
            }
            AssetKind::Mortgage => asset.par * (asset.book_price - 1.0).max(0.0),
            _ => 0.0,
        };
        self.planned.iter().map(excess).fold(0.0, |sum, excess| sum + excess)
    }

    /// The steps of one scenario's run-off to this horizon.
    pub fn steps(&self, months: usize) -> usize {
        self.planned.iter().map(|planned| planned.asset.maturity.min(months)).sum()
    }

    /// For each scenario, the totals of months 0 to `months`.
    pub fn run_off(
        &self,
        scenarios: &[Yields],
        months: usize,
        engine: Engine<'_>,
    ) -> Vec<Vec<RunOff>> {
        engine.run(Running { holdings: self, scenarios, months })
    }
}

struct Running<'a> {
    holdings: &'a Holdings,
    scenarios: &'a [Yields],
    months: usize,
}

impl Running<'_> {
    fn vector<L: Lanes>(&self, zero: L, scenarios: &[Yields]) -> Vec<Vec<RunOff>> {
        let Holdings { planned, prepayment, .. } = self.holdings;
        let longest = planned.iter().map(|planned| planned.asset.maturity).max().unwrap_or(0);
        let mut states: Vec<[L; 2]> = planned
            .iter()
            .map(|planned| [zero.constant(1.0), zero.constant(planned.asset.coupon)])
            .collect();
        let (mut prices, mut lanes) = (
            vec![zero.constant(1.0); longest + 1],
            vec![vec![RunOff::default(); self.months + 1]; scenarios.len()],
        );
        for month in 0..=self.months.min(longest) {
            for (lane, yields) in scenarios.iter().enumerate() {
                prices[1..=longest - month]
                    .iter_mut()
                    .zip(yields.prices(month))
                    .for_each(|(price, value)| *price.lane_mut(lane) = value);
            }
            let at = |years| zero.gather(scenarios.iter().map(|yields| yields.at(month, years)));
            let market =
                Market { month, prices: &prices, three_month: at(0.25), ten_year: at(10.0) };
            let mut totals = RunOff {
                cash: zero,
                income: zero,
                call_gains: zero,
                book: zero,
                market: zero,
                book_months: zero,
            };
            zero.vectorized(
                #[inline(always)]
                || {
                    for (planned, state) in planned.iter().zip(&mut states) {
                        if month <= planned.asset.maturity {
                            planned.month(state, &market, prepayment, &mut totals);
                        }
                    }
                },
            );
            for (lane, months) in lanes.iter_mut().enumerate() {
                let RunOff { cash, income, call_gains, book, market, book_months } = totals;
                let [cash, income, call_gains, book, market, book_months] =
                    [cash, income, call_gains, book, market, book_months]
                        .map(|total| total.lane(lane));
                months[month] = RunOff { cash, income, call_gains, book, market, book_months };
            }
        }
        lanes
    }
}

impl Kernel for Running<'_> {
    type Output = Vec<Vec<RunOff>>;

    fn run<L: Lanes>(self, zero: L) -> Self::Output {
        self.scenarios
            .par_chunks(L::COUNT)
            .flat_map_iter(|scenarios| self.vector(zero, scenarios))
            .collect()
    }
}
