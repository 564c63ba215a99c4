//! A bond or a loan along scenarios: its defaults, resets, prepayments, calls and market value.

use libm::pow;

use super::market::{Market, Spread, Step};
use super::{Bond, BondKind, Schedule};
use crate::credit::Credit;
use crate::simd::Lanes;

/// A bond's terms, with its contractual payments.
#[derive(Debug, Clone)]
struct Priced {
    bond: Bond,
    schedule: Schedule,
    /// By month, what a call would pay. It is infinite where there can be none.
    redemptions: Vec<f64>,
}

/// A bond, with all that does not depend on the scenario.
#[derive(Debug, Clone)]
pub(super) struct PlannedBond {
    priced: Priced,
    spread: Spread,
    monthly_default: f64,
}

impl Priced {
    /// The value of the payments of these months, times a factor.
    #[inline(always)]
    fn payments<N: Lanes>(
        &self,
        (market, spread): (&Market<'_, N>, &Spread),
        (first, last): (usize, usize),
        factor: f64,
    ) -> N {
        let (mut value, mut due) = (market.zero(), self.bond.coupon_date_from(first));
        while due <= last {
            value = value + spread.discount(market, due, factor * self.schedule.payments[due]);
            due += self.bond.period;
        }
        value
    }

    #[inline(always)]
    fn prepaying<N: Lanes>(&self, market: &Market<'_, N>) -> N {
        let (terms, zero) = (&market.options.prepayment, market.zero());
        let incentive = zero.constant(self.bond.coupon - terms.spread) - market.ten_year;
        let yearly = zero.constant(terms.base) + incentive.times(terms.slope);
        yearly.max(zero.constant(terms.least)).min(zero.constant(terms.most)).by_month()
    }

    #[inline(always)]
    fn callable_value<N: Lanes>(&self, market: &Market<'_, N>, spread: &Spread, from: usize) -> N {
        let (at, month) = ((market, spread), market.month);
        let held = market.options.lattice.value(
            market.zero(),
            (month, self.bond.maturity),
            #[inline(always)]
            |first, last, fit| {
                let call = spread.discount(market, last, fit * self.redemptions[last]);
                [self.payments(at, (first, last), fit), call]
            },
        );
        // The next chance may fall between the lattice's steps.
        let next = self.bond.coupon_date_from(from.max(month + 1));
        let redeemed = spread.discount(market, next, self.redemptions[next]);
        held.min(self.payments(at, (month + 1, next), 1.0) + redeemed)
    }

    #[inline(always)]
    fn floating_value<N: Lanes>(
        &self,
        (market, spread): (&Market<'_, N>, &Spread),
        coupon: N,
        margin: f64,
    ) -> N {
        let Bond { par, period, maturity, .. } = self.bond;
        let next = self.bond.coupon_date_from(market.month + 1);
        let change = coupon - coupon.constant(self.bond.coupon);
        let mut value = spread.discount(market, next, self.schedule.payments[next])
            + change * spread.discount(market, next, par * (next - market.month) as f64 / 12.0);
        for due in (next + period..=maturity).step_by(period) {
            // Par at the reset is worth par and the forward rate's interest at the payment.
            let repaid = if due == maturity { 0.0 } else { par };
            value = value
                + market.prices[due - period - market.month].times(par * spread.0[due])
                + spread.discount(market, due, par * margin * period as f64 / 12.0 - repaid);
        }
        value
    }

    /// The market value of the whole holding, with accrued interest.
    #[inline(always)]
    fn market_value<N: Lanes>(&self, market: &Market<'_, N>, spread: &Spread, coupon: N) -> N {
        let (first, maturity) = (market.month + 1, self.bond.maturity);
        let value = match &self.bond.kind {
            _ if first > maturity => market.zero(),
            &BondKind::Floating(margin) => self.floating_value((market, spread), coupon, margin),
            BondKind::HomeLoan => {
                let prepaying = self.prepaying(market);
                let (staying, mut value) = (prepaying.constant(1.0) - prepaying, market.zero());
                for due in (first..=maturity).rev() {
                    let paid = value.constant(self.schedule.payments[due])
                        + prepaying.times(self.schedule.par[due]);
                    value = paid * spread.discount(market, due, 1.0) + staying * value;
                }
                value
            }
            BondKind::Fixed(calls) => match calls.first() {
                Some(call) => self.callable_value(market, spread, call.from),
                None => self.payments((market, spread), (first, maturity), 1.0),
            },
        };
        spread.today(market, value)
    }
}

impl PlannedBond {
    /// It keeps the spread that gives its market price on the `opening` curve. With no price it takes
    /// its rating's current spread, and a floater is at par.
    pub(super) fn new(bond: &Bond, credit: &Credit, opening: &Market<'_, f64>) -> Self {
        let schedule = Schedule::new(bond);
        let life = schedule.average_life();
        let yearly = bond.default_cost.unwrap_or(credit.default_costs.at(bond.rating, life));
        let redemption = |month: usize| {
            let price = bond.call_price(month).filter(|_| bond.pays_in(month));
            price.map_or(f64::INFINITY, |price| price * schedule.par[month])
        };
        let months = if bond.calls().is_empty() { 0 } else { bond.maturity + 1 };
        let redemptions = (0..months).map(redemption).collect();
        let priced = Priced { bond: bond.clone(), schedule, redemptions };
        let at_par = matches!(bond.kind, BondKind::Floating(_)).then_some(1.0);
        let spread = match bond.market_price.or(at_par) {
            Some(price) => {
                let value = |spread: &Spread| priced.market_value(opening, spread, bond.coupon);
                Spread::giving((price + bond.accrued(0)) * bond.par, bond.maturity, value)
            }
            None => Spread::new(credit.current_spreads.at(bond.rating, life), bond.maturity),
        };
        Self { priced, spread, monthly_default: 1.0 - pow(1.0 - yearly, 1.0 / 12.0) }
    }

    pub(super) fn bond(&self) -> &Bond {
        &self.priced.bond
    }

    /// If it can be called or prepaid now, book value's excess over the price.
    pub(super) fn book_above_call_price(&self) -> f64 {
        let bond = self.bond();
        let price = bond.call_price(0).or((bond.kind == BondKind::HomeLoan).then_some(1.0));
        price.map_or(0.0, |price| bond.par * (bond.book_price - price).max(0.0))
    }

    /// Moves the share that is left, and a floating coupon, on by the month that has just ended.
    #[inline(always)]
    pub(super) fn month<N: Lanes>(
        &self,
        [left, coupon]: &mut [N; 2],
        market: &Market<'_, N>,
    ) -> Step<N> {
        let (Priced { bond, schedule, redemptions }, month) = (&self.priced, market.month);
        let (book, par, payment) =
            (schedule.book[month], schedule.par[month], schedule.payments[month]);
        let mut step = Step::all(market.zero());
        let totals = &mut step.totals;
        if month == 0 {
            totals.income = left.times(book * (schedule.yield_in(1) - self.monthly_default));
        } else {
            let lost = left.times(self.monthly_default);
            step.losses = lost.times(book + payment);
            totals.income =
                left.times(schedule.book[month - 1] * schedule.yield_in(month)) - step.losses;
            *left = *left - lost;
            totals.cash = left.times(payment);
            step.interest = left.times(payment - (schedule.par[month - 1] - par));
            match bond.kind {
                BondKind::Floating(margin) => {
                    // The schedule has the opening coupon, and the difference is settled monthly.
                    let change =
                        *left * (*coupon - coupon.constant(bond.coupon)).times(bond.par / 12.0);
                    (totals.cash, totals.income) = (totals.cash + change, totals.income + change);
                    step.interest = step.interest + change;
                    if bond.pays_in(month) {
                        *coupon = (market.three_month + coupon.constant(margin)).max(coupon.zero());
                    }
                }
                BondKind::HomeLoan => {
                    let prepaid = *left * self.priced.prepaying(market);
                    totals.cash = totals.cash + prepaid.times(par);
                    totals.income = totals.income + prepaid.times(par - book);
                    *left = *left - prepaid;
                }
                BondKind::Fixed(_) => {}
            }
        }
        if !N::any(left.is_positive()) {
            return step;
        }
        let value = self.priced.market_value(market, &self.spread, *coupon);
        if let Some(&price) = redemptions.get(month).filter(|price| month > 0 && price.is_finite())
        {
            let called = left.only(value.exceeds(value.constant(price)));
            totals.cash = totals.cash + called.times(price);
            totals.call_gains = called.times(price - book);
            *left = *left - called;
        }
        totals.book = left.times(book);
        totals.book_months = left.times(book * schedule.months_left(month) as f64);
        totals.market = *left * value;
        step.accrued = left.times(par * bond.accrued(month));
        step
    }
}
