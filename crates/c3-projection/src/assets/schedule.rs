//! A holding's contractual payments, and its book value by the effective-yield method.

use libm::pow;

use super::{Asset, AssetKind, Call};

/// The root of a function that falls as its argument rises from `low` to `high`.
pub(super) fn solve_falling(mut low: f64, mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        *if function(middle) > 0.0 { &mut low } else { &mut high } = middle;
    }
    (low + high) / 2.0
}

/// What a holding pays if it is neither called, prepaid nor in default. Each list is by month
/// from 0 to its maturity.
#[derive(Debug, Clone)]
pub struct Schedule {
    /// Interest and principal.
    pub payments: Vec<f64>,
    /// Par outstanding after the payment.
    pub par: Vec<f64>,
    /// Book value after the payment, with accrued interest.
    pub book: Vec<f64>,
    /// Accrued interest at the valuation date.
    pub accrued: f64,
    /// The monthly book yield at the valuation date: to maturity, or to a call if that is worse.
    pub monthly_yield: f64,
    /// The month to which the premium is amortized, and the monthly book yield after it.
    worst: (usize, f64),
    period: usize,
}

impl Schedule {
    /// Payment dates are counted back from maturity, and every month has 30 days.
    pub fn new(asset: &Asset) -> Self {
        let Asset { maturity, period, .. } = *asset;
        let (rate, count) = (asset.coupon * period as f64 / 12.0, maturity.div_ceil(period));
        let level = if rate == 0.0 {
            asset.par / count as f64
        } else {
            asset.par * rate / (1.0 - pow(1.0 + rate, -(count as f64)))
        };
        let (mut payments, mut par) = (vec![0.0; maturity + 1], vec![asset.par; maturity + 1]);
        for month in 1..=maturity {
            par[month] = par[month - 1];
            if (maturity - month).is_multiple_of(period) {
                let interest = par[month] * rate;
                let principal = match asset.kind {
                    _ if month == maturity => par[month],
                    AssetKind::Amortizing | AssetKind::Mortgage => level - interest,
                    _ => 0.0,
                };
                (payments[month], par[month]) = (interest + principal, par[month] - principal);
            }
        }
        let accrued = asset.par * rate * (count * period - maturity) as f64 / period as f64;
        let mut schedule = Self {
            payments,
            par,
            book: Vec::new(),
            accrued,
            monthly_yield: 0.0,
            worst: (maturity, 0.0),
            period,
        };
        schedule.monthly_yield = schedule.yield_at(asset.book_price);
        schedule.book = schedule.values_at(schedule.monthly_yield);
        if let AssetKind::Bullet(Some(call)) = asset.kind
            && asset.book_price > call.price
        {
            schedule.amortize_to_worst(asset, call);
        }
        schedule
    }

    /// A premium is written off by the call date where that gives the lower yield (yield to worst,
    /// SSAP No. 26). A bond that is then not called goes on from its call price to par.
    fn amortize_to_worst(&mut self, asset: &Asset, call: Call) {
        let date = asset.next_call(call, 0);
        if date == asset.maturity {
            return;
        }
        let plain = |maturity, book_price| Asset {
            kind: AssetKind::Bullet(None),
            maturity,
            book_price,
            ..asset.clone()
        };
        let mut to_call = Self::new(&plain(date, asset.book_price));
        to_call.payments[date] += (call.price - 1.0) * asset.par;
        let yield_to_call = to_call.yield_at(asset.book_price);
        if yield_to_call < self.monthly_yield {
            let after = Self::new(&plain(asset.maturity - date, call.price));
            self.book = [&to_call.values_at(yield_to_call)[..date], &after.book].concat();
            (self.monthly_yield, self.worst) = (yield_to_call, (date, after.monthly_yield));
        }
    }

    /// The book yield of a month.
    pub(super) fn yield_in(&self, month: usize) -> f64 {
        if month <= self.worst.0 { self.monthly_yield } else { self.worst.1 }
    }

    /// The months from the end of this one to the date that its book value expects it to end.
    pub(super) fn months_left(&self, month: usize) -> usize {
        let maturity = self.payments.len() - 1;
        (if month < self.worst.0 { self.worst.0 } else { maturity }) - month
    }

    /// The value after each month's payment of those still to come, at a monthly yield.
    pub(crate) fn values_at(&self, monthly_yield: f64) -> Vec<f64> {
        let (mut values, discount) = (vec![0.0; self.payments.len()], 1.0 / (1.0 + monthly_yield));
        (1..values.len()).rev().for_each(|month| {
            values[month - 1] = (values[month] + self.payments[month]) * discount
        });
        values
    }

    /// The monthly yield at a clean price.
    pub fn yield_at(&self, price: f64) -> f64 {
        let (first, value) =
            ((self.payments.len() - 2) % self.period + 1, price * self.par[0] + self.accrued);
        solve_falling(-0.3, 10.0, |rate| {
            let each = pow(1.0 + rate, -(self.period as f64));
            let at_first = self.payments[first..]
                .iter()
                .step_by(self.period)
                .rev()
                .fold(0.0, |later, payment| payment + each * later);
            at_first * pow(1.0 + rate, -(first as f64)) - value
        })
    }

    /// A monthly yield as a bond-equivalent one.
    pub fn bond_equivalent(monthly_yield: f64) -> f64 {
        2.0 * (pow(1.0 + monthly_yield, 6.0) - 1.0)
    }

    /// The average years until its principal is repaid.
    pub(crate) fn average_life(&self) -> f64 {
        self.par.iter().sum::<f64>() / self.par[0] / 12.0
    }
}
