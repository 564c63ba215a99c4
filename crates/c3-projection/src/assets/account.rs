//! A general account along one scenario: it collects, pays, buys, sells and borrows.

use serde::{Deserialize, Serialize};

use super::ladder::Ladder;
use super::yields::monthly;
use super::{Holdings, RunOff, Strategy, Yields};
use crate::credit::nearest_whole;

/// A general account.
#[derive(Debug, Clone)]
pub struct Account<'a> {
    strategy: &'a Strategy,
    yields: &'a Yields,
    holdings: &'a Holdings<'a>,
    run_offs: &'a [Vec<RunOff>],
    /// The place of the ladders among the sale orders.
    purchases: usize,
    tax_rate: f64,
    floors_borrowing: bool,
    month: usize,
    /// For each sale order, the multiple of its opening holdings that is held.
    held: Vec<f64>,
    ladders: Vec<Ladder>,
    /// Negative for a loan.
    cash: f64,
    /// By month, what the interest maintenance reserve will release.
    releases: Vec<f64>,
    /// Since the accounts were last closed: net investment income, realized gains, and releases.
    year: [f64; 3],
    /// The last month's net investment income, and the book value that earned it.
    earning: (f64, f64),
    activity: Activity,
}

/// An account's trades in a year, and its market value at the end.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[expect(missing_docs, reason = "see docs/assets.md")]
pub struct Activity {
    pub market_value: f64,
    pub sales: f64,
    pub purchases: f64,
    pub borrowing: f64,
}

impl Activity {
    /// The names of [`Self::amounts`].
    pub const NAMES: [&str; 4] = ["market_value", "sales", "purchases", "borrowing"];

    /// Its amounts, in order.
    pub fn amounts(&self) -> [f64; 4] {
        [self.market_value, self.sales, self.purchases, self.borrowing]
    }

    /// The sum of two accounts'.
    pub fn plus(self, other: Self) -> Self {
        Self {
            market_value: self.market_value + other.market_value,
            sales: self.sales + other.sales,
            purchases: self.purchases + other.purchases,
            borrowing: self.borrowing + other.borrowing,
        }
    }
}

/// What an account has earned since its books were last closed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Earned {
    /// Net investment income and realized gains, which are taxed.
    pub taxable: f64,
    /// Net investment income after tax, and releases of the interest maintenance reserve.
    pub after_tax: f64,
}

impl<'a> Account<'a> {
    /// An account with this much book value, in the mix of the holdings. A negative amount is a loan.
    pub fn open(
        amount: f64,
        holdings: &'a Holdings<'a>,
        run_offs: &'a [Vec<RunOff>],
        yields: &'a Yields,
        strategy: &'a Strategy,
        tax_rate: f64,
    ) -> Self {
        let held = if amount > 0.0 && holdings.book_value() > 0.0 {
            amount / holdings.book_value()
        } else {
            0.0
        };
        let mut opening = RunOff::default();
        run_offs.iter().for_each(|months| opening.add(&months[0]));
        let cash = amount - held * opening.book;
        let ladders =
            strategy.purchases.iter().map(|terms| Ladder::new(terms, &strategy.credit)).collect();
        let income = held * (opening.income - opening.book * strategy.expense / 12.0)
            + cash * monthly(yields.at(0, 0.25));
        let releases = vec![0.0; run_offs[0].len()];
        Self {
            strategy,
            yields,
            holdings,
            run_offs,
            purchases: holdings
                .sale_orders
                .partition_point(|&order| order < strategy.purchases_sale_order),
            tax_rate,
            floors_borrowing: false,
            month: 0,
            held: vec![held; run_offs.len()],
            ladders,
            cash,
            releases,
            year: [0.0; 3],
            earning: (income, amount),
            activity: Activity::default(),
        }
    }

    /// Makes a loan cost at least what reinvestment earns in the same month (VM-21 section 4.D.4.c).
    pub fn floor_borrowing(&mut self) {
        self.floors_borrowing = true;
    }

    fn borrowing_rate(&self) -> f64 {
        let stated = self.yields.at(self.month, 1.0) + self.strategy.borrowing_spread;
        match self.floors_borrowing {
            true => stated.max(self.strategy.reinvestment_yield(self.yields, self.month)),
            false => stated,
        }
    }

    /// What it has this month of the opening holdings of one sale order.
    fn holding(&self, order: usize) -> RunOff {
        self.run_offs[order][self.month].times(self.held[order])
    }

    /// The book value of all but its cash.
    fn invested(&self) -> f64 {
        let held = self.held.iter().zip(self.run_offs);
        let held = held.fold(0.0, |sum, (held, months)| sum + held * months[self.month].book);
        self.ladders.iter().fold(held, |sum, ladder| sum + ladder.book())
    }

    /// The same as [`Self::holding`], with the purchases if they are of that order.
    fn for_sale(&self, order: usize) -> RunOff {
        let mut all = self.holding(order);
        let ladders =
            self.ladders.iter().filter(|ladder| order == self.purchases && ladder.book() > 0.0);
        for ladder in ladders {
            let (market, book_months) =
                ladder.value(self.month, self.yields, &self.strategy.credit);
            all.add(&RunOff { book: ladder.book(), market, book_months, ..RunOff::default() });
        }
        all
    }

    /// Its trades since this was last called, and its market value less any loan.
    pub fn take_activity(&mut self) -> Activity {
        let orders = 0..self.held.len();
        let market_value = orders.fold(self.cash, |sum, order| sum + self.for_sale(order).market);
        Activity { market_value, ..std::mem::take(&mut self.activity) }
    }

    /// Book value, less any loan.
    pub fn assets(&self) -> f64 {
        self.invested() + self.cash
    }

    /// The interest maintenance reserve.
    pub fn maintenance_reserve(&self) -> f64 {
        self.releases[self.month + 1..].iter().fold(0.0, |sum, release| sum + release)
    }

    /// Adds to that reserve an amount to be released evenly over some months, after a wait.
    pub(crate) fn defer(&mut self, amount: f64, wait: usize, months: f64) {
        let (first, months) = (self.month + 1 + wait, nearest_whole(months).clamp(1, 1200));
        self.releases.resize(self.releases.len().max(first + months), 0.0);
        self.releases[first..first + months]
            .iter_mut()
            .for_each(|release| *release += amount / months as f64);
    }

    /// Releases that reserve at once if it is negative. Such a balance is cash that has been lost.
    pub(crate) fn write_off_deferred_losses(&mut self) {
        let balance = self.maintenance_reserve();
        if balance < 0.0 {
            self.releases[self.month + 1..].fill(0.0);
            self.year[2] += balance;
        }
    }

    fn realize(&mut self, gain: f64, on: &RunOff) {
        if gain != 0.0 {
            self.year[1] += gain;
            self.defer(gain * (1.0 - self.tax_rate), 0, on.book_months / on.book);
        }
    }

    /// The last month's net yield as an annual effective rate; with nothing invested, the one-year yield.
    pub fn net_yield(&self) -> f64 {
        let (last, month) = (self.held.len() - 1, self.month);
        let [before, now] = [month.saturating_sub(1), month]
            .map(|at| self.run_offs[last][at].times(self.held[last]));
        let hedging = now.income - before.book * self.strategy.expense / 12.0;
        let (income, book) = (self.earning.0 - hedging, self.earning.1 - before.book);
        // Derivatives can at most turn the whole account's rate into their own.
        let hedged = book.max(self.held[last] * self.holdings.notional(month));
        let rate = match book > 1e-9 * before.book.abs() {
            true => (income / book + hedging / hedged).clamp(-0.1, 0.1),
            false => monthly(self.yields.at(month, 1.0)),
        };
        libm::pow(1.0 + rate, 12.0) - 1.0
    }

    /// Moves to the end of the next month, collecting what the assets pay.
    pub fn collect(&mut self) {
        let invested = self.invested();
        let rate =
            if self.cash < 0.0 { self.borrowing_rate() } else { self.yields.at(self.month, 0.25) };
        let (interest, expense) =
            (self.cash * monthly(rate), invested * self.strategy.expense / 12.0);
        let on_cash = if self.cash > 0.0 { (interest, self.cash) } else { (0.0, 0.0) };
        self.month += 1;
        let (mut cash, mut income, mut uneven) = (-expense, -expense, 0.0);
        for (order, months) in self.run_offs.iter().enumerate() {
            let now = self.holding(order);
            (cash, income, uneven) = (cash + now.cash, income + now.income, uneven + now.uneven);
            self.realize(now.call_gains, &months[self.month - 1]);
        }
        for ladder in &mut self.ladders {
            let (paid, earned) = ladder.collect(self.month);
            (cash, income) = (cash + paid, income + earned);
        }
        self.cash += cash + interest;
        self.earning = (income - uneven + on_cash.0, invested + on_cash.1);
        self.year[0] += income + interest;
        self.year[2] += self.releases[self.month];
    }

    /// What has been earned since this was last called.
    pub fn close_books(&mut self) -> Earned {
        let [income, gains, released] = std::mem::take(&mut self.year);
        Earned { taxable: income + gains, after_tax: income * (1.0 - self.tax_rate) + released }
    }

    /// Takes in a cash flow, or pays out a negative one.
    pub fn receive(&mut self, amount: f64) {
        self.cash += amount;
    }

    /// Invests spare cash, or sells to meet a shortfall if the strategy does.
    pub fn trade(&mut self) {
        let (month, credit) = (self.month, &self.strategy.credit);
        if self.cash > 0.0 && !self.ladders.is_empty() {
            self.ladders
                .iter_mut()
                .for_each(|ladder| ladder.buy(self.cash, month, self.yields, credit));
            self.activity.purchases += std::mem::take(&mut self.cash);
        } else if self.cash < 0.0 && self.strategy.sells {
            self.sell();
        }
        self.activity.borrowing = self.activity.borrowing.max(-self.cash);
    }

    fn sell(&mut self) {
        for order in 0..self.holdings.sale_orders.len() {
            let all = self.for_sale(order);
            if all.market <= 0.0 {
                continue;
            }
            let sold = (-self.cash / all.market).min(1.0);
            self.cash += sold * all.market;
            self.activity.sales += sold * all.market;
            self.held[order] *= 1.0 - sold;
            if order == self.purchases {
                self.ladders.iter_mut().for_each(|ladder| ladder.keep(1.0 - sold));
            }
            self.realize(sold * (all.market - all.book), &all);
            if sold < 1.0 || self.cash >= 0.0 {
                break;
            }
        }
    }
}
