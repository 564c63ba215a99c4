//! A general account along one scenario: it collects, pays, buys, sells and borrows.

use serde::Serialize;

use super::ladder::Ladder;
use super::{Holdings, RunOff, Yields};
use crate::credit::{Credit, Rating};

/// One part of a reinvestment strategy: non-callable bonds of one rating and term.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Purchase {
    /// Its share of each purchase.
    pub share: f64,
    /// The rating.
    pub rating: Rating,
    /// The term.
    pub months: usize,
    /// The spread over Treasuries; none for the rating's.
    pub spread: Option<f64>,
    /// The multiple of that spread under a sensitivity test.
    #[serde(skip)]
    pub spread_multiple: f64,
}

impl Purchase {
    pub(super) fn years(&self) -> f64 {
        self.months as f64 / 12.0
    }

    /// The spread on a purchase in this month.
    pub(super) fn spread_in(&self, credit: &Credit, month: usize) -> f64 {
        let prescribed = || credit.spread(self.rating, self.years(), month);
        self.spread_multiple * self.spread.unwrap_or_else(prescribed)
    }

    /// The bond-equivalent yield on a purchase at the end of this month.
    pub(super) fn yield_in(&self, yields: &Yields, credit: &Credit, month: usize) -> f64 {
        yields.at(month, self.years()) + self.spread_in(credit, month)
    }
}

/// How an account is managed.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Strategy {
    /// What spare cash buys. If empty, it is held at the 3-month yield.
    pub purchases: Vec<Purchase>,
    /// Whether a shortfall is met by selling a slice of everything, before any borrowing.
    pub sells: bool,
    /// The cost of borrowing, over the one-year yield.
    pub borrowing_spread: f64,
    /// The yearly investment expense, on book value.
    pub expense: f64,
    /// Spreads and default costs.
    pub credit: Credit,
}

impl Strategy {
    /// The bond-equivalent yield at which spare cash is invested at the end of a month.
    fn reinvestment_yield(&self, yields: &Yields, month: usize) -> f64 {
        let part = |one: &Purchase| one.share * one.yield_in(yields, &self.credit, month);
        self.purchases.iter().map(part).reduce(|a, b| a + b).unwrap_or(yields.at(month, 0.25))
    }

    /// The comparison of VM-21 section 4.D.4.b: bonds of the same average life, half A and half AA.
    pub fn in_a_and_aa(&self) -> Self {
        let halves = |purchase: &Purchase| {
            [Rating::A, Rating::AA].map(|rating| Purchase {
                share: purchase.share / 2.0,
                rating,
                spread: None,
                spread_multiple: 1.0,
                ..*purchase
            })
        };
        Self { purchases: self.purchases.iter().flat_map(halves).collect(), ..self.clone() }
    }
}

/// A general account.
#[derive(Debug, Clone)]
pub struct Account<'a> {
    strategy: &'a Strategy,
    yields: &'a Yields,
    run_off: &'a [RunOff],
    tax_rate: f64,
    floors_borrowing: bool,
    month: usize,
    /// The multiple of the opening holdings that is held.
    held: f64,
    ladders: Vec<Ladder>,
    /// Negative for a loan.
    cash: f64,
    /// By month, what the interest maintenance reserve will release.
    releases: Vec<f64>,
    /// Since the accounts were last closed: net investment income, realized gains, and releases.
    year: [f64; 3],
    /// The last month's net investment income, and the book value that earned it.
    earning: (f64, f64),
}

/// What an account has earned since its books were last closed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Earned {
    /// Net investment income and realized gains, which are taxed.
    pub taxable: f64,
    /// Net investment income after tax, and releases of the interest maintenance reserve.
    pub after_tax: f64,
}

pub(super) fn monthly(bond_equivalent: f64) -> f64 {
    libm::cbrt((1.0 + bond_equivalent / 2.0).sqrt()) - 1.0
}

impl<'a> Account<'a> {
    /// An account with this much book value, in the mix of the holdings. A negative amount is a loan.
    pub fn open(
        amount: f64,
        holdings: &Holdings,
        run_off: &'a [RunOff],
        yields: &'a Yields,
        strategy: &'a Strategy,
        tax_rate: f64,
    ) -> Self {
        let held = if amount > 0.0 && holdings.book_value() > 0.0 {
            amount / holdings.book_value()
        } else {
            0.0
        };
        let cash = amount - held * run_off[0].book;
        let ladders =
            strategy.purchases.iter().map(|terms| Ladder::new(terms, &strategy.credit)).collect();
        let income = held * (holdings.opening_income() - run_off[0].book * strategy.expense / 12.0)
            + cash * monthly(yields.at(0, 0.25));
        let releases = vec![0.0; run_off.len()];
        Self {
            strategy,
            yields,
            run_off,
            tax_rate,
            floors_borrowing: false,
            month: 0,
            held,
            ladders,
            cash,
            releases,
            year: [0.0; 3],
            earning: (income, amount),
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

    /// The book value of its bonds.
    fn invested(&self) -> f64 {
        self.ladders
            .iter()
            .fold(self.held * self.run_off[self.month].book, |sum, ladder| sum + ladder.book())
    }

    /// Book value, less any loan.
    pub fn assets(&self) -> f64 {
        self.invested() + self.cash
    }

    /// The interest maintenance reserve.
    pub fn maintenance_reserve(&self) -> f64 {
        self.releases[self.month + 1..].iter().fold(0.0, |sum, release| sum + release)
    }

    /// Adds to that reserve an amount to be released evenly over some months.
    pub(crate) fn defer(&mut self, amount: f64, months: f64) {
        let (first, months) = (self.month + 1, (months.round() as usize).clamp(1, 1200));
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

    fn realize(&mut self, gain: f64, book: f64, book_months: f64) {
        if gain != 0.0 {
            self.year[1] += gain;
            self.defer(gain * (1.0 - self.tax_rate), book_months / book);
        }
    }

    /// The last month's net yield as an annual effective rate; with nothing invested, the one-year yield.
    pub fn net_yield(&self) -> f64 {
        let (income, book) = self.earning;
        libm::pow(
            1.0 + if book > 0.0 {
                (income / book).clamp(-0.1, 0.1)
            } else {
                monthly(self.yields.at(self.month, 1.0))
            },
            12.0,
        ) - 1.0
    }

    /// Moves to the end of the next month, collecting what the assets pay.
    pub fn collect(&mut self) {
        let (invested, before) = (self.invested(), self.run_off[self.month]);
        let rate =
            if self.cash < 0.0 { self.borrowing_rate() } else { self.yields.at(self.month, 0.25) };
        let (interest, expense) =
            (self.cash * monthly(rate), invested * self.strategy.expense / 12.0);
        let on_cash = if self.cash > 0.0 { (interest, self.cash) } else { (0.0, 0.0) };
        self.month += 1;
        let now = self.run_off[self.month];
        let (mut cash, mut income) =
            (self.held * now.cash - expense, self.held * now.income - expense);
        for ladder in &mut self.ladders {
            let (paid, earned) = ladder.collect(self.month);
            (cash, income) = (cash + paid, income + earned);
        }
        self.cash += cash + interest;
        self.earning = (income + on_cash.0, invested + on_cash.1);
        self.year[0] += income + interest;
        self.year[2] += self.releases[self.month];
        self.realize(self.held * now.call_gains, before.book, before.book_months);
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
            self.cash = 0.0;
        } else if self.cash < 0.0 && self.strategy.sells && self.invested() > 0.0 {
            let (book, opening) = (self.invested(), self.run_off[month]);
            let values = self.ladders.iter().map(|ladder| ladder.value(month, self.yields, credit));
            let (market, book_months) = values
                .fold((self.held * opening.market, self.held * opening.book_months), |a, b| {
                    (a.0 + b.0, a.1 + b.1)
                });
            let sold = (-self.cash / market).clamp(0.0, 1.0);
            self.cash += sold * market;
            self.held *= 1.0 - sold;
            self.ladders.iter_mut().for_each(|ladder| ladder.keep(1.0 - sold));
            self.realize(sold * (market - book), book, book_months);
        }
    }
}
