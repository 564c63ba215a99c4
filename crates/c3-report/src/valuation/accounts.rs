//! What a reviewer asks of a general account: its reserves, its holdings and its trades.

use c3_model::AccountHoldings;
use c3_projection::assets::Activity;
use c3_statutory::phase1::ProductReserves;

use super::Run;
use crate::document::Part;
use crate::{Cell, Table};

/// Phase I's reserves at the valuation date.
pub fn reserves_table(products: &[ProductReserves]) -> Table {
    let amounts = |one: &ProductReserves| {
        [Some(one.gross), Some(one.ceded), Some(one.net), one.company, one.difference]
    };
    let row = |name: &str, amounts: [Option<f64>; 5]| {
        [name.into()].into_iter().chain(amounts.map(Cell::money)).collect()
    };
    let header = ["Product", "Gross", "Ceded", "Net", "Company's own", "Difference"];
    let rows = products.iter().map(|one| row(&one.product, amounts(one)));
    let table = Table::new("Phase I's opening reserves", header, rows);
    let totals = std::array::from_fn(|at| products.iter().map(|one| amounts(one)[at]).sum());
    if products.len() > 1 { table.with_total(row("Total", totals)) } else { table }
        .without_blank_columns()
}

/// Each account's holdings at the valuation date.
pub fn holdings_table(holdings: &[AccountHoldings]) -> Table {
    let row = |AccountHoldings { account, totals }: &AccountHoldings| {
        vec![
            account.as_str().into(),
            totals.kind.into(),
            Cell::number(totals.count.map(|count| count as f64), 0),
            Cell::money(totals.book_value),
            Cell::money(totals.market_value),
            Cell::percent(totals.book_yield, 2),
            Cell::number(totals.duration, 2),
        ]
    };
    let header =
        ["Account", "Kind", "Holdings", "Book value", "Market value", "Book yield", "Duration"];
    Table::new("Holdings at the valuation date", header, holdings.iter().map(row)).with_note(
        "Values include accrued interest, and are before scaling. Yields are annual effective, after defaults. Durations are effective.",
    )
}

/// `scenarios` are each by year from 0.
fn trades_table(title: &str, scenarios: &[Vec<Activity>]) -> Table {
    let row = |year: usize| {
        let of = |at: usize| scenarios.iter().map(move |years| years[year].amounts()[at]);
        let mean = |at| of(at).sum::<f64>() / scenarios.len() as f64;
        let most = |at| of(at).fold(0.0, f64::max);
        let amounts = [mean(0), mean(1), most(1), mean(2), mean(3), most(3)];
        [Cell::Whole(year as u32)]
            .into_iter()
            .chain(amounts.map(|amount| Cell::number(amount, 0)))
            .collect()
    };
    let header = [
        "Year",
        "Mean market value",
        "Mean sales",
        "Most sales",
        "Mean purchases",
        "Mean borrowing",
        "Most borrowing",
    ];
    Table::new(title, header, (0..scenarios.first().map_or(0, Vec::len)).map(row))
        .with_note("Over all the scenarios. Borrowing is the greatest loan of the year, and market value is net of any loan.")
}

impl Run<'_> {
    pub(super) fn accounts(&self) -> Vec<Part> {
        let together = |portfolios: &[Vec<Activity>]| {
            let add = |a: Vec<Activity>, b: Vec<Activity>| {
                a.into_iter().zip(b).map(|(a, b)| a.plus(b)).collect()
            };
            portfolios.iter().cloned().reduce(add).unwrap_or_default()
        };
        let phase1 = Vec::from_iter(self.phase1.iter().map(|one| together(&one.activity)));
        let reserves = self.summary.c3p1.iter().map(|one| reserves_table(&one.reserves_by_product));
        let others = [
            holdings_table(&self.summary.holdings),
            trades_table("Phase I's sales, purchases and borrowing", &phase1),
            trades_table(
                "The general account's sales, purchases and borrowing",
                self.general_account,
            ),
        ];
        reserves.chain(others).filter(|table| !table.is_empty()).map(Part::Table).collect()
    }
}
