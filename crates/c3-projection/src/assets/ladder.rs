//! The bonds that an account has bought of one kind: at par, with interest paid monthly.

use super::{Purchase, Yields};
use crate::credit::Credit;

/// Bonds by the month in which they mature. Amounts are to be multiplied by `left`.
#[derive(Debug, Clone)]
pub(super) struct Ladder {
    terms: Purchase,
    monthly_default: f64,
    /// For each month, the principal that matures and the monthly interest on it.
    rungs: Vec<(f64, f64)>,
    totals: (f64, f64),
    left: f64,
}

impl Ladder {
    pub(super) fn new(terms: &Purchase, credit: &Credit) -> Self {
        let yearly = credit.default_costs.at(terms.rating, terms.years());
        Self {
            terms: *terms,
            monthly_default: 1.0 - libm::pow(1.0 - yearly, 1.0 / 12.0),
            rungs: Vec::new(),
            totals: (0.0, 0.0),
            left: 1.0,
        }
    }

    pub(super) fn book(&self) -> f64 {
        self.left * self.totals.0
    }

    /// Invests its share of `cash` at the end of a month.
    pub(super) fn buy(&mut self, cash: f64, month: usize, yields: &Yields, credit: &Credit) {
        let bond_equivalent = self.terms.yield_in(yields, credit, month);
        let principal = cash * self.terms.share / self.left;
        let interest = principal * super::yields::monthly(bond_equivalent);
        self.rungs.resize(month + self.terms.months + 1, (0.0, 0.0));
        for pair in [&mut self.rungs[month + self.terms.months], &mut self.totals] {
            *pair = (pair.0 + principal, pair.1 + interest);
        }
    }

    /// A month's cash, and its income after defaults.
    pub(super) fn collect(&mut self, month: usize) -> (f64, f64) {
        let lost = self.book() * self.monthly_default;
        self.left *= 1.0 - self.monthly_default;
        let (interest, maturing) =
            (self.left * self.totals.1, self.rungs.get(month).copied().unwrap_or_default());
        // Rounding must leave nothing once the last has matured, or its yield would be the portfolio's.
        self.totals = match month + 1 < self.rungs.len() {
            true => (self.totals.0 - maturing.0, self.totals.1 - maturing.1),
            false => (0.0, 0.0),
        };
        (interest + self.left * maturing.0, interest - lost)
    }

    /// The market value at the end of a month, and book value times the months to maturity.
    pub(super) fn value(&self, month: usize, yields: &Yields, credit: &Credit) -> (f64, f64) {
        // The spread is bond-equivalent, over a yield near the ladder's own.
        let half_year = 1.0 + yields.at(month, self.terms.years()) / 2.0;
        let for_spread = libm::cbrt(
            (half_year / (half_year + self.terms.spread_in(credit, month) / 2.0)).sqrt(),
        );
        let (mut interest, mut discount, mut value, mut book_months) =
            (self.totals.1, 1.0, 0.0, 0.0);
        for ((ahead, &(principal, its_interest)), price) in
            (1..).zip(self.rungs.iter().skip(month + 1)).zip(yields.prices(month))
        {
            discount *= for_spread;
            value += (interest + principal) * price * discount;
            book_months += principal * f64::from(ahead);
            interest -= its_interest;
        }
        (self.left * value, self.left * book_months)
    }

    pub(super) fn keep(&mut self, share: f64) {
        self.left *= share;
        // Rebased before `left` can vanish.
        if self.left < 1e-6 {
            self.rungs
                .iter_mut()
                .chain([&mut self.totals])
                .for_each(|pair| *pair = (pair.0 * self.left, pair.1 * self.left));
            self.left = 1.0;
        }
    }
}
