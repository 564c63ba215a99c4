//! A holding's contractual payments, and its book value by the effective-yield method.

use libm::pow;

use super::{Bond, Repayment};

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
    /// Each date to which a premium is amortized, ending with maturity, and the monthly book yield until then.
    legs: Vec<(usize, f64)>,
}

/// The principal of each month before maturity.
fn principal(bond: &Bond) -> impl Fn(usize, f64) -> f64 {
    let rate = bond.coupon * bond.period as f64 / 12.0;
    let level = match bond.repayment {
        Repayment::Level { after, balloon } => {
            let count = bond.maturity.saturating_sub(after).div_ceil(bond.period) as f64;
            let discount = pow(1.0 + rate, -count);
            let owed = bond.par - balloon * discount;
            if rate == 0.0 { owed / count } else { owed * rate / (1.0 - discount) }
        }
        Repayment::Stated(_) => 0.0,
    };
    move |month, par| match &bond.repayment {
        &Repayment::Level { after, .. } if month > after => level - par * rate,
        Repayment::Level { .. } => 0.0,
        Repayment::Stated(amounts) => {
            amounts.iter().filter(|due| due.0 == month).fold(0.0, |sum, due| sum + due.1).min(par)
        }
    }
}

impl Schedule {
    /// Payment dates are counted back from maturity, and every month has 30 days.
    pub fn new(bond: &Bond) -> Self {
        let (maturity, principal) = (bond.maturity, principal(bond));
        let (mut payments, mut par) = (vec![0.0; maturity + 1], vec![bond.par; maturity + 1]);
        for month in 1..=maturity {
            let owed = par[month - 1];
            par[month] = owed;
            if bond.pays_in(month) {
                let repaid = if month == maturity { owed } else { principal(month, owed) };
                let interest = owed * (bond.coupon * bond.period as f64 / 12.0);
                (payments[month], par[month]) = (interest + repaid, owed - repaid);
            }
        }
        let mut schedule = Self { payments, par, book: vec![0.0; maturity + 1], legs: Vec::new() };
        let (mut month, mut price) = (0, bond.book_price);
        while month < maturity && schedule.par[month] > 0.0 {
            (month, price) = schedule.amortize_to_worst(bond, month, price);
        }
        schedule
    }

    /// Amortizes from this month and clean price to the date with the lowest yield (yield to worst,
    /// SSAP No. 26). Gives that date and the price then, from which a bond that is not called goes on.
    fn amortize_to_worst(&mut self, bond: &Bond, from: usize, price: f64) -> (usize, f64) {
        let value = (price + bond.accrued(from)) * self.par[from];
        let dates = bond.calls().iter().map(|call| bond.coupon_date_from(call.from.max(from + 1)));
        let calls = dates.filter_map(|date| Some((date, bond.call_price(date)?)));
        let calls = calls.filter(|&(date, called_at)| date < bond.maturity && called_at < price);
        let with_yield = |(date, price): (usize, f64)| {
            (self.yield_to(bond, (from, value), (date, price * self.par[date])), date, price)
        };
        let lower =
            |worst: (f64, _, _), other: (f64, _, _)| if other.0 < worst.0 { other } else { worst };
        let (rate, date, price) =
            calls.map(with_yield).fold(with_yield((bond.maturity, 1.0)), lower);
        let (mut book, discount) = (price * self.par[date], 1.0 / (1.0 + rate));
        for month in (from..date).rev() {
            book = (book + self.payments[month + 1]) * discount;
            self.book[month] = book;
        }
        self.legs.push((date, rate));
        (date, price)
    }

    /// The monthly yield from a value in one month to a redemption on a coupon date.
    fn yield_to(
        &self,
        bond: &Bond,
        (from, value): (usize, f64),
        (date, redeemed): (usize, f64),
    ) -> f64 {
        let first = bond.coupon_date_from(from + 1);
        solve_falling(-0.3, 10.0, |rate| {
            let each = pow(1.0 + rate, -(bond.period as f64));
            let earlier = self.payments[first..date].iter().step_by(bond.period).rev();
            let at_first = earlier
                .fold(self.payments[date] + redeemed, |later, payment| payment + each * later);
            at_first * pow(1.0 + rate, -((first - from) as f64)) - value
        })
    }

    /// The leg that holds a month from 1.
    #[inline(always)]
    fn leg(&self, month: usize) -> (usize, f64) {
        self.legs.iter().copied().find(|leg| month <= leg.0).unwrap_or((month, 0.0))
    }

    /// The monthly book yield of a month from 1.
    #[inline(always)]
    pub fn yield_in(&self, month: usize) -> f64 {
        self.leg(month).1
    }

    /// The months from the end of this one to the date that its book value expects it to end.
    #[inline(always)]
    pub(super) fn months_left(&self, month: usize) -> usize {
        self.leg(month + 1).0 - month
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
