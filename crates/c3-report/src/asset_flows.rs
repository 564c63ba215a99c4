//! Holdings' projected cash flows, in the layout that `cash_flows` imports.

use c3_projection::assets::Step;

use crate::Csv;

/// The file's first line.
pub const HEADER: &str = "asset_id,scenario,month,principal,interest,amortization,gains,losses,\
    book_value,market_value,accrued_interest,book_yield,years_to_maturity\n";

/// One holding's rows under one scenario, until it has run off.
pub fn rows(id: &str, scenario: u32, steps: &[Step]) -> String {
    let mut csv = Csv::default();
    for (month, Step { totals, interest, losses, accrued }) in steps.iter().enumerate() {
        let before = &steps[month.saturating_sub(1)];
        let (principal, book) = (totals.cash - interest, totals.book - accrued);
        let change = book - (before.totals.book - before.accrued);
        let amortization = change + principal + losses - totals.call_gains;
        let per_dollar = |amount: f64, book: f64| if book > 0.0 { amount / book } else { 0.0 };
        let earned = per_dollar(totals.income - totals.uneven, before.totals.book);
        csv.text(id).number(scenario).number(month as u32);
        csv.numbers([principal, *interest, amortization, totals.call_gains, *losses]);
        csv.numbers([book, totals.market - accrued, *accrued, libm::pow(1.0 + earned, 12.0) - 1.0]);
        csv.number(per_dollar(totals.book_months, totals.book) / 12.0).end_row();
        if (totals.book, totals.market) == (0.0, 0.0) {
            break;
        }
    }
    csv.finish()
}
